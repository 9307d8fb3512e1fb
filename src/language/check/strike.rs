//! Strike rules.

use rust_decimal::Decimal;

use super::{checker::Checker, each::each, leg_head::LegHead, typed::Context, units::times};
use crate::{
    calendar::Moment,
    diagnostic::Code,
    instrument::OptionType,
    language::syntax::tree::{self, Target},
    rules::{Bound, Expression, Filter, Operation, Rounding, Stated, StrikeRule, StrikeTarget, Unit},
};

enum Narrowing {
    Filter(Filter),
    Bound(Bound),
}

impl<'a> Checker<'a> {
    /// The rule, once it is given the leg's `choose at`, which is when a delta is read unless the rule says.
    pub(super) fn strike(
        &mut self,
        rule: &'a tree::StrikeRule,
        leg: LegHead<'a>,
    ) -> Option<impl FnOnce(Moment) -> StrikeRule + use<>> {
        let target = self.target(&rule.target, leg);
        let is_delta = matches!(rule.target, Target::Delta(..));
        let narrowings = each(&rule.filters, |filter| Some((self.narrowing(filter, is_delta, leg)?, filter.span)));
        let (mut filters, mut bounds) = (Vec::new(), Vec::new());
        for (narrowing, span) in narrowings? {
            match narrowing {
                Narrowing::Filter(value) => filters.push(Stated { value, span }),
                Narrowing::Bound(value) => bounds.push(Stated { value, span }),
            }
        }
        let (mut target, span, states_moment) = (target?, rule.span, matches!(rule.target, Target::Delta(_, Some(_))));
        Some(move |choose_at| {
            if let (StrikeTarget::Delta { at, .. }, false) = (&mut target, states_moment) {
                *at = choose_at;
            }
            StrikeRule { target, filters, bounds, span }
        })
    }

    fn target(&mut self, target: &'a Target, leg: LegHead<'a>) -> Option<StrikeTarget> {
        match target {
            Target::Delta(delta, at) => {
                let at = at.as_ref().map_or(Some(Moment::Close), |at| self.moment(at));
                let delta = self.rule_value(delta, Context::in_leg(leg.index))?;
                let delta = self.units().require(delta, Unit::Number, "a delta")?;
                self.units().require_delta(&delta, true)?;
                Some(StrikeTarget::Delta { delta: delta.expression, at: at? })
            }
            Target::Level(None, tree) if !leg.kind.flex => {
                self.level(tree, leg, false)?;
                let outwards = if leg.kind.option_type == OptionType::Call { "at or above" } else { "at or below" };
                let fault =
                    self.report.error(Code::MissingRounding, tree.span, "this level may fall between listed strikes");
                fault.help(format!(
                    "say which to take: put `{outwards}` or `nearest` before it, or make the leg `flex`"
                ));
                None
            }
            Target::Level(rounding, tree) => {
                let level = self.level(tree, leg, *rounding == Some(Rounding::Nearest))?;
                Some(StrikeTarget::Level(rounding.unwrap_or(Rounding::Nearest), level))
            }
        }
    }

    fn level(&mut self, tree: &'a tree::Expression, leg: LegHead<'a>, may_be_delta: bool) -> Option<Expression> {
        let typed = self.rule_value(tree, Context::in_leg(leg.index))?;
        let (text, span) = (self.files.text(tree.span), tree.span);
        // No index option is struck this low, so a smaller number is a delta or a percentage.
        let small = typed.constant().filter(|value| typed.unit == Unit::Number && value.abs() <= Decimal::from(200));
        if typed.unit == Unit::Ratio || small.is_some() {
            let message = format!("a strike is a level in points, but `{text}` is {}", typed.unit.phrase());
            let fault = self.report.error(Code::WrongUnit, span, message);
            match small {
                Some(value) if may_be_delta && value.abs() < Decimal::ONE => {
                    fault.help(format!("for a delta, write `{text} delta`; for a level, write it as in `95% * spot`"))
                }
                Some(_) => fault.help("write it as in `95% * spot` or `4000 points`"),
                None => fault.write(&times(&text, "spot")),
            };
            return None;
        }
        if let Some(scale) = &typed.scale {
            let text = self.files.text(scale.span());
            let message = format!("a strike is a percentage of a level, but `{text}` is a plain number");
            let help = format!("make it a percentage, as in `95%` or `{}`", times(&text, "100%"));
            let is_one = scale.constant() == Some(Decimal::ONE);
            self.units().wrong_unit(scale, Unit::Ratio, is_one.then_some(Decimal::ONE), scale.span(), message, help);
            return None;
        }
        Some(self.units().require(typed, Unit::Points, "a strike")?.expression).filter(|level| {
            let is_negative = matches!(level.operation, Operation::Constant(value) if value < Decimal::ZERO);
            if is_negative {
                self.report
                    .error(Code::OutOfRange, span, "a strike cannot be negative")
                    .help("write it as in `spot - 50 points`");
            }
            !is_negative
        })
    }

    fn narrowing(&mut self, filter: &'a Stated<tree::Filter>, is_delta: bool, leg: LegHead<'a>) -> Option<Narrowing> {
        let narrowing = match &filter.value {
            tree::Filter::OutOfTheMoney => Narrowing::Filter(Filter::OutOfTheMoney),
            tree::Filter::WithBid => Narrowing::Filter(Filter::WithBid),
            tree::Filter::NotOutermost => Narrowing::Filter(Filter::NotOutermost),
            tree::Filter::Above(level) => Narrowing::Filter(Filter::Above(self.level(level, leg, false)?)),
            tree::Filter::Below(level) => Narrowing::Filter(Filter::Below(self.level(level, leg, false)?)),
            tree::Filter::AtLeast(level) => Narrowing::Bound(Bound::AtLeast(self.level(level, leg, false)?)),
            tree::Filter::AtMost(level) => Narrowing::Bound(Bound::AtMost(self.level(level, leg, false)?)),
        };
        match narrowing {
            Narrowing::Filter(_) if leg.kind.flex => {
                let fault = self.report.error(Code::FlexLeg, filter.span, "a FLEX leg has no listed strikes to filter");
                fault
                    .label(leg.span, "a FLEX leg")
                    .help("remove the filter, or limit the level with `at least` or `at most`");
            }
            Narrowing::Bound(_) if is_delta => {
                let fault = self.report.error(
                    Code::WrongKind,
                    filter.span,
                    "`at least` and `at most` limit a level, not a delta",
                );
                fault.help("narrow the listed strikes with `above LEVEL` or `below LEVEL`");
            }
            _ => return Some(narrowing),
        }
        None
    }
}
