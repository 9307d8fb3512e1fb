//! What must check clean.

use rollbook::Strategy;

use crate::{assert_clean, files_in, shipped_text};

const HEAD: &str = "strategy mine { underlying SPX }\nschedule monthly = third friday\n";

#[test]
fn every_file_in_the_folder_is_shipped_and_clean() {
    let paths = files_in("strategies", "roll");
    let names: Vec<&str> = paths.iter().map(|path| path.file_stem().unwrap().to_str().unwrap()).collect();
    assert_eq!(Strategy::shipped_names().len(), names.len());
    for name in names {
        let strategy = Strategy::shipped(&name.to_lowercase()).unwrap();
        assert_eq!((strategy.name(), strategy.warnings()), (name, &[][..]));
    }
}

#[test]
fn a_strategy_can_be_shared_between_threads() {
    let strategy = Strategy::shipped("PWT").unwrap();
    let name = std::thread::scope(|scope| scope.spawn(|| strategy.clone().name().to_owned()).join().unwrap());
    assert_eq!(name, "PWT");
}

#[test]
fn a_child_has_its_own_title_and_record_and_inherits_the_rest() {
    let child = Strategy::compile("strategy small \"Small caps\" extends PWT { underlying rut }").unwrap();
    assert_eq!(
        (child.name(), child.title(), child.underlying(), child.checked_against()),
        ("small", "Small caps", "RUT", None)
    );
    let names: Vec<&str> = child.sources().iter().map(|source| source.name()).collect();
    assert_eq!(names, ["strategy.roll", "PWT.roll (built in)", "PUT.roll (built in)"]);
}

#[test]
fn variations_on_the_shipped_strategies() {
    for rules in [
        "leg cap { strike nearest 0.30 delta }",
        "leg cap { quantity if price > 5 points then 1 else 0 }",
        "leg cap { quantity if vix >= 20% then 1 else 0.5 }",
        "leg cap { strike at or above 102% * spot, else nearest 0.1 delta at 10:00 }",
        "leg cap { strike at or above 2 * spot - held floor.strike }",
        "leg cap { roll monthly; roll daily when quantity = 0; close when delta > 0.9 and not (vix at previous close < 12%) }",
        "leg cap { open when spot > spot 200 trading days ago or today < 2000-01-01 + 5 days }",
        "leg cap { value by black at max(vix, 10%); fill model at 11:30 }",
        "leg cap { strike at or above spot * (100% + vix * (30 days / 365 days)), at most 120% * spot }",
        "hold 0.5 underlying without dividends\nleg cap { quantity 50% }",
        "series put_call as number, known from open\nleg cap { open when put_call < 1 }",
        "from 2000-01-01 through 2009-12-31 { commission 1.25 per contract }\nafter 2009-12-31 { commission 0 per contract }",
        "leg cap = sell call { roll monthly; expiry next monthly; choose at 11:00; fill mid at 12:00 }
         leg floor { roll monthly; expiry next monthly }
         group collar = cap, floor
         solve cap.strike so that collar.premium = 0",
    ] {
        assert_clean(&format!("strategy mine extends CLL\n{rules}"));
    }
}

#[test]
fn a_managed_put_spread() {
    assert_clean(&format!(
        "{HEAD}every leg {{
           roll monthly; expiry nearest 45 days; fill mid at close
           close when spread.profit >= 50% * spread.premium
           close when spread.profit <= -2 * spread.premium
           close when days_left <= 21 days
         }}
         leg short_put = sell put {{ strike nearest 0.30 delta }}
         leg long_put = buy put {{ expiry same as short_put; strike at or below short_put.strike - 50 points }}
         group spread = short_put, long_put
         collateral {{ account bills earns tbill_4w as money market; on monthly reset bills to short_put.strike - long_put.strike }}
         commission 1.25 per contract
         slippage 25% of spread"
    ));
}

#[test]
fn a_flex_buffer_with_no_collateral() {
    assert_clean(&format!(
        "{HEAD}schedule month_end = last trading day
         schedule yearly = month_end in december
         every leg {{ roll yearly; expiry next yearly; value by sabr; fill model at close }}
         leg exposure = buy flex call {{ strike 1% * spot }}
         leg upper = buy flex put {{ strike spot }}
         leg lower = sell flex put {{ strike 90% * spot }}
         leg cap = sell flex call
         group package = exposure, upper, lower, cap
         solve cap.strike so that package.premium = -spot"
    ));
}

#[test]
fn books_that_are_worth_something_without_cash() {
    let shared = "every leg { roll monthly; expiry next monthly; fill mid at close }";
    for legs in [
        "leg a = buy call { strike nearest spot }\nleg b = sell call { strike above 105% * spot }",
        "leg a = buy put { strike nearest spot; expiry second monthly }\nleg b = sell put { strike nearest a.strike }",
    ] {
        assert_eq!(crate::codes(&format!("{HEAD}{shared}\n{legs}")), ["premium-as-capital"]);
    }
}

#[test]
fn every_form_of_schedule() {
    assert_clean(
        "strategy mine extends PUT
         schedule any = early or fortnightly or second_day or all
         schedule early = 5 trading days before monthly
         schedule fortnightly = every 2 of weekly from 2020-01-03
         schedule weekly = every wednesday, else the trading day after
         schedule second_day = second trading day
         schedule all = every trading day
         schedule skipped = last monday, else skip",
    );
}

#[test]
fn keywords_can_be_names() {
    assert_clean(
        "strategy index { underlying SPX }
         param strike = 95%
         param delta = 0.2
         param nearest = 30 days
         schedule first = third friday
         schedule roll = first
         every leg { roll roll; expiry nearest nearest; fill mid at close }
         leg roll = sell put { strike at or below strike * spot }
         leg new = buy put { strike nearest delta delta, below roll.strike; quantity new new.strike / new roll.strike }
         leg if = buy call { strike above roll.strike - new.strike + spot; quantity if if.strike > 0 then 1 else 0 }
         collateral { account account; on first or first roll reset account to roll.strike }
         allow reversed-spread",
    );
}

#[test]
fn any_literal_can_be_a_parameter() {
    assert_clean(
        "strategy mine extends PUT { base level on start }
         param level = 1000; param start = 2001-01-02; param early = 10:00; param late = close
         param tenor = 30; param on = true; param lookback = 20 days; param cost = 10%
         leg puts {
           expiry at least tenor days
           strike at or below spot at early
           fill twap of bid from early to late
           open when on and spot > spot lookback trading days ago
         }
         from start { slippage cost of spread }",
    );
}

#[test]
fn layout_is_free() {
    let text = shipped_text("CNDR");
    for (from, to) in
        [("\n", "\r\n"), ("\n", "\r"), (" ", "\t"), (" ", "\u{A0}"), (" {\n", "\n{\n"), (", else", ",\n else")]
    {
        assert_clean(&text.replace(from, to));
    }
    assert_clean(&text.to_uppercase());
    assert_clean("strategy mine extends CLL\nleg cap {\n quantity if vix > 20% # high\n then (1\n)\n else 0.5\n}");
}
