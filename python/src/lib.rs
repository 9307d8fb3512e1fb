//! `rollbook._native`: the library's public API and the command's printing, for the Python package beside it.

#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::unreachable)]

#[path = "../../src/cli/mod.rs"]
mod cli;
mod faults;
mod frame;
mod history;
mod market;
mod settings;
mod strategy;
mod study;
mod work;

use pyo3::prelude::*;

/// As in the command, and only for Rust's own memory.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{history::History, market::Market, strategy::Strategy};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The `rollbook` command. It gives the exit status.
    #[pyfunction]
    fn command(py: Python<'_>, words: Vec<OsString>) -> u8 {
        py.detach(|| crate::cli::main(words))
    }
}
