//! Faults that the snapshots do not show, and that one fault is told once.

use crate::{codes, diagnostics, shipped_text};

#[test]
fn each_of_these_has_one_fault() {
    let cases = [
        ("PUT", "leg puts { quantity so that cash covers premium }", "cycle,cash-covers"),
        ("PUT", "leg puts { strike at or below strike }", "cycle"),
        ("PUT", "leg puts { expiry same as puts }", "cycle"),
        ("PUT", "leg puts { roll monthly; roll daily when new strike > held strike }", "cycle"),
        ("PUT", "leg puts { value by black at 20% * puts.strike / spot }", "cycle"),
        ("PUT", "schedule monthly = third_roll in jan", "cycle"),
        ("PUT", "leg puts { value by black at vix at close }", "look-ahead"),
        ("PUT", "leg puts { strike nearest 0.3 delta at 12:00 }", "look-ahead"),
        ("PUT", "leg puts { close when spot at close < strike }", "look-ahead"),
        ("PUT", "leg puts { quantity spot at 11:15 / spot }", "look-ahead"),
        ("PUT", "leg puts { root SPXW; exit ask at close }", "exit-after-fill"),
        ("PUT", "leg puts { strike nearest 0.3 delta, at least 1% * spot }", "wrong-kind"),
        ("PUT", "leg puts { open when spot 0 trading days ago > 0 }", "out-of-range"),
        ("PUT", "leg puts { value by sabr with beta 2 }", "out-of-range"),
        ("PUT", "leg puts { root SPXW settled am }", "wrong-root"),
        ("PUT", "leg puts { root SPY settled pm }", "wrong-root"),
        ("PUT", "hold 60% in BXM(nothing = 1)", "unknown-parameter"),
        ("PUT", "hold 60% in PUT(moneyness = 3 points)", "wrong-unit"),
        ("PUT", "hold 0.6 in BXM", "wrong-unit"),
        ("PUT", "hold 60% in tbill_4w", "wrong-kind"),
        ("PUT", "hold 60% in BXM, rebalanced at 11:00", "wrong-kind"),
        ("PUT", "hold 60% underlying, rebalanced daily", "wrong-unit"),
        ("PUT", "hold -delta underlying with dividends", "not-constant"),
        ("PUT", "hold portfolio / spot at close underlying, rebalanced at 11:00", "look-ahead"),
        ("PUT", "leg puts { open when shares = 0 }", "never-applies"),
        ("BXM", "hold -delta underlying, rebalanced daily", "not-funded"),
        ("BXM", "hold 40% in PUT", "wrong-kind,not-funded"),
        ("PUT", "series vix as number", "duplicate"),
        ("PUT", "group puts = puts", "duplicate"),
        ("PUT", "param if = 1", "shadowed-name"),
        ("PUT", "collateral { account a earns soq as money market; premium to a }", "wrong-unit"),
        ("CLL", "collateral { account a; account b; pay from a, then b; on monthly reset a to spot }", "not-funded"),
        ("CLL", "collateral { account a; on monthly { reset a to spot; premium to a } }", "not-funded"),
        (
            "CLL",
            "collateral { account a; premium to a }\nleg floor { quantity so that cash covers strike }",
            "cash-covers",
        ),
        ("CLL", "collateral { account a }", "never-applies"),
        ("SPRI", "leg long_put { strike 50% * spot, with a bid }", "flex-leg"),
        (
            "SPRI",
            "leg short_put = sell flex put\nsolve short_put.strike so that puts.premium = 0\nleg long_put { quantity portfolio / spot }",
            "cycle",
        ),
        ("SPRI", "leg long_call { strike short_call.strike - 5% * spot }", "reversed-spread"),
    ];
    for (parent, rules, expected) in cases {
        let mut found = codes(&format!("strategy mine extends {parent}\n{rules}"));
        found.sort_by(|one, other| other.cmp(one));
        found.dedup();
        assert_eq!(found.join(","), expected, "{rules}");
    }
}

#[test]
fn a_late_reading_makes_its_leg_late_for_those_that_follow_it() {
    let rules = "strategy mine extends CLL
                 leg cap { choose at 10:00; strike above spot at 11:15 }
                 leg floor { fill ask at 11:00; exit bid at 11:00 }";
    assert_eq!(codes(rules), ["look-ahead"]);
    assert_eq!(codes(&rules.replace("11:15", "10:45")), [""; 0]);
}

#[test]
fn nothing_looks_ahead_where_every_time_means_the_close() {
    let rules = "strategy mine extends PUT\nleg puts { through DATE { strike at or below spot at close } }";
    assert_eq!(codes(&rules.replace("DATE", "1992-11-20")), [""; 0]);
    assert_eq!(codes(&rules.replace("DATE", "1992-12-18")), ["look-ahead"]);
}

#[test]
fn a_statement_that_cannot_be_read_causes_no_other_fault() {
    for name in ["PUT", "CLL", "CNDR", "SPRI"] {
        let text = shipped_text(name);
        for (index, line) in text.lines().enumerate().filter(|(_, line)| line.trim().starts_with(char::is_alphabetic)) {
            let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
            lines[index] = line.replacen(line.trim(), &line.trim().replacen(' ', " ? ", 1), 1);
            let found = diagnostics(&lines.join("\n"));
            let places: Vec<_> = found.iter().map(|fault| (fault.code(), fault.line())).collect();
            assert_eq!(places, [("stray-character", Some(index + 1))], "{}", lines[index]);
        }
    }
}

#[test]
fn any_one_missing_brace_is_one_fault_whose_fix_restores_the_file() {
    for name in ["PUT", "PWT", "CLL", "CNDR", "SPRI"] {
        let text = shipped_text(name);
        for (at, _) in text.match_indices(['{', '}']) {
            let mut broken = format!("{}{}", &text[..at], &text[at + 1..]);
            let found = diagnostics(&broken);
            assert_eq!(found.iter().map(|fault| fault.code()).collect::<Vec<_>>(), ["unmatched-brace"], "{broken}");
            let fix = found[0].fix().unwrap();
            broken.replace_range(fix.range(), fix.text());
            assert_eq!(broken.split_whitespace().collect::<Vec<_>>(), text.split_whitespace().collect::<Vec<_>>());
        }
    }
}

#[test]
fn a_fault_of_finance_is_told_beside_a_slip_elsewhere() {
    let text = "strategy mine { underlying SPX; base 0 }
                schedule monthly = third fridy
                leg calls = sell call { roll monthly; expiry next monthly; strike above spot at close; fill bid at 11:00 }";
    assert_eq!(codes(text), ["out-of-range", "unknown-word", "no-capital", "look-ahead"]);
}

#[test]
fn a_traders_slips_are_told_with_their_fix() {
    let position = "strategy s { underlying SPX; root SPXW }
                    schedule monthly = third friday
                    position p {
                      open daily
                      every leg { expiry nearest 7 days; strike nearest spot; quantity portfolio / spot; fill market }
                      leg puts = sell put { }
                      close when days_held >= 5 days
                    }
                    collateral { account cash; premium to cash }";
    for (from, to) in [("daily", "daily at 10:00"), ("daily", "30 days before monthly")] {
        assert_eq!(codes(&position.replace(from, to)), [""; 0]);
    }
    let same_day = position.replace("daily", "daily at 10:00").replace("nearest 7 days", "today");
    let exit = same_day.replace("close when days_held >= 5 days", "").replace("{ }", "{ exit ask at 15:45 }");
    assert_eq!(codes(&exit), ["never-checked"]);
    for (from, to, help) in [
        ("daily", "every weekday", "trading day"),
        ("daily", "every 2 weeks", "every 2 of weekly"),
        ("daily", "every monday, wednesday", "may be repeated"),
        ("daily", "first trading day of the month", "in each month already"),
        ("daily", "daily when spot > sma(spot, 200)", "average of spot"),
        ("daily", "daily when percentile of vix over 20 closes > 50%", "rank of vix"),
        ("daily", "daily when spot > highest of spot over 20 closes", "at previous close"),
        ("nearest 7 days", "today", "open daily at 10:00"),
        ("portfolio / spot", "1% * portfolio", "/ ask"),
        ("portfolio / spot", "1% * portfolio / premium", "`ask`"),
        (">= 5 days", "= 10 days", ">="),
        ("5 days", "5 trading days", "calendar days"),
        ("when days_held >= 5 days", "at 21 days left", "days_left <= 21 days"),
        ("days_held >= 5 days", "time >= 15:00", "close at 15:00"),
        ("days_held >= 5 days", "spot < 95% * spot", "`strike`"),
    ] {
        let found = diagnostics(&position.replace(from, to));
        assert!(found.iter().any(|it| it.help().is_some_and(|it| it.contains(help))), "{to}: {found:?}");
    }
}
