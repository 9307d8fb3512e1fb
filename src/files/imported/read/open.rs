//! Opens an import, and gives what the same reader would give of its source.

use std::{collections::BTreeMap, path::Path};

use super::{
    contracts::StoredContracts,
    market::Imported,
    scale::check_scale,
    stored::ImportFile,
    values::{self, StoredLevels},
};
use crate::{
    diagnostic::{Code, Diagnostic, Error},
    files::{
        exchange,
        faults::{data_error, error_at},
        folder::{AllSeries, MarketReader, coverage},
        imported::{
            errors,
            index::{INDEX, Index, QUOTE_TABLE, TRADE_TABLE, UNDERLYING_FILE},
            manifest::{Manifest, StoredSeries},
            recognise::{MANIFEST, is_import},
        },
        names::{SETTINGS_FILE, is_document, is_hidden, stem},
        rows::ticker,
    },
    instrument::{
        Settlement,
        roots::{ROOTS, Root, Style},
    },
    market::{
        Coverage, Market, Naming, modelled,
        series::VIX,
        store::{CacheLimits, Chain, Span, Store, Tape, TimeSeries},
    },
};

/// A file up to this size is checked whole on every opening, which takes about a millisecond.
const ALWAYS_CHECKED_BYTES: u64 = 4 << 20;

/// The market in a folder, or `None` if the folder is not an import.
pub(crate) fn open(folder: &Path, reader: &MarketReader) -> Result<Option<Market>, Error> {
    is_import(folder).then(|| open_within(folder, reader, CacheLimits::USUAL)).transpose()
}

pub(crate) fn open_within(folder: &Path, reader: &MarketReader, limits: CacheLimits) -> Result<Market, Error> {
    let manifest = Manifest::read(folder)?;
    check_files(folder, &manifest, reader)?;
    let index = ImportFile::open(folder, INDEX, &manifest)?.whole()?;
    let index: Index =
        serde_json::from_slice(&index).map_err(|_| errors::damaged(&folder.join(INDEX), "this is not an index"))?;
    let name = underlying_name(&manifest, &index, reader).map_err(|fault| error_at(folder, fault))?;
    let of_values = |name: &str| {
        let file = ImportFile::open(folder, name, &manifest)?;
        let groups = index.values.get(name).ok_or_else(|| file.damaged("this file is not in the index"))?;
        Ok::<_, Error>((file, groups))
    };
    let (file, groups) = of_values(UNDERLYING_FILE)?;
    let (levels, underlying) = StoredLevels::open(file, groups, limits)?;
    let series =
        all_series(&manifest, reader, |name| of_values(name).and_then(|(file, groups)| values::read(&file, groups)))?;

    let is_shown = |series: &Option<String>| {
        series.as_ref().is_none_or(|name| reader.wants(name) || asked_as(reader, name).is_some())
    };
    let stored = manifest.warnings.iter().filter(|warning| is_shown(&warning.series));
    let mut warnings: Vec<Diagnostic> = stored.map(|warning| warning.diagnostic.clone()).collect();
    warnings.extend(added_files(folder, &manifest));
    let chain = manifest.chain.map(|(first, last)| Span { first, last });
    let coverage = coverage(reader, manifest.calendar(), chain, &underlying, &series, &mut warnings);
    let coverage = coverage.map_err(|fault| error_at(folder, fault))?;
    let coverage = name.iter().fold(coverage, |coverage, name| coverage.with_underlying(name));
    let coverage = manifest.strike_step.into_iter().fold(coverage, Coverage::with_strike_step);
    let coverage = exchange::with_rate(coverage, manifest.exchange.as_ref()).with_spread(manifest.spread);
    let coverage = coverage.with_dividend_yield(manifest.dividend_yield);
    let is_underlying_assumed = name.is_some() && manifest.underlying.is_none();
    let coverage = coverage.with_naming(Naming { is_underlying_assumed, ..manifest.naming.clone() });

    let days = reader.kept_days(coverage.calendar());
    let table = |kind, groups| StoredContracts::open(folder, &manifest, kind, groups, reader, limits);
    let (quotes, trades) = (table(&QUOTE_TABLE, index.quotes)?, table(&TRADE_TABLE, index.trades)?);
    if manifest.chain.is_none_or(|(first, last)| days.contains(first) && days.contains(last)) {
        warnings.extend(manifest.scale_warning.clone());
    } else if manifest.scale_warning.is_some() {
        warnings.extend(check_scale(&quotes, &underlying, &manifest, &|| reader.progress.report(0, 1))?);
    }

    let is_modelled = manifest.chain.is_none() && series.contains_key(VIX);
    let rest = Store { coverage, chain: Chain::default(), tape: Tape::default(), underlying, series };
    let market = Market::new(Imported { rest, levels, quotes, trades }, warnings);
    if is_modelled { modelled(market) } else { Ok(market) }
}

/// Checks every file's length. A reader of everything checks every byte too, as it would check every row.
fn check_files(folder: &Path, manifest: &Manifest, reader: &MarketReader) -> Result<(), Error> {
    let MarketReader { from, to, series, max_days_to_expiry, .. } = reader;
    let is_thorough = from.or(*to).is_none() && series.is_none() && max_days_to_expiry.is_none();
    let is_checked = |bytes: u64| is_thorough || bytes <= ALWAYS_CHECKED_BYTES;
    let lengths = manifest.files.values().map(|sum| sum.bytes).filter(|bytes| is_checked(*bytes));
    let (mut done, total) = (0, lengths.fold(0, u64::saturating_add));
    for (name, sum) in &manifest.files {
        let file = ImportFile::open(folder, name, manifest)?;
        if is_checked(sum.bytes) {
            file.check(|bytes| {
                done += bytes;
                reader.progress.report(done, total)
            })?;
        }
    }
    Ok(())
}

fn underlying_name(manifest: &Manifest, index: &Index, reader: &MarketReader) -> Result<Option<String>, Diagnostic> {
    let Some(wanted) = reader.underlying.as_ref().and_then(|name| ticker(name.as_bytes())) else {
        return Ok(manifest.underlying.clone());
    };
    let help = format!("import the market again with `--underlying {wanted}`");
    if let Some(own) = manifest.underlying.as_ref().filter(|own| **own != wanted) {
        let message = format!("the market was imported for `{own}`, and not for `{wanted}`");
        let help = format!("use another market, or {help}");
        return Err(Diagnostic::error(Code::WrongUnderlying, message).with_help(help));
    }
    // Rows that name nothing were settled by their expiry's date, which is not how this underlying's would be.
    let stock = reader.is_stock.then(|| Root::of_stock(&wanted));
    let root = manifest
        .roots
        .get(&wanted)
        .or_else(|| ROOTS.get(&wanted))
        .filter(|root| root.until.is_none())
        .or(stock.as_ref());
    let mut groups = index.quotes.iter().chain(&index.trades);
    if let Some(root) = root.filter(|_| manifest.underlying.is_none())
        && groups.any(|group| {
            root.style() != Style::default() || (root.settlement, group.settlement) == (Settlement::Pm, Settlement::Am)
        })
    {
        let message =
            format!("the import names no underlying, and options on `{wanted}` have conventions of their own");
        return Err(Diagnostic::error(Code::UnnamedUnderlying, message).with_help(help));
    }
    Ok(Some(wanted))
}

/// The name by which a reader wants a series, if it does. A file's name matches in any case.
fn asked_as<'a>(reader: &'a MarketReader, name: &'a str) -> Option<&'a str> {
    let Some(names) = &reader.series else { return Some(name) };
    let found = names.iter().find(|asked| *asked == name);
    found.or_else(|| names.iter().find(|asked| asked.eq_ignore_ascii_case(name))).map(String::as_str)
}

fn all_series(
    manifest: &Manifest,
    reader: &MarketReader,
    history: impl Fn(&str) -> Result<TimeSeries, Error>,
) -> Result<AllSeries, Error> {
    let mut all = BTreeMap::new();
    for (name, series) in &manifest.series {
        let asked = asked_as(reader, name);
        let history = match series {
            StoredSeries::File(file) => Ok(history(file)?),
            StoredSeries::Fault(fault) if asked.is_some() && reader.series.is_some() => {
                return Err(data_error(fault.clone()));
            }
            StoredSeries::Fault(fault) => Err(fault.clone()),
        };
        if let Some(alias) = asked.filter(|asked| !manifest.series.contains_key(*asked)) {
            all.insert(alias.to_owned(), history.clone());
        }
        all.insert(name.clone(), history);
    }
    Ok(all)
}

/// A table or `market.toml` put into an import has no effect, which its owner would not expect.
fn added_files(folder: &Path, manifest: &Manifest) -> Vec<Diagnostic> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut names: Vec<String> = entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    let is_data = |name: &str| stem(name) == SETTINGS_FILE || !(is_hidden(name) || is_document(name));
    names.retain(|name| name != MANIFEST && !manifest.files.contains_key(name) && is_data(name));
    names.sort();
    let warning = |name| {
        Diagnostic::warning(Code::UnusedFile, "this file is not read, because it is no part of the import")
            .with_help("to use it, put it in the source folder and import that again")
            .in_file(folder.join(name).display().to_string(), None)
    };
    names.into_iter().map(warning).collect()
}
