//! Every combination of some parameters' values, run on all cores over one market.

use std::ops::ControlFlow;

use rayon::prelude::*;
use rust_decimal::Decimal;

use super::{
    score::Score,
    variant::{Measured, Variant, run_all},
};
use crate::{
    calendar::Date,
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    engine::Settings,
    language::Strategy,
    market::Prices,
};

/// A sweep holds a row for each variant, so their number is bounded.
const MOST_VARIANTS: usize = 1_000_000;
/// To check more variants than this in advance would hold up the first row for longer than it saves in reading.
const MOST_SURVEYED: usize = 2000;

/// A strategy with some of its parameters varied. Each variant gives the same digits as a run of its own.
///
/// ```
/// use rollbook::{Market, Settings, Strategy, Sweep};
/// let sweep = Sweep::new(&Strategy::shipped("CLL")?, Settings::new().to("2015-06-30".parse()?))
///     .vary_range("floor_strike", "90%", "95%", "5%")?
///     .vary("cap_strike", ["105%", "110%"])?;
/// let variants = sweep.run(&Market::synthetic())?;
/// assert_eq!(variants.len(), 4);
/// assert_eq!(variants[1].values(), ["90%", "110%"]);
/// assert!(variants[1].summary().is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sweep {
    pub(super) strategy: Strategy,
    pub(super) settings: Settings,
    /// Each parameter's name and values.
    axes: Vec<(String, Vec<String>)>,
}

impl Sweep {
    /// A sweep that varies nothing yet. The settings' progress hook hears of variants done.
    pub fn new(strategy: &Strategy, settings: Settings) -> Sweep {
        Sweep { strategy: strategy.clone(), settings, axes: Vec::new() }
    }

    /// Varies a parameter over these values, written as a strategy would write them.
    pub fn vary(mut self, name: &str, values: impl IntoIterator<Item = impl Into<String>>) -> Result<Sweep, Error> {
        let values: Vec<String> = values.into_iter().take(MOST_VARIANTS + 1).map(Into::into).collect();
        let Some(first) = values.first() else {
            return Err(refusal(format!("`{name}` is given no values"), "give it one"));
        };
        if !self.strategy.parameters().iter().any(|parameter| parameter.name() == name) {
            self.strategy.with_parameter(name, first)?;
        }
        if self.axes.iter().any(|(other, _)| other.eq_ignore_ascii_case(name)) {
            return Err(refusal(format!("`{name}` is varied twice"), "give all its values at once"));
        }
        if self.count().saturating_mul(values.len()) > MOST_VARIANTS {
            return Err(refusal(
                format!("the sweep has over {MOST_VARIANTS} variants"),
                "take larger steps, or split it",
            ));
        }
        self.axes.push((name.to_owned(), values));
        Ok(self)
    }

    /// Varies a parameter from one value up or down to another, both included, in steps of the same unit.
    pub fn vary_range(self, name: &str, from: &str, to: &str, step: &str) -> Result<Sweep, Error> {
        let fault = |problem: &str| {
            let help = "write a range as `90%..100%:2.5%`, with one unit throughout, or a list as `10:00,11:00`";
            refusal(format!("the range `{from}..{to}:{step}` of `{name}` {problem}"), help)
        };
        let (Some((first, unit)), Some((last, last_unit)), Some((step, step_unit))) =
            (amount(from), amount(to), amount(step))
        else {
            return Err(fault("is not of numbers"));
        };
        let is_unit = |other: &str| other.trim_end_matches('s') == unit.trim_end_matches('s');
        if !is_unit(last_unit) || !(is_unit(step_unit) || (step_unit.is_empty() && unit != "%")) {
            return Err(fault("mixes units"));
        }
        if step.is_zero() {
            return Err(fault("has a step of zero"));
        }
        let step = if last < first { -step.abs() } else { step.abs() };
        let values = std::iter::successors(Some(first), |value| value.checked_add(step));
        let within = values.take_while(|value| first.min(last) <= *value && *value <= first.max(last));
        self.vary(name, within.map(|value| with_unit(value, unit)))
    }

    /// The names of the parameters varied.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.axes.iter().map(|(name, _)| name.as_str())
    }

    /// The values of each, in the same order.
    pub fn values(&self) -> impl Iterator<Item = &[String]> {
        self.axes.iter().map(|(_, values)| &values[..])
    }

    /// No option that expires more calendar days ahead than this can change any variant, so a
    /// [`MarketReader`](crate::MarketReader) need not keep it. A sweep of over 2,000 variants sets no limit.
    ///
    /// ```
    /// let put = rollbook::Strategy::shipped("PUT")?;
    /// let sweep = rollbook::Sweep::new(&put, rollbook::Settings::new()).vary("moneyness", ["95%", "100%"])?;
    /// assert_eq!(sweep.max_days_to_expiry(), put.needs().max_days_to_expiry());
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn max_days_to_expiry(&self) -> u32 {
        if self.count() > MOST_SURVEYED {
            return u32::MAX;
        }
        let variants = (0..self.count()).into_par_iter().map(|it| self.strategy.with_parameters(&self.combination(it)));
        variants.filter_map(|it| Some(it.ok()?.needs().max_days_to_expiry())).max().unwrap_or(0)
    }

    fn count(&self) -> usize {
        self.axes.iter().map(|(_, values)| values.len()).product()
    }

    /// Runs every variant, in a fixed order in which the last parameter changes fastest. A variant that fails says why;
    /// only a cancellation fails the sweep.
    pub fn run(&self, prices: &(dyn Prices + Sync)) -> Result<Vec<Variant>, Error> {
        let mut variants = Vec::new();
        self.run_each(prices, |variant| {
            variants.push(variant);
            ControlFlow::Continue(())
        })?;
        Ok(variants)
    }

    /// The same, but hands the variants over as they are done, some dozens for each core at a time. To break cancels the sweep.
    ///
    /// ```
    /// use rollbook::{Market, Settings, Strategy, Sweep};
    /// let sweep = Sweep::new(&Strategy::shipped("PUT")?, Settings::new()).vary("moneyness", ["95%", "100%"])?;
    /// let mut seen = Vec::new();
    /// sweep.run_each(&Market::synthetic(), |variant| std::ops::ControlFlow::Continue(seen.push(variant.values()[0].clone())))?;
    /// assert_eq!(seen, ["95%", "100%"]);
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn run_each(
        &self,
        prices: &(dyn Prices + Sync),
        each: impl FnMut(Variant) -> ControlFlow<()> + Send,
    ) -> Result<(), Error> {
        let middle = self.middle_day(prices);
        let make = |number| Ok((self.strategy.with_parameters(&self.combination(number))?, self.settings.clone()));
        let digest = |number, run: Result<Measured, Error>| Variant {
            values: self.combination(number).into_iter().map(|(_, value)| value.to_owned()).collect(),
            outcome: run.map(|run| run.over(&run.levels, Score::of(&run.levels, run.against.rates.as_ref(), middle))),
        };
        run_all((self.count(), prices, &self.settings.progress), make, digest, each)
    }

    /// The trading day that parts the two halves of the period, the same for every variant.
    fn middle_day(&self, prices: &dyn Prices) -> Option<Date> {
        let coverage = prices.coverage().ok()?;
        let first = self.settings.from.map_or(coverage.first(), |from| from.max(coverage.first()));
        let last = self.settings.to.map_or(coverage.last(), |to| to.min(coverage.last()));
        Some(coverage.calendar().on_or_before(first.add_days(last.days_since(first) / 2)))
    }

    fn combination(&self, mut index: usize) -> Vec<(&str, &str)> {
        let mut combination = Vec::with_capacity(self.axes.len());
        for (name, values) in self.axes.iter().rev() {
            combination.insert(0, (name.as_str(), values[index % values.len()].as_str()));
            index /= values.len();
        }
        combination
    }
}

/// A number and the unit written after it.
pub(super) fn amount(text: &str) -> Option<(Decimal, &str)> {
    let text = text.trim();
    let (number, unit) = text.split_at(text.trim_end_matches(|last: char| last.is_alphabetic() || last == '%').len());
    Some((Decimal::from_str_exact(number.trim_end()).ok()?, unit))
}

/// The reverse of [`amount`].
pub(super) fn with_unit(value: Decimal, unit: &str) -> String {
    let space = if unit.starts_with(char::is_alphabetic) { " " } else { "" };
    format!("{}{space}{unit}", value.normalize())
}

fn refusal(message: String, help: &str) -> Error {
    Error::new(ErrorKind::Strategy, Diagnostic::error(Code::BadSweep, message).with_help(help))
}
