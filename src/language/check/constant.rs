//! Values that a rule needs before any run: times, dates, counts and costs. A parameter can stand for any of them.

use std::ops::RangeInclusive;

use rust_decimal::{Decimal, prelude::ToPrimitive};

use super::{
    Checker,
    expression::{Context, Typed},
};
use crate::{
    calendar::{Date, Moment, Time},
    diagnostic::Code,
    language::syntax::{
        Fault, Literal,
        tree::{Expression, Term},
    },
    rules::Unit,
};

/// A checked constant.
pub(super) struct Constant {
    pub(super) value: Decimal,
    typed: Typed,
}

impl Constant {
    fn literal(&self) -> Literal {
        Literal { unit: self.typed.unit, value: self.value }
    }
}

impl<'a> Checker<'a> {
    /// A value of this unit that does not depend on the market. `what` names it in a message.
    pub(super) fn constant(&mut self, tree: &'a Expression, unit: Unit, what: &str) -> Option<Constant> {
        let typed = match &tree.term {
            Term::Name(name) if unit == Unit::Time => self.named_value(name, Context::ANYWHERE, &["close"])?,
            _ => self.expression(tree, Context::ANYWHERE)?,
        };
        let Some(value) = typed.constant() else {
            let message = format!("{what} must be known before the run, but `{}` changes", self.text(tree.span));
            let fault = self.report.error(Code::NotConstant, tree.span, message);
            fault.help(format!("write a value such as `{}`, or a parameter", unit.example()));
            return None;
        };
        Some(Constant { value, typed: self.require(typed, unit, what)? })
    }

    /// Reports a constant that is not what `must` says, where its value is written.
    pub(super) fn out_of_range(&mut self, code: Code, constant: &Constant, must: &str) -> &mut Fault {
        let at = constant.typed.written.map_or(constant.typed.span(), |written| written.span);
        let fault = self.report.error(code, at, format!("{must}, not `{}`", constant.literal()));
        fault.label(constant.typed.span(), "read here")
    }

    /// A constant that passes `test`, which `must` puts in words. `example` is one that does.
    pub(super) fn constant_where(
        &mut self,
        tree: &'a Expression,
        unit: Unit,
        (what, must, example): (&str, &str, &str),
        test: impl Fn(Decimal) -> bool,
    ) -> Option<Decimal> {
        let constant = self.constant(tree, unit, what)?;
        if !test(constant.value) {
            let fault = self.out_of_range(Code::OutOfRange, &constant, &format!("{what} must be {must}"));
            fault.help(format!("write it as in `{example}`"));
            return None;
        }
        Some(constant.value)
    }

    /// A whole number before the word `days`, for which a parameter in days will do.
    pub(super) fn count_of_days(
        &mut self,
        tree: &'a Expression,
        what: &str,
        range: RangeInclusive<i32>,
    ) -> Option<i32> {
        let in_days = self.expression(tree, Context::ANYWHERE)?.unit == Unit::Days;
        self.whole(tree, if in_days { Unit::Days } else { Unit::Number }, what, range)
    }

    pub(super) fn whole(
        &mut self,
        tree: &'a Expression,
        unit: Unit,
        what: &str,
        range: RangeInclusive<i32>,
    ) -> Option<i32> {
        let constant = self.constant(tree, unit, what)?;
        let whole = constant.value.to_i32().filter(|whole| constant.value.fract().is_zero() && range.contains(whole));
        if whole.is_none() {
            let fault =
                self.out_of_range(Code::OutOfRange, &constant, &format!("{what} must be a whole number in range"));
            fault.help(format!("give one from {} to {}", range.start(), range.end()));
        }
        whole
    }

    pub(super) fn date(&mut self, tree: &'a Expression) -> Option<Date> {
        Some(self.constant(tree, Unit::Date, "the day")?.literal().date())
    }

    /// A moment within the trading day.
    pub(super) fn moment(&mut self, tree: &'a Expression) -> Option<Moment> {
        let constant = self.constant(tree, Unit::Time, "the moment")?;
        let moment = constant.literal().moment();
        let Moment::At(time) = moment else { return Some(moment) };
        if (Time::OPEN..=Time::CLOSE).contains(&time) {
            return Some(moment);
        }
        let fault = self.out_of_range(Code::OutsideSession, &constant, "a time must lie from 09:30 to 16:00");
        let afternoon = time.add_seconds(12 * 3600);
        if time < Time::OPEN && afternoon <= Time::CLOSE {
            let meant = Literal::of_moment(afternoon.into()).to_string();
            fault.help(format!("the clock has 24 hours: write `{meant}`"));
            constant.typed.written.map(|written| fault.fix(written.span, meant));
        } else {
            fault.help("times are New York's; for the day's last price, write `close`");
        }
        None
    }
}
