//! On a market with true prices during the day, nothing after a moment changes a decision made by then.

use proptest::{prelude::*, sample::select};
use rollbook::{
    Action, Calendar, Contract, Coverage, Date, Day, Decimal, Expiry, HostError, Market, Moment, Observation,
    OptionType, Prices, Print, Quote, Run, Settings, Trade,
};

use crate::{compile, day_of_market, positions, seeded, strategies::any_spec};

/// A market whose every price after a moment is 3% higher.
struct Changed {
    market: Market,
    after: (Date, Moment),
}

impl Changed {
    fn price(&self, value: Decimal, date: Date, at: Moment) -> Decimal {
        if (date, at) > self.after { value * Decimal::new(103, 2) } else { value }
    }

    fn row(&self, row: Observation, known_at: Moment) -> Observation {
        Observation::new(row.date, row.at, self.price(row.value, row.date, known_at))
    }
}

impl Prices for Changed {
    fn coverage(&self) -> Result<Coverage, HostError> {
        self.market.coverage()
    }

    fn spot(&self, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        Ok(self.market.spot(date, at)?.map(|row| self.row(row, row.at)))
    }

    fn series(&self, name: &str, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        let from_open = (!["vix", "total_return"].contains(&name)).then_some(rollbook::Time::OPEN.into());
        Ok(self.market.series(name, date, at)?.map(|row| self.row(row, from_open.unwrap_or(row.at))))
    }

    fn expiries(&self, date: Date) -> Result<Vec<Expiry>, HostError> {
        self.market.expiries(date)
    }

    fn strikes(&self, date: Date, expiry: Expiry, option_type: OptionType) -> Result<Vec<Decimal>, HostError> {
        self.market.strikes(date, expiry, option_type)
    }

    fn quote(&self, contract: Contract, date: Date, at: Moment) -> Result<Option<Quote>, HostError> {
        let change =
            |row: Quote| Quote::new(row.at, self.price(row.bid, date, row.at), self.price(row.ask, date, row.at));
        Ok(self.market.quote(contract, date, at)?.map(change))
    }

    fn trades(&self, contract: Contract, date: Date) -> Result<Option<Vec<Print>>, HostError> {
        let change = |it: Print| Print::new(it.time, self.price(it.price, date, it.time.into()), it.size, it.spread);
        Ok(self.market.trades(contract, date)?.map(|prints| prints.into_iter().map(change).collect()))
    }
}

/// The days before the moment's, the level at the moment, and that whole day unless it ends in ruin.
fn up_to(
    strategy: &rollbook::Strategy,
    prices: &dyn Prices,
    (date, at): (Date, Moment),
) -> (Vec<Day>, Option<Day>, Option<Day>) {
    let (mut run, mut days) =
        (Run::new(strategy, Settings::new().from(date.add_days(-45)).strict(true).audit(false)), Vec::new());
    while run.date().is_none_or(|last| Calendar::default().next(last) < date) {
        let Ok(Some(day)) = run.step(prices) else { return (days, None, None) };
        days.push(day);
    }
    (days, run.level_at(prices, at).ok().flatten(), run.step(prices).ok().flatten())
}

/// Checks the property, and gives that day in the true market and in the changed one.
fn holds(text: &str, seed: u64, after: (Date, Moment)) -> Result<Option<[Day; 2]>, TestCaseError> {
    let (strategy, market) = (compile(text), Market::synthetic_with_seed(seed));
    let (earlier, level, day) = up_to(&strategy, &market, after);
    let changed = up_to(&strategy, &Changed { market, after }, after);
    prop_assert_eq!((earlier, level), (changed.0, changed.1), "{}", text);
    let Some(days) = day.zip(changed.2).map(<[Day; 2]>::from) else { return Ok(None) };
    let done = |day: &Day| day.trades.iter().filter(|trade| trade.at <= after.1).cloned().collect::<Vec<Trade>>();
    prop_assert_eq!(done(&days[0]), done(&days[1]), "{}", text);
    Ok(Some(days))
}

fn third_friday(months: i32) -> Date {
    let first = Date::from_ymd(2016 + months / 12, 1 + months as u32 % 12, 15).unwrap();
    let friday = first.add_days((-first.days_since("2015-01-02".parse().unwrap())).rem_euclid(7));
    Calendar::default().previous(friday.add_days(1))
}

/// Rules of the kinds that the accountant does not follow, at three times of day.
const INTERLOCKED: &str = "strategy interlocked { underlying SPX }
    schedule monthly = third friday
    hold 1 underlying with dividends
    group all = puts, wing, calls
    every leg { roll monthly; expiry next monthly; close when held all.profit < -20% * abs(held all.premium) }
    leg puts = sell put { strike nearest 0.30 delta, with a bid; fill bid at 10:00; quantity so that cash covers 10% * strike }
    leg wing = buy put { strike nearest puts.strike - vix * 100 points; fill twap of ask from 10:30 to 11:00; quantity portfolio / spot }
    leg calls = sell call { fill vwap from 11:30 to 12:00, else bid at 12:00; open when spot > 98% * spot at 10:00 }
    leg late = buy call {
      roll monthly; roll daily when quantity = 0 and spot > spot at previous close
      strike nearest spot; fill ask at close; exit bid at close; open when vix < vix at previous close
    }
    solve calls.strike so that calls.premium + wing.premium = 0
    collateral {
      account cash earns tbill_4w as 28 day discount, except on roll days
      premium to cash
      on first roll reset cash to spot
    }";

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn in_a_random_strategy(spec in any_spec(), seed in any::<u64>(), day in 60..3400, at in select(vec!["09:30", "11:00", "12:59"])) {
        holds(&spec.to_string(), seed, (Calendar::default().next(day_of_market(day)), at.parse().unwrap()))?;
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn in_random_positions(spec in positions::any_spec(), seed in any::<u64>(), day in 60..3400, at in select(vec!["10:00", "12:00"])) {
        let text = spec.to_string().replace("expiry today", "expiry today, else nearest 3 days");
        holds(&text, seed, (Calendar::default().next(day_of_market(day)), at.parse().unwrap()))?;
    }

    #[test]
    fn in_rules_that_read_one_another(seed in any::<u64>(), month in 0..100, later in 0..3, at in select(vec!["10:00", "11:00", "12:00"])) {
        let date = (0..later).fold(third_friday(month), |date, _| Calendar::default().next(date));
        let days = holds(INTERLOCKED, seed, (date, at.parse().unwrap()))?;
        prop_assert!(days.is_some_and(|[day, changed]| day.level != changed.level));
    }
}

#[test]
fn the_shipped_indices_choose_their_options_by_eleven() {
    let chosen = |day: &Day| {
        day.trades.iter().filter(|trade| trade.action == Action::Open).map(|trade| trade.contract).collect::<Vec<_>>()
    };
    for (month, name) in (2..)
        .step_by(3)
        .zip(rollbook::Strategy::shipped_names().filter(|name| !name.starts_with("SPR") && !name.ends_with("3M")))
    {
        let after = (third_friday(month), "11:00".parse().unwrap());
        let [day, changed] = holds(&format!("strategy mine extends {name}"), 3, after).unwrap().unwrap();
        assert!(day.rolled && day.level != changed.level, "{name}");
        assert_eq!(chosen(&day), chosen(&changed), "{name}");
    }
}
