//! One fault or warning.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{code::Code, source::Source};

/// Whether a diagnostic stops the work.
///
/// ```
/// assert_eq!(serde_json::to_string(&rollbook::Severity::Warning).unwrap(), r#""warning""#);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Severity {
    /// Nothing can be computed until it is mended.
    Error,
    /// Doubtful, but the work goes on.
    Warning,
}

/// One fault or warning, with its place and its fix.
///
/// It serializes as `code`, `severity`, `message`, `help`, `file`, `line` and `column`; labels and the fix are left out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(pub(super) Box<Parts>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Parts {
    /// Text only where it was read from the JSON of a later release.
    pub(super) code: Result<Code, String>,
    pub(super) severity: Severity,
    pub(super) message: String,
    pub(super) help: Option<String>,
    /// The first is the primary one.
    pub(super) labels: Vec<Label>,
    pub(super) fix: Option<Label>,
    pub(super) place: Option<Place>,
}

/// Where a fault lies that has no source text to show: in a data file, or wherever its JSON says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub(super) file: String,
    pub(super) line: Option<usize>,
    pub(super) column: Option<usize>,
}

/// A stretch of a strategy file with some text: a remark on it or, in a fix, its replacement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub(super) source: Source,
    pub(super) range: Range<usize>,
    pub(super) text: String,
}

impl Label {
    /// The file.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The stretch, in bytes of [`Source::text`].
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The remark or the replacement. It may be empty.
    pub fn text(&self) -> &str {
        &self.text
    }
}

impl Diagnostic {
    pub(crate) fn error(code: Code, message: impl Into<String>) -> Diagnostic {
        let (code, severity, message) = (Ok(code), Severity::Error, message.into());
        Diagnostic(Box::new(Parts { code, severity, message, help: None, labels: Vec::new(), fix: None, place: None }))
    }

    pub(crate) fn warning(code: Code, message: impl Into<String>) -> Diagnostic {
        let mut warning = Diagnostic::error(code, message);
        warning.0.severity = Severity::Warning;
        warning
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        self.0.help = Some(help.into());
        self
    }

    /// Adds a label. The first one added is the diagnostic's place.
    pub(crate) fn with_label(mut self, source: &Source, range: Range<usize>, text: impl Into<String>) -> Diagnostic {
        self.0.labels.push(Label { source: source.clone(), range, text: text.into() });
        self
    }

    pub(crate) fn with_fix(mut self, source: &Source, range: Range<usize>, text: impl Into<String>) -> Diagnostic {
        self.0.fix = Some(Label { source: source.clone(), range, text: text.into() });
        self
    }

    /// Places a fault in a data file. The place is shown before the message.
    pub(crate) fn in_file(mut self, file: impl Into<String>, line: Option<usize>) -> Diagnostic {
        self.0.place = Some(Place { file: file.into(), line, column: None });
        self
    }

    /// The stable name of this kind of fault, such as `unknown-name`.
    pub fn code(&self) -> &str {
        self.0.code.as_ref().map_or_else(String::as_str, |code| code.as_str())
    }

    pub(crate) fn known_code(&self) -> Option<Code> {
        self.0.code.as_ref().ok().copied()
    }

    pub(crate) fn is(&self, code: Code) -> bool {
        self.known_code() == Some(code)
    }

    /// Whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The stretches of strategy text involved, the main one first.
    pub fn labels(&self) -> &[Label] {
        &self.0.labels
    }

    /// The edit that mends it, where there is exactly one.
    pub fn fix(&self) -> Option<&Label> {
        self.0.fix.as_ref()
    }

    /// The file that it is in.
    pub fn file(&self) -> Option<&str> {
        match &self.0.place {
            Some(place) => Some(&place.file),
            None => self.0.labels.first().map(|label| label.source.name()),
        }
    }

    /// Its line, from 1.
    pub fn line(&self) -> Option<usize> {
        match &self.0.place {
            Some(place) => place.line,
            None => self.position().map(|(line, _)| line),
        }
    }

    /// Its column in characters, from 1.
    pub fn column(&self) -> Option<usize> {
        match &self.0.place {
            Some(place) => place.column,
            None => self.position().map(|(_, column)| column),
        }
    }

    fn position(&self) -> Option<(usize, usize)> {
        self.0.labels.first().map(|label| label.source.position(label.range.start))
    }
}
