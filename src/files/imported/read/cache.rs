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

use super::block::Block;
use crate::diagnostic::Error;

/// The bytes that one table's cache may hold.
#[derive(Clone, Copy)]
pub(in crate::files::imported) struct Budget {
    pub(in crate::files::imported) lasting: usize,
    pub(in crate::files::imported) passing: usize,
}

impl Budget {
    /// Ten million closing quotes stay.
    pub(in crate::files::imported) const USUAL: Budget = Budget { lasting: 128 << 20, passing: 64 << 20 };
    /// For one walk through the days.
    pub(in crate::files::imported) const ONE_PASS: Budget = Budget { lasting: 0, passing: 32 << 20 };
}

#[derive(Default)]
struct Slot {
    lasting: OnceLock<Box<Block>>,
    passing: RwLock<Option<Box<Block>>>,
}

#[derive(Default)]
struct Queue {
    /// Each passing block's slot and size, oldest first.
    blocks: VecDeque<(usize, usize)>,
    bytes: usize,
}

pub(super) struct Cache {
    slots: Vec<Slot>,
    budget: Budget,
    lasting_bytes: AtomicUsize,
    queue: Mutex<Queue>,
}

impl Cache {
    pub(super) fn new(groups: usize, budget: Budget) -> Cache {
        let slots = std::iter::repeat_with(Slot::default).take(groups).collect();
        Cache { slots, budget, lasting_bytes: AtomicUsize::new(0), queue: Mutex::default() }
    }

    /// Looks at a group's block, which `read` makes if it is not held.
    #[inline]
    pub(super) fn with<T>(
        &self,
        group: usize,
        read: impl FnOnce() -> Result<Block, Error>,
        look: impl FnOnce(&Block) -> T,
    ) -> Result<T, Error> {
        match self.slots[group].lasting.get() {
            Some(block) => Ok(look(block)),
            None => self.with_passing(group, read, look),
        }
    }

    #[inline(never)]
    fn with_passing<T>(
        &self,
        group: usize,
        read: impl FnOnce() -> Result<Block, Error>,
        look: impl FnOnce(&Block) -> T,
    ) -> Result<T, Error> {
        let slot = &self.slots[group];
        if let Some(block) = &*slot.passing.read().unwrap_or_else(PoisonError::into_inner) {
            return Ok(look(block));
        }
        // Held while reading, so that threads that want the same block wait for it, and no others do.
        let mut passing = slot.passing.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(block) = slot.lasting.get().or(passing.as_ref()) {
            return Ok(look(block));
        }
        let block = Box::new(read()?);
        let (seen, bytes) = (look(&block), block.bytes());
        if self.lasting_bytes.load(Ordering::Relaxed) <= self.budget.lasting
            && self.lasting_bytes.fetch_add(bytes, Ordering::Relaxed) + bytes <= self.budget.lasting
        {
            slot.lasting.get_or_init(|| block);
        } else {
            *passing = Some(block);
            drop(passing);
            self.enqueue(group, bytes);
        }
        Ok(seen)
    }

    /// Makes room for a block by dropping the oldest. It stays itself, however large it is.
    fn enqueue(&self, group: usize, bytes: usize) {
        let (mut queue, mut dropped) = (self.queue.lock().unwrap_or_else(PoisonError::into_inner), Vec::new());
        queue.bytes += bytes;
        while queue.bytes > self.budget.passing
            && let Some((oldest, bytes)) = queue.blocks.pop_front()
        {
            queue.bytes -= bytes;
            dropped.push(oldest);
        }
        queue.blocks.push_back((group, bytes));
        drop(queue);
        for oldest in dropped {
            *self.slots[oldest].passing.write().unwrap_or_else(PoisonError::into_inner) = None;
        }
    }

    #[cfg(test)]
    pub(super) fn held_bytes(&self) -> usize {
        let bytes = |block: Option<&Box<Block>>| block.map_or(0, |block| block.bytes());
        self.slots.iter().map(|slot| bytes(slot.lasting.get()) + bytes(slot.passing.read().unwrap().as_ref())).sum()
    }
}
