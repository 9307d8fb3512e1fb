//! How commands read files of levels, and write figures.

use std::{
    fs::{self, File},
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

use rollbook::{BadPrint, BillRates, Date, Diagnostic, Levels, MarketKind, Variant};

use crate::cli::output::{Failure, Outcome, print_table};

const STANDARD_INPUT: &str = "-";
/// What comes through a pipe is held whole.
const MOST_PIPED_BYTES: u64 = 128 << 20;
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
    pub(super) from: Option<Date>,
    /// End at the last level on or before this date
    #[arg(long, value_name = "DATE")]
    pub(super) to: Option<Date>,
}

impl Period {
    /// The levels of a file that lie within the period, of which there must be some.
    pub(super) fn read(&self, path: &Path, column: Option<&str>) -> Outcome<Levels> {
        check_order(self.from, self.to)?;
        let all = match piped(path)? {
            Some(bytes) => Levels::of_bytes(&path.to_string_lossy(), &bytes, column)?,
            None => Levels::open(path, column)?,
        };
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

pub(super) fn check_order(from: Option<Date>, to: Option<Date>) -> Outcome {
    match from.zip(to) {
        Some((from, to)) if from > to => Err(Failure::Usage(format!("`--from {from}` is after `--to {to}`"))),
        _ => Ok(()),
    }
}

pub(super) fn read_rates(path: &Path, column: Option<&str>) -> Outcome<BillRates> {
    Ok(match piped(path)? {
        Some(bytes) => BillRates::of_bytes(&path.to_string_lossy(), &bytes, column)?,
        None => BillRates::open(path, column)?,
    })
}

/// Refuses to read the standard input twice.
pub(super) fn check_one_pipe<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Outcome {
    let count = paths.into_iter().filter(|path| *path == Path::new(STANDARD_INPUT)).count();
    if count > 1 { Err(Failure::Usage("only one file can be `-`, the standard input".into())) } else { Ok(()) }
}

/// The bytes of `-` or of a pipe, which can be read only once. None for any other path.
fn piped(path: &Path) -> Outcome<Option<Vec<u8>>> {
    let unreadable =
        |cause: String| Failure::Message(format!("cannot read `{}`: {cause}; save it to a file", path.display()));
    let input: Box<dyn Read> = match fs::metadata(path) {
        _ if path == Path::new(STANDARD_INPUT) => Box::new(io::stdin()),
        Ok(found) if !found.is_file() && !found.is_dir() => {
            Box::new(File::open(path).map_err(|error| unreadable(error.to_string()))?)
        }
        _ => return Ok(None),
    };
    let mut bytes = Vec::new();
    match input.take(MOST_PIPED_BYTES + 1).read_to_end(&mut bytes) {
        Ok(count) if count as u64 > MOST_PIPED_BYTES => {
            Err(unreadable(format!("it is over {} MiB", MOST_PIPED_BYTES >> 20)))
        }
        read => read.map(|_| Some(bytes)).map_err(|error| unreadable(error.to_string())),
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

/// A figure in full, or nothing, for a cell of a CSV file.
pub(super) fn in_full(figure: Option<f64>) -> String {
    figure.map_or_else(String::new, |figure| figure.to_string())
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

pub(super) fn estimated(variant: &Variant) -> String {
    variant.prices().map_or_else(String::new, |prices| prices.total_estimated().to_string())
}

pub(super) fn warning_codes(variant: &Variant) -> String {
    variant.warnings().iter().map(|warning| warning.code()).collect::<Vec<&str>>().join(" ")
}

pub(super) fn bad_print(print: &BadPrint) -> String {
    let [level, previous, next] = [print.level, print.previous, print.next].map(|level| fixed(level, 2, ""));
    format!("{} reads {level} between {previous} and {next}", print.date)
}

/// So that they stay with a summary that is saved.
pub(super) fn print_warnings(out: &mut dyn Write, warnings: &[Diagnostic]) -> Outcome {
    section(out, "Warnings", warnings.iter().map(|warning| row![warning]).collect(), 1)
}
