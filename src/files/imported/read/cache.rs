//! Decoded row groups, shared between threads in bounded memory.
//!
//! The first to be read stay for good, and are looked up without a lock. That suits a sweep, which walks the same days
//! again and again, and would find nothing left by a cache that drops the oldest. Later ones pass through a queue.

use std::{
    collections::VecDeque,
    sync::{
        Mutex, OnceLock, PoisonError, RwLock,
        atomic::{AtomicUsize, Ordering},
    },
};

use super::group::DecodedGroup;
use crate::diagnostic::Error;

/// The bytes that one table's cache may hold.
#[derive(Clone, Copy)]
pub(crate) struct CacheLimits {
    pub(crate) lasting: usize,
    pub(crate) passing: usize,
}

impl CacheLimits {
    /// Ten million closing quotes stay.
    pub(crate) const USUAL: CacheLimits = CacheLimits { lasting: 128 << 20, passing: 64 << 20 };
    /// For one walk through the days.
    pub(crate) const ONE_PASS: CacheLimits = CacheLimits { lasting: 0, passing: 32 << 20 };
}

#[derive(Default)]
struct Slot {
    lasting: OnceLock<Box<DecodedGroup>>,
    passing: RwLock<Option<Box<DecodedGroup>>>,
}

#[derive(Default)]
struct Queue {
    /// Each passing group's slot and size, oldest first.
    groups: VecDeque<(usize, usize)>,
    bytes: usize,
}

pub(super) struct Cache {
    slots: Vec<Slot>,
    limits: CacheLimits,
    lasting_bytes: AtomicUsize,
    queue: Mutex<Queue>,
}

impl Cache {
    pub(super) fn new(groups: usize, limits: CacheLimits) -> Cache {
        let slots = std::iter::repeat_with(Slot::default).take(groups).collect();
        Cache { slots, limits, lasting_bytes: AtomicUsize::new(0), queue: Mutex::default() }
    }

    /// Looks at a group, which `read` decodes if it is not held.
    #[inline]
    pub(super) fn with<T>(
        &self,
        group: usize,
        read: impl FnOnce() -> Result<DecodedGroup, Error>,
        look: impl FnOnce(&DecodedGroup) -> T,
    ) -> Result<T, Error> {
        match self.slots[group].lasting.get() {
            Some(decoded) => Ok(look(decoded)),
            None => self.with_passing(group, read, look),
        }
    }

    #[inline(never)]
    fn with_passing<T>(
        &self,
        group: usize,
        read: impl FnOnce() -> Result<DecodedGroup, Error>,
        look: impl FnOnce(&DecodedGroup) -> T,
    ) -> Result<T, Error> {
        let slot = &self.slots[group];
        if let Some(decoded) = &*slot.passing.read().unwrap_or_else(PoisonError::into_inner) {
            return Ok(look(decoded));
        }
        // Held while reading, so that threads that want the same group wait for it, and no others do.
        let mut passing = slot.passing.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(decoded) = slot.lasting.get().or(passing.as_ref()) {
            return Ok(look(decoded));
        }
        let decoded = Box::new(read()?);
        let (seen, bytes) = (look(&decoded), decoded.bytes());
        if self.lasting_bytes.load(Ordering::Relaxed) <= self.limits.lasting
            && self.lasting_bytes.fetch_add(bytes, Ordering::Relaxed) + bytes <= self.limits.lasting
        {
            slot.lasting.get_or_init(|| decoded);
        } else {
            *passing = Some(decoded);
            drop(passing);
            self.enqueue(group, bytes);
        }
        Ok(seen)
    }

    /// Makes room for a group by dropping the oldest. It stays itself, however large it is.
    fn enqueue(&self, group: usize, bytes: usize) {
        let (mut queue, mut dropped) = (self.queue.lock().unwrap_or_else(PoisonError::into_inner), Vec::new());
        queue.bytes += bytes;
        while queue.bytes > self.limits.passing
            && let Some((oldest, bytes)) = queue.groups.pop_front()
        {
            queue.bytes -= bytes;
            dropped.push(oldest);
        }
        queue.groups.push_back((group, bytes));
        drop(queue);
        for oldest in dropped {
            *self.slots[oldest].passing.write().unwrap_or_else(PoisonError::into_inner) = None;
        }
    }

    #[cfg(test)]
    pub(super) fn held_bytes(&self) -> usize {
        let bytes = |decoded: Option<&Box<DecodedGroup>>| decoded.map_or(0, |decoded| decoded.bytes());
        self.slots.iter().map(|slot| bytes(slot.lasting.get()) + bytes(slot.passing.read().unwrap().as_ref())).sum()
    }
}
