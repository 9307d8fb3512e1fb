//! The statement and the block that an offset is in.

use std::ops::Range;

use crate::language::strategy::{Parameter, Strategy};
use crate::language::syntax::{Statement, Token, TokenKind};

/// A token of a statement.
pub(super) struct Cursor<'a> {
    /// The kind of block, as the glossary names it.
    pub(super) block: &'static str,
    /// The statement or, in `on monthly reset ...`, the part of it that the token is in.
    pub(super) tokens: &'a [Token],
    pub(super) index: usize,
}

impl<'a> Cursor<'a> {
    /// The token that an offset is in, or else the word that it is just after.
    pub(super) fn at(outline: &'a [Statement], offset: usize) -> Option<Cursor<'a>> {
        let word = |token: &Token| token.kind == TokenKind::Word && token.span.end as usize == offset;
        let inside = Cursor::find(outline, "file", &|token| token.span.range().contains(&offset));
        match inside {
            Some(cursor) if cursor.token().kind != TokenKind::Symbol => Some(cursor),
            _ => Cursor::find(outline, "file", &word).or(inside),
        }
    }

    fn find(statements: &'a [Statement], block: &'static str, test: &dyn Fn(&Token) -> bool) -> Option<Cursor<'a>> {
        statements.iter().find_map(|statement| {
            let tokens = &statement.tokens[..];
            let Some(index) = tokens.iter().position(test) else {
                return Cursor::find(&statement.block.as_ref()?.statements, inside(block, tokens.first()?), test);
            };
            // An action follows a whole trigger, which is a word after `on` or `or`.
            let is_action = |at: &usize| tokens[*at].is_any(&["reset", "move", "premium"]) && !tokens[at - 1].is("or");
            Some(match (2..=index).find(is_action).filter(|_| tokens[0].is("on") && !block.ends_with("leg")) {
                Some(start) => Cursor { block: "actions", tokens: &tokens[start..], index: index - start },
                None => Cursor { block, tokens, index },
            })
        })
    }

    /// Where a parameter of a shipped strategy that is held is named: each of them, with its docs.
    pub(super) fn parameters_of_part(&self) -> Vec<(String, String)> {
        let before = self.before();
        let names_one = before.last().is_some_and(|last| last.is_any(&["(", ","]));
        let opening = before.iter().rposition(|token| token.is_any(&["(", ")"])).filter(|at| before[*at].is("("));
        let part = match opening.filter(|_| names_one).map(|at| &before[..at]) {
            Some([first, .., word, name]) if first.is("hold") && word.is("in") => Strategy::shipped(&name.text).ok(),
            _ => None,
        };
        let describe = |part: &Strategy, it: &Parameter| {
            (it.name().to_owned(), format!("A parameter of `{}`. It is `{}` if unstated.", part.name(), it.value()))
        };
        part.iter().flat_map(|part| part.parameters().iter().map(|it| describe(part, it))).collect()
    }

    pub(super) fn token(&self) -> &'a Token {
        &self.tokens[self.index]
    }

    pub(super) fn before(&self) -> &'a [Token] {
        &self.tokens[..self.index]
    }

    /// In `allow`, the whole code that the token is a part of.
    pub(super) fn code(&self) -> Option<Range<usize>> {
        if self.index == 0 || !self.tokens[0].is("allow") || self.token().is(",") {
            return None;
        }
        let start = self.before().iter().rposition(|token| token.is(",")).map_or(1, |comma| comma + 1);
        let last = self.tokens[self.index..].iter().take_while(|token| !token.is(",")).last()?;
        Some(self.tokens[start].span.to(last.span).range())
    }
}

/// The kind of block that a statement with this first word opens.
fn inside(block: &str, first: &Token) -> &'static str {
    let is_dated = first.is_any(&["before", "through", "from", "after"]);
    match block {
        "file" if first.is_any(&["index", "strategy"]) => "header",
        "file" | "position" if first.is_any(&["leg", "every"]) => "leg",
        "file" if first.is("position") => "position",
        "leg" | "dated_leg" if first.is("on") => "scheduled_leg",
        "file" if first.is("collateral") => "collateral",
        "file" if is_dated => "dated_file",
        "leg" if is_dated => "dated_leg",
        "collateral" if first.is("on") => "actions",
        _ => "unknown",
    }
}
