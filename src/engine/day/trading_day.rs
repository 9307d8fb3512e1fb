//! A day under way, and what its stages share: marking the lots, and paying for a trade.

use rust_decimal::Decimal;
use rustc_hash::FxHashMap;

use super::{doubts, fills, segments::Segments};
use crate::{
    calendar::Moment,
    diagnostic::{Error, Span},
    engine::{
        accounts::{self, Accounts},
        market_view::MarketView,
        plan::{Evaluator, Plan},
        portfolio::{Lot, Portfolio},
        position_log::PositionLog,
        recorder::Recorder,
        today::Today,
    },
    instrument::Contract,
    math::{arithmetic::Checked, to_f64},
    record::{Action, Flow, Step, Trade},
    rules::{CashAction, Collateral, Trigger},
    valuation::{Origin, Sourced},
};

/// A run as it stood at the previous close.
pub(crate) struct Carried<'a> {
    pub(crate) portfolio: &'a Portfolio,
    /// What that was worth, if it is known.
    pub(crate) value: Option<Decimal>,
    pub(crate) level: Decimal,
    /// None if the run keeps none.
    pub(crate) log: Option<PositionLog>,
}

pub(super) struct TradingDay<'a> {
    pub(super) today: &'a Today<'a>,
    pub(super) market: &'a MarketView<'a>,
    /// As it was at the previous close.
    pub(super) carried: &'a Portfolio,
    /// As it stands. It is a copy, so a day that fails changes nothing.
    pub(super) portfolio: Portfolio,
    pub(super) plan: Plan<'a>,
    pub(super) segments: Segments<'a>,
    pub(super) recorder: Recorder,
    pub(super) has_opened: bool,
    /// Some leg will open today. It is only asked in advance for rules that need to know.
    will_open: bool,
    /// This moment's trades have ended a segment, and the next begins once they are done.
    pub(super) is_trading: bool,
    /// At the previous close.
    pub(super) level: Decimal,
    pub(super) log: Option<PositionLog>,
    /// The most margin so far, as a share of the portfolio. Only an audit keeps it.
    pub(super) margin: Option<f64>,
}

/// A change in a lot of options, at a price.
#[derive(Clone, Copy)]
pub(super) struct Transaction {
    pub(super) lot: Lot,
    pub(super) leg: usize,
    pub(super) contract: Contract,
    pub(super) action: Action,
    pub(super) price: Sourced<Decimal>,
    /// As the rules name it.
    pub(super) at: Moment,
    pub(super) rule: Span,
}

impl Transaction {
    /// Negative for options sold.
    fn quantity(&self) -> Decimal {
        if self.action == Action::Open { self.lot.quantity } else { -self.lot.quantity }
    }

    /// What it brings in, before costs.
    pub(super) fn cash(&self) -> Result<Decimal, Error> {
        Ok(-self.quantity().times(self.price.value)?)
    }

    /// It ends by the option's own terms, and not by a trade.
    fn is_settlement(&self) -> bool {
        matches!(self.action, Action::Settle | Action::Assign | Action::Exercise)
    }

    fn flow(&self) -> Flow {
        if self.is_settlement() { Flow::Settlement } else { Flow::Premium }
    }
}

impl<'a> TradingDay<'a> {
    #[inline(always)]
    pub(super) fn new(market: &'a MarketView<'a>, carried: Carried<'a>, audit: bool) -> Result<Self, Error> {
        let Carried { portfolio: carried, level, log, .. } = carried;
        let (today, mut recorder) = (market.today, Recorder::new(audit));
        let mut plan = Plan::new(market, carried, &mut recorder)?;
        let will_open =
            treats_roll_days_apart(&today.rules.collateral) && !plan.orders(|_| true, &mut recorder)?.is_empty();
        let (portfolio, segments) = (carried.clone(), Segments::new(today, audit));
        let (has_opened, is_trading) = (false, false);
        Ok(TradingDay {
            today,
            market,
            carried,
            portfolio,
            plan,
            segments,
            recorder,
            has_opened,
            will_open,
            is_trading,
            level,
            log,
            margin: None,
        })
    }

    /// Begins the first segment, in which interest and dividends arrive. `value` is the carried portfolio's, if known.
    pub(super) fn start(&mut self, value: Option<Decimal>) -> Result<(), Error> {
        self.segments.begin(Step::PreviousClose, self.carried, value)?;
        self.accounts().start_day()?;
        doubts::warn_of_closed_days(self.market, &mut self.recorder)?;
        self.segments.dividends = accounts::dividends(self.market, self.portfolio.units(), &mut self.recorder)?;
        if let Some(log) = &mut self.log {
            if log.is_empty() {
                log.adopt(self.today, self.carried)?;
            }
            log.dividends(self.today, self.carried.in_all(self.segments.dividends)?)?;
        }
        self.segments.costs = accounts::fees(self.today, self.carried, &mut self.recorder)?;
        doubts::warn_of_missed_assignment(self.market, self.carried, &mut self.recorder)
    }

    pub(super) fn is_roll_day(&self) -> bool {
        self.has_opened || self.will_open
    }

    pub(super) fn accounts(&mut self) -> Accounts<'_> {
        let is_roll_day = self.is_roll_day();
        Accounts { market: self.market, cash: &mut self.portfolio.cash, recorder: &mut self.recorder, is_roll_day }
    }

    pub(super) fn evaluator(&mut self) -> Evaluator<'_> {
        self.plan.evaluator(&mut self.recorder)
    }

    /// Prices the underlying, if the strategy holds it.
    pub(super) fn mark_underlying(
        &mut self,
        price: impl FnOnce(Span, &mut Recorder) -> Result<Sourced<Decimal>, Error>,
    ) -> Result<(), Error> {
        self.market.mark_underlying(&mut self.portfolio, |rule| price(rule, &mut self.recorder))
    }

    /// Prices all but the underlying: the options that are `leaving` at their transactions' prices, and the rest at
    /// their marks.
    pub(super) fn mark_lots(&mut self, at: Moment, leaving: &[Transaction]) -> Result<(), Error> {
        self.market.mark_parts(&mut self.portfolio, at, &mut self.recorder)?;
        let mut evaluator = self.plan.evaluator(&mut self.recorder);
        let leaving: FxHashMap<_, _> = leaving.iter().rev().map(|it| (it.lot.key(), it.price.value)).collect();
        for lot in self.portfolio.lots_mut() {
            let Some((leg, contract)) = lot.option() else { continue };
            lot.price = match leaving.get(&lot.key()) {
                Some(price) => *price,
                None => evaluator.mark(leg, contract, at, self.today.rules.legs[leg].span)?,
            };
        }
        Ok(())
    }

    /// Ends the segment for this moment's trades, the first of which the rules name `at`.
    pub(super) fn start_trading(&mut self, at: Moment, leaving: &[Transaction]) -> Result<(), Error> {
        let (today, market, moment) = (self.today, self.market, self.today.when(at));
        let mut opening = None;
        if let Some(leg) = today.rules.holding.as_ref().and_then(|holding| holding.priced_with) {
            let orders = self.plan.orders(|fill| today.when(fill.end()) == moment, &mut self.recorder)?;
            opening = orders.into_iter().find(|order| order.leg == leg);
        }
        self.mark_underlying(|rule, recorder| match opening {
            Some(order) => fills::spot_with_fill(market, &today.leg(order.leg).fill, order.contract, rule, recorder),
            None => market.spot(at, rule, recorder),
        })?;
        self.is_trading = true;
        self.end_segment(Step::Trade(moment), at, leaving)
    }

    pub(super) fn end_trading(&mut self, moment: Moment) -> Result<(), Error> {
        if std::mem::take(&mut self.is_trading) {
            self.begin_segment(Step::Trade(moment))?;
            self.log.iter_mut().try_for_each(|log| log.note_portfolio(self.today, &self.portfolio))?;
        }
        Ok(())
    }

    pub(super) fn begin_segment(&mut self, step: Step) -> Result<(), Error> {
        self.keep_the_rest_idle()?;
        self.segments.begin(step, &self.portfolio, None)
    }

    /// What a run with capital is worth, in points, by the returns so far.
    pub(super) fn account(&self) -> Result<Decimal, Error> {
        self.level.times(self.segments.growth)?.over(self.today.rules.multiplier)
    }

    /// A recipe's resets and premium are flows of capital. An account has none, so its idle cash gives and takes them.
    pub(super) fn keep_the_rest_idle(&mut self) -> Result<(), Error> {
        if !self.today.holds_copies() {
            return Ok(());
        }
        let rest = self.account()?.over(self.portfolio.copies)?.minus(self.portfolio.value()?)?;
        let rule = self.today.rules.underlying.span;
        self.accounts().credit_idle_cash(rest.round_dp(18), Flow::Move, rule)
    }

    /// Ends the segment at the prices of `at`, and lets go of the lots that are `leaving`.
    pub(super) fn end_segment(&mut self, step: Step, at: Moment, leaving: &[Transaction]) -> Result<(), Error> {
        self.mark_lots(at, leaving)?;
        let costs = leaving.iter().map(|it| self.write_down(it)).collect::<Result<Vec<Decimal>, Error>>()?;
        let flows = self.segments.end(step, &self.portfolio)?;
        // Receipts first, so that a payment is not taken from the wrong account for want of them.
        let (receipts, payments): (Vec<_>, Vec<_>) =
            leaving.iter().zip(costs).partition(|(transaction, _)| transaction.quantity() < Decimal::ZERO);
        for (transaction, costs) in receipts.into_iter().chain(payments) {
            self.portfolio.remove(&transaction.lot, transaction.price.value, self.today.rules)?;
            let (cash, flow, rule) = (transaction.cash()?, transaction.flow(), transaction.rule);
            self.accounts().fund(cash, flow, rule)?;
            if self.keeps_proceeds_idle() {
                self.accounts().credit_idle_cash(cash, flow, rule)?;
                self.accounts().credit_idle_cash(-costs, Flow::Costs, rule)?;
            }
        }
        // With nothing left to resize, a loss is paid from the bills, and does not go on earning their interest.
        if let Some(last) = leaving.last().filter(|_| self.portfolio.holds_only_accounts()) {
            self.accounts().reinvest_idle_cash(last.rule)?;
        }
        self.accounts().fund_segment(flows)
    }

    /// Chaining would otherwise put the proceeds into the legs that remain. On a roll day that is the rule of an index
    /// that holds the underlying or bills; with options alone, it could stake everything on one that is nearly worthless.
    fn keeps_proceeds_idle(&self) -> bool {
        let is_reinvested = self.is_roll_day() && self.portfolio.holds_capital() && !self.today.holds_copies();
        self.today.rules.collateral.premium_to.is_none() && !is_reinvested
    }

    /// Records a transaction, and charges its costs to the segment under way or about to begin. Gives the costs.
    pub(super) fn write_down(&mut self, transaction: &Transaction) -> Result<Decimal, Error> {
        let (today, Transaction { leg, contract, action, price, at, rule, .. }) = (self.today, *transaction);
        let (quantity, is_settlement) = (transaction.quantity(), transaction.is_settlement());
        let costs = match is_settlement {
            true => Decimal::ZERO,
            false => fills::costs(self.market, (leg, contract), (quantity, price.value), at, &mut self.recorder)?,
        };
        self.segments.costs = self.segments.costs.plus(costs)?;
        if matches!(price.origin, Origin::Estimated(_)) && today.leg(leg).trades_at_a_side(rule) {
            let half_spread = self.market.pricer.unpaid_half_spread(contract, today.when(at))?;
            self.recorder.unpaid_spread += half_spread.unwrap_or(0.0) * to_f64(quantity).abs();
        }
        let trade = Trade {
            date: today.date,
            at: if is_settlement { at } else { today.when(at) },
            leg: today.rules.legs[leg].name.clone(),
            action,
            contract,
            quantity: self.portfolio.in_all(quantity)?,
            price: price.value,
            origin: price.origin,
            costs: self.portfolio.in_all(costs)?,
            rule: today.place(rule),
            position: transaction.lot.number(today.rules),
        };
        self.log.iter_mut().try_for_each(|log| log.option_trade(today, (&transaction.lot, leg), &trade))?;
        self.recorder.trades.push(trade);
        Ok(costs)
    }
}

/// Whether money is handled differently from the morning of a day on which a leg opens, as Cboe's formulas have it.
fn treats_roll_days_apart(collateral: &Collateral) -> bool {
    let mut redirects = collateral.rules.iter().filter(|rule| matches!(rule.action, CashAction::PremiumTo(_)));
    collateral.premium_to.is_none()
        || collateral.accounts.iter().flat_map(|account| &account.interest).any(|interest| interest.skips_roll_days)
        || collateral.rules.iter().any(|rule| matches!(rule.action, CashAction::Reset { is_emptied: true, .. }))
        || redirects.any(|rule| rule.triggers.contains(&Trigger::EveryRoll))
}
