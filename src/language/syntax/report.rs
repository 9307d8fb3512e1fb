//! Diagnostics in the making: placed by spans, and given their files at the end.

use crate::diagnostic::{Code, Diagnostic, Source, Span, wording::excerpt};

/// A diagnostic whose places are still spans.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub(crate) code: Code,
    pub(crate) is_warning: bool,
    pub(crate) span: Span,
    message: String,
    remark: String,
    others: Vec<(Span, String)>,
    help: Option<String>,
    fix: Option<(Span, String)>,
}

impl Fault {
    /// Sets the remark under the fault's own place.
    pub(crate) fn remark(&mut self, text: impl Into<String>) -> &mut Fault {
        self.remark = text.into();
        self
    }

    /// Points at another place as well.
    pub(crate) fn label(&mut self, span: Span, text: impl Into<String>) -> &mut Fault {
        if span != self.span && self.others.iter().all(|(other, _)| *other != span) {
            self.others.push((span, text.into()));
        }
        self
    }

    /// Every place that it points at.
    pub(crate) fn spans(&self) -> impl Iterator<Item = Span> + '_ {
        std::iter::once(self.span).chain(self.others.iter().map(|(span, _)| *span))
    }

    pub(crate) fn help(&mut self, text: impl Into<String>) -> &mut Fault {
        self.help = Some(text.into());
        self
    }

    pub(crate) fn fix(&mut self, span: Span, text: impl Into<String>) -> &mut Fault {
        self.fix = Some((span, text.into()));
        self
    }

    /// The fix and the help for a fault that is mended by writing `text` in its place.
    pub(crate) fn write(&mut self, text: &str) -> &mut Fault {
        self.fix(self.span, text).help(format!("write `{}`", excerpt(text)))
    }

    pub(crate) fn to_diagnostic(&self, sources: &[Source]) -> Diagnostic {
        let new = if self.is_warning { Diagnostic::warning } else { Diagnostic::error };
        let mut diagnostic = new(self.code, self.message.clone());
        let others = self.others.iter().map(|(span, text)| (*span, text));
        for (span, text) in std::iter::once((self.span, &self.remark)).chain(others) {
            if let Some(source) = sources.get(span.file as usize) {
                diagnostic = diagnostic.with_label(source, span.range(), text);
            }
        }
        if let Some(help) = &self.help {
            diagnostic = diagnostic.with_help(help);
        }
        match self.fix.as_ref().and_then(|(span, text)| Some((sources.get(span.file as usize)?, span, text))) {
            Some((source, span, text)) => diagnostic.with_fix(source, span.range(), text),
            None => diagnostic,
        }
    }
}

/// The faults found so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    pub(crate) faults: Vec<Fault>,
}

impl Report {
    pub(crate) fn error(&mut self, code: Code, span: Span, message: impl Into<String>) -> &mut Fault {
        let (message, remark, others) = (message.into(), String::new(), Vec::new());
        let fault = Fault { code, is_warning: false, span, message, remark, others, help: None, fix: None };
        let index = self.faults.len();
        self.faults.push(fault);
        &mut self.faults[index]
    }

    pub(crate) fn warning(&mut self, code: Code, span: Span, message: impl Into<String>) -> &mut Fault {
        let fault = self.error(code, span, message);
        fault.is_warning = true;
        fault
    }

    pub(crate) fn duplicate(&mut self, what: &str, first: Span, second: Span) {
        let fault = self.error(Code::Duplicate, second, format!("{what} is stated twice"));
        fault.remark("again here").label(first, "first here").help("remove one of them");
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.faults.iter().any(|fault| !fault.is_warning)
    }

    /// Puts the faults in the order of the text, each once: a rule that several legs or dates share is checked for each.
    pub(crate) fn drop_repeats(&mut self) {
        self.faults.sort_by_key(|fault| (fault.span, fault.code.as_str()));
        self.faults.dedup_by_key(|fault| (fault.span, fault.code));
    }
}
