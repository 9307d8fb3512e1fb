//! `check`, `list`, `show` and `new`.

use std::{fs, path::Path, process::Command};

use serde_json::{Value, json};

use crate::shipped_text;

/// The exit status, stdout and stderr.
fn rollbook(folder: &Path, arguments: &[&str]) -> (i32, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_rollbook")).current_dir(folder).args(arguments).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn json_is_one_array_for_all_the_files() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(
        rollbook(folder.path(), &["check", "PUT", "cll", "--format", "json"]),
        (0, "[]\n".into(), String::new())
    );

    fs::write(folder.path().join("a.roll"), "strategy a extends PUT\nparam moneyness = 0.95\n").unwrap();
    let (status, out, _) = rollbook(folder.path(), &["check", "a.roll", "PUT", "missing/b.roll", "--format", "json"]);
    let items: Vec<Value> = serde_json::from_str(&out).unwrap();
    let first = json!({
        "code": "wrong-unit", "severity": "error", "help": "write `95%`", "file": "a.roll", "line": 2, "column": 19,
        "message": "a strike is a percentage of a level, but `moneyness` is a plain number",
    });
    assert_eq!((status, items.len(), &items[0], &items[1]["code"]), (1, 2, &first, &json!("unknown-strategy")));
}

#[test]
fn a_warning_is_shown_and_is_no_failure() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.roll"), "strategy a extends PUT\nparam idle = 1\n").unwrap();
    let (status, out, said) = rollbook(folder.path(), &["check", "a.roll"]);
    assert_eq!((status, out.as_str()), (0, "a.roll: ok, with 1 warning\n"));
    assert!(said.contains("--explain unused-parameter"));
}

#[test]
fn a_fault_far_along_a_line_can_be_shown() {
    let folder = tempfile::tempdir().unwrap();
    for (tabs, code) in [(9_900, "wrong-unit"), (100_000, "too-large")] {
        fs::write(
            folder.path().join("a.roll"),
            format!("strategy a extends PUT\r{}param moneyness = 1", "\t".repeat(tabs)),
        )
        .unwrap();
        let (status, _, said) = rollbook(folder.path(), &["check", "a.roll"]);
        assert!(status == 1 && said.contains(code) && said.contains("a.roll:2:"), "{code}");
    }
}

#[test]
fn explain_gives_an_account_of_any_code() {
    let here = Path::new(".");
    let (status, out, _) = rollbook(here, &["check", "--explain", "look-ahead"]);
    assert!(status == 0 && out.contains("Wrong:") && out.contains("Right:") && !out.contains("```"));
    let (status, out, _) = rollbook(here, &["check", "--explain", "ambiguous-time"]);
    assert!(status == 0 && out.contains("A warning. The stamps can be") && out.contains("`time_zone`"), "{out}");
    let (status, _, said) = rollbook(here, &["check", "--explain", "wipe-out"]);
    assert!(status == 1 && said.contains("did you mean `wiped-out`"));
    assert_eq!(rollbook(here, &["check"]).0, 2);
}

#[test]
fn list_and_show_give_the_shipped_files() {
    let folder = tempfile::tempdir().unwrap();
    let (_, listed, _) = rollbook(folder.path(), &["list"]);
    assert_eq!(listed.lines().count(), 1 + rollbook::Strategy::shipped_names().len());
    assert!(listed.lines().any(|line| line.starts_with("PWT") && line.ends_with("two published rolls")));
    assert_eq!(rollbook(folder.path(), &["show", "pwt"]).1, shipped_text("PWT"));

    fs::create_dir(folder.path().join("PUT")).unwrap();
    assert_eq!(rollbook(folder.path(), &["check", "PUT"]).1, "PUT: ok\n");
}

#[test]
fn new_writes_a_clean_file_and_overwrites_nothing() {
    let folder = tempfile::tempdir().unwrap();
    for (file, name) in [("my-collar.roll", "my_collar"), ("95 110.roll", "my_95_110"), ("é.roll", "starter")] {
        assert_eq!(rollbook(folder.path(), &["new", file]).0, 0);
        let strategy = rollbook::Strategy::open(folder.path().join(file)).unwrap();
        assert_eq!((strategy.name(), strategy.warnings()), (name, &[][..]));
    }
    fs::write(folder.path().join("mine.roll"), "precious").unwrap();
    assert_eq!(rollbook(folder.path(), &["new", "mine.roll"]).0, 1);
    assert_eq!(fs::read_to_string(folder.path().join("mine.roll")).unwrap(), "precious");
}

#[test]
fn a_market_is_held_against_the_needs_without_running() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("underlying.csv", "date,price\n2021-01-15,1000\n2021-01-19,1000\n");
    let quote = |date: &str| format!("{date},SPX,2021-02-19,put,1000,20,21\n");
    write(
        "options.csv",
        &format!("date,root,expiry,type,strike,bid,ask\n{}{}", quote("2021-01-15"), quote("2021-01-19")),
    );

    let (status, out, said) = rollbook(folder.path(), &["check", "PUT", "--market", "."]);
    let row = |start: &str, holds: &str| out.lines().any(|line| line.starts_with(start) && line.contains(holds));
    assert!(status == 1 && said.contains("tbill_13w"), "{said}");
    assert!(row("underlying", "present") && row("trades", "estimate") && row("tbill_13w", "missing"), "{out}");

    write("tbill_13w.csv", "date,value\n2021-01-14,1\n");
    write("tbill_4w.csv", "date,value\n2021-01-14,1\n");
    let (status, out, _) = rollbook(folder.path(), &["check", "PUT", "--market", ".", "--format", "json"]);
    let items: Vec<Value> = serde_json::from_str(&out).unwrap();
    assert!(status == 0 && items.iter().any(|item| item["code"] == "would-be-estimated"), "{out}");

    let (status, out, _) = rollbook(folder.path(), &["check", "PUT", "--market", "nowhere", "--format", "json"]);
    assert_eq!((status, serde_json::from_str::<Vec<Value>>(&out).unwrap().len()), (1, 1));
}

#[test]
fn a_closed_pipe_does_not_make_a_faulty_file_pass() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(env!("CARGO_BIN_EXE_rollbook"));
    let output = command.args(["check", "PUT", "CLL", "missing/b.roll"]).stdout(writer).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
}
