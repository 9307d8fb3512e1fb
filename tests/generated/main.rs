//! The computed markets, and the calendar that they are laid on.

mod calendar;
mod chain;
mod history;
mod modelled;
mod modelled_inputs;
mod real_chains;
#[cfg(feature = "cli")]
mod runs;
mod synthetic;

/// The folder of real data that the ignored tests need.
const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/data");

/// The rows of one of its CSV files, without the header.
fn data_rows(file: &str) -> Vec<String> {
    let text = std::fs::read_to_string(format!("{DATA}/{file}")).unwrap();
    text.lines().skip(1).map(str::to_owned).collect()
}
