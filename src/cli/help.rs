//! What the command says of itself: examples, completions and the man page.

use std::io::{self, Write};

use clap_complete::Shell;
use clap_mangen::Man;

use super::output::Outcome;

/// Each is shown in the help of the command that it begins with.
const EXAMPLES: [&str; 31] = [
    "run PUT",
    "run CLL --market spx --set floor_strike=90% --out levels.csv",
    "run mine.roll --capital 500k --positions positions.csv --report mine.html",
    "sweep PUT --vary moneyness=90%..100%:1%",
    "sweep CLL --market spx --vary floor_strike=90%,95% --vary cap_strike=105%,110% --format csv",
    "stress PUT --market spx --report stress.html",
    "check mine.roll --market spx",
    "check --explain hindsight",
    "list",
    "show CLL > collar.roll",
    "new mine.roll",
    "new mine.roll --example strangle_ladder",
    "new --list",
    "fmt mine.roll",
    "lsp",
    "download spx",
    "download spx --index PUT",
    "inspect spx",
    "inspect chain.csv --format json",
    "import downloads --out market",
    "explain PUT --on 2020-03-20",
    "attribution CLL --market spx --by year",
    "stats levels.csv --rates spx/tbill_13w.csv",
    "compare levels.csv spx/PUT_History.csv",
    "compare PUT BXM CLL --market spx --report three.html",
    "completions bash > ~/.local/share/bash-completion/completions/rollbook",
    "completions zsh > ~/.zfunc/_rollbook",
    "completions fish > ~/.config/fish/completions/rollbook.fish",
    "completions powershell > rollbook.ps1",
    "man | man -l -",
    "man > ~/.local/share/man/man1/rollbook.1",
];
const FIRST_STEPS: [&str; 4] = ["run PUT", "download spx", "run PUT --market spx", "new mine.roll"];

pub(super) fn with_examples(program: clap::Command) -> clap::Command {
    let listed = |lines: Vec<&str>| lines.iter().fold("Examples:".to_owned(), |all, line| all + "\n  rollbook " + line);
    program.after_help(listed(FIRST_STEPS.to_vec())).mut_subcommands(|command| {
        let own = EXAMPLES.into_iter().filter(|line| line.split(' ').next() == Some(command.get_name())).collect();
        command.after_help(listed(own))
    })
}

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Print a script that completes commands and flags in a shell
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Print the man page
    Man,
}

impl Command {
    pub(super) fn execute(self, mut program: clap::Command, out: &mut dyn Write) -> Outcome {
        let mut text = Vec::new();
        match self {
            Command::Completions { shell } => clap_complete::generate(shell, &mut program, "rollbook", &mut text),
            Command::Man => man_page(program, &mut text)?,
        }
        Ok(out.write_all(&text)?)
    }
}

/// One page for all the commands, so that one file installs it.
fn man_page(program: clap::Command, page: &mut Vec<u8>) -> io::Result<()> {
    let (top, examples) = (Man::new(program.clone()), |command: &clap::Command| {
        let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        format!(".PP\n.nf\n{}\n.fi\n", help.replace('-', "\\-"))
    });
    top.render_title(page)?;
    top.render_name_section(page)?;
    top.render_synopsis_section(page)?;
    top.render_description_section(page)?;
    page.extend(examples(&program).bytes());
    top.render_options_section(page)?;
    for command in program.get_subcommands() {
        let name = format!("rollbook {}", command.get_name());
        let (own, mut text) = (Man::new(command.clone().bin_name(&name).disable_help_flag(true)), Vec::new());
        own.render_synopsis_section(&mut text)?;
        own.render_description_section(&mut text)?;
        own.render_options_section(&mut text)?;
        writeln!(page, ".SH \"{}\"", name.to_uppercase())?;
        for line in String::from_utf8_lossy(&text).lines() {
            writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
        }
        page.extend(examples(command).bytes());
    }
    writeln!(page, ".SH \"EXIT STATUS\"\n0 when done, 1 after a fault, 2 for wrong usage and 130 after Ctrl\\-C.")
}
