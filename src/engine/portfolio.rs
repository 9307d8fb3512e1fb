//! What a run holds: cash, lots, and the positions that they belong to.

use std::borrow::Cow;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::{
    calendar::{Date, Moment},
    diagnostic::Error,
    instrument::{Contract, Instrument},
    math::{RateConvention, arithmetic::Checked, to_f64},
    record::{Balance, Holdings, Part, Position},
    rules::{Asset, Rules},
};

/// How idle cash is listed among the accounts. No account's name has a space.
pub(crate) const IDLE_CASH: &str = "idle cash";

#[derive(Clone, Debug)]
pub(crate) struct Portfolio {
    pub(crate) cash: Cash,
    /// The underlying first, then the strategies and series, then by leg and position. Sums round, so their order is fixed.
    lots: Vec<Lot>,
    /// In the order opened. A leg outside a `position` block needs no more than its lot.
    positions: Vec<OpenPosition>,
    /// The last one opened.
    last_position: PositionId,
    /// How many times over a run with capital holds all this. It is 1 for any other.
    pub(crate) copies: Decimal,
}

#[derive(Clone, Debug)]
pub(crate) struct Cash {
    /// One for each of the rules' accounts.
    pub(crate) accounts: Vec<AccountState>,
    /// What an unfunded strategy's legs have brought in since one last opened. It is negative if they cost more.
    pub(crate) idle: Decimal,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct AccountState {
    pub(crate) balance: Decimal,
    /// The last roll day's rate, for an account that fixes it.
    pub(crate) fixed_rate: Option<(Decimal, RateConvention)>,
    /// The reset that goes with a run's first roll has not yet had a leg to size it by.
    pub(crate) awaits_reset: bool,
}

/// Names the lots that one opening created. A run counts its openings from 1, and what `hold` holds is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct PositionId(pub(crate) u64);

/// A quantity of an instrument, with its fill and its latest price.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lot {
    pub(crate) position: PositionId,
    /// The leg that opened it; none for what `hold` did.
    pub(crate) leg: Option<usize>,
    pub(crate) instrument: Instrument,
    /// Negative if short.
    pub(crate) quantity: Decimal,
    pub(crate) opened: Date,
    pub(crate) fill: Decimal,
    pub(crate) price: Decimal,
}

/// What one opening of a `position` block knows, beyond the lots that it still holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OpenPosition {
    pub(crate) id: PositionId,
    /// Its index among the rules' positions.
    pub(crate) kind: usize,
    pub(crate) opened: Date,
    /// It matters only on that day.
    pub(crate) opened_at: Moment,
    /// The first among its legs as it opened.
    pub(crate) expiry: Date,
    pub(crate) premium: Decimal,
    /// The profit of its legs that have closed or settled.
    pub(crate) realised: Decimal,
    pub(crate) best_profit: Decimal,
}

impl Lot {
    #[inline]
    pub(crate) fn profit_at(&self, price: Decimal) -> Result<Decimal, Error> {
        self.quantity.times(price.minus(self.fill)?)
    }

    /// Its position's number, if it is of a `position` block.
    pub(crate) fn number(&self, rules: &Rules) -> Option<u64> {
        rules.legs[self.leg?].position.map(|_| self.position.0)
    }

    /// Its leg and its contract, if it is of an option.
    #[inline]
    pub(crate) fn option(&self) -> Option<(usize, Contract)> {
        match self.instrument {
            Instrument::Option(contract) => Some((self.leg?, contract)),
            Instrument::Underlying | Instrument::Part(_) => None,
        }
    }

    /// What tells a lot of options from every other.
    pub(crate) fn key(&self) -> (Option<usize>, PositionId) {
        (self.leg, self.position)
    }
}

impl Portfolio {
    /// Each strategy that is held, by its place among the rules' parts, with its share of the whole.
    pub(crate) fn shares_of_strategies<'a>(&'a self, rules: &'a Rules) -> impl Iterator<Item = (usize, f64)> + 'a {
        self.held().filter_map(|lot| {
            let Instrument::Part(index) = lot.instrument else { return None };
            let Asset::Strategy(part) = rules.traded[index].asset else { return None };
            Some((part, to_f64(lot.quantity.checked_mul(lot.price)?.checked_div(self.value().ok()?)?)))
        })
    }

    pub(crate) fn empty(rules: &Rules) -> Portfolio {
        let mut accounts = vec![AccountState::default(); rules.collateral.accounts.len()];
        rules.collateral.resets().for_each(|(account, ..)| accounts[account].awaits_reset = true);
        Portfolio::new(Cash { accounts, idle: Decimal::ZERO }, Vec::new(), Vec::new(), PositionId::default())
    }

    pub(crate) fn new(
        cash: Cash,
        mut lots: Vec<Lot>,
        mut positions: Vec<OpenPosition>,
        last_position: PositionId,
    ) -> Portfolio {
        lots.sort_by_key(Lot::key);
        positions.sort_by_key(|position| position.id);
        Portfolio { cash, lots, positions, last_position, copies: Decimal::ONE }
    }

    pub(crate) fn lots(&self) -> &[Lot] {
        &self.lots
    }

    /// For their prices to be changed.
    pub(crate) fn lots_mut(&mut self) -> &mut [Lot] {
        &mut self.lots
    }

    /// Each lot of options with its leg and its contract.
    pub(crate) fn options(&self) -> impl Iterator<Item = (&Lot, usize, Contract)> {
        self.lots.iter().filter_map(|lot| lot.option().map(|(leg, contract)| (lot, leg, contract)))
    }

    /// A leg's lot and its contract, if it has one.
    pub(crate) fn of_leg(&self, leg: usize) -> Option<(Lot, Contract)> {
        self.options().find(|(_, other, _)| *other == leg).map(|(lot, _, contract)| (*lot, contract))
    }

    pub(crate) fn positions(&self) -> &[OpenPosition] {
        &self.positions
    }

    pub(crate) fn position(&self, id: PositionId) -> Option<&OpenPosition> {
        self.positions.get(self.positions.binary_search_by_key(&id, |position| position.id).ok()?)
    }

    fn position_mut(&mut self, id: PositionId) -> Option<&mut OpenPosition> {
        let index = self.positions.binary_search_by_key(&id, |position| position.id).ok()?;
        self.positions.get_mut(index)
    }

    /// What one position still holds in a leg.
    #[inline]
    pub(crate) fn lot(&self, leg: usize, position: PositionId) -> Option<(&Lot, Contract)> {
        let is_before = |lot: &Lot| lot.leg.is_none_or(|own| own < leg || (own == leg && lot.position < position));
        // With one position open, as is usual, a leg's lot is at the leg's own place.
        let is_it = |lot: &&Lot| lot.leg == Some(leg) && lot.position == position;
        let lot = self
            .lots
            .get(leg)
            .filter(is_it)
            .or_else(|| self.lots.get(self.lots.partition_point(is_before)).filter(is_it))?;
        Some((lot, lot.option()?.1))
    }

    /// What one position still holds, each lot with its leg and its contract.
    pub(crate) fn lots_of(
        &self,
        position: &OpenPosition,
        rules: &Rules,
    ) -> impl Iterator<Item = (&Lot, usize, Contract)> {
        let legs = rules.positions[position.kind].legs.iter();
        legs.filter_map(|leg| self.lot(*leg, position.id).map(|(lot, contract)| (lot, *leg, contract)))
    }

    /// Keeps a position's profit if it is its best yet.
    pub(crate) fn note_profit(&mut self, id: PositionId, profit: Decimal) {
        if let Some(position) = self.position_mut(id) {
            position.best_profit = position.best_profit.max(profit);
        }
    }

    fn underlying(&self) -> Option<&Lot> {
        self.lots.first().filter(|lot| lot.instrument == Instrument::Underlying)
    }

    pub(crate) fn units(&self) -> Decimal {
        self.underlying().map_or(Decimal::ZERO, |lot| lot.quantity)
    }

    pub(crate) fn last_position(&self) -> PositionId {
        self.last_position
    }

    /// The number of the next opening.
    pub(crate) fn next_position(&mut self) -> PositionId {
        self.last_position.0 = self.last_position.0.saturating_add(1);
        self.last_position
    }

    /// Starts one opening of a `position` block, for its lots to be added to.
    pub(crate) fn open_position(
        &mut self,
        kind: usize,
        (opened, opened_at): (Date, Moment),
        expiry: Date,
    ) -> PositionId {
        let (id, [premium, realised, best_profit]) = (self.next_position(), [Decimal::ZERO; 3]);
        self.positions.push(OpenPosition { id, kind, opened, opened_at, expiry, premium, realised, best_profit });
        id
    }

    pub(crate) fn add(&mut self, lot: Lot) -> Result<(), Error> {
        if let Some(position) = self.position_mut(lot.position) {
            position.premium = position.premium.minus(lot.quantity.times(lot.fill)?)?;
        }
        self.lots.insert(self.lots.partition_point(|other| other.key() < lot.key()), lot);
        Ok(())
    }

    /// Lets go of a lot at this price, and of its position with its last lot.
    pub(crate) fn remove(&mut self, lot: &Lot, price: Decimal, rules: &Rules) -> Result<(), Error> {
        if let Ok(index) = self.lots.binary_search_by_key(&lot.key(), Lot::key) {
            self.lots.remove(index);
        }
        let Some(position) = self.position_mut(lot.position) else { return Ok(()) };
        position.realised = position.realised.plus(lot.profit_at(price)?)?;
        let position = *position;
        if self.lots_of(&position, rules).next().is_none() {
            self.positions.retain(|other| other.id != position.id);
        }
        Ok(())
    }

    /// How many are held of the underlying, of a strategy or of a series.
    pub(crate) fn quantity_of(&self, instrument: Instrument) -> Decimal {
        self.held().find(|lot| lot.instrument == instrument).map_or(Decimal::ZERO, |lot| lot.quantity)
    }

    /// The lots that are not of options.
    pub(crate) fn held(&self) -> impl Iterator<Item = &Lot> {
        self.lots.iter().take_while(|lot| lot.leg.is_none())
    }

    /// Holds so many of the underlying, of a strategy or of a series, at this price.
    pub(crate) fn hold(&mut self, instrument: Instrument, quantity: Decimal, opened: Date, price: Decimal) {
        let rank = |instrument: Instrument| if let Instrument::Part(index) = instrument { Some(index) } else { None };
        let place = self.held().take_while(|lot| rank(lot.instrument) < rank(instrument)).count();
        match self.lots.get_mut(place).filter(|lot| lot.instrument == instrument) {
            Some(_) if quantity.is_zero() => _ = self.lots.remove(place),
            Some(lot) => (lot.quantity, lot.price) = (quantity, price),
            None if quantity.is_zero() => {}
            None => {
                let (position, leg) = (PositionId::default(), None);
                self.lots.insert(place, Lot { position, leg, instrument, quantity, opened, fill: price, price });
            }
        }
    }

    /// As it stands once each share has become so many. `keeps_units` then scales it all back to the quantities it had.
    pub(crate) fn after_split(&self, ratio: Decimal, keeps_units: bool) -> Result<Portfolio, Error> {
        let mut after = self.clone();
        for lot in &mut after.lots {
            match &mut lot.instrument {
                Instrument::Part(_) => continue,
                Instrument::Option(contract) => *contract = contract.after_split(ratio),
                Instrument::Underlying => {}
            }
            (lot.fill, lot.price) = (lot.fill.over(ratio)?, lot.price.over(ratio)?);
            lot.quantity = if keeps_units { lot.quantity } else { lot.quantity.times(ratio)? };
        }
        let balances = after.cash.accounts.iter_mut().map(|it| &mut it.balance).chain([&mut after.cash.idle]);
        let of_positions =
            after.positions.iter_mut().flat_map(|it| [&mut it.premium, &mut it.realised, &mut it.best_profit]);
        for amount in balances.chain(of_positions).filter(|_| keeps_units) {
            *amount = amount.over(ratio)?;
        }
        Ok(after)
    }

    /// An amount of one copy, for them all.
    pub(crate) fn in_all(&self, amount: Decimal) -> Result<Decimal, Error> {
        // A whole number of contracts that was divided among the copies comes back whole.
        if self.copies == Decimal::ONE { Ok(amount) } else { Ok(amount.times(self.copies)?.round_dp(18).normalize()) }
    }

    /// The cash and the lots of all the copies together, for the record.
    pub(crate) fn whole(&self) -> Result<Cow<'_, Portfolio>, Error> {
        if self.copies == Decimal::ONE {
            return Ok(Cow::Borrowed(self));
        }
        let mut whole = Portfolio { copies: Decimal::ONE, ..self.clone() };
        let balances = whole.cash.accounts.iter_mut().map(|it| &mut it.balance).chain([&mut whole.cash.idle]);
        for amount in balances.chain(whole.lots.iter_mut().map(|lot| &mut lot.quantity)) {
            *amount = self.in_all(*amount)?;
        }
        Ok(Cow::Owned(whole))
    }

    #[inline]
    pub(crate) fn holds_nothing(&self) -> bool {
        self.lots.is_empty() && !self.holds_capital() && self.cash.idle.is_zero()
    }

    pub(crate) fn holds_only_accounts(&self) -> bool {
        self.lots.is_empty() && self.holds_capital()
    }

    /// Whether anything stands behind the options: another holding, or money in an account.
    pub(crate) fn holds_capital(&self) -> bool {
        self.held().next().is_some() || self.cash.accounts.iter().any(|account| !account.balance.is_zero())
    }

    pub(crate) fn value(&self) -> Result<Decimal, Error> {
        let mut value = self.underlying().map_or(Ok(Decimal::ZERO), |lot| lot.price.times(lot.quantity))?;
        for account in &self.cash.accounts {
            value = value.plus(account.balance)?;
        }
        if !self.cash.idle.is_zero() {
            value = value.plus(self.cash.idle)?;
        }
        let mut others = self.lots.iter().filter(|lot| lot.instrument != Instrument::Underlying);
        others.try_fold(value, |value, lot| value.plus(lot.quantity.times(lot.price)?))
    }

    /// As the audit trail shows it.
    pub(crate) fn holdings(&self, rules: &Rules) -> Result<Holdings, Error> {
        let accounts = rules.collateral.accounts.iter().zip(&self.cash.accounts);
        let accounts = accounts.map(|(rule, state)| Balance { account: rule.name.clone(), amount: state.balance });
        let idle = (!self.cash.idle.is_zero()).then(|| Balance { account: IDLE_CASH.into(), amount: self.cash.idle });
        let option =
            |(lot @ &Lot { quantity, opened, fill, price, .. }, leg, contract): (&Lot, usize, Contract)| Position {
                leg: rules.legs[leg].name.clone(),
                contract,
                quantity,
                opened,
                fill,
                price,
                position: lot.number(rules),
            };
        let part = |&Lot { instrument, quantity, price, .. }: &Lot| match instrument {
            Instrument::Part(index) => Some(Part { holding: rules.traded[index].name.clone(), quantity, price }),
            _ => None,
        };
        Ok(Holdings {
            parts: self.held().filter_map(part).collect(),
            accounts: accounts.chain(idle).collect(),
            units: self.units(),
            unit_price: self.underlying().map(|lot| lot.price),
            options: self.options().map(option).collect(),
            value: self.value()?,
        })
    }
}
