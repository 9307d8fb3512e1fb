//! Checks of the underlying and of the standard series: units, jumps and staleness.

use rust_decimal::{Decimal, dec};

use crate::{
    calendar::{Date, Moment},
    diagnostic::{Code, Diagnostic},
    files::{
        layout::{Role, other_rate, recognise},
        names::{LEVELS, RATES, UNDERLYING, is_standard, section},
        rows::{ParsedFile, Reason, truncated},
        settings::RateUnit,
    },
    market::{
        series::{DIVIDENDS, SOQ, SPLITS, STANDARD_SERIES, SeriesTiming, TOTAL_RETURN, VIX},
        store::{Span, TimeSeries, ValueRow},
    },
    math::to_f64,
};

/// When bills paid next to nothing, so that a small figure may be a true percentage.
const NEAR_ZERO_RATES: [Span; 3] = [
    Span { first: Date::known(1930, 1, 1), last: Date::known(1947, 12, 31) },
    Span { first: Date::known(2008, 9, 1), last: Date::known(2016, 12, 31) },
    Span { first: Date::known(2020, 3, 1), last: Date::known(2022, 5, 31) },
];
/// No bill has paid 20%, so no rate as a fraction reaches this.
const HIGHEST_RATE_FRACTION: Decimal = dec!(0.2);
const HIGHEST_RATE_PERCENT: Decimal = dec!(30);
/// In percent. Nearer zero, a rate does move many times over in a day.
const LEAST_STEADY_RATE: f64 = 0.5;
const ABOUT_A_HUNDRED: std::ops::Range<f64> = 60.0..160.0;
/// The VIX has stayed between 8 and 90.
const HIGHEST_VIX_FRACTION: Decimal = dec!(2);
/// No index has halved or doubled from one row to the next.
const LARGEST_MOVE: Decimal = dec!(2);
/// A level this many times smaller than the one before has lost a digit.
const LOST_DIGIT: Decimal = dec!(5);
/// Closes in a row that a live index never repeats.
const STALE_CLOSES: usize = 10;
/// Calendar days for which a rate may carry forward without remark. Monthly figures pass.
const STALE_RATE_DAYS: i32 = 35;
/// No broad US index has yielded this much since listed options began.
const HIGHEST_YIELD: f64 = 0.08;
/// Nor has one yielded this little over four weeks or more.
const LOWEST_YIELD: f64 = 0.0005;
const FOUR_WEEKS: i32 = 28;
/// A shorter period may still hold a whole quarter's dividends.
const QUARTER_DAYS: i32 = 91;

fn is_rate(name: &str) -> bool {
    STANDARD_SERIES.iter().any(|series| series.name == name && series.timing == SeriesTiming::Rate)
}

/// Which checks a series gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SeriesKind {
    Level,
    Vix,
    BillRate,
    /// Of another exchange, whose years of low rates are not known.
    ForeignRate,
    Other,
}

impl SeriesKind {
    pub(crate) fn of(name: &str, is_foreign_rate: bool) -> SeriesKind {
        match name {
            UNDERLYING | TOTAL_RETURN | LEVELS => SeriesKind::Level,
            VIX => SeriesKind::Vix,
            _ if is_foreign_rate => SeriesKind::ForeignRate,
            _ if name == RATES || is_rate(name) => SeriesKind::BillRate,
            _ => SeriesKind::Other,
        }
    }

    fn is_rate(self) -> bool {
        matches!(self, SeriesKind::BillRate | SeriesKind::ForeignRate)
    }
}

fn placed(fault: Diagnostic, row: &ValueRow, files: &[String]) -> Diagnostic {
    fault.in_file(files.get(row.place.file as usize).cloned().unwrap_or_default(), Some(row.place.line as usize))
}

/// Checks one series' rows and puts them in order, and gives the warnings.
pub(crate) fn series<'a>(
    name: &str,
    kind: SeriesKind,
    rows: &mut Vec<ValueRow>,
    parsed: impl Iterator<Item = &'a ParsedFile> + Clone,
    unit: Option<RateUnit>,
    files: &[String],
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let mut warnings: Vec<Diagnostic> = parsed.clone().filter_map(|file| misnamed(name, file)).collect();
    // A period may well have no dividends or no expiry, and say so with a header alone.
    if let Some(file) = parsed.clone().next().filter(|_| rows.is_empty() && ![DIVIDENDS, SOQ, SPLITS].contains(&name)) {
        let others = file.counts.left_out[Reason::OtherUnderlying as usize].rows;
        let message =
            if others > 0 { "the file has only the prices of other underlyings" } else { "the file has no values" };
        let fault = Diagnostic::error(Code::NoRows, message).with_help("download it again, or remove it");
        return Err(fault.in_file(&file.path, None));
    }
    let is_level = matches!(kind, SeriesKind::Level | SeriesKind::Vix);
    if is_level || name == SOQ {
        parsed.filter_map(|file| file.counts.unterminated).try_for_each(|last| check_whole(&last, rows, files))?;
    }
    if unit.is_none() {
        check_unit(name, kind, rows, files)?;
    }
    rows.sort_unstable_by_key(|row| (row.observation.date, row.observation.at, row.place));
    rows.dedup_by_key(|row| row.observation);
    warnings.extend(change_of_unit(rows, files).filter(|_| kind.is_rate() || kind == SeriesKind::Vix));
    warnings.extend(jump(rows, files).filter(|_| kind == SeriesKind::Level));
    // A strategy's level does stand still while it holds nothing.
    if is_level && name != LEVELS {
        let closes: Vec<ValueRow> = rows.iter().filter(|row| row.observation.at == Moment::Close).copied().collect();
        warnings.extend(repeated(&closes, files));
    }
    Ok(warnings)
}

/// Refuses a last row, with no line end, whose level has lost digits since the row above.
fn check_whole(last: &ValueRow, rows: &[ValueRow], files: &[String]) -> Result<(), Diagnostic> {
    let above = rows
        .iter()
        .filter(|row| row.place.file == last.place.file && row.place < last.place)
        .max_by_key(|row| row.place);
    match (last.observation.value, above.map(|row| row.observation.value)) {
        (value, Some(above)) if value.saturating_mul(LOST_DIGIT) < above => {
            Err(placed(truncated(format!("{value} follows {above}")), last, files))
        }
        _ => Ok(()),
    }
}

fn check_unit(name: &str, kind: SeriesKind, rows: &[ValueRow], files: &[String]) -> Result<(), Diagnostic> {
    let Some(highest) = rows.iter().max_by_key(|row| (row.observation.value, row.place)) else { return Ok(()) };
    let value = highest.observation.value;
    // Published rates have two or three decimals in percent, so as fractions they have four or five.
    let betrays_fraction = |row: &ValueRow| {
        let (date, value) = (row.observation.date, row.observation.value);
        value.scale() > 3
            || (kind == SeriesKind::BillRate
                && value > Decimal::ZERO
                && !NEAR_ZERO_RATES.iter().any(|span| span.contains(date)))
    };
    let (what, unit) = if name == VIX && value < HIGHEST_VIX_FRACTION
        || kind.is_rate() && value < HIGHEST_RATE_FRACTION && rows.iter().any(betrays_fraction)
    {
        ("fractions", "fraction")
    } else if kind == SeriesKind::BillRate && value > HIGHEST_RATE_PERCENT {
        ("basis points or prices", "basis_points")
    } else {
        return Ok(());
    };
    let subject = if name == RATES { "the rate".to_owned() } else { format!("`{name}`") };
    let message = format!("{subject} should be in percent, but looks like {what}: its highest value is {value}");
    let help = format!(
        "put `unit = \"{unit}\"` under `[{}]` in market.toml, or `unit = \"percent\"` if the values are right",
        section(name)
    );
    Err(placed(Diagnostic::error(Code::WrongUnit, message).with_help(help), highest, files))
}

/// A file saved as one series whose header says that it is another.
fn misnamed(name: &str, file: &ParsedFile) -> Option<Diagnostic> {
    let (head, column) = (&file.table.head, file.table.columns.get(Role::Value));
    let other = recognise("", head).into_iter().find(|found| found.column == column && found.series != name);
    let other =
        other.map(|other| format!("`{}`", other.series)).or(other_rate(name, &head.keys[column?]).map(str::to_owned))?;
    let message = format!("it is read as `{name}`, but its column `{}` is {other}", head.name(column?));
    let warning =
        Diagnostic::warning(Code::WrongSeries, message).with_help("check that this is the file that you meant");
    is_standard(name).then(|| warning.in_file(&file.path, None))
}

fn jump(rows: &[ValueRow], files: &[String]) -> Option<Diagnostic> {
    let leaps =
        |from: &ValueRow, to: &ValueRow| from.observation.value.saturating_mul(LARGEST_MOVE) < to.observation.value;
    let is_near = |pair: &&[ValueRow]| pair[1].observation.date.days_since(pair[0].observation.date) < STALE_RATE_DAYS;
    let pair = rows.windows(2).filter(is_near).find(|pair| leaps(&pair[0], &pair[1]) || leaps(&pair[1], &pair[0]))?;
    let (from, to) = (pair[0].observation, pair[1].observation);
    let message = format!("the level goes from {} on {} to {} on {}", from.value, from.date, to.value, to.date);
    let help = "look for a truncated row, a misplaced decimal mark, or two different series joined together";
    Some(placed(Diagnostic::warning(Code::ImplausibleMove, message).with_help(help), &pair[1], files))
}

/// Two sources joined together, one in percent and one in fractions or basis points.
fn change_of_unit(rows: &[ValueRow], files: &[String]) -> Option<Diagnostic> {
    let is_change = |pair: &&[ValueRow]| {
        let (one, other) = (to_f64(pair[0].observation.value), to_f64(pair[1].observation.value));
        one.max(other) >= LEAST_STEADY_RATE && ABOUT_A_HUNDRED.contains(&(one.max(other) / one.min(other)))
    };
    let pair = rows.windows(2).find(is_change)?;
    let (from, to) = (pair[0].observation, pair[1].observation);
    let message =
        format!("the unit seems to change: {} on {} becomes {} on {}", from.value, from.date, to.value, to.date);
    Some(placed(Diagnostic::warning(Code::WrongUnit, message).with_help("give every row in percent"), &pair[1], files))
}

fn repeated(closes: &[ValueRow], files: &[String]) -> Option<Diagnostic> {
    let run =
        closes.chunk_by(|a, b| a.observation.value == b.observation.value).find(|run| run.len() >= STALE_CLOSES)?;
    let (first, last) = (run[0].observation, run[run.len() - 1].observation);
    let message = format!("the series looks stale: it stays at {} from {} to {}", first.value, first.date, last.date);
    let help = "if the value was filled forward, supply the true ones";
    Some(placed(Diagnostic::warning(Code::StaleSeries, message).with_help(help), &run[0], files))
}

/// What is doubtful in a series over the days `covered`.
pub(crate) fn over_days(
    name: &str,
    history: &TimeSeries,
    underlying: &TimeSeries,
    covered: Span,
) -> Option<Diagnostic> {
    match name {
        DIVIDENDS => large_dividends(history, underlying, covered),
        TOTAL_RETURN => price_for_total_return(history, underlying),
        _ => stale_rate(name, history, covered),
    }
}

fn price_for_total_return(total_return: &TimeSeries, underlying: &TimeSeries) -> Option<Diagnostic> {
    let closes = total_return.observations().iter().filter(|row| row.at == Moment::Close);
    let mut ratios =
        closes.filter_map(|row| Some((row.date, to_f64(row.value) / to_f64(underlying.on(row.date, row.at)?.value))));
    let ((first, before), (last, after)) = (ratios.next()?, ratios.next_back()?);
    let days = last.days_since(first);
    (days >= FOUR_WEEKS && (after / before).ln().abs() * 365.0 / f64::from(days) < LOWEST_YIELD).then(|| {
        let message = format!("`{TOTAL_RETURN}` gains nothing on the underlying from {first} to {last}");
        Diagnostic::warning(Code::NoDividends, message).with_help("check that it is not the price index")
    })
}

/// Publishers give dividend points as a running total, and yields in percent. Either would pass for a day's points.
fn large_dividends(dividends: &TimeSeries, underlying: &TimeSeries, covered: Span) -> Option<Diagnostic> {
    let rows = dividends.observations().iter().filter(|row| covered.contains(row.date));
    let shares =
        rows.filter_map(|row| Some(to_f64(row.value) / to_f64(underlying.latest(row.date, Moment::Close)?.value)));
    let yearly = shares.sum::<f64>() * 365.0 / f64::from(covered.last.days_since(covered.first).max(QUARTER_DAYS));
    (yearly > HIGHEST_YIELD).then(|| {
        let message = format!("`{DIVIDENDS}` comes to {:.0}% of the underlying a year from {covered}", 100.0 * yearly);
        Diagnostic::warning(Code::LargeDividends, message)
            .with_help("give this index's points going ex on each day, and not a running total or a yield")
    })
}

/// A rate carries forward by rule, so a long gap would otherwise pass unseen.
fn stale_rate(name: &str, history: &TimeSeries, covered: Span) -> Option<Diagnostic> {
    let dates = || history.observations().iter().map(|row| row.date).filter(|date| *date <= covered.last);
    let mut gaps = dates().zip(dates().skip(1).chain([covered.last]));
    let (from, to) =
        gaps.find(|(from, to)| is_rate(name) && *to > covered.first && to.days_since(*from) > STALE_RATE_DAYS)?;
    let message = format!("`{name}` is stale: its rate of {from} is carried for {} days, to {to}", to.days_since(from));
    Some(Diagnostic::warning(Code::StaleSeries, message).with_help("supply the rates for those days"))
}

/// A file whose name makes it a series, though it cannot be read as one.
pub(crate) fn unread_series(name: &str, fault: &Diagnostic) -> Diagnostic {
    let message = format!("this file cannot be read as the series `{name}`: {}", fault.message());
    let help = fault.help().unwrap_or("mend it or move it away");
    Diagnostic::warning(Code::UnusedFile, message).with_help(help).in_file(fault.file().unwrap_or(name), fault.line())
}
