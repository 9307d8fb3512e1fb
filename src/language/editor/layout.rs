//! The standard layout of a file that has no syntax error.
//!
//! The author decides where a statement breaks, which blocks take one line and where the blank lines are. Indentation,
//! spaces and the letter case of keywords are decided here.

use std::borrow::Cow;

use super::{
    glossary,
    words::{defined_names, ends_value, is_name},
};
use crate::language::syntax::{Statement, Token, TokenKind, tree::Tree};

const INDENT: &str = "  ";
/// As the name that ends a statement, one of these would draw in the next line.
const RUNS_ON: &[&str] = &["and", "or", "not", "if", "then", "else"];

pub(super) fn lay_out(tree: &Tree, line_end: &str) -> String {
    let mut page = Page { rest: &tree.tokens, names: defined_names(&tree.outline), lines: Vec::new() };
    page.statements(&tree.outline, 0);
    page.pass_to(u32::MAX, 0, true);
    let mut text = String::new();
    for run in page.lines.chunk_by(|one, next| one.has_remark() && next.has_remark()) {
        let width = run.iter().map(|line| line.depth * INDENT.len() + line.code.chars().count()).max().unwrap_or(0);
        for line in run {
            let code = INDENT.repeat(line.depth) + &line.code;
            text += &code;
            if line.has_remark() {
                text += &" ".repeat(width + 1 - code.chars().count());
            }
            text += line.comment;
            text += line_end;
        }
    }
    text
}

/// Only plain spaces are dropped: in a file of mixed encodings, a no-break space may be half of a letter.
pub(super) fn comment_text(comment: &Token) -> &str {
    comment.text.trim_end_matches([' ', '\t'])
}

#[derive(Default)]
struct Line<'a> {
    depth: usize,
    code: String,
    comment: &'a str,
}

impl Line<'_> {
    /// Whether a comment follows code. Those of neighbouring lines are aligned.
    fn has_remark(&self) -> bool {
        !self.code.is_empty() && !self.comment.is_empty()
    }
}

struct Page<'a> {
    /// The file's tokens that have not been passed yet.
    rest: &'a [Token],
    names: Vec<&'a Token>,
    lines: Vec<Line<'a>>,
}

impl<'a> Page<'a> {
    fn write(&mut self, text: &str) {
        if let Some(line) = self.lines.last_mut() {
            line.code += text;
        }
    }

    fn start_line(&mut self, depth: usize) {
        self.lines.push(Line { depth, ..Line::default() });
    }

    /// One blank line, unless a file or a block starts here.
    fn skip_line(&mut self) {
        if self.lines.last().is_some_and(|last| !last.code.ends_with('{')) {
            self.start_line(0);
        }
    }

    fn take_before(&mut self, offset: u32) -> &'a [Token] {
        let (taken, rest) = self.rest.split_at(self.rest.partition_point(|token| token.span.start < offset));
        self.rest = rest;
        taken
    }

    /// Writes the comments before an offset, and gives the count of line ends after the last of them.
    fn pass_to(&mut self, offset: u32, depth: usize, keeps_blank_lines: bool) -> usize {
        let mut line_ends = 0;
        for token in self.take_before(offset) {
            match (token.kind, self.lines.last_mut()) {
                (TokenKind::LineEnd, _) => {
                    line_ends += 1;
                    continue;
                }
                (TokenKind::Comment, Some(last)) if line_ends == 0 && last.comment.is_empty() => {
                    last.comment = comment_text(token);
                }
                (TokenKind::Comment, _) => {
                    if line_ends > 1 && keeps_blank_lines {
                        self.skip_line();
                    }
                    self.lines.push(Line { depth, code: String::new(), comment: comment_text(token) });
                }
                // A line that holds only a `;` is as good as blank.
                _ => continue,
            }
            line_ends = 0;
        }
        line_ends
    }

    fn statements(&mut self, statements: &[Statement], depth: usize) {
        for (index, statement) in statements.iter().enumerate() {
            if self.pass_to(statement.span().start, depth, true) > 1 {
                self.skip_line();
            }
            self.start_line(depth);
            self.statement(statement, depth);
            let runs_on = statement.block.is_none() && statement.tokens.last().is_some_and(|it| it.is_any(RUNS_ON));
            if runs_on && index + 1 < statements.len() {
                self.write(";");
            }
        }
    }

    fn statement(&mut self, Statement { tokens, block }: &Statement, depth: usize) {
        let mut parentheses = 0_usize;
        for (index, token) in tokens.iter().enumerate() {
            let inner = depth + parentheses.max(1);
            parentheses = parentheses.saturating_sub(usize::from(token.is(")")));
            if self.pass_to(token.span.start, inner, false) > 0 {
                self.start_line(if token.is(")") { depth + parentheses } else { inner });
            } else if index > 0 && self.is_spaced(&tokens[..index], token) {
                self.write(" ");
            }
            parentheses += usize::from(token.is("("));
            self.write(&self.spelling(tokens, index));
        }
        let Some(block) = block else { return };
        // The brace joins its statement's line, so a comment before it now follows it.
        self.write(" {");
        let mut between = self.rest.iter().take_while(|token| token.span.start < block.span.start);
        let has_comment = between.any(|token| token.kind == TokenKind::Comment);
        self.pass_to(block.span.start, depth + 1, false);
        let mut inside = self.rest.iter().take_while(|token| token.span.start < block.span.end);
        if has_comment || inside.any(|token| token.kind == TokenKind::LineEnd) {
            self.statements(&block.statements, depth + 1);
            self.pass_to(block.span.end, depth + 1, true);
            self.start_line(depth);
        } else {
            for (index, statement) in block.statements.iter().enumerate() {
                self.write(if index == 0 { " " } else { "; " });
                self.statement(statement, depth);
            }
            self.write(if block.statements.is_empty() { "" } else { " " });
        }
        self.write("}");
    }

    /// Whether a space goes between the start of a statement and its next token.
    fn is_spaced(&self, before: &[Token], next: &Token) -> bool {
        let [earlier @ .., last] = before else { return false };
        let is_code = before[0].is("allow") && (last.is("-") || next.is("-"));
        let is_sign = last.is("-") && !ends_value(earlier, &self.names);
        let is_call = next.is("(") && last.kind == TokenKind::Word && ends_value(before, &self.names);
        !(is_code || is_sign || is_call || last.is_any(&["(", "."]) || next.is_any(&[")", ",", ".", "%"]))
    }

    /// A keyword in lower case, and anything else as written.
    fn spelling<'t>(&self, tokens: &'t [Token], index: usize) -> Cow<'t, str> {
        let token = &tokens[index];
        let is_keyword = token.kind == TokenKind::Word
            && glossary::is_keyword(&token.text)
            && !is_name(&tokens[..=index])
            && (index == 0 || !self.names.iter().any(|name| name.text == token.text));
        if is_keyword { token.text.to_ascii_lowercase().into() } else { token.text.as_str().into() }
    }
}
