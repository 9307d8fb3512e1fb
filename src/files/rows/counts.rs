//! What became of a file's rows. Counts add up to the same, however the rows were shared among threads.

use std::collections::{BTreeMap, BTreeSet};

use strum::{IntoStaticStr, VariantArray};

use crate::{
    calendar::{Date, Time},
    diagnostic::Diagnostic,
    market::store::{Fixed, Span, ValueRow},
};

/// Why a row that could be read was not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
pub(crate) enum Reason {
    #[strum(serialize = "no value")]
    NoValue,
    #[strum(serialize = "on a day when the exchange was closed")]
    ClosedDay,
    #[strum(serialize = "on another underlying")]
    OtherUnderlying,
    #[strum(serialize = "of a root that is unknown or cannot be valued")]
    Unsupported,
    #[strum(serialize = "dated after the expiry")]
    Expired,
    #[strum(serialize = "cancelled")]
    Cancelled,
    #[strum(serialize = "outside the days or expiries asked for")]
    NotNeeded,
    #[strum(serialize = "of adjusted contracts")]
    Adjusted,
    #[strum(serialize = "reported late")]
    Late,
}

/// How often something was met, and the first line that had it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Count {
    pub(crate) rows: u64,
    pub(crate) first_line: u32,
}

impl Count {
    pub(super) fn add(&mut self, rows: u64, line: u32) {
        if rows > 0 && (self.rows == 0 || line < self.first_line) {
            self.first_line = line;
        }
        self.rows += rows;
    }
}

/// The rows on one underlying.
#[derive(Clone, Default)]
pub(crate) struct UnderlyingRows {
    pub(crate) rows: u64,
    /// The first line that would stop a run on this underlying, and why.
    pub(crate) refusal: Option<(u32, Diagnostic)>,
}

#[derive(Default)]
pub(crate) struct RowCounts {
    /// All rows of data, used or not. One with a call and a put counts as two.
    pub(crate) rows: u64,
    pub(crate) left_out: [Count; Reason::VARIANTS.len()],
    /// Rows whose empty bid is read as zero, although the ask is too high for that to be likely.
    pub(crate) doubtful_bids: Count,
    /// Rows kept as no quote, because a price is missing.
    pub(crate) unquoted: Count,
    /// Quotes or trades stamped after a full day's bell, and those of them after the options' own close.
    pub(crate) after_bell: Count,
    pub(crate) evening: Count,
    /// Quotes that were saved while only the night's session was open.
    pub(crate) overnight: Count,
    /// Quotes whose bid is above their ask.
    pub(crate) crossed: Count,
    /// The earliest and the latest time of day of the quotes or trades.
    pub(crate) times: Option<(Time, Time)>,
    /// The expiries of the rows whose settlement had to be told from their date.
    pub(crate) bare_expiries: BTreeSet<Date>,
    /// The lowest and the highest strike of the trades.
    pub(crate) strikes: Option<(Fixed, Fixed)>,
    /// The dates of all rows.
    pub(crate) dates: Option<Span>,
    /// The trading days with rows on the wanted underlying, before any are left out as not needed.
    pub(crate) covered: Option<Span>,
    pub(crate) underlyings: BTreeMap<String, UnderlyingRows>,
    /// The roots of the rows on the wanted underlying, with none for rows that name no root.
    pub(crate) roots: BTreeSet<Option<String>>,
    /// Each root of adjusted contracts with each day that has its rows.
    pub(crate) adjusted: BTreeSet<(String, Date)>,
    /// A series' values, or the underlying's from a chain.
    pub(crate) values: Vec<ValueRow>,
    /// Lines that are not data, such as a footer, each with the fault that it would be as data.
    pub(crate) notes: Vec<(u32, Diagnostic)>,
    /// The last value of a series whose file ends without a line end.
    pub(crate) unterminated: Option<ValueRow>,
    /// The first and last line of data.
    pub(super) lines: Option<(u32, u32)>,
}

impl RowCounts {
    pub(super) fn count_rows(&mut self, rows: u64, date: Date) {
        self.rows += rows;
        self.dates = Span::join(self.dates, Some(Span::day(date)));
    }

    pub(super) fn leave_out(&mut self, reason: Reason, rows: u64, line: u32) {
        self.left_out[reason as usize].add(rows, line);
    }

    pub(super) fn note_strike(&mut self, strike: Fixed) {
        self.strikes = Some(self.strikes.map_or((strike, strike), |(low, high)| (low.min(strike), high.max(strike))));
    }

    pub(super) fn note_time(&mut self, time: Time) {
        self.times = Some(self.times.map_or((time, time), |(first, last)| (first.min(time), last.max(time))));
    }

    pub(super) fn add_underlying(&mut self, underlying: &str, more: UnderlyingRows) {
        let own = self.underlyings.entry(underlying.to_owned()).or_default();
        own.rows += more.rows;
        own.refusal = own.refusal.take().into_iter().chain(more.refusal).min_by_key(|(line, _)| *line);
    }

    pub(super) fn merge(mut self, other: RowCounts) -> RowCounts {
        self.rows += other.rows;
        let own = [
            &mut self.doubtful_bids,
            &mut self.unquoted,
            &mut self.after_bell,
            &mut self.evening,
            &mut self.overnight,
            &mut self.crossed,
        ];
        let others =
            [other.doubtful_bids, other.unquoted, other.after_bell, other.evening, other.overnight, other.crossed];
        for (count, more) in self.left_out.iter_mut().chain(own).zip(other.left_out.into_iter().chain(others)) {
            count.add(more.rows, more.first_line);
        }
        other.strikes.into_iter().flat_map(<[Fixed; 2]>::from).for_each(|strike| self.note_strike(strike));
        other.times.into_iter().flat_map(<[Time; 2]>::from).for_each(|time| self.note_time(time));
        self.bare_expiries.extend(other.bare_expiries);
        self.dates = Span::join(self.dates, other.dates);
        self.covered = Span::join(self.covered, other.covered);
        other.underlyings.into_iter().for_each(|(underlying, own)| self.add_underlying(&underlying, own));
        self.roots.extend(other.roots);
        self.adjusted.extend(other.adjusted);
        self.values.extend(other.values);
        self.notes.extend(other.notes);
        self.unterminated = self.unterminated.or(other.unterminated);
        self.lines = self.lines.into_iter().chain(other.lines).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        self
    }
}
