//! A table as records: blocks of them, the fields in each, and the header among the first few.

mod head;
mod split;
mod text_blocks;

pub(crate) use head::Head;
pub(crate) use split::Record;
pub(crate) use text_blocks::{TextBlock, TextBlocks};
