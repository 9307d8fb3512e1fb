//! A chain that was saved at one moment, which may be outside the session.

use crate::{
    calendar::{Calendar, Date, Moment, Time},
    diagnostic::{Code, Diagnostic},
    files::{
        layout::Role,
        records::Record,
        rows::table::Table,
        spelling::{DecimalMark, Field, Number},
    },
    market::store::Fixed,
};

/// When the night's session opens, on the eve of a trading day. It once opened after midnight.
const EVENINGS_FROM: Date = Date::known(2021, 11, 21);
const NIGHT_OPENS: Time = Time::known(20, 15);

/// What moment a snapshot's quotes are of.
#[derive(Clone, Copy)]
pub(super) struct Snapshot {
    pub(super) date: Date,
    pub(super) at: Moment,
    /// Some options trade at night, so the quotes may have moved since that close.
    pub(super) is_overnight: bool,
}

impl Snapshot {
    /// Outside the session a chain shows the last close.
    fn taken((date, at): (Date, Moment), calendar: &Calendar) -> Snapshot {
        let (is_open, is_early) = (calendar.is_trading_day(date), at < calendar.opening_bell().into());
        let is_late = date >= EVENINGS_FROM
            && at != Moment::Close
            && at >= NIGHT_OPENS.into()
            && calendar.is_trading_day(date.add_days(1));
        let (date, at) = if is_open && !is_early {
            (date, calendar.within_session(date, at))
        } else {
            (calendar.previous(date), Moment::Close)
        };
        Snapshot { date, at, is_overnight: is_open && is_early || is_late }
    }

    /// Of a row whose date is when its file was made, and whose time is the underlying's last trade.
    pub(super) fn delayed(
        table: &Table,
        record: &Record,
        delay: u32,
        calendar: &Calendar,
    ) -> Result<Snapshot, Diagnostic> {
        let traded = table.when(record)?;
        let Some(saved @ (date, at)) = table.spelling.timestamp(table.field(record, Role::Date)) else {
            return Ok(Snapshot::taken(traded, calendar));
        };
        let shown = match at {
            Moment::At(time) => {
                Time::from_nanos(time.nanos().saturating_sub(u64::from(delay) * 1_000_000_000)).map_or(at, Moment::At)
            }
            Moment::Close => at,
        };
        let snapshot = Snapshot::taken((date, shown), calendar);
        let is_stated = traded != saved && (snapshot.at != Moment::Close || traded > saved);
        Ok(if is_stated { Snapshot::taken(traded, calendar) } else { snapshot })
    }
}

/// The title of Cboe's quote table.
pub(super) struct Title {
    pub(super) snapshot: Snapshot,
    pub(super) spot: Option<Fixed>,
}

pub(super) fn title(table: &Table, calendar: &Calendar) -> Result<Title, Diagnostic> {
    let titles = || table.head.preamble.iter().take_while(|row| **row != table.head.names);
    let unlabelled = |cell: &'_ String, label| cell.strip_prefix(label).unwrap_or(cell).as_bytes().to_vec();
    let stamp = titles().find_map(|row| table.spelling.timestamp(Field::Text(&unlabelled(&row[0], "Date:"))));
    let Some(stamp) = stamp else {
        return Err(Diagnostic::error(Code::MissingColumn, "the quote table has no date, in its title or in a column")
            .with_help("keep the lines above the header as they were downloaded, or add a `date` column"));
    };
    let level = |cell: &String| {
        [table.spelling.mark, DecimalMark::Point].into_iter().find_map(|mark| {
            let Number::Plain(level) = Number::parse(&unlabelled(cell, "Last:"), mark) else { return None };
            Fixed::from_decimal(level)
        })
    };
    let spot = titles().next().and_then(|row| level(row.get(1)?));
    Ok(Title { snapshot: Snapshot::taken(stamp, calendar), spot })
}
