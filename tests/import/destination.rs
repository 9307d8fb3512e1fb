//! An import is all or nothing, and destroys nothing but an earlier import.

use std::{
    fs,
    ops::ControlFlow,
    sync::{Arc, Mutex},
};

use rollbook::{ErrorKind, Importer, Market, Moment, Prices, Progress};

use crate::{Home, code, files_in, save};

#[test]
fn it_never_goes_over_or_inside_the_source() {
    let home = Home::with_fixture();
    let before = files_in(home.path());
    for out in ["source", "source/.", "source/options", "source/new/deeper", "absent/../source/new", "."] {
        assert_eq!(code(Importer::new().import(home.source(), home.path().join(out))), "import-over-source", "{out}");
    }
    assert_eq!(files_in(home.path()), before);
}

#[cfg(unix)]
#[test]
fn links_are_followed() {
    let home = Home::with_fixture();
    std::os::unix::fs::symlink(home.source(), home.path().join("alias")).unwrap();
    assert_eq!(code(Importer::new().import(home.source(), home.path().join("alias/new"))), "import-over-source");

    fs::create_dir(home.path().join("real")).unwrap();
    std::os::unix::fs::symlink(home.path().join("real"), home.out()).unwrap();
    home.import().unwrap();
    assert!(home.out().is_symlink() && home.path().join("real/options.parquet").exists());
}

#[test]
fn it_does_not_replace_an_import_that_its_source_reads_from() {
    let home = Home::with_fixture();
    home.import().unwrap();
    fs::remove_file(home.source().join("tbill_4w.csv")).unwrap();
    save(&home.source().join("market.toml"), "[series.tbill_4w]\npath = '../out/tbill_4w.parquet'\n");
    assert_eq!(code(home.import()), "import-over-source");
}

#[test]
fn it_replaces_nothing_that_an_import_did_not_write() {
    for (was_imported, file) in
        [(false, "out"), (false, "out/options.parquet"), (false, "out/.git/x"), (true, "out/notes.md")]
    {
        let home = Home::with_fixture();
        if was_imported {
            home.import().unwrap();
        }
        save(&home.path().join(file), "mine");
        let before = files_in(home.path());
        assert_eq!(code(home.import()), "not-an-import", "{file}");
        assert_eq!(files_in(home.path()), before);
    }
}

#[test]
fn it_makes_folders_and_replaces_an_earlier_import_whole() {
    let home = Home::with_fixture();
    let out = home.path().join("new/deeper/out");
    Importer::new().import(home.source(), &out).unwrap();
    fs::remove_file(home.source().join("trades.csv")).unwrap();
    Importer::new().import(home.source(), &out).unwrap();
    assert!(!out.join("trades.parquet").exists());
    assert_eq!(out.parent().unwrap().read_dir().unwrap().count(), 1);
    assert_eq!(code(Importer::new().import(&out, home.out())), "already-imported");
    assert_eq!(code(Importer::new().import(home.path().join("absent"), home.out())), "unreadable-file");
}

#[cfg(unix)]
#[test]
fn an_open_market_outlasts_its_replacement() {
    let home = Home::with_fixture();
    home.import().unwrap();
    let (market, day) = (Market::open(home.out()).unwrap(), "2019-01-18".parse().unwrap());
    save(&home.source().join("options/mids.csv"), "date,expiry,type,strike,mid\n2019-01-18,2019-02-15,call,1000,7\n");
    home.import().unwrap();
    let call = rollbook::Contract::new(market.expiries(day).unwrap()[0], rollbook::OptionType::Call, 1000.into());
    let mid = |market: &Market| market.quote(call, day, Moment::Close).unwrap().unwrap().bid.to_string();
    assert_eq!([mid(&market), mid(&Market::open(home.out()).unwrap())], ["19.875", "7"]);
}

#[test]
fn a_conflict_names_both_rows_and_leaves_the_earlier_import() {
    let home = Home::with_fixture();
    home.import().unwrap();
    save(
        &home.source().join("options/more.csv"),
        "date,expiry,type,strike,bid,ask\n2019-01-18,2019-02-15,put,1000,1,2\n",
    );
    let before = files_in(home.path());
    let error = home.import().unwrap_err();
    assert_eq!(error.diagnostic(), Market::open(home.source()).unwrap_err().diagnostic());
    let message = error.diagnostic().message();
    assert!(message.contains("more.csv`, line 2") && message.contains("sided.csv`, line 2"), "{message}");
    assert_eq!(files_in(home.path()), before);
}

#[test]
fn cancelling_at_any_report_leaves_everything_as_it_was() {
    let home = Home::with_fixture();
    home.import().unwrap();
    fs::remove_file(home.source().join("signal.csv")).unwrap();
    let before = files_in(home.path());
    for allowed in 0.. {
        let reports = Arc::new(Mutex::new(Vec::new()));
        let heard = reports.clone();
        let progress = Progress::new(move |done, total| {
            let mut heard = heard.lock().unwrap();
            heard.push((done, total));
            if heard.len() > allowed { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let Err(error) = Importer::new().progress(progress).import(home.source(), home.out()) else {
            let reports = reports.lock().unwrap();
            assert!(allowed > 10 && reports.iter().all(|(done, total)| done <= total), "{reports:?}");
            assert!(reports.last().is_some_and(|(done, total)| done == total));
            return;
        };
        assert_eq!(error.kind(), ErrorKind::Cancelled);
        assert_eq!(files_in(home.path()), before, "after {allowed} reports");
    }
}
