//! How commands speak: messages on stderr, files, tables and the exit status.

#[path = "../analysis/columns.rs"]
mod columns;

use std::{
    io::{self, IsTerminal, Write},
    sync::OnceLock,
};

use clap::ColorChoice;
use miette::{GraphicalReportHandler, GraphicalTheme};
use rollbook::{Diagnostic, ErrorKind};

/// The shell's status for a process ended by Ctrl-C.
pub(super) const INTERRUPTED: u8 = 130;

/// `--quiet` and `--color`.
static MANNER: OnceLock<(bool, ColorChoice)> = OnceLock::new();

pub(super) fn set_manner(is_quiet: bool, colour: ColorChoice) {
    MANNER.get_or_init(|| (is_quiet, colour));
}

pub(super) fn is_quiet() -> bool {
    MANNER.get().is_some_and(|(is_quiet, _)| *is_quiet)
}

fn has_colour() -> bool {
    match MANNER.get().map_or(ColorChoice::Auto, |(_, colour)| *colour) {
        ColorChoice::Auto => io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|it| it.is_empty()),
        choice => choice == ColorChoice::Always,
    }
}

/// Why a command did not finish.
pub(crate) enum Failure {
    /// A fault in a strategy or in data.
    Fault(rollbook::Error),
    /// A fault that has no diagnostic, such as a file that cannot be written. One line, with the fix.
    Message(String),
    /// A fault that the command has already shown.
    Shown,
    /// Arguments that do not go together.
    Usage(String),
    /// Stdout could not be written.
    Output(io::Error),
}

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

impl From<rollbook::Error> for Failure {
    fn from(error: rollbook::Error) -> Failure {
        Failure::Fault(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Output(error)
    }
}

/// Shows a failure, and gives the exit status: 0 done, 1 a fault, 2 wrong usage.
pub(super) fn exit_status(outcome: Outcome) -> u8 {
    let (status, message) = match outcome {
        Ok(()) => (0, None),
        // A reader such as `head` has all that it wants.
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => (0, None),
        Err(Failure::Output(error)) => (1, Some(format!("cannot write the output: {error}"))),
        Err(Failure::Fault(error)) if error.kind() == ErrorKind::Cancelled => (INTERRUPTED, Some("interrupted".into())),
        Err(Failure::Fault(error)) => {
            error.diagnostics().iter().for_each(show);
            (1, None)
        }
        Err(Failure::Message(message)) => (1, Some(message)),
        Err(Failure::Shown) => (1, None),
        Err(Failure::Usage(message)) => (2, Some(message)),
    };
    if let Some(message) = message {
        note(&format!("error: {message}"));
    }
    status
}

/// Output whose reader may leave early, for a command that must still go on to its exit status.
pub(super) struct MayClose<'a>(pub(super) &'a mut dyn Write);

fn unless_closed<T>(result: io::Result<T>, otherwise: T) -> io::Result<T> {
    result.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(otherwise) } else { Err(error) })
}

impl Write for MayClose<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(self.0.write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(self.0.flush(), ())
    }
}

/// Output in which users' text cannot steer a terminal.
pub(crate) struct Escaped<W>(pub(crate) W);

impl<W: Write> Write for Escaped<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_plain = bytes.iter().all(|byte| matches!(byte, b' '..=b'~' | b'\n'));
        match str::from_utf8(bytes) {
            Ok(text) if !is_plain => self.0.write_all(escaped(text).as_bytes()),
            _ => self.0.write_all(bytes),
        }
        .map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Control characters as JSON writes them, so that JSON stays what it was.
pub(crate) fn escaped(text: &str) -> String {
    let shown = |letter: char| match letter.is_control() && !matches!(letter, '\n' | '\t') {
        true => format!("\\u{:04x}", u32::from(letter)),
        false => letter.to_string(),
    };
    text.replace("\r\n", "\n").chars().map(shown).collect()
}

/// Writes a line to stderr. If stderr is gone there is nowhere to say so.
pub(super) fn note(line: &str) {
    let _ = writeln!(io::stderr(), "{}", escaped(line));
}

/// Writes a line to stderr that is neither a warning nor an error, unless `--quiet`.
pub(super) fn remark(line: &str) {
    if !is_quiet() {
        note(line);
    }
}

/// Shows a diagnostic on stderr.
pub(super) fn show(diagnostic: &Diagnostic) {
    let _ = writeln!(io::stderr(), "{}", rendered(diagnostic, has_colour()));
}

/// Lines are never wrapped, so that paths and dates can be searched for.
pub(crate) fn rendered(diagnostic: &Diagnostic, in_colour: bool) -> String {
    let render = |theme: GraphicalTheme| {
        let (mut text, handler) = (String::new(), GraphicalReportHandler::new_themed(theme).with_wrap_lines(false));
        handler.render_report(&mut text, diagnostic).map_or_else(|_| diagnostic.to_string(), |()| text)
    };
    let plain = render(GraphicalTheme::unicode_nocolor());
    // The codes for colour could not be told from any in the user's own text.
    if in_colour && escaped(&plain) == plain { render(GraphicalTheme::unicode()) } else { escaped(&plain) }
}

/// Prints a value as indented JSON.
pub(super) fn print_json(out: &mut dyn Write, value: &impl serde::Serialize) -> Outcome {
    serde_json::to_writer_pretty(&mut *out, value).map_err(io::Error::from)?;
    Ok(writeln!(out)?)
}

/// Rows in aligned columns: the first `text_columns` to the left, and the rest, numbers, to the right.
pub(super) fn table_lines(rows: &[Vec<String>], text_columns: usize) -> impl Iterator<Item = String> {
    let rows = columns::aligned(rows, |column| column < text_columns);
    rows.into_iter().map(|cells| cells.join(columns::GAP).trim_end().to_owned())
}

/// Prints the [`table_lines`].
pub(super) fn print_table(out: &mut dyn Write, rows: &[Vec<String>], text_columns: usize) -> Outcome {
    Ok(table_lines(rows, text_columns).try_for_each(|line| writeln!(out, "{line}"))?)
}

/// Users' text as a CSV field that a spreadsheet shows as text and never runs as a formula.
pub(super) fn csv_text(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    if text.contains([',', ';', '"', '\n', '\r', '\t']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}
