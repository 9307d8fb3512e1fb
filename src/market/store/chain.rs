//! Every day's chain: in memory, or set aside and read back as it is asked for.

use std::{ops::Range, sync::Arc};

use rustc_hash::FxHashMap;

use super::{
    cache::{Cache, CacheLimits},
    day::Day,
    span::Span,
};
use crate::{
    calendar::Date,
    diagnostic::{Code, Diagnostic},
};

/// Where the days go that are not to be held in memory.
pub(crate) trait Overflow: Send + Sync {
    /// Sets a day's bytes aside, or says with `None` that memory is to hold it, which makes `held` bytes in all.
    fn put(&self, bytes: &dyn Fn() -> Vec<u8>, held: usize) -> Result<Option<Range<u64>>, Diagnostic>;

    fn get(&self, place: Range<u64>) -> Result<Vec<u8>, Diagnostic>;
}

pub(super) enum Kept {
    Held(Day),
    Aside(Range<u64>),
}

impl Kept {
    pub(super) fn read(overflow: &Option<Box<dyn Overflow>>, place: &Range<u64>) -> Result<Day, Diagnostic> {
        let bytes = overflow.as_ref().map(|overflow| overflow.get(place.clone())).transpose()?;
        postcard::from_bytes(&bytes.unwrap_or_default()).map_err(|_| {
            Diagnostic::error(Code::DamagedFile, "the chain's temporary file has changed").with_help("run it again")
        })
    }
}

struct Days {
    /// In order.
    days: Vec<(Date, Kept)>,
    numbers: FxHashMap<Date, usize>,
    overflow: Option<Box<dyn Overflow>>,
    cache: Cache<Day>,
}

pub(crate) struct Chain(Arc<Days>);

impl Default for Chain {
    fn default() -> Chain {
        Chain::new(Vec::new(), None)
    }
}

impl Days {
    #[inline]
    fn look<T>(&self, number: usize, today: Date, look: impl FnOnce(&Day) -> T) -> Result<T, Diagnostic> {
        let place = match &self.days[number].1 {
            Kept::Held(day) => return Ok(look(day)),
            Kept::Aside(place) => place,
        };
        let read = || {
            let mut day = Kept::read(&self.overflow, place)?;
            day.forget_places();
            self.cache.grow(number, day.bytes());
            Ok(day)
        };
        self.cache.with((number, today), read, |day| Ok(look(day)))
    }
}

impl Chain {
    pub(super) fn new(days: Vec<(Date, Kept)>, overflow: Option<Box<dyn Overflow>>) -> Chain {
        let dates = || days.iter().map(|(date, _)| *date);
        let (numbers, cache) = (dates().zip(0..).collect(), Cache::new(dates().map(Span::day), CacheLimits::USUAL));
        Chain(Arc::new(Days { days, numbers, overflow, cache }))
    }

    /// What `look` finds in a day's chain, or nothing if the day has none.
    #[inline]
    pub(crate) fn on<T: Default>(&self, date: Date, look: impl FnOnce(&Day) -> T) -> Result<T, Diagnostic> {
        let Days { days, numbers, cache, .. } = &*self.0;
        let Some(&number) = numbers.get(&date) else { return Ok(T::default()) };
        if matches!(days.get(number + 1), Some((_, Kept::Aside(_)))) && cache.should_read_after(number) {
            cache.read_ahead((&self.0, number + 1), move |days| _ = days.look(number + 1, date, |_| ()));
        }
        self.0.look(number, date, look)
    }

    /// The days that have rows, in order.
    pub(crate) fn dates(&self) -> Vec<Date> {
        self.0.days.iter().map(|(date, _)| *date).collect()
    }
}
