//! Whether rows' times are what they seem to be.

use super::chain::tally;
use crate::{
    calendar::{Calendar, Moment, Time},
    diagnostic::{Code, Diagnostic},
    files::{names::OPTIONS, rows::ParsedFile},
};

/// The evening's thin trading is less than one row in this many.
const EVENING_SHARE: u64 = 10;
/// The seconds for which index options trade on after the bell.
const OPTIONS_TRADE_ON: u32 = 15 * 60;
/// Shares and futures that trade into the evening trade in these hours too, and a day in UTC has no row then.
const EARLY_MORNING: std::ops::Range<Time> = Time::known(2, 0)..Time::known(8, 0);

/// What is doubtful or wrong in the times of quotes or trades.
pub(crate) fn clock(name: &str, parsed: &[ParsedFile], calendar: &Calendar) -> Result<Vec<Diagnostic>, Diagnostic> {
    let overnight = tally(parsed, |counts| counts.overnight).map(|(_, file, _)| {
        let message = "the quotes were saved at night and are read as the last close, but SPX options and some others trade overnight";
        let help = format!("save them between 16:15 and 20:15 New York time; if they are the close, put `closing = true` under `[{name}]` in market.toml");
        Diagnostic::warning(Code::AfterHours, message).with_help(help).in_file(file, None)
    });
    let is_mixed = |file: &&ParsedFile| {
        file.table.times.has_midnight && !file.table.clock.midnight_is_time && file.counts.times.is_some()
    };
    let mixed = parsed.iter().find(is_mixed).map(|file| {
        let message = "midnight is read as the close, as the first days have no other time, but later days do";
        let help = "if later rows at midnight are of the night's session, put those days in a file of their own";
        Diagnostic::warning(Code::AmbiguousTime, message).with_help(help).in_file(&file.path, None)
    });
    let ends_early = |file: &&ParsedFile| {
        file.counts.times.is_some_and(|(first, last)| first.nanos() == 0 && last < calendar.hours().close)
    };
    let midnight = parsed
        .iter()
        .filter(|_| name == OPTIONS)
        .find(ends_early)
        .map(|file| midnight_as_time().in_file(&file.path, None));
    let western = parsed.iter().find_map(|file| further_west(file, file.counts.times?, calendar));
    let doubt = parsed.iter().find_map(|file| file.table.doubt.clone());
    Ok([after_hours(name, parsed, calendar)?, overnight, mixed, midnight, western, doubt]
        .into_iter()
        .flatten()
        .collect())
}

/// For a file that has nothing else to close its days.
fn midnight_as_time() -> Diagnostic {
    Diagnostic::warning(
        Code::AmbiguousTime,
        "rows at midnight are read as of that time, since the file has other times",
    )
    .with_help("if they are closes, remove their time or give them a file of their own")
}

fn short(time: Time) -> String {
    time.to_string()[..5].to_owned()
}

fn zone_help(section: &str, zone: &str, calendar: &Calendar) -> String {
    let clock = if calendar.is_new_york() { "New York's" } else { "the exchange's" };
    format!("if the times are not {clock}, put `time_zone = \"{zone}\"` or the like under `[{section}]`")
}

/// A whole session that starts and ends an hour or more too soon.
fn further_west(file: &ParsedFile, (first, last): (Time, Time), calendar: &Calendar) -> Option<Diagnostic> {
    let (hours, span) = (calendar.hours(), last.seconds() - first.seconds());
    let is_whole = (span - (hours.close.seconds() - hours.open.seconds())).abs() <= 3600.0;
    (is_whole && first.add_seconds(55 * 60) <= hours.open && last.add_seconds(45 * 60) <= hours.close).then(|| {
        let message = format!(
            "the rows run from {} to {}, and the session from {} to {}",
            short(first),
            short(last),
            short(hours.open),
            short(hours.close)
        );
        let help = zone_help(&file.table.columns.section, "America/Chicago", calendar) + " in market.toml";
        Diagnostic::warning(Code::AfterHours, message).with_help(help).in_file(&file.path, None)
    })
}

/// The first doubt about the times of the underlying or of a series.
pub(crate) fn zone_of_levels(parsed: &[ParsedFile], calendar: &Calendar) -> Option<Diagnostic> {
    parsed.iter().find_map(|file| {
        let (rows, close) = (&file.counts.values, calendar.hours().close);
        let times =
            || rows.iter().filter_map(|row| if let Moment::At(time) = row.observation.at { Some(time) } else { None });
        let (first, last) = times().filter(|time| time.nanos() > 0).min().zip(times().max())?;
        // One row a day is the close, whenever it is stamped.
        rows.windows(2).find(|pair| pair[0].observation.date == pair[1].observation.date)?;
        let evening = times().filter(|time| *time > close.add_seconds(OPTIONS_TRADE_ON)).count() as u64;
        let warning =
            if evening * EVENING_SHARE > rows.len() as u64 && !times().any(|time| EARLY_MORNING.contains(&time)) {
                let message = format!(
                    "{evening} of the {} rows are stamped after the {} close, and do not count",
                    rows.len(),
                    short(close)
                );
                let help = zone_help(&file.table.columns.section, "UTC", calendar) + " in market.toml";
                Diagnostic::warning(Code::AfterHours, message).with_help(help)
            } else if times().any(|time| time.nanos() == 0) && first >= calendar.opening_bell() && last < close {
                midnight_as_time()
            } else {
                return further_west(file, (first, last), calendar);
            };
        Some(warning.in_file(&file.path, None))
    })
}

/// Refuses a chain that is wholly after the bell, and doubts quotes or trades that are largely in the evening.
fn after_hours(name: &str, parsed: &[ParsedFile], calendar: &Calendar) -> Result<Option<Diagnostic>, Diagnostic> {
    let Some((after_bell, file, line)) = tally(parsed, |counts| counts.after_bell) else { return Ok(None) };
    let total: u64 = parsed.iter().map(|file| file.counts.rows).sum();
    let (close, zone) = (calendar.hours().close, zone_help(name, "UTC", calendar));
    let [bell, last] = [close, close.add_seconds(OPTIONS_TRADE_ON)].map(short);
    if name == OPTIONS && after_bell == total {
        let help = format!("if they are closing quotes, put `closing = true` under `[{name}]` in market.toml; {zone}");
        let fault =
            Diagnostic::error(Code::AfterHours, format!("every quote is stamped after {bell}, so none of them counts"));
        return Err(fault.with_help(help).in_file(file, line));
    }
    let evening: u64 = parsed.iter().map(|file| file.counts.evening.rows).sum();
    let message =
        format!("{evening} of the {total} rows are stamped after the options' {last} close, and do not count");
    let warning = || Diagnostic::warning(Code::AfterHours, message).with_help(format!("{zone} in market.toml"));
    Ok((evening * EVENING_SHARE > total).then(|| warning().in_file(file, line)))
}
