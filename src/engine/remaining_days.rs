//! A run on its way through all its remaining days, whose levels are scaled to the base date at the end.

use rust_decimal::Decimal;

use super::{state::State, stepper::Stepper};
use crate::{
    calendar::Date,
    diagnostic::{Code, Diagnostic, Error},
    record::Day,
};

pub(super) struct RemainingDays<'a> {
    stepper: Stepper<'a>,
    dates: std::vec::IntoIter<Date>,
    state: Option<State>,
    /// No level of the run is out yet.
    is_new: bool,
    /// The last trading day up to the base date.
    base_close: Option<Date>,
    /// The level on the base date, once a new run has reached it.
    at_base: Option<Decimal>,
}

impl<'a> RemainingDays<'a> {
    pub(super) fn new(stepper: Stepper<'a>, state: Option<State>) -> Result<RemainingDays<'a>, Error> {
        let calendar = stepper.coverage.calendar();
        let dates: Vec<Date> = calendar.trading_days(stepper.next_date(state.as_ref())?, stepper.last_date()).collect();
        let base_date = stepper.rules().base_date.as_ref().filter(|_| stepper.capital(state.as_ref()).is_none());
        let base_close = base_date.map(|base| calendar.on_or_before(base.value));
        Ok(RemainingDays {
            stepper,
            dates: dates.into_iter(),
            is_new: state.is_none(),
            state,
            base_close,
            at_base: None,
        })
    }

    /// The trading day before the first, for a run that is yet to open with capital.
    pub(super) fn funded_on(&self) -> Option<Date> {
        let first = self.next_date().filter(|_| self.state.is_none())?;
        self.stepper.capital(None).map(|_| self.stepper.coverage.calendar().previous(first))
    }

    pub(super) fn next_date(&self) -> Option<Date> {
        self.dates.as_slice().first().copied()
    }

    pub(super) fn len(&self) -> usize {
        self.dates.len()
    }

    /// Does the next day, whose level is not yet scaled.
    pub(super) fn advance(&mut self) -> Result<Option<Day>, Error> {
        let Some(date) = self.dates.next() else { return Ok(None) };
        let (state, mut day) = *self.stepper.whole_day(self.state.as_ref(), date)?;
        self.state = Some(state);
        let rules = self.stepper.rules();
        if let Some(base) = rules.base_date.as_ref().filter(|_| self.base_close == Some(date)) {
            // The checker speaks of the days that every market has closed.
            if base.value != date && rules.calendar.is_trading_day(base.value) {
                let message = format!("this market is closed on the base date, so the close of {date} is the base");
                let warning = Diagnostic::warning(Code::ClosedBaseDate, message).with_help(format!("write `{date}`"));
                day.warnings.extend(rules.unless_allowed(rules.point_at(warning, base.span, "")));
            }
            if self.is_new {
                self.at_base = Some(day.level);
            } else {
                let message =
                    format!("the levels are not scaled to the base on {date}, as earlier ones are already out");
                let help = "the returns are right; for scaled levels, make one run that covers the base date";
                day.warnings.push(Diagnostic::warning(Code::NotRebased, message).with_help(help));
            }
        }
        Ok(Some(day))
    }

    /// Scales the days' levels to the base date, and gives the state at the last close.
    pub(super) fn end<'l>(mut self, levels: impl Iterator<Item = &'l mut Decimal>) -> Result<Option<State>, Error> {
        if let Some(state) = self.state.as_mut().filter(|_| self.at_base.is_some()) {
            state.chained_at_base = self.at_base;
            for level in levels {
                *level = state.scaled(*level, self.stepper.rules())?;
            }
        }
        Ok(self.state)
    }
}
