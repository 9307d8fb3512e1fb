//! Checks of what became of a chain's rows.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::Path,
};

use crate::{
    calendar::Calendar,
    diagnostic::{Code, Diagnostic},
    files::{
        layout::Role,
        names::OPTIONS,
        rows::{Count, ParsedFile, Reason, RowCounts, is_last_trading_day},
    },
    market::Adjusted,
};

/// Fewer crossed quotes than this say nothing of a file's columns.
const FEWEST_CROSSED: u64 = 4;

/// The one underlying that the rows are on, if they name it.
pub(crate) fn underlying_of(
    name: &str,
    parsed: &[ParsedFile],
    wanted: Option<&str>,
) -> Result<Option<String>, Diagnostic> {
    let mut rows: BTreeMap<&str, u64> = BTreeMap::new();
    for (underlying, own) in parsed.iter().flat_map(|file| &file.counts.underlyings) {
        *rows.entry(underlying).or_default() += own.rows;
    }
    let (Some((first, _)), Some(file)) = (rows.first_key_value(), parsed.first()) else { return Ok(None) };
    let mut names: Vec<String> = rows.keys().take(12).map(|name| format!("`{name}`")).collect();
    names.extend((rows.len() > names.len()).then(|| format!("{} more", rows.len() - names.len())));
    let names = names.join(", ");
    let fault = match wanted {
        None if rows.len() > 1 => Diagnostic::error(Code::SeveralUnderlyings, format!("the {name} are on {names}"))
            .with_help("say which to read at the top of market.toml, as in `symbol = \"SPX\"`"),
        Some(wanted)
            if name == OPTIONS
                && parsed.iter().all(|file| file.counts.covered.is_none())
                && !rows.contains_key(wanted) =>
        {
            let message = format!("there are no options on `{wanted}`, only on {names}");
            Diagnostic::error(Code::WrongUnderlying, message)
                .with_help(format!("use a chain of `{wanted}` options, or change the strategy's `underlying`"))
        }
        _ => {
            let underlying = wanted.unwrap_or(first);
            let refusal = parsed.iter().find_map(|file| {
                let (line, fault) = file.counts.underlyings.get(underlying)?.refusal.clone()?;
                Some(fault.in_file(&file.path, Some(line as usize)))
            });
            return refusal.map_or(Ok(Some(underlying.to_owned())), Err);
        }
    };
    Err(fault.in_file(&file.path, None))
}

pub(crate) fn no_rows(file: Option<&String>, folder: &Path) -> Diagnostic {
    Diagnostic::error(Code::NoRows, "the chain has no row on any trading day")
        .with_help("download it again; to model the chain from `vix` instead, remove it")
        .in_file(file.cloned().unwrap_or_else(|| folder.join(OPTIONS).display().to_string()), None)
}

/// The rows of one count in all the files, and the file and line of the first, if there are any.
pub(super) fn tally(parsed: &[ParsedFile], count: fn(&RowCounts) -> Count) -> Option<(u64, &str, Option<usize>)> {
    let first = parsed.iter().find(|file| count(&file.counts).rows > 0)?;
    let rows = parsed.iter().map(|file| count(&file.counts).rows).sum();
    Some((rows, &first.path, Some(count(&first.counts).first_line as usize)))
}

/// Names the rows that were left out or mended for a doubtful reason.
pub(crate) fn rows(parsed: &[ParsedFile]) -> Result<Vec<Diagnostic>, Diagnostic> {
    let counted = |rows: u64| if rows == 1 { "1 row".to_owned() } else { format!("{rows} rows, the first here") };
    let total: u64 = parsed.iter().map(|file| file.counts.rows).sum();
    let mut warnings = Vec::new();
    if let Some((rows, file, line)) = tally(parsed, |counts| counts.left_out[Reason::Expired as usize]) {
        let message = format!("the expiry is before the date in {}", counted(rows));
        if rows * 2 > total {
            let help = "check that the two columns are not swapped, and the `date_order` in market.toml";
            return Err(Diagnostic::error(Code::ExpiredRows, message).with_help(help).in_file(file, line));
        }
        let help = "such rows are left out";
        warnings.push(Diagnostic::warning(Code::ExpiredRows, message).with_help(help).in_file(file, line));
    }
    for file in parsed {
        let (crossed, left_out) =
            (file.counts.crossed, file.counts.left_out.iter().map(|count| count.rows).sum::<u64>());
        if crossed.rows >= FEWEST_CROSSED && crossed.rows * 2 > file.counts.rows.saturating_sub(left_out) {
            let message =
                format!("the bid is above the ask in {}, so the two columns seem swapped", counted(crossed.rows));
            let help = "mend the header, or put `columns = { bid = \"NAME\", ask = \"NAME\" }` under `[options]` in market.toml";
            return Err(Diagnostic::error(Code::CrossedQuotes, message)
                .with_help(help)
                .in_file(&file.path, Some(crossed.first_line as usize)));
        }
    }
    if let Some((rows, file, line)) = tally(parsed, |counts| counts.doubtful_bids) {
        let message = format!("an empty bid is read as zero, though the ask is far above zero, in {}", counted(rows));
        let help = "fill in the bid, or empty the ask too so that the row is no quote";
        warnings.push(Diagnostic::warning(Code::EmptyBid, message).with_help(help).in_file(file, line));
    }
    if let Some((rows, file, line)) = tally(parsed, |counts| counts.unquoted) {
        let message = format!("a price is missing in {}", counted(rows));
        let help = "such a row lists its strike, but is no quote";
        warnings.push(Diagnostic::warning(Code::MissingPrice, message).with_help(help).in_file(file, line));
    }
    Ok(warnings)
}

/// Some vendors date an AM-settled expiry by its last trading day, which would pass for a PM-settled one.
pub(crate) fn early_expiries(parsed: &[ParsedFile], calendar: &Calendar) -> Option<Diagnostic> {
    let is_listed = |date| parsed.iter().any(|file| file.counts.bare_expiries.contains(&date));
    parsed.iter().filter(|file| file.name == OPTIONS && calendar.is_new_york()).find_map(|file| {
        let early = file.counts.bare_expiries.iter().find(|day| is_last_trading_day(calendar, **day) && !is_listed(calendar.next(**day)))?;
        let monthly = calendar.next(*early);
        let message = format!("options expire on {early} and none on the monthly expiry {monthly}, so they are read as PM-settled a day early");
        let help = format!("if they are the monthly's, dated by their last trading day, date them {monthly}; if not, add a `root` column");
        Some(Diagnostic::warning(Code::EarlyExpiry, message).with_help(help).in_file(&file.path, None))
    })
}

/// An index's own bid and ask are only indicative, so their middle is not its level.
pub(crate) fn spot_from_mid(parsed: &[ParsedFile]) -> Option<Diagnostic> {
    let file = parsed.iter().find(|file| file.table.columns.has(Role::UnderlyingBid))?;
    let warning = Diagnostic::warning(Code::UnderlyingFromMid, "the underlying is the middle of its bid and ask here");
    Some(warning.with_help("add `underlying.csv` with its official closes").in_file(&file.path, None))
}

/// Each root of adjusted contracts, once for each time that it is in use.
pub(crate) fn adjusted_roots(parsed: &[ParsedFile]) -> Vec<Adjusted> {
    /// A root that comes back after more days than this is of another adjustment.
    const LONGEST_ABSENCE: i32 = 60;
    let days: BTreeSet<_> = parsed.iter().flat_map(|file| &file.counts.adjusted).collect();
    let mut all: Vec<Adjusted> = Vec::new();
    for (root, date) in days {
        match all.last_mut().filter(|it| it.root == *root && date.days_since(it.last) <= LONGEST_ABSENCE) {
            Some(known) => known.last = *date,
            None => all.push(Adjusted { root: root.clone(), first: *date, last: *date }),
        }
    }
    all
}
