//! A market from tables in memory.

use std::{ops::Range, sync::Arc};

use rollbook::{Cells, Error, Frame, HostError, Market, MarketReader};

use crate::support::*;

/// A CSV text by columns, with its numbers as floats.
struct Table(Vec<Vec<String>>);

impl Frame for Table {
    fn names(&self) -> Vec<String> {
        self.0[0].clone()
    }

    fn rows(&self) -> usize {
        self.0.len() - 1
    }

    fn read(&self, column: usize, rows: Range<usize>, cells: &mut Cells<'_>) -> Result<(), HostError> {
        for row in rows.clone() {
            match (self.0[row + 1][column].as_str(), self.0[row + 1][column].parse()) {
                ("fail", _) => return Err("it is a list".into()),
                ("skip", _) => {}
                (text, _) if row > rows.start && text == self.0[row][column] => cells.repeat(),
                ("", _) => cells.null(),
                (_, Ok(number)) => cells.float(number),
                (text, Err(_)) => cells.text(text),
            }
        }
        Ok(())
    }
}

fn of_frames(tables: &[(&str, &str)], settings: &str) -> Result<Market, Error> {
    let frame = |text: &str| Table(text.lines().map(|line| line.split(',').map(str::to_owned).collect()).collect());
    let frames: Vec<_> = tables.iter().map(|(name, text)| (*name, Arc::new(frame(text)) as Arc<dyn Frame>)).collect();
    MarketReader::new().read_frames(&frames, settings)
}

const CLOSES: (&str, &str) = ("underlying", "date,price\n2021-03-01,3900\n2021-03-02,3870.29");

/// Of many blocks.
fn long_chain() -> String {
    let rows = (0..9000)
        .map(|row| format!("2021-03-0{},2021-03-19,put,{},{}.05,{}.125\n", 1 + row / 4500, 1000 + row, row, row));
    rows.fold("date,expiry,type,strike,bid,ask\n".to_owned(), |text, row| text + &row)
}

#[test]
fn frames_give_the_quotes_of_files() {
    assert_eq!(quotes(&of_frames(&[("options", &chain()), CLOSES], "").unwrap()), usual_quotes());
    let (chain, file) = (long_chain(), open(&[("options.csv", &long_chain()), ("underlying.csv", CLOSES.1)]).unwrap());
    assert_eq!(quotes(&of_frames(&[("Options", &chain), CLOSES], "").unwrap()), quotes(&file));
}

#[test]
fn a_last_column_with_no_name_is_an_index() {
    let market =
        of_frames(&[("underlying", "date,price,__index_level_0__\n2021-03-01,3900,7\n2021-03-02,3870.29,3")], "");
    assert_eq!(close(&market.unwrap(), "2021-03-02").as_deref(), Some("3870.29"));
}

#[test]
fn a_fault_names_its_table_and_its_line() {
    let with = |text: &str| of_frames(&[("options", &long_chain().replace(",8000.05,", text)), CLOSES], "");
    assert_refused(with(",-1,"), "out-of-range", &["options, line 8002", "`-1` in column `bid`"]);
    assert_refused(with(",fail,"), "unsupported-format", &["column `bid` cannot be read: it is a list"]);
    assert_refused(with(",skip,"), "unsupported-format", &["column `bid` gives"]);
    assert!(of_frames(&[("option", &chain()), CLOSES], "").is_err());
}

#[test]
fn frames_have_the_checks_and_the_settings_of_a_folder() {
    let tables = [CLOSES, ("tbill_4w", "date,value\n2021-03-01,0.0241")];
    assert_refused(of_frames(&tables, ""), "wrong-unit", &["tbill_4w"]);
    let market = of_frames(&tables, "[series.tbill_4w]\nunit = 'fraction'").unwrap();
    assert_eq!(value(&market, "tbill_4w", "2021-03-01").as_deref(), Some("2.41"));
    assert_refused(of_frames(&tables, "symbol = SPX"), "bad-setting", &["market.toml, line 1"]);
}
