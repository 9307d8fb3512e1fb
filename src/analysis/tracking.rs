//! How closely one series of levels follows another.

use serde::Serialize;

use super::{
    levels::Levels,
    statistics::{BadPrint, bad_prints, periods, sample, spikes},
};
use crate::{
    calendar::{Calendar, Date},
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    market::MarketKind,
};

/// How many of the worst days are listed.
const WORST_DAYS: usize = 10;

/// How closely a series follows another, over the dates that both have. Returns are fractions, and a difference is
/// the first series' return minus the second's.
///
/// ```
/// use rollbook::{Date, Levels, Tracking};
/// let monday: Date = "2019-01-07".parse()?;
/// let series = |levels: [f64; 3]| Levels::new((0..).map(|day| monday.add_days(day)).zip(levels));
/// let tracking = Tracking::between(&series([100.0, 125.0, 125.0])?, &series([8.0, 8.0, 8.0])?, None)?;
/// assert_eq!((tracking.drift, tracking.worst_days[0].date), (0.25, monday.add_days(1)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tracking {
    /// The first date that both have.
    pub first_date: Date,
    /// The last date that both have.
    pub last_date: Date,
    /// The standard deviation of the daily differences, annualised.
    pub tracking_error: Option<f64>,
    /// The standard deviation of the differences of month-end returns, annualised.
    pub monthly_tracking_error: Option<f64>,
    /// How far the first series has moved away: its growth divided by the second's, less one.
    pub drift: f64,
    /// The drift compounded annually. None for less than a year.
    pub annual_drift: Option<f64>,
    /// Of the daily returns.
    pub correlation: Option<f64>,
    /// The differences of every day.
    pub all_days: Differences,
    /// The differences of the roll days.
    pub roll_days: Differences,
    /// The differences of the other days.
    pub other_days: Differences,
    /// The ten days that differ most, the worst first.
    pub worst_days: Vec<DayDifference>,
    /// What was found in the first series.
    pub first: TrackedSeries,
    /// What was found in the second series.
    pub second: TrackedSeries,
    /// What is doubtful in either.
    pub warnings: Vec<Diagnostic>,
}

/// The sizes of some days' differences in return. A figure is `None` where there is no such day.
///
/// ```
/// # use rollbook::{Date, Levels, Tracking};
/// # let monday: Date = "2019-01-07".parse()?;
/// let [tuesday, wednesday] = [1, 2].map(|days| monday.add_days(days));
/// let first = Levels::new([(monday, 8.0), (tuesday, 9.0), (wednesday, 10.0)])?;
/// let tracking = Tracking::between(&first, &Levels::new([(monday, 8.0), (wednesday, 8.0)])?, None)?;
/// assert_eq!((tracking.other_days.max_absolute, tracking.roll_days.max_absolute), (Some(0.25), None));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Differences {
    /// How many days.
    pub count: usize,
    /// The mean difference, with its sign.
    pub mean: Option<f64>,
    /// The median absolute difference.
    pub median_absolute: Option<f64>,
    /// The mean absolute difference.
    pub mean_absolute: Option<f64>,
    /// The largest absolute difference.
    pub max_absolute: Option<f64>,
}

/// One day's returns on both sides, since the previous date that both have.
///
/// ```
/// # use rollbook::{Date, Levels, Tracking};
/// # let monday: Date = "2019-01-07".parse()?;
/// let [tuesday, wednesday] = [1, 2].map(|days| monday.add_days(days));
/// let first = Levels::new([(monday, 8.0), (tuesday, 9.0), (wednesday, 10.0)])?;
/// let tracking = Tracking::between(&first, &Levels::new([(monday, 8.0), (wednesday, 8.0)])?, None)?;
/// assert_eq!((tracking.worst_days[0].date, tracking.worst_days[0].difference), (wednesday, 0.25));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DayDifference {
    /// The day.
    pub date: Date,
    /// The first series' return.
    pub first: f64,
    /// The second series' return.
    pub second: f64,
    /// The first minus the second.
    pub difference: f64,
    /// The returns span a roll day.
    pub roll_day: bool,
}

/// One side of a [`Tracking`].
///
/// ```
/// # use rollbook::{Date, Levels, Tracking};
/// # let monday: Date = "2019-01-07".parse()?;
/// let [tuesday, wednesday] = [1, 2].map(|days| monday.add_days(days));
/// let first = Levels::new([(monday, 8.0), (tuesday, 9.0), (wednesday, 10.0)])?;
/// let tracking = Tracking::between(&first, &Levels::new([(monday, 8.0), (wednesday, 8.0)])?, None)?;
/// assert_eq!(tracking.second.missing_days, [tuesday]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TrackedSeries {
    /// Where the option prices behind its levels came from.
    pub market: MarketKind,
    /// Its own first date.
    pub first_date: Date,
    /// Its own last date.
    pub last_date: Date,
    /// Its return over the dates that both have.
    pub total_return: f64,
    /// The dates within its own span that it lacks and the other side has.
    pub missing_days: Vec<Date>,
    /// Its levels that jump and jump back, by themselves or against the other side.
    pub bad_prints: Vec<BadPrint>,
}

impl Tracking {
    /// Compares two series. The roll days are the monthly expiries unless they are given. Fewer than two dates in
    /// common is an error.
    pub fn between(first: &Levels, second: &Levels, roll_days: Option<&[Date]>) -> Result<Tracking, Error> {
        let (left, right) = (first.on_dates_of(second), second.on_dates_of(first));
        let &[(first_date, _), .., (last_date, _)] = left.rows() else { return Err(no_overlap(first, second)) };
        let mut roll_days = roll_days.map_or_else(|| monthly_expiries(first_date, last_date), <[Date]>::to_vec);
        roll_days.sort();
        let rolls_through = |date: Date| roll_days.partition_point(|roll_day| *roll_day <= date);
        let (left_returns, right_returns) = (left.returns(), right.returns());
        let mut days: Vec<DayDifference> = (left.rows().windows(2).zip(left_returns.iter().zip(&right_returns)))
            .map(|(pair, (&first, &second))| DayDifference {
                date: pair[1].0,
                first,
                second,
                difference: first - second,
                roll_day: rolls_through(pair[1].0) > rolls_through(pair[0].0),
            })
            .collect();
        let differences: Vec<f64> = days.iter().map(|day| day.difference).collect();
        let regular = |figures: &[f64]| periods::only_regular(&left, figures);
        let gaps = periods::irregular(&left, "the daily tracking error and the correlation");
        let month_differences: Vec<f64> = (periods::months(&left).iter().zip(periods::months(&right)))
            .filter(|(month, _)| month.whole)
            .map(|(first, second)| first.period_return - second.period_return)
            .collect();
        let first_side = TrackedSeries::of(first, &left, second, &right, (first_date, last_date));
        let second_side = TrackedSeries::of(second, &right, first, &left, (first_date, last_date));
        let relative_growth = growth(&left) / growth(&right);
        Ok(Tracking {
            first_date,
            last_date,
            tracking_error: sample::deviation(&regular(&differences))
                .map(|daily| daily * periods::per_year(&left).sqrt()),
            monthly_tracking_error: sample::deviation(&month_differences).map(|monthly| monthly * 12_f64.sqrt()),
            drift: relative_growth - 1.0,
            annual_drift: periods::annualised(relative_growth, first_date, last_date),
            correlation: sample::correlation(&regular(&left_returns), &regular(&right_returns)),
            all_days: Differences::of(days.iter()),
            roll_days: Differences::of(days.iter().filter(|day| day.roll_day)),
            other_days: Differences::of(days.iter().filter(|day| !day.roll_day)),
            worst_days: {
                days.retain(|day| day.difference != 0.0);
                days.sort_by(|one, other| other.difference.abs().total_cmp(&one.difference.abs()));
                days.truncate(WORST_DAYS);
                days
            },
            first: first_side,
            second: second_side,
            warnings: first.warnings().iter().chain(second.warnings()).cloned().chain(gaps).collect(),
        })
    }
}

impl Differences {
    fn of<'a>(days: impl Iterator<Item = &'a DayDifference>) -> Differences {
        let (signed, sizes): (Vec<f64>, Vec<f64>) = days.map(|day| (day.difference, day.difference.abs())).unzip();
        Differences {
            count: sizes.len(),
            mean: sample::mean(&signed),
            median_absolute: sample::median(&sizes),
            mean_absolute: sample::mean(&sizes),
            max_absolute: sizes.iter().copied().reduce(f64::max),
        }
    }
}

impl TrackedSeries {
    /// `shared` and `other_shared` are the two series on the dates that both have, which run over `span`.
    fn of(own: &Levels, shared: &Levels, other: &Levels, other_shared: &Levels, span: (Date, Date)) -> TrackedSeries {
        let first_date = own.rows().first().map_or(span.0, |row| row.0);
        let last_date = own.rows().last().map_or(span.1, |row| row.0);
        let lacks = |date: &Date| (first_date..=last_date).contains(date) && own.on(*date).is_none();
        let mut suspects = bad_prints(own);
        suspects.retain(|print| (span.0..=span.1).contains(&print.date));
        // The ratio of the two takes the market's own moves out, and so shows much smaller faults.
        let ratios: Vec<f64> = shared.iter().zip(other_shared.iter()).map(|(own, other)| own.1 / other.1).collect();
        let reversal = |print: &BadPrint| (print.level / print.previous * print.level / print.next).ln().abs();
        for index in spikes(&ratios) {
            let print = BadPrint::at(shared, index);
            if reversal(&print) > reversal(&BadPrint::at(other_shared, index)) {
                suspects.push(print);
            }
        }
        suspects.sort_by_key(|print| print.date);
        suspects.dedup_by_key(|print| print.date);
        TrackedSeries {
            market: own.market(),
            first_date,
            last_date,
            total_return: growth(shared) - 1.0,
            missing_days: other.iter().map(|(date, _)| date).filter(lacks).collect(),
            bad_prints: suspects,
        }
    }
}

fn growth(levels: &Levels) -> f64 {
    levels.rows().first().zip(levels.rows().last()).map_or(1.0, |(first, last)| last.1 / first.1)
}

fn monthly_expiries(first: Date, last: Date) -> Vec<Date> {
    let calendar = Calendar::default();
    let next_month = |date: &Date| (date.last_of_month() < last).then(|| date.last_of_month().add_days(1));
    std::iter::successors(Some(first), next_month).map(|date| calendar.monthly_expiry(date)).collect()
}

fn no_overlap(first: &Levels, second: &Levels) -> Error {
    let span = |levels: &Levels| match levels.rows() {
        [] => "has no level".to_owned(),
        [only] => format!("has only {}", only.0),
        [first, .., last] => format!("runs from {} to {}", first.0, last.0),
    };
    let (first, second) = (span(first), span(second));
    let message = format!("the series have fewer than two dates in common: the first {first} and the second {second}");
    let fault = Diagnostic::error(Code::NoCommonDates, message).with_help("compare levels of the same period");
    Error::new(ErrorKind::Data, fault)
}
