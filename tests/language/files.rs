//! Encodings, and finding what a file extends.

use std::{error::Error as _, fs, io};

use rollbook::{ErrorKind, Source, Strategy};

use crate::{diagnostics, found};

const TEXT: &str = "strategy mine \"Café – 5€\" extends PUT\r\nparam\u{A0}moneyness = 95%\r\n";

fn open(bytes: &[u8]) -> Result<Strategy, rollbook::Error> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("mine.roll"), bytes).unwrap();
    Strategy::open(folder.path().join("mine.roll"))
}

#[test]
fn every_common_encoding_is_read() {
    let marked = format!("\u{FEFF}{TEXT}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for bytes in [
        TEXT.as_bytes().to_vec(),
        marked.as_bytes().to_vec(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(TEXT, u16::to_le_bytes),
        utf16(TEXT, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(TEXT).0.into_owned(),
    ] {
        let strategy = open(&bytes).unwrap();
        assert_eq!((strategy.title(), strategy.parameters()[0].value()), ("Café – 5€", "95%"));
    }
}

#[test]
fn a_byte_order_mark_in_text_shifts_no_column() {
    let faults = diagnostics("\u{FEFF}strategy é extends PUTT");
    assert_eq!((faults[0].line(), faults[0].column()), (Some(1), Some(20)));
}

#[test]
fn what_is_not_text_or_is_too_large_is_one_fault() {
    let large = "é".repeat(1 << 20);
    for (bytes, code) in
        [(&b"PK\x03\x04rest"[..], "encoding"), (b"\x7fELF\x02\x01\0\0", "encoding"), (large.as_bytes(), "too-large")]
    {
        assert_eq!(found(open(bytes)).iter().map(|fault| fault.code()).collect::<Vec<_>>(), [code]);
    }
}

#[test]
fn a_path_starts_from_the_file_that_names_it() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("house")).unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("mine.roll", "strategy mine extends \"house\\middle.roll\"");
    write("house/middle.roll", "strategy middle extends \"base.roll\"");
    write("house/base.roll", "strategy base extends PUT\nparam moneyness = 90%");
    write("base.roll", "not this one");
    write("house/PUT", "nor this");
    let strategy = Strategy::open(folder.path().join("mine.roll")).unwrap();
    assert_eq!((strategy.sources().len(), strategy.parameters()[0].value()), (4, "90%"));
}

#[test]
fn a_host_is_asked_first_but_not_on_behalf_of_a_shipped_strategy() {
    let mut asked = Vec::new();
    let resolve = |name: &str, asker: &Source| {
        asked.push(format!("{} wants {name}", asker.name()));
        Ok(None)
    };
    Strategy::compile_with(Source::new("mine", "strategy mine extends PWT"), resolve).unwrap();
    assert_eq!(asked, ["mine wants PWT"]);
}

#[test]
fn a_hosts_error_is_kept_as_the_source() {
    let refuse = |_: &str, _: &Source| Err(io::Error::from(io::ErrorKind::TimedOut).into());
    let error = Strategy::compile_with(Source::new("mine", "strategy mine extends house"), refuse).unwrap_err();
    assert_eq!((error.kind(), error.diagnostic().column()), (ErrorKind::Host, Some(23)));
    assert_eq!(error.source().unwrap().downcast_ref::<io::Error>().unwrap().kind(), io::ErrorKind::TimedOut);
}

#[test]
fn an_unknown_name_gets_the_nearest_shipped_one() {
    for error in [Strategy::shipped("CNRD").unwrap_err(), Strategy::open("cndr.roll").unwrap_err()] {
        assert_eq!(error.diagnostic().help(), Some("did you mean `CNDR`?"));
    }
}
