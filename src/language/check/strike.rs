//! Strike rules.

use rust_decimal::Decimal;

use super::{checker::Checker, each::each, leg_head::LegHead, units::times};
use crate::{
    diagnostic::Code,
    instrument::OptionType,
    language::syntax::tree::{self, Target},
    rules::{Aim, Bound, Expression, Filter, Operation, Rounding, Stated, StrikeRule, StrikeTarget, Unit},
};

enum Narrowing {
    Filter(Filter),
    Bound(Bound),
}

impl<'a> Checker<'a> {
    pub(super) fn strike(&mut self, rule: &'a tree::StrikeRule, leg: LegHead<'a>) -> Option<StrikeRule> {
        let target = self.target(&rule.target, leg);
        let narrowings = each(&rule.filters, |filter| Some((self.narrowing(filter, &rule.target, leg)?, filter.span)));
        let (mut filters, mut bounds) = (Vec::new(), Vec::new());
        for (narrowing, span) in narrowings? {
            match narrowing {
                Narrowing::Filter(value) => filters.push(Stated { value, span }),
                Narrowing::Bound(value) => bounds.push(Stated { value, span }),
            }
        }
        Some(StrikeRule { target: target?, filters, bounds, span: rule.span })
    }

    fn target(&mut self, target: &'a Target, leg: LegHead<'a>) -> Option<StrikeTarget> {
        match target {
            Target::Delta(delta, at) => {
                let at = at.as_ref().map_or(Some(None), |at| self.moment(at).map(Some));
                let delta = self.rule_value(delta, leg.context())?;
                let delta = self.units().require(delta, Unit::Number, "a delta")?;
                self.units().require_delta(&delta, true)?;
                Some(StrikeTarget::Delta { delta: delta.expression, at: at? })
            }
            Target::Price(_, _, tree, _) if leg.kind.flex => {
                let fault =
                    self.report.error(Code::FlexLeg, tree.span, "a FLEX leg has no quotes to choose a strike by");
                fault
                    .label(leg.span, "a FLEX leg")
                    .help(format!("write `solve {0}.strike so that {0}.price = AMOUNT`", leg.name));
                None
            }
            Target::Price(side, aim, tree, end) => {
                let amount = self.rule_of(tree, Unit::Points, "a price", leg.context());
                // A put's price rises with its strike, and a call's falls.
                let is_highest = (*aim == Aim::AtMost) == (leg.kind.option_type == OptionType::Put);
                if let Some(end) = end.filter(|end| end.value != is_highest) {
                    let (word, option_type) = (if is_highest { "highest" } else { "lowest" }, leg.kind.option_type);
                    let message = format!("of a {option_type}, this is the last strike listed, whatever the amount");
                    let fault = self.report.error(Code::WrongKind, end.span, message);
                    fault.label(leg.span, format!("a {option_type}")).help(format!("write `{word}` for this leg"));
                    return None;
                }
                Some(StrikeTarget::Price { side: *side, aim: *aim, amount: amount? })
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
        let typed = self.rule_value(tree, leg.context())?;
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

    fn narrowing(&mut self, filter: &'a Stated<tree::Filter>, target: &Target, leg: LegHead<'a>) -> Option<Narrowing> {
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
            Narrowing::Bound(_) if !matches!(target, Target::Level(..)) => {
                let other = if matches!(target, Target::Delta(..)) { "delta" } else { "price" };
                let message = format!("`at least` and `at most` limit a level, not a {other}");
                let fault = self.report.error(Code::WrongKind, filter.span, message);
                fault.help("narrow the listed strikes with `above LEVEL` or `below LEVEL`");
            }
            _ => return Some(narrowing),
        }
        None
    }
}
