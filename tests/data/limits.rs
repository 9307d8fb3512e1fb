//! Each limit, from both sides.

use rollbook::{Error, Inspection};

use crate::support::*;

fn rows(bytes: impl AsRef<[u8]>) -> Result<u64, Error> {
    Inspection::of_bytes("rates.csv", bytes.as_ref()).map(|inspection| inspection.rows())
}

#[test]
fn line_length() {
    let table = |length: usize| format!("date,value,note\n2021-03-01,1,{}\n", "x".repeat(length - 13));
    assert_eq!(rows(table(128 << 10)).unwrap(), 1);
    assert_refused(rows(table((128 << 10) + 1)), "line-too-long", &["line 2", "128 KiB"]);
    assert_refused(rows(table(4 << 20)), "line-too-long", &["line 2"]);
    assert_refused(rows("x".repeat(4 << 20)), "line-too-long", &["line 1"]);
}

#[test]
fn field_count() {
    let table = |fields: usize| format!("date,value{0}\n2021-03-01,1{0}\n", ",".repeat(fields - 2));
    assert_eq!(rows(table(4096)).unwrap(), 1);
    assert_refused(rows(table(4097)), "too-many-fields", &["4096"]);
}

#[test]
fn lines_above_the_header() {
    let table = |titles: usize| "a title\n".repeat(titles) + "date,value\n2021-03-01,1\n";
    assert_eq!(rows(table(50)).unwrap(), 1);
    assert_refused(rows(table(51)), "no-table", &["50 lines"]);
}

#[test]
fn decompression() {
    let mebibyte = gzip(format!("2021-03-01,1,{}\n", "x".repeat((64 << 10) - 14)).repeat(16));
    let packed = |mebibytes: usize| [gzip("date,value,note\n"), mebibyte.repeat(mebibytes)].concat();
    assert_eq!(rows(packed(31)).unwrap(), 31 * 16);
    assert_refused(rows(packed(33)), "expands-too-far", &["200 times"]);
}

#[test]
fn folders_within_folders() {
    let read = |depth: usize| open(&[(&format!("underlying{}/a.csv", "/in".repeat(depth - 1)), CLOSES)]);
    assert_eq!(close(&read(8).unwrap(), "2021-03-01").unwrap(), "3901.25");
    assert_refused(read(9), "nested-too-deep", &["8"]);
}

#[test]
fn settings_size() {
    let read = |bytes: usize| with_files(&[("market.toml", &"#".repeat(bytes))]);
    assert_eq!(quotes(&read(1 << 20).unwrap()), usual_quotes());
    assert_refused(read((1 << 20) + 1), "bad-setting", &["1 MiB"]);
}

#[test]
fn an_archive_counts_as_a_whole() {
    let rows = format!("date,value,note\n{}", format!("2021-03-01,1,{}\n", "x".repeat((64 << 10) - 14)).repeat(180));
    assert_eq!(self::rows(zip(&[("a/rates.csv", &rows), ("b/rates.csv", &rows)])).unwrap(), 180 * 2);
    assert_refused(self::rows(zip(&["a", "b", "c"].map(|name| (name, &rows)))), "expands-too-far", &[]);
    let packed = gzip(&rows);
    let members = ["a/rates.gz", "b/rates.gz", "c/rates.gz"].map(|name| (name, &packed));
    assert_refused(self::rows(tar(&members)), "expands-too-far", &[]);
}
