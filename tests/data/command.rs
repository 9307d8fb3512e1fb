//! `rollbook inspect`.

use std::{path::Path, process::Command};

use serde_json::{Value, json};

use crate::support::*;

/// The exit status, stdout and stderr of the binary run in a folder.
pub fn rollbook(folder: &(impl AsRef<Path> + ?Sized), arguments: &[&str]) -> (i32, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_rollbook")).current_dir(folder).args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn a_file_is_described_in_json() {
    let more = "2021-03-04,,SPX,2021-03-19,put,3900,1,2\n2021-03-06,,SPX,2021-03-19,put,3900,1,2\n2021-03-01,,RUT,2021-03-19,put,2200,1,2\n";
    let (status, out, _) = rollbook(&folder(&[("x.csv", chain() + more)]), &["inspect", "x.csv", "--format", "json"]);
    let found: Value = serde_json::from_str(&out).unwrap();
    let top = ["kind", "rows", "first_date", "last_date"].map(|key| found[key].clone());
    assert_eq!((status, json!(top)), (0, json!(["options", 9, "2021-03-01", "2021-03-06"])));
    assert_eq!(found["gaps"]["options"], json!([{ "first_date": "2021-03-03", "last_date": "2021-03-03", "days": 1 }]));
    let left_out = json!([
        { "reason": "on a day when the exchange was closed", "rows": 1, "first_line": 9 },
        { "reason": "on another underlying", "rows": 1, "first_line": 10 },
    ]);
    assert_eq!(found["files"][0]["left_out"], left_out);
}

#[test]
fn a_fault_is_shown_after_what_was_understood() {
    let folder = folder(&[("options.csv", chain().as_str()), ("underlying.csv", "date,price\n2021-03-01,x\n")]);
    let (status, out, errors) = rollbook(&folder, &["inspect", "."]);
    assert!(status == 1 && out.contains("6 rows, 2021-03-01 to 2021-03-02"), "{out}");
    assert!(errors.contains("underlying.csv, line 2: `x` in column `price` is not a number"), "{errors}");
}

#[test]
fn a_column_can_be_named() {
    let folder = folder(&[("wide.csv", "date,a,b\n2021-03-01,1,2\n")]);
    assert!(rollbook(&folder, &["inspect", "wide.csv"]).2.contains("must be named"));
    let (status, out, errors) = rollbook(&folder, &["inspect", "wide.csv", "--column", "b"]);
    assert!(status == 0 && out.contains("value = `b`") && errors.is_empty(), "{out}{errors}");
}
