//! What holds on any generated market.

use proptest::prelude::{any, prop_assert, prop_assert_eq, proptest};
use rollbook::*;

use crate::support::*;

const INDICES: [&str; 5] = ["PUT", "PWT", "CLL", "CNDR", "SPRI"];

/// Some months from a day of the synthetic market's years.
fn window(start: i32, days: i32) -> Settings {
    let from = date("2015-01-02").add_days(start);
    Settings::new().from(from).to(from.add_days(days))
}

fn cash(holdings: &Holdings) -> Decimal {
    holdings.accounts.iter().map(|account| account.amount).sum()
}

proptest! {
    #![proptest_config(seeded(6))]

    /// Rates are held still, since the puts are sized at the rates of the roll day.
    #[test]
    fn the_bills_cover_the_puts_worst_loss_at_every_expiry(seed in any::<u64>(), rate in 0..900_i64) {
        let mut market = Edited::new(Market::synthetic_with_seed(seed));
        market.series = Box::new(move |name, _, _, row| {
            let still = |row: Observation| Observation::new(row.date, row.at, Decimal::new(rate + name.len() as i64, 2));
            Ok(if name.starts_with("tbill") { row.map(still) } else { row })
        });
        let history = shipped("PUT").run(&market).unwrap();
        let expiries: Vec<&Day> = history.days.iter().skip(1).filter(|day| day.rolled).collect();
        prop_assert!(expiries.len() > 100);
        for day in expiries {
            let lines = &day.audit.as_ref().unwrap().segments[0].lines;
            let bills: Decimal = lines.iter().filter(|line| matches!(line.item, Item::Account { .. })).map(|line| line.end_price).sum();
            let worst_loss = day.trades[0].quantity * day.trades[0].contract.strike;
            prop_assert!((bills / worst_loss - Decimal::ONE).abs() < number("0.0000000000001"), "{}", day.date);
        }
    }

    #[test]
    fn the_condor_loses_at_most_a_tenth_of_its_cash_at_settlement(seed in any::<u64>(), start in 0..3000, gap in 50..150_i64) {
        let mut market = Edited::new(Market::synthetic_with_seed(seed));
        market.series = Box::new(move |name, _, _, row| {
            let gapped = |row: Observation| Observation::new(row.date, row.at, row.value * Decimal::new(gap, 2));
            Ok(if name == "soq" { row.map(gapped) } else { row })
        });
        let history = run(&shipped("CNDR"), &market, window(start, 365));
        for day in history.days.iter().skip(1).filter(|day| day.rolled) {
            let settled = day.trades.iter().filter(|trade| trade.action == Action::Settle);
            let loss: Decimal = settled.map(|trade| trade.quantity * trade.price).sum();
            prop_assert!(loss * Decimal::TEN <= cash(day.audit.as_ref().unwrap().before.as_ref().unwrap()), "{}", day.date);
        }
    }

    #[test]
    fn a_later_day_never_changes_an_earlier_return(seed in any::<u64>(), start in 0..3000, cut in 35..75, closes_only in any::<bool>()) {
        let cut = date("2015-01-02").add_days(start + cut);
        let market = |factor: Decimal| {
            let by_day = move |day: Date| if day > cut { factor } else { Decimal::ONE };
            let is_kept = move |at: Moment| !closes_only || at == Moment::Close;
            let moved = move |row: Observation| Observation::new(row.date, row.at, row.value * by_day(row.date));
            Edited {
                spot: Box::new(move |_, _, at, row| Ok(row.filter(|_| is_kept(at)).map(moved))),
                series: Box::new(move |_, _, _, row| Ok(row.map(moved))),
                quote: Box::new(move |_, day, at, row| {
                    Ok(row.filter(|_| is_kept(at)).map(|row| Quote::new(row.at, row.bid * by_day(day), row.ask * by_day(day))))
                }),
                has_trades: !closes_only,
                ..Edited::new(Market::synthetic_with_seed(seed))
            }
        };
        let (plain, changed) = (market(Decimal::ONE), market(number("1.01")));
        for strategy in INDICES.map(shipped) {
            let [plain, changed] = [&plain, &changed].map(|market| run(&strategy, market, window(start, 85).audit(false)).days);
            let earlier = plain.partition_point(|day| day.date <= cut);
            prop_assert_eq!(&plain[..earlier], &changed[..earlier]);
            prop_assert!(plain[earlier].level != changed[earlier].level);
        }
    }

    #[test]
    fn resuming_after_any_day_gives_the_same_digits(seed in any::<u64>(), start in 0..3000, closes_only in any::<bool>()) {
        let generated = Market::synthetic_with_seed(seed);
        let market = if closes_only { Edited::closes(generated) } else { Edited::new(generated) };
        for strategy in INDICES.map(shipped) {
            let settings = || window(start, 70).audit(false);
            prop_assert_eq!(resumed_daily(&strategy, &market, settings()), run(&strategy, &market, settings()).days);
        }
    }

    #[test]
    fn the_audit_trail_changes_no_level(seed in any::<u64>(), start in 0..3000) {
        let market = Edited::closes(Market::synthetic_with_seed(seed));
        for strategy in INDICES.map(shipped) {
            let [full, brief] = [true, false].map(|audit| run(&strategy, &market, window(start, 70).audit(audit)));
            prop_assert!(full.days.iter().map(|day| day.level).eq(brief.days.iter().map(|day| day.level)));
            prop_assert_eq!(full.prices(), brief.prices());
        }
    }
}

enum Row {
    Spot(Observation),
    Series(&'static str, Observation),
    Quote(Contract, Date, Quote),
    Trade(Contract, Date, Print),
}

/// The rows of both settlements around a month's two rolls.
fn rows(market: &Market) -> Vec<Row> {
    let mut rows = Vec::new();
    for day in Calendar::default().trading_days(date("2015-01-16"), date("2015-02-23")) {
        let is_roll = [date("2015-01-16"), date("2015-02-20")].contains(&day);
        let times = ["11:00", "11:30", "11:45", "12:00"].into_iter().filter(|_| is_roll);
        let moments: Vec<Moment> = times.chain(["close"]).map(|at| at.parse().unwrap()).collect();
        rows.extend(moments.iter().filter_map(|at| market.spot(day, *at).unwrap()).map(Row::Spot));
        for name in ["soq", "dividends", "tbill_4w", "tbill_13w", "treasury_1m"] {
            rows.extend(market.series(name, day, Moment::Close).unwrap().map(|row| Row::Series(name, row)));
        }
        let expiries = market.expiries(day).unwrap().into_iter();
        for expiry in expiries.filter(|expiry| [date("2015-02-20"), date("2015-03-20")].contains(&expiry.date)) {
            for option_type in [OptionType::Call, OptionType::Put] {
                for strike in market.strikes(day, expiry, option_type).unwrap() {
                    let contract = Contract::new(expiry, option_type, strike);
                    let quotes = moments.iter().filter_map(|at| market.quote(contract, day, *at).unwrap());
                    rows.extend(quotes.map(|quote| Row::Quote(contract, day, quote)));
                    let prints = is_roll.then(|| market.trades(contract, day).unwrap()).flatten().unwrap_or_default();
                    rows.extend(prints.into_iter().map(|print| Row::Trade(contract, day, print)));
                }
            }
        }
    }
    rows
}

fn build(rows: &[Row]) -> Market {
    let mut builder = Market::builder();
    for row in rows {
        match row {
            Row::Spot(row) => builder.spot(row.date, row.at, row.value),
            Row::Series(name, row) => builder.series(name, row.date, row.at, row.value),
            Row::Quote(contract, day, quote) => builder.quote(*contract, *day, *quote),
            Row::Trade(contract, day, print) => builder.trade(*contract, *day, *print),
        };
    }
    builder.build().unwrap()
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn shuffling_rows_changes_nothing(seed in any::<u64>(), mut shuffle in any::<u64>()) {
        let mut rows = rows(&Market::synthetic_with_seed(seed));
        let in_order = build(&rows);
        for index in 1..rows.len() {
            shuffle = shuffle.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            rows.swap(index, (shuffle >> 33) as usize % (index + 1));
        }
        let shuffled = build(&rows);
        for strategy in INDICES.map(shipped) {
            prop_assert_eq!(strategy.run(&in_order).unwrap(), strategy.run(&shuffled).unwrap());
        }
    }
}
