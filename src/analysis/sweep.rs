//! Every combination of some parameters' values, run on all cores over one market.

use std::{
    collections::BTreeMap,
    ops::ControlFlow,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicU64, Ordering},
    },
};

use rayon::prelude::*;
use rust_decimal::Decimal;

use super::{levels::Levels, statistics::Summary};
use crate::{
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    engine::{Outline, Run, Settings, run_batch},
    language::Strategy,
    market::Prices,
    record::{Progress, Tally},
    valuation::Fits,
};

/// A sweep holds a row for each variant, so their number is bounded.
const MOST_VARIANTS: usize = 1_000_000;
/// A thread runs this many variants together, unless that leaves too few batches to share the work evenly.
const LARGEST_BATCH: usize = 32;
const BATCHES_PER_THREAD: usize = 8;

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
    strategy: Strategy,
    settings: Settings,
    /// Each parameter's name and values.
    axes: Vec<(String, Vec<String>)>,
}

/// One combination of a [`Sweep`]'s values, and how its run ended.
#[derive(Debug)]
pub struct Variant {
    values: Vec<String>,
    outcome: Result<Finished, Error>,
}

#[derive(Debug)]
struct Finished {
    summary: Option<Summary>,
    prices: Tally,
    warnings: Vec<Diagnostic>,
}

impl Finished {
    fn new(Outline { levels, prices, warnings, .. }: Outline) -> Finished {
        Finished { summary: Summary::of(&Levels::of_closes(levels)), prices, warnings }
    }
}

impl Variant {
    /// Its values, in the order in which the parameters were varied.
    pub fn values(&self) -> &[String] {
        &self.values
    }

    /// Its statistics, unless it failed.
    pub fn summary(&self) -> Option<&Summary> {
        self.outcome.as_ref().ok()?.summary.as_ref()
    }

    /// The prices that it used, unless it failed.
    pub fn prices(&self) -> Option<&Tally> {
        Some(&self.outcome.as_ref().ok()?.prices)
    }

    /// The first warning of each kind that its rules, its market or its run gave.
    pub fn warnings(&self) -> &[Diagnostic] {
        self.outcome.as_ref().map_or(&[], |finished| &finished.warnings)
    }

    /// Why it failed, if it did.
    pub fn error(&self) -> Option<&Error> {
        self.outcome.as_ref().err()
    }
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
        let space = if unit.starts_with(char::is_alphabetic) { " " } else { "" };
        let within = values.take_while(|value| first.min(last) <= *value && *value <= first.max(last));
        self.vary(name, within.map(|value| format!("{}{space}{unit}", value.normalize())))
    }

    /// The names of the parameters varied.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.axes.iter().map(|(name, _)| name.as_str())
    }

    /// The values of each, in the same order.
    pub fn values(&self) -> impl Iterator<Item = &[String]> {
        self.axes.iter().map(|(_, values)| &values[..])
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

    /// The same, but hands each variant over as soon as it and those before it are done. To break cancels the sweep.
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
        let (fits, done, count) = (Arc::new(Fits::default()), AtomicU64::new(0), self.count());
        let settings = self.settings.clone().audit(false).progress(Progress::default());
        let report = |more: usize| {
            self.settings.progress.report(done.fetch_add(more as u64, Ordering::Relaxed) + more as u64, count as u64)
        };
        let width = (count / (BATCHES_PER_THREAD * rayon::current_num_threads())).clamp(1, LARGEST_BATCH);
        let batch = |number: usize| {
            let combinations: Vec<_> =
                (number * width..count).take(width).map(|index| self.combination(index)).collect();
            let start = |strategy: Strategy| Run::new(&strategy, settings.clone()).sharing(&fits);
            let runs: Vec<_> =
                combinations.iter().map(|values| self.strategy.with_parameters(values).map(start)).collect();
            let mut outlines =
                run_batch(&runs.iter().flatten().collect::<Vec<&Run>>(), prices, || report(0))?.into_iter();
            let variant = |(values, run): (Vec<(&str, &str)>, Result<Run, Error>)| {
                let outcome = match run {
                    Ok(_) => outlines.next()?.map(Finished::new),
                    Err(error) => Err(error),
                };
                Some(Variant { values: values.into_iter().map(|(_, value)| value.to_owned()).collect(), outcome })
            };
            let variants: Vec<Variant> = combinations.into_iter().zip(runs).filter_map(variant).collect();
            report(variants.len()).map(|()| variants)
        };
        // The number of the next batch to hand over, and those that are done before their turn.
        let queue = Mutex::new((0, BTreeMap::new(), each));
        (0..count.div_ceil(width)).par_bridge().try_for_each(|number| {
            let variants = batch(number)?;
            let (next, waiting, each) = &mut *queue.lock().unwrap_or_else(PoisonError::into_inner);
            waiting.insert(number, variants);
            while let Some(variants) = waiting.remove(&*next) {
                if variants.into_iter().try_for_each(&mut *each).is_break() {
                    return Err(Error::cancelled());
                }
                *next += 1;
            }
            Ok(())
        })?;
        // The threads' own reports come in any order.
        report(0)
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
fn amount(text: &str) -> Option<(Decimal, &str)> {
    let text = text.trim();
    let (number, unit) = text.split_at(text.trim_end_matches(|last: char| last.is_alphabetic() || last == '%').len());
    Some((Decimal::from_str_exact(number.trim_end()).ok()?, unit))
}

fn refusal(message: String, help: &str) -> Error {
    Error::new(ErrorKind::Strategy, Diagnostic::error(Code::BadSweep, message).with_help(help))
}
