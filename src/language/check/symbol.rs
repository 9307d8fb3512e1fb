//! One of a strategy's names, as an editor needs it.

use std::sync::Arc;

use crate::{diagnostic::Span, language::syntax::Literal, rules::Unit};

/// A name that a strategy defines, or a standard one that it may use.
#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    /// As written where it is defined.
    pub(crate) name: Arc<str>,
    pub(crate) kind: SymbolKind,
    /// Of a parameter, a series, or a `let` that has no fault.
    pub(crate) unit: Option<Unit>,
    /// The name in the definition that is in force. None for a standard series or schedule.
    pub(crate) definition: Option<Span>,
    /// In the order of the text.
    pub(crate) uses: Vec<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SymbolKind {
    /// With its value in force.
    Parameter(Literal),
    Let,
    Series,
    Schedule,
    Leg,
    Group,
    Position,
    Account,
}

impl SymbolKind {
    pub(crate) fn phrase(self) -> &'static str {
        match self {
            SymbolKind::Parameter(_) => "a parameter",
            SymbolKind::Let => "a `let`",
            SymbolKind::Series => "a series",
            SymbolKind::Schedule => "a schedule",
            SymbolKind::Leg => "a leg",
            SymbolKind::Group => "a group of legs",
            SymbolKind::Position => "a position",
            SymbolKind::Account => "an account",
        }
    }
}
