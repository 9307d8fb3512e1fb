//! A damaged import is an error, and never a wrong number.

use std::{fs, io::Write};

use rollbook::{Contract, Error, Expiry, Market, MarketReader, Moment, OptionType, Prices, Settlement};

use crate::{Home, MANIFEST, code, files_in};

#[test]
fn a_file_that_is_changed_cut_short_or_missing_is_refused_and_can_be_imported_again() {
    let home = Home::with_fixture();
    home.import().unwrap();
    let open = || code(MarketReader::new().max_days_to_expiry(60).open(home.out()));
    for (name, bytes) in files_in(&home.out()) {
        let (path, bytes) = (home.out().join(&name), bytes.unwrap());
        for place in (0..bytes.len()).step_by(29) {
            let mut changed = bytes.clone();
            changed[place] ^= 1;
            fs::write(&path, changed).unwrap();
            assert_eq!(open(), "damaged-import", "byte {place} of {name:?}");
        }
        for length in [0, bytes.len() / 2, bytes.len() - 2] {
            fs::write(&path, &bytes[..length]).unwrap();
            assert_eq!(open(), "damaged-import", "{length} bytes of {name:?}");
        }
        home.import().unwrap();
        fs::remove_file(&path).unwrap();
        assert_eq!(open(), "damaged-import", "without {name:?}");
        home.import().unwrap();
        assert_eq!(open(), "no error");
    }
}

#[test]
fn an_edited_manifest_is_refused() {
    let home = Home::with_fixture();
    home.import().unwrap();
    let path = home.out().join(MANIFEST);
    fs::write(&path, fs::read_to_string(&path).unwrap().replace("\"2.5\"", "\"5\"")).unwrap();
    assert_eq!(code(Market::open(home.out())), "damaged-import");
}

/// A large chain is not checked whole on opening. Damage after opening takes the same path, with a small one.
#[test]
fn damage_in_a_column_is_found_when_it_is_read_and_other_columns_are_not_read() {
    let home = Home::with_fixture();
    home.import().unwrap();
    let path = home.out().join("options.parquet");
    let (bytes, day) = (fs::read(&path).unwrap(), "2019-01-18".parse().unwrap());
    let put = Contract::new(Expiry::new("2019-02-15".parse().unwrap(), Settlement::Am), OptionType::Put, 1000.into());
    let quote_after = |damaged: &[u8]| {
        fs::write(&path, &bytes).unwrap();
        let market = Market::open(home.out()).unwrap();
        fs::File::create(&path).unwrap().write_all(damaged).unwrap();
        let quote = market.quote(put, day, Moment::Close);
        quote.map_err(|error| error.downcast::<Error>().unwrap().diagnostic().code().to_owned())
    };
    let (right, mut refused) = (quote_after(&bytes), 0);
    assert!(matches!(right, Ok(Some(_))));
    let places = (0..bytes.len()).step_by(7);
    for place in places.clone() {
        let mut changed = bytes.clone();
        changed[place] ^= 0x10;
        let found = quote_after(&changed);
        assert!(found == right || found == Err("damaged-import".to_owned()), "byte {place}: {found:?}");
        refused += usize::from(found.is_err());
    }
    assert!((1..places.len() / 4).contains(&refused), "{refused}");
    assert_eq!(quote_after(&bytes[..40]), Err("damaged-import".to_owned()));
}

#[test]
fn a_table_put_into_an_import_is_said_to_be_unused() {
    let home = Home::with_fixture();
    home.import().unwrap();
    for name in ["soq.csv", "market.toml", "README.md"] {
        fs::write(home.out().join(name), "").unwrap();
    }
    let market = Market::open(home.out()).unwrap();
    let unused = market.warnings().iter().filter(|warning| warning.code() == "unused-file");
    let names: Vec<&str> = unused.map(|warning| warning.file().unwrap().rsplit(['/', '\\']).next().unwrap()).collect();
    assert_eq!(names, ["market.toml", "soq.csv"]);
}
