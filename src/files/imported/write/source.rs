//! What the manifest must keep of the source, for a later reader to say what a reader of the source would.

use std::{collections::BTreeMap, path::Path};

use crate::{
    calendar::Date,
    diagnostic::{Code, Diagnostic, Error},
    files::{
        folder::{FolderContents, FolderFiles, FolderReader, MarketReader, ParsedFile, data_error, unread_series},
        imported::{
            faults,
            index::{ContractGroup, DayRows},
            manifest::Warning,
        },
        layout::{Role, UNDERLYING},
        settings::MarketSettings,
    },
    instrument::roots::Root,
    market::store::Span,
};

pub(super) fn advised(fault: Diagnostic) -> Diagnostic {
    match fault.known_code() {
        Some(Code::SeveralUnderlyings) => {
            fault.with_help("an import holds one: say which, as in `--underlying SPX`, and give each its own folder")
        }
        _ => fault,
    }
}

/// The first and last day of the chain, if there is one.
pub(super) fn chain_days(contents: &FolderContents, groups: &[ContractGroup]) -> Option<(Date, Date)> {
    // A day whose rows were all left out is still covered.
    let covered = Span { first: contents.coverage.first(), last: contents.coverage.last() };
    let days = groups.iter().flat_map(|group| {
        group.days.iter().map(|DayRows(days_left, ..)| Span::day(group.expiry.add_days(-(*days_left as i32))))
    });
    let span = days.map(Some).fold(Some(covered), Span::join);
    span.filter(|_| contents.has_chain).map(|span| (span.first, span.last))
}

/// The roots of `market.toml`, and the warnings that no reader's choice of days changes.
///
/// A reader shows a series' warnings only if it needs that series. To learn whose each is, the series, which are small,
/// are read again one by one.
pub(super) fn remarks(
    folder: &Path,
    contents: &FolderContents,
) -> Result<(BTreeMap<String, Root>, Vec<Warning>), Error> {
    let (settings, name) = (MarketSettings::of(folder).map_err(data_error)?, contents.coverage.underlying());
    let (roots, survey) = (settings.roots.clone(), FolderFiles::of(folder, &settings, name, None).map_err(data_error)?);
    let reader = name.into_iter().fold(MarketReader::new(), MarketReader::underlying);
    let (mut folder_reader, mut owners) = (FolderReader::new(&reader, settings), Vec::new());
    for (series, files) in &survey.files {
        let history = contents.series.get(series);
        if let Some(files) =
            files.as_ref().ok().filter(|_| history.is_some() || (series == UNDERLYING && name.is_none()))
        {
            // Its fault, if it has one, is known already.
            let _ = folder_reader.history(series, files);
        }
        let unread = history.and_then(|history| history.as_ref().err()).map(|fault| unread_series(series, fault));
        owners.extend(
            folder_reader.warnings.drain(..).chain(unread).filter(|_| history.is_some()).map(|it| (series, it)),
        );
    }
    // Which of such a file's rows count would depend on the strategy.
    let is_mixed = |file: &&ParsedFile| file.table.columns.has(Role::UnderlyingSymbol);
    if let Some(file) = folder_reader.parsed.iter().find(is_mixed).filter(|_| name.is_none()) {
        let fault = Diagnostic::error(Code::UnnamedUnderlying, "this file names an underlying, and the options do not");
        return Err(faults::at(Path::new(&file.path), fault.with_help("say which it is, as in `--underlying SPX`")));
    }

    // Those about the days covered have no file, and are worked out anew on each opening.
    let lasting = contents.warnings.iter().filter(|warning| warning.file().is_some() || !is_about_days(warning));
    let warning = |diagnostic: &Diagnostic| {
        let owner = owners.iter().position(|(_, own)| own == diagnostic).map(|found| owners.remove(found).0.clone());
        Warning { series: owner, diagnostic: diagnostic.clone() }
    };
    Ok((roots, lasting.map(warning).collect()))
}

fn is_about_days(warning: &Diagnostic) -> bool {
    matches!(warning.known_code(), Some(Code::TrimmedDays | Code::StaleSeries | Code::LargeDividends))
}
