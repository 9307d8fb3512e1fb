//! A day's return as the product of its segments.

use rust_decimal::Decimal;

use super::{
    book::{Book, IDLE_CASH},
    desk::Desk,
};
use crate::{
    diagnostic::Error,
    math::arithmetic::Checked,
    record::{Attribution, Contribution, Item, Line, Segment, Step},
};

/// A return keeps this many decimals, which leaves room to sum its parts without rounding.
const RETURN_DECIMALS: u32 = 24;

pub(super) struct Chain<'a> {
    desk: &'a Desk<'a>,
    /// The segment under way. There is none while nothing is held.
    current: Option<Start>,
    /// The product of the segments so far.
    growth: Decimal,
    pub(super) dividends: Decimal,
    pub(super) costs: Decimal,
    /// What the holdings were worth as the last segment ended, unless its dividends or costs may have changed them since.
    pub(super) end_value: Option<Decimal>,
    segments: Vec<Segment>,
    attribution: Attribution,
}

struct Start {
    step: Step,
    value: Decimal,
    /// Kept for the audit trail only.
    book: Option<Book>,
}

impl<'a> Chain<'a> {
    pub(super) fn new(desk: &'a Desk<'a>) -> Chain<'a> {
        let legs = desk.rules.legs.iter().filter(|_| desk.audit);
        let legs = legs.map(|leg| Contribution { leg: leg.name.clone(), amount: Decimal::ZERO }).collect();
        Chain {
            desk,
            current: None,
            growth: Decimal::ONE,
            dividends: Decimal::ZERO,
            costs: Decimal::ZERO,
            end_value: None,
            segments: Vec::new(),
            attribution: Attribution { legs, ..Attribution::default() },
        }
    }

    /// Starts a segment with these holdings at their prices.
    pub(super) fn begin(&mut self, step: Step, book: &Book) -> Result<(), Error> {
        if !book.holds_nothing() {
            let value = self.desk.solvent(book.closing_value.map_or_else(|| book.value(self.desk.rules), Ok)?, step)?;
            self.current = Some(Start { step, value, book: self.desk.audit.then(|| book.clone()) });
        }
        Ok(())
    }

    /// Ends the segment at the same holdings' new prices, with the dividends and costs since it began. Gives both.
    pub(super) fn end(&mut self, step: Step, book: &Book) -> Result<(Decimal, Decimal), Error> {
        self.end_value = None;
        let Some(start) = self.current.take() else { return Ok((Decimal::ZERO, Decimal::ZERO)) };
        let (dividends, costs) = (std::mem::take(&mut self.dividends), std::mem::take(&mut self.costs));
        let end_value = self.desk.solvent(book.value(self.desk.rules)?, step)?;
        let gross_return = self.desk.solvent(end_value.plus(dividends)?.minus(costs)?, step)?.over(start.value)?;
        // A run's first day has no return: its close is the starting point.
        if let Some(before) = start.book.filter(|_| self.desk.previous.is_some()) {
            let weight = self.growth.over(start.value)?;
            let lines = self.attribute(&before, book, weight)?;
            self.attribution.dividends = self.attribution.dividends.plus(dividends.times(weight)?)?;
            self.attribution.costs = self.attribution.costs.minus(costs.times(weight)?)?;
            let (from, start_value) = (start.step, start.value);
            self.segments.push(Segment {
                from,
                to: step,
                lines,
                start_value,
                end_value,
                dividends,
                costs,
                gross_return,
            });
        }
        self.growth = self.growth.times(gross_return)?;
        let is_final = self.desk.rules.collateral.premium_to.is_none() || (costs.is_zero() && dividends.is_zero());
        self.end_value = is_final.then_some(end_value);
        Ok((dividends, costs))
    }

    /// Gives each holding its gain over a segment, times `weight`: the day's growth so far over the segment's capital.
    fn attribute(&mut self, before: &Book, after: &Book, weight: Decimal) -> Result<Vec<Line>, Error> {
        let (rules, parts, mut lines) = (self.desk.rules, &mut self.attribution, Vec::new());
        let mut add = |part: &mut Decimal, item: Item, quantity: Decimal, start_price: Decimal, end_price: Decimal| {
            *part = part.plus(end_price.minus(start_price)?.times(quantity)?.times(weight)?)?;
            lines.push(Line { item, quantity, start_price, end_price });
            Ok::<(), Error>(())
        };
        for (account, (start, end)) in rules.collateral.accounts.iter().zip(before.cash.iter().zip(&after.cash)) {
            let item = Item::Account { account: account.name.clone() };
            add(&mut parts.interest, item, Decimal::ONE, start.amount, end.amount)?;
        }
        if !before.idle_cash.is_zero() {
            let item = Item::Account { account: IDLE_CASH.into() };
            add(&mut parts.interest, item, Decimal::ONE, before.idle_cash, after.idle_cash)?;
        }
        if let Some((start, end)) = before.unit_price.zip(after.unit_price) {
            add(&mut parts.underlying, Item::Underlying, rules.units(), start, end)?;
        }
        for ((leg, start), (_, end)) in before.held().zip(after.held()) {
            let item = Item::Option { leg: rules.legs[leg].name.clone(), contract: start.contract };
            add(&mut parts.legs[leg].amount, item, start.quantity, start.price, end.price)?;
        }
        Ok(lines)
    }

    /// The day's return, none on a run's first day, with its segments and its parts.
    pub(super) fn finish(mut self) -> Result<(Option<Decimal>, Vec<Segment>, Attribution), Error> {
        let daily_return = self.growth.minus(Decimal::ONE)?.round_dp(RETURN_DECIMALS);
        let daily_return = self.desk.previous.as_ref().map(|_| daily_return);
        if self.desk.audit {
            self.attribution.round_to(daily_return.unwrap_or_default(), RETURN_DECIMALS);
        }
        Ok((daily_return, self.segments, self.attribution))
    }
}
