//! Where the money goes between openings.

use rollbook::*;

use crate::support::*;

#[test]
fn a_leg_that_closes_early_does_not_resize_the_other() {
    let (strategy, market) = case("unfunded-partial-close");
    let history = strict(&strategy, &market);
    assert_eq!(levels(&history), [100.0, 160.0, 157.5, 156.0, 155.5, 155.0]);
    let idle = |day: &str| on(&history, day).audit.as_ref().unwrap().after.accounts.first().map(|cash| cash.amount);
    assert_eq!([idle("2024-01-11"), idle("2024-01-12")], [Some(number("31")), None]);
    assert_eq!(resumed_daily(&strategy, &market, Settings::new()), history.days);

    let page = Explanation::of(&strategy, &history, date("2024-01-09")).unwrap().to_string();
    assert!(page.contains("idle cash") && page.contains("31.5 / 32"), "{page}");
}

#[test]
fn the_costs_of_an_early_close_come_out_of_its_proceeds() {
    let (strategy, market) = case("unfunded-partial-close");
    let history = strict(&reworded(&strategy, "leg puts", "commission 50 per contract\nleg puts"), &market);
    assert_eq!(levels(&history)[..3], [100.0, 157.5, 155.0]);
}

#[test]
fn buying_a_call_back_does_not_shrink_the_underlying() {
    let strategy = compile(
        "strategy covered { underlying SPX }
         schedule monthly = third friday
         hold 1 underlying without dividends
         leg calls = sell call {
           roll monthly; expiry next monthly; strike nearest spot; fill mid at close; close when profit < -premium
         }",
    );
    let market = market(
        "2019-01-18 spot 1000\n2019-01-22 spot 1100\n2019-01-23 spot 1200
         2019-01-18 C1000@2019-02-15 20/20\n2019-01-22..2019-01-23 C1000@2019-02-15 110/110",
    );
    assert_growth(on(&strict(&strategy, &market), "2019-01-23"), (1200.0 - 110.0) / (1100.0 - 110.0));
}

#[test]
fn on_a_roll_day_options_alone_are_not_staked_on_the_last_to_leave() {
    let strategy = compile(
        "strategy apart { underlying SPX; root SPXW }
         schedule weekly = every friday
         every leg { roll weekly; strike nearest spot; fill ask at close }
         leg calls = buy call { expiry next weekly }
         leg puts = buy put { expiry second weekly }",
    );
    let market = market(
        "2024-01-05..2024-01-11 spot 1000\n2024-01-12 spot 1100
         2024-01-05..2024-01-11 C1000@2024-01-12w 10/10
         2024-01-05..2024-01-11 P1000@2024-01-19w 10/10
         2024-01-12 P1000@2024-01-19w 0.05/0.15
         2024-01-12 C1100@2024-01-19w 10/10\n2024-01-12 P1100@2024-01-26w 10/10",
    );
    assert_growth(on(&strict(&strategy, &market), "2024-01-12"), (100.0 + 0.05) / 20.0);
}

#[test]
fn a_funded_strategys_dividends_reach_its_account() {
    let strategy = compile(
        "strategy covered { underlying SPX }
         schedule monthly = third friday
         hold 1 underlying with dividends
         leg calls = sell call { roll monthly; expiry next monthly; strike nearest spot; fill mid at close }
         collateral { account cash; premium to cash }",
    );
    let market = market(
        "2019-01-18..2019-01-22 spot 1000\n2019-01-23 spot 1100\n2019-01-22 dividends 10
         2019-01-18..2019-01-23 C1000@2019-02-15 20/20",
    );
    assert_eq!(levels(&strict(&strategy, &market)), [100.0, 101.0, 111.0]);
}

#[test]
fn a_roll_that_opens_nothing_still_renews_a_fixed_rate() {
    let strategy = compile(
        "strategy waiting { underlying SPX; root SPXW }
         schedule weekly = every friday
         leg puts = sell put {
           roll weekly; expiry next weekly; strike nearest spot; fill mid at close
           quantity portfolio / spot; open when spot > 2000 points
         }
         collateral { account cash earns treasury_1m as annual yield, fixed on roll days; premium to cash }",
    );
    let market = market("2024-01-05..2024-01-16 spot 1000\n2024-01-05 treasury_1m 1\n2024-01-09 treasury_1m 5");
    let history = strict(&strategy, &market);
    assert_growth(on(&history, "2024-01-12"), 1.01_f64.powf(1.0 / 365.0));
    assert_growth(on(&history, "2024-01-16"), 1.05_f64.powf(4.0 / 365.0));
}

#[test]
fn ruin_on_a_roll_day_is_wiped_out() {
    let (strategy, market) = case("wipe-out-on-roll-day");
    let unsized_by_portfolio = reworded(&strategy, "20 * portfolio / spot", "2");
    for strategy in [strategy, unsized_by_portfolio] {
        let fault = failure(&strategy, &market, Settings::new());
        assert!(fault.code() == "wiped-out" && fault.message().contains("2024-01-12"), "{fault}");
    }
}
