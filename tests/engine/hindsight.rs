//! Prices before the close, on data that has only closes.

use rollbook::*;

use crate::support::*;

fn closes() -> Edited {
    Edited::closes(Market::synthetic())
}

/// Closing chains, beside the underlying's levels during the day.
fn with_spot() -> Edited {
    Edited { spot: Box::new(|_, _, _, row| Ok(row)), ..closes() }
}

fn spring() -> Settings {
    between("2015-02-01", "2015-04-20").audit(false)
}

fn exact_levels(history: &History) -> Vec<Decimal> {
    history.days.iter().map(|day| day.level).collect()
}

/// A monthly put at 11:00, with more settings and more statements.
fn monthly(settings: &str, statements: &str) -> Strategy {
    compile(&format!(
        "strategy mine {{ underlying SPX }}
         schedule monthly = third friday
         every leg {{ roll monthly; expiry next monthly; strike nearest spot; fill mid at 11:00; quantity portfolio / spot }}
         leg puts = sell put {{ {settings} }}
         collateral {{ account cash; premium to cash }}
         {statements}"
    ))
}

/// The row of the table that a run follows, after a check that `check --market` foretold it.
fn row(strategy: &Strategy, market: &Edited) -> &'static str {
    let [auto, estimate, close] = [Intraday::Auto, Intraday::Estimate, Intraday::Close]
        .map(|mode| run(strategy, market, spring().intraday(mode)));
    assert_ne!(exact_levels(&estimate), exact_levels(&close));
    assert!(close.hindsight().is_none() && close.moved_to_close().is_none() && estimate.moved_to_close().is_none());
    let said = auto.hindsight().or(auto.moved_to_close());
    let findings = strategy.needs().against(market).unwrap();
    let mut foretold = findings.iter().filter_map(Finding::diagnostic).filter(|it| it.code() != "would-be-estimated");
    assert_eq!(foretold.next(), said);
    assert_eq!(estimate.hindsight().is_some(), said.is_some());
    if let Some(at_close) = estimate.at_close() {
        assert_eq!(at_close.unwrap().days, close.days);
    }
    assert_eq!(estimate.at_close().is_some(), said.is_some());
    let (row, like) = match said.map(Diagnostic::code) {
        None => ("estimates", &estimate),
        Some("hindsight") => ("warns", &estimate),
        Some(_) => ("moves", &close),
    };
    assert_eq!(exact_levels(&auto), exact_levels(like));
    row
}

#[test]
fn the_morning_momentum_and_the_daily_straddle_run_at_the_close() {
    for name in ["momentum", "daily_straddle"] {
        let strategy = Strategy::open(case_path(&format!("hindsight/{name}.roll"))).unwrap();
        assert_eq!([row(&strategy, &closes()), row(&strategy, &with_spot())], ["moves", "estimates"], "{name}");
        let whole = run(&strategy, &Market::synthetic(), spring());
        assert!(whole.moved_to_close().is_none() && whole.prices().total_estimated() == 0);
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn on_real_closes_the_morning_momentum_loses() {
    let (strategy, market) =
        (Strategy::open(case_path("hindsight/momentum.roll")).unwrap(), Market::open(shared("spx-2003-2009")).unwrap());
    let yearly = |history: &History| (100.0 * Summary::of(&history.into()).unwrap().annual_return.unwrap()).round();
    let settings = Settings::new().from(date("2003-03-01")).audit(false);
    assert_eq!(yearly(&run(&strategy, &market, settings.clone())), -14.0);
    let estimated = run(&strategy, &market, settings.intraday(Intraday::Estimate));
    assert_eq!([yearly(&estimated), yearly(estimated.at_close().unwrap().unwrap())], [51.0, -14.0]);
}

#[test]
fn a_monthly_rule_that_weighs_nothing_earlier_is_estimated_in_peace() {
    for (settings, statements) in [
        ("", ""),
        ("strike nearest 0.30 delta", ""),
        ("strike at or below spot - 50 points", ""),
        ("strike at or below spot * (100% - vix / 4)", ""),
        ("strike nearest spot at previous close", ""),
        ("quantity 1% * portfolio / price", ""),
        ("quantity portfolio / spot at previous close", ""),
        ("quantity portfolio / spot * (spot at previous close / spot 5 trading days ago)", ""),
        ("open when spot at previous close > 50% * spot 5 trading days ago", ""),
        ("close when profit > 90% * premium; exit mid at close", ""),
        ("", "leg wing = buy put { strike nearest puts.strike - 50 points; open when puts.quantity > 0 }"),
        ("", "leg calls = sell call {}\nsolve calls.strike so that calls.premium = puts.premium"),
        ("roll later; expiry at least 40 days", "schedule later = 10 trading days after monthly"),
    ] {
        assert_eq!(row(&monthly(settings, statements), &closes()), "estimates", "{settings}{statements}");
    }
}

#[test]
fn an_estimate_is_followed_through_every_kind_of_rule() {
    let up = "let up = spot > 90% * spot at previous close";
    let quarterly = "schedule quarterly = monthly in mar, jun, sep, dec
                     leg floor = buy put { roll quarterly; expiry next quarterly; strike nearest 90% * spot }";
    for (settings, statements) in [
        ("open when spot > 90% * spot at previous close", ""),
        ("open when spot > 100 points", ""),
        ("open when spot > 90% * soq", ""),
        ("open when spot > 90% * spot at 10:00", ""),
        ("open when up", up),
        ("quantity if up then portfolio / spot else 0", up),
        ("quantity portfolio / spot * (spot / spot 5 trading days ago)", ""),
        ("quantity if price > 1 point then portfolio / spot else 0", ""),
        ("strike nearest 2 * spot - spot at previous close", ""),
        ("strike nearest min(spot, spot at previous close)", ""),
        ("strike nearest spot, at most spot at previous close", ""),
        ("strike nearest 0.30 delta, below spot at previous close", ""),
        ("strike nearest spot at previous close; quantity 1% * portfolio / price", ""),
        ("strike nearest max(spot, floor.strike)", quarterly),
        ("", &format!("{quarterly}\ngroup both = puts, floor\nsolve puts.strike so that both.premium = 0")),
        ("", "solve puts.strike so that puts.price = 1% * spot at previous close"),
        ("", "solve puts.strike so that puts.price = 1% * spot when spot > spot at previous close"),
        ("", "leg calls = sell call { open when puts.strike > 90% * spot at previous close }"),
        ("fill mid at close; quantity portfolio / spot * (spot at 11:00 / spot)", ""),
    ] {
        assert_eq!(row(&monthly(settings, statements), &closes()), "warns", "{settings}{statements}");
    }
}

#[test]
fn more_than_one_day_a_month_moves_to_the_close() {
    for (settings, statements) in [
        ("roll weekly; expiry at least 20 days", "schedule weekly = every friday"),
        (
            "roll often; expiry at least 30 days",
            "schedule weekly = every friday\nschedule often = every 3 of weekly from 2015-01-02",
        ),
        ("close when profit > 50% * premium", ""),
        ("close when days_left <= 7 days", ""),
        ("roll monthly; roll daily when spot < 97% * strike", ""),
        (
            "",
            "schedule month_end = last trading day\nleg calls = sell call { roll month_end; expiry at least 35 days }",
        ),
    ] {
        assert_eq!(row(&monthly(settings, statements), &closes()), "moves", "{settings}{statements}");
    }
}

#[test]
fn with_spot_observed_only_a_condition_on_an_options_price_warns() {
    for (settings, expected) in [
        ("open when spot > 90% * spot at previous close", "estimates"),
        ("close when spot < 97% * strike", "estimates"),
        ("close when profit > 50% * premium", "warns"),
        ("close when delta > 0.60", "warns"),
    ] {
        assert_eq!(row(&monthly(settings, ""), &with_spot()), expected, "{settings}");
    }
}

#[test]
fn the_close_that_stands_for_a_missing_soq_is_not_known_in_the_morning() {
    let strategy = monthly("roll daily; expiry at least 20 days; open when soq > spot", "");
    let mut market = Edited::new(Market::synthetic());
    assert!(run(&strategy, &market, spring()).moved_to_close().is_none());
    market.series = Box::new(|name, _, _, row| Ok(row.filter(|_| name != "soq")));
    assert!(run(&strategy, &market, spring()).moved_to_close().is_some());
    assert!(run(&strategy, &market, spring().intraday(Intraday::Estimate)).hindsight().is_some());
}

#[test]
fn the_shipped_indices_do_not_warn_and_an_allowance_is_not_inherited() {
    for name in Strategy::shipped_names().filter(|name| !name.starts_with("SPRO")) {
        let history = run(&shipped(name), &closes(), spring());
        assert_eq!((history.hindsight(), history.moved_to_close()), (None, None), "{name}");
    }
    assert_eq!(row(&compile("strategy mine extends CLL"), &closes()), "warns");
    assert_eq!(row(&compile("strategy mine extends CLL\nallow hindsight"), &closes()), "estimates");
}

#[test]
fn an_allowance_silences_the_warning_and_changes_no_level() {
    let strategy = monthly("close when profit > 50% * premium", "allow hindsight");
    assert!(run(&strategy, &closes(), spring()).moved_to_close().is_some());
    assert!(run(&strategy, &closes(), spring().intraday(Intraday::Estimate)).hindsight().is_none());
}

#[test]
fn each_stretch_of_dates_has_its_own_row() {
    let strategy = monthly("from 2015-03-23 { close when profit > 90% * premium }", "");
    let history = run(&strategy, &closes(), spring());
    let moved = history.days.iter().filter(|day| day.prices.estimated.contains_key(&Estimate::MovedToClose));
    assert_eq!(moved.map(|day| day.date).min(), Some(date("2015-03-23")));
    assert_eq!(resumed_daily(&strategy, &closes(), spring()), history.days);
}

#[test]
fn a_sweep_over_a_time_treats_each_variant_by_the_table() {
    let strategy = monthly("roll daily; expiry at least 20 days; fill mid at entry", "param entry = 11:00");
    let sweep =
        |mode| Sweep::new(&strategy, spring().intraday(mode)).vary("entry", ["10:00", "15:00", "close"]).unwrap();
    for (mode, code) in [(Intraday::Auto, "moved-to-close"), (Intraday::Estimate, "hindsight")] {
        let variants = sweep(mode).run(&closes()).unwrap();
        let has_code = variants.iter().map(|variant| variant.warnings().iter().any(|warning| warning.code() == code));
        assert_eq!(has_code.collect::<Vec<bool>>(), [true, true, false]);
        let last = |index: usize| variants[index].summary().unwrap().last_level;
        assert_eq!(last(0) == last(2), mode == Intraday::Auto);
    }
}

#[test]
fn the_report_and_a_later_days_explanation_carry_the_warning() {
    let strategy = monthly("open when spot > 90% * spot at previous close", "");
    let history = run(&strategy, &closes(), between("2015-02-01", "2016-04-20"));
    let at_close = Summary::of(&history.at_close().unwrap().unwrap().into()).unwrap().annual_return.unwrap();
    let page = html_report(&strategy, &history).unwrap();
    let header = page.split("<main>").next().unwrap();
    assert!(header.contains("`spot &gt; 90% * spot at previous close` weighs"));
    assert!(header.contains(&format!("{:.2}% a year", 100.0 * at_close.abs())));
    let explanation = Explanation::of(&strategy, &history, date("2015-03-03")).unwrap();
    assert!(explanation.to_string().contains("Warning: the result has hindsight"));
}

#[test]
fn a_model_price_takes_its_volatility_from_the_moment_of_its_trade() {
    let strategy = monthly(
        "roll daily; expiry at least 20 days; fill model at 11:00; value by black at vix; open when spot < spot at previous close",
        "",
    );
    let at_close = run(&reworded(&strategy, "collateral", "trade at close\ncollateral"), &closes(), spring());
    let moved = run(&strategy, &closes(), spring());
    assert_eq!((exact_levels(&moved), warned(&moved)), (exact_levels(&at_close), vec!["moved-to-close"]));
    assert_eq!(warned(&run(&strategy, &with_spot(), spring())), ["stale-price"]);
    let unconditional = monthly("fill model at 11:00; value by black at vix", "");
    assert_eq!(warned(&run(&unconditional, &with_spot(), spring())), [""; 0]);
}
