//! Inspecting one file, without the rest of a market.

use std::collections::BTreeMap;

use super::report::{Gap, Gaps, gaps_of};
use crate::{
    diagnostic::{Code, Diagnostic, Error},
    files::{
        faults::data_error,
        file::DataFile,
        folder::{FolderReader, KeptRows, judge_scale, measure_scale},
        layout::{self, Columns, TableKind},
        names::{OPTIONS, TRADES, is_standard, name_of},
        rows::{ParsedFile, head_of},
    },
    market::store::TimeSeries,
};

/// Reads each table as what it seems to be. `named` is what `market.toml` says that the file holds.
pub(super) fn read(
    reader: &mut FolderReader,
    files: &[DataFile],
    named: Option<String>,
    column: Option<&str>,
    gaps: &mut Gaps,
) -> Result<(), Error> {
    let mut groups = BTreeMap::<String, Vec<DataFile>>::new();
    for file in files {
        for name in names(reader, file, named.clone(), column).map_err(data_error)? {
            groups.entry(name).or_default().push(file.clone());
        }
    }
    reader.count_bytes(groups.values().flatten());
    for (name, files) in &groups {
        if name == OPTIONS || name == TRADES {
            contracts(reader, name, files, gaps)?;
        } else {
            let (history, calendar) = (reader.history(name, files)?, &reader.calendar);
            gaps.extend(history.span(calendar).and_then(|span| gaps_of(name, &history, calendar, span)));
        }
    }
    Ok(())
}

/// What a file would be read as. If its column has to be named, the first that would do is read, with a warning.
fn names(
    FolderReader { settings, warnings, .. }: &mut FolderReader,
    file: &DataFile,
    named: Option<String>,
    column: Option<&str>,
) -> Result<Vec<String>, Diagnostic> {
    let stem = name_of(&file.stem());
    let named = named.or(is_standard(&stem).then(|| stem.clone()));
    let own = settings.for_files(named.as_ref().unwrap_or(&stem));
    let head = head_of(file, &own)?;
    let downloads = layout::recognise(&file.stem(), &head);
    let mut names: Vec<String> = match (named, layout::kind_of(&head)) {
        (Some(name), _) => vec![name],
        (None, TableKind::Options) => vec![OPTIONS.to_owned()],
        (None, TableKind::Trades) => vec![TRADES.to_owned()],
        (None, TableKind::Series) if column.is_some() || downloads.is_empty() => vec![stem],
        (None, TableKind::Series) => downloads.iter().map(|download| download.series.to_owned()).collect(),
    };
    names.sort();
    names.dedup();
    for name in names.iter().filter(|name| *name != OPTIONS && *name != TRADES) {
        let Ok(columns) = Columns::find(&head, name, &settings.for_files(name).columns) else { continue };
        let candidate = columns.value_candidates(&head).first().map(|at| head.names[*at].as_str());
        match (column, columns.clone().choose_value(&head, name, None), candidate) {
            (Some(column), ..) => settings.set_column(name, column),
            (None, Err(fault), Some(candidate)) if head.line > 0 => {
                let help = format!("{}; `inspect` takes `--column NAME`", fault.help().unwrap_or_default());
                let warning = Diagnostic::warning(Code::AmbiguousColumn, fault.message()).with_help(help);
                warnings.push(warning.in_file(&file.name, Some(head.line as usize)));
                settings.set_column(name, candidate);
            }
            _ => {}
        }
    }
    Ok(names)
}

fn contracts(reader: &mut FolderReader, name: &str, files: &[DataFile], gaps: &mut Gaps) -> Result<(), Error> {
    let (mut rows, start) = (KeptRows::default(), reader.parsed.len());
    let mut read = reader.contracts(name, files, name == OPTIONS, &|quotes, trades| rows.take(quotes, trades));
    if read.as_ref().is_err_and(|error| error.is(Code::SeveralUnderlyings)) {
        reader.underlying = main_underlying(&reader.parsed.split_off(start));
        rows = KeptRows::default();
        read = reader.contracts(name, files, name == OPTIONS, &|quotes, trades| rows.take(quotes, trades));
    }
    let (span, spots) = read?;
    let (chain, _) = rows.finish(reader)?;
    let dates = chain.dates();
    let has_row = |date| dates.binary_search(&date).is_ok();
    let span = span.filter(|_| name == OPTIONS);
    gaps.extend(span.map(|span| (name.to_owned(), Gap::all(&reader.calendar, span, has_row))));
    // Prices of the underlying that disagree are no fault in the file, which may be run with `underlying.csv`.
    let spots = TimeSeries::new("", spots, &[]).unwrap_or_default();
    let days = measure_scale(&chain, &spots, reader.calendar.hours().close).map_err(data_error)?;
    reader.warnings.extend(judge_scale(days, reader.is_stock()).map_err(data_error)?);
    Ok(())
}

/// Of several underlyings, the one with the most rows among those that a strategy could run on.
pub(super) fn main_underlying(parsed: &[ParsedFile]) -> Option<String> {
    let underlyings = parsed.iter().flat_map(|file| &file.counts.underlyings);
    underlyings.max_by_key(|(_, own)| (own.refusal.is_none(), own.rows)).map(|(name, _)| name.clone())
}
