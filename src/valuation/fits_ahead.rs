//! Fits the coming days' smiles on a core that a run leaves idle.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::{
    implied::{Fitted, Listed},
    rows::Rows,
};
use crate::{
    calendar::{Date, Moment},
    diagnostic::Error,
    instrument::Expiry,
    market::{Coverage, Prices},
};

/// A run wants the same expiries for a few weeks at most.
const DAYS_AHEAD: usize = 6;

/// The moment, the expiry and the bits of beta.
pub(super) type Wanted = (Moment, Expiry, u64);

pub(super) fn fit(day: Rows, (at, expiry, beta): Wanted) -> Result<Option<Fitted>, Error> {
    Listed::find(day, expiry, at)?.map(|listed| listed.fit(f64::from_bits(beta))).transpose()
}

pub(super) struct FitsAhead {
    prices: Arc<dyn Prices + Send + Sync>,
    coverage: Coverage,
    shared: Mutex<Shared>,
}

#[derive(Default)]
struct Shared {
    /// The day that the run is at, and the fits that it has wanted then.
    today: Option<Date>,
    wanted: Vec<Wanted>,
    /// The last day that was sent for.
    until: Option<Date>,
    done: FxHashMap<(Date, Wanted), Option<Fitted>>,
}

impl FitsAhead {
    /// None if the prices are for one thread, or if no core is idle.
    pub(super) fn new(prices: &dyn Prices, coverage: &Coverage) -> Option<Arc<FitsAhead>> {
        let prices = prices.for_other_threads().filter(|_| rayon::current_thread_index().is_none())?;
        Some(Arc::new(FitsAhead { prices, coverage: coverage.clone(), shared: Mutex::default() }))
    }

    fn shared(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// One of today's fits, if it is done. The first of a day may send for the coming days', as the last day wanted them.
    pub(super) fn take(self: &Arc<Self>, today: Date, wanted: Wanted) -> Option<Option<Fitted>> {
        let mut shared = self.shared();
        if shared.today.replace(today) != Some(today) {
            let last = std::mem::take(&mut shared.wanted);
            if !last.is_empty() && shared.until <= Some(today) && rayon::current_num_threads() > 1 {
                let calendar = self.coverage.calendar();
                let days = calendar.trading_days(today.add_days(1), self.coverage.last()).take(DAYS_AHEAD);
                let (days, this): (Vec<Date>, _) = (days.collect(), Arc::clone(self));
                shared.until = days.last().copied();
                shared.done.retain(|(date, _), _| *date >= today);
                rayon::spawn(move || this.work(&days, &last));
            }
        }
        shared.wanted.push(wanted);
        shared.done.remove(&(today, wanted))
    }

    /// From the last day back until it meets the run, so that the two share the work. A fault is left for the run to find.
    fn work(&self, days: &[Date], wanted: &[Wanted]) {
        for &date in days.iter().rev().take_while(|date| self.shared().today < Some(**date)) {
            let day = Rows { prices: &*self.prices, coverage: &self.coverage, date, lookups: None };
            let done: Vec<_> = wanted.iter().filter_map(|it| Some(((date, *it), fit(day, *it).ok()?))).collect();
            self.shared().done.extend(done);
        }
    }
}
