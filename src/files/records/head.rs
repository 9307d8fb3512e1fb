//! Finds a table's delimiter and header among titles, group names and units.

use std::borrow::Cow;

use super::{
    blocks::{RecordBlock, RecordBlocks},
    record::Record,
    text_blocks::LineFault,
};
use crate::{
    diagnostic::{Code, Diagnostic},
    files::{
        faults::empty_file,
        limits,
        spelling::{Field, key, looks_like_date, looks_like_number, looks_like_symbol, shown},
    },
};

/// Rows of data kept to tell what the columns hold.
const SAMPLE_ROWS: usize = 32;

type Cells = Vec<String>;
type IsData<'a> = &'a dyn Fn(&Cells) -> bool;

/// The top of a table.
pub(crate) struct Head {
    pub(crate) delimiter: u8,
    /// The columns' names as written.
    pub(crate) names: Cells,
    /// The same as they are compared.
    pub(crate) keys: Cells,
    /// Every row above the data, the header included, without empty cells at its end.
    pub(crate) preamble: Vec<Cells>,
    /// The line of the header, or 0 if there is none.
    pub(crate) line: u32,
    /// The first rows of data.
    pub(crate) sample: Vec<Cells>,
    /// How many of the columns are in the file itself. Each later one has one value, from the file's path.
    pub(crate) width: usize,
    pub(crate) constants: Cells,
    /// The fields in a row, where the file's writer makes a habit of leaving the last ones off.
    pub(crate) short_width: Option<usize>,
}

impl Head {
    /// Takes the first block, and finds the head in it. `known` says whether some layout reads a column of a key.
    pub(crate) fn find(
        blocks: &mut RecordBlocks,
        known: &dyn Fn(&str) -> bool,
        partitions: &[(String, String)],
    ) -> Result<(Head, RecordBlock), LineFault> {
        // With the date in a folder's name, a row may have figures alone.
        let is_dated = partitions.iter().any(|(_, value)| looks_like_date(value));
        let is_data = &|row: &Cells| has_key(row) || is_dated && !is_words(row);
        let mut block = RecordBlock::default();
        blocks.next(&mut block)?;
        let (mut best, mut fault): (Option<(usize, Head)>, _) = (None, None);
        for delimiter in block.delimiters() {
            let (rows, outcome) = first_rows(&block, delimiter, is_data);
            fault = fault.or(outcome);
            if let Some((score, head)) = Head::among(&rows, delimiter, known, is_data) {
                best = best.filter(|(best, _)| *best >= score).or(Some((score, head)));
            }
        }
        match (best, fault, block.beginning()) {
            (Some((_, mut head)), ..) => {
                head.short_width = head.usual_width(&block).filter(|usual| *usual < head.width);
                partitions.iter().for_each(|(name, value)| head.add_constant(name, value));
                Ok((head, block))
            }
            (None, Some(fault), _) => Err(fault),
            (None, None, None) => Err((empty_file("the file is empty"), None)),
            (None, None, Some(start)) => {
                let message = format!("no table with a date and another column was found; the file begins `{start}`");
                let help = format!(
                    "within its first {} lines a table has a header such as `date,value`, with commas, semicolons or \
                     tabs between the columns",
                    limits::TITLE_LINES
                );
                Err((Diagnostic::error(Code::NoTable, message).with_help(help), None))
            }
        }
    }

    /// The likeliest header and how many of its names are known: the one with the most, or else the row above the data.
    fn among(
        rows: &[(u32, Cells)],
        delimiter: u8,
        known: &dyn Fn(&str) -> bool,
        is_data: IsData,
    ) -> Option<(usize, Head)> {
        let score = |row: &Cells| row.iter().filter(|name| known(&key(name))).count();
        // A title such as `Start date,1/1/2022` looks like data, but data does not stop after a row or two.
        let begins_data = |index: &usize| rows[*index..].iter().take(4).all(|(_, row)| is_data(row));
        let mut header: Option<(usize, usize)> = None;
        for index in (0..rows.len()).take(limits::TITLE_LINES + 1).take_while(|index| !begins_data(index)) {
            let row = &rows[index].1;
            if !is_data(row) && row.len() > 1 && score(row) > header.map_or(0, |(_, score)| score) {
                header = Some((index, score(row)));
            }
        }
        let data_after = |start: usize| (start..rows.len()).find(|index| is_data(&rows[*index].1));
        let (header, score) = match header {
            Some((index, score)) => (Some(index), score),
            None => {
                let data = (0..rows.len()).find(begins_data).or(data_after(0));
                let data = data.filter(|data| *data <= limits::TITLE_LINES + 1)?;
                (rows[..data].iter().rposition(|(_, row)| row.len() > 1 && is_words(row)), 0)
            }
        };
        let data = data_after(header.map_or(0, |index| index + 1)).unwrap_or(rows.len());
        let sample: Vec<Cells> = rows[data..].iter().map(|(_, row)| row).filter(|row| is_data(row)).cloned().collect();
        let (line, mut names) = header.map_or((0, Vec::new()), |index| rows[index].clone());
        if header.is_none() {
            names.resize(sample.iter().map(Vec::len).max().unwrap_or_default(), String::new());
        }
        // Under the header, a row with figures is data, however bad.
        let above = rows[..data].iter().filter(|(own, row)| *own <= line || is_words(row));
        let preamble: Vec<Cells> = above.map(|(_, row)| row.clone()).collect();
        name_by_ticker(&mut names, &preamble);
        let keys = names.iter().map(|name| key(name)).collect();
        let (width, constants, short_width) = (names.len(), Vec::new(), None);
        Some((score, Head { delimiter, names, keys, preamble, line, sample, width, constants, short_width }))
    }

    /// The number of fields that most of the first rows have, if several do.
    fn usual_width(&self, block: &RecordBlock) -> Option<usize> {
        let mut widths = Vec::new();
        _ = block.records(self.delimiter, |record| {
            widths.extend((record.line > self.line && record.texts().nth(1).is_some()).then(|| record.len()));
            if widths.len() == SAMPLE_ROWS { Err(Diagnostic::error(Code::NoTable, "")) } else { Ok(()) }
        });
        widths.sort_unstable();
        widths.chunk_by(usize::eq).find(|same| same.len() > 1 && 2 * same.len() > widths.len()).map(|same| same[0])
    }

    /// Adds a column that has one value, unless the table has one of that name.
    pub(crate) fn add_constant(&mut self, name: &str, value: &str) {
        if self.keys.contains(&key(name)) {
            return;
        }
        for row in &mut self.sample {
            row.resize(self.names.len(), String::new());
            row.push(value.to_owned());
        }
        self.names.push(name.to_owned());
        self.keys.push(key(name));
        self.constants.push(value.to_owned());
    }

    /// A record's field in a column.
    #[inline(always)]
    pub(crate) fn field<'a>(&'a self, record: &Record<'a>, column: usize) -> Field<'a> {
        match column.checked_sub(self.width) {
            None => record.field(column),
            Some(constant) => Field::Text(self.constants[constant].as_bytes()),
        }
    }

    /// Whether every one of these keys, with spaces between them, is a column's.
    pub(crate) fn has_all(&self, keys: &str) -> bool {
        keys.split(' ').all(|wanted| self.keys.iter().any(|key| key == wanted))
    }

    /// A column's name, as a message shows it.
    pub(crate) fn name(&self, column: usize) -> String {
        shown(self.names[column].as_bytes())
    }

    /// The sample's cells in one column that have anything in them.
    pub(crate) fn column(&self, column: usize) -> impl Iterator<Item = &str> {
        self.sample.iter().filter_map(move |row| row.get(column)).map(String::as_str).filter(|cell| !cell.is_empty())
    }
}

/// yfinance puts a row of tickers under the names, and calls the dates' column `Price`.
fn name_by_ticker(names: &mut Cells, preamble: &[Cells]) {
    let Some(tickers) = preamble.iter().find(|row| key(&row[0]) == "ticker" && row.len() == names.len()) else {
        return;
    };
    if tickers == names || !matches!(key(&names[0]).as_str(), "price" | "") {
        return;
    }
    names[0] = "Date".to_owned();
    if tickers.iter().skip(1).any(|ticker| *ticker != tickers[1]) {
        names.iter_mut().zip(tickers).skip(1).for_each(|(name, ticker)| *name = format!("{name} {ticker}"));
    }
}

/// The first rows that are not blank, with their lines, and the fault that ended them early.
fn first_rows(block: &RecordBlock, delimiter: u8, is_data: IsData) -> (Vec<(u32, Cells)>, Option<LineFault>) {
    let (mut rows, mut data, mut enough) = (Vec::new(), 0, false);
    let outcome = block.records(delimiter, |record| {
        let row: Cells = record.texts().map(Cow::into_owned).collect();
        if !row.is_empty() {
            data += usize::from(is_data(&row));
            rows.push((record.line, row));
        }
        enough = data == SAMPLE_ROWS || rows.len() == limits::TITLE_LINES + SAMPLE_ROWS;
        if enough { Err(Diagnostic::error(Code::NoTable, "")) } else { Ok(()) }
    });
    (rows, outcome.err().filter(|_| !enough).map(|(fault, line)| (fault, Some(line))))
}

/// Whether a row has a date or an option's symbol, as every row of data does.
fn has_key(row: &Cells) -> bool {
    row.iter().any(|cell| looks_like_date(cell) || looks_like_symbol(cell))
}

fn is_words(row: &Cells) -> bool {
    !has_key(row) && !row.iter().any(|cell| looks_like_number(cell))
}
