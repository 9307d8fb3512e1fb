//! The commands that work on strategy files alone.

mod check;
mod new;
mod shipped;

use std::io::Write;

use super::output::Outcome;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Find the faults in strategies, without running them
    Check(check::Arguments),
    /// List the shipped strategies
    List,
    /// Print a shipped strategy's file, to read or to copy
    Show {
        /// A name from `rollbook list`
        ticker: String,
    },
    /// Write a starter strategy, or one of the examples, to make your own
    New(new::Arguments),
}

impl Command {
    pub(super) fn execute(self, out: &mut dyn Write) -> Outcome {
        match self {
            Command::Check(arguments) => check::execute(&arguments, out),
            Command::List => shipped::list(out),
            Command::Show { ticker } => shipped::show(&ticker, out),
            Command::New(arguments) => new::execute(&arguments, out),
        }
    }
}
