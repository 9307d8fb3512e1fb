//! What a run holds between two steps.

use rust_decimal::Decimal;

use crate::{
    calendar::Date,
    diagnostic::Error,
    instrument::Contract,
    math::{RateConvention, arithmetic::Checked},
    record::{Balance, Holdings, Position},
    rules::{Rules, Side},
};

/// How idle cash is listed among the accounts. No account's name has a space.
pub(super) const IDLE_CASH: &str = "idle cash";

/// The holdings with their latest prices.
#[derive(Clone, Debug)]
pub(super) struct Book {
    /// One for each account.
    pub(super) cash: Vec<Cash>,
    /// What an unfunded strategy's legs have brought in since one last opened. It is negative if they cost more.
    pub(super) idle_cash: Decimal,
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
    /// The reset that goes with a run's first roll has not yet had a leg to size it by.
    pub(super) awaits_reset: bool,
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
        let mut cash = vec![Cash::default(); rules.collateral.accounts.len()];
        rules.collateral.resets().for_each(|(account, ..)| cash[account].awaits_reset = true);
        Book {
            cash,
            idle_cash: Decimal::ZERO,
            unit_price: None,
            positions: vec![None; rules.legs.len()],
            closing_value: None,
        }
    }

    /// Each position with its leg's index.
    pub(super) fn held(&self) -> impl Iterator<Item = (usize, &Held)> {
        self.positions.iter().enumerate().filter_map(|(leg, held)| Some((leg, held.as_ref()?)))
    }

    pub(super) fn holds_nothing(&self) -> bool {
        !self.holds_capital() && self.held().next().is_none() && self.idle_cash.is_zero()
    }

    pub(super) fn holds_only_accounts(&self) -> bool {
        self.holds_capital() && self.unit_price.is_none() && self.held().next().is_none()
    }

    /// Whether anything stands behind the options: the underlying, or money in an account.
    pub(super) fn holds_capital(&self) -> bool {
        self.unit_price.is_some() || self.cash.iter().any(|cash| !cash.amount.is_zero())
    }

    pub(super) fn value(&self, rules: &Rules) -> Result<Decimal, Error> {
        let mut value = self.unit_price.map_or(Ok(Decimal::ZERO), |price| price.times(rules.units()))?;
        for cash in &self.cash {
            value = value.plus(cash.amount)?;
        }
        if !self.idle_cash.is_zero() {
            value = value.plus(self.idle_cash)?;
        }
        self.held().try_fold(value, |value, (_, held)| value.plus(held.quantity.times(held.price)?))
    }

    pub(super) fn holdings(&self, rules: &Rules) -> Result<Holdings, Error> {
        let accounts = rules.collateral.accounts.iter().zip(&self.cash);
        let position = |(leg, held): (usize, &Held)| {
            let Held { contract, quantity, opened, fill, price } = *held;
            Position { leg: rules.legs[leg].name.clone(), contract, quantity, opened, fill, price }
        };
        let idle = (!self.idle_cash.is_zero()).then(|| Balance { account: IDLE_CASH.into(), amount: self.idle_cash });
        Ok(Holdings {
            accounts: accounts
                .map(|(account, cash)| Balance { account: account.name.clone(), amount: cash.amount })
                .chain(idle)
                .collect(),
            units: rules.units(),
            unit_price: self.unit_price,
            options: self.held().map(position).collect(),
            value: self.value(rules)?,
        })
    }
}
