//! Where a rule is written.

use crate::diagnostic::Span;

/// A value with the text that stated it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stated<T> {
    pub(crate) value: T,
    pub(crate) span: Span,
}
