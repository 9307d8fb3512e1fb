//! A table of quotes or trades: which row group has a contract's day, and the lookups in it.

use std::{ops::Range, path::Path, sync::Arc};

use rust_decimal::Decimal;
use rustc_hash::FxHashMap;

use super::{
    group::{Group, Stored},
    stored::ImportFile,
};
use crate::{
    calendar::{Date, Moment},
    diagnostic::Error,
    files::{
        folder::MarketReader,
        imported::{
            index::{ContractGroup, ContractTable, DayCounts},
            manifest::Manifest,
        },
    },
    instrument::{Contract, Expiry, OptionType},
    market::{
        Print, Quote,
        store::{Cache, CacheLimits, Figures, Fixed},
    },
};

/// For how many of the next expiries a group is read ahead.
const EXPIRIES_AHEAD: usize = 4;

/// Those of a day's calls, or puts, of one expiry that are in one row group.
struct RowRange {
    listing: (Expiry, OptionType),
    /// No lower strike is here, and no earlier range has this one or a higher.
    from_strike: Fixed,
    group: u32,
    rows: Range<u32>,
}

pub(crate) struct StoredContracts {
    /// A table without rows has no file.
    file: Option<ImportFile>,
    groups: Vec<ContractGroup>,
    /// Each day's ranges, in order of contract.
    days: FxHashMap<Date, Vec<RowRange>>,
    /// In order.
    expiries: Vec<Expiry>,
    cache: Cache<Group>,
}

impl StoredContracts {
    /// The rows that `reader` keeps. Nothing is decoded yet.
    pub(crate) fn open(
        folder: &Path,
        manifest: &Manifest,
        table: &ContractTable,
        groups: Vec<ContractGroup>,
        reader: &MarketReader,
        limits: CacheLimits,
    ) -> Result<Arc<StoredContracts>, Error> {
        let file = (!groups.is_empty()).then(|| ImportFile::open(folder, table.file, manifest)).transpose()?;
        let (kept, longest) = (reader.kept_days(&manifest.calendar()), reader.max_days_to_expiry.unwrap_or(u32::MAX));
        let mut days: FxHashMap<Date, Vec<RowRange>> = FxHashMap::default();
        for (number, group) in (0..).zip(&groups) {
            let (expiry, mut end) = (Expiry::new(group.expiry, group.settlement), 0_u32);
            for &DayCounts(days_left, calls, puts) in &group.days {
                let date = group.date(days_left);
                for (option_type, count) in [(OptionType::Call, calls), (OptionType::Put, puts)] {
                    let rows = end..end.saturating_add(count);
                    end = rows.end;
                    if count > 0 && days_left <= longest && kept.contains(date) {
                        let from_strike = Fixed(if rows.start == 0 { group.from_strike } else { 0 });
                        let range = RowRange { listing: (expiry, option_type), from_strike, group: number, rows };
                        days.entry(date).or_default().push(range);
                    }
                }
            }
        }
        let mut expiries: Vec<Expiry> = groups.iter().map(|it| Expiry::new(it.expiry, it.settlement)).collect();
        expiries.dedup();
        let cache = Cache::new(groups.iter().map(ContractGroup::span), limits);
        Ok(Arc::new(StoredContracts { file, groups, days, expiries, cache }))
    }

    /// The days that have rows, in order.
    pub(super) fn dates(&self) -> Vec<Date> {
        let mut dates: Vec<Date> = self.days.keys().copied().collect();
        dates.sort_unstable();
        dates
    }

    fn day(&self, date: Date) -> &[RowRange] {
        self.days.get(&date).map_or(&[], Vec::as_slice)
    }

    /// Looks at a group, for a run that is at `date`.
    #[inline]
    fn look<T: Default>(
        &self,
        (number, date): (usize, Date),
        look: impl FnOnce(&Group, Stored) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Some(file) = &self.file else { return Ok(T::default()) };
        let (index, grow) = (&self.groups[number], &|bytes| self.cache.grow(number, bytes));
        let read = || Group::read(file, index).inspect(|group| grow(group.strikes.bytes()));
        self.cache.with((number, date), read, |group| look(group, Stored { file, index, grow }))
    }

    /// Looks at the rows of a strike.
    #[inline]
    fn look_up<T: Default>(
        &self,
        (range, strike, date): (&RowRange, Fixed, Date),
        look: impl FnOnce(&Figures, Range<usize>) -> T,
    ) -> Result<T, Error> {
        self.look((range.group as usize, date), |group, stored| {
            let Some(contract) = group.strikes.find(group.strikes.contracts(&range.rows), strike) else {
                return Ok(T::default());
            };
            group.figures(stored, contract).map(|(figures, rows)| look(figures, rows))
        })
    }

    /// The one range that may have a contract's rows.
    #[inline]
    fn find(&self, listing: (Expiry, OptionType), strike: Fixed, date: Date) -> Option<&RowRange> {
        let day = self.day(date);
        let reached = &day[..day.partition_point(|range| (range.listing, range.from_strike) <= (listing, strike))];
        reached.last().filter(|range| range.listing == listing)
    }

    /// Sends for the groups that a run is likely to want after this one: the same contract's later days, and the same
    /// strike of the next expiries, as long before each.
    #[cold]
    fn read_after(self: &Arc<Self>, range: &RowRange, strike: Fixed, today: Date) {
        let ((expiry, option_type), last) = (range.listing, self.groups[range.group as usize].span().last);
        let later = self.expiries[self.expiries.partition_point(|other| *other <= expiry)..].iter();
        let later = later.filter(|other| other.settlement == expiry.settlement).take(EXPIRIES_AHEAD);
        let alike = later.map(|other| (*other, today.add_days(other.date.days_since(expiry.date))));
        for (expiry, date) in std::iter::once((expiry, last.add_days(1))).chain(alike) {
            let mut week = (0..7).map(|days| date.add_days(days));
            if let Some(next) = week.find_map(|date| self.find((expiry, option_type), strike, date)) {
                let number = next.group as usize;
                let prepare =
                    move |table: &Self| _ = table.look((number, today), |group, stored| group.prepare(stored));
                self.cache.read_ahead((self, number), prepare);
            }
        }
    }

    pub(super) fn expiries(&self, date: Date) -> Vec<Expiry> {
        let mut expiries: Vec<Expiry> = self.day(date).iter().map(|range| range.listing.0).collect();
        expiries.dedup();
        expiries
    }

    pub(super) fn strikes(&self, date: Date, expiry: Expiry, option_type: OptionType) -> Result<Vec<Decimal>, Error> {
        let (day, listing, mut strikes) = (self.day(date), (expiry, option_type), Vec::new());
        let later = &day[day.partition_point(|range| range.listing < listing)..];
        for range in later.iter().take_while(|range| range.listing == listing) {
            self.look((range.group as usize, date), |group, _| {
                strikes.extend(group.strikes.list(group.strikes.contracts(&range.rows)));
                Ok(())
            })?;
        }
        Ok(strikes)
    }

    pub(super) fn quote(self: &Arc<Self>, contract: Contract, date: Date, at: Moment) -> Result<Option<Quote>, Error> {
        let Some(strike) = Fixed::from_decimal(contract.strike) else { return Ok(None) };
        let Some(range) = self.find((contract.expiry, contract.option_type), strike, date) else { return Ok(None) };
        if !self.may_answer(range, at) {
            return Ok(None);
        }
        if self.cache.should_read_after(range.group as usize) {
            self.read_after(range, strike, date);
        }
        self.look_up((range, strike, date), |figures, rows| figures.quote(rows, at))
    }

    pub(super) fn quotes(
        self: &Arc<Self>,
        like: Contract,
        strikes: &[Decimal],
        date: Date,
        at: Moment,
    ) -> Result<Vec<Option<Quote>>, Error> {
        let range_of =
            |strike: &Decimal| self.find((like.expiry, like.option_type), Fixed::from_decimal(*strike)?, date);
        let one = |strike: &Decimal| self.quote(Contract { strike: *strike, ..like }, date, at);
        let ranges = self.day(date).iter().filter(|range| range.listing == (like.expiry, like.option_type)).count();
        let Some(range) = strikes.first().and_then(range_of).filter(|_| ranges == 1) else {
            return strikes.iter().map(one).collect();
        };
        // The first sends for the groups that come next.
        let mut quotes = vec![None; strikes.len()];
        quotes[0] = one(&strikes[0])?;
        if self.may_answer(range, at) {
            self.look((range.group as usize, date), |group, stored| {
                group.strikes.find_all(group.strikes.contracts(&range.rows), strikes).try_for_each(
                    |(place, contract)| {
                        group.figures(stored, contract).map(|(figures, rows)| quotes[place] = figures.quote(rows, at))
                    },
                )
            })?;
        }
        Ok(quotes)
    }

    /// A group of closes need not be decoded for a time of day.
    fn may_answer(&self, range: &RowRange, at: Moment) -> bool {
        at == Moment::Close || self.groups[range.group as usize].clock.time.is_some()
    }

    /// A contract's trades, or `None` if the day has no trades at all.
    pub(super) fn prints(&self, contract: Contract, date: Date) -> Result<Option<Vec<Print>>, Error> {
        let (listing, strike) = ((contract.expiry, contract.option_type), Fixed::from_decimal(contract.strike));
        let Some((range, strike)) = strike.and_then(|strike| self.find(listing, strike, date)).zip(strike) else {
            return Ok(self.days.contains_key(&date).then(Vec::new));
        };
        let prints = |figures: &Figures, rows: Range<usize>| {
            let [prices, sizes] = &figures.columns;
            let print = |row| match figures.moment(row) {
                Moment::At(time) => Some(Print::new(time, prices.decimal(row), sizes.decimal(row), figures.flag(row))),
                Moment::Close => None,
            };
            rows.filter_map(print).collect()
        };
        self.look_up((range, strike, date), prints).map(Some)
    }

    /// Reads every day's strikes, and gives the most memory that the cache then held.
    #[cfg(test)]
    pub(crate) fn peak_of_a_walk(&self) -> usize {
        let held = |(date, range): (Date, &RowRange)| {
            self.strikes(date, range.listing.0, range.listing.1).unwrap();
            self.cache.held_bytes()
        };
        let ranges = self.dates().into_iter().flat_map(|date| self.day(date).iter().map(move |it| (date, it)));
        ranges.map(held).max().unwrap_or(0)
    }
}
