//! A quote or a trade in six words, which sort in the order of the stored tables.

use crate::{
    calendar::{Date, Moment, Time},
    instrument::{Expiry, OptionType, Settlement},
    market::store::{Fixed, Listing, Place, QuoteRow, TradeRow},
};

/// Any date's day number, plus half of what this many bits hold, fits in them.
const DATE_BITS: u32 = 24;
const DATE_OFFSET: i32 = 1 << (DATE_BITS - 1);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SortRow {
    /// From the highest bits: the expiry, its settlement, the date and the type.
    listing: u64,
    strike: u64,
    at: u64,
    /// The file, the line and the flag.
    place: u64,
    figures: [u64; 2],
}

impl SortRow {
    pub(super) const BYTES: usize = size_of::<SortRow>();

    fn new(listing: Listing, strike: Fixed, at: Moment, place: Place, figures: [Fixed; 2], flag: bool) -> SortRow {
        let day = |date: Date| (date.day_number() + DATE_OFFSET) as u64;
        let expiry = day(listing.expiry.date) << 1 | u64::from(listing.expiry.settlement == Settlement::Pm);
        SortRow {
            listing: (expiry << DATE_BITS | day(listing.date)) << 1 | u64::from(listing.option_type == OptionType::Put),
            strike: strike.0 as u64,
            at: if let Moment::At(time) = at { time.nanos() } else { u64::MAX },
            place: (u64::from(place.file) << u32::BITS | u64::from(place.line)) << 1 | u64::from(flag),
            figures: figures.map(|figure| figure.0 as u64),
        }
    }

    pub(super) fn listing(&self) -> Listing {
        let day = |bits: u64| Date::from_day_number((bits % (1 << DATE_BITS)) as i32 - DATE_OFFSET);
        let expiry = self.listing >> (DATE_BITS + 1);
        let settlement = if expiry & 1 == 0 { Settlement::Am } else { Settlement::Pm };
        let option_type = if self.listing & 1 == 0 { OptionType::Call } else { OptionType::Put };
        Listing { date: day(self.listing >> 1), expiry: Expiry::new(day(expiry >> 1), settlement), option_type }
    }

    /// The strike and the two figures.
    pub(super) fn numbers(&self) -> [Fixed; 3] {
        [self.strike, self.figures[0], self.figures[1]].map(|number| Fixed(number as i64))
    }

    pub(super) fn moment(&self) -> Moment {
        Time::from_nanos(self.at).map_or(Moment::Close, Moment::At)
    }

    pub(super) fn flag(&self) -> bool {
        self.place & 1 == 1
    }

    fn place(&self) -> Place {
        Place { file: (self.place >> (u32::BITS + 1)) as u32, line: (self.place >> 1) as u32 }
    }

    pub(super) fn shares_listing(&self, other: &SortRow) -> bool {
        self.listing == other.listing
    }

    /// Whether both are of one contract on one day.
    pub(super) fn shares_contract(&self, other: &SortRow) -> bool {
        (self.listing, self.strike) == (other.listing, other.strike)
    }

    /// Whether both are of one contract at one moment.
    pub(super) fn shares_moment(&self, other: &SortRow) -> bool {
        self.shares_contract(other) && self.at == other.at
    }

    pub(super) fn quote(&self) -> QuoteRow {
        let ([strike, bid, ask], at) = (self.numbers(), self.moment().into());
        QuoteRow { listing: self.listing(), strike, at, place: self.place(), bid, ask, mid_only: self.flag() }
    }

    pub(super) fn trade(&self) -> Option<TradeRow> {
        let ([strike, price, size], time) = (self.numbers(), Time::from_nanos(self.at)?);
        Some(TradeRow { listing: self.listing(), strike, time, price, size, spread: self.flag(), place: self.place() })
    }

    pub(super) fn append_to(&self, bytes: &mut Vec<u8>) {
        let words = [self.listing, self.strike, self.at, self.place, self.figures[0], self.figures[1]];
        bytes.extend_from_slice(words.map(u64::to_le_bytes).as_flattened());
    }

    pub(super) fn from_bytes(bytes: &[u8; SortRow::BYTES]) -> SortRow {
        let word = |index: usize| u64::from_le_bytes(bytes.as_chunks().0[index]);
        SortRow { listing: word(0), strike: word(1), at: word(2), place: word(3), figures: [word(4), word(5)] }
    }
}

impl From<&QuoteRow> for SortRow {
    fn from(row: &QuoteRow) -> SortRow {
        SortRow::new(row.listing, row.strike, row.at.moment(), row.place, [row.bid, row.ask], row.mid_only)
    }
}

impl From<&TradeRow> for SortRow {
    fn from(row: &TradeRow) -> SortRow {
        SortRow::new(row.listing, row.strike, row.time.into(), row.place, [row.price, row.size], row.spread)
    }
}
