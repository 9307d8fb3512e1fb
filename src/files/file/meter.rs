//! Counts the bytes that are read and unpacked, for progress and for the limit on unpacking.

use std::{
    io,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use crate::files::limits;

/// Of one file, or of all that are read together.
#[derive(Default)]
pub(crate) struct ByteCounts {
    done: AtomicU64,
    /// What the limit is a multiple of. It is ahead of `done` for a file that is not read in order.
    packed: AtomicU64,
    unpacked: AtomicU64,
}

impl ByteCounts {
    /// The stored bytes read so far.
    pub(crate) fn done(&self) -> u64 {
        self.done.load(Relaxed)
    }
}

/// Holds one file to the limit, and all the files together, so that many small ones cannot add up past it.
pub(super) struct Meter<'a> {
    own: ByteCounts,
    all: &'a ByteCounts,
}

impl Meter<'_> {
    pub(super) fn new(all: &ByteCounts) -> Meter<'_> {
        Meter { own: ByteCounts::default(), all }
    }

    pub(super) fn read(&self, bytes: u64) {
        self.credit(bytes);
        [&self.own, self.all].iter().for_each(|counts| _ = counts.done.fetch_add(bytes, Relaxed));
    }

    /// Counts stored bytes towards the limit before they are read.
    pub(super) fn credit(&self, bytes: u64) {
        [&self.own, self.all].iter().for_each(|counts| _ = counts.packed.fetch_add(bytes, Relaxed));
    }

    pub(super) fn unpack(&self, bytes: u64) -> io::Result<()> {
        [&self.own, self.all].iter().try_for_each(|counts| {
            let unpacked = counts.unpacked.fetch_add(bytes, Relaxed).saturating_add(bytes);
            limits::check_expansion(counts.packed.load(Relaxed), unpacked)
        })
    }

    /// Forgets what was read so far, as the directory that every member of an archive has to read.
    pub(super) fn restart(&self) {
        self.all.done.fetch_sub(self.own.done.swap(0, Relaxed), Relaxed);
        self.all.packed.fetch_sub(self.own.packed.swap(0, Relaxed), Relaxed);
    }

    /// Counts a file of this size as done.
    pub(super) fn finish(&self, size: u64) {
        self.all.done.fetch_add(size.saturating_sub(self.own.done()), Relaxed);
    }
}
