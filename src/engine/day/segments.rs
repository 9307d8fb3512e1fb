//! A day's return as the product of its segments.

use rust_decimal::Decimal;

use crate::{
    diagnostic::Error,
    engine::{
        portfolio::{IDLE_CASH, Portfolio},
        today::Today,
    },
    instrument::Instrument,
    math::arithmetic::Checked,
    record::{Attribution, Contribution, Item, Line, Segment, Step},
};

/// A return keeps this many decimals, which leaves room to sum its parts without rounding.
const RETURN_DECIMALS: u32 = 24;

pub(super) struct Segments<'a> {
    today: &'a Today<'a>,
    audit: bool,
    /// The segment under way. There is none while nothing is held.
    current: Option<Start>,
    /// The product of the segments so far.
    pub(super) growth: Decimal,
    pub(super) dividends: Decimal,
    pub(super) costs: Decimal,
    /// What the holdings were worth as the last segment ended, unless its dividends or costs may have changed them since.
    pub(super) end_value: Option<Decimal>,
    done: Vec<Segment>,
    attribution: Attribution,
}

struct Start {
    step: Step,
    value: Decimal,
    /// Kept for the audit trail only.
    portfolio: Option<Portfolio>,
}

impl<'a> Segments<'a> {
    pub(super) fn new(today: &'a Today<'a>, audit: bool) -> Segments<'a> {
        let legs =
            today.rules.sources_of_return().map(|name| Contribution { leg: name.clone(), amount: Decimal::ZERO });
        let legs = if audit { legs.collect() } else { Vec::new() };
        Segments {
            today,
            audit,
            current: None,
            growth: Decimal::ONE,
            dividends: Decimal::ZERO,
            costs: Decimal::ZERO,
            end_value: None,
            done: Vec::new(),
            attribution: Attribution { legs, ..Attribution::default() },
        }
    }

    /// Starts a segment with these holdings at their prices. `value` is their sum, if that is known.
    pub(super) fn begin(&mut self, step: Step, portfolio: &Portfolio, value: Option<Decimal>) -> Result<(), Error> {
        if !portfolio.holds_nothing() {
            let value = self.today.solvent(value.map_or_else(|| portfolio.value(), Ok)?, step)?;
            self.current = Some(Start { step, value, portfolio: self.audit.then(|| portfolio.clone()) });
        }
        Ok(())
    }

    /// Ends the segment at the same holdings' new prices, with the dividends and costs since it began. Gives both.
    pub(super) fn end(&mut self, step: Step, portfolio: &Portfolio) -> Result<(Decimal, Decimal), Error> {
        self.end_value = None;
        let Some(start) = self.current.take() else { return Ok((Decimal::ZERO, Decimal::ZERO)) };
        let (dividends, costs) = (std::mem::take(&mut self.dividends), std::mem::take(&mut self.costs));
        let end_value = self.today.solvent(portfolio.value()?, step)?;
        let gross_return = self.today.solvent(end_value.plus(dividends)?.minus(costs)?, step)?.over(start.value)?;
        if let Some(before) = start.portfolio.filter(|_| self.today.has_return()) {
            let all = |amount: Decimal| portfolio.in_all(amount);
            let (start_value, end_value) = (all(start.value)?, all(end_value)?);
            let (from, dividends, costs, weight) =
                (start.step, all(dividends)?, all(costs)?, self.growth.over(start_value)?);
            let lines = self.attribute(&*before.whole()?, &*portfolio.whole()?, weight)?;
            self.attribution.dividends = self.attribution.dividends.plus(dividends.times(weight)?)?;
            self.attribution.costs = self.attribution.costs.minus(costs.times(weight)?)?;
            self.done.push(Segment { from, to: step, lines, start_value, end_value, dividends, costs, gross_return });
        }
        self.growth = self.growth.times(gross_return)?;
        let is_final = self.today.rules.collateral.premium_to.is_none() || (costs.is_zero() && dividends.is_zero());
        self.end_value = (is_final && !self.today.holds_copies()).then_some(end_value);
        Ok((dividends, costs))
    }

    /// Gives each holding its gain over a segment, times `weight`: the day's growth so far over the segment's capital.
    fn attribute(&mut self, before: &Portfolio, after: &Portfolio, weight: Decimal) -> Result<Vec<Line>, Error> {
        let (rules, parts, mut lines) = (self.today.rules, &mut self.attribution, Vec::new());
        let mut add = |part: &mut Decimal, item: Item, quantity: Decimal, start_price: Decimal, end_price: Decimal| {
            *part = part.plus(end_price.minus(start_price)?.times(quantity)?.times(weight)?)?;
            lines.push(Line { item, quantity, start_price, end_price });
            Ok::<(), Error>(())
        };
        for (account, (start, end)) in
            rules.collateral.accounts.iter().zip(before.cash.accounts.iter().zip(&after.cash.accounts))
        {
            let item = Item::Account { account: account.name.clone() };
            add(&mut parts.interest, item, Decimal::ONE, start.balance, end.balance)?;
        }
        if !before.cash.idle.is_zero() {
            let item = Item::Account { account: IDLE_CASH.into() };
            add(&mut parts.interest, item, Decimal::ONE, before.cash.idle, after.cash.idle)?;
        }
        for (start, end) in before.lots().iter().zip(after.lots()) {
            let (part, item) = match (start.option(), start.instrument) {
                (Some((leg, contract)), _) => {
                    (&mut parts.legs[leg].amount, Item::Option { leg: rules.legs[leg].name.clone(), contract })
                }
                (None, Instrument::Part(index)) => {
                    let place =
                        rules.legs.len() + rules.traded[..index].iter().filter(|it| !it.is_of_underlying()).count();
                    (&mut parts.legs[place].amount, Item::Part { holding: rules.traded[index].name.clone() })
                }
                (None, _) => (&mut parts.underlying, Item::Underlying),
            };
            add(part, item, start.quantity, start.price, end.price)?;
        }
        Ok(lines)
    }

    /// The day's return, if it has one, with its segments and its parts.
    pub(super) fn finish(mut self) -> Result<(Option<Decimal>, Vec<Segment>, Attribution), Error> {
        let daily_return = self.growth.minus(Decimal::ONE)?.round_dp(RETURN_DECIMALS);
        let daily_return = self.today.has_return().then_some(daily_return);
        if self.audit {
            self.attribution.round_to(daily_return.unwrap_or_default(), RETURN_DECIMALS);
        }
        Ok((daily_return, self.done, self.attribution))
    }
}
