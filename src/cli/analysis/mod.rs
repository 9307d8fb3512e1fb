//! The analysis commands.

mod attribution;
mod compare;
mod explain;
mod figures;
mod stats;

use std::io::Write;

use super::output::Outcome;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Work one day out: its prices, decisions and arithmetic, with the rule behind each
    Explain(explain::Arguments),
    /// Split a strategy's return among its legs, the underlying, dividends, interest and costs
    Attribution(attribution::Arguments),
    /// Show the statistics of a file of levels
    Stats(stats::Arguments),
    /// Show how closely one file of levels follows another
    Compare(compare::Arguments),
}

impl Command {
    pub(super) fn execute(self, out: &mut dyn Write) -> Outcome {
        match self {
            Command::Explain(arguments) => arguments.execute(out),
            Command::Attribution(arguments) => arguments.execute(out),
            Command::Stats(arguments) => arguments.execute(out),
            Command::Compare(arguments) => arguments.execute(out),
        }
    }
}
