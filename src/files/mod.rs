//! Files: markets, strategies and checkpoints.

mod atomic;
mod checkpoint_file;
mod encoding;
mod exchange;
mod faults;
mod file;
mod folder;
#[cfg_attr(not(feature = "parquet"), path = "imported/absent.rs")]
mod imported;
mod inspect;
mod layout;
mod levels;
mod limits;
mod market_folder;
mod market_frames;
mod names;
mod read_at;
mod records;
mod rows;
mod settings;
mod spelling;
mod strategy_file;

pub use folder::MarketReader;
#[cfg(feature = "parquet")]
pub use imported::{ImportSummary, Importer};
pub use inspect::Inspection;
pub use records::{Cells, Frame};
