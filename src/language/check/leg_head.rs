//! What a leg's first line says.

use crate::{diagnostic::Span, language::syntax::tree::LegKind};

/// The leg being checked.
#[derive(Clone, Copy)]
pub(super) struct LegHead<'a> {
    pub(super) index: usize,
    pub(super) name: &'a str,
    pub(super) kind: LegKind,
    pub(super) span: Span,
}
