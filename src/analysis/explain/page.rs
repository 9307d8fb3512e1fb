//! Plain text in paragraphs and aligned columns.

use rust_decimal::Decimal;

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
        let width =
            |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
        let widths: Vec<usize> = (0..).map_while(width).collect();
        for row in rows {
            let cells: Vec<String> = (row.iter().zip(&widths).zip(alignment.chars()))
                .filter(|((_, width), _)| **width > 0)
                .map(
                    |((cell, &width), side)| {
                        if side == '<' { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
                    },
                )
                .collect();
            self.line(indent, &cells.join("  "));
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
