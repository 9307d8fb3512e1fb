//! The files of dates that schedules name: one date on each line, in the first column.

use super::resolver::Resolver;
use crate::{
    calendar::Date,
    diagnostic::{Code, wording::excerpt},
    language::{
        check::Files,
        syntax::{limits, tree::Tree},
    },
    market::HostError,
};

const FORM: &str =
    "start each line with a date such as `2020-01-29`; a heading, other columns and `#` comments may be there too";

/// Reads those of one strategy file. The error is the resolver's, and is reported among the faults too.
pub(super) fn read_all(tree: &Tree, resolve: &mut Resolver<'_>, files: &mut Files) -> Option<HostError> {
    for file in tree.contents.date_files.iter().take(limits::SCHEDULES) {
        let name = excerpt(&file.text);
        let (message, help, cause) = match resolve(file, &tree.source).map(|found| found.map(|it| dates(it.text()))) {
            Ok(Some(Ok(dates))) => {
                files.dates.push((file.span, dates.into()));
                continue;
            }
            Ok(Some(Err(problem))) => (format!("`{name}` {problem}"), FORM, None),
            Ok(None) => (format!("there is no file `{name}`"), "the path starts from this file's folder", None),
            Err(cause) => (format!("cannot read `{name}`: {cause}"), "save it as text or CSV", Some(cause)),
        };
        files.report.error(Code::BadDatesFile, file.span, message).help(help);
        if cause.is_some() {
            return cause;
        }
    }
    None
}

/// In order. The error ends a sentence about the file.
fn dates(text: &str) -> Result<Vec<Date>, String> {
    if text.len() > limits::FILE_BYTES {
        return Err(format!("is larger than {} KiB", limits::FILE_BYTES / 1024));
    }
    let text = text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n");
    let (mut dates, mut has_heading) = (Vec::new(), false);
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let line = line.split('#').next().unwrap_or_default();
        let fields = || line.split([',', ';', '\t', ' ']).map(|field| field.trim().trim_matches('"'));
        let Some(first) = fields().find(|field| !field.is_empty()) else { continue };
        // A second date would be lost, as in a list on one line or a meeting's first and last day.
        if fields().filter(|field| field.parse::<Date>().is_ok()).count() > 1 {
            return Err(format!("has more than one date on line {number}"));
        }
        match first.parse() {
            Ok(date) => dates.push(date),
            Err(_) if dates.is_empty() && !has_heading && !line.contains(|it: char| it.is_ascii_digit()) => {
                has_heading = true
            }
            Err(_) => return Err(format!("has `{}` on line {number}, which is not a date", excerpt(first))),
        }
    }
    dates.sort_unstable();
    dates.dedup();
    if dates.is_empty() { Err("has no dates".to_owned()) } else { Ok(dates) }
}
