//! The title of Cboe's quote table, which has the moment of its quotes and the underlying's level.

use crate::{
    calendar::{Calendar, Date, Moment},
    diagnostic::{Code, Diagnostic},
    files::{
        rows::table::Table,
        spelling::{DecimalMark, Field, Number},
    },
    market::store::Fixed,
};

pub(super) struct Title {
    pub(super) date: Date,
    pub(super) at: Moment,
    pub(super) spot: Option<Fixed>,
}

pub(super) fn read(table: &Table, calendar: &Calendar) -> Result<Title, Diagnostic> {
    let titles = || table.head.preamble.iter().take_while(|row| **row != table.head.names);
    let unlabelled = |cell: &'_ String, label| cell.strip_prefix(label).unwrap_or(cell).as_bytes().to_vec();
    let stamp = titles().find_map(|row| table.spelling.timestamp(Field::Text(&unlabelled(&row[0], "Date:"))));
    let Some((date, at)) = stamp else {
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
    // Outside the session the table shows the last close.
    let (date, at) = match at {
        _ if !calendar.is_trading_day(date) => (calendar.previous(date), Moment::Close),
        Moment::At(time) if time < calendar.opening_bell() => (calendar.previous(date), Moment::Close),
        at => (date, calendar.within_session(date, at)),
    };
    Ok(Title { date, at, spot })
}
