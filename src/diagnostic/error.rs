//! The crate's one error type.

use std::fmt::{self, Display};

use miette::{Diagnostic as Report, LabeledSpan, SourceCode};

use super::{
    code::Code,
    message::{Diagnostic, Severity},
};

type Cause = Box<dyn std::error::Error + Send + Sync>;

/// Where the fault behind an [`Error`] lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// In the strategy's text or parameters.
    Strategy,
    /// In the market data, or in a file of levels.
    Data,
    /// In what the strategy met on some day: a price that is missing, a target out of reach.
    Run,
    /// In a checkpoint.
    Checkpoint,
    /// In the host's own price source. The host's error is the [`source`](std::error::Error::source).
    Host,
    /// The host cancelled the work.
    Cancelled,
}

/// Why something could not be done: one or more diagnostics, for miette to render or to read as plain data.
///
/// It displays as one line: the first error, after its file and line if it has them.
///
/// ```
/// let error = rollbook::Strategy::compile("strategy mine extends PUT\nleg puts { roll weakly }").unwrap_err();
/// assert!(error.to_string().starts_with("strategy.roll, line 2: "), "{error}");
/// ```
#[derive(Debug)]
pub struct Error(Box<Parts>);

#[derive(Debug)]
struct Parts {
    kind: ErrorKind,
    /// Never empty.
    diagnostics: Vec<Diagnostic>,
    cause: Option<Cause>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, diagnostic: Diagnostic) -> Error {
        Error(Box::new(Parts { kind, diagnostics: vec![diagnostic], cause: None }))
    }

    /// The error that these diagnostics make, if any of them is an error; otherwise the warnings back.
    pub(crate) fn from_diagnostics(kind: ErrorKind, diagnostics: Vec<Diagnostic>) -> Result<Vec<Diagnostic>, Error> {
        if diagnostics.iter().all(|diagnostic| diagnostic.severity() != Severity::Error) {
            return Ok(diagnostics);
        }
        Err(Error(Box::new(Parts { kind, diagnostics, cause: None })))
    }

    pub(crate) fn cancelled() -> Error {
        Error::new(ErrorKind::Cancelled, Diagnostic::error(Code::Cancelled, "the work was cancelled"))
    }

    pub(crate) fn caused_by(mut self, cause: impl Into<Cause>) -> Error {
        self.0.cause = Some(cause.into());
        self
    }

    /// Rewrites each diagnostic, as to add the rule that was being followed.
    pub(crate) fn map(mut self, rewrite: impl FnMut(Diagnostic) -> Diagnostic) -> Error {
        self.0.diagnostics = std::mem::take(&mut self.0.diagnostics).into_iter().map(rewrite).collect();
        self
    }

    /// Where the fault lies.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Everything found, warnings included. At least one is an error.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0.diagnostics
    }

    /// The first diagnostic that is an error.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0.diagnostics[self.first_error()]
    }

    pub(crate) fn is(&self, code: Code) -> bool {
        self.diagnostic().is(code)
    }

    fn first_error(&self) -> usize {
        self.0.diagnostics.iter().position(|diagnostic| diagnostic.severity() == Severity::Error).unwrap_or(0)
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic().write_with_place(out)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.cause.as_deref().map(|cause| cause as _)
    }
}

impl Report for Error {
    fn code<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        Report::code(self.diagnostic())
    }

    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        Report::help(self.diagnostic())
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.diagnostic().source_code()
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Report::labels(self.diagnostic())
    }

    fn related<'a>(&'a self) -> Option<Box<dyn Iterator<Item = &'a dyn Report> + 'a>> {
        let first = self.first_error();
        let others = self.0.diagnostics.iter().enumerate().filter(move |(index, _)| *index != first);
        Some(Box::new(others.map(|(_, diagnostic)| diagnostic as &dyn Report)))
    }
}
