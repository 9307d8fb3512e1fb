//! What the checker hands to the engine.

use rust_decimal::{Decimal, dec};

use super::{checked::check, symbol::SymbolKind};
use crate::{
    calendar::{Adjustment, Calendar, Date, Moment, Ordinal, Schedule, Weekday},
    diagnostic::Source,
    instrument::Settlement,
    language::strategy::{Strategy, load},
    rules::{
        CashAction, Expression, Leg, LegRules, Operation, PriceRule, Quantity, QuoteSide, Rules, StrikeTarget, Trigger,
        Unit, Version,
    },
};

const PARENT: &str = "strategy parent { underlying SPX }
schedule monthly = third friday
hold 2 underlying with dividends
every leg {
  roll monthly; expiry next monthly; fill mid at 10:00; quantity 1
  from 2010-01-01 { quantity 2 }
}
leg floor = buy put { strike below spot }
leg wing = buy put {
  strike below spot
  quantity 3
  after 2005-06-01 through 2005-06-30 { quantity 4 }
}";

fn child(text: &str) -> Rules {
    let source = Source::new("child", format!("strategy child extends parent\n{text}"));
    Strategy::compile_with(source, |_, _| Ok(Some(Source::new("parent", PARENT)))).unwrap().rules().clone()
}

fn date(text: &str) -> Date {
    text.parse().unwrap()
}

fn at(text: &str) -> Moment {
    text.parse().unwrap()
}

fn quantity(rules: &LegRules) -> Decimal {
    match rules.quantity.value {
        Quantity::Stated(Expression { operation: Operation::Constant(value), .. }) => value,
        _ => panic!("the quantity is not constant"),
    }
}

#[test]
fn settings_rank_by_leg_then_file_then_date() {
    let days = ["2005-06-01", "2005-06-02", "2005-06-30", "2005-07-01", "2010-01-04"].map(date);
    let quantities = |text: &str| {
        let digits = |leg: &Leg| days.map(|day| quantity(leg.rules.on(day)).to_string()).concat();
        child(text).legs.iter().map(digits).collect::<Vec<_>>()
    };
    assert_eq!(quantities(""), ["11112", "34433"]);
    assert_eq!(quantities("leg wing { quantity 5 }"), ["11112", "55555"]);
    assert_eq!(quantities("leg wing { from 2005-06-30 before 2005-07-02 { quantity 5 } }"), ["11112", "34553"]);
    assert_eq!(quantities("every leg { quantity 6 }"), ["66666", "34433"]);
    assert_eq!(quantities("leg wing = buy put { strike below spot }"), ["11112", "11112"]);
}

#[test]
fn a_weekend_between_two_blocks_is_no_gap() {
    let rules = child(
        "leg extra = buy put { through 2004-05-21 { strike below spot }; from 2004-05-24 { strike above spot } }",
    );
    assert_eq!(rules.legs[2].rules.changes[0].from, date("2004-05-24"));
}

#[test]
fn operators_bind_as_the_manual_says() {
    for (text, value) in [
        ("10 - 4 - 3", dec!(3)),
        ("2 + 3 * 4 / 8", dec!(3.5)),
        ("12 / 3 / 2", dec!(2)),
        ("5 -2", dec!(3)),
        ("- 2 * -3 + - -1", dec!(7)),
        ("-(1 - 3) * 50%", dec!(1)),
        ("if not 1 > 2 and false or true and 2 >= 2 then 1 else 2 + 3", dec!(1)),
        ("if not false and false then 1 else 2 + 3", dec!(5)),
        ("max(1, min(7, 4), abs(-3))", dec!(4)),
        ("(2020-03-01 - 2020-02-01) / 1 day", dec!(29)),
    ] {
        assert_eq!(
            quantity(&child(&format!("leg floor {{ quantity {text} }}")).legs[0].rules.initial),
            value,
            "{text}"
        );
    }
}

#[test]
fn a_let_reads_the_position_that_its_rule_does() {
    let rules = child(
        "let cheap = wing.price < price\nleg floor { close when cheap; quantity if cheap and held quantity = 0 then 1 else 0 }",
    );
    let reads = |expression: &Expression| {
        let mut found = Vec::new();
        expression.walk(&mut |part| {
            if let Operation::Legs { legs, version, .. } = &part.operation {
                found.push((legs[0], *version));
            }
        });
        found
    };
    let floor = &rules.legs[0].rules.initial;
    assert_eq!(reads(&floor.close_when[0].when), [(1, Version::Held), (0, Version::Held)]);
    let Quantity::Stated(amount) = &floor.quantity.value else { panic!("the quantity is stated") };
    assert_eq!(reads(amount), [(1, Version::New), (0, Version::New), (0, Version::Held)]);
}

#[test]
fn defaults_follow_the_fill() {
    let rules = child(
        "leg floor { strike nearest 0.2 delta; fill twap of ask from 11:30 to 12:00, else ask at 12:00; root SPXW }",
    );
    let floor = &rules.legs[0].rules.initial;
    assert_eq!((floor.choose_at, floor.roots[0].settlement), (at("11:30"), Settlement::Pm));
    assert!(matches!(floor.strikes[0].target, StrikeTarget::Delta { at: None, .. }));
    assert!(matches!(floor.exit.prices[0].value, PriceRule::Twap { side: QuoteSide::Bid, .. }));
    assert_eq!(floor.exit.prices[1].value, PriceRule::Quote(QuoteSide::Bid, at("12:00")));
    assert_eq!(
        (rules.legs[1].rules.initial.roots[0].settlement, rules.base_level, rules.base_date),
        (Settlement::Am, dec!(100), None)
    );
}

#[test]
fn schedules_refer_only_to_earlier_ones() {
    let rules = child(
        "schedule early = 2 trading days before spring
         schedule spring = weekly in MARCH, may
         schedule weekly = every monday, else skip",
    );
    let expected = [
        Schedule::WeekdayOfMonth(Ordinal::Nth(3), Weekday::Friday, Adjustment::Before),
        Schedule::Weekly(Weekday::Monday, Adjustment::Skip),
        Schedule::InMonths(1, vec![3, 5]),
        Schedule::Shifted { of: 2, trading_days: -2 },
    ];
    assert_eq!(rules.schedules, expected);
}

#[test]
fn only_the_series_that_rules_read_are_needed() {
    let rules = child(
        "series idle as number\nlet unread = soq\nallow unused-let\nleg floor { open when VIX > tbill_4w + vix }",
    );
    assert_eq!(rules.series.iter().map(|series| &*series.name).collect::<Vec<_>>(), ["vix", "tbill_4w"]);
}

#[test]
fn cash_rules_keep_their_order_and_conventions_their_dates() {
    let strategy = Strategy::shipped("PUT").unwrap();
    let Rules { collateral, conventions, .. } = strategy.rules();
    assert_eq!((collateral.premium_to.as_ref().unwrap().value, &collateral.pay_from[..]), (0, &[0, 1][..]));
    assert_eq!(collateral.rules[1].triggers, [Trigger::Schedule(1), Trigger::FirstRoll]);
    assert!(matches!(collateral.rules[0].action, CashAction::Move { from: 0, to: 1 }));
    assert!(matches!(collateral.rules[1].action, CashAction::PremiumTo(1)));
    assert_eq!(
        ["1992-11-20", "1992-11-23"].map(|day| conventions.on(date(day)).trade_at_close.is_some()),
        [true, false]
    );
}

#[test]
fn symbols_and_tokens_outlive_errors() {
    let text = "strategy s { underlying SPX } # remark\nlet wide = 2 * width\nparam width = 5 points\nleg a = sell put { strike ?? }";
    let (files, _) = load(Source::new("s", text), &mut |_, _| Ok(None));
    let checked = check(&files, &[], &Calendar::default(), None);
    assert!(checked.rules.is_none() && files.trees[0].tokens.iter().any(|token| token.text == "# remark"));
    let symbol = |name: &str| checked.symbols.iter().find(|symbol| &*symbol.name == name).unwrap();
    assert_eq!((symbol("wide").unit, symbol("a").kind), (Some(Unit::Points), SymbolKind::Leg));
    let starts = (symbol("width").uses[0].range().start, symbol("width").definition.unwrap().range().start);
    assert_eq!(starts, (text.find("width").unwrap(), text.rfind("width").unwrap()));
}

#[test]
fn times_and_dates_are_checked_against_the_calendar_that_is_given() {
    let (open, close) = ("09:00".parse().unwrap(), "17:30".parse().unwrap());
    let other = Calendar::of_exchange(open, close).unwrap().with_closures([date("2020-05-01")]);
    let checked = |calendar: &Calendar, text: &str| {
        let (files, _) = load(Source::new("s", format!("strategy s extends BXM {text}")), &mut |_, _| Ok(None));
        let in_new_york = check(&files, &[], &Calendar::default(), None);
        check(&files, &[], calendar, Some(&in_new_york.schedule_dates))
    };
    let said = |calendar: &Calendar, text: &str| -> Vec<String> {
        let diagnostics = checked(calendar, text).diagnostics;
        diagnostics.iter().map(|it| format!("{}; {}", it.message(), it.help().unwrap())).collect()
    };

    let late = "\nleg calls { choose at 09:00; fill twap of bid from 17:00 to close }
                from 2020-05-01 { commission 1 per contract }
                schedule month_start = first trading day";
    assert!(said(&Calendar::default(), late)[0].starts_with("a time must lie from 09:30 to 16:00, not `09:00`"));
    let checked_late = checked(&other, late);
    assert!(checked_late.schedule_dates.dates(1).contains(&date("2020-05-04")));
    let rules = checked_late.rules.unwrap();
    assert_eq!(rules.calendar, other);
    assert_eq!(rules.legs[0].rules.initial.fill.end(), at("17:30"));
    assert_eq!(rules.conventions.changes.last().unwrap().from, date("2020-05-04"));

    let at_four = checked(&other, "\nleg calls { choose at 16:00; fill bid at 16:00 }").rules.unwrap();
    assert!(at_four.hindsight.on(date("2020-01-02")).early.is_some(), "16:00 is before this close");
    assert_eq!(
        said(&other, "\nleg calls { fill bid at 05:15 }"),
        ["a time must lie from 09:00 to 17:30, not `05:15`; the clock has 24 hours: write `17:15`"]
    );
    assert!(said(&other, "\nleg calls { fill bid at open }")[0].ends_with("the opening bell is `09:00`"));
    assert!(said(&other, "{ base 100 on 2020-05-01 }")[0].starts_with("the exchange is closed on 2020-05-01"));
    assert_eq!(said(&Calendar::default(), "{ base 100 on 2020-05-01 }"), [""; 0]);
}
