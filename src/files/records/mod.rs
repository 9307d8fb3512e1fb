//! A table as records: blocks of them, the fields in each, and the header among the first few.

mod blocks;
mod cell;
mod float;
mod frame;
mod grid;
mod head;
mod record;
mod split;
mod text_blocks;

#[cfg(feature = "parquet")]
pub(crate) use blocks::block_rows;
pub(crate) use blocks::{FEWEST_BLOCK_ROWS, RecordBlock, RecordBlocks};
pub(crate) use cell::Cell;
pub(crate) use frame::Stretch;
pub use frame::{Cells, Frame};
pub(crate) use grid::Slot;
pub(crate) use head::Head;
pub(crate) use record::Record;
