//! `rollbook import`: a market folder as sorted Parquet.

use std::{io::Write, path::PathBuf};

use rollbook::Importer;

use crate::cli::{
    output::{self, Outcome},
    progress, setup,
};

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// The market folder to read
    #[arg(value_name = "DIR")]
    source: PathBuf,
    /// The folder to write: a new or empty one, or an earlier import to replace
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The underlying to keep, if the source has options on several
    #[arg(long, value_name = "NAME")]
    underlying: Option<String>,
}

pub(super) fn execute(arguments: Arguments, out: &mut dyn Write) -> Outcome {
    let importer = arguments.underlying.iter().fold(Importer::new(), |importer, name| importer.underlying(name));
    let summary = importer.progress(progress::bar("importing")).import(&arguments.source, &arguments.out)?;
    setup::show_warnings(summary.warnings());

    let coverage = summary.coverage();
    let series = if summary.series().is_empty() { "none".to_owned() } else { summary.series().join(", ") };
    let rows = [
        ("imported to", format!("{} ({:.1} MB)", arguments.out.display(), summary.bytes() as f64 / 1e6)),
        ("market", setup::caveat(coverage.kind()).map_or_else(|| coverage.kind().to_string(), str::to_owned)),
        ("underlying", coverage.underlying().unwrap_or("not named").to_owned()),
        ("days", format!("{} to {}", coverage.first(), coverage.last())),
        ("quotes", summary.quotes().to_string()),
        ("trades", summary.trades().to_string()),
        ("series", series),
    ];
    output::print_table(out, &rows.map(|(label, value)| vec![label.to_owned(), value]), 2)
}
