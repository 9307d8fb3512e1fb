//! Each stated limit, from both sides.

use rollbook::{Source, Strategy};

use crate::{codes, found};

/// `build(limit)` is accepted and `build(limit + 1)` refused.
#[track_caller]
fn assert_limit(limit: usize, build: impl Fn(usize) -> String) {
    let check = |count| {
        let mut codes = codes(&format!("strategy mine extends PUT\n{}", build(count)));
        codes.retain(|code| *code != "fixed-quantity");
        codes
    };
    assert_eq!(check(limit), [""; 0]);
    assert_eq!(check(limit + 1), ["too-large"]);
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

#[test]
fn size() {
    let comments = format!("{}\n", "#".repeat(999)).repeat(300);
    assert_limit(256 * 1024, |bytes| comments[..bytes - "strategy mine extends PUT\n".len()].to_owned());
    assert_limit(10_000, |bytes| "#".repeat(bytes) + "\r\n");
    assert_limit(1000, |statements| "allow unused-let\n".repeat(statements - 1));
    assert_limit(198, |count| format!("leg puts {{ quantity max(1{}) }}", ", 1".repeat(count - 1)));
}

#[test]
fn nesting() {
    assert_limit(32, |depth| format!("leg puts {{ quantity {}1{} }}", "(".repeat(depth), ")".repeat(depth)));
    assert_limit(32, |depth| format!("leg puts {{ quantity {}1 }}", "if vix > 1% then 1 else ".repeat(depth)));
    assert_limit(100, |depth| format!("leg puts {{ quantity spot / spot{} }}", " * 1".repeat(depth - 2)));
}

#[test]
fn legs_schedules_and_dates() {
    let leg = |n| {
        format!("leg wing{n} = buy put {{ roll monthly; expiry next monthly; strike below spot; fill ask at close }}")
    };
    assert_limit(32, |legs| lines(legs - 1, leg));
    assert_limit(64, |schedules| lines(schedules - 2, |n| format!("schedule copy{n} = monthly")));
    assert_limit(64, |solves| "solve puts.strike so that puts.price = 1% * spot\n".repeat(solves));
    // The parent changes its rules on two dates.
    let block = |n: usize| format!("from {}-01-15 before {}-01-15 {{ trade at close }}", 2020 + n, 2021 + n);
    assert_limit(64, |dates| lines(dates - 3, block));
}

#[test]
fn a_let_that_doubles_is_refused_before_it_explodes() {
    let doubling = |times: usize| {
        let lets = lines(times, |n| format!("let x{} = x{n} + x{n}", n + 1));
        format!("let x0 = spot\n{lets}leg puts {{ strike below x{times} }}")
    };
    assert_limit(8, doubling);
    assert_eq!(codes(&format!("strategy mine extends PUT\n{}", doubling(900))), ["too-large"]);
    let conditions = format!("{}\nleg puts {{\n{}}}", doubling(8), "close when x8 > 0\n".repeat(300));
    assert_eq!(codes(&format!("strategy mine extends PUT\n{conditions}")), ["too-large"]);
}

#[test]
fn files_in_a_chain() {
    let check = |files: usize| {
        let link = |n: usize| {
            Source::new(
                n.to_string(),
                if n == 2 { "index s extends PUT".to_owned() } else { format!("index s extends \"{}\"", n - 1) },
            )
        };
        let compiled = Strategy::compile_with(link(files), |name, _| Ok(name.parse().ok().map(link)));
        found(compiled).iter().map(|fault| fault.code().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(check(16), [""; 0]);
    assert_eq!(check(17), ["too-large"]);
}

#[test]
fn long_runs_of_one_thing_are_refused_without_overflowing_the_stack() {
    for unit in ["(", "{", "}", "-", "not ", "if (", "if - ", "a {", "?", "1 + ", "x\n", "leg a { roll\n", "max(1,"] {
        for count in [30, 390, 5000] {
            let found = codes(&format!("strategy mine extends PUT\nlet x = {}", unit.repeat(count)));
            assert!((1..=101).contains(&found.len()), "{unit}");
        }
    }
    assert_eq!(
        codes(&format!("strategy mine extends PUT\nleg puts {{ open when {}true }}", "not ".repeat(390))),
        ["too-large"]
    );
}
