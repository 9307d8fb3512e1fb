//! What a leg's first line says, and where it stands.

use super::typed::Context;
use crate::{calendar::Moment, diagnostic::Span, language::syntax::tree::LegKind, rules::Stated};

/// The leg being checked.
#[derive(Clone, Copy)]
pub(super) struct LegHead<'a> {
    pub(super) index: usize,
    pub(super) name: &'a str,
    pub(super) kind: LegKind,
    pub(super) position: Option<usize>,
    /// The earliest time at which its position opens, if that states its times.
    pub(super) entry: Option<Stated<Moment>>,
    pub(super) span: Span,
}

impl LegHead<'_> {
    pub(super) fn context(self) -> Context {
        Context { leg: Some(self.index), ..Context::in_position(self.position) }
    }
}
