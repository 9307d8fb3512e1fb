//! What a run holds between two steps.

use rust_decimal::Decimal;

use super::arithmetic::Checked;
use crate::{
    Balance, Contract, Date, Error, Holdings, Position,
    pricing::RateConvention,
    rules::{Rules, Side},
};

/// The holdings with their latest prices.
#[derive(Clone, Debug)]
pub(super) struct Book {
    /// One for each account.
    pub(super) cash: Vec<Cash>,
    /// The underlying's latest price, once it is held.
    pub(super) unit_price: Option<Decimal>,
    /// One for each leg.
    pub(super) positions: Vec<Option<Held>>,
    /// The value, if a finished day has left it. A day under way never has one.
    pub(super) closing_value: Option<Decimal>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cash {
    pub(super) amount: Decimal,
    /// The last roll day's rate, for an account that fixes it.
    pub(super) fixed_rate: Option<(Decimal, RateConvention)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Held {
    pub(super) contract: Contract,
    /// Negative if short.
    pub(super) quantity: Decimal,
    pub(super) opened: Date,
    pub(super) fill: Decimal,
    pub(super) price: Decimal,
}

impl Side {
    /// A number of options as a position: negative if short.
    pub(super) fn signed(self, quantity: Decimal) -> Decimal {
        if self == Side::Sell { -quantity } else { quantity }
    }
}

impl Rules {
    pub(super) fn units(&self) -> Decimal {
        self.holding.as_ref().map_or(Decimal::ZERO, |holding| holding.units)
    }
}

impl Book {
    pub(super) fn empty(rules: &Rules) -> Book {
        let cash = vec![Cash::default(); rules.collateral.accounts.len()];
        Book { cash, unit_price: None, positions: vec![None; rules.legs.len()], closing_value: None }
    }

    /// Each position with its leg's index.
    pub(super) fn held(&self) -> impl Iterator<Item = (usize, &Held)> {
        self.positions.iter().enumerate().filter_map(|(leg, held)| Some((leg, held.as_ref()?)))
    }

    pub(super) fn holds_nothing(&self) -> bool {
        self.unit_price.is_none() && self.held().next().is_none() && self.cash.iter().all(|cash| cash.amount.is_zero())
    }

    pub(super) fn value(&self, rules: &Rules) -> Result<Decimal, Error> {
        let mut value = self.unit_price.map_or(Ok(Decimal::ZERO), |price| price.times(rules.units()))?;
        for cash in &self.cash {
            value = value.plus(cash.amount)?;
        }
        self.held().try_fold(value, |value, (_, held)| value.plus(held.quantity.times(held.price)?))
    }

    pub(super) fn holdings(&self, rules: &Rules) -> Result<Holdings, Error> {
        let accounts = rules.collateral.accounts.iter().zip(&self.cash);
        let position = |(leg, held): (usize, &Held)| {
            let Held { contract, quantity, opened, fill, price } = *held;
            Position { leg: rules.legs[leg].name.clone(), contract, quantity, opened, fill, price }
        };
        Ok(Holdings {
            accounts: accounts
                .map(|(account, cash)| Balance { account: account.name.clone(), amount: cash.amount })
                .collect(),
            units: rules.units(),
            unit_price: self.unit_price,
            options: self.held().map(position).collect(),
            value: self.value(rules)?,
        })
    }
}
