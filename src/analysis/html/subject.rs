//! What the report is about: a run, and the underlying over the same days.

use super::{chart::Series, markup::legend};
use crate::{
    analysis::{attribution::audit_of, levels::Levels, statistics::Statistics},
    calendar::Date,
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    language::Strategy,
    record::{Audit, Day, EventKind, History},
};

pub(super) struct Subject<'a> {
    pub(super) strategy: &'a Strategy,
    pub(super) history: &'a History,
    /// Never empty.
    pub(super) days: Vec<(&'a Day, &'a Audit)>,
    pub(super) own: Performance,
    /// On the strategy's scale. None if the data has no level of it.
    pub(super) underlying: Option<Performance>,
    /// The underlying's dividends are reinvested. A run knows them only if its strategy receives them.
    pub(super) with_dividends: bool,
}

/// The strategy or the underlying.
pub(super) struct Performance {
    pub(super) name: String,
    /// Sets its colour.
    pub(super) class: &'static str,
    pub(super) levels: Levels,
    pub(super) statistics: Statistics,
}

impl<'a> Subject<'a> {
    pub(super) fn new(strategy: &'a Strategy, history: &'a History) -> Result<Subject<'a>, Error> {
        history.require_run_of(strategy)?;
        let days = history.days.iter().map(|day| Ok((day, audit_of(day)?))).collect::<Result<Vec<_>, Error>>()?;
        let own = Performance::of(strategy.name().to_owned(), "strategy", history.into()).ok_or_else(|| {
            let fault = Diagnostic::error(Code::NoSuchDay, "the run has no day to report on");
            Error::new(ErrorKind::Run, fault.with_help("run it over at least one trading day"))
        })?;
        let rules = strategy.rules();
        let with_dividends = rules.holding.as_ref().is_some_and(|held| held.dividends && !held.units.is_zero());
        let name = format!("{} {}", rules.underlying.value, if with_dividends { "with dividends" } else { "price" });
        let underlying =
            underlying_levels(&days, with_dividends).and_then(|levels| Performance::of(name, "underlying", levels));
        Ok(Subject { strategy, history, days, own, underlying, with_dividends })
    }

    /// The strategy, then the underlying.
    pub(super) fn both(&self) -> impl Iterator<Item = &Performance> {
        std::iter::once(&self.own).chain(&self.underlying)
    }

    /// A series of a chart for each of the two.
    pub(super) fn series(&self, values: impl Fn(&Performance) -> Vec<Option<f64>>) -> Vec<Series<'_>> {
        self.both().map(|one| Series { name: &one.name, class: one.class, values: values(one) }).collect()
    }

    pub(super) fn legend(&self) -> String {
        legend(self.both().map(|one| (one.class, one.name.as_str())))
    }

    pub(super) fn dates(&self) -> impl Iterator<Item = Date> {
        self.own.levels.iter().map(|(date, _)| date)
    }
}

impl Performance {
    fn of(name: String, class: &'static str, levels: Levels) -> Option<Performance> {
        Some(Performance { name, class, statistics: Statistics::of(&levels, None)?, levels })
    }

    /// The return from one close to another, if it has both.
    pub(super) fn return_between(&self, from: Date, to: Date) -> Option<f64> {
        Some(self.levels.on(to)? / self.levels.on(from)? - 1.0)
    }
}

/// Dates as positions on a chart.
pub(super) fn positions(dates: impl Iterator<Item = Date>) -> Vec<f64> {
    dates.map(|date| f64::from(date.day_number())).collect()
}

/// The underlying with whatever dividends the strategy received, starting from the strategy's level.
fn underlying_levels(days: &[(&Day, &Audit)], with_dividends: bool) -> Option<Levels> {
    let (mut rows, mut units) = (Vec::new(), None);
    for (day, audit) in days {
        let Some(spot) = audit.spot.map(|spot| spot.as_f64()) else { continue };
        let received: f64 = audit.segments.iter().map(|segment| segment.dividends.as_f64()).sum();
        let dividends = if received == 0.0 || !with_dividends { 0.0 } else { received / audit.after.units.as_f64() };
        let split = day
            .events
            .iter()
            .find_map(|event| if let EventKind::Split { ratio } = event.kind { Some(ratio.as_f64()) } else { None });
        let held =
            units.map_or(day.level.as_f64() / spot, |held: f64| held * split.unwrap_or(1.0) * (1.0 + dividends / spot));
        units = Some(held);
        rows.push((day.date, held * spot));
    }
    Levels::new(rows).ok()
}
