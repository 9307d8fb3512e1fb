//! What a trader who followed a strategy would own: cash, units of the underlying and options, marked at the mid.
//!
//! It reads the market's rows and the calendar, and nothing else of the library. It has no segments and no returns.

use rollbook::{Calendar, Contract, Date, Expiry, Market, Moment, OptionType, Prices, Settlement, Time};

use crate::strategies::{Capital, Entry, Exit, Leg, Spec};

pub struct Books {
    pub days: Vec<Close>,
    /// The day after the last left nothing.
    pub is_ruined: bool,
}

pub struct Close {
    pub date: Date,
    pub wealth: f64,
    pub trades: usize,
}

#[derive(Clone, Copy)]
struct Lot {
    contract: Contract,
    /// Negative if short.
    quantity: f64,
    fill: f64,
}

/// The times at which anything can happen, in order.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum When {
    Opening,
    Morning,
    Bell,
    Closing,
}

#[derive(Clone)]
struct Account<'a> {
    spec: &'a Spec,
    market: &'a Market,
    date: Date,
    /// It earns interest.
    cash: f64,
    units: f64,
    lots: Vec<Option<Lot>>,
    /// An unfunded strategy's proceeds, kept until it next opens.
    idle: f64,
    /// What an unfunded strategy is about to spread over all that it holds.
    to_reinvest: f64,
    /// How many of the file's portfolios an unfunded strategy holds.
    size: f64,
    /// At the previous close.
    last_wealth: f64,
    trades: usize,
}

pub fn keep_books(spec: &Spec, market: &Market, from: Date, to: Date) -> Books {
    let (cash, units) = match spec.capital {
        Capital::Funded => (100.0, 0.0),
        Capital::FundedByReset => (5000.0, 0.0),
        Capital::FundedWithUnderlying | Capital::Underlying => (0.0, 1.0),
        Capital::Bills => (1.0, 0.0),
        Capital::Premium => (0.0, 0.0),
    };
    let (lots, idle) = (vec![None; spec.legs.len()], f64::from(u8::from(spec.capital == Capital::Premium)));
    let mut account = Account {
        spec,
        market,
        date: from,
        cash,
        units,
        lots,
        idle,
        to_reinvest: 0.0,
        size: 1.0,
        last_wealth: 0.0,
        trades: 0,
    };
    let (calendar, mut days) = (Calendar::default(), Vec::new());
    for date in calendar.trading_days(from, to).skip_while(|date| !spec.legs.iter().any(|leg| is_roll_day(leg, *date)))
    {
        match account.day(date, days.is_empty()) {
            Some(wealth) => days.push(Close { date, wealth, trades: account.trades }),
            None => return Books { days, is_ruined: true },
        }
    }
    Books { days, is_ruined: false }
}

/// Friday, or the last trading day before one that is a holiday.
fn is_roll_day(leg: &Leg, date: Date) -> bool {
    let since_friday = date.days_since("2015-01-02".parse().unwrap()).rem_euclid(7);
    let friday = date.add_days((7 - since_friday) % 7);
    Calendar::default().previous(friday.add_days(1)) == date && (leg.is_weekly || (15..=21).contains(&friday.day()))
}

fn trading_time(leg: &Leg) -> When {
    if leg.in_morning { When::Morning } else { When::Closing }
}

impl Account<'_> {
    /// The wealth at the close; none on ruin.
    fn day(&mut self, date: Date, is_first: bool) -> Option<f64> {
        let previous = std::mem::replace(&mut self.date, date);
        self.trades = 0;
        if !is_first {
            self.cash *= 1.0 + self.series("tbill_4w", previous) / 100.0 * f64::from(date.days_since(previous)) / 360.0;
            self.receive(self.units * self.series("dividends", date));
        }

        // Each decision looks at what was carried into the day.
        let (carried, legs) = (self.clone(), &self.spec.legs);
        let orders: Vec<(bool, Option<Lot>)> =
            (0..legs.len()).map(|leg| carried.order(leg, is_first)).collect::<Option<_>>()?;
        let opens_today = orders.iter().any(|(_, opening)| opening.is_some());
        let mut is_reset = self.spec.capital != Capital::Bills;
        for when in [When::Opening, When::Morning, When::Bell, When::Closing] {
            let is_due = |leg: &usize| trading_time(&legs[*leg]) == when;
            let leaves = |leg: &usize| {
                let settles = carried.lots[*leg].is_some_and(|lot| self.settlement_time(lot.contract) == Some(when));
                if orders[*leg].0 { is_due(leg) } else { settles }
            };
            let leaving: Vec<usize> = (0..legs.len()).filter(leaves).collect();
            let opening: Vec<(usize, Lot)> =
                (0..legs.len()).filter(is_due).filter_map(|leg| Some((leg, orders[leg].1?))).collect();
            if leaving.is_empty() && opening.is_empty() {
                continue;
            }
            self.close(&leaving, when, opens_today)?;
            if !opening.is_empty() {
                let resets = !std::mem::replace(&mut is_reset, true);
                self.open(&opening, when, resets)?;
            }
        }
        self.reinvest(When::Closing)?;
        self.last_wealth = self.wealth(When::Closing);
        Some(self.last_wealth)
    }

    /// Whether the leg closes what it holds, and what it opens, for one of the file's portfolios. None on ruin.
    fn order(&self, index: usize, is_first: bool) -> Option<(bool, Option<Lot>)> {
        let (leg, held) = (&self.spec.legs[index], self.lots[index]);
        let (when, spot) = (trading_time(leg), self.spot(trading_time(leg)));
        let rolls = is_first || is_roll_day(leg, self.date) || (leg.reopens && held.is_none());
        let closes =
            held.filter(|lot| self.settlement_time(lot.contract).is_none_or(|time| time > when)).is_some_and(|lot| {
                let gain = (self.mark(lot.contract, when) - lot.fill) * lot.quantity.signum();
                rolls
                    || leg.close_when.iter().any(|exit| match *exit {
                        Exit::Profit(share) => gain > (f64::from(share) + 0.01) / 100.0 * lot.fill,
                        Exit::Loss(share) => gain < -(f64::from(share) + 0.01) / 100.0 * lot.fill,
                        Exit::DaysLeft(days) => lot.contract.expiry.date.days_since(self.date) <= days,
                        Exit::SpotBelowStrike => spot < lot.contract.strike.as_f64(),
                    })
            });
        let close_ago = |days: usize| {
            let date = (0..days).fold(self.date, |date, _| Calendar::default().previous(date));
            self.market.spot(date, Moment::Close).unwrap().unwrap().value.as_f64()
        };
        let is_wanted = match leg.open_when {
            Some(Entry::AboveDaysAgo(days)) => spot > close_ago(days),
            Some(Entry::BelowDaysAgo(days)) => spot < close_ago(days),
            None => true,
        };
        if !rolls || !is_wanted {
            return Some((closes, None));
        }
        let mut quantity = f64::from(leg.size) / if leg.is_short { -100.0 } else { 100.0 };
        if self.spec.capital.is_funded() {
            quantity *= self.positive(self.wealth(when))? / spot;
        }
        let contract = self.choose(leg, spot);
        Some((closes, Some(Lot { contract, quantity, fill: self.price(leg, contract, when, leg.is_short) })))
    }

    fn choose(&self, leg: &Leg, spot: f64) -> Contract {
        let later = (1..).map(|days| self.date.add_days(days));
        let date = later.filter(|date| is_roll_day(leg, *date)).nth(leg.expiry - 1).unwrap();
        let expiry = Expiry::new(date, if leg.is_weekly { Settlement::Pm } else { Settlement::Am });
        let option_type = if leg.is_call { OptionType::Call } else { OptionType::Put };
        let target = spot * f64::from(leg.strike) / 100.0 + if leg.is_call { 1e-7 } else { -1e-7 };
        let strikes = self.market.strikes(self.date, expiry, option_type).unwrap().into_iter();
        let nearest = strikes.min_by(|a, b| (a.as_f64() - target).abs().total_cmp(&(b.as_f64() - target).abs()));
        Contract::new(expiry, option_type, nearest.unwrap())
    }

    fn close(&mut self, legs: &[usize], when: When, opens_today: bool) -> Option<()> {
        let (mut proceeds, mut costs) = (0.0, 0.0);
        for index in legs {
            let (leg, Lot { contract, quantity, .. }) = (&self.spec.legs[*index], self.lots[*index].take().unwrap());
            if self.settlement_time(contract) == Some(when) {
                proceeds += quantity * self.mark(contract, when);
            } else {
                proceeds += quantity * self.price(leg, contract, when, !leg.is_short);
                costs += self.costs(contract, quantity, when);
            }
            self.trades += 1;
        }
        let has_capital = self.spec.capital != Capital::Premium;
        if self.spec.capital.is_funded() || (opens_today && has_capital) {
            self.receive(proceeds - costs);
        } else {
            self.idle += proceeds - costs;
        }
        if self.spec.capital == Capital::Bills && self.lots.iter().all(Option::is_none) {
            self.to_reinvest += std::mem::take(&mut self.idle);
        }
        self.reinvest(when)
    }

    fn open(&mut self, lots: &[(usize, Lot)], when: When, resets: bool) -> Option<()> {
        let price: f64 = lots.iter().map(|(_, lot)| lot.quantity * lot.fill).sum();
        if self.spec.capital.is_funded() {
            self.cash -= price;
        } else {
            // All the wealth buys as many as it can of the file's portfolio, with the new options in it.
            let wealth = self.wealth(when);
            self.resize(1.0 / self.size);
            self.idle = 0.0;
            self.cash = if resets { self.spot(when) } else { self.cash };
            self.resize(wealth / self.positive(self.wealth(when) + price)?);
        }
        for (index, lot) in lots {
            let quantity = lot.quantity * self.size;
            self.lots[*index] = Some(Lot { quantity, ..*lot });
            self.receive(-self.costs(lot.contract, quantity, when));
            self.trades += 1;
        }
        Some(())
    }

    fn receive(&mut self, amount: f64) {
        *(if self.spec.capital.is_funded() { &mut self.cash } else { &mut self.to_reinvest }) += amount;
    }

    fn reinvest(&mut self, when: When) -> Option<()> {
        let (wealth, amount) = (self.positive(self.wealth(when))?, std::mem::take(&mut self.to_reinvest));
        self.resize(wealth / self.positive(wealth - amount)?);
        Some(())
    }

    fn resize(&mut self, factor: f64) {
        let lots = self.lots.iter_mut().flatten().map(|lot| &mut lot.quantity);
        lots.chain([&mut self.cash, &mut self.units, &mut self.idle, &mut self.size]).for_each(|held| *held *= factor);
    }

    /// Floats can leave a trace where nothing is left.
    fn positive(&self, wealth: f64) -> Option<f64> {
        (wealth > 1e-12 * self.last_wealth).then_some(wealth)
    }

    fn wealth(&self, when: When) -> f64 {
        let options: f64 = self.lots.iter().flatten().map(|lot| lot.quantity * self.mark(lot.contract, when)).sum();
        self.cash + self.idle + self.to_reinvest + self.units * self.spot(when) + options
    }

    fn settlement_time(&self, contract: Contract) -> Option<When> {
        let time = if contract.expiry.settlement == Settlement::Am { When::Opening } else { When::Bell };
        (contract.expiry.date == self.date).then_some(time)
    }

    fn mark(&self, contract: Contract, when: When) -> f64 {
        let Some(time) = self.settlement_time(contract).filter(|time| *time <= when) else {
            let (bid, ask) = self.quote(contract, when);
            return (bid + ask) / 2.0;
        };
        let above = self.spot(time) - contract.strike.as_f64();
        if contract.option_type == OptionType::Call { above } else { -above }.max(0.0)
    }

    fn price(&self, leg: &Leg, contract: Contract, when: When, sells: bool) -> f64 {
        let (bid, ask) = self.quote(contract, when);
        match (leg.at_mid, sells) {
            (true, _) => (bid + ask) / 2.0,
            (false, true) => bid,
            (false, false) => ask,
        }
    }

    fn costs(&self, contract: Contract, quantity: f64, when: When) -> f64 {
        let (bid, ask) = self.quote(contract, when);
        quantity.abs() * (self.spec.commission + f64::from(self.spec.slippage) * (ask - bid)) / 100.0
    }

    fn quote(&self, contract: Contract, when: When) -> (f64, f64) {
        let quote = self.market.quote(contract, self.date, moment(when)).unwrap().unwrap();
        (quote.bid.as_f64(), quote.ask.as_f64())
    }

    fn spot(&self, when: When) -> f64 {
        match when {
            When::Opening => self.series("soq", self.date),
            _ => self.market.spot(self.date, moment(when)).unwrap().unwrap().value.as_f64(),
        }
    }

    fn series(&self, name: &str, date: Date) -> f64 {
        let row = self.market.series(name, date, Moment::Close).unwrap().unwrap();
        if name == "dividends" && row.date != date { 0.0 } else { row.value.as_f64() }
    }
}

fn moment(when: When) -> Moment {
    match when {
        When::Opening => Time::OPEN.into(),
        When::Morning => "11:00".parse().unwrap(),
        When::Bell | When::Closing => Moment::Close,
    }
}
