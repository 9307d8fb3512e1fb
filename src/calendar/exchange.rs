//! Which days the exchange trades, and until when.

use std::sync::{Arc, LazyLock};

use super::{
    date::{Date, Weekday},
    holidays,
    time::{Moment, Time},
};

/// A day's trading hours.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Session {
    Closed,
    /// With its bell, in minutes from midnight.
    Half(u16),
    Full,
}

/// When the exchange opens, and when it closes on a full day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hours {
    pub(crate) open: Time,
    pub(crate) close: Time,
}

/// Worked out once, as every market and every check starts from it.
static NEW_YORK: LazyLock<Calendar> = LazyLock::new(|| {
    let index = |date: Date| date.days_since(Calendar::FIRST) as usize;
    let mut sessions: Vec<Session> = (0..=Calendar::LAST.days_since(Calendar::FIRST))
        .map(|n| weekday_session(Calendar::FIRST.add_days(n)))
        .collect();
    for year in Calendar::FIRST.year()..=Calendar::LAST.year() {
        for date in holidays::half_days(year).filter(|date| weekday_session(*date) == Session::Full) {
            sessions[index(date)] = Session::Half(holidays::early_bell(date));
        }
        for date in holidays::closures(year) {
            sessions[index(date)] = Session::Closed;
        }
    }
    let hours = Hours { open: Time::OPEN, close: Time::CLOSE };
    Calendar { sessions: Arc::new(sessions), hours, extra_closures: Vec::new() }
});

fn weekday_session(date: Date) -> Session {
    if date.weekday() >= Weekday::Saturday { Session::Closed } else { Session::Full }
}

/// The US exchange calendar of 1986 to 2099. Outside those years every weekday counts as a full day.
///
/// ```
/// use rollbook::{Calendar, Date};
/// let good_friday: Date = "2019-04-19".parse()?;
/// assert!(!Calendar::default().is_trading_day(good_friday));
/// assert_eq!(Calendar::default().previous(good_friday).to_string(), "2019-04-18");
/// # Ok::<(), rollbook::ParseError>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Calendar {
    /// One for each day from [`Calendar::FIRST`] to [`Calendar::LAST`].
    sessions: Arc<Vec<Session>>,
    hours: Hours,
    /// Sorted.
    extra_closures: Vec<Date>,
}

impl Default for Calendar {
    fn default() -> Calendar {
        NEW_YORK.clone()
    }
}

impl std::fmt::Debug for Calendar {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = out.debug_struct("Calendar");
        fields.field("hours", &self.hours).field("extra_closures", &self.extra_closures).finish_non_exhaustive()
    }
}

impl Calendar {
    pub(crate) const FIRST: Date = Date::known(1986, 1, 1);
    pub(crate) const LAST: Date = Date::known(2099, 12, 31);

    /// The calendar with these days closed as well. Dates outside its years are ignored.
    #[must_use]
    pub fn with_closures(mut self, closures: impl IntoIterator<Item = Date>) -> Calendar {
        self.extra_closures.extend(closures.into_iter().filter(|date| (Self::FIRST..=Self::LAST).contains(date)));
        self.extra_closures.sort_unstable();
        self.extra_closures.dedup();
        self
    }

    #[cfg(feature = "parquet")]
    pub(crate) fn extra_closures(&self) -> &[Date] {
        &self.extra_closures
    }

    pub(crate) fn hours(&self) -> Hours {
        self.hours
    }

    /// The same days with other hours, to show that nothing assumes New York's.
    #[cfg(test)]
    pub(crate) fn with_hours(self, open: Time, close: Time) -> Calendar {
        Calendar { hours: Hours { open, close }, ..self }
    }

    fn session(&self, date: Date) -> Session {
        if self.extra_closures.binary_search(&date).is_ok() {
            return Session::Closed;
        }
        let known = usize::try_from(date.days_since(Self::FIRST)).ok().and_then(|index| self.sessions.get(index));
        known.copied().unwrap_or_else(|| weekday_session(date))
    }

    /// Whether the exchange opens on this date.
    pub fn is_trading_day(&self, date: Date) -> bool {
        self.session(date) != Session::Closed
    }

    /// The closing bell: 16:00, or earlier on a half day.
    pub fn bell(&self, date: Date) -> Time {
        if let Session::Half(minutes) = self.session(date) { Time::known(0, minutes.into()) } else { self.hours.close }
    }

    /// The moment as it falls on this date: a time after the bell means the close.
    pub(crate) fn within_session(&self, date: Date, moment: Moment) -> Moment {
        if moment > Moment::At(self.bell(date)) { Moment::Close } else { moment }
    }

    /// The first trading day after this date.
    pub fn next(&self, date: Date) -> Date {
        self.on_or_after(date.add_days(1))
    }

    /// The last trading day before this date.
    pub fn previous(&self, date: Date) -> Date {
        self.on_or_before(date.add_days(-1))
    }

    // Both searches end: the first and last dates that a `Date` can hold are weekdays.
    pub(crate) fn on_or_after(&self, mut date: Date) -> Date {
        while !self.is_trading_day(date) {
            date = date.add_days(1);
        }
        date
    }

    pub(crate) fn on_or_before(&self, mut date: Date) -> Date {
        while !self.is_trading_day(date) {
            date = date.add_days(-1);
        }
        date
    }

    /// The trading days from `first` to `last`, both included.
    pub fn trading_days(&self, first: Date, last: Date) -> impl Iterator<Item = Date> + '_ {
        (0..=last.days_since(first)).map(move |n| first.add_days(n)).filter(|date| self.is_trading_day(*date))
    }

    /// The standard monthly expiry in this date's month: the third Friday, or the trading day before it.
    pub(crate) fn monthly_expiry(&self, date: Date) -> Date {
        self.on_or_before(date.nth_weekday(3, Weekday::Friday))
    }
}
