//! Accounts, and the rules that move money through them.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::{
    checker::Checker,
    each::each,
    names::{Meaning, Namespace},
    symbol::SymbolKind,
    typed::Context,
};
use crate::{
    diagnostic::{Code, Span, wording::excerpt},
    language::syntax::tree::{self, Action, Name},
    math::RateConvention,
    rules::{Account, CashAction, CashRule, Collateral, Gauge, Interest, Operation, Stated, Trigger, Unit},
};

/// No bill runs for more than a year.
const LONGEST_BILL_DAYS: i32 = 366;

impl<'a> Checker<'a> {
    /// The block in force, and whether all of it could be checked.
    pub(super) fn collateral(&mut self) -> (Collateral, bool) {
        let is_read = !self.files.may_be_unread("collateral") && !self.files.may_be_unread("premium");
        let blocks =
            self.files.contents().rfind(|file| !file.collateral.is_empty()).map_or(&[][..], |file| &file.collateral);
        if let [first, second, ..] = blocks {
            let fault = self.report.error(Code::Duplicate, second.span, "the file has two `collateral` blocks");
            fault.label(first.span, "the first").help("join them into one");
        }
        let Some(block) = blocks.first() else { return (Collateral::default(), is_read) };

        let mut collateral = Collateral::default();
        for account in &block.accounts {
            let meaning = Meaning::Account(collateral.accounts.len());
            let interest = account.interest.as_ref().and_then(|interest| self.interest(interest));
            if self
                .names
                .declare(Namespace::Account, &account.name, SymbolKind::Account, meaning, &mut self.report)
                .is_some()
            {
                collateral.accounts.push(Account {
                    name: Arc::clone(&account.name.text),
                    interest,
                    span: account.span,
                });
            }
        }
        let (premium_to, pay_from) =
            (self.once(&block.premium_to, "`premium to`"), self.once(&block.pay_from, "`pay from`"));
        collateral.premium_to =
            premium_to.and_then(|it| Some(Stated { value: self.account(&it.value)?, span: it.span }));
        collateral.pay_from = pay_from.and_then(|names| self.payers(&names.value)).unwrap_or_default();
        for rule in &block.rules {
            let triggers = each(&rule.triggers, |trigger| self.trigger(trigger));
            for Stated { value, span } in &rule.actions {
                let checked = self.action(value, *span).zip(triggers.clone());
                collateral.rules.extend(checked.map(|(action, triggers)| CashRule { triggers, action, span: *span }));
            }
        }

        let is_read = is_read && !block.damaged && blocks.len() == 1;
        if premium_to.is_none() && is_read {
            let redirects = collateral.rules.iter().filter(|rule| matches!(rule.action, CashAction::PremiumTo(_)));
            for span in pay_from.map(|stated| stated.span).into_iter().chain(redirects.map(|rule| rule.span)) {
                let account = collateral.accounts.first().map_or("bills".into(), |account| excerpt(&account.name));
                let fault =
                    self.report.error(Code::NotFunded, span, "premium and payments do not pass through the accounts");
                fault.help(format!("add `premium to {account}` to `collateral`, outside any `on`"));
            }
        }
        let actions: usize = block.rules.iter().map(|rule| rule.actions.len()).sum();
        let is_checked = collateral.rules.len() == actions && collateral.premium_to.is_some() == premium_to.is_some();
        (collateral, is_read && is_checked)
    }

    fn once<T>(&mut self, statements: &'a [Stated<T>], what: &str) -> Option<&'a Stated<T>> {
        if let [first, second, ..] = statements {
            self.report.duplicate(what, first.span, second.span);
        }
        statements.first()
    }

    fn account(&mut self, name: &'a Name) -> Option<usize> {
        let symbol = self.names.resolve(Namespace::Account, name, &[])?;
        if let Meaning::Account(index) = self.names.meanings[symbol] { Some(index) } else { None }
    }

    fn payers(&mut self, names: &'a [Name]) -> Option<Vec<usize>> {
        self.names.require_distinct(names, &mut self.report);
        each(names, |name| self.account(name))
    }

    fn interest(&mut self, interest: &'a tree::Interest) -> Option<Interest> {
        let convention = match &interest.convention {
            tree::RateConvention::AnnualYield => Some(RateConvention::AnnualYield),
            tree::RateConvention::MoneyMarket => Some(RateConvention::MoneyMarket),
            tree::RateConvention::Discount(tenor) => self
                .count_of_days(tenor, "a bill's days", 1..=LONGEST_BILL_DAYS)
                .map(|days| RateConvention::Discount { tenor_days: days.unsigned_abs() }),
        };
        let rate = self.expression(&interest.rate, Context::ANYWHERE)?;
        let (Operation::Market(Gauge::Series(series), _), Unit::Ratio) = (&rate.expression.operation, rate.unit) else {
            let message = format!("a rate is a series in percent, and `{}` is not one", self.files.text(rate.span()));
            let fault = self.report.error(Code::WrongUnit, rate.span(), message);
            fault.help(
                "name `tbill_4w`, `tbill_13w`, `treasury_1m`, or your own `series my_rate as percent, carried forward`",
            );
            return None;
        };
        let (skips_roll_days, fixed_on_roll_days) = (interest.skips_roll_days, interest.fixed_on_roll_days);
        Some(Interest { series: *series, convention: convention?, skips_roll_days, fixed_on_roll_days })
    }

    fn trigger(&mut self, trigger: &'a tree::Trigger) -> Option<Trigger> {
        match trigger {
            tree::Trigger::Schedule(name) => self.schedule_named(name, &[]).map(Trigger::Schedule),
            tree::Trigger::FirstRoll => Some(Trigger::FirstRoll),
            tree::Trigger::EveryRoll => Some(Trigger::EveryRoll),
        }
    }

    fn action(&mut self, action: &'a Action, span: Span) -> Option<CashAction> {
        match action {
            Action::PremiumTo(name) => self.account(name).map(CashAction::PremiumTo),
            Action::Reset(name, to, is_emptied) => {
                let (account, to) =
                    (self.account(name), self.rule_of(to, Unit::Points, "a balance", Context::OUTSIDE_LEGS)?);
                if matches!(to.operation, Operation::Constant(value) if value < Decimal::ZERO) {
                    self.report
                        .error(Code::OutOfRange, to.span, "a balance cannot be reset below zero")
                        .help("give 0 or more");
                }
                Some(CashAction::Reset { account: account?, to, is_emptied: *is_emptied })
            }
            Action::Move(from, to) => {
                let (from, to) = (self.account(from), self.account(to));
                if from? == to? {
                    self.report
                        .error(Code::Duplicate, span, "this moves an account to itself")
                        .help("name two different accounts");
                }
                Some(CashAction::Move { from: from?, to: to? })
            }
        }
    }
}
