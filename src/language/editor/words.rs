//! What a word is doing in its statement, judged from the tokens before it. No keyword is reserved, so any may be a name.

use crate::language::syntax::{Statement, Token, TokenKind};

/// The statements whose second word is a name that they define.
const DEFINING: &[&str] = &["param", "let", "group", "series", "schedule", "leg", "position", "account"];
/// The statements whose second word is a name from outside the file.
const NAMING: &[&str] = &["index", "strategy", "underlying", "stock", "root"];
/// The keywords that a value follows.
const BEFORE_VALUE: &[&str] = &[
    "above", "and", "at", "below", "beta", "covers", "earns", "else", "held", "hold", "if", "least", "most", "nearest",
    "new", "not", "or", "that", "then", "to", "total", "when",
];

/// Every statement, those in blocks included, in the order written.
pub(super) fn all_statements(statements: &[Statement]) -> Vec<&Statement> {
    let mut all = Vec::new();
    for statement in statements {
        all.push(statement);
        all.extend(statement.block.iter().flat_map(|block| all_statements(&block.statements)));
    }
    all
}

/// The name that a statement defines.
pub(super) fn defined_name(statement: &Statement) -> Option<&Token> {
    statement.tokens.first().filter(|first| first.is_any(DEFINING)).and(statement.tokens.get(1))
}

pub(super) fn defined_names(statements: &[Statement]) -> Vec<&Token> {
    all_statements(statements).into_iter().filter_map(defined_name).collect()
}

/// Whether the last of a statement's tokens so far stands where only a name can.
pub(super) fn is_name(tokens: &[Token]) -> bool {
    match tokens {
        [first, _] => first.is_any(DEFINING) || first.is_any(NAMING),
        [first, _, .., before, last] if first.is("hold") => {
            before.is("in") && !last.is("underlying") && !tokens.iter().any(|token| token.is("rebalanced"))
        }
        [first, _, .., before, _] => first.is_any(NAMING) && before.is("extends"),
        _ => false,
    }
}

/// Whether a statement's tokens so far end with a whole value, so that a `-` after them subtracts.
pub(super) fn ends_value(tokens: &[Token], names: &[&Token]) -> bool {
    let [.., before, last] = tokens else { return false };
    match last.kind {
        TokenKind::Word => before.is(".") || !last.is_any(BEFORE_VALUE) || names.iter().any(|name| name.is(&last.text)),
        TokenKind::Symbol => last.is_any(&[")", "%"]),
        _ => true,
    }
}
