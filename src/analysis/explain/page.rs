//! Plain text in paragraphs and aligned columns.

use rust_decimal::Decimal;

use crate::analysis::columns::{GAP, aligned};

/// Enough for a day's return to be recomputed from the page to about 1e-11.
const SIGNIFICANT_DIGITS: u32 = 12;

/// A page of text.
#[derive(Default)]
pub(super) struct Page(pub(super) String);

impl Page {
    pub(super) fn line(&mut self, indent: usize, text: &str) {
        // A title or a path must not be able to drive the terminal.
        let text = text.trim_end().replace(char::is_control, " ");
        self.0 += &format!("{:indent$}{text}\n", "");
    }

    pub(super) fn heading(&mut self, text: &str) {
        self.0.push('\n');
        self.line(0, text);
    }

    /// Rows in columns, each aligned as its character in `alignment` says: `<` or `>`.
    pub(super) fn table(&mut self, indent: usize, alignment: &str, rows: &[Vec<String>]) {
        for mut cells in aligned(rows, |column| alignment.chars().nth(column) == Some('<')) {
            // A column that is empty in every row takes no room.
            cells.truncate(alignment.len());
            cells.retain(|cell| !cell.is_empty());
            self.line(indent, &cells.join(GAP));
        }
    }

    /// A table under a heading, or nothing if it has no rows.
    pub(super) fn section(&mut self, heading: &str, alignment: &str, rows: &[Vec<String>]) {
        if !rows.is_empty() {
            self.heading(heading);
            self.table(2, alignment, rows);
        }
    }
}

/// A number as it is, or to twelve significant digits if it has more.
pub(super) fn figure(value: Decimal) -> String {
    value.round_sf(SIGNIFICANT_DIGITS).unwrap_or(value).normalize().to_string()
}

/// A table's row from anything that can be shown.
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}
pub(super) use row;
