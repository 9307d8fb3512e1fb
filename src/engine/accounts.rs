//! The cash accounts: interest, payments and the cover that they give.

use rust_decimal::Decimal;

use super::{
    market_view::MarketView,
    portfolio::{Cash, IDLE_CASH, Portfolio},
    recorder::Recorder,
    today::Today,
};
use crate::{
    calendar::Date,
    diagnostic::{Code, Error, Span},
    instrument::Instrument,
    math::{
        RateConvention,
        arithmetic::{Checked, brief},
    },
    record::{Cover, EventKind, Flow},
    rules::{CashAction, CashRule, Conventions, Stated, Trigger},
};

/// A portfolio's cash, open to today's entries.
pub(crate) struct Accounts<'a> {
    pub(crate) market: &'a MarketView<'a>,
    pub(crate) cash: &'a mut Cash,
    pub(crate) recorder: &'a mut Recorder,
    pub(crate) is_roll_day: bool,
}

impl Accounts<'_> {
    /// Brings the accounts to today: with a night's interest, or with the cash that a funded run starts with.
    pub(crate) fn start_day(&mut self) -> Result<(), Error> {
        let (today, rules) = (self.market.today, self.market.today.rules);
        let Some(previous) = today.previous else {
            let Some(account) = rules.collateral.premium_to.as_ref().filter(|_| !rules.is_recipe()) else {
                return Ok(());
            };
            let cash = today.capital.map_or(Ok(rules.base_level), |capital| capital.over(rules.multiplier))?;
            return self.credit(account.value, cash, Flow::Start, account.span);
        };
        let days = today.date.days_since(previous);
        for (account, state) in rules.collateral.accounts.iter().zip(&mut self.cash.accounts) {
            let Some(interest) = account.interest.as_ref().filter(|_| !state.balance.is_zero()) else { continue };
            if interest.skips_roll_days && self.is_roll_day {
                continue;
            }
            let rate = match state.fixed_rate {
                Some(rate) => rate,
                None => self.market.rate(interest, previous, account.span, self.recorder)?,
            };
            let growth = growth(self.market, rate, days, account.span)?;
            state.balance = state.balance.times(growth)?;
            self.recorder.event(account.span, || EventKind::Interest {
                account: account.name.clone(),
                rate: rate.0,
                days,
                growth,
                balance: state.balance,
            });
        }
        Ok(())
    }

    /// Takes today's rate for each account that keeps a roll day's. A roll that opens nothing renews it too.
    pub(crate) fn fix_rates(&mut self) -> Result<(), Error> {
        let (today, is_roll_day) = (self.market.today, self.is_roll_day);
        let renews = || is_roll_day || today.is_first_day() || today.timetable.always_rolls(today.rules, today.date);
        for (account, state) in today.rules.collateral.accounts.iter().zip(&mut self.cash.accounts) {
            if let Some(interest) = account.interest.as_ref().filter(|it| it.fixed_on_roll_days && renews()) {
                state.fixed_rate = Some(self.market.rate(interest, today.date, account.span, self.recorder)?);
            }
        }
        Ok(())
    }

    /// The account that takes today's premium; none if the strategy is not funded.
    fn premium_account(&self) -> Option<usize> {
        let today = self.market.today;
        let usual = today.rules.collateral.premium_to.as_ref()?.value;
        Some(today.rules.collateral.rules.iter().fold(usual, |account, rule| match rule.action {
            CashAction::PremiumTo(other) if is_triggered(today, rule, self.is_roll_day) => other,
            _ => account,
        }))
    }

    pub(crate) fn credit(&mut self, account: usize, amount: Decimal, flow: Flow, rule: Span) -> Result<(), Error> {
        if !amount.is_zero() {
            let balance = self.cash.accounts[account].balance.plus(amount)?;
            self.cash.accounts[account].balance = balance;
            let name = &self.market.today.rules.collateral.accounts[account].name;
            self.recorder.event(rule, || EventKind::Cash { account: name.clone(), flow, amount, balance });
        }
        Ok(())
    }

    pub(crate) fn credit_idle_cash(&mut self, amount: Decimal, flow: Flow, rule: Span) -> Result<(), Error> {
        if !amount.is_zero() {
            let balance = self.cash.idle.plus(amount)?;
            self.cash.idle = balance;
            self.recorder.event(rule, || EventKind::Cash { account: IDLE_CASH.into(), flow, amount, balance });
        }
        Ok(())
    }

    pub(crate) fn reinvest_idle_cash(&mut self, rule: Span) -> Result<(), Error> {
        let idle = if self.market.today.holds_copies() { Decimal::ZERO } else { self.cash.idle };
        self.credit_idle_cash(-idle, Flow::Reinvested, rule)
    }

    /// In a funded strategy, puts a receipt in the premium's account, or takes a payment from the accounts in their order.
    pub(crate) fn fund(&mut self, amount: Decimal, flow: Flow, rule: Span) -> Result<(), Error> {
        let Some(account) = self.premium_account() else { return Ok(()) };
        let order = self.market.today.rules.collateral.pay_from.split_last().filter(|_| amount < Decimal::ZERO);
        let Some((last, earlier)) = order else { return self.credit(account, amount, flow, rule) };
        let mut owed = -amount;
        for account in earlier {
            let paid = owed.min(self.cash.accounts[*account].balance.max(Decimal::ZERO));
            self.credit(*account, -paid, flow, rule)?;
            owed = owed.minus(paid)?;
        }
        self.credit(*last, -owed, flow, rule)
    }

    /// Funds the dividends and costs that a segment's return has just counted.
    pub(crate) fn fund_segment(&mut self, (dividends, costs): (Decimal, Decimal)) -> Result<(), Error> {
        let Today { rules, conventions, .. } = self.market.today;
        if !dividends.is_zero()
            && let Some(rule) = rules.dividends()
        {
            self.fund(dividends, Flow::Dividends, rule)?;
        }
        let rule = (!costs.is_zero()).then(|| conventions.first_cost().unwrap_or(rules.underlying.span));
        rule.map_or(Ok(()), |rule| self.fund(-costs, Flow::Costs, rule))
    }

    /// How many options can be sold at `price` so that, at expiry, the accounts hold `loss` for each.
    pub(crate) fn cover(
        &mut self,
        (expiry, loss, price): (Date, Decimal, Decimal),
        rule: Span,
    ) -> Result<(Decimal, Cover), Error> {
        let (today, premium_account) = (self.market.today, self.premium_account());
        let mut cover = Cover { cash_at_expiry: Decimal::ZERO, loss, price, premium_growth: Decimal::ZERO };
        for (index, (account, state)) in today.rules.collateral.accounts.iter().zip(&self.cash.accounts).enumerate() {
            let takes_premium = premium_account == Some(index);
            let growth = match account.interest.as_ref().filter(|_| takes_premium || !state.balance.is_zero()) {
                Some(interest) => {
                    let until = if interest.skips_roll_days { today.calendar.previous(expiry) } else { expiry };
                    let rate = self.market.rate(interest, today.date, account.span, self.recorder)?;
                    growth(self.market, rate, until.days_since(today.date), account.span)?
                }
                None => Decimal::ONE,
            };
            cover.cash_at_expiry = cover.cash_at_expiry.plus(state.balance.times(growth)?)?;
            if takes_premium {
                cover.premium_growth = growth;
            }
        }
        let uncovered = loss.minus(price.times(cover.premium_growth)?)?;
        if uncovered <= Decimal::ZERO || cover.cash_at_expiry <= Decimal::ZERO {
            let (cash, loss, price) = (brief(cover.cash_at_expiry), brief(loss), brief(price));
            let message = format!("no quantity lets cash of {cash} cover a loss of {loss} on options sold at {price}");
            let help = "the cash must be positive, and the loss more than the price";
            return Err(today.fault(Code::CannotCover, rule, message, help));
        }
        Ok((cover.cash_at_expiry.over(uncovered)?, cover))
    }
}

/// The moves and resets that apply today, to the accounts carried into the day.
pub(crate) fn cash_rules<'a>(
    today: &'a Today<'a>,
    carried: &'a Cash,
    is_roll_day: bool,
) -> impl Iterator<Item = &'a CashRule> {
    let may_be_first = is_roll_day || today.is_first_day();
    today.rules.collateral.rules.iter().filter(move |rule| match rule.action {
        CashAction::PremiumTo(_) => false,
        CashAction::Reset { account, .. } if may_be_first && carried.accounts[account].awaits_reset => true,
        _ => is_triggered(today, rule, is_roll_day),
    })
}

/// What these units of the underlying pay their holder today.
pub(crate) fn dividends(market: &MarketView<'_>, units: Decimal, recorder: &mut Recorder) -> Result<Decimal, Error> {
    match market.today.rules.dividends().filter(|_| !units.is_zero() && !market.today.is_first_day()) {
        Some(rule) => market.dividends(rule, recorder)?.times(units),
        None => Ok(Decimal::ZERO),
    }
}

/// The yearly fees for the days since the previous close, on the portfolio as it stood then.
pub(crate) fn fees(today: &Today<'_>, carried: &Portfolio, recorder: &mut Recorder) -> Result<Decimal, Error> {
    let (Conventions { fee, borrow_fee, .. }, mut total) = (today.conventions, Decimal::ZERO);
    let Some(previous) = today.previous.filter(|_| fee.is_some() || borrow_fee.is_some()) else { return Ok(total) };
    let short = carried.held().find(|lot| lot.instrument == Instrument::Underlying && lot.quantity < Decimal::ZERO);
    let borrowed = short.map_or(Ok(Decimal::ZERO), |lot| (-lot.quantity).times(lot.price))?;
    let days = today.date.days_since(previous);
    for (fee, base, year) in [(fee, carried.value()?, 365), (borrow_fee, borrowed, 360)] {
        let Some(Stated { value: rate, span }) = fee.filter(|_| !base.is_zero()) else { continue };
        let amount = base.times(rate)?.times(days.into())?.over(year.into())?;
        recorder.event(span, || EventKind::Fee { rate, base, days, amount });
        total = total.plus(amount)?;
    }
    Ok(total)
}

fn is_triggered(today: &Today<'_>, rule: &CashRule, is_roll_day: bool) -> bool {
    rule.triggers.iter().any(|trigger| match trigger {
        Trigger::Schedule(schedule) => today.is_on(*schedule),
        Trigger::FirstRoll => today.is_first_day(),
        Trigger::EveryRoll => is_roll_day,
    })
}

fn growth(
    market: &MarketView<'_>,
    (rate, convention): (Decimal, RateConvention),
    days: i32,
    rule: Span,
) -> Result<Decimal, Error> {
    market.pricer.growth((rate, convention), days)?.ok_or_else(|| {
        let message = format!("cash cannot grow at a rate of {}%", brief(rate.saturating_mul(Decimal::ONE_HUNDRED)));
        market.today.fault(
            Code::ImpossibleRate,
            rule,
            message,
            "rates are in percent a year, such as 5.25; mend the series",
        )
    })
}
