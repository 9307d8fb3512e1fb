//! What an expression reads: the market, the legs and the portfolio.

use rust_decimal::{Decimal, RoundingStrategy};

use super::operators::{Calculation, Evaluated};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Error, Span},
    engine::{
        accounts::{self, Accounts},
        market_view::MarketView,
        portfolio::{Lot, Portfolio},
        recorder::Recorder,
        today::Today,
    },
    instrument::Contract,
    math::{
        arithmetic::{Checked, brief},
        to_f64,
    },
    record::{Comparison, EventKind, Step},
    rules::{Expression, Operation, Property, Quantity, Reading, Valuation, Version},
    valuation::Model,
};

/// Rules nest no deeper than the legs do. The checker refuses cycles; this keeps one that it missed off the stack.
const DEEPEST_RULE: u32 = 256;

/// The day's decisions, which a rule may read before their trades are done.
pub(super) trait Decisions {
    /// The option that a leg opens today, before its strike is rounded.
    fn opening(&mut self, leg: usize, recorder: &mut Recorder) -> Result<Option<Contract>, Error>;
    /// Whether a lot is closed today before it settles.
    fn closes(&mut self, lot: &Lot, recorder: &mut Recorder) -> Result<bool, Error>;
    fn nesting(&mut self) -> &mut Nesting;
}

/// The rules that wait for another's result.
#[derive(Clone, Default)]
pub(super) struct Nesting {
    depth: u32,
    /// While a first reset is being valued for `portfolio`: whether it has led back to `portfolio`.
    reset_reads_portfolio: Option<bool>,
}

/// How a FLEX leg's new strike is read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Strikes {
    /// By conditions and strike rules, so that a strike that follows another follows the exact one.
    Exact,
    /// To the cent, by everything else.
    Traded,
}

pub(crate) struct Evaluator<'a> {
    pub(super) today: &'a Today<'a>,
    pub(super) market: &'a MarketView<'a>,
    pub(super) recorder: &'a mut Recorder,
    /// What `held` and `portfolio` read.
    pub(super) carried: &'a Portfolio,
    pub(super) decisions: &'a mut dyn Decisions,
    pub(super) strikes: Strikes,
}

impl Evaluator<'_> {
    /// The value of an expression for a rule of the moment `now`; none if it reads a leg that holds nothing.
    pub(crate) fn value_if_held(&mut self, expression: &Expression, now: Moment) -> Evaluated {
        self.calculate(expression, now, None)
    }

    /// The value of an expression that must have one.
    pub(crate) fn value(&mut self, expression: &Expression, now: Moment) -> Result<Decimal, Error> {
        self.value_if_held(expression, now)?.ok_or_else(|| {
            let message = format!("`{}` reads a leg that holds nothing", self.today.rules.text(expression.span));
            let help = "roll the legs together, or guard the rule, as in `if LEG.quantity > 0 then ... else ...`";
            self.today.fault(Code::NothingHeld, expression.span, message, help)
        })
    }

    /// Whether a condition that decides for this leg is true. One that is not yet due is false.
    pub(crate) fn holds(&mut self, condition: &Expression, leg: usize, now: Moment) -> Result<bool, Error> {
        let (today, mut comparisons) = (self.today, Vec::new());
        if today.when(now) > today.horizon {
            return Ok(false);
        }
        let value = self.calculate(condition, now, self.recorder.keeps_audit().then_some(&mut comparisons))?;
        let holds = value.is_some_and(|value| !value.is_zero());
        self.recorder.event(condition.span, || {
            let (leg, text) = (today.rules.legs[leg].name.clone(), today.rules.text(condition.span).to_owned());
            EventKind::Condition { leg, text, holds, comparisons }
        });
        Ok(holds)
    }

    fn calculate(&mut self, whole: &Expression, now: Moment, comparisons: Option<&mut Vec<Comparison>>) -> Evaluated {
        Calculation { today: self.today, read: |part: &Expression| self.read(part, now), comparisons }.of(whole)
    }

    fn read(&mut self, part: &Expression, now: Moment) -> Evaluated {
        let (market, rule) = (self.market, part.span);
        let moment = |reading: Reading| if let Reading::At(at) = reading { at } else { now };
        Ok(match part.operation {
            Operation::Spot(Reading::DaysAgo(days)) => Some(market.days_ago(None, days, rule, self.recorder)?),
            Operation::Spot(reading) => Some(market.spot(moment(reading), rule, self.recorder)?.value),
            Operation::Series(index, Reading::DaysAgo(days)) => {
                Some(market.days_ago(Some(index), days, rule, self.recorder)?)
            }
            Operation::Series(index, reading) => {
                Some(market.series(index, (moment(reading), now), rule, self.recorder)?)
            }
            Operation::Portfolio => Some(self.nested(rule, |this| this.portfolio(now, rule))?),
            Operation::Legs { ref legs, version, property } => {
                let mut sum = None;
                for leg in legs {
                    if let Some(value) = self.property(*leg, version, property, now, rule)? {
                        sum = Some(value.plus(sum.unwrap_or_default())?);
                    }
                }
                sum
            }
            _ => self.value_if_held(part, now)?,
        })
    }

    pub(super) fn nested<T>(
        &mut self,
        rule: Span,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.decisions.nesting().depth >= DEEPEST_RULE {
            let help = "let one of the rules read `held` instead of `new`";
            return Err(self.today.fault(Code::CircularRule, rule, "this rule depends on its own result".into(), help));
        }
        self.decisions.nesting().depth += 1;
        let result = work(self);
        self.decisions.nesting().depth -= 1;
        result
    }

    /// A leg's option, with its lot unless that is yet to be opened today.
    pub(super) fn option(
        &mut self,
        leg: usize,
        version: Version,
        now: Moment,
    ) -> Result<Option<(Contract, Option<Lot>)>, Error> {
        let (today, is_new) = (self.today, version == Version::New);
        if is_new && let Some(mut contract) = self.decisions.opening(leg, self.recorder)? {
            if self.strikes == Strikes::Traded && today.rules.legs[leg].flex {
                contract.strike = contract.strike.round_dp_with_strategy(2, RoundingStrategy::MidpointAwayFromZero);
            }
            return Ok(Some((contract, None)));
        }
        let Some((lot, contract)) = self.carried.of_leg(leg) else { return Ok(None) };
        let exit_has_begun = || today.when(today.leg(leg).exit.start()) <= today.when(now);
        let is_gone = is_new
            && (today.has_settled(contract, now)
                || (exit_has_begun() && self.decisions.closes(&lot, self.recorder)?));
        Ok((!is_gone).then_some((contract, Some(lot))))
    }

    fn property(&mut self, leg: usize, version: Version, property: Property, now: Moment, rule: Span) -> Evaluated {
        let today = self.today;
        let Some((contract, lot)) = self.option(leg, version, now)? else {
            return Ok((property == Property::Quantity).then_some(Decimal::ZERO));
        };
        Ok(match (property, lot) {
            (Property::Strike, _) => Some(contract.strike),
            (Property::Expiry, _) => Some(contract.expiry.date.day_number().into()),
            (Property::DaysLeft, _) => Some(contract.expiry.date.days_since(today.date).into()),
            (Property::Price, _) => Some(self.mark(leg, contract, now, rule)?),
            (Property::Delta, _) => Some(self.delta(leg, contract, now, rule)?),
            (Property::Quantity, Some(lot)) => Some(lot.quantity.abs()),
            (Property::Quantity, None) => self.quantity(leg)?,
            (Property::Premium, Some(lot)) => Some(-lot.quantity.times(lot.fill)?),
            (Property::Premium, None) => match self.quantity(leg)? {
                Some(count) => {
                    Some(-today.rules.legs[leg].side.signed(count).times(self.mark(leg, contract, now, rule)?)?)
                }
                None => None,
            },
            (Property::Profit, Some(lot)) => {
                Some(lot.quantity.times(self.mark(leg, contract, now, rule)?.minus(lot.fill)?)?)
            }
            (Property::Profit, None) => Some(Decimal::ZERO),
        })
    }

    /// How many options a leg opens today; none where that depends on the fill.
    pub(super) fn quantity(&mut self, leg: usize) -> Evaluated {
        let (today, rules) = (self.today, self.today.leg(leg));
        let Quantity::Stated(expression) = &rules.quantity.value else { return Ok(None) };
        let quantity = self.nested(rules.quantity.span, |this| this.value(expression, rules.choose_at))?;
        if quantity < Decimal::ZERO {
            let message = format!("the quantity of `{}` is {}", today.rules.legs[leg].name, brief(quantity));
            let help = "`buy` or `sell` gives the direction; keep the quantity at 0 or more with `max(0, ...)`";
            return Err(today.fault(Code::NegativeQuantity, rules.quantity.span, message, help));
        }
        Ok(Some(quantity))
    }

    /// How a leg is valued at this moment.
    pub(crate) fn model(&mut self, leg: usize, at: Moment) -> Result<Model, Error> {
        let valuation = &self.today.leg(leg).valuation;
        Ok(match &valuation.value {
            Valuation::Quotes => Model::Quotes,
            Valuation::BlackOnSmile => Model::BlackOnSmile,
            Valuation::Sabr { beta } => Model::Sabr { beta: *beta },
            Valuation::BlackAt(volatility) => {
                // A price that moves to the close takes its volatility there too, or it would be marked up at once.
                let at = self.today.when(at);
                Model::BlackAt(to_f64(self.nested(valuation.span, |this| this.value(volatility, at))?))
            }
        })
    }

    /// What one of a leg's options is worth at this moment: what it settles for, once that is known.
    pub(crate) fn mark(&mut self, leg: usize, contract: Contract, at: Moment, rule: Span) -> Result<Decimal, Error> {
        let (today, market) = (self.today, self.market);
        if today.has_settled(contract, at) {
            let payoff = market.payoff(contract, rule, self.recorder)?;
            today.wanted_by(rule, market.pricer.admit_at(payoff.origin, today.when(at)))?;
            return Ok(payoff.value);
        }
        market.price((contract, self.model(leg, at)?), at, rule, self.recorder)
    }

    /// An option with no time value left has the delta of its payoff.
    pub(crate) fn delta(&mut self, leg: usize, contract: Contract, at: Moment, rule: Span) -> Result<Decimal, Error> {
        let market = self.market;
        if !self.today.has_settled(contract, at)
            && let Some(delta) = market.delta((contract, self.model(leg, at)?), at, rule, self.recorder)?
        {
            return Ok(delta);
        }
        Ok(u8::from(contract.intrinsic(market.spot(at, rule, self.recorder)?.value) > Decimal::ZERO).into())
    }

    /// The holdings carried into the day at the rule's moment, with the capital that a first reset puts in. With no
    /// capital at all yet, it is the base level.
    fn portfolio(&mut self, at: Moment, rule: Span) -> Result<Decimal, Error> {
        let today = self.today;
        let (mut portfolio, dividends) = self.carried_at(at, rule)?;
        if !self.carried.holds_nothing() {
            today.solvent(portfolio.value()?.plus(dividends)?, Step::Mark(today.when(at)))?;
        }
        match &mut self.decisions.nesting().reset_reads_portfolio {
            Some(reads_portfolio) => *reads_portfolio = true,
            None => self.apply_first_resets(&mut portfolio, at)?,
        }
        if portfolio.holds_nothing() { Ok(today.rules.base_level) } else { portfolio.value()?.plus(dividends) }
    }

    /// The carried holdings with the night's interest and this moment's prices, and the dividends due to the accounts.
    fn carried_at(&mut self, at: Moment, rule: Span) -> Result<(Portfolio, Decimal), Error> {
        let (today, market, mut portfolio) = (self.today, self.market, self.carried.clone());
        let is_roll_day = today.timetable.always_rolls(today.rules, today.date);
        Accounts { market, cash: &mut portfolio.cash, recorder: &mut Recorder::scratch(), is_roll_day }.start_day()?;
        if let Some(holding) = &today.rules.holding {
            portfolio.hold_underlying(holding.units, today.date, market.spot(at, rule, self.recorder)?.value);
        }
        for lot in portfolio.lots_mut() {
            if let Some((leg, contract)) = lot.option() {
                lot.price = self.mark(leg, contract, at, rule)?;
            }
        }
        let dividends = match today.rules.collateral.premium_to {
            Some(_) => accounts::dividends(market, portfolio.units(), self.recorder)?,
            None => Decimal::ZERO,
        };
        Ok((portfolio, dividends))
    }

    /// A reset that is itself sized by the portfolio, directly or through a leg, shares it out and adds nothing.
    fn apply_first_resets(&mut self, portfolio: &mut Portfolio, at: Moment) -> Result<(), Error> {
        for (account, to, _) in self.today.rules.collateral.resets() {
            if self.carried.cash.accounts[account].awaits_reset {
                self.decisions.nesting().reset_reads_portfolio = Some(false);
                let balance = self.value_if_held(to, at);
                if let (Some(false), Some(balance)) = (self.decisions.nesting().reset_reads_portfolio.take(), balance?)
                {
                    portfolio.cash.accounts[account].balance = balance;
                }
            }
        }
        Ok(())
    }
}
