//! A table as records: blocks of them, the fields in each, and the header among the first few.

mod blocks;
mod head;
mod record;
mod split;
mod text_blocks;

pub(crate) use blocks::{RecordBlock, RecordBlocks};
pub(crate) use head::Head;
pub(crate) use record::{Cell, Record};
