//! The tokens of a file, comments and line ends included.

use pest::Parser;

use super::grammar::{Grammar, Rule};
use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    /// A keyword or a name.
    Word,
    Number,
    Date,
    Time,
    /// With its quotes.
    String,
    /// An operator, a bracket or other punctuation.
    Symbol,
    Comment,
    LineEnd,
    /// Text that is no part of the language, by the grammar's rule for it. Its fault is reported by `habits`.
    Foreign(Rule),
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    /// As written or, in a statement whose fault has been mended, as meant.
    pub(crate) text: String,
    pub(crate) span: Span,
}

impl Token {
    /// Whether this is the given symbol, or the given word in any letter case.
    pub(crate) fn is(&self, text: &str) -> bool {
        self.text.eq_ignore_ascii_case(text)
    }

    pub(crate) fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }
}

/// Every token of a text. Only spaces lie between them.
pub(super) fn tokenize(text: &str, file: u32) -> Vec<Token> {
    let pairs = Grammar::parse(Rule::tokens, text).into_iter().flatten().flat_map(|all| all.into_inner());
    let token = |pair: pest::iterators::Pair<'_, Rule>| {
        let kind = match pair.as_rule() {
            Rule::EOI => return None,
            Rule::name => TokenKind::Word,
            Rule::number => TokenKind::Number,
            Rule::date => TokenKind::Date,
            Rule::time => TokenKind::Time,
            Rule::string => TokenKind::String,
            Rule::symbol => TokenKind::Symbol,
            Rule::comment => TokenKind::Comment,
            Rule::line_end => TokenKind::LineEnd,
            other => TokenKind::Foreign(other),
        };
        let span = Span { file, start: pair.as_span().start() as u32, end: pair.as_span().end() as u32 };
        Some(Token { kind, text: pair.as_str().to_owned(), span })
    };
    pairs.filter_map(token).collect()
}

/// The tokens of a mended text, all placed where the faulty text was.
pub(super) fn tokens_at(text: &str, span: Span) -> Vec<Token> {
    tokenize(text, span.file).into_iter().map(|token| Token { span, ..token }).collect()
}
