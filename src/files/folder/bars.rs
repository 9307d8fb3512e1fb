//! Moves a series' values to the moments that they are of. A bar's close belongs to its end, whatever it is stamped with.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    calendar::{Calendar, Date, Moment, Time, Weekday},
    diagnostic::{Code, Diagnostic},
    files::{
        layout::{Role, Timing, is_close, is_of_bars},
        rows::ParsedFile,
        settings::BarEnd,
    },
};

/// Fewer days than this may be the start of an intraday file, and fewer weeks or months may be chance.
const FEWEST_DAYS: usize = 3;
const FEWEST_PERIODS: usize = 4;
/// One reading of the stamps prevails if the days that show it are this many times those that show the other.
const CLEAR_MAJORITY: usize = 10;
const HALF_HOUR: u32 = 1800;

/// The times of each day that has some, in order.
type Days = BTreeMap<Date, Vec<Time>>;

/// Restamps the files of one series. `stamped` is what `market.toml` says. It gives the first doubt that remains.
pub(super) fn restamp(files: &mut [ParsedFile], calendar: &Calendar, stamped: Option<BarEnd>) -> Option<Diagnostic> {
    let rows = files.iter().flat_map(|file| &file.counts.values).map(|row| row.observation);
    let closes: BTreeSet<Date> = rows.filter(|row| row.at == Moment::Close).map(|row| row.date).collect();
    let doubts: Vec<_> = files.iter_mut().map(|file| restamp_file(file, calendar, stamped, &closes)).collect();
    doubts.into_iter().flatten().next()
}

fn restamp_file(
    file: &mut ParsedFile,
    calendar: &Calendar,
    stamped: Option<BarEnd>,
    closes: &BTreeSet<Date>,
) -> Option<Diagnostic> {
    let table = &file.table;
    let is_of_closes = table.columns.get(Role::Value).is_some_and(|column| is_close(&table.head.keys[column]));
    let is_of_bars = is_of_closes && is_of_bars(&table.head);
    let stated = stamped.or((table.timing == Timing::BarStart && is_of_closes).then_some(BarEnd::Start));
    let (path, section) = (file.path.clone(), table.columns.section.clone());
    let doubt = |message: &str, setting: &str| {
        let warning = Diagnostic::warning(Code::AmbiguousTime, message);
        warning.with_help(format!("{setting} under `[{section}]` in market.toml")).in_file(&path, None)
    };

    let days = days(file);
    if let Some(seconds) = bar_seconds(&days) {
        let shown = stated.or_else(|| end_shown(&days, seconds, calendar).filter(|_| is_of_closes));
        if shown == Some(BarEnd::End) || shown.is_none() && !is_of_bars {
            file.restamped = is_of_bars.then(|| format!("bars of {}, stamped at their end", length(seconds)));
            return None;
        }
        let end = |date: Date, time: Time| match calendar.bell(date) {
            bell if time < bell => time.add_seconds(seconds).min(bell),
            _ => time.add_seconds(seconds),
        };
        move_rows(file, |date, at| (date, if let Moment::At(time) = at { end(date, time).into() } else { at }));
        file.restamped =
            Some(format!("bars of {}, stamped at their start: each close counts from its end", length(seconds)));
        // Of the two readings, this one cannot show a price before it was known.
        let message = "the bars may be stamped at their start or at their end, and are taken to be at their start";
        return shown.is_none().then(|| doubt(message, "put `stamped = \"start\"` or `stamped = \"end\"`"));
    }
    if days.is_empty() {
        let period = (is_of_bars && stated != Some(BarEnd::End)).then(|| to_ends_of_periods(file, calendar))??;
        file.restamped = Some(format!("bars of a {period}, dated at their start: each close counts from its end"));
        let message = format!(
            "every bar is dated at the start of a {period}, so its close is taken to be of that {period}'s end"
        );
        return stated
            .is_none()
            .then(|| doubt(&message, "put `stamped = \"start\"` to confirm it, or else `stamped = \"end\"`,"));
    }

    let all = |test: &dyn Fn(Date, Time) -> bool| days.iter().all(|(date, times)| test(*date, times[0]));
    let (is_several, is_alone) = (days.len() >= FEWEST_DAYS, days.keys().all(|date| !closes.contains(date)));
    let are_starts =
        stated == Some(BarEnd::Start) || is_of_closes && is_several && all(&|_, time| time <= calendar.opening_bell());
    let are_ends = all(&|date, time| time >= calendar.bell(date)) && !all(&|date, time| time == calendar.bell(date));
    if is_alone && (are_starts || are_ends) {
        move_rows(file, |date, _| (date, Moment::Close));
        file.restamped = Some("one row a day, which is the close".to_owned());
        return None;
    }
    let is_doubtful =
        is_alone && is_of_bars && is_several && stated.is_none() && all(&|date, time| time < calendar.bell(date));
    let message = "each day has one bar, stamped within the session, and its close is read as the level at that time";
    is_doubtful.then(|| doubt(message, "if these are daily bars put `closing = true`, and if not `stamped = \"end\"`,"))
}

fn days(file: &ParsedFile) -> Days {
    let mut days = Days::new();
    for row in file.counts.values.iter().map(|row| row.observation) {
        if let Moment::At(time) = row.at {
            days.entry(row.date).or_default().push(time);
        }
    }
    for times in days.values_mut() {
        times.sort_unstable();
        times.dedup();
    }
    days
}

fn move_rows(file: &mut ParsedFile, to: impl Fn(Date, Moment) -> (Date, Moment)) {
    for row in file.counts.values.iter_mut().map(|row| &mut row.observation) {
        (row.date, row.at) = to(row.date, row.at);
    }
}

/// The commonest gap within a day.
fn bar_seconds(days: &Days) -> Option<u32> {
    let mut counts = BTreeMap::<u32, usize>::new();
    for pair in days.values().flat_map(|times| times.windows(2)) {
        *counts.entry((pair[1].seconds() - pair[0].seconds()).ceil() as u32).or_default() += 1;
    }
    counts.into_iter().rev().max_by_key(|(_, count)| *count).map(|(seconds, _)| seconds)
}

/// Bars stamped at their start have one at the opening bell, and those stamped at their end have one at the closing bell.
fn end_shown(days: &Days, seconds: u32, calendar: &Calendar) -> Option<BarEnd> {
    let open = calendar.opening_bell();
    let is_round = |time: Time| time.nanos().is_multiple_of(u64::from(HALF_HOUR) * 1_000_000_000);
    let shown = |(date, times): (&Date, &Vec<Time>)| {
        let (first, last, bell) = (*times.first()?, *times.last()?, calendar.bell(*date));
        let is_extended = first < open && last > bell && seconds < HALF_HOUR;
        if is_extended {
            (is_round(first) != is_round(last)).then_some(if is_round(first) { BarEnd::Start } else { BarEnd::End })
        } else if first <= open && (last < bell && last.add_seconds(seconds) >= bell || first == open && last > bell) {
            Some(BarEnd::Start)
        } else {
            (first > open && (last == bell || last > bell && first == open.add_seconds(seconds))).then_some(BarEnd::End)
        }
    };
    let count = |end: BarEnd| days.iter().filter(|day| shown(*day) == Some(end)).count();
    let (starts, ends) = (count(BarEnd::Start), count(BarEnd::End));
    let prevails = |own: usize, other: usize| own > CLEAR_MAJORITY * other && 2 * own >= days.len();
    prevails(starts, ends).then_some(BarEnd::Start).or(prevails(ends, starts).then_some(BarEnd::End))
}

/// Moves weekly or monthly bars that are dated by their first day, and says which they are. The newest row may be of a
/// later day, on which its period was still under way.
fn to_ends_of_periods(file: &mut ParsedFile, calendar: &Calendar) -> Option<&'static str> {
    type Bounds = fn(Date) -> (Date, Date);
    let week: Bounds = |date| (date.add_days(1).previous_or_same(Weekday::Monday), date.next_or_same(Weekday::Friday));
    let month: Bounds = |date| (date.first_of_month(), date.last_of_month());
    let dates: BTreeSet<Date> = file.counts.values.iter().map(|row| row.observation.date).collect();
    let newest = *dates.last().filter(|_| dates.len() >= FEWEST_PERIODS)?;
    let is_start = |bounds: Bounds, date: Date| date <= calendar.on_or_after(bounds(date).0);
    let fits = |bounds: Bounds| {
        let periods: BTreeSet<Date> = dates.range(..newest).map(|date| bounds(*date).1).collect();
        periods.len() + 1 == dates.len() && dates.range(..newest).all(|date| is_start(bounds, *date))
    };
    let (name, bounds) = [("month", month), ("week", week)].into_iter().find(|(_, bounds)| fits(*bounds))?;
    let end = |date: Date| if is_start(bounds, date) { calendar.on_or_before(bounds(date).1) } else { date };
    file.counts.values.retain(|row| row.observation.date == newest || end(row.observation.date) < end(newest));
    move_rows(file, |date, at| (end(date), at));
    Some(name)
}

fn length(seconds: u32) -> String {
    let (count, unit) = [(3600, "hour"), (60, "minute")]
        .into_iter()
        .find(|(each, _)| seconds.is_multiple_of(*each))
        .map_or((seconds, "second"), |(each, unit)| (seconds / each, unit));
    format!("{count} {unit}{}", if count == 1 { "" } else { "s" })
}
