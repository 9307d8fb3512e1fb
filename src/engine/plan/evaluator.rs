//! What an expression reads: the market and the portfolio. `properties` reads the legs and the positions.

use rust_decimal::Decimal;

use super::operators::{Calculation, Evaluated};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Error, Span},
    engine::{
        accounts::{self, Accounts},
        market_view::MarketView,
        portfolio::{Lot, OpenPosition, Portfolio},
        recorder::Recorder,
        today::Today,
    },
    instrument::{Contract, OptionType},
    math::{
        arithmetic::{Checked, brief},
        to_f64,
    },
    record::{Comparison, EventKind, Step},
    rules::{Expression, Operation, Property, Quantity, Valuation},
    valuation::{Greek, Model},
};

/// Rules nest no deeper than the legs do. The checker refuses cycles; this keeps one that it missed off the stack.
const DEEPEST_RULE: u32 = 256;

/// The day's decisions, which a rule may read before their trades are done.
pub(super) trait Decisions {
    /// The option that a leg opens today, before its strike is rounded.
    fn opening(&mut self, leg: usize, recorder: &mut Recorder) -> Result<Option<Contract>, Error>;
    /// Whether a lot is closed today before it settles.
    fn closes(&mut self, lot: &Lot, recorder: &mut Recorder) -> Result<bool, Error>;
    /// The units of the underlying as the rules of a moment find them.
    fn shares(&self, at: Moment) -> Decimal;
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

/// What the rules of a position or of a holding are being read for.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    /// The portfolio as this stage of the day finds it.
    pub(super) standing: &'a Portfolio,
    pub(super) subject: Subject<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    Closing(&'a OpenPosition),
    /// One of the rules' positions, at one of its times if it states any.
    Opening(usize, Option<Moment>),
    Holding,
}

/// What a condition decides for.
#[derive(Clone, Copy)]
pub(crate) enum Owner {
    Leg(usize),
    Position(usize),
    /// One of those that trade.
    Holding(usize),
}

pub(crate) struct Evaluator<'a> {
    pub(super) today: &'a Today<'a>,
    pub(super) market: &'a MarketView<'a>,
    pub(super) recorder: &'a mut Recorder,
    /// What `held` and `portfolio` read.
    pub(super) carried: &'a Portfolio,
    pub(super) scope: Option<Scope<'a>>,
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
            let reads_volatility =
                expression.any(|part| part.operation.property() == Some(Property::Greek(Greek::ImpliedVolatility)));
            let or_none = if reads_volatility { ", or an option with no implied volatility" } else { "" };
            let message =
                format!("`{}` reads a leg that holds nothing{or_none}", self.today.rules.text(expression.span));
            let help = "roll the legs together, or guard the rule, as in `if LEG.quantity > 0 then ... else ...`";
            self.today.fault(Code::NothingHeld, expression.span, message, help)
        })
    }

    /// Whether a condition is true. One that is not yet due is false.
    pub(crate) fn holds(&mut self, condition: &Expression, owner: Owner, now: Moment) -> Result<bool, Error> {
        let (today, mut comparisons) = (self.today, Vec::new());
        if today.when(now) > today.horizon {
            return Ok(false);
        }
        let value = self.calculate(condition, now, self.recorder.keeps_audit().then_some(&mut comparisons))?;
        let holds = value.is_some_and(|value| !value.is_zero());
        self.record_condition(condition.span, (owner, now), holds, comparisons);
        Ok(holds)
    }

    pub(super) fn record_condition(
        &mut self,
        rule: Span,
        (owner, now): (Owner, Moment),
        holds: bool,
        comparisons: Vec<Comparison>,
    ) {
        let (today, position) = (self.today, self.closing().map(|position| position.id.0));
        self.recorder.event(rule, || {
            let (name, is_of_position) = match owner {
                Owner::Leg(leg) => (&today.rules.legs[leg].name, today.rules.legs[leg].position.is_some()),
                Owner::Position(position) => (&today.rules.positions[position].name, true),
                Owner::Holding(holding) => (&today.rules.traded[holding].name, true),
            };
            let (position, at) = if is_of_position { (position, Some(today.when(now))) } else { (None, None) };
            EventKind::Condition {
                leg: name.clone(),
                text: today.rules.text(rule).to_owned(),
                holds,
                comparisons,
                position,
                at,
            }
        });
    }

    /// The position whose exit is being decided.
    pub(super) fn closing(&self) -> Option<OpenPosition> {
        if let Subject::Closing(position) = self.scope?.subject { Some(*position) } else { None }
    }

    /// The time at which a leg's position is opening, where the position states it.
    pub(super) fn entry(&self, leg: usize) -> Option<Moment> {
        let Subject::Opening(position, entry) = self.scope?.subject else { return None };
        entry.filter(|_| self.today.rules.legs[leg].position == Some(position))
    }

    pub(super) fn choose_at(&self, leg: usize) -> Moment {
        self.entry(leg).unwrap_or_else(|| self.today.leg(leg).choose_at)
    }

    fn calculate(&mut self, whole: &Expression, now: Moment, comparisons: Option<&mut Vec<Comparison>>) -> Evaluated {
        Calculation { today: self.today, read: |part: &Expression| self.read(part, now), comparisons }.of(whole)
    }

    fn read(&mut self, part: &Expression, now: Moment) -> Evaluated {
        let (market, rule) = (self.market, part.span);
        Ok(match part.operation {
            Operation::Market(gauge, reading) => Some(market.gauge(gauge, (reading, now), rule, self.recorder)?.value),
            Operation::Window(window) => Some(market.window(window, now, rule, self.recorder)?),
            Operation::Portfolio => Some(self.nested(rule, |this| this.portfolio(now, rule))?),
            Operation::Shares => Some(self.decisions.shares(self.today.when(now))),
            Operation::Options(greek) => {
                let mut options = self.scope.map_or(self.carried, |scope| scope.standing).options();
                Some(options.try_fold(Decimal::ZERO, |sum, (lot, leg, contract)| {
                    sum.plus(self.signed_greek(greek, (leg, contract, lot.quantity), now, rule)?)
                })?)
            }
            Operation::Legs { ref legs, version, property } => self.of_legs(legs, (version, property), now, rule)?,
            Operation::Position { position, which, property } => {
                self.of_positions(position, (which, property), now, rule)?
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

    /// How many options a leg opens today; none where that depends on the fill.
    pub(super) fn quantity(&mut self, leg: usize) -> Evaluated {
        let (today, rules) = (self.today, self.today.leg(leg));
        let Quantity::Stated(expression) = &rules.quantity.value else { return Ok(None) };
        let quantity = self.nested(rules.quantity.span, |this| this.value(expression, this.choose_at(leg)))?;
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
    #[inline]
    pub(crate) fn mark(&mut self, leg: usize, contract: Contract, at: Moment, rule: Span) -> Result<Decimal, Error> {
        let (today, market) = (self.today, self.market);
        if today.has_settled(contract, at) {
            let payoff = market.payoff(contract, rule, self.recorder)?;
            today.wanted_by(rule, market.pricer.admit_at(payoff.origin, today.when(at)))?;
            return Ok(payoff.value);
        }
        market.price((contract, self.model(leg, at)?), at, rule, self.recorder)
    }

    /// With no time value left, an option has the delta of its payoff, no other greek, and no implied volatility.
    pub(super) fn greek(
        &mut self,
        greek: Greek,
        (leg, contract): (usize, Contract),
        at: Moment,
        rule: Span,
    ) -> Evaluated {
        let market = self.market;
        if !self.today.has_settled(contract, at)
            && let Some(value) = market.greek((greek, contract, self.model(leg, at)?), at, rule, self.recorder)?
        {
            return Ok(Some(value));
        }
        Ok(match greek {
            Greek::Delta => {
                Some(u8::from(contract.intrinsic(market.spot(at, rule, self.recorder)?.value) > Decimal::ZERO).into())
            }
            Greek::Gamma | Greek::Vega | Greek::Theta => Some(Decimal::ZERO),
            Greek::ImpliedVolatility => None,
        })
    }

    /// Of so many options, which are negative if sold. A put's delta is negative here.
    pub(crate) fn signed_greek(
        &mut self,
        greek: Greek,
        (leg, contract, quantity): (usize, Contract, Decimal),
        at: Moment,
        rule: Span,
    ) -> Result<Decimal, Error> {
        let each = self.greek(greek, (leg, contract), at, rule)?.unwrap_or_default();
        quantity.times(if (greek, contract.option_type) == (Greek::Delta, OptionType::Put) { -each } else { each })
    }

    /// The holdings carried into the day at the rule's moment, with the capital that a first reset puts in. With no
    /// capital at all yet, it is the base level.
    fn portfolio(&mut self, at: Moment, rule: Span) -> Result<Decimal, Error> {
        let today = self.today;
        let (mut portfolio, dividends) = self.carried_at(at, rule)?;
        let value = portfolio.value()?.plus(dividends)?;
        if !self.carried.holds_nothing() {
            today.solvent(value, Step::Mark(today.when(at)))?;
        }
        match &mut self.decisions.nesting().reset_reads_portfolio {
            Some(reads_portfolio) => *reads_portfolio = true,
            None => self.apply_first_resets(&mut portfolio, at)?,
        }
        match (portfolio.holds_nothing(), self.carried.cash.accounts.iter().any(|account| account.awaits_reset)) {
            (true, _) => Ok(today.rules.base_level),
            (false, true) => portfolio.value()?.plus(dividends),
            (false, false) => Ok(value),
        }
    }

    /// The carried holdings with the night's interest and this moment's prices, and the dividends due to the accounts.
    fn carried_at(&mut self, at: Moment, rule: Span) -> Result<(Portfolio, Decimal), Error> {
        let (today, market, mut portfolio) = (self.today, self.market, self.carried.clone());
        let is_roll_day = today.timetable.always_rolls(today.rules, today.date);
        // What is left over from whole copies is no part of one.
        if today.holds_copies() {
            portfolio.cash.idle = Decimal::ZERO;
        }
        Accounts { market, cash: &mut portfolio.cash, recorder: &mut Recorder::scratch(), is_roll_day }.start_day()?;
        market.mark_underlying(&mut portfolio, |_| market.spot(at, rule, self.recorder))?;
        market.mark_parts(&mut portfolio, at, self.recorder)?;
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
