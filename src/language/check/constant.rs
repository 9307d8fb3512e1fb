//! Values that a rule needs before any run: times, dates, counts and costs. A parameter can stand for any of them.

use std::ops::RangeInclusive;

use rust_decimal::{Decimal, prelude::ToPrimitive};

use super::{typed::Typed, units::UnitCheck, vocabulary::phrase};
use crate::{
    calendar::{Hours, Moment, Time},
    diagnostic::{Code, Span},
    language::syntax::{Fault, Literal, Report},
    rules::Unit,
};

/// A checked constant.
pub(super) struct Constant {
    value: Decimal,
    typed: Typed,
}

impl Constant {
    /// The value written at `span`, if it has this unit and does not depend on the market.
    pub(super) fn of(units: &mut UnitCheck<'_>, typed: Typed, span: Span, unit: Unit, what: &str) -> Option<Constant> {
        let Some(value) = typed.constant() else {
            let message = format!("{what} must be known before the run, but `{}` changes", units.files.text(span));
            let fault = units.report.error(Code::NotConstant, span, message);
            fault.help(format!("write a value such as `{}`, or a parameter", unit.example()));
            return None;
        };
        Some(Constant { value, typed: units.require(typed, unit, what)? })
    }

    pub(super) fn literal(&self) -> Literal {
        Literal { unit: self.typed.unit, value: self.value }
    }

    /// Reports that it is not what `must` says, where its value is written.
    fn refuse<'r>(&self, code: Code, must: &str, report: &'r mut Report) -> &'r mut Fault {
        let at = self.typed.written.map_or(self.typed.span(), |written| written.span);
        report.error(code, at, format!("{must}, not `{}`", self.literal())).label(self.typed.span(), "read here")
    }

    pub(super) fn passing(
        &self,
        test: impl Fn(Decimal) -> bool,
        must: &str,
        example: &str,
        report: &mut Report,
    ) -> Option<Decimal> {
        if !test(self.value) {
            self.refuse(Code::OutOfRange, must, report).help(format!("write it as in `{example}`"));
            return None;
        }
        Some(self.value)
    }

    pub(super) fn whole(&self, what: &str, range: RangeInclusive<i32>, report: &mut Report) -> Option<i32> {
        let whole = self.value.to_i32().filter(|whole| self.value.fract().is_zero() && range.contains(whole));
        if whole.is_none() {
            let fault = self.refuse(Code::OutOfRange, &format!("{what} must be a whole number in range"), report);
            fault.help(format!("give one from {} to {}", range.start(), range.end()));
        }
        whole
    }

    pub(super) fn moment(&self, Hours { open, close }: Hours, report: &mut Report) -> Option<Moment> {
        let moment = self.literal().moment();
        let Moment::At(time) = moment else { return Some(moment) };
        if (open..=close).contains(&time) {
            return Some(moment);
        }
        let must = format!("a time must lie from {} to {}", phrase(open.into()), phrase(close.into()));
        let fault = self.refuse(Code::OutsideSession, &must, report);
        let afternoon = time.add_seconds(12 * 3600);
        if time < open && afternoon <= close {
            let meant = phrase(afternoon.into());
            fault.help(format!("the clock has 24 hours: write `{meant}`"));
            self.typed.written.map(|written| fault.fix(written.span, meant));
        } else {
            let clock = if (open, close) == (Time::OPEN, Time::CLOSE) {
                "New York's"
            } else {
                "those of the market's exchange"
            };
            fault.help(format!("times are {clock}; for the day's last price, write `close`"));
        }
        None
    }
}
