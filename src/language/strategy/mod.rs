//! A checked strategy, and how one is compiled.

mod compiled;
mod dates_file;
mod fingerprint;
mod load;
mod parameter;
mod released;
mod resolver;
mod set_parameters;
mod shipped;
mod stored;
mod token_fingerprint;

pub use compiled::Strategy;
pub(crate) use load::{first_check, load};
pub use parameter::Parameter;
