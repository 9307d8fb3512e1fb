//! What would otherwise pass in silence.

use std::fs;

use rollbook::*;

use crate::support::*;

fn checked(strategy: &Strategy) -> Vec<&str> {
    strategy.warnings().iter().map(Diagnostic::code).collect()
}

/// The text that the first warning of this kind points at.
fn blamed<'a>(history: &'a History, code: &str) -> Option<&'a str> {
    let label = history.warnings().find(|warning| warning.code() == code)?.labels().first()?;
    Some(&label.source().text()[label.range()])
}

/// A funded put, rolled weekly at the close.
fn weekly(settings: &str) -> Strategy {
    compile(&format!(
        "strategy mine {{ underlying SPX; root SPXW }}
         schedule weekly = every friday
         every leg {{ roll weekly; expiry next weekly; strike nearest spot; fill mid at close; quantity portfolio / spot }}
         leg puts = sell put {{ {settings} }}
         allow never-applies
         collateral {{ account cash; premium to cash }}"
    ))
}

/// A folder of one roll day, whose chain has this root, or no such column.
fn folder(root: Option<&str>, settings: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let (heading, cell) = root.map_or_else(Default::default, |root| (",root", format!(",{root}")));
    let options = format!("date,expiry,type,strike,bid,ask{heading}\n2024-01-19,2024-02-16,call,1000,9,11{cell}\n");
    for (name, text) in
        [("options.csv", &*options), ("underlying.csv", "date,price\n2024-01-19,1000\n"), ("market.toml", settings)]
    {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

/// What a run says of a covered call with this header, which `check --market` and an import must say too.
fn said(header: &str, folder: &tempfile::TempDir) -> Vec<(String, Severity)> {
    let strategy = compile(&format!(
        "strategy mine {{ {header} }}
         schedule monthly = third friday
         hold 1 underlying without dividends
         leg calls = sell call {{ roll monthly; expiry next monthly; strike nearest spot; fill bid at close }}"
    ));
    let of = |path: &std::path::Path| {
        let market = MarketReader::new().underlying(strategy.underlying()).open(path).unwrap();
        let of_run: Vec<Diagnostic> = strategy
            .run(&market)
            .map_or_else(|error| error.diagnostics().to_vec(), |it| it.warnings().cloned().collect());
        let findings = strategy.needs().against(&market).unwrap();
        let foretold = findings.iter().filter_map(Finding::diagnostic).filter(|it| it.code() != "would-be-estimated");
        assert!(foretold.eq(&of_run) && of_run.iter().all(|it| it.line() == Some(1)), "{of_run:?}");
        of_run.iter().map(|it| (it.code().to_owned(), it.severity())).collect::<Vec<_>>()
    };
    #[cfg(feature = "parquet")]
    {
        let home = tempfile::tempdir().unwrap();
        Importer::new().import(folder, home.path().join("import")).unwrap();
        assert_eq!(of(&home.path().join("import")), of(folder.path()));
    }
    of(folder.path())
}

#[test]
fn a_root_that_the_data_does_not_have_is_not_traded_in_silence() {
    let (vix, missing) = ("underlying SPX; root VIX settled am", |severity| [("missing-root".to_owned(), severity)]);
    assert_eq!(said(vix, &folder(Some("SPX"), "")), missing(Severity::Error));
    assert_eq!(said(vix, &folder(None, "")), missing(Severity::Warning));
    assert_eq!(said("underlying SPX; root SPXQ", &folder(Some("SPXW"), "")), missing(Severity::Warning));

    let declared = "[roots]\nABC = { underlying = 'SPX', settlement = 'am' }";
    for root in [Some("ABC"), None] {
        assert_eq!(said("underlying SPX; root ABC settled am", &folder(root, declared)), []);
        assert_eq!(said("underlying SPX; root SPX", &folder(root, declared)), []);
    }
}

#[test]
fn the_vix_hedge_is_refused_by_a_chain_of_spx() {
    let market = Market::open(folder(Some("SPX"), "")).unwrap();
    let fault = failure(&Strategy::open(case_path("other_root.roll")).unwrap(), &market, Settings::new());
    assert_eq!((fault.message(), fault.line()), ("the data has no `VIX` options, only `SPX`", Some(5)));
}

#[test]
fn only_spx_runs_on_an_unnamed_folder_without_a_word() {
    assert_eq!(said("underlying RUT", &folder(None, "")), [("unnamed-underlying".to_owned(), Severity::Warning)]);
    assert_eq!(said("underlying RUT", &folder(None, "symbol = 'RUT'")), []);
    assert_eq!(said("underlying RUT", &folder(Some("RUT"), "")), []);
    assert_eq!(said("underlying SPX", &folder(None, "")), []);
}

#[test]
fn a_run_that_never_trades_says_so_as_does_its_check() {
    let strategy = Strategy::open(case_path("never_trades.roll")).unwrap();
    assert_eq!(checked(&strategy), ["empty-leg"]);
    let settings = || between("2015-01-01", "2015-03-31");
    let history = run(&strategy, &Market::synthetic(), settings());
    assert_eq!(blamed(&history, "never-trades"), Some("not assigned"));
    assert_eq!(resumed_daily(&strategy, &Market::synthetic(), settings()), history.days);

    let history = run(&weekly("quantity 0"), &Market::synthetic(), settings());
    assert_eq!(blamed(&history, "never-trades"), Some("quantity 0"));
    let once = weekly("open when today < 2015-01-05");
    assert!(resumed_daily(&once, &Market::synthetic(), settings()).iter().all(|day| day.warnings.is_empty()));
}

#[test]
fn not_is_doubted_only_over_a_leg_that_can_be_empty() {
    for (settings, expected) in [
        ("open when not held strike > spot", 1),
        ("quantity if not held strike > spot then portfolio / spot else 0", 1),
        ("close when profit > 0; roll weekly; roll daily when not days_left > 2 days", 1),
        ("open when held quantity = 0 or not held strike > spot", 0),
        ("open when not vix > 30%", 0),
        ("close when not delta < 0.5", 0),
        ("roll weekly; roll daily when not delta < 0.5", 0),
    ] {
        assert_eq!(checked(&weekly(settings)), vec!["empty-leg"; expected], "{settings}");
    }
}

#[test]
fn a_group_forgets_a_closed_leg_and_its_check_says_so() {
    let (strategy, market) = case("group-forgets-closed-leg");
    assert_eq!(levels(&strict(&strategy, &market)).last(), Some(&99.8));
    assert!(checked(&strategy).iter().all(|code| *code == "forgets-closed-leg") && !checked(&strategy).is_empty());

    let by_hand = reworded(&strategy, "both.profit <= -100% * both.premium", "puts.profit + calls.profit <= -1 point");
    assert!(checked(&by_hand).contains(&"forgets-closed-leg"));
    for together in ["both.profit >= 75% * both.premium", "days_left <= 2 days"] {
        assert_eq!(checked(&reworded(&strategy, "profit >= 75% * premium", together)), [""; 0]);
    }
}

#[test]
fn one_leg_left_at_a_quantity_of_one_is_doubted() {
    let spread = "leg wing = buy put { roll weekly; expiry next weekly; strike nearest 95% * spot; fill mid at close }";
    let (strategy, _) = case("wipe-out-on-roll-day");
    assert_eq!(checked(&reworded(&strategy, "collateral", &format!("{spread}\ncollateral"))), ["fixed-quantity"]);
}

#[test]
fn one_option_is_told_from_the_whole_position() {
    for (settings, expected) in [
        ("close when price > 2 * premium", 1),
        ("close when profit < -1% * spot", 1),
        ("close when price > 2 * premium / quantity", 0),
        ("close when profit < -1% * portfolio or price > 1% * spot", 0),
    ] {
        assert_eq!(checked(&weekly(settings)), vec!["per-option"; expected], "{settings}");
    }
    let solved = reworded(&weekly(""), "collateral", "solve puts.strike so that puts.premium = 1% * spot\ncollateral");
    assert_eq!(checked(&solved), ["per-option"]);
    assert_eq!(checked(&compile("strategy mine extends BXM\nleg calls { close when price > 2 * premium }")), [""; 0]);
}

#[test]
fn a_sale_with_no_bid_is_named_at_any_fill() {
    let market = |quote: &str| market(&format!("2024-01-05 spot 1000\n2024-01-05 P1000@2024-01-12w {quote}"));
    for fill in ["bid at close", "mid at close"] {
        let strategy = weekly(&format!("fill {fill}"));
        assert_eq!(blamed(&strict(&strategy, &market("0/0.1")), "zero-bid"), Some(fill));
        assert_eq!(warned(&strict(&strategy, &market("0.05/0.1"))), [""; 0]);
        assert_eq!(warned(&strict(&reworded(&strategy, "sell put", "buy put"), &market("0/0.1"))), [""; 0]);
    }
}

#[test]
fn an_exit_that_settlement_comes_before_is_named() {
    let (whole, closes) = (Edited::new(Market::synthetic()), Edited::closes(Market::synthetic()));
    for (settings, market, expected) in [
        ("close when days_left <= 0 days", &whole, Some("days_left <= 0 days")),
        ("close when today = expiry", &whole, Some("today = expiry")),
        ("exit ask at close", &whole, Some("exit ask at close")),
        ("exit ask at 15:45", &closes, Some("exit ask at 15:45")),
        ("exit ask at 15:45", &whole, None),
        ("close when days_left <= 1 day", &whole, None),
        ("exit ask at close; close when profit > 99% * premium", &whole, None),
        ("", &whole, None),
    ] {
        let history = run(&weekly(settings), market, between("2015-01-01", "2015-01-31"));
        assert_eq!(blamed(&history, "settles-first"), expected, "{settings}");
    }
}

#[test]
fn an_expiry_or_a_strike_far_from_the_one_asked_for_is_named() {
    let market = market(
        "2024-01-05 spot 1000\n2024-01-05 tbill_4w 5\n2024-01-05 dividends 0.1
         2024-01-05 P1000@2024-01-19w 10/11\n2024-01-05 P1000@2024-06-21w 40/41",
    );
    for (rule, code) in [
        ("expiry nearest 7 days", Some("distant-expiry")),
        ("expiry at least 30 days", Some("distant-expiry")),
        ("expiry next weekly, else nearest 45 days", Some("distant-expiry")),
        ("expiry at least 2 days", Some("distant-expiry")),
        ("expiry at least 10 days", None),
        ("expiry nearest 11 days; strike nearest 90% * spot", Some("distant-strike")),
        ("expiry nearest 11 days; strike nearest 0.16 delta", Some("distant-strike")),
        ("expiry nearest 11 days; strike nearest 0.45 delta", None),
    ] {
        assert_eq!(warned(&strict(&weekly(rule), &market)), Vec::from_iter(code), "{rule}");
    }
}

#[test]
fn rows_of_a_day_when_the_exchange_was_closed_are_named() {
    let with = |rows: &[(&str, &str, &str)]| {
        let mut builder = builder(
            "2019-01-18..2019-01-22 spot 4000\n2019-01-18..2019-01-22 C4000@2019-02-15 59/61\n2019-01-22 dividends 1",
        );
        for (name, day, value) in rows {
            match *name {
                "spot" => builder.spot(date(day), Moment::Close, number(value)),
                name => builder.series(name, date(day), Moment::Close, number(value)),
            };
        }
        let strategy = compile("strategy mine extends BXM\ntrade at close");
        strict(&strategy, &builder.build().unwrap())
    };
    assert_eq!(blamed(&with(&[("spot", "2019-01-21", "4010")]), "level-on-closed-day"), Some("SPX"));
    let dropped = with(&[("dividends", "2019-01-19", "2"), ("dividends", "2019-01-21", "0")]);
    assert!(blamed(&dropped, "dividends-on-closed-day").unwrap().starts_with("hold 1 underlying"));
    assert_eq!(warned(&with(&[("spot", "2019-01-21", "4000"), ("dividends", "2019-01-21", "0")])), [""; 0]);
}
