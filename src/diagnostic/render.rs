//! How a diagnostic presents itself to `std` and to miette.

use std::fmt::{self, Display};

use miette::{LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use super::{
    message::{Diagnostic, Label, Severity},
    source::Source,
};

impl Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.place.is_some() { self.write_with_place(out) } else { out.write_str(&self.0.message) }
    }
}

impl std::error::Error for Diagnostic {}

impl Diagnostic {
    pub(super) fn write_with_place(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.file(), self.line()) {
            (Some(file), Some(line)) => write!(out, "{file}, line {line}: {}", self.0.message),
            (Some(file), None) => write!(out, "{file}: {}", self.0.message),
            (None, _) => out.write_str(&self.0.message),
        }
    }

    /// The labels' files, each with an offset of its own. miette takes one source for a diagnostic, so the files are
    /// laid end to end.
    fn files(&self) -> Vec<(usize, &Source)> {
        let mut files: Vec<(usize, &Source)> = Vec::new();
        for label in &self.0.labels {
            if files.iter().all(|(_, source)| **source != label.source) {
                files.push((files.last().map_or(0, |(start, source)| start + source.text().len() + 1), &label.source));
            }
        }
        files
    }
}

impl SourceCode for Diagnostic {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        lines_before: usize,
        lines_after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let file = self.files().into_iter().rfind(|(start, _)| *start <= span.offset());
        let (start, source) = file.ok_or(MietteError::OutOfBounds)?;
        let local = SourceSpan::from((span.offset() - start, span.len()));
        if local.offset() + local.len() > source.text().len() {
            return Err(MietteError::OutOfBounds);
        }
        let contents = source.text().read_span(&local, lines_before, lines_after)?;
        Ok(Box::new(MietteSpanContents::new_named(
            source.name().to_owned(),
            contents.data(),
            (contents.span().offset() + start, contents.span().len()).into(),
            contents.line(),
            contents.column(),
            contents.line_count(),
        )))
    }
}

impl miette::Diagnostic for Diagnostic {
    fn code<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        Some(Box::new(Diagnostic::code(self)))
    }

    fn severity(&self) -> Option<miette::Severity> {
        Some(match self.0.severity {
            Severity::Error => miette::Severity::Error,
            Severity::Warning => miette::Severity::Warning,
        })
    }

    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        self.0.help.as_ref().map(|help| Box::new(help) as Box<dyn Display>)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        (!self.0.labels.is_empty()).then_some(self)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let files = self.files();
        let span = move |(index, label): (usize, &Label)| {
            let start = files.iter().find(|(_, source)| **source == label.source).map_or(0, |(start, _)| *start);
            let text = (!label.text.is_empty()).then(|| label.text.clone());
            let span = (start + label.range.start, label.range.len());
            if index == 0 {
                LabeledSpan::new_primary_with_span(text, span)
            } else {
                LabeledSpan::new_with_span(text, span)
            }
        };
        Some(Box::new(self.0.labels.iter().enumerate().map(span)))
    }
}
