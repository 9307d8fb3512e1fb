//! How a strike is chosen: a leg's strike rules, over the expiries that it names.

use rust_decimal::{Decimal, dec};

use super::{
    choice::{Choice, RIVALS, nearest},
    evaluator::Evaluator,
    search::search,
};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Diagnostic, Error, Span},
    engine::recorder::Recorder,
    instrument::{Contract, Expiry, OptionType},
    math::arithmetic::{Checked, brief},
    record::{Candidate, Target},
    rules::{Aim, Bound, Expression, Filter, QuoteSide, Rounding, StrikeRule, StrikeTarget, Valuation},
    valuation::{Greek, Model},
};

/// A listed strike is far from its target beyond this share of the level, or beyond this delta and half the target.
const TOLERATED_MISS: Decimal = dec!(0.05);

impl Evaluator<'_> {
    /// None if no strike meets the rules, and they say to skip then.
    pub(super) fn choose(&mut self, leg: usize) -> Result<Option<Choice>, Error> {
        let today = self.today;
        let (definition, rules) = (&today.rules.legs[leg], today.leg(leg));
        let Some(last_rule) = rules.strikes.last() else {
            let message = format!("the strike of `{}` is read before it is solved for", definition.name);
            return Err(today.fault(
                Code::CircularRule,
                definition.span,
                message,
                "give the leg a `strike` to start from",
            ));
        };
        for expiry_rule in &rules.expiries {
            let Some(expiry) = self.expiry(leg, expiry_rule)? else { continue };
            if definition.flex {
                return self.choose_flex(leg, expiry, &rules.strikes[0]).map(Some);
            }
            let listed = self.listed(leg, expiry)?;
            for rule in rules.strikes.iter().filter(|_| !listed.is_empty()) {
                if let Some(choice) = self.choose_listed(leg, expiry, listed.clone(), rule, false)? {
                    return Ok(Some(choice));
                }
            }
        }
        let (expiry, listed) = self.first_tradable(leg)?;
        if let Some(rule) = rules.skips_without_strike {
            self.skip(leg, rule, "no listed strike meets the rule");
            return Ok(None);
        }
        let (count, range) = (listed.len(), listed.first().copied().zip(listed.last().copied()).unwrap_or_default());
        self.choose_listed(leg, expiry, listed, last_rule, true)?.map(Some).ok_or_else(|| {
            let message = format!("no {} expiring {expiry} meets the strike rule of `{}`", definition.option_type, definition.name);
            let help = format!(
                "the data lists {count}, struck from {} to {}; add the missing rows, loosen the rule or give it an `else`",
                brief(range.0),
                brief(range.1)
            );
            today.fault(Code::NoStrike, last_rule.span, message, help)
        })
    }

    fn choose_flex(&mut self, leg: usize, expiry: Expiry, rule: &StrikeRule) -> Result<Choice, Error> {
        let (today, option_type) = (self.today, self.today.rules.legs[leg].option_type);
        let (strike, target, warning) = match &rule.target {
            // The checker lets no FLEX leg choose by price.
            StrikeTarget::Level(_, level) | StrikeTarget::Price { amount: level, .. } => {
                let (level, warning) = self.level(leg, level, rule)?;
                (level, Target::Level { level }, warning)
            }
            StrikeTarget::Delta { delta, at } => {
                let at = at.unwrap_or_else(|| self.choose_at(leg));
                let (delta, like) = (self.delta_target(leg, delta)?, Contract::new(expiry, option_type, Decimal::ZERO));
                let spot = self.market.spot(at, rule.span, self.recorder)?.value;
                let mut scratch = Recorder::scratch();
                // Read on the record first, so that no decision is made with the scratch recorder.
                self.model(leg, at)?;
                let mut trial = Evaluator { recorder: &mut scratch, decisions: &mut *self.decisions, ..*self };
                let delta_at = |this: &mut Evaluator<'_>, strike: Decimal| {
                    this.greek(Greek::Delta, (leg, Contract { strike, ..like }), at, rule.span)
                        .map(Option::unwrap_or_default)
                };
                let sides = |strike: Decimal| Ok((delta_at(&mut trial, strike)?, delta));
                let strike = search(today, (leg, "the delta", rule.span), (spot, spot), sides)?;
                delta_at(self, strike)?;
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
        let like = Contract::new(expiry, self.today.rules.legs[leg].option_type, Decimal::ZERO);
        let (rounding, level) = match &rule.target {
            StrikeTarget::Level(rounding, level) => (*rounding, level),
            StrikeTarget::Price { side, aim, amount } => {
                let strikes = self.filtered(leg, like, listed, rule, self.choose_at(leg))?;
                return self.choose_by_price(leg, like, strikes, (*side, *aim, amount), rule.span);
            }
            StrikeTarget::Delta { delta, at } => {
                let at = at.unwrap_or_else(|| self.choose_at(leg));
                let strikes = self.filtered(leg, like, listed, rule, at)?;
                return self.choose_by_delta(leg, like, strikes, (delta, at), rule.span);
            }
        };
        let strikes = self.filtered(leg, like, listed, rule, self.choose_at(leg))?;
        let (level, mut warning) = self.level(leg, level, rule)?;
        let (below, up_to) =
            (|| strikes.partition_point(|it| *it < level), || strikes.partition_point(|it| *it <= level));
        let mut index = match rounding {
            Rounding::AtOrAbove => Some(below()).filter(|index| *index < strikes.len()),
            Rounding::Above => Some(up_to()).filter(|index| *index < strikes.len()),
            Rounding::AtOrBelow => up_to().checked_sub(1),
            Rounding::Below => below().checked_sub(1),
            Rounding::Nearest => nearest(strikes.iter().copied(), level, like.option_type),
        };
        if index.is_none() && or_outermost && !strikes.is_empty() {
            let upwards = matches!(rounding, Rounding::AtOrAbove | Rounding::Above);
            let outermost = *index.insert(if upwards { strikes.len() - 1 } else { 0 });
            let message = format!(
                "on {}, no listed {} expiring {expiry} is {} {}, so the outermost strike, {}, is taken",
                self.today.date,
                like.option_type,
                if upwards { "as high as" } else { "as low as" },
                brief(level),
                brief(strikes[outermost]),
            );
            warning =
                Some(self.today.rules.point_at(Diagnostic::warning(Code::OutermostStrike, message), rule.span, ""));
        }
        // A filter says that the level is only a start.
        if let Some(strike) = index.map(|index| strikes[index]).filter(|_| warning.is_none() && rule.filters.is_empty())
            && strike.minus(level)?.abs() > level.times(TOLERATED_MISS)?
        {
            warning = Some(self.distant_strike(leg, format!("the strike {}", brief(strike)), level, rule.span));
        }
        Ok(index.map(|index| {
            let near = strikes[index.saturating_sub(RIVALS)..].iter().take(2 * RIVALS + 1);
            let near: Vec<Candidate> = near.map(|&strike| Candidate { strike, measure: None }).collect();
            Choice { warning, ..Choice::among(like, &near, index.min(RIVALS), Target::Level { level }, rule.span) }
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
        let (market, delta, model) = (self.market, self.delta_target(leg, delta)?, self.model(leg, at)?);
        let strikes = self.priceable(leg, like, strikes, at, rule)?;
        let near = match model {
            Model::Quotes => market.pricer.near_delta((like, &strikes), (delta, RIVALS), self.today.when(at)),
            _ => Ok(&strikes[..]),
        };
        let near = self.today.wanted_by(rule, near)?;
        let (mut candidates, scratch) = (Vec::with_capacity(near.len()), &mut Recorder::scratch());
        for &(strike, _) in near {
            let measure = market.own_delta((Contract { strike, ..like }, model), at, rule, scratch)?;
            candidates.extend(measure.map(|_| Candidate { strike, measure }));
        }
        let deltas = candidates.iter().filter_map(|candidate| candidate.measure);
        let Some(index) = nearest(deltas, delta, like.option_type) else { return Ok(None) };
        let choice = Choice::among(like, &candidates, index, Target::Delta { delta }, rule);
        let found = market.own_delta((choice.contract, model), at, rule, self.recorder)?.unwrap_or(delta);
        let is_far = found.minus(delta)?.abs() > TOLERATED_MISS.max(delta / Decimal::TWO);
        let warning = is_far.then(|| self.distant_strike(leg, format!("a delta of {}", brief(found)), delta, rule));
        Ok(Some(Choice { warning, ..choice }))
    }

    fn choose_by_price(
        &mut self,
        leg: usize,
        like: Contract,
        strikes: Vec<Decimal>,
        (side, aim, amount): (QuoteSide, Aim, &Expression),
        rule: Span,
    ) -> Result<Option<Choice>, Error> {
        let (market, at, is_call) = (self.market, self.choose_at(leg), like.option_type == OptionType::Call);
        let (price, scratch) = (self.value(amount, at)?, &mut Recorder::scratch());
        let mut candidates = Vec::with_capacity(strikes.len());
        for (strike, _) in self.priceable(leg, like, strikes, at, rule)? {
            let measure = Some(market.quote((Contract { strike, ..like }, side), at, rule, scratch)?.value);
            candidates.push(Candidate { strike, measure });
        }
        // A price of zero that is further into the money than a real one is a gap in the quotes.
        let mut priced = candidates.iter().filter(|it| it.measure > Some(Decimal::ZERO)).map(|it| it.strike);
        if let Some(outermost) = if is_call { priced.next_back() } else { priced.next() } {
            candidates.retain(|it| it.measure > Some(Decimal::ZERO) || (it.strike > outermost) == is_call);
        }
        let mut prices = candidates.iter().map(|candidate| candidate.measure.unwrap_or_default());
        let meets = |found: Decimal| if aim == Aim::AtMost { found <= price } else { found >= price };
        let index = match aim {
            Aim::Nearest => nearest(prices, price, like.option_type),
            _ if (aim == Aim::AtMost) == is_call => prices.position(meets),
            _ => prices.rposition(meets),
        };
        let Some(index) = index else { return Ok(None) };
        let choice = Choice::among(like, &candidates, index, Target::Price { price }, rule);
        let found = market.quote((choice.contract, side), at, rule, self.recorder)?.value;
        let is_far = aim == Aim::Nearest && found.minus(price)?.abs() > price / Decimal::TWO;
        let warning = is_far.then(|| self.distant_strike(leg, format!("a price of {}", brief(found)), price, rule));
        Ok(Some(Choice { warning, ..choice }))
    }

    fn distant_strike(&self, leg: usize, found: String, target: Decimal, rule: Span) -> Diagnostic {
        let (date, rules) = (self.today.date, self.today.rules);
        let message = format!("on {date}, `{}` aims for {} and gets {found}", rules.legs[leg].name, brief(target));
        let help = "no nearer strike is listed: add the missing rows, or `allow distant-strike`";
        rules.point_at(Diagnostic::warning(Code::DistantStrike, message).with_help(help), rule, "")
    }

    /// Leaves out strikes that have a row but no quote: the market makes no price there, so they are no candidates.
    /// Each that is left comes with its mid, if that is plain.
    pub(super) fn priceable(
        &self,
        leg: usize,
        like: Contract,
        strikes: Vec<Decimal>,
        at: Moment,
        rule: Span,
    ) -> Result<Vec<(Decimal, Option<f64>)>, Error> {
        let (today, pricer, at) = (self.today, &self.market.pricer, self.today.when(at));
        if !matches!(today.leg(leg).valuation.value, Valuation::Quotes) {
            return Ok(strikes.into_iter().map(|strike| (strike, None)).collect());
        }
        let has_price = |(strike, mid): (Decimal, Option<f64>)| {
            Ok(mid.is_some() || pricer.has_strike_step() || pricer.is_quoted(Contract { strike, ..like }, at)?)
        };
        today.wanted_by(rule, pricer.plain_mids(like, &strikes, at).and_then(|strikes| keep(strikes, has_price)))
    }

    pub(super) fn filtered(
        &mut self,
        leg: usize,
        like: Contract,
        mut strikes: Vec<Decimal>,
        rule: &StrikeRule,
        at: Moment,
    ) -> Result<Vec<Decimal>, Error> {
        let (today, now, is_call) = (self.today, self.choose_at(leg), like.option_type == OptionType::Call);
        for filter in &rule.filters {
            let (limit, keeps_above) = match &filter.value {
                Filter::OutOfTheMoney => (self.market.spot(at, filter.span, self.recorder)?.value, is_call),
                Filter::Above(limit) => (self.value(limit, now)?, true),
                Filter::Below(limit) => (self.value(limit, now)?, false),
                Filter::NotOutermost => match if is_call { strikes.last() } else { strikes.first() } {
                    Some(outermost) => (*outermost, !is_call),
                    None => continue,
                },
                Filter::WithBid => {
                    let has_bid =
                        |strike: Decimal| self.market.pricer.has_bid(Contract { strike, ..like }, today.when(at));
                    strikes = today.wanted_by(filter.span, keep(strikes, has_bid))?;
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
        let (today, now) = (self.today, self.choose_at(leg));
        let name = &today.rules.legs[leg].name;
        let (mut level, mut warning) = (self.value(level, now)?, None);
        for bound in &rule.bounds {
            let bounded = match &bound.value {
                Bound::AtLeast(limit) => level.max(self.value(limit, now)?),
                Bound::AtMost(limit) => level.min(self.value(limit, now)?),
            };
            if bounded != level {
                let (date, wanted, held) = (today.date, brief(level), brief(bounded));
                let message = format!("on {date}, the strike of `{name}` stops at {held} instead of {wanted}");
                warning = Some(today.rules.point_at(Diagnostic::warning(Code::StrikeBounded, message), bound.span, ""));
                level = bounded;
            }
        }
        // No strike is less than a cent.
        if level.times(Decimal::ONE_HUNDRED)? < Decimal::ONE {
            let message = format!("the strike of `{name}` would be {}", brief(level));
            return Err(today.fault(
                Code::NoStrike,
                rule.span,
                message,
                "keep it positive, as with `, at least 1% * spot`",
            ));
        }
        Ok((level, warning))
    }

    fn delta_target(&mut self, leg: usize, delta: &Expression) -> Result<Decimal, Error> {
        let value = self.value(delta, self.choose_at(leg))?;
        if value <= Decimal::ZERO || value >= Decimal::ONE {
            let message = format!("the delta to aim for is {}", brief(value));
            return Err(self.today.fault(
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
fn keep<T: Copy>(strikes: Vec<T>, test: impl Fn(T) -> Result<bool, Error>) -> Result<Vec<T>, Error> {
    strikes.into_iter().filter_map(|strike| test(strike).map(|passes| passes.then_some(strike)).transpose()).collect()
}
