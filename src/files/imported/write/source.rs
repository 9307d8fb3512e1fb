//! What the manifest must keep of the source, for a later reader to say what a reader of the source would.

use std::path::Path;

use crate::{
    calendar::Date,
    diagnostic::{Code, Diagnostic, Error},
    files::{
        faults::refusal,
        folder::{FolderContents, FolderReader},
        imported::{
            index::{ContractGroup, DayCounts},
            manifest::Warning,
        },
        layout::Role,
        names::{OPTIONS, TRADES},
    },
    market::store::Span,
};

pub(super) fn advised(fault: Diagnostic) -> Diagnostic {
    let help = "an import holds one: say which, as in `--underlying SPX`, and give each its own folder";
    if fault.is(Code::SeveralUnderlyings) { fault.with_help(help) } else { fault }
}

/// The first and last day of the chain, if there is one.
pub(super) fn chain_days(contents: &FolderContents, groups: &[ContractGroup]) -> Option<(Date, Date)> {
    // A day whose rows were all left out is still covered.
    let covered = Span { first: contents.coverage.first(), last: contents.coverage.last() };
    let days = groups.iter().flat_map(|group| {
        group.days.iter().map(|DayCounts(days_left, ..)| Span::day(group.expiry.add_days(-(*days_left as i32))))
    });
    let span = days.map(Some).fold(Some(covered), Span::join);
    span.filter(|_| contents.has_chain).map(|span| (span.first, span.last))
}

/// The warnings that no reader's choice of days changes. A reader shows one about a series only if it needs the series.
pub(super) fn lasting_warnings(source: &FolderReader) -> Vec<Warning> {
    let warning = |(index, diagnostic): (usize, &Diagnostic)| Warning {
        series: source.series_warnings.get(&index).cloned(),
        diagnostic: diagnostic.clone(),
    };
    // Those about the days covered have no file, and are worked out anew on each opening.
    let is_lasting = |(_, warning): &(usize, &Diagnostic)| warning.file().is_some() || !is_about_days(warning);
    source.warnings.iter().enumerate().filter(is_lasting).map(warning).collect()
}

/// Refuses a file with the prices of named underlyings beside options that name none, since which of its rows count
/// would depend on the strategy.
pub(super) fn check_named(source: &FolderReader) -> Result<(), Error> {
    let series = source.parsed.iter().filter(|file| file.name != OPTIONS && file.name != TRADES);
    let mixed = series.filter(|file| file.table.columns.has(Role::UnderlyingSymbol)).min_by_key(|file| &file.name);
    let Some(file) = mixed.filter(|_| source.underlying.is_none()) else { return Ok(()) };
    let message = "this file names an underlying, and the options do not";
    Err(refusal(Path::new(&file.path), Code::UnnamedUnderlying, message, "say which it is, as in `--underlying SPX`"))
}

fn is_about_days(warning: &Diagnostic) -> bool {
    matches!(
        warning.known_code(),
        Some(Code::TrimmedDays | Code::StaleSeries | Code::LargeDividends | Code::NoDividends)
    )
}
