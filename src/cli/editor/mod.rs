//! The editor commands.

mod file;
mod fmt;
mod lsp;

use std::io::Write;

use super::output::Outcome;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Lay strategy files out in the standard way, keeping their comments and their meaning
    Fmt(fmt::Arguments),
    /// Run the language server, for an editor to start
    Lsp(lsp::Arguments),
}

impl Command {
    pub(super) fn execute(self, out: &mut dyn Write) -> Outcome {
        match self {
            Command::Fmt(arguments) => fmt::execute(&arguments, out),
            Command::Lsp(_) => lsp::execute(out),
        }
    }
}
