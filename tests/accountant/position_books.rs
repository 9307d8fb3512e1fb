//! What a trader who ran some positions from one account would own, looking at the market every half hour.
//!
//! Like the accountant of legs, it reads the market's rows and the calendar, and nothing else of the library.

use rollbook::{Calendar, Contract, Date, Market, Moment, OptionType, Prices, Settlement};

use crate::{
    accountant::Close,
    positions::{Checked, Days, Entry, Exit, Leg, Position, Spec, Strike, clock},
};

/// In minutes from midnight. It stands for the close of a half day too.
const CLOSE: u32 = 960;
/// What the rules add to each threshold, so that no tie is decided by rounding.
const MARGIN: f64 = 1e-9;

#[derive(Clone, Copy)]
struct Lot {
    leg: usize,
    contract: Contract,
    quantity: f64,
    fill: f64,
}

#[derive(Clone)]
struct Open {
    kind: usize,
    opened: Date,
    expiry: Date,
    lots: Vec<Lot>,
    premium: f64,
    /// All that it has received and paid, before costs.
    cash: f64,
    best: f64,
}

#[derive(Clone)]
struct Account<'a> {
    spec: &'a Spec,
    market: &'a Market,
    date: Date,
    now: u32,
    cash: f64,
    open: Vec<Open>,
    trades: usize,
}

pub fn keep_books(spec: &Spec, market: &Market, from: Date, to: Date) -> Vec<Close> {
    let cash = if spec.holds_underlying { 0.0 } else { 100.0 };
    let mut account = Account { spec, market, date: from, now: CLOSE, cash, open: Vec::new(), trades: 0 };
    let (calendar, mut books) = (Calendar::default(), Vec::new());
    for date in calendar.trading_days(from, to).skip_while(|date| !spec.positions.iter().any(|it| opens_on(it, *date)))
    {
        let previous = std::mem::replace(&mut account.date, date);
        if !books.is_empty() {
            account.cash *=
                1.0 + account.series("tbill_4w", previous) / 100.0 * f64::from(date.days_since(previous)) / 360.0;
            account.cash += if spec.holds_underlying { account.series("dividends", date) } else { 0.0 };
        }
        account.day();
        books.push(Close { date, wealth: account.wealth(), trades: std::mem::take(&mut account.trades) });
    }
    books
}

fn is_weekly(date: Date) -> bool {
    let friday = date.add_days((-date.days_since("2015-01-02".parse().unwrap())).rem_euclid(7));
    Calendar::default().previous(friday.add_days(1)) == date
}

fn opens_on(position: &Position, date: Date) -> bool {
    position.days == Days::Daily || (position.days == Days::Weekly) == is_weekly(date)
}

impl Account<'_> {
    fn day(&mut self) {
        let carried = self.clone();
        for now in (600..=CLOSE).step_by(30).filter(|now| *now == CLOSE || carried.falls(*now) != CLOSE) {
            self.now = now;
            for mut open in std::mem::take(&mut self.open) {
                self.manage(&mut open);
                self.open.extend(Some(open).filter(|open| !open.lots.is_empty()));
            }
            for (kind, position) in self.spec.positions.iter().enumerate() {
                let is_time = position.times.iter().any(|time| self.falls(*time) == now)
                    || (position.times.is_empty() && now == CLOSE);
                if is_time && opens_on(position, self.date) && self.is_wanted(kind, position) {
                    self.enter(kind, position, Account { now, ..carried.clone() }.wealth());
                }
            }
        }
    }

    fn falls(&self, time: u32) -> u32 {
        if Calendar::default().bell(self.date) > clock(time).parse().unwrap() { time } else { CLOSE }
    }

    fn manage(&mut self, open: &mut Open) {
        let (position, date, now) = (&self.spec.positions[open.kind], self.date, self.now);
        self.leave(open, |lot| now == CLOSE && lot.contract.expiry.date == date, true);
        let is_due = |checked: Checked| match checked {
            Checked::AtClose => now == CLOSE,
            Checked::Every(minutes) => now % minutes == 0,
            Checked::At(time) => self.falls(time) == now,
        };
        let due: Vec<Exit> =
            position.exits.iter().filter(|(_, checked)| is_due(*checked)).map(|(exit, _)| *exit).collect();
        if due.is_empty() && now != CLOSE {
            return;
        }
        let profit = self.profit(open);
        open.best = open.best.max(profit);
        let share = |percent: u8| (f64::from(percent) + 0.01) / 100.0;
        let amount = |percent: u8| share(percent) * open.premium.abs() + MARGIN;
        let closes_whole = due.iter().any(|exit| match *exit {
            Exit::Profit(percent) => profit > amount(percent),
            Exit::Loss(percent) => profit < -amount(percent),
            Exit::FromBest(percent) => open.best - profit > amount(percent),
            Exit::DaysHeld(days) => date.days_since(open.opened) >= days,
            Exit::DaysLeft(days) => open.expiry.days_since(date) <= days,
            Exit::Always => true,
        });
        let before = self.clone();
        let closes_alone = |lot: &Lot| {
            now == CLOSE
                && position.legs[lot.leg]
                    .closes_at
                    .is_some_and(|percent| before.quote(lot.contract).1 < share(percent) * lot.fill)
        };
        self.leave(open, |lot| closes_whole || closes_alone(lot), false);
    }

    fn leave(&mut self, open: &mut Open, test: impl Fn(&Lot) -> bool, settles: bool) {
        for lot in open.lots.extract_if(.., |lot| test(lot)).collect::<Vec<Lot>>() {
            let price = if settles { self.mark(lot.contract) } else { self.price(lot.contract, lot.quantity > 0.0) };
            open.cash += lot.quantity * price;
            self.cash += lot.quantity * price - if settles { 0.0 } else { lot.quantity.abs() * 0.0125 };
            self.trades += 1;
        }
    }

    fn is_wanted(&self, kind: usize, position: &Position) -> bool {
        let own = || self.open.iter().filter(|open| open.kind == kind);
        let spots =
            |count: usize| self.closes(count).map(|date| self.spot_on(date, Moment::Close)).collect::<Vec<f64>>();
        let ends =
            |values: &[f64]| values.iter().fold((f64::MAX, f64::MIN), |(low, high), it| (low.min(*it), high.max(*it)));
        let holds = position.entry.is_none_or(|entry| match entry {
            Entry::AboveAverage(count) => self.spot() > spots(count).iter().sum::<f64>() / count as f64 + 0.001,
            Entry::BelowHighest(count) => self.spot() < ends(&spots(count)).1,
            Entry::LowVixRank(count) => {
                let levels: Vec<f64> = self.closes(count).map(|date| self.series("vix", date)).collect();
                let (low, high) = ends(&levels);
                (levels[0] - low) / (high - low) < 0.60001
            }
            Entry::Calm(count) => {
                let returns: Vec<f64> = spots(count + 1).windows(2).map(|pair| (pair[0] / pair[1]).ln()).collect();
                let (sum, squares) = (returns.iter().sum::<f64>(), returns.iter().map(|it| it * it).sum::<f64>());
                (252.0 * (squares - sum * sum / count as f64) / (count - 1) as f64).sqrt() < 0.15
            }
            Entry::NoLoss => own().map(|open| self.profit(open)).sum::<f64>() > -MARGIN,
            Entry::Spaced(days) => own().all(|open| self.date.days_since(open.opened) >= days),
        });
        holds && position.most.is_none_or(|most| own().count() < most)
    }

    /// The days of the last closes that are known, the newest first.
    fn closes(&self, count: usize) -> impl Iterator<Item = Date> {
        let days = std::iter::successors(Some(self.date), |date| Some(Calendar::default().previous(*date)));
        days.skip(usize::from(self.now != CLOSE)).take(count)
    }

    /// `wealth` is that of the holdings carried into the day.
    fn enter(&mut self, kind: usize, position: &Position, wealth: f64) {
        let lot = |(index, leg): (usize, &Leg)| {
            let size = f64::from(leg.size) * if leg.doubles && is_weekly(self.date) { 0.02 } else { 0.01 };
            let (contract, quantity) = (self.choose(leg)?, size * wealth / self.spot());
            let fill = self.price(contract, leg.is_short);
            Some(Lot { leg: index, contract, quantity: if leg.is_short { -quantity } else { quantity }, fill })
        };
        let Some(lots) = position.legs.iter().enumerate().map(lot).collect::<Option<Vec<Lot>>>() else { return };
        let premium = -lots.iter().map(|lot| lot.quantity * lot.fill).sum::<f64>();
        self.cash += premium - lots.iter().map(|lot| lot.quantity.abs() * 0.0125).sum::<f64>();
        self.trades += lots.len();
        let expiry = lots.iter().map(|lot| lot.contract.expiry.date).min().unwrap();
        self.open.push(Open { kind, opened: self.date, expiry, lots, premium, cash: premium, best: 0.0 });
    }

    fn choose(&self, leg: &Leg) -> Option<Contract> {
        let (least, most) = leg.days.or((self.now != CLOSE).then_some((0, 0)))?;
        let mut expiries = self.market.expiries(self.date).unwrap();
        expiries
            .retain(|it| it.settlement == Settlement::Pm && (least..=most).contains(&it.date.days_since(self.date)));
        let middle = (least + most + 1) / 2;
        let expiry = expiries.into_iter().rev().min_by_key(|it| (it.date.days_since(self.date) - middle).abs())?;
        let option_type = if leg.is_call { OptionType::Call } else { OptionType::Put };
        let strikes = self.market.strikes(self.date, expiry, option_type).unwrap();
        let mut contracts: Vec<Contract> =
            strikes.into_iter().map(|strike| Contract::new(expiry, option_type, strike)).collect();
        if !leg.is_call {
            contracts.reverse();
        }
        match leg.strike {
            Strike::BidAtMost(bid) => contracts.into_iter().find(|it| self.quote(*it).0 <= f64::from(bid)),
            Strike::Nearest(share) => {
                let target = self.spot() * f64::from(share) / 1000.0 + if leg.is_call { 1e-7 } else { -1e-7 };
                contracts
                    .into_iter()
                    .min_by(|a, b| (a.strike.as_f64() - target).abs().total_cmp(&(b.strike.as_f64() - target).abs()))
            }
        }
    }

    fn profit(&self, open: &Open) -> f64 {
        open.cash + open.lots.iter().map(|lot| lot.quantity * self.mark(lot.contract)).sum::<f64>()
    }

    fn wealth(&self) -> f64 {
        let options: f64 = self.open.iter().map(|open| self.profit(open) - open.cash).sum();
        self.cash + options + if self.spec.holds_underlying { self.spot() } else { 0.0 }
    }

    fn mark(&self, contract: Contract) -> f64 {
        if self.now == CLOSE && contract.expiry.date == self.date {
            let above = self.spot() - contract.strike.as_f64();
            return if contract.option_type == OptionType::Call { above } else { -above }.max(0.0);
        }
        let (bid, ask) = self.quote(contract);
        (bid + ask) / 2.0
    }

    fn price(&self, contract: Contract, sells: bool) -> f64 {
        let (bid, ask) = self.quote(contract);
        if sells { bid } else { ask }
    }

    fn moment(&self) -> Moment {
        if self.now == CLOSE { Moment::Close } else { clock(self.now).parse().unwrap() }
    }

    fn quote(&self, contract: Contract) -> (f64, f64) {
        let quote = self.market.quote(contract, self.date, self.moment()).unwrap().unwrap();
        (quote.bid.as_f64(), quote.ask.as_f64())
    }

    fn spot(&self) -> f64 {
        self.spot_on(self.date, self.moment())
    }

    fn spot_on(&self, date: Date, at: Moment) -> f64 {
        self.market.spot(date, at).unwrap().unwrap().value.as_f64()
    }

    fn series(&self, name: &str, date: Date) -> f64 {
        let row = self.market.series(name, date, Moment::Close).unwrap().unwrap();
        if name == "dividends" && row.date != date { 0.0 } else { row.value.as_f64() }
    }
}
