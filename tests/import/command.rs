//! `rollbook import`, and the other commands on what it writes.

use std::process::{Command, Output};

use crate::Home;

fn rollbook(home: &Home, arguments: &str) -> (Option<i32>, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rollbook"));
    let Output { status, stdout, stderr } =
        command.current_dir(home.path()).args(arguments.split(' ')).output().unwrap();
    (status.code(), String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
}

#[test]
fn it_says_what_it_wrote_and_warns_on_stderr() {
    let home = Home::with_fixture();
    let (status, summary, warnings) = rollbook(&home, "import source --out out");
    assert_eq!(status, Some(0), "{warnings}");
    assert_eq!(
        summary,
        "imported to  out (0.0 MB)\nmarket       quoted\nunderlying   SPX\ndays         2019-01-17 to 2019-01-18\n\
         quotes       6\ntrades       3\nseries       signal, tbill_4w\n"
    );
    assert!(warnings.contains("missing-price") && warnings.contains("sided.csv"), "{warnings}");
}

#[test]
fn a_fault_is_status_1_and_wrong_usage_2() {
    let home = Home::with_fixture();
    let (status, summary, fault) = rollbook(&home, "import source --out source");
    assert_eq!((status, summary.as_str()), (Some(1), ""));
    assert!(fault.contains("import-over-source"), "{fault}");
    assert_eq!(rollbook(&home, "import source").0, Some(2));
}

#[test]
fn check_and_inspect_read_an_import() {
    let home = Home::with_fixture();
    home.import().unwrap();
    // The last line counts warnings, and an import warns of rows that the strategy does not use.
    let needs =
        |market| rollbook(&home, &format!("check PUT --market {market}")).1.split("PUT:").next().unwrap().to_owned();
    assert!(needs("out").contains("daily closes"));
    assert_eq!(needs("out"), needs("source"));
    let (status, account, faults) = rollbook(&home, "inspect out");
    assert!(status == Some(0) && account.contains("market, 2019-01-17 to 2019-01-18"), "{account}{faults}");
    assert!(faults.contains("sided.csv"), "{faults}");

    std::fs::remove_file(home.out().join("signal.parquet")).unwrap();
    let (status, _, faults) = rollbook(&home, "inspect out");
    assert!(status == Some(1) && faults.contains("damaged-import"), "{faults}");
}
