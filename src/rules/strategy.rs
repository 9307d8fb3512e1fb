//! The rules as a whole, and those that belong to no one leg.

use std::sync::Arc;

use super::{
    collateral::Collateral,
    dated::Dated,
    hindsight::Hindsight,
    leg::{Leg, Solve},
    stated::Stated,
};
use crate::{
    calendar::{Calendar, Date, Moment, Schedule},
    diagnostic::{Code, Diagnostic, Source, Span},
    market::series::SeriesDefinition,
};
use rust_decimal::Decimal;

/// Everything that a strategy's files say, `extends` and `every leg` merged.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    /// The strategy's own file, then each file that it extends. [`Span::file`] indexes this.
    pub(crate) sources: Vec<Source>,
    pub(crate) name: Arc<str>,
    pub(crate) title: String,
    /// Upper case.
    pub(crate) underlying: Stated<String>,
    pub(crate) base_level: Decimal,
    pub(crate) base_date: Option<Stated<Date>>,
    /// Units of currency per index point of one contract.
    pub(crate) multiplier: Decimal,
    /// Each refers only to earlier ones.
    pub(crate) schedules: Vec<Schedule>,
    /// The series that the rules name.
    pub(crate) series: Vec<SeriesDefinition>,
    pub(crate) holding: Option<Holding>,
    pub(crate) legs: Vec<Leg>,
    /// Applied in this order.
    pub(crate) solves: Vec<Solve>,
    pub(crate) collateral: Collateral,
    pub(crate) conventions: Dated<Conventions>,
    pub(crate) hindsight: Dated<Hindsight>,
    /// The codes of the warnings that the files allow.
    pub(crate) allowed: Vec<Code>,
    /// The calendar that the rules were checked against.
    pub(crate) calendar: Calendar,
}

impl Rules {
    /// A rule as it is written.
    pub(crate) fn text(&self, rule: Span) -> &str {
        self.sources[rule.file as usize].text().get(rule.range()).unwrap_or_default()
    }

    pub(crate) fn unless_allowed(&self, warning: Diagnostic) -> Option<Diagnostic> {
        (!self.allowed.iter().any(|code| warning.is(*code))).then_some(warning)
    }

    pub(crate) fn point_at(&self, diagnostic: Diagnostic, rule: Span, remark: &str) -> Diagnostic {
        diagnostic.with_label(&self.sources[rule.file as usize], rule.range(), remark)
    }
}

/// `hold 1 underlying with dividends, priced at vwap of cap`
#[derive(Clone, Debug)]
pub(crate) struct Holding {
    pub(crate) units: Decimal,
    pub(crate) dividends: bool,
    /// The leg whose trades give the underlying's price in the step that opens it.
    pub(crate) priced_with: Option<usize>,
    pub(crate) span: Span,
}

/// The strategy-wide settings in force on a day.
#[derive(Clone, Debug, Default)]
pub(crate) struct Conventions {
    /// `trade at close`: every time that a rule names means the close, and a window gives way to its `else`.
    pub(crate) trade_at_close: Option<Span>,
    /// `settle at close`: AM-settled options settle against the close too.
    pub(crate) settle_at_close: Option<Span>,
    /// `mark settlement at 11:00`: when the standing options are priced in the morning settlement step. The open if unstated.
    pub(crate) settlement_mark: Option<Stated<Moment>>,
    /// `commission 1.25 per contract`, in currency.
    pub(crate) commission: Option<Stated<Decimal>>,
    /// `slippage 25% of spread`, as a fraction of ask minus bid.
    pub(crate) slippage: Option<Stated<Decimal>>,
}
