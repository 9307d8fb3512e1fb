//! Reads a chain's records, or those of trades, and passes the rows on a block at a time.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{
    change::{ChangeDetector, any_changed},
    contract::{ListingReader, SharedFields},
    snapshot::{self, Snapshot, Title},
};
use crate::{
    calendar::{Date, Moment, Time, Weekday},
    diagnostic::{Diagnostic, Error},
    files::{
        layout::{Role, Timing},
        records::Record,
        rows::{counts::RowCounts, identity::Selection, job::RowReader, table::Table},
        spelling::option_type,
    },
    instrument::OptionType,
    market::{
        Observation,
        store::{Fixed, Listing, QuoteRow, Span, Stamp, TradeRow, ValueRow},
    },
};

/// The seconds for which index options trade on after the bell.
const OPTIONS_TRADE_ON: f64 = 15.0 * 60.0;
/// A report of the day is made within this many seconds before the bell, or as the options close.
const REPORTED_WITHIN: f64 = 30.0 * 60.0;

/// Where parsed rows go, so that the reader itself holds only one block for each thread. It is given the rows of one
/// block of one file: a few thousand, in the file's order, and either quotes or trades.
///
/// It is called from many threads at once, in no order, and must not itself use rayon while it holds a lock. It may
/// reorder a batch, and copies what it keeps. Its error ends the reading.
///
/// The rows are final: on the wanted underlying, on trading days, with settlement decided and Saturday expiries moved.
/// They are *not* yet checked against each other. Either give them to a
/// [`ChainBuilder`](crate::market::store::ChainBuilder) and a [`Tape`](crate::market::store::Tape), or
/// sort them and call [`QuoteRow::repeats`] on neighbours.
pub(crate) type Sink<'a> = &'a (dyn Fn(&mut [QuoteRow], &[TradeRow]) -> Result<(), Error> + Sync);

pub(crate) struct ChainReader<'a> {
    table: Arc<Table>,
    selection: Selection<'a>,
    sink: Sink<'a>,
    /// The powers of ten by which strikes are too large.
    strike_shift: u32,
    /// The moment and the underlying's level, for a layout that has them in its title.
    title: Option<Title>,
    is_overnight: bool,
    /// The columns that give the moment, those that give the expiry and the root, and both together with the type.
    when_changes: Vec<ChangeDetector>,
    listing_changes: Vec<ChangeDetector>,
    shared_changes: Vec<ChangeDetector>,
    is_two_sided: bool,
    spot_changes: Vec<ChangeDetector>,
    when: Option<(Date, Moment)>,
    shared: Option<SharedFields>,
    /// The rows since the shared fields last changed, and the line of the first.
    run: (u64, u32),
    listings: ListingReader,
    spots_seen: FxHashSet<(Date, Stamp, Fixed)>,
    quotes: Vec<QuoteRow>,
    trades: Vec<TradeRow>,
}

impl<'a> ChainReader<'a> {
    pub(crate) fn new(
        table: Arc<Table>,
        selection: Selection<'a>,
        strike_divisor: Option<u32>,
        sink: Sink<'a>,
    ) -> Result<ChainReader<'a>, Diagnostic> {
        let columns = &table.columns;
        let detectors = |roles: &[Role]| table.detectors(roles);
        let when = [Role::Date, Role::Time, Role::MsOfDay];
        let own_shift = || columns.layout.strike_shift(&table.head, columns.get(Role::Strike));
        let is_titled = columns.layout.timing == Timing::Title && !columns.has(Role::Date);
        let what = [
            Role::Expiry,
            Role::Root,
            Role::UnderlyingSymbol,
            Role::AmSettlement,
            Role::Style,
            Role::Nonstandard,
            Role::ContractSize,
        ];
        let spot = [Role::Underlying, Role::UnderlyingBid, Role::UnderlyingAsk];
        Ok(ChainReader {
            strike_shift: strike_divisor.map_or_else(own_shift, u32::ilog10),
            is_overnight: false,
            title: is_titled.then(|| snapshot::title(&table, selection.calendar)).transpose()?,
            when_changes: detectors(&when),
            listing_changes: detectors(&what),
            shared_changes: detectors(&[&when[..], &what, &[Role::Type]].concat()),
            spot_changes: detectors(if selection.spots { &spot } else { &spot[..1] }),
            is_two_sided: columns.is_two_sided(),
            when: None,
            shared: None,
            run: (0, 0),
            listings: ListingReader::new(&table),
            spots_seen: FxHashSet::default(),
            quotes: Vec::new(),
            trades: Vec::new(),
            table,
            selection,
            sink,
        })
    }

    fn moment(&mut self, record: &Record) -> Result<(Date, Moment), Diagnostic> {
        let (table, calendar) = (&self.table, self.selection.calendar);
        let snapshot = match (&self.title, table.timing) {
            (Some(title), _) => Some(title.snapshot),
            (None, Timing::Delayed(delay)) => Some(Snapshot::delayed(table, record, delay, calendar)?),
            _ => None,
        };
        if let Some(Snapshot { date, at, is_overnight }) = snapshot {
            self.is_overnight = is_overnight && !table.closing;
            return Ok((date, if table.closing { Moment::Close } else { at }));
        }
        // A report that is stamped alike every day is stamped so on a half day too.
        let is_report = |date: Date, time: Time| {
            let after_close = time.seconds() - calendar.hours().close.seconds();
            table.times.only() == Some(time)
                && time > calendar.bell(date)
                && ((-REPORTED_WITHIN..=0.0).contains(&after_close) || after_close == OPTIONS_TRADE_ON)
        };
        Ok(match (table.when(record)?, table.timing) {
            ((date, _), Timing::DaySaved) if date.weekday() >= Weekday::Saturday => {
                (calendar.previous(date), Moment::Close)
            }
            ((date, Moment::At(Time::CLOSE)), Timing::SixteenIsClose) => (date, Moment::Close),
            ((date, Moment::At(time)), _) if !table.columns.has(Role::Size) && is_report(date, time) => {
                (date, Moment::Close)
            }
            (when, _) => when,
        })
    }

    /// Works out the shared fields for a record in which one of them has changed. Says whether more than the type did.
    #[inline(never)]
    fn renew(&mut self, record: &Record, is_new_symbol: bool, counts: &mut RowCounts) -> Result<bool, Diagnostic> {
        let moved = any_changed(&mut self.when_changes, record);
        let is_same_expiry = !any_changed(&mut self.listing_changes, record) && !is_new_symbol;
        // During the day, the type or the time changes with every row, and the rest seldom.
        let has_type = is_same_expiry && !self.is_two_sided;
        let option_type = has_type.then(|| option_type(&self.table.field(record, Role::Type).text())).flatten();
        if let Some((shared, option_type)) = self.shared.as_mut().zip(option_type).filter(|_| !moved) {
            shared.listing.option_type = option_type;
            return Ok(false);
        }
        self.close_run(counts);
        let last = self.shared.take().zip(option_type);
        let (date, at) = match self.when.take() {
            Some(when) if !moved => when,
            _ => self.moment(record)?,
        };
        self.when = Some((date, at));
        let shared = match last.filter(|(last, _)| last.listing.date == date) {
            Some((last, option_type)) => {
                SharedFields { listing: Listing { option_type, ..last.listing }, at: at.into(), ..last }
            }
            None => self.listings.shared(&self.table, &self.selection, record, date, at)?,
        };
        (self.shared, self.run) = (Some(shared), (0, record.line));
        Ok(true)
    }

    /// Counts the rows since the shared fields last changed.
    fn close_run(&mut self, counts: &mut RowCounts) {
        let (rows, line) = (std::mem::take(&mut self.run.0), self.run.1);
        let Some(shared) = self.shared.filter(|_| rows > 0) else { return };
        counts.count_rows(rows, shared.listing.date);
        if shared.is_wanted {
            counts.covered = Span::join(counts.covered, Some(Span::day(shared.listing.date)));
        }
        let close = self.selection.calendar.hours().close;
        if let Moment::At(time) = shared.at.moment() {
            counts.note_time(time);
            if time > close {
                counts.after_bell.add(rows, line);
            }
            if time.seconds() - close.seconds() > OPTIONS_TRADE_ON {
                counts.evening.add(rows, line);
            }
        }
        if self.is_overnight {
            counts.overnight.add(rows, line);
        }
        if let Some(reason) = shared.left_out {
            counts.leave_out(reason, rows, line);
        }
        self.listings.count(&shared, rows, counts);
    }

    #[inline(never)]
    fn note_spot(&mut self, record: &Record, shared: &SharedFields, counts: &mut RowCounts) -> Result<(), Diagnostic> {
        let spot = match &self.title {
            Some(title) => title.spot,
            None => self.table.spot(record)?,
        };
        // Vendors write zero where the buyer has no licence for the index.
        let (date, spot) = (shared.listing.date, spot.filter(|spot| *spot > Fixed::ZERO));
        if let Some(spot) = spot.filter(|spot| self.spots_seen.insert((date, shared.at, *spot))) {
            let observation = Observation::new(date, shared.at.moment(), spot.to_decimal());
            counts.values.push(ValueRow { observation, place: self.table.place(record) });
        }
        Ok(())
    }
}

impl RowReader for ChainReader<'_> {
    #[inline(always)]
    fn row(&mut self, record: &Record, counts: &mut RowCounts) -> Result<(), Diagnostic> {
        let is_new_symbol = self.listings.symbol_changed(record);
        let is_new = (any_changed(&mut self.shared_changes, record) | is_new_symbol | self.shared.is_none())
            && self.renew(record, is_new_symbol, counts)?;
        if self.selection.spots
            && let Some(shared) = self.shared.filter(|shared| shared.is_wanted)
            && any_changed(&mut self.spot_changes, record) | is_new
        {
            self.note_spot(record, &shared, counts)?;
        }
        // Beside a file of closes, these are only of use during the day, and a fault in one stops nothing.
        if !self.selection.spots
            && !self.spot_changes.is_empty()
            && let Some(shared) = self.shared.filter(|it| it.is_wanted && it.at.moment() != Moment::Close)
            && any_changed(&mut self.spot_changes, record) | is_new
        {
            _ = self.note_spot(record, &shared, counts);
        }
        let is_two_sided = self.is_two_sided;
        if let Some(shared @ SharedFields { left_out: None, .. }) = &self.shared {
            let strike = self.table.strike(record, shared, self.strike_shift)?;
            if is_two_sided {
                let side = |option_type| SharedFields { listing: Listing { option_type, ..shared.listing }, ..*shared };
                let (call, put) = (side(OptionType::Call), side(OptionType::Put));
                let call = self.table.quote(record, &call, strike, [Role::CallBid, Role::CallAsk], counts)?;
                let put = self.table.quote(record, &put, strike, [Role::PutBid, Role::PutAsk], counts)?;
                self.quotes.extend([call, put]);
            } else if self.table.columns.has(Role::Size) {
                let trade = self.table.trade(record, shared, strike, counts)?;
                self.trades.extend(trade);
            } else {
                let quote = self.table.quote(record, shared, strike, [Role::Bid, Role::Ask], counts)?;
                self.quotes.push(quote);
            }
        }
        self.run.0 += 1 + u64::from(is_two_sided);
        Ok(())
    }

    fn flush(&mut self, counts: &mut RowCounts) -> Result<(), Error> {
        self.close_run(counts);
        self.shared = None;
        self.listings.report(counts);
        let outcome = (self.sink)(&mut self.quotes, &self.trades);
        self.quotes.clear();
        self.trades.clear();
        outcome
    }
}
