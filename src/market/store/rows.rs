//! Rows on their way into the store: parsed, compact, and still knowing where they came from.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::{
    calendar::{Date, Moment, Time},
    diagnostic::{Code, Diagnostic},
    instrument::{Contract, Expiry, OptionType},
    market::{
        prices::Observation,
        quote::{Print, Quote},
    },
};

/// A price, strike or size in units of 10⁻¹². That holds every digit of a quote, and drops the noise of a binary float.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Fixed(pub(crate) i64);

impl Fixed {
    pub(crate) const PLACES: u32 = 12;
    pub(crate) const ZERO: Fixed = Fixed(0);
    pub(crate) const ONE: Fixed = Fixed(10_i64.pow(Fixed::PLACES));

    /// The nearest value, unless the number is beyond about nine million.
    #[inline]
    pub(crate) fn from_decimal(number: Decimal) -> Option<Fixed> {
        if let parts = number.unpack()
            && parts.scale | parts.mid | parts.hi == 0
            && !parts.negative
        {
            return i64::from(parts.lo).checked_mul(Fixed::ONE.0).map(Fixed);
        }
        let number = if number.scale() > Fixed::PLACES { number.round_dp(Fixed::PLACES) } else { number };
        i64::try_from(number.mantissa()).ok()?.checked_mul(10_i64.pow(Fixed::PLACES - number.scale())).map(Fixed)
    }

    /// The number, without trailing zeros.
    pub(crate) fn to_decimal(self) -> Decimal {
        Decimal::new(self.0, Fixed::PLACES).normalize()
    }
}

/// A [`Moment`] in one word, in the same order: nanoseconds since midnight, or the close.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Stamp(pub(crate) u64);

impl Stamp {
    pub(crate) const CLOSE: Stamp = Stamp(u64::MAX);

    #[inline]
    pub(crate) fn moment(self) -> Moment {
        Time::from_nanos(self.0).map_or(Moment::Close, Moment::At)
    }
}

impl From<Moment> for Stamp {
    #[inline]
    fn from(moment: Moment) -> Stamp {
        match moment {
            Moment::At(time) => Stamp(time.nanos()),
            Moment::Close => Stamp::CLOSE,
        }
    }
}

/// Where a row came from: an index into a list of file names, and a line from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub(crate) file: u32,
    pub(crate) line: u32,
}

impl From<Place> for u64 {
    fn from(place: Place) -> u64 {
        u64::from(place.file) << u32::BITS | u64::from(place.line)
    }
}

impl From<u64> for Place {
    fn from(word: u64) -> Place {
        Place { file: (word >> u32::BITS) as u32, line: word as u32 }
    }
}

/// One day's calls, or puts, of one expiry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Listing {
    pub(crate) date: Date,
    pub(crate) expiry: Expiry,
    pub(crate) option_type: OptionType,
}

/// A row of a chain. Rows sort by day, contract and moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct QuoteRow {
    pub(crate) listing: Listing,
    pub(crate) strike: Fixed,
    pub(crate) at: Stamp,
    pub(crate) place: Place,
    pub(crate) bid: Fixed,
    pub(crate) ask: Fixed,
    pub(crate) mid_only: bool,
}

impl QuoteRow {
    pub(crate) fn contract(&self) -> Contract {
        Contract::new(self.listing.expiry, self.listing.option_type, self.strike.to_decimal())
    }

    pub(crate) fn quote(&self) -> Quote {
        Quote { at: self.at.moment(), bid: self.bid.to_decimal(), ask: self.ask.to_decimal(), mid_only: self.mid_only }
    }

    /// Whether this row takes the place of `earlier`: both are of one moment, in one of the files of `ticks`.
    pub(crate) fn replaces(&self, earlier: &QuoteRow, ticks: &[u32]) -> bool {
        (self.listing, self.strike, self.at, self.place.file)
            == (earlier.listing, earlier.strike, earlier.at, earlier.place.file)
            && self.at != Stamp::CLOSE
            && ticks.binary_search(&self.place.file).is_ok()
    }

    /// Whether this row repeats `earlier`. It is a fault if the two give one contract different prices at one moment.
    pub(crate) fn repeats(&self, earlier: &QuoteRow, files: &[String]) -> Result<bool, Diagnostic> {
        if (self.listing, self.strike, self.at) != (earlier.listing, earlier.strike, earlier.at) {
            return Ok(false);
        }
        if (self.bid, self.ask, self.mid_only) == (earlier.bid, earlier.ask, earlier.mid_only) {
            return Ok(true);
        }
        let prices = |row: &QuoteRow| match row.quote() {
            Quote { bid, mid_only: true, .. } => (format!("mid {bid}"), row.place),
            Quote { bid, ask, .. } => (format!("{bid} / {ask}"), row.place),
        };
        let subject = format!("the {} on {} at {}", self.contract(), self.listing.date, self.at.moment().phrase());
        Err(conflict(&subject, prices(earlier), prices(self), files).with_help(
            "remove the wrong row; if they are different contracts, such as SPX and SPXW, add a `root` column, and if \
             they are different moments, a `time` column",
        ))
    }
}

/// A trade or, with a negative size, its cancellation. Rows sort by day, contract and time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TradeRow {
    pub(crate) listing: Listing,
    pub(crate) strike: Fixed,
    pub(crate) time: Time,
    pub(crate) price: Fixed,
    pub(crate) size: Fixed,
    pub(crate) spread: bool,
    pub(crate) place: Place,
}

impl TradeRow {
    pub(crate) fn cancellation(self) -> Option<TradeRow> {
        (self.size > Fixed::ZERO).then_some(TradeRow { size: Fixed(-self.size.0), ..self })
    }

    pub(crate) fn print(&self) -> Print {
        Print::new(self.time, self.price.to_decimal(), self.size.to_decimal(), self.spread)
    }
}

/// A value of the underlying or of a series.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ValueRow {
    pub(crate) observation: Observation,
    pub(crate) place: Place,
}

/// The fault of two rows that disagree. Rows that came from no file are known by their number.
pub(super) fn conflict(subject: &str, first: (String, Place), second: (String, Place), files: &[String]) -> Diagnostic {
    let describe = |(value, place): &(String, Place)| match files.get(place.file as usize) {
        Some(file) => format!("{value} in `{file}`, line {}", place.line),
        None => format!("{value} in row {}", place.line),
    };
    let message = format!("two rows disagree about {subject}: {}, and {}", describe(&first), describe(&second));
    let fault = Diagnostic::error(Code::ConflictingRows, message);
    match files.get(second.1.file as usize) {
        Some(file) => fault.in_file(file, Some(second.1.line as usize)),
        None => fault,
    }
}
