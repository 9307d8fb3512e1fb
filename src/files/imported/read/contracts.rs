//! A table of quotes or trades: which row group has a contract's day, and the lookups in it.

use std::{ops::Range, path::Path};

use rust_decimal::Decimal;
use rustc_hash::FxHashMap;

use super::{
    cache::{Cache, CacheLimits},
    group::DecodedGroup,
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
    market::{Print, Quote, store::Fixed},
};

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
    cache: Cache,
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
    ) -> Result<StoredContracts, Error> {
        let file = (!groups.is_empty()).then(|| ImportFile::open(folder, table.file, manifest)).transpose()?;
        let (kept, longest) = (reader.kept_days(&manifest.calendar()), reader.max_days_to_expiry.unwrap_or(u32::MAX));
        let mut days: FxHashMap<Date, Vec<RowRange>> = FxHashMap::default();
        for (number, group) in (0..).zip(&groups) {
            let (expiry, mut end) = (Expiry::new(group.expiry, group.settlement), 0_u32);
            for &DayCounts(days_left, calls, puts) in &group.days {
                let date = group.expiry.add_days(0_i32.saturating_sub_unsigned(days_left));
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
        Ok(StoredContracts { file, cache: Cache::new(groups.len(), limits), groups, days })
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

    #[inline]
    fn look<T: Default>(
        &self,
        range: &RowRange,
        look: impl FnOnce(&DecodedGroup, Range<usize>) -> T,
    ) -> Result<T, Error> {
        let Some(file) = &self.file else { return Ok(T::default()) };
        let (group, rows) = (range.group as usize, range.rows.start as usize..range.rows.end as usize);
        self.cache.with(group, || DecodedGroup::read(file, &self.groups[group]), |decoded| look(decoded, rows))
    }

    /// The one range that may have a contract's rows, and the contract's strike.
    #[inline]
    fn find(&self, contract: Contract, date: Date) -> Option<(&RowRange, Fixed)> {
        let (listing, strike) = ((contract.expiry, contract.option_type), Fixed::from_decimal(contract.strike)?);
        let day = self.day(date);
        let reached = &day[..day.partition_point(|range| (range.listing, range.from_strike) <= (listing, strike))];
        reached.last().filter(|range| range.listing == listing).map(|range| (range, strike))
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
            self.look(range, |decoded, rows| decoded.list_strikes(rows, &mut strikes))?;
        }
        Ok(strikes)
    }

    pub(super) fn quote(&self, contract: Contract, date: Date, at: Moment) -> Result<Option<Quote>, Error> {
        let Some((range, strike)) = self.find(contract, date) else { return Ok(None) };
        if at != Moment::Close && self.groups[range.group as usize].clock.time.is_none() {
            return Ok(None);
        }
        self.look(range, |decoded, rows| decoded.quote(rows, strike, at))
    }

    /// A contract's trades, or `None` if the day has no trades at all.
    pub(super) fn prints(&self, contract: Contract, date: Date) -> Result<Option<Vec<Print>>, Error> {
        match self.find(contract, date) {
            Some((range, strike)) => self.look(range, |decoded, rows| Some(decoded.prints(rows, strike))),
            None => Ok(self.days.contains_key(&date).then(Vec::new)),
        }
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
