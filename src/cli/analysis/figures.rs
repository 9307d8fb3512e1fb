//! What the analysis commands share: their period and format, and how they write figures.

use std::{io::Write, path::Path};

use rollbook::{BadPrint, Date, Levels, MarketKind};

use crate::cli::output::{Failure, Outcome, print_table};

/// What stands for a figure that the data cannot give.
const NO_FIGURE: &str = "n/a";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum Format {
    /// Text to read
    #[value(alias = "text", alias = "human")]
    Summary,
    /// Every figure in full, returns as fractions
    Json,
}

#[derive(clap::Args)]
pub(super) struct Period {
    /// Start from the first level on or after this date
    #[arg(long, value_name = "DATE")]
    from: Option<Date>,
    /// End at the last level on or before this date
    #[arg(long, value_name = "DATE")]
    to: Option<Date>,
}

impl Period {
    /// The levels of a file that lie within the period, of which there must be some.
    pub(super) fn read(&self, path: &Path, column: Option<&str>) -> Outcome<Levels> {
        if let Some((from, to)) = self.from.zip(self.to).filter(|(from, to)| from > to) {
            return Err(Failure::Usage(format!("`--from {from}` is after `--to {to}`")));
        }
        let all = Levels::open(path, column)?;
        let within = all.between(self.from, self.to);
        let (is_empty, span) = (within.iter().len() == 0, all.iter().next().zip(all.iter().next_back()));
        match span.filter(|_| is_empty) {
            Some(((first, _), (last, _))) => Err(Failure::Message(format!(
                "`{}` has no level in that period; give `--from` and `--to` dates between {first} and {last}",
                path.display()
            ))),
            None => Ok(within),
        }
    }
}

/// A table's row from anything that can be shown.
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}
pub(super) use row;

/// Prints an indented table under a heading. The first `text_columns` are aligned to the left.
pub(super) fn section(out: &mut dyn Write, heading: &str, rows: Vec<Vec<String>>, text_columns: usize) -> Outcome {
    if rows.is_empty() {
        return Ok(());
    }
    writeln!(out, "\n{heading}")?;
    let indented: Vec<Vec<String>> = rows.into_iter().map(|row| [vec![String::new()], row].concat()).collect();
    print_table(out, &indented, text_columns + 1)
}

/// A number to some decimal places, with its unit and never as minus zero.
pub(super) fn fixed(value: impl Into<Option<f64>>, places: usize, unit: &str) -> String {
    let Some(value) = value.into() else { return NO_FIGURE.to_owned() };
    let digits = format!("{:.places$}", value.abs());
    let negative = value < 0.0 && digits.bytes().any(|digit| (b'1'..=b'9').contains(&digit));
    format!("{}{digits}{unit}", if negative { "-" } else { "" })
}

pub(super) fn percent(fraction: impl Into<Option<f64>>) -> String {
    fixed(fraction.into().map(|fraction| fraction * 100.0), 2, "%")
}

pub(super) fn basis_points(fraction: impl Into<Option<f64>>) -> String {
    fixed(fraction.into().map(|fraction| fraction * 10_000.0), 2, " bp")
}

/// The label that goes after the name of results that do not rest on quoted prices.
pub(super) fn market_label(market: MarketKind) -> &'static str {
    match market {
        MarketKind::Modelled => " (modelled option prices)",
        MarketKind::Synthetic => " (synthetic market)",
        _ => "",
    }
}

pub(super) fn bad_print(print: &BadPrint) -> String {
    let [level, previous, next] = [print.level, print.previous, print.next].map(|level| fixed(level, 2, ""));
    format!("{} reads {level} between {previous} and {next}", print.date)
}
