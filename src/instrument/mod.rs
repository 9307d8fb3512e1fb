//! What can be held, and what each option root is.

mod contract;
pub(crate) mod roots;

pub use contract::{Contract, Expiry, OptionType, Settlement};
