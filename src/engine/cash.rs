//! The accounts: interest, payments and the cover that they give.

use rust_decimal::Decimal;

use super::{
    book::{Book, IDLE_CASH},
    desk::Desk,
};
use crate::{
    calendar::Date,
    diagnostic::{Code, Diagnostic, Error, ErrorKind, Span},
    math::{
        RateConvention,
        arithmetic::{Checked, brief, to_decimal},
        to_f64,
    },
    record::{Cover, EventKind, Flow, Step},
    rules::{CashAction, CashRule, Trigger},
};

impl<'a> Desk<'a> {
    /// Brings the accounts to today: with a night's interest, or with the cash that a funded run starts with.
    pub(super) fn open_accounts(&self, book: &mut Book, is_roll_day: bool) -> Result<(), Error> {
        let collateral = &self.rules.collateral;
        let Some((previous, pricer)) = &self.previous else {
            let resets = collateral.resets().next().is_some();
            return match &collateral.premium_to {
                Some(account) if !resets && self.rules.holding.is_none() => {
                    self.credit(book, account.value, self.rules.base_level, Flow::Start, account.span)
                }
                _ => Ok(()),
            };
        };
        let days = self.date.days_since(*previous);
        for (account, cash) in collateral.accounts.iter().zip(&mut book.cash) {
            let Some(interest) = account.interest.as_ref().filter(|_| !cash.amount.is_zero()) else { continue };
            if interest.skips_roll_days && is_roll_day {
                continue;
            }
            let rate = cash.fixed_rate.map_or_else(|| self.rate(interest, (*previous, pricer), account.span), Ok)?;
            let growth = self.growth(rate, days, account.span)?;
            cash.amount = cash.amount.times(growth)?;
            self.record(account.span, || EventKind::Interest {
                account: account.name.clone(),
                rate: rate.0,
                days,
                growth,
                balance: cash.amount,
            });
        }
        Ok(())
    }

    /// Takes today's rate for each account that keeps a roll day's. A roll that opens nothing renews it too.
    pub(super) fn fix_rates(&self, book: &mut Book, is_roll_day: bool) -> Result<(), Error> {
        let renews = || is_roll_day || self.previous.is_none() || self.timetable.always_rolls(self.rules, self.date);
        for (account, cash) in self.rules.collateral.accounts.iter().zip(&mut book.cash) {
            if let Some(interest) = account.interest.as_ref().filter(|interest| interest.fixed_on_roll_days && renews())
            {
                cash.fixed_rate = Some(self.rate(interest, (self.date, &self.pricer), account.span)?);
            }
        }
        Ok(())
    }

    fn growth(&self, (rate, convention): (Decimal, RateConvention), days: i32, rule: Span) -> Result<Decimal, Error> {
        to_decimal(convention.growth(to_f64(rate), days.into()).ok_or_else(|| {
            let message =
                format!("cash cannot grow at a rate of {}%", brief(rate.saturating_mul(Decimal::ONE_HUNDRED)));
            self.fault(
                Code::ImpossibleRate,
                rule,
                message,
                "rates are in percent a year, such as 5.25; mend the series",
            )
        })?)
    }

    fn is_triggered(&self, rule: &CashRule, is_roll_day: bool) -> bool {
        rule.triggers.iter().any(|trigger| match trigger {
            Trigger::Schedule(schedule) => self.timetable.fires(*schedule, self.date),
            Trigger::FirstRoll => self.previous.is_none(),
            Trigger::EveryRoll => is_roll_day,
        })
    }

    /// The moves and resets that apply today, to the accounts carried into the day.
    pub(super) fn cash_rules(&self, carried: &'a Book, is_roll_day: bool) -> impl Iterator<Item = &'a CashRule> + '_ {
        let may_be_first = is_roll_day || self.previous.is_none();
        self.rules.collateral.rules.iter().filter(move |rule| match rule.action {
            CashAction::PremiumTo(_) => false,
            CashAction::Reset { account, .. } if may_be_first && carried.cash[account].awaits_reset => true,
            _ => self.is_triggered(rule, is_roll_day),
        })
    }

    /// The account that takes today's premium; none if the strategy is not funded.
    pub(super) fn premium_account(&self, is_roll_day: bool) -> Option<usize> {
        let usual = self.rules.collateral.premium_to.as_ref()?.value;
        Some(self.rules.collateral.rules.iter().fold(usual, |account, rule| match rule.action {
            CashAction::PremiumTo(other) if self.is_triggered(rule, is_roll_day) => other,
            _ => account,
        }))
    }

    /// The portfolio's value, unless it is ruined.
    pub(super) fn solvent(&self, value: Decimal, step: Step) -> Result<Decimal, Error> {
        if value > Decimal::ZERO {
            return Ok(value);
        }
        let (name, date) = (&self.rules.name, self.date);
        let message = format!("`{name}` was wiped out on {date}: at {step} its portfolio is worth {}", brief(value));
        let help = "a return needs a positive value; add collateral, or trade fewer options, as with `quantity portfolio / spot`";
        Err(Error::new(ErrorKind::Run, Diagnostic::error(Code::WipedOut, message).with_help(help)))
    }

    pub(super) fn credit_idle_cash(
        &self,
        book: &mut Book,
        amount: Decimal,
        flow: Flow,
        rule: Span,
    ) -> Result<(), Error> {
        if !amount.is_zero() {
            let balance = book.idle_cash.plus(amount)?;
            book.idle_cash = balance;
            self.record(rule, || EventKind::Cash { account: IDLE_CASH.into(), flow, amount, balance });
        }
        Ok(())
    }

    /// The points that the underlying pays its holder today.
    pub(super) fn dividends_received(&self) -> Result<Decimal, Error> {
        match self.rules.holding.as_ref().filter(|holding| holding.dividends && self.previous.is_some()) {
            Some(holding) => self.dividends(holding.span)?.times(holding.units),
            None => Ok(Decimal::ZERO),
        }
    }

    pub(super) fn credit(
        &self,
        book: &mut Book,
        account: usize,
        amount: Decimal,
        flow: Flow,
        rule: Span,
    ) -> Result<(), Error> {
        if !amount.is_zero() {
            let balance = book.cash[account].amount.plus(amount)?;
            book.cash[account].amount = balance;
            let name = &self.rules.collateral.accounts[account].name;
            self.record(rule, || EventKind::Cash { account: name.clone(), flow, amount, balance });
        }
        Ok(())
    }

    /// Puts a receipt in the premium's account, or takes a payment from the accounts in their order.
    pub(super) fn fund(
        &self,
        book: &mut Book,
        account: usize,
        amount: Decimal,
        flow: Flow,
        rule: Span,
    ) -> Result<(), Error> {
        let order = self.rules.collateral.pay_from.split_last().filter(|_| amount < Decimal::ZERO);
        let Some((last, earlier)) = order else { return self.credit(book, account, amount, flow, rule) };
        let mut owed = -amount;
        for account in earlier {
            let paid = owed.min(book.cash[*account].amount.max(Decimal::ZERO));
            self.credit(book, *account, -paid, flow, rule)?;
            owed = owed.minus(paid)?;
        }
        self.credit(book, *last, -owed, flow, rule)
    }

    /// Passes through a funded strategy's accounts the dividends and costs that a segment's return has just counted.
    pub(super) fn book_segment(
        &self,
        book: &mut Book,
        (dividends, costs): (Decimal, Decimal),
        is_roll_day: bool,
    ) -> Result<(), Error> {
        let costs_rule = self.conventions.commission.as_ref().or(self.conventions.slippage.as_ref());
        let flows = [
            (dividends, Flow::Dividends, self.rules.holding.as_ref().map(|holding| holding.span)),
            (-costs, Flow::Costs, costs_rule.map(|rule| rule.span)),
        ];
        for (amount, flow, rule) in flows.into_iter().filter(|(amount, ..)| !amount.is_zero()) {
            if let Some((account, rule)) = self.premium_account(is_roll_day).zip(rule) {
                self.fund(book, account, amount, flow, rule)?;
            }
        }
        Ok(())
    }

    /// How many options can be sold at `price` so that, at expiry, the accounts hold `loss` for each.
    pub(super) fn cover(
        &self,
        book: &Book,
        premium_account: Option<usize>,
        (expiry, loss, price): (Date, Decimal, Decimal),
        rule: Span,
    ) -> Result<(Decimal, Cover), Error> {
        let mut cover = Cover { cash_at_expiry: Decimal::ZERO, loss, price, premium_growth: Decimal::ZERO };
        for (index, (account, cash)) in self.rules.collateral.accounts.iter().zip(&book.cash).enumerate() {
            let takes_premium = premium_account == Some(index);
            let growth = match account.interest.as_ref().filter(|_| takes_premium || !cash.amount.is_zero()) {
                Some(interest) => {
                    let until = if interest.skips_roll_days { self.calendar.previous(expiry) } else { expiry };
                    let rate = self.rate(interest, (self.date, &self.pricer), account.span)?;
                    self.growth(rate, until.days_since(self.date), account.span)?
                }
                None => Decimal::ONE,
            };
            cover.cash_at_expiry = cover.cash_at_expiry.plus(cash.amount.times(growth)?)?;
            if takes_premium {
                cover.premium_growth = growth;
            }
        }
        let uncovered = loss.minus(price.times(cover.premium_growth)?)?;
        if uncovered <= Decimal::ZERO || cover.cash_at_expiry <= Decimal::ZERO {
            let (cash, loss, price) = (brief(cover.cash_at_expiry), brief(loss), brief(price));
            let message = format!("no quantity lets cash of {cash} cover a loss of {loss} on options sold at {price}");
            return Err(self.fault(
                Code::CannotCover,
                rule,
                message,
                "the cash must be positive, and the loss more than the price",
            ));
        }
        Ok((cover.cash_at_expiry.over(uncovered)?, cover))
    }
}
