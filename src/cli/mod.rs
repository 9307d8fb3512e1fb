//! The command line: results go to stdout and everything else to stderr.
//!
//! The Python package compiles this folder too, for its own `rollbook` command and so that it prints as the command does.

mod analysis;
mod data;
mod destination;
mod download;
mod editor;
mod figures;
mod help;
mod language;
mod markdown;
pub(crate) mod output;
mod progress;
pub(crate) mod run;
pub(crate) mod setup;
pub(crate) mod stress;
pub(crate) mod sweep;

use std::{
    ffi::OsString,
    io::{BufWriter, Write},
};

use clap::{ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use output::{Escaped, Outcome};

/// Rules-based option strategies: write them as `.roll` files, check them and run them.
#[derive(Parser)]
#[command(name = "rollbook", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Show no progress and no remarks. Results, warnings and errors are still shown
    #[arg(long, short, global = true, display_order = 100)]
    quiet: bool,
    /// When to colour messages. `auto` is on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    color: ColorChoice,
}

#[derive(Subcommand)]
enum Command {
    /// Run a strategy over a market and print its index
    Run(run::Arguments),
    /// Run every combination of some parameters' values
    Sweep(sweep::Arguments),
    /// Run a strategy with other roll days, fills and parameters, and say what its result depends on
    Stress(stress::Arguments),
    #[command(flatten)]
    Language(language::Command),
    #[command(flatten)]
    Editor(editor::Command),
    /// Get the free series for the S&P 500 from their publishers. No other command uses the network
    Download(download::Arguments),
    #[command(flatten)]
    Data(data::Command),
    #[command(flatten)]
    Analysis(analysis::Command),
    #[command(flatten)]
    Help(help::Command),
}

fn interface() -> clap::Command {
    help::with_examples(Arguments::command())
}

/// Does what the words of a command line say, the program's name first, and gives the exit status.
pub(crate) fn main(words: Vec<OsString>) -> u8 {
    let matches = interface().color(colour_asked(&words)).get_matches_from(words);
    let Arguments { command, quiet, color } =
        Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    output::set_manner(quiet, color);
    // Not locked, because a sweep prints its rows from other threads.
    let mut out = BufWriter::new(std::io::stdout());
    let outcome = dispatch(command, &mut out);
    let flushed = out.flush();
    output::exit_status(outcome.and_then(|()| Ok(flushed?)))
}

/// Help and mistakes of usage are shown before the flags have been read.
fn colour_asked(words: &[OsString]) -> ColorChoice {
    let mut words = words.iter().filter_map(|word| word.to_str()).flat_map(|word| word.splitn(2, '='));
    let asked = words.find(|word| *word == "--color").and(words.next());
    asked.and_then(|word| ColorChoice::from_str(word, false).ok()).unwrap_or_default()
}

fn dispatch(command: Command, exact: &mut (dyn Write + Send)) -> Outcome {
    let out = &mut Escaped(&mut *exact);
    match command {
        Command::Run(arguments) => arguments.execute(out),
        Command::Sweep(arguments) => arguments.execute(out),
        Command::Stress(arguments) => arguments.execute(out),
        // These give a file's text back as it is.
        Command::Editor(command) => command.execute(exact),
        Command::Language(command) => command.execute(out),
        Command::Download(arguments) => arguments.execute(out),
        Command::Data(command) => command.execute(out),
        Command::Analysis(command) => command.execute(out),
        Command::Help(command) => command.execute(interface(), out),
    }
}

#[cfg(test)]
#[test]
fn each_command_has_examples_that_it_accepts() {
    for command in interface().get_subcommands() {
        let help = command.get_after_help().unwrap_or_else(|| panic!("{command} has no example")).to_string();
        for line in help.lines().skip(1) {
            let words = line.split_whitespace().take_while(|word| ![">", "|"].contains(word));
            let matches = interface().try_get_matches_from(words).unwrap_or_else(|error| panic!("{line}: {error}"));
            assert_eq!(matches.subcommand_name(), Some(command.get_name()));
        }
    }
}
