//! What can be held, and what each option root is.

mod contract;
mod kinds;
pub(crate) mod roots;

pub use contract::{Contract, Expiry, OptionType, Settlement};
pub(crate) use kinds::Instrument;
