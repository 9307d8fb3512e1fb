//! Parts of a market that were read back from disk, shared between threads in bounded memory.

use std::{
    collections::VecDeque,
    sync::{
        Arc, Mutex, PoisonError, RwLock,
        atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
    },
};

use super::span::Span;
use crate::calendar::Date;

#[derive(Clone, Copy)]
pub(crate) struct CacheLimits {
    /// Beyond this, the parts that were read first are let go, unless they are of the day that is being asked for.
    pub(crate) bytes: usize,
    pub(crate) reads_ahead: bool,
}

impl CacheLimits {
    /// A million closing quotes.
    pub(crate) const USUAL: CacheLimits = CacheLimits { bytes: 12 << 20, reads_ahead: true };
}

struct Slot<T> {
    days: Span,
    part: RwLock<Option<Box<T>>>,
    bytes: AtomicUsize,
    /// Since it was last let go.
    was_used: AtomicBool,
    was_sent_for: AtomicBool,
}

pub(crate) struct Cache<T> {
    slots: Vec<Slot<T>>,
    limits: CacheLimits,
    bytes: AtomicUsize,
    /// The slots that are filled, oldest first.
    filled: Mutex<VecDeque<usize>>,
}

impl<T> Cache<T> {
    /// A slot for each part, which has rows of these days.
    pub(crate) fn new(days: impl Iterator<Item = Span>, limits: CacheLimits) -> Cache<T> {
        let slot = |days| {
            let (part, bytes, was_used, was_sent_for) = Default::default();
            Slot { days, part, bytes, was_used, was_sent_for }
        };
        Cache { slots: days.map(slot).collect(), limits, bytes: AtomicUsize::new(0), filled: Mutex::default() }
    }

    /// Looks at a part for a run that is at `date`. If it is not held, `read` gives it, and counts its bytes with
    /// [`grow`](Cache::grow).
    #[inline]
    pub(crate) fn with<U, E>(
        &self,
        (slot, date): (usize, Date),
        read: impl FnOnce() -> Result<T, E>,
        look: impl FnOnce(&T) -> Result<U, E>,
    ) -> Result<U, E> {
        let place = &self.slots[slot].part;
        if let Some(part) = &*place.read().unwrap_or_else(PoisonError::into_inner) {
            return look(part);
        }
        // Held while reading, so that threads that want the same part wait for it, and no others do.
        let mut place = place.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(part) = &*place {
            return look(part);
        }
        let seen = look(place.insert(Box::new(read()?)));
        drop(place);
        self.make_room(slot, date);
        seen
    }

    /// Counts bytes of a part that is being read or looked at.
    pub(crate) fn grow(&self, slot: usize, bytes: usize) {
        self.slots[slot].bytes.fetch_add(bytes, Relaxed);
        self.bytes.fetch_add(bytes, Relaxed);
    }

    fn make_room(&self, newest: usize, date: Date) {
        let mut filled = self.filled.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut excess, mut dropped) = (self.held_bytes().saturating_sub(self.limits.bytes), Vec::new());
        while excess > 0
            && let Some(place) = filled.iter().position(|slot| !self.slots[*slot].days.contains(date))
            && let Some(oldest) = filled.remove(place)
        {
            excess = excess.saturating_sub(self.slots[oldest].bytes.load(Relaxed));
            dropped.push(&self.slots[oldest]);
        }
        filled.push_back(newest);
        drop(filled);
        for slot in dropped {
            let mut part = slot.part.write().unwrap_or_else(PoisonError::into_inner);
            self.bytes.fetch_sub(slot.bytes.swap(0, Relaxed), Relaxed);
            [&slot.was_used, &slot.was_sent_for].iter().for_each(|flag| flag.store(false, Relaxed));
            *part = None;
        }
    }

    pub(crate) fn held_bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    /// Whether it is time to read ahead: a part is used for the first time, by a run that leaves other cores idle.
    #[inline]
    pub(crate) fn should_read_after(&self, slot: usize) -> bool {
        let was_used = &self.slots[slot].was_used;
        !was_used.load(Relaxed)
            && !was_used.swap(true, Relaxed)
            && self.limits.reads_ahead
            && rayon::current_thread_index().is_none()
            && rayon::current_num_threads() > 1
    }

    /// Has another core `read` a part, once, unless its `owner` is gone by then. A fault is left for the run to find.
    pub(crate) fn read_ahead<S: Send + Sync + 'static>(
        &self,
        (owner, slot): (&Arc<S>, usize),
        read: impl FnOnce(&S) + Send + 'static,
    ) {
        let Slot { was_used, was_sent_for, .. } = &self.slots[slot];
        if !was_used.load(Relaxed) && !was_sent_for.swap(true, Relaxed) {
            let owner = Arc::downgrade(owner);
            rayon::spawn(move || owner.upgrade().as_deref().map_or((), read));
        }
    }
}
