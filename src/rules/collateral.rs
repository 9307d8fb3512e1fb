//! Cash accounts, and the rules that move money through them.

use std::sync::Arc;

use super::{expression::Expression, stated::Stated};
use crate::{diagnostic::Span, math::RateConvention};

/// A `usize` here is an index into `accounts`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Collateral {
    pub(crate) accounts: Vec<Account>,
    /// `premium to`. With it the strategy is funded: every option's cash flow passes through the accounts.
    pub(crate) premium_to: Option<Stated<usize>>,
    /// `pay from a, then b`. The last may be overdrawn. If empty, payments come from where the premium goes.
    pub(crate) pay_from: Vec<usize>,
    /// Applied in this order.
    pub(crate) rules: Vec<CashRule>,
}

impl Collateral {
    /// Each reset's account, what it is reset to, and its rule.
    pub(crate) fn resets(&self) -> impl Iterator<Item = (usize, &Expression, &CashRule)> {
        self.rules.iter().filter_map(|rule| match &rule.action {
            CashAction::Reset { account, to, .. } => Some((*account, to, rule)),
            _ => None,
        })
    }

    /// The rules that need to know from the morning whether a leg will open.
    pub(crate) fn roll_day_rules(&self) -> impl Iterator<Item = Span> {
        let accounts =
            self.accounts.iter().filter(|account| account.interest.as_ref().is_some_and(|it| it.skips_roll_days));
        let redirects = self.rules.iter().filter(|rule| {
            matches!(rule.action, CashAction::PremiumTo(_)) && rule.triggers.contains(&Trigger::EveryRoll)
        });
        accounts.map(|account| account.span).chain(redirects.map(|rule| rule.span))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Account {
    pub(crate) name: Arc<str>,
    pub(crate) interest: Option<Interest>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Interest {
    /// An index into the strategy's series.
    pub(crate) series: usize,
    pub(crate) convention: RateConvention,
    /// `except on roll days`
    pub(crate) skips_roll_days: bool,
    /// `fixed on roll days`: a roll day's rate holds until the next.
    pub(crate) fixed_on_roll_days: bool,
}

/// `on TRIGGER or TRIGGER ACTION`
#[derive(Clone, Debug)]
pub(crate) struct CashRule {
    pub(crate) triggers: Vec<Trigger>,
    pub(crate) action: CashAction,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trigger {
    Schedule(usize),
    /// `first roll`
    FirstRoll,
    /// `every roll`: any day on which a leg opens a position.
    EveryRoll,
}

#[derive(Clone, Debug)]
pub(crate) enum CashAction {
    /// Also happens on a run's first roll that gives it a value, whatever its trigger.
    /// One that is emptied holds nothing from the morning's settlement until then.
    Reset { account: usize, to: Expression, is_emptied: bool },
    /// The whole balance.
    Move { from: usize, to: usize },
    /// For that day only.
    PremiumTo(usize),
}
