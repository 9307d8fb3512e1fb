//! Which contracts are listed on which day. As on an exchange, strikes are added as the index moves, never removed.

use rust_decimal::{Decimal, prelude::ToPrimitive};

use crate::{
    calendar::Date,
    instrument::{Contract, Expiry, Settlement},
};

/// Evenly spaced strikes around the index.
#[derive(Clone, Copy, Debug)]
pub(super) struct Band {
    /// In the listing's units.
    pub(super) step: u32,
    /// The ends, as fractions of each day's close.
    pub(super) lowest: f64,
    pub(super) highest: f64,
    /// How many calendar days before the expiry these strikes first appear.
    pub(super) days_ahead: i32,
}

/// An expiry, the day that it is first listed and its strikes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Listed {
    pub(super) expiry: Expiry,
    pub(super) from: Date,
    pub(super) bands: &'static [Band],
}

/// Every expiry of a market, and the closes that its strikes follow. A `day` is an index into those closes.
pub(super) struct Listing {
    /// Sorted by expiry.
    expiries: Vec<Listed>,
    dates: Vec<Date>,
    /// In units.
    closes: Vec<f64>,
    /// The index points in one unit of a band's step.
    unit: Decimal,
    longest_life: i32,
}

impl Listing {
    /// An expiry that is given twice keeps its earlier listing. `closes` are in date order.
    pub(super) fn new(mut expiries: Vec<Listed>, closes: impl Iterator<Item = (Date, f64)>, unit: Decimal) -> Listing {
        expiries.sort_by_key(|listed| (listed.expiry, listed.from));
        expiries.dedup_by_key(|listed| listed.expiry);
        let longest_life = expiries.iter().map(|listed| listed.expiry.date.days_since(listed.from)).max().unwrap_or(0);
        let points = unit.to_f64().unwrap_or(1.0);
        let (dates, closes) = closes.map(|(date, close)| (date, close / points)).unzip();
        Listing { expiries, dates, closes, unit, longest_life }
    }

    pub(super) fn day(&self, date: Date) -> Option<usize> {
        self.dates.binary_search(&date).ok()
    }

    pub(super) fn expiries(&self, day: usize) -> Vec<Expiry> {
        let today = self.dates[day];
        self.expiries[self.expiries.partition_point(|listed| listed.expiry.date < today)..]
            .iter()
            .take_while(|listed| listed.expiry.date.days_since(today) <= self.longest_life)
            .filter(|listed| listed.trades_on(today))
            .map(|listed| listed.expiry)
            .collect()
    }

    pub(super) fn strikes(&self, day: usize, expiry: Expiry) -> Vec<Decimal> {
        let mut strikes = Vec::new();
        for (band, closes) in self.bands(day, expiry) {
            let low = closes.iter().copied().fold(f64::INFINITY, f64::min) * band.lowest;
            let high = closes.iter().copied().fold(0.0, f64::max) * band.highest;
            let first = (low.ceil() as u32).next_multiple_of(band.step);
            strikes.extend((first..=high as u32).step_by(band.step as usize));
        }
        strikes.sort_unstable();
        strikes.dedup();
        strikes.into_iter().map(|units| Decimal::from(units) * self.unit).collect()
    }

    /// The contract's strike in points, if it is among [`Listing::strikes`].
    pub(super) fn listed_strike(&self, day: usize, contract: Contract) -> Option<f64> {
        let units = if self.unit == Decimal::ONE { contract.strike } else { contract.strike.checked_div(self.unit)? };
        let units = units.is_integer().then(|| units.to_u32())??;
        let level = f64::from(units);
        // Newest first, since today's close nearly always settles it.
        let listed = self.bands(day, contract.expiry).any(|(band, closes)| {
            units % band.step == 0
                && closes.iter().rev().any(|close| close * band.lowest <= level)
                && closes.iter().rev().any(|close| close * band.highest >= level)
        });
        listed.then(|| contract.strike.to_f64())?
    }

    /// The expiry's bands that have appeared, each with the closes since it did.
    fn bands(&self, day: usize, expiry: Expiry) -> impl Iterator<Item = (&Band, &[f64])> {
        let found = self.expiries.binary_search_by_key(&expiry, |listed| listed.expiry).ok();
        let listed = found.map(|index| &self.expiries[index]).filter(|listed| listed.trades_on(self.dates[day]));
        listed.into_iter().flat_map(move |listed| {
            listed.bands.iter().filter_map(move |band| {
                let from = listed.from.max(expiry.date.add_days(-band.days_ahead));
                let first = self.dates.partition_point(|date| *date < from);
                (first <= day).then(|| (band, &self.closes[first..=day]))
            })
        })
    }
}

impl Listed {
    /// An AM-settled option last trades on the day before it settles.
    fn trades_on(&self, date: Date) -> bool {
        let Expiry { date: last, settlement } = self.expiry;
        self.from <= date && (date < last || (date == last && settlement == Settlement::Pm))
    }
}
