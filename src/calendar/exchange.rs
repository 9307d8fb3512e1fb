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
    let mut sessions = weekdays();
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

fn weekdays() -> Vec<Session> {
    (0..=Calendar::LAST.days_since(Calendar::FIRST)).map(|n| weekday_session(Calendar::FIRST.add_days(n))).collect()
}

fn weekday_session(date: Date) -> Session {
    if date.weekday() >= Weekday::Saturday { Session::Closed } else { Session::Full }
}

/// An exchange's days and hours from 1986 to 2099: by default those of the US. Outside those years every weekday counts as a full day.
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

    /// Another exchange, which trades on every weekday between these times of its own clock. None unless they are in
    /// order. Add its holidays with [`with_closures`](Calendar::with_closures).
    ///
    /// ```
    /// let eurex = rollbook::Calendar::of_exchange("09:00".parse()?, "17:30".parse()?).unwrap();
    /// let eurex = eurex.with_closures(["2024-05-01".parse()?]);
    /// assert!(eurex.is_trading_day("2024-07-04".parse()?) && !eurex.is_trading_day("2024-05-01".parse()?));
    /// # Ok::<(), rollbook::ParseError>(())
    /// ```
    pub fn of_exchange(open: Time, close: Time) -> Option<Calendar> {
        let (sessions, hours) = (Arc::new(weekdays()), Hours { open, close });
        (open < close).then_some(Calendar { sessions, hours, extra_closures: Vec::new() })
    }

    /// Unlike closures, these are part of what a strategy is checked against.
    pub(crate) fn with_holidays(mut self, holidays: &[Date]) -> Calendar {
        let sessions = Arc::make_mut(&mut self.sessions);
        for index in holidays.iter().filter_map(|date| usize::try_from(date.days_since(Self::FIRST)).ok()) {
            sessions.get_mut(index).into_iter().for_each(|session| *session = Session::Closed);
        }
        self
    }

    /// The calendar with an early bell on this trading day. None unless that is a whole minute within its hours.
    pub(crate) fn with_half_day(mut self, date: Date, bell: Time) -> Option<Calendar> {
        let minutes = (bell.seconds() / 60.0) as u16;
        let is_sound = self.hours.open < bell && bell < self.hours.close && Time::known(0, minutes.into()) == bell;
        let index =
            usize::try_from(date.days_since(Self::FIRST)).ok().filter(|_| is_sound && self.is_trading_day(date))?;
        *Arc::make_mut(&mut self.sessions).get_mut(index)? = Session::Half(minutes);
        Some(self)
    }

    /// Whether the two differ by no more than closures that were added.
    pub(crate) fn is_same_exchange(&self, other: &Calendar) -> bool {
        self.hours == other.hours && self.sessions == other.sessions
    }

    pub(crate) fn is_new_york(&self) -> bool {
        self.is_same_exchange(&NEW_YORK)
    }

    /// When the exchange opens: 09:30 in New York.
    pub fn opening_bell(&self) -> Time {
        self.hours.open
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

    /// Whether this is a weekday that was closed though it is no holiday, as for a storm or a day of mourning.
    pub(crate) fn is_unplanned_closure(&self, date: Date) -> bool {
        !self.is_trading_day(date)
            && weekday_session(date) == Session::Full
            && (holidays::CLOSURES.contains(&date) || self.extra_closures.contains(&date))
    }

    /// The closing bell: 16:00 in New York, or earlier on a half day.
    pub fn bell(&self, date: Date) -> Time {
        if let Session::Half(minutes) = self.session(date) { Time::known(0, minutes.into()) } else { self.hours.close }
    }

    /// The moment as it falls on this date: a time after the bell means the close.
    pub(crate) fn within_session(&self, date: Date, moment: Moment) -> Moment {
        if moment > Moment::At(self.bell(date)) { Moment::Close } else { moment }
    }

    /// Whether a price of this time may stand for the close.
    pub(crate) fn is_near_bell(&self, date: Date, time: Time) -> bool {
        self.bell(date).seconds() - time.seconds() <= 15.0 * 60.0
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
