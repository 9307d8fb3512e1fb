//! Choosing a leg's option by its strike rules.

use rust_decimal::{Decimal, dec};

use super::plan::Plan;
use crate::{
    calendar::Moment,
    diagnostic::{Code, Diagnostic, Error, Span},
    instrument::{Contract, Expiry, OptionType},
    math::arithmetic::{Checked, brief},
    record::{Candidate, Target},
    rules::{Bound, Expression, Filter, Rounding, StrikeRule, StrikeTarget, Valuation},
};

/// How many strikes on each side of the chosen one are recorded.
const RIVALS: usize = 2;
/// A listed strike is far from its target beyond this share of the level, or beyond this delta and half the target.
const TOLERATED_MISS: Decimal = dec!(0.05);

/// An option with the reasons for it.
#[derive(Clone)]
pub(super) struct Choice {
    pub(super) contract: Contract,
    pub(super) target: Target,
    pub(super) candidates: Vec<Candidate>,
    /// Given only if the choice turns out to be final.
    pub(super) warning: Option<Diagnostic>,
    pub(super) rule: Span,
}

impl Choice {
    pub(super) fn exact(contract: Contract, target: Target, rule: Span) -> Choice {
        Choice { contract, target, candidates: Vec::new(), warning: None, rule }
    }

    /// The option like `contract` at the candidate with this index.
    pub(super) fn among(
        contract: Contract,
        candidates: &[Candidate],
        index: usize,
        target: Target,
        rule: Span,
    ) -> Choice {
        let contract = Contract { strike: candidates[index].strike, ..contract };
        let rivals = &candidates[index.saturating_sub(RIVALS)..candidates.len().min(index + RIVALS + 1)];
        Choice { candidates: rivals.to_vec(), ..Choice::exact(contract, target, rule) }
    }
}

/// The index of the value nearest the target, in strike order. A tie goes further out of the money.
pub(super) fn nearest(
    values: impl Iterator<Item = Decimal>,
    target: Decimal,
    option_type: OptionType,
) -> Option<usize> {
    let outwards = |index: usize| if option_type == OptionType::Call { usize::MAX - index } else { index };
    let distances = values.map(|value| value.saturating_sub(target).abs()).enumerate();
    distances.min_by_key(|(index, distance)| (*distance, outwards(*index))).map(|(index, _)| index)
}

impl Plan<'_> {
    pub(super) fn choose(&mut self, leg: usize) -> Result<Choice, Error> {
        let desk = self.desk;
        let (definition, rules) = (&desk.rules.legs[leg], desk.leg(leg));
        let Some(last_rule) = rules.strikes.last() else {
            let message = format!("the strike of `{}` is read before it is solved for", definition.name);
            return Err(desk.fault(
                Code::CircularRule,
                definition.span,
                message,
                "give the leg a `strike` to start from",
            ));
        };
        for expiry_rule in &rules.expiries {
            let Some(expiry) = self.expiry(leg, expiry_rule)? else { continue };
            if definition.flex {
                return self.choose_flex(leg, expiry, &rules.strikes[0]);
            }
            let listed = self.listed(leg, expiry)?;
            for rule in rules.strikes.iter().filter(|_| !listed.is_empty()) {
                if let Some(choice) = self.choose_listed(leg, expiry, listed.clone(), rule, false)? {
                    return Ok(choice);
                }
            }
        }
        let (expiry, listed) = self.first_tradable(leg)?;
        let (count, range) = (listed.len(), listed.first().copied().zip(listed.last().copied()).unwrap_or_default());
        self.choose_listed(leg, expiry, listed, last_rule, true)?.ok_or_else(|| {
            let message = format!("no {} expiring {expiry} meets the strike rule of `{}`", definition.option_type, definition.name);
            let help = format!(
                "the data lists {count}, struck from {} to {}; add the missing rows, loosen the rule or give it an `else`",
                brief(range.0),
                brief(range.1)
            );
            desk.fault(Code::NoStrike, last_rule.span, message, help)
        })
    }

    fn choose_flex(&mut self, leg: usize, expiry: Expiry, rule: &StrikeRule) -> Result<Choice, Error> {
        let option_type = self.desk.rules.legs[leg].option_type;
        let (strike, target, warning) = match &rule.target {
            StrikeTarget::Level(_, level) => {
                let (level, warning) = self.level(leg, level, rule)?;
                (level, Target::Level { level }, warning)
            }
            StrikeTarget::Delta { delta, at } => {
                let (desk, delta) = (self.desk, self.delta_target(leg, delta)?);
                let sides = |plan: &mut Self, strike: Decimal| {
                    Ok((plan.delta(leg, Contract::new(expiry, option_type, strike), *at, rule.span)?, delta))
                };
                let spot = desk.spot(*at, rule.span)?;
                let strike = desk.trying(|| self.search(leg, spot, spot, ("the delta", rule.span), sides))?;
                self.delta(leg, Contract::new(expiry, option_type, strike), *at, rule.span)?;
                (strike, Target::Delta { delta }, None)
            }
        };
        Ok(Choice { warning, ..Choice::exact(Contract::new(expiry, option_type, strike), target, rule.span) })
    }

    /// With `or_outermost`, a level beyond the listed strikes takes the last one on its side.
    fn choose_listed(
        &mut self,
        leg: usize,
        expiry: Expiry,
        listed: Vec<Decimal>,
        rule: &StrikeRule,
        or_outermost: bool,
    ) -> Result<Option<Choice>, Error> {
        let like = Contract::new(expiry, self.desk.rules.legs[leg].option_type, Decimal::ZERO);
        let (rounding, level) = match &rule.target {
            StrikeTarget::Level(rounding, level) => (*rounding, level),
            StrikeTarget::Delta { delta, at } => {
                let strikes = self.filtered(leg, like, listed, rule, *at)?;
                return self.choose_by_delta(leg, like, strikes, (delta, *at), rule.span);
            }
        };
        let strikes = self.filtered(leg, like, listed, rule, self.choosing(leg).now)?;
        let (level, mut warning) = self.level(leg, level, rule)?;
        let mut index = match rounding {
            Rounding::AtOrAbove => strikes.iter().position(|strike| *strike >= level),
            Rounding::Above => strikes.iter().position(|strike| *strike > level),
            Rounding::AtOrBelow => strikes.iter().rposition(|strike| *strike <= level),
            Rounding::Below => strikes.iter().rposition(|strike| *strike < level),
            Rounding::Nearest => nearest(strikes.iter().copied(), level, like.option_type),
        };
        if index.is_none() && or_outermost && !strikes.is_empty() {
            let upwards = matches!(rounding, Rounding::AtOrAbove | Rounding::Above);
            let outermost = *index.insert(if upwards { strikes.len() - 1 } else { 0 });
            let message = format!(
                "on {}, no listed {} expiring {expiry} is {} {}, so the outermost strike, {}, is taken",
                self.desk.date,
                like.option_type,
                if upwards { "as high as" } else { "as low as" },
                brief(level),
                brief(strikes[outermost]),
            );
            warning =
                Some(self.desk.rules.point_at(Diagnostic::warning(Code::OutermostStrike, message), rule.span, ""));
        }
        // A filter says that the level is only a start.
        if let Some(strike) = index.map(|index| strikes[index]).filter(|_| warning.is_none() && rule.filters.is_empty())
            && strike.minus(level)?.abs() > level.times(TOLERATED_MISS)?
        {
            warning = Some(self.distant_strike(leg, format!("the strike {}", brief(strike)), level, rule.span));
        }
        let candidates: Vec<Candidate> =
            strikes.into_iter().map(|strike| Candidate { strike, measure: None }).collect();
        Ok(index.map(|index| Choice {
            warning,
            ..Choice::among(like, &candidates, index, Target::Level { level }, rule.span)
        }))
    }

    fn choose_by_delta(
        &mut self,
        leg: usize,
        like: Contract,
        strikes: Vec<Decimal>,
        (delta, at): (&Expression, Moment),
        rule: Span,
    ) -> Result<Option<Choice>, Error> {
        let (desk, delta, model) = (self.desk, self.delta_target(leg, delta)?, self.model(leg, at)?);
        let mut candidates = Vec::with_capacity(strikes.len());
        for strike in self.priceable(leg, like, strikes, at, rule)? {
            let measure = desk.trying(|| desk.delta(Contract { strike, ..like }, model, at, rule))?;
            candidates.extend(measure.map(|_| Candidate { strike, measure }));
        }
        let deltas = candidates.iter().filter_map(|candidate| candidate.measure);
        let Some(index) = nearest(deltas, delta, like.option_type) else { return Ok(None) };
        let choice = Choice::among(like, &candidates, index, Target::Delta { delta }, rule);
        let found = desk.delta(choice.contract, model, at, rule)?.unwrap_or(delta);
        let is_far = found.minus(delta)?.abs() > TOLERATED_MISS.max(delta / Decimal::TWO);
        let warning = is_far.then(|| self.distant_strike(leg, format!("a delta of {}", brief(found)), delta, rule));
        Ok(Some(Choice { warning, ..choice }))
    }

    fn distant_strike(&self, leg: usize, found: String, target: Decimal, rule: Span) -> Diagnostic {
        let (date, rules) = (self.desk.date, self.desk.rules);
        let message = format!("on {date}, `{}` aims for {} and gets {found}", rules.legs[leg].name, brief(target));
        let help = "no nearer strike is listed: add the missing rows, or `allow distant-strike`";
        rules.point_at(Diagnostic::warning(Code::DistantStrike, message).with_help(help), rule, "")
    }

    /// Leaves out strikes that have a row but no quote: the market makes no price there, so they are no candidates.
    pub(super) fn priceable(
        &self,
        leg: usize,
        like: Contract,
        strikes: Vec<Decimal>,
        at: Moment,
        rule: Span,
    ) -> Result<Vec<Decimal>, Error> {
        let desk = self.desk;
        if desk.has_strike_step || !matches!(desk.leg(leg).valuation.value, Valuation::Quotes) {
            return Ok(strikes);
        }
        desk.wanted_by(rule, keep(strikes, |strike| desk.pricer.is_quoted(Contract { strike, ..like }, desk.when(at))))
    }

    pub(super) fn filtered(
        &mut self,
        leg: usize,
        like: Contract,
        mut strikes: Vec<Decimal>,
        rule: &StrikeRule,
        at: Moment,
    ) -> Result<Vec<Decimal>, Error> {
        let (desk, scope, is_call) = (self.desk, self.choosing(leg), like.option_type == OptionType::Call);
        for filter in &rule.filters {
            let (limit, keeps_above) = match &filter.value {
                Filter::OutOfTheMoney => (desk.spot(at, filter.span)?, is_call),
                Filter::Above(limit) => (self.value(limit, scope)?, true),
                Filter::Below(limit) => (self.value(limit, scope)?, false),
                Filter::NotOutermost => match if is_call { strikes.last() } else { strikes.first() } {
                    Some(outermost) => (*outermost, !is_call),
                    None => continue,
                },
                Filter::WithBid => {
                    let has_bid = |strike: Decimal| desk.pricer.has_bid(Contract { strike, ..like }, desk.when(at));
                    strikes = desk.wanted_by(filter.span, keep(strikes, has_bid))?;
                    continue;
                }
            };
            strikes.retain(|strike| if keeps_above { *strike > limit } else { *strike < limit });
        }
        Ok(strikes)
    }

    /// A rule's target level, held within its bounds.
    fn level(
        &mut self,
        leg: usize,
        level: &Expression,
        rule: &StrikeRule,
    ) -> Result<(Decimal, Option<Diagnostic>), Error> {
        let (desk, scope) = (self.desk, self.choosing(leg));
        let name = &desk.rules.legs[leg].name;
        let (mut level, mut warning) = (self.value(level, scope)?, None);
        for bound in &rule.bounds {
            let bounded = match &bound.value {
                Bound::AtLeast(limit) => level.max(self.value(limit, scope)?),
                Bound::AtMost(limit) => level.min(self.value(limit, scope)?),
            };
            if bounded != level {
                let (date, wanted, held) = (desk.date, brief(level), brief(bounded));
                let message = format!("on {date}, the strike of `{name}` stops at {held} instead of {wanted}");
                warning = Some(desk.rules.point_at(Diagnostic::warning(Code::StrikeBounded, message), bound.span, ""));
                level = bounded;
            }
        }
        // No strike is less than a cent.
        if level.times(Decimal::ONE_HUNDRED)? < Decimal::ONE {
            let message = format!("the strike of `{name}` would be {}", brief(level));
            return Err(desk.fault(
                Code::NoStrike,
                rule.span,
                message,
                "keep it positive, as with `, at least 1% * spot`",
            ));
        }
        Ok((level, warning))
    }

    fn delta_target(&mut self, leg: usize, delta: &Expression) -> Result<Decimal, Error> {
        let value = self.value(delta, self.choosing(leg))?;
        if value <= Decimal::ZERO || value >= Decimal::ONE {
            let message = format!("the delta to aim for is {}", brief(value));
            return Err(self.desk.fault(
                Code::NoStrike,
                delta.span,
                message,
                "a delta lies between 0 and 1, for puts too",
            ));
        }
        Ok(value)
    }
}

/// The strikes that pass a test that can fail.
fn keep(strikes: Vec<Decimal>, test: impl Fn(Decimal) -> Result<bool, Error>) -> Result<Vec<Decimal>, Error> {
    strikes.into_iter().filter_map(|strike| test(strike).map(|passes| passes.then_some(strike)).transpose()).collect()
}
