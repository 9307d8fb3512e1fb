//! What the word under the cursor means.

use std::ops::Range;

use super::{
    cursor::Cursor,
    draft::Draft,
    glossary::{self, Names, PROPERTIES, Phrase},
    words::all_statements,
};
use crate::{
    diagnostic::Span,
    instrument::{Settlement, roots::ROOTS},
    language::{
        check::{self, Symbol, SymbolKind},
        syntax::{Token, TokenKind, tree::Tree},
    },
    rules::Unit,
};

/// The names that need no definition.
const STANDARD: [(&str, &str); 8] = [
    ("daily", "Every trading day."),
    ("soq", "The special opening quotation, which AM-settled options settle against. Known from the open."),
    ("dividends", "The index points that go ex-dividend that day. Known from the open."),
    ("total_return", "The underlying's total-return index. Known from the close."),
    ("tbill_4w", "The discount rate of the 4-week Treasury bill. Known from the open, and carried forward."),
    ("tbill_13w", "The discount rate of the 13-week Treasury bill. Known from the open, and carried forward."),
    ("treasury_1m", "The one-month Treasury yield. Known from the open, and carried forward."),
    ("vix", "The volatility index, as a ratio: compare it with `20%`. A row without a time is known from the close."),
];

impl Draft {
    /// The range of the keyword, name or value at an offset, and its docs and unit in Markdown.
    ///
    /// ```
    /// use rollbook::{Draft, Source};
    /// let text = "strategy mine extends PUT\nleg puts { open when vix > 20% }";
    /// let draft = Draft::new(Source::new("mine.roll", text), |_, _| Ok(None));
    /// let (range, docs) = draft.hover(text.find("vix").unwrap()).unwrap();
    /// assert_eq!(&text[range], "vix");
    /// assert!(docs.contains("Unit: ratio"));
    /// ```
    pub fn hover(&self, offset: usize) -> Option<(Range<usize>, String)> {
        if let Some((range, tree)) = self.parent_at(offset) {
            let span = tree.contents.header.as_ref()?.name.span;
            return Some((range, self.quote(tree, span)?));
        }
        let cursor = self.cursor(offset)?;
        if let Some(range) = cursor.code() {
            let docs = check::explanation(self.own()?.source.text().get(range.clone())?).ok()?;
            return Some((range, docs.to_owned()));
        }
        let token = cursor.token();
        if let Some((_, docs)) = cursor.parameters_of_part().into_iter().find(|(name, _)| token.is(name)) {
            return Some((token.span.range(), docs));
        }
        let docs = match self.symbol(&cursor) {
            Some(symbol) => self.symbol_docs(symbol),
            None => match self.phrase(&cursor) {
                Some(found) => return Some(found),
                None => self.other_docs(&cursor)?,
            },
        };
        Some((token.span.range(), docs))
    }

    /// The longest phrase of the language that the cursor is in.
    fn phrase(&self, cursor: &Cursor<'_>) -> Option<(Range<usize>, String)> {
        let whole = |phrase: Phrase| {
            let written = cursor.tokens.get(cursor.index - phrase.begun..)?.get(..phrase.text.split(' ').count())?;
            let is_word = |(token, word): (&Token, &str)| {
                token.is(word) || (token.is_any(&["day", "days"]) && ["day", "days"].contains(&word))
            };
            written.iter().zip(phrase.text.split(' ')).all(is_word).then_some((written, phrase))
        };
        let phrases = glossary::phrases_at(cursor, &self.symbols).into_iter().filter_map(whole);
        let (written, phrase) = phrases.rev().max_by_key(|(written, _)| written.len())?;
        Some((
            written.first()?.span.to(written.last()?.span).range(),
            format!("**{}**\n\n{}", phrase.text, phrase.docs),
        ))
    }

    /// Of a property, a root or a literal.
    fn other_docs(&self, cursor: &Cursor<'_>) -> Option<String> {
        let (token, names) = (cursor.token(), glossary::names_at(cursor, &self.symbols));
        let next = cursor.tokens.get(cursor.index + 1);
        let unit = match token.kind {
            TokenKind::Word if names.contains(&Names::Root) || names.contains(&Names::Underlying) => {
                return root_docs(&token.text.to_uppercase());
            }
            TokenKind::Word if names.contains(&Names::Property) || names.contains(&Names::Value) => {
                let (name, unit, docs) = PROPERTIES.iter().find(|(name, ..)| token.is(name))?;
                return Some(format!("**{name}**\n\n{docs}\n\n{}", unit_docs(*unit)));
            }
            TokenKind::Time => return Some("A time on the exchange's 24-hour clock.\n\nUnit: time.".to_owned()),
            TokenKind::Date => Unit::Date,
            TokenKind::Symbol if token.is("%") => Unit::Ratio,
            TokenKind::Number => match next {
                Some(next) if next.is("%") => Unit::Ratio,
                Some(next) if next.is_any(&["point", "points"]) => Unit::Points,
                Some(next) if next.is_any(&["day", "days"]) => Unit::Days,
                _ => Unit::Number,
            },
            _ => return None,
        };
        Some(unit_docs(unit))
    }

    pub(super) fn symbol_docs(&self, symbol: &Symbol) -> String {
        let standard = || {
            let docs = STANDARD.iter().find(|(name, _)| **name == *symbol.name).map_or("", |(_, docs)| docs);
            format!("**{}**\n\n{docs}", symbol.name)
        };
        let mut parts =
            vec![symbol.definition.and_then(|name| self.quote(self.tree(name.file)?, name)).unwrap_or_else(standard)];
        parts.extend(symbol.unit.map(unit_docs));
        if matches!(symbol.kind, SymbolKind::Parameter(_)) {
            parts.push(format!("`--set {}=VALUE` changes it for one run.", symbol.name));
        }
        parts.join("\n\n")
    }

    /// The statement that defines a name, with the comments that go with it and, if it is inherited, its file.
    fn quote(&self, tree: &Tree, name: Span) -> Option<String> {
        let statements = all_statements(&tree.outline);
        let span = statements.iter().map(|it| it.span()).find(|it| it.range().contains(&(name.start as usize)))?;
        let mut parts = vec![format!("```roll\n{}\n```", tree.source.text().get(span.range())?)];
        parts.extend(Some(remarks(tree, span).join("\n")).filter(|remarks| !remarks.is_empty()));
        parts.extend(
            self.own().is_none_or(|own| own.source != tree.source).then(|| format!("From `{}`.", tree.source.name())),
        );
        Some(parts.join("\n\n"))
    }
}

/// The comments on the lines just above a statement, and the one after it.
fn remarks(tree: &Tree, statement: Span) -> Vec<&str> {
    let starting_before = |offset: u32| tree.tokens.partition_point(|token| token.span.start < offset);
    let (mut above, mut comments) = (&tree.tokens[..starting_before(statement.start)], Vec::new());
    while let [earlier @ .., comment, _line_end] = above
        && comment.kind == TokenKind::Comment
        && earlier.last().is_none_or(|token| token.kind == TokenKind::LineEnd)
    {
        comments.push(comment);
        above = earlier;
    }
    comments.reverse();
    let next = tree.tokens[starting_before(statement.end)..].iter().find(|token| !token.is("{"));
    comments.extend(next.filter(|token| token.kind == TokenKind::Comment));
    comments.iter().map(|comment| comment.text.trim_start_matches('#').trim()).collect()
}

pub(super) fn unit_docs(unit: Unit) -> String {
    format!("Unit: {unit}, as in `{}`.", unit.example())
}

pub(super) fn root_docs(name: &str) -> Option<String> {
    let root = ROOTS.get(name)?;
    let terms = match root.settlement {
        _ if root.style() != Default::default() => format!("They are {}", root.style().phrase()),
        Settlement::Am => "They settle in cash, against the special opening quotation".to_owned(),
        Settlement::Pm => "They settle in cash, against the close".to_owned(),
    };
    Some(format!("**{name}**\n\nThe root of options on {}. {terms}.", root.underlying))
}
