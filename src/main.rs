//! The `rollbook` command. It uses only the library's public API, and compiles three of its files with `#[path]`: for
//! encodings, atomic writes and aligned columns, which are no business of that API.

#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::unreachable))]

mod cli;

/// The system's allocator grows its heaps a page at a time, under a lock that stalls the reading threads. This is
/// version 2 of mimalloc, as version 3 holds half as much memory again.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::main(std::env::args_os().collect()).into()
}
