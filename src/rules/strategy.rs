//! The rules as a whole, and those that belong to no one leg.

use std::{collections::BTreeMap, sync::Arc};

use super::{
    collateral::Collateral,
    dated::Dated,
    expression::{Expression, Gauge},
    hindsight::Hindsight,
    leg::{Leg, LegRules, Solve, Valuation},
    position::PositionRules,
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
    pub(crate) positions: Vec<PositionRules>,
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
    /// The schedules on which a run may open: those of the rolls with no condition, and of the positions.
    pub(crate) fn opening_schedules(&self, date: Date) -> impl Iterator<Item = usize> {
        let rolls = self.legs.iter().flat_map(move |leg| &leg.rules.on(date).rolls);
        let openings = self.positions.iter().flat_map(|position| &position.openings);
        rolls.filter(|roll| roll.when.is_none()).map(|roll| roll.schedule).chain(openings.map(|it| it.schedule))
    }

    /// The rules of every leg on every date and kind of day.
    pub(crate) fn all_leg_rules(&self) -> impl Iterator<Item = &LegRules> {
        self.legs.iter().flat_map(|leg| leg.rules.values()).flat_map(LegRules::on_any_day)
    }

    fn all_expressions(&self) -> impl Iterator<Item = &Expression> {
        let of_legs = self.all_leg_rules().flat_map(|rules| {
            let volatility =
                if let Valuation::BlackAt(volatility) = &rules.valuation.value { Some(volatility) } else { None };
            let conditions =
                rules.rolls.iter().flat_map(|roll| &roll.when).chain(rules.close_when.iter().map(|it| &it.when));
            conditions.chain(rules.opening_expressions()).chain(volatility)
        });
        let of_positions =
            self.positions.iter().flat_map(|it| it.opening_conditions().chain(it.close_when.iter().map(|it| &it.when)));
        let of_solves = self.solves.iter().flat_map(|solve| [&solve.left, &solve.right].into_iter().chain(&solve.when));
        of_legs.chain(of_positions).chain(of_solves).chain(self.collateral.resets().map(|(_, to, _)| to))
    }

    /// Each term of implied volatility that some rule reads, with the most trading days that one looks back over it.
    pub(crate) fn implied_terms(&self) -> Vec<(u32, u32)> {
        let mut terms = BTreeMap::new();
        for expression in self.all_expressions() {
            expression.walk(&mut |part| {
                if let Some((Gauge::ImpliedVolatility(term), days)) = part.operation.look_back() {
                    terms.entry(term).and_modify(|most: &mut u32| *most = days.max(*most)).or_insert(days);
                }
            });
        }
        terms.into_iter().collect()
    }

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
