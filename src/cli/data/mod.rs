//! The data commands.

mod import;
mod inspect;

use std::io::Write;

use super::output::Outcome;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Say what was understood of a data file or a market folder, and check every row
    Inspect(inspect::Arguments),
    /// Check a market folder and write it as sorted Parquet, which runs faster and need not fit in memory
    Import(import::Arguments),
}

impl Command {
    pub(super) fn execute(self, out: &mut dyn Write) -> Outcome {
        match self {
            Command::Inspect(arguments) => inspect::execute(arguments, out),
            Command::Import(arguments) => import::execute(arguments, out),
        }
    }
}
