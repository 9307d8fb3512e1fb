//! A series of index levels.

use crate::{
    calendar::{Date, Moment},
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    market::MarketKind,
    record::History,
};
use rust_decimal::Decimal;

/// Levels within these bounds keep every return, and its fourth power, finite.
const LEVEL_RANGE: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

/// An index's closing levels: positive, one for each date, in order of date.
///
/// ```
/// let levels = rollbook::Levels::new([("2019-01-03".parse()?, 98.5), ("2019-01-02".parse()?, 100.0)])?;
/// assert_eq!(levels.iter().map(|(_, level)| level).collect::<Vec<_>>(), [100.0, 98.5]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Levels {
    market: MarketKind,
    rows: Vec<(Date, f64)>,
    warnings: Vec<Diagnostic>,
}

impl Levels {
    /// Takes levels in any order. A level that is not positive, or two different levels for one date, is an error.
    pub fn new(levels: impl IntoIterator<Item = (Date, f64)>) -> Result<Levels, Error> {
        let rows = in_order(levels, "level")?;
        if let Some((date, level)) = rows.iter().find(|(_, level)| !LEVEL_RANGE.contains(level)) {
            let fault = Diagnostic::error(Code::InvalidLevel, format!("`{level}` on {date} cannot be an index level"))
                .with_help("a level is a positive number: give levels and not returns, and leave out a day with none");
            return Err(Error::new(ErrorKind::Data, fault));
        }
        Ok(Levels { market: MarketKind::Quoted, rows, warnings: Vec::new() })
    }

    /// A run's levels, which are in order already.
    pub(crate) fn of_closes(closes: impl IntoIterator<Item = (Date, Decimal)>) -> Levels {
        let positive = closes.into_iter().filter(|(_, level)| *level > Decimal::ZERO);
        Levels {
            market: MarketKind::Quoted,
            rows: positive.map(|(date, level)| (date, level.as_f64())).collect(),
            warnings: Vec::new(),
        }
    }

    pub(crate) fn with_market(self, market: MarketKind) -> Levels {
        Levels { market, ..self }
    }

    pub(crate) fn with_warnings(self, warnings: Vec<Diagnostic>) -> Levels {
        Levels { warnings, ..self }
    }

    /// What was doubtful in the file that they were read from.
    pub(super) fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Whether the levels rest on quoted, modelled or synthetic option prices.
    pub fn market(&self) -> MarketKind {
        self.market
    }

    /// The levels from one date to another, both included. `None` leaves that end as it is.
    #[must_use]
    pub fn between(&self, from: Option<Date>, to: Option<Date>) -> Levels {
        self.keeping(|date| from.is_none_or(|from| from <= date) && to.is_none_or(|to| date <= to))
    }

    /// The levels on the dates that another series has too.
    ///
    /// ```
    /// let daily = rollbook::Levels::new([("2019-01-30".parse()?, 100.0), ("2019-01-31".parse()?, 101.0)])?;
    /// let monthly = rollbook::Levels::new([("2019-01-31".parse()?, 7.0)])?;
    /// assert_eq!(daily.on_dates_of(&monthly).iter().len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn on_dates_of(&self, other: &Levels) -> Levels {
        let has_same_dates = self.rows.iter().map(|row| row.0).eq(other.rows.iter().map(|row| row.0));
        if has_same_dates { self.clone() } else { self.keeping(|date| other.on(date).is_some()) }
    }

    /// Each date with its level.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Date, f64)> + ExactSizeIterator + '_ {
        self.rows.iter().copied()
    }

    fn keeping(&self, wanted: impl Fn(Date) -> bool) -> Levels {
        let rows = self.iter().filter(|(date, _)| wanted(*date)).collect();
        Levels { market: self.market, rows, warnings: self.warnings.clone() }
    }

    /// The same returns from another first level.
    pub(super) fn starting_at(&self, level: f64) -> Levels {
        let scale = self.rows.first().map_or(1.0, |first| level / first.1);
        Levels { rows: self.iter().map(|(date, level)| (date, level * scale)).collect(), ..self.clone() }
    }

    pub(super) fn rows(&self) -> &[(Date, f64)] {
        &self.rows
    }

    pub(super) fn on(&self, date: Date) -> Option<f64> {
        self.rows.binary_search_by_key(&date, |row| row.0).ok().map(|index| self.rows[index].1)
    }

    /// The return up to each level after the first.
    pub(super) fn returns(&self) -> Vec<f64> {
        self.rows.windows(2).map(|pair| pair[1].1 / pair[0].1 - 1.0).collect()
    }
}

/// Sorts dated values and drops exact repeats. `noun` is what one value is called.
pub(super) fn in_order(rows: impl IntoIterator<Item = (Date, f64)>, noun: &str) -> Result<Vec<(Date, f64)>, Error> {
    let mut rows: Vec<(Date, f64)> = rows.into_iter().collect();
    rows.sort_by_key(|row| row.0);
    rows.dedup();
    match rows.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(&[(date, one), (_, other)]) => {
            let message = format!("{date} has two {noun}s, `{one}` and `{other}`");
            let fault = Diagnostic::error(Code::ConflictingRows, message).with_help("keep one row for each date");
            Err(Error::new(ErrorKind::Data, fault))
        }
        _ => Ok(rows),
    }
}

impl From<&History> for Levels {
    /// A run's closing levels. One that opens with capital has that as its level on the trading day before.
    fn from(history: &History) -> Levels {
        let closes = history.days.iter().filter(|day| day.at == Moment::Close);
        Levels::of_closes(history.start().into_iter().chain(closes.map(|day| (day.date, day.level))))
            .with_market(history.market)
            .with_warnings(history.hindsight().into_iter().cloned().collect())
    }
}
