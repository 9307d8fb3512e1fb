//! One trading day: its steps in order, and the marks between them.

use rust_decimal::Decimal;

use super::{
    book::Book,
    chain::Chain,
    desk::Desk,
    plan::{Order, Plan},
};
use crate::{
    calendar::{Moment, Time},
    diagnostic::{Code, Diagnostic, Error, ErrorKind, Span},
    instrument::OptionType,
    math::{arithmetic::Checked, to_f64},
    record::{Audit, Day, EventKind, Step},
    rules::{Roll, Valuation},
};

pub(super) struct Session<'a> {
    pub(super) desk: &'a Desk<'a>,
    pub(super) plan: Plan<'a>,
    pub(super) chain: Chain<'a>,
    pub(super) book: Book,
    pub(super) orders: Vec<Order>,
    pub(super) is_roll_day: bool,
}

/// Steps at one moment are taken in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum StepKind {
    MorningSettlement,
    ClosingSettlement,
    Trade,
}

/// A step's place in the day, and the moment that the rules name for it.
type Planned = ((Moment, StepKind), Moment);

impl<'a> Session<'a> {
    /// The day, from the holdings and the level at the previous close. While a trade of the day is still to come
    /// there is no price for it, so a level during the day fails as it does for any price that is not there yet.
    pub(super) fn run(desk: &'a Desk<'a>, carried: &'a Book, level: Decimal) -> Result<(Book, Day), Error> {
        let too_early = || {
            Error::new(ErrorKind::Run, Diagnostic::error(Code::NoIntradayPrice, "the day's trades are not yet done"))
        };
        if desk.horizon != Moment::Close && has_trade_to_come(desk) {
            return Err(too_early());
        }
        let mut plan = Plan::new(desk, carried);
        let orders = plan.orders()?;
        let is_roll_day = orders.iter().any(|order| order.open.is_some());
        let book = Book { closing_value: None, ..carried.clone() };
        let mut session = Session { desk, plan, chain: Chain::new(desk), book, orders, is_roll_day };
        let steps = session.steps();
        if steps.iter().any(|((moment, kind), _)| *kind == StepKind::Trade && *moment > desk.horizon)
            && session.trades()
        {
            return Err(too_early());
        }

        session.chain.begin(Step::PreviousClose, carried)?;
        desk.open_accounts(&mut session.book, is_roll_day)?;
        desk.warn_of_closed_days()?;
        session.chain.dividends = desk.dividends_received()?;
        for ((moment, kind), at) in steps.into_iter().filter(|((moment, _), _)| *moment <= desk.horizon) {
            match kind {
                StepKind::MorningSettlement => session.settle(Step::MorningSettlement(moment), at)?,
                StepKind::ClosingSettlement => session.settle(Step::ClosingSettlement, at)?,
                StepKind::Trade => session.trade(at)?,
            }
        }
        session.mark_underlying(|rule| desk.spot(desk.horizon, rule))?;
        session.mark_options(desk.horizon, |_| true)?;
        let flows = session.chain.end(Step::Mark(desk.horizon), &session.book)?;
        desk.book_segment(&mut session.book, flows, is_roll_day)?;
        session.book.closing_value = session.chain.end_value;
        desk.fix_rates(&mut session.book, is_roll_day)?;
        session.finish(level)
    }

    fn trades(&self) -> bool {
        self.orders.iter().any(|order| order.close || order.open.is_some())
    }

    /// When accounts are moved and reset: with the day's first opening trade, or else at the close.
    pub(super) fn cash_moment(&self) -> Moment {
        let opening = self.orders.iter().enumerate().filter(|(_, order)| order.open.is_some());
        opening.map(|(leg, _)| self.desk.leg(leg).fill.end()).min().unwrap_or(Moment::Close)
    }

    fn steps(&self) -> Vec<Planned> {
        let desk = self.desk;
        let mut trades: Vec<Moment> = Vec::new();
        for (leg, order) in self.orders.iter().enumerate() {
            trades.extend(order.close.then(|| desk.leg(leg).exit.end()));
            trades.extend(order.open.map(|_| desk.leg(leg).fill.end()));
        }
        let moves_cash = desk.cash_rules(self.plan.carried, self.is_roll_day).next().is_some();
        trades.extend((moves_cash || desk.previous.is_none()).then(|| self.cash_moment()));
        let mut steps: Vec<Planned> = trades.iter().map(|at| ((desk.when(*at), StepKind::Trade), *at)).collect();
        for (leg, held) in self.book.held() {
            if held.contract.expiry.date > desk.date || self.orders.get(leg).is_some_and(|order| order.close) {
                continue;
            }
            steps.push(if desk.settles_at_open(held.contract) {
                let mark = desk.conventions.settlement_mark.as_ref().map_or(Time::OPEN.into(), |mark| mark.value);
                // Settlement comes before every trade, whenever the others are said to be marked.
                let at = trades.iter().copied().fold(mark, Moment::min);
                ((desk.when(at), StepKind::MorningSettlement), at)
            } else {
                ((Moment::Close, StepKind::ClosingSettlement), Moment::Close)
            });
        }
        steps.sort_unstable();
        steps.dedup_by_key(|(place, _)| *place);
        steps
    }

    /// Prices the underlying, if the strategy holds it.
    pub(super) fn mark_underlying(&mut self, price: impl FnOnce(Span) -> Result<Decimal, Error>) -> Result<(), Error> {
        if let Some(holding) = &self.desk.rules.holding {
            self.book.unit_price = Some(price(holding.span)?);
        }
        Ok(())
    }

    /// Prices the held options of the legs that `is_marked` picks.
    pub(super) fn mark_options(&mut self, at: Moment, is_marked: impl Fn(usize) -> bool) -> Result<(), Error> {
        for (leg, held) in self.book.positions.iter_mut().enumerate() {
            if let Some(held) = held.as_mut().filter(|_| is_marked(leg)) {
                held.price = self.plan.mark(leg, held.contract, at, self.desk.rules.legs[leg].span)?;
            }
        }
        Ok(())
    }

    fn finish(mut self, level: Decimal) -> Result<(Book, Day), Error> {
        let (desk, rules) = (self.desk, self.desk.rules);
        if desk.audit {
            self.record_fits();
        }
        // Taken before the audit's own look-ups, which are no part of the level.
        let pricers = desk.previous.iter().map(|(_, pricer)| pricer).chain([&desk.pricer]);
        let mut warnings: Vec<Diagnostic> = pricers.flat_map(|pricer| pricer.take_warnings()).collect();
        let spot = desk.audit.then(|| desk.pricer.spot(desk.horizon).ok()).flatten().map(|spot| spot.value);
        let delta = spot.and_then(|spot| desk.trying(|| self.delta(spot)).ok()).filter(|delta| delta.is_finite());
        let (daily_return, segments, attribution) = self.chain.finish()?;
        let audit = if desk.audit {
            let before = daily_return.map(|_| self.plan.carried.holdings(rules)).transpose()?;
            Some(Box::new(Audit { before, after: self.book.holdings(rules)?, segments, attribution, spot, delta }))
        } else {
            None
        };
        let mut journal = desk.journal.take();
        warnings.append(&mut journal.warnings);
        let day = Day {
            date: desk.date,
            at: desk.horizon,
            level: daily_return.map_or(Ok(level), |daily_return| level.times(Decimal::ONE.plus(daily_return)?))?,
            daily_return,
            rolled: self.is_roll_day,
            trades: journal.trades,
            events: journal.events,
            prices: journal.prices,
            warnings,
            audit,
        };
        Ok((self.book, day))
    }

    fn record_fits(&self) {
        let valuations = (0..self.desk.rules.legs.len()).map(|leg| &self.desk.leg(leg).valuation);
        let mut by_sabr = valuations.filter(|valuation| matches!(valuation.value, Valuation::Sabr { .. }));
        if let Some(valuation) = by_sabr.next() {
            for fit in self.desk.pricer.fits() {
                self.desk.record(valuation.span, || EventKind::Fit { fit });
            }
        }
    }

    /// The portfolio's exposure to the underlying, as a share of its value.
    fn delta(&mut self, spot: Decimal) -> Result<f64, Error> {
        let rules = self.desk.rules;
        let mut units = rules.units();
        for (leg, held) in self.book.held() {
            let delta = self.plan.delta(leg, held.contract, self.desk.horizon, rules.legs[leg].span)?;
            units = units.plus(held.quantity.times(if held.contract.option_type == OptionType::Call {
                delta
            } else {
                -delta
            })?)?;
        }
        Ok(if units.is_zero() { 0.0 } else { to_f64(units.times(spot)?.over(self.book.value(rules)?)?) })
    }
}

/// Whether a roll that is certain today has a trade after the horizon.
fn has_trade_to_come(desk: &Desk<'_>) -> bool {
    (0..desk.rules.legs.len()).map(|leg| desk.leg(leg)).any(|rules| {
        let is_certain = |roll: &Roll| {
            roll.when.is_none() && (desk.previous.is_none() || desk.timetable.fires(roll.schedule, desk.date))
        };
        rules.rolls.iter().any(is_certain) && desk.when(rules.fill.end()) > desk.horizon
    })
}
