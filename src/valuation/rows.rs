//! One day's rows: which of them count, and what the close is. Nothing here is estimated.

use std::rc::Rc;

use rust_decimal::{Decimal, dec};

use super::{
    faults::{impossible, missing_day},
    table::Table,
};
use crate::{
    calendar::{Calendar, Date, Moment, Time},
    diagnostic::Error,
    instrument::{Contract, Expiry, OptionType},
    market::{Coverage, Observation, Prices, Quote, host_error, store::Stamp, wrong_answer},
    math::to_f64,
};

/// No price or level is this large. Below it, sums and products of a few of them cannot overflow.
pub(super) const LARGEST_PRICE: f64 = 1e12;
/// A walk back through one contract's day ends here, for a source that invents a row at every instant.
const MOST_ROWS: usize = 1_000_000;

/// A market's rows for one trading day.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub(super) prices: &'a dyn Prices,
    pub(super) coverage: &'a Coverage,
    pub(super) date: Date,
    pub(super) lookups: Option<&'a Lookups>,
}

/// The look-ups that are remembered.
#[derive(Default)]
pub(super) struct Lookups {
    pub(super) spots: Table<Stamp, Option<Observation>>,
    pub(super) strikes: Table<(Expiry, OptionType), Rc<[Decimal]>>,
}

/// A row that counts as a quote.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub(super) row: Quote,
    pub(super) mid: f64,
    pub(super) half_spread: f64,
    /// The stamp of a later row that was no quote.
    pub(super) passed_over: Option<Moment>,
}

impl Standing {
    /// The smallest price at which a lone mid or an estimate is taken to have a bid.
    pub(super) const LEAST_BID: f64 = 0.05;

    #[inline]
    pub(super) fn exact_mid(&self) -> Decimal {
        if self.row.mid_only { self.row.bid } else { (self.row.bid + self.row.ask) * dec!(0.5) }
    }

    pub(super) fn has_bid(&self) -> bool {
        if self.row.mid_only { self.mid >= Standing::LEAST_BID } else { !self.row.bid.is_zero() }
    }
}

impl<'a> Rows<'a> {
    pub(super) fn calendar(&self) -> &'a Calendar {
        self.coverage.calendar()
    }

    pub(super) fn bell(&self) -> Time {
        self.calendar().bell(self.date)
    }

    pub(super) fn on(self, date: Date) -> Rows<'a> {
        Rows { date, ..self }
    }

    pub(super) fn previous(self) -> Rows<'a> {
        self.on(self.calendar().previous(self.date))
    }

    /// The trading days before this one, latest first.
    pub(super) fn earlier(self) -> impl Iterator<Item = Rows<'a>> {
        std::iter::successors(Some(self), |day| Some(day.previous()).filter(|before| before.date < day.date)).skip(1)
    }

    /// The underlying's row for a moment within the session.
    #[inline]
    pub(super) fn spot(&self, at: Moment) -> Result<Option<Observation>, Error> {
        let read = || self.read_spot(at);
        self.lookups.map_or_else(read, |known| known.spots.recall((self.date, at.into()), read))
    }

    fn read_spot(&self, at: Moment) -> Result<Option<Observation>, Error> {
        if let Some(row) = self.spot_row(at)? {
            return Ok(Some(row));
        }
        match at {
            Moment::Close => self.spot_row(self.bell().into()),
            Moment::At(time) if time == self.bell() => self.spot_row(Moment::Close),
            Moment::At(_) => Ok(None),
        }
    }

    pub(super) fn close(&self) -> Result<Decimal, Error> {
        Ok(self.spot(Moment::Close)?.ok_or_else(|| missing_day(self.date))?.value)
    }

    fn spot_row(&self, at: Moment) -> Result<Option<Observation>, Error> {
        let Some(row) = self.prices.spot(self.date, at).map_err(host_error)? else { return Ok(None) };
        if row.date > self.date {
            return Err(self.too_late("the underlying", at, row.date, row.at));
        }
        if row.date < self.date || !self.answers(at, row.at, || "the underlying".to_owned())? {
            return Ok(None);
        }
        self.level("the underlying", row.value).map(|_| Some(row))
    }

    /// Checks a level of the underlying.
    pub(super) fn level(&self, what: &str, value: Decimal) -> Result<Decimal, Error> {
        let possible = (1.0 / LARGEST_PRICE..LARGEST_PRICE).contains(&to_f64(value));
        if possible { Ok(value) } else { Err(impossible(what, self.date, value)) }
    }

    /// Whether a row with this stamp answers the question. A closing row given for a time of day does not.
    #[inline]
    fn answers(&self, asked: Moment, stamp: Moment, what: impl FnOnce() -> String) -> Result<bool, Error> {
        match (asked, stamp) {
            (Moment::Close, Moment::Close) => Ok(true),
            (Moment::Close, Moment::At(time)) => Ok(time <= self.bell()),
            (Moment::At(_), Moment::Close) => Ok(false),
            _ if stamp <= asked => Ok(true),
            _ => Err(self.too_late(&what(), asked, self.date, stamp)),
        }
    }

    #[cold]
    fn too_late(&self, what: &str, asked: Moment, date: Date, stamp: Moment) -> Error {
        let (asked, stamp, today) = (asked.phrase(), stamp.phrase(), self.date);
        wrong_answer(format!("asked for {what} at {asked} on {today}, the source gave a row of {stamp} on {date}"))
    }

    /// A series' newest row by this moment, of this day or an earlier one.
    pub(super) fn series(&self, name: &str, at: Moment) -> Result<Option<Observation>, Error> {
        match self.prices.series(name, self.date, at).map_err(host_error)? {
            Some(row) if row.date == self.date && row.at == Moment::Close && at != Moment::Close => {
                self.on(self.date.add_days(-1)).series(name, Moment::Close)
            }
            Some(row) if (row.date, row.at) > (self.date, at) => {
                Err(self.too_late(&format!("`{name}`"), at, row.date, row.at))
            }
            row => Ok(row),
        }
    }

    /// A series' value on this very day.
    pub(super) fn series_today(&self, name: &str) -> Result<Option<Decimal>, Error> {
        Ok(self.series(name, Moment::Close)?.filter(|row| row.date == self.date).map(|row| row.value))
    }

    /// The quote that stands at a moment within the session.
    #[inline]
    pub(super) fn quote(&self, contract: Contract, at: Moment) -> Result<Option<Standing>, Error> {
        let Moment::At(time) = at else { return self.closing_quote(contract) };
        let standing = self.walk_back(contract, time, |_| false)?;
        if standing.is_none() && time == self.bell() { self.closing_quote(contract) } else { Ok(standing) }
    }

    /// For many strikes of an option, the quote of each whose own row for that moment is a sound one. [`quote`](Rows::quote)
    /// says what stands for the others, or what is wrong with them.
    pub(super) fn sound_quotes(
        self,
        like: Contract,
        strikes: &[Decimal],
        at: Moment,
    ) -> Result<impl Iterator<Item = Option<Standing>>, Error> {
        let rows = self.prices.quotes_at_strikes(like, strikes, self.date, at).map_err(host_error)?;
        Ok(rows.into_iter().zip(strikes).map(move |(row, strike)| {
            let row = row.filter(|row| row.at <= at && (at != Moment::Close || row.at == at))?;
            self.as_quote(Contract { strike: *strike, ..like }, row).ok()?
        }))
    }

    #[inline]
    fn closing_quote(&self, contract: Contract) -> Result<Option<Standing>, Error> {
        let Some(last) = self.last_row(contract, Moment::Close)? else { return Ok(None) };
        if let Some(standing) = self.as_quote(contract, last)? {
            return Ok(Some(standing));
        }
        let bell = self.bell();
        let fresh = |at: Moment| matches!(at, Moment::At(time) if self.calendar().is_near_bell(self.date, time));
        let earlier = self.walk_back(contract, bell, |_| false)?.filter(|standing| fresh(standing.row.at));
        Ok(earlier.map(|standing| Standing { passed_over: Some(last.at), ..standing }))
    }

    /// A contract's last row by a moment, quote or not.
    #[inline]
    pub(super) fn last_row(&self, contract: Contract, at: Moment) -> Result<Option<Quote>, Error> {
        match self.row(contract, at)? {
            None if at == Moment::Close => self.row(contract, self.bell().into()),
            row => Ok(row),
        }
    }

    /// Visits the timed quotes at or before `time`, latest first, while `go_on` says so. Gives the one it stopped at.
    #[inline]
    pub(super) fn walk_back(
        &self,
        contract: Contract,
        mut time: Time,
        mut go_on: impl FnMut(&Standing) -> bool,
    ) -> Result<Option<Standing>, Error> {
        let mut passed_over = None;
        for _ in 0..MOST_ROWS {
            let Some(row @ Quote { at: Moment::At(stamp), .. }) = self.row(contract, time.into())? else {
                return Ok(None);
            };
            match self.as_quote(contract, row)?.map(|standing| Standing { passed_over: passed_over.take(), ..standing })
            {
                Some(standing) if !go_on(&standing) => return Ok(Some(standing)),
                Some(_) => {}
                None => passed_over = passed_over.or(Some(row.at)),
            }
            let Some(before) = stamp.just_before() else { return Ok(None) };
            time = before;
        }
        Err(wrong_answer(format!("the source gave over a million rows for the {contract} on {}", self.date)))
    }

    #[inline]
    fn row(&self, contract: Contract, at: Moment) -> Result<Option<Quote>, Error> {
        let Some(row) = self.prices.quote(contract, self.date, at).map_err(host_error)? else { return Ok(None) };
        Ok(self.answers(at, row.at, || format!("the {contract}"))?.then_some(row))
    }

    /// None for 0 / 0, a crossed or a blown row, or the negative numbers that some vendors write for no quote.
    #[inline]
    fn as_quote(&self, contract: Contract, row: Quote) -> Result<Option<Standing>, Error> {
        let (bid, ask) = (to_f64(row.bid), to_f64(row.ask));
        if bid < 0.0 || ask <= 0.0 || bid > ask || self.is_blown(contract, row.at, (bid, ask))? {
            return Ok(None);
        }
        // A put pays its strike at most; twice that leaves room for any negative rate.
        if ask >= LARGEST_PRICE || (contract.option_type == OptionType::Put && bid > 2.0 * to_f64(contract.strike)) {
            let quote = format!("{} / {}", row.bid, row.ask);
            return Err(impossible(format!("the quote of the {contract}"), self.date, quote));
        }
        Ok(Some(Standing { row, mid: (bid + ask) / 2.0, half_spread: (ask - bid) / 2.0, passed_over: None }))
    }

    /// The expiries that have rows and are not past, in order.
    pub(super) fn expiries(&self) -> Result<Vec<Expiry>, Error> {
        let mut expiries = self.prices.expiries(self.date).map_err(host_error)?;
        expiries.retain(|expiry| expiry.date >= self.date);
        expiries.sort_unstable();
        expiries.dedup();
        Ok(expiries)
    }

    /// The strikes that have rows, in order.
    pub(super) fn strikes(&self, expiry: Expiry, option_type: OptionType) -> Result<Rc<[Decimal]>, Error> {
        let read = || self.read_strikes(expiry, option_type).map(Rc::from);
        self.lookups.map_or_else(read, |known| known.strikes.recall((self.date, (expiry, option_type)), read))
    }

    fn read_strikes(&self, expiry: Expiry, option_type: OptionType) -> Result<Vec<Decimal>, Error> {
        let mut strikes = self.prices.strikes(self.date, expiry, option_type).map_err(host_error)?;
        if !strikes.is_sorted_by(|lower, higher| to_f64(*lower) < to_f64(*higher)) {
            strikes.sort_unstable();
            strikes.dedup();
        }
        for strike in strikes.first().into_iter().chain(strikes.last()) {
            self.level("a strike", *strike)?;
        }
        Ok(strikes)
    }

    /// Whether any option of the expiry is quoted at this moment.
    pub(super) fn has_quotes(&self, expiry: Expiry, at: Moment) -> Result<bool, Error> {
        for option_type in [OptionType::Put, OptionType::Call] {
            for &strike in self.strikes(expiry, option_type)?.iter() {
                if self.quote(Contract::new(expiry, option_type, strike), at)?.is_some() {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Roughly where the underlying is, for knowing where to look in a chain.
    pub(super) fn rough_spot(&self, at: Moment) -> Result<Option<f64>, Error> {
        for (day, at) in [(*self, at), (*self, Moment::Close), (self.previous(), Moment::Close)] {
            if let Some(row) = day.spot(at)? {
                return Ok(Some(to_f64(row.value)));
            }
        }
        Ok(None)
    }
}
