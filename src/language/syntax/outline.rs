//! Groups tokens into statements and blocks, and finds where a missing brace belongs.

use super::{
    forms::{Place, starts_declaration},
    limits,
    node::parse_tokens,
    report::Report,
    token::{Token, TokenKind},
};
use crate::diagnostic::{Code, Span, wording::excerpt};

/// A statement's tokens, without comments or line ends, and the block that follows them.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    /// Never empty.
    pub(crate) tokens: Vec<Token>,
    pub(crate) block: Option<Block>,
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub(crate) statements: Vec<Statement>,
    /// From brace to brace.
    pub(crate) span: Span,
}

impl Statement {
    /// Up to the block.
    pub(crate) fn span(&self) -> Span {
        span_of(&self.tokens)
    }
}

pub(super) fn span_of(tokens: &[Token]) -> Span {
    tokens.first().zip(tokens.last()).map(|(first, last)| first.span.to(last.span)).unwrap_or_default()
}

/// More tokens than come before any block's `{`.
const LONGEST_HEAD: usize = 12;
/// A line that ends with one of these runs on.
const LEADS_ON: &[&str] =
    &[",", "+", "-", "*", "/", "<", "<=", ">", ">=", "=", "!=", "and", "or", "not", "if", "then", "else"];
/// No statement starts with one of these, so a line that does carries on from the one before.
const CARRIES_ON: &[&str] = &[",", "+", "-", "*", "/", "and", "or", "then", "else", "when", "extends", "{"];

/// The statements of a file, or none if it is past a limit.
pub(super) fn outline(text: &str, tokens: &[Token], report: &mut Report) -> Option<Vec<Statement>> {
    let tokens = join_lines(tokens);
    let count = |brace: &str| tokens.iter().filter(|token| token.is(brace)).count();
    let (opened, closed) = (count("{"), count("}"));
    let (unclosed, unopened) = (opened.saturating_sub(closed), closed.saturating_sub(opened));
    Outliner { text, tokens: &tokens, next: 0, unclosed, unopened, statements: 0, report }.statements(None, 0)
}

/// The tokens without comments, and with only those line ends that end a statement.
fn join_lines(tokens: &[Token]) -> Vec<&Token> {
    let mut kept: Vec<&Token> = Vec::with_capacity(tokens.len());
    // The line ends that count, each with the number of tokens before it.
    let mut line_ends: Vec<(usize, &Token)> = Vec::new();
    // Only a parenthesis that is closed holds lines together, so that an unclosed one does not swallow the file.
    let mut parentheses: Vec<usize> = Vec::new();
    for token in tokens.iter().filter(|token| token.kind != TokenKind::Comment) {
        let starts_line = line_ends.last().is_some_and(|(before, _)| *before == kept.len());
        if token.kind == TokenKind::LineEnd {
            if !starts_line && kept.last().is_some_and(|last| !last.is_any(LEADS_ON)) {
                line_ends.push((kept.len(), token));
            }
            continue;
        }
        if starts_line && token.is_any(CARRIES_ON) {
            line_ends.pop();
        }
        if token.is("(") {
            parentheses.push(kept.len());
        } else if token.is_any(&["{", "}", ";"]) {
            parentheses.clear();
        } else if let Some(open) = token.is(")").then(|| parentheses.pop()).flatten() {
            line_ends.truncate(line_ends.partition_point(|(before, _)| *before <= open));
        }
        kept.push(token);
    }
    kept.extend(line_ends.into_iter().map(|(_, token)| token));
    // A stable sort, since the tokens of one mended text share a span.
    kept.sort_by_key(|token| token.span.start);
    kept
}

struct Outliner<'a> {
    text: &'a str,
    tokens: &'a [&'a Token],
    next: usize,
    /// How many `}` the file lacks, and how many `{`. Indentation counts only while one of these is above zero.
    unclosed: usize,
    unopened: usize,
    statements: usize,
    report: &'a mut Report,
}

/// The block being read.
#[derive(Clone, Copy)]
struct Opening {
    head: Span,
    brace: Span,
}

impl<'a> Outliner<'a> {
    fn peek(&self) -> Option<&'a Token> {
        self.tokens.get(self.next).copied()
    }

    fn skip_separators(&mut self) {
        while self.peek().is_some_and(|token| token.kind == TokenKind::LineEnd || token.is(";")) {
            self.next += 1;
        }
    }

    /// The spaces that start the line on which a span starts, and whether the span is the first thing there.
    fn indentation(&self, span: Span) -> (&'a str, bool) {
        let before = &self.text[..span.start as usize];
        let line = &before[before.rfind(['\n', '\r']).map_or(0, |end| end + 1)..];
        let rest = line.trim_start();
        (&line[..line.len() - rest.len()], rest.is_empty())
    }

    /// Whether the layout shows that the block ended before this token.
    fn is_outside(&self, opening: Opening, first_inside: Option<Span>, token: &Token) -> bool {
        let (outer, (own, starts_line)) = (self.indentation(opening.head).0.len(), self.indentation(token.span));
        let indented =
            first_inside.map(|span| self.indentation(span)).is_some_and(|(at, own)| !own || at.len() > outer);
        let head = self.tokens.get(self.tokens.partition_point(|token| token.span.start < opening.head.start));
        head.is_some_and(|head| starts_declaration(token, head))
            || (starts_line && if token.is("}") { own.len() < outer } else { indented && own.len() <= outer })
    }

    fn statements(&mut self, opening: Option<Opening>, depth: usize) -> Option<Vec<Statement>> {
        let mut statements: Vec<Statement> = Vec::new();
        loop {
            self.skip_separators();
            let first_inside = statements.first().map(Statement::span);
            match (self.peek(), opening) {
                (None, None) => return Some(statements),
                (Some(token), Some(opening))
                    if self.unclosed == 0 || !self.is_outside(opening, first_inside, token) =>
                {
                    if token.is("}") {
                        self.next += 1;
                        return Some(statements);
                    }
                }
                (_, Some(opening)) => {
                    self.report_unclosed(opening, statements.last());
                    return Some(statements);
                }
                (Some(token), None) if token.is("}") => {
                    self.count(token.span, depth)?;
                    self.report
                        .error(Code::UnmatchedBrace, token.span, "this `}` closes nothing")
                        .help("remove it")
                        .fix(token.span, "");
                    self.unopened = self.unopened.saturating_sub(1);
                    self.next += 1;
                    continue;
                }
                (Some(_), None) => {}
            }
            let statement = self.statement(depth)?;
            statements.extend((!statement.tokens.is_empty()).then_some(statement));
        }
    }

    fn count(&mut self, span: Span, depth: usize) -> Option<()> {
        self.statements += 1;
        let message = if depth > limits::NESTING {
            format!("blocks are nested more than {} deep", limits::NESTING)
        } else if self.statements > limits::STATEMENTS {
            format!("the file has more than {} statements", limits::STATEMENTS)
        } else {
            return Some(());
        };
        self.report
            .error(Code::TooLarge, span, message)
            .help("check that this is a strategy file: most take under 50 lines");
        None
    }

    fn statement(&mut self, depth: usize) -> Option<Statement> {
        self.count(self.peek()?.span, depth)?;
        let mut tokens = Vec::new();
        while let Some(token) = self.peek().filter(|t| t.kind != TokenKind::LineEnd && !t.is_any(&[";", "{", "}"])) {
            tokens.push(token.clone());
            self.next += 1;
        }
        let block_start = self.unopened_block(&tokens);
        if let Some(start) = block_start {
            self.next -= tokens.drain(start..).count();
        }
        let mut head = span_of(&tokens);
        let brace = match self.peek() {
            Some(brace) if brace.is("{") => {
                self.next += 1;
                if tokens.is_empty() {
                    head = brace.span;
                    let fault = self.report.error(Code::UnmatchedBrace, brace.span, "this `{` follows no statement");
                    fault.help("a block belongs to a statement, as in `leg puts = sell put { ... }`");
                }
                brace.span
            }
            _ if block_start.is_some() || self.lacks_opening_brace(&tokens) => {
                let fault = self.report.error(Code::UnmatchedBrace, head, "a `{` is missing after this");
                fault.help("add `{` to open the block that follows").fix(head.after(), " {");
                self.unopened -= 1;
                head.after()
            }
            _ => return Some(Statement { tokens, block: None }),
        };
        let statements = self.statements(Some(Opening { head, brace }), depth + 1)?;
        let span = brace.to(self.tokens.get(self.next.saturating_sub(1)).map_or(brace, |last| last.span));
        Some(Statement { tokens, block: Some(Block { statements, span }) })
    }

    /// Where the block starts in a line that lacks its `{`, such as `before 2006-03-17 fill bid at 11:00 }`.
    fn unopened_block(&self, tokens: &[Token]) -> Option<usize> {
        let first = tokens.first().filter(|_| self.unopened > 0)?;
        let parses = |place: Place, tokens: &[Token]| {
            limits::excess(tokens).is_none() && parse_tokens(place.rule(), tokens).is_ok()
        };
        Place::HOMES.into_iter().filter(|place| !parses(*place, tokens)).find_map(|place| {
            let inside = place.inside(first)?;
            let mut starts =
                (1..tokens.len().min(LONGEST_HEAD)).filter(|start| inside.example(&tokens[*start]).is_some());
            starts.find(|start| parses(place, &tokens[..*start]) && parses(inside, &tokens[*start..]))
        })
    }

    /// Whether a statement that takes a block is followed by what would be in it.
    fn lacks_opening_brace(&self, tokens: &[Token]) -> bool {
        let inside = |first| Place::HOMES.iter().find_map(|place| place.inside(first));
        let inside = tokens.first().filter(|_| self.unopened > 0).and_then(inside);
        let following = self.tokens.get(self.next + 1);
        inside.zip(following).is_some_and(|(inside, following)| {
            let indented = self.indentation(following.span).0.len() > self.indentation(span_of(tokens)).0.len();
            indented
                || (![Place::Actions, Place::ScheduledLeg].contains(&inside) && inside.example(following).is_some())
        })
    }

    fn report_unclosed(&mut self, opening: Opening, last: Option<&Statement>) {
        self.unclosed = self.unclosed.saturating_sub(1);
        let end = last.map_or(opening.brace, |last| last.block.as_ref().map_or(last.span(), |block| block.span));
        let end =
            self.tokens[..self.next].iter().rfind(|token| token.kind != TokenKind::LineEnd).map_or(end, |t| t.span);
        let between = self.text.get(opening.brace.end as usize..end.end as usize).unwrap_or_default();
        let closing = if between.contains(['\n', '\r']) {
            format!("\n{}}}", self.indentation(opening.head).0)
        } else {
            " }".to_owned()
        };
        let message = format!("the block of `{}` is never closed", excerpt(&self.text[opening.head.range()]));
        let fault = self.report.error(Code::UnmatchedBrace, opening.brace, message);
        fault.remark("opened here").label(end, "it seems to end here");
        fault.help("add `}` after the block's last statement").fix(end.after(), closing);
    }
}
