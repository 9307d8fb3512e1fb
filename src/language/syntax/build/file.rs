//! A whole file: each statement is parsed, or mended, and put in its place.

use std::sync::Arc;

use super::{
    collateral,
    dates::dates,
    declaration,
    expression::{literal, name, part},
    holding::holding,
    leg, position,
};
use crate::{
    diagnostic::{Code, Source, Span, wording::excerpt},
    language::syntax::{
        forms::Place,
        grammar::Rule,
        habits, limits,
        literal::Literal,
        node::{Node, parse_tokens},
        outline::{Block, Statement, outline, span_of},
        repair::repair,
        report::Report,
        token::{Token, TokenKind, tokenize},
        tree::{Collateral, Contents, Edge, Leg, LegSetting, Name, Period, Position, Setting, Settings, Tree},
    },
};

/// Reads a file, whatever is in it. `file` is its index among the strategy's files.
pub(crate) fn parse(source: Source, file: u32) -> Tree {
    let (start, mut report) = (Span { file, start: 0, end: 0 }, Report::default());
    let shown = refusal(&source, start, &mut report);
    let is_refused = shown.is_some();
    let source = shown.unwrap_or(source);
    let (text, tokens) = (source.text(), tokenize(source.text(), file));
    let mended = habits::mend(&tokens, &mut report);
    let statements = outline(text, &mended, &mut report).filter(|_| !is_refused);

    let mut builder = Builder { text, contents: Contents::default(), report, unread: 0 };
    if let Some(statements) = &statements {
        builder.file(statements);
        // A file of data or of prose is one fault, not one for each line.
        let is_foreign = |statement: &Statement| {
            statement.block.is_none()
                && statement.tokens.first().is_some_and(|first| Place::File.example(first).is_none())
        };
        if statements.len() > 1 && builder.unread >= statements.len() && statements.iter().all(is_foreign) {
            (builder.report, builder.contents) = Default::default();
        }
        builder.require_header(statements.first().map_or(start, Statement::span));
    }
    let Builder { contents, report, .. } = builder;
    Tree { source, tokens, outline: statements.unwrap_or_default(), contents, report }
}

/// Refuses a text that is not fit to read or to show beside a message, and gives as much of it as can be shown.
fn refusal(source: &Source, start: Span, report: &mut Report) -> Option<Source> {
    let (name, text) = (source.name(), source.text());
    if text.len() > limits::FILE_BYTES {
        let message = format!("`{name}` is larger than {} KiB", limits::FILE_BYTES / 1024);
        report.error(Code::TooLarge, start, message).help("check that this is a strategy file: most take under 2 KiB");
    } else if text.contains('\0') {
        let fault = report.error(Code::Encoding, start, format!("`{name}` is not text: it holds zero bytes"));
        fault.help("save the strategy as plain text, in UTF-8");
    } else {
        let lines = || text.split_inclusive('\n');
        let (index, line) =
            lines().enumerate().find(|(_, line)| line.trim_end_matches(['\r', '\n']).len() > limits::LINE_BYTES)?;
        let before: String = lines().take(index).collect();
        let at = Span { start: before.len() as u32, end: before.len() as u32, ..start };
        let message = format!("this line is longer than {} bytes", limits::LINE_BYTES);
        report.error(Code::TooLarge, at, message).help("break it after a comma, an operator or a statement");
        return Some(Source::new(name, before + &excerpt(line)));
    }
    Some(Source::new(name, ""))
}

/// A lone literal, as is given to a parameter. Its faults are placed in the text as file 0.
pub(crate) fn parse_literal(text: &str, report: &mut Report) -> Option<Literal> {
    let mut tokens = habits::mend(&tokenize(text, 0), report);
    tokens.retain(|token| token.kind != TokenKind::LineEnd);
    literal(&parse_tokens(Rule::lone_literal, &tokens).ok()?).filter(|_| !report.has_errors())
}

struct Builder<'a> {
    text: &'a str,
    contents: Contents,
    report: Report,
    /// How many statements could not be read.
    unread: usize,
}

impl Builder<'_> {
    fn require_header(&mut self, first: Span) {
        let may_be_header = |word: &String| ["index", "strategy"].contains(&word.as_str());
        let first_is_faulty =
            self.report.faults.iter().any(|fault| first.range().contains(&(fault.span.start as usize)));
        if self.contents.header.is_none() && !self.contents.unread.iter().any(may_be_header) && !first_is_faulty {
            let fault = self.report.error(Code::MissingHeader, first, "the file does not say what strategy it is");
            fault.help("start it with `strategy my_name \"A title\" { underlying SPX }`");
        }
    }

    /// Each statement that can be read in this place, with the statements of its block.
    fn read<'s>(&mut self, place: Place, statements: &'s [Statement]) -> Vec<(Node, &'s [Statement])> {
        let mut read = Vec::new();
        for statement in statements {
            let mut tokens = &statement.tokens[..];
            let mut parsed = self.parse(place, tokens);
            // A line that ends too soon, as after `=`, has drawn in the statement on the next line.
            if let Some(next) = parsed.is_none().then(|| self.drawn_in(place, tokens)).flatten() {
                read.extend(self.mend(place, &tokens[..next]).map(|node| (node, &[][..])));
                tokens = &tokens[next..];
            }
            parsed = parsed.or_else(|| self.mend(place, tokens));
            let inner = statement.block.as_ref().map_or(&[][..], |block| &block.statements);
            match parsed.filter(|node| self.has_its_block(node, statement.block.as_ref())) {
                Some(node) => read.push((node, inner)),
                None => {
                    self.leave_unread(statement);
                    if let Some(inside) = tokens.first().and_then(|first| place.inside(first)) {
                        self.read(inside, inner);
                    }
                }
            }
        }
        read
    }

    fn parse(&self, place: Place, tokens: &[Token]) -> Option<Node> {
        let readable =
            limits::excess(tokens).is_none() && !tokens.iter().any(|token| matches!(token.kind, TokenKind::Foreign(_)));
        readable.then(|| parse_tokens(place.rule(), tokens).ok())?
    }

    fn drawn_in(&self, place: Place, tokens: &[Token]) -> Option<usize> {
        let starts_line = |index: &usize| {
            let gap = tokens[index - 1].span.end as usize..tokens[*index].span.start as usize;
            self.text.get(gap).is_some_and(|gap| gap.contains(['\n', '\r']))
        };
        let lines = (1..tokens.len().min(limits::STATEMENT_TOKENS)).filter(starts_line);
        lines
            .filter(|index| place.example(&tokens[*index]).is_some())
            .find(|at| self.parse(place, &tokens[*at..]).is_some())
    }

    /// The statement as it was meant, with its faults reported.
    fn mend(&mut self, place: Place, tokens: &[Token]) -> Option<Node> {
        let node = if let Some(message) = limits::excess(tokens) {
            let first = tokens.first().map_or(span_of(tokens), |first| first.span);
            self.report.error(Code::TooLarge, first, message).help("name its parts with `let`");
            None
        } else if tokens.iter().any(|token| matches!(token.kind, TokenKind::Foreign(_))) {
            None
        } else {
            let has_room = self.report.faults.len() <= limits::FAULTS;
            let parsed = parse_tokens(place.rule(), tokens);
            parsed
                .map_or_else(|stop| has_room.then(|| repair(self.text, place, tokens, &stop, &mut self.report))?, Some)
        };
        if node.is_none() {
            self.leave_words_unread(tokens);
        }
        node
    }

    fn leave_words_unread(&mut self, tokens: &[Token]) {
        self.unread += 1;
        let words = tokens.iter().flat_map(|token| token.text.split_whitespace());
        self.contents.unread.extend(words.map(str::to_lowercase));
    }

    fn leave_unread(&mut self, statement: &Statement) {
        self.leave_words_unread(&statement.tokens);
        statement.block.iter().flat_map(|block| &block.statements).for_each(|inner| self.leave_unread(inner));
    }

    /// Whether the statement has a block if it needs one, and none if it takes none.
    fn has_its_block(&mut self, node: &Node, block: Option<&Block>) -> bool {
        let needs_block = match node.rule {
            Rule::header => return true,
            Rule::leg if node.has(Rule::equal) => return true,
            Rule::leg | Rule::every_leg | Rule::position | Rule::collateral | Rule::period | Rule::on_schedule => true,
            Rule::on => node.children.last().is_some_and(|last| last.rule == Rule::trigger),
            _ => false,
        };
        match block {
            None if needs_block => {
                let fault = self.report.error(Code::Syntax, node.span, "this statement needs a block after it");
                fault.help("put what it applies to in braces: `{ ... }`");
            }
            Some(block) if !needs_block => {
                let brace = Span { end: block.span.end.min(block.span.start + 1), ..block.span };
                let fault = self.report.error(Code::Syntax, brace, "this statement takes no block");
                fault.help("remove the braces, and write the whole statement on one line");
            }
            _ => return true,
        }
        false
    }

    fn file(&mut self, statements: &[Statement]) {
        for (node, block) in self.read(Place::File, statements) {
            self.top_level(&node, block);
        }
    }

    fn top_level(&mut self, node: &Node, block: &[Statement]) -> Option<()> {
        match node.rule {
            Rule::header => self.header(node, block)?,
            Rule::holding => self.contents.holdings.push(holding(node, &mut self.contents.date_files)?),
            Rule::solve => self.contents.solves.push(leg::solve(node)?),
            Rule::allow => self.contents.allowed.extend(node.all(Rule::code).map(declaration::code)),
            Rule::leg => self.leg(node, block, None)?,
            Rule::every_leg => {
                let settings = self.leg_settings(block);
                self.contents.every_leg.extend(settings);
            }
            Rule::position => self.position(node, block)?,
            Rule::collateral => self.collateral(node, block),
            Rule::period => {
                let period = period(node);
                for (inner, _) in self.read(Place::DatedFile, block) {
                    self.contents.conventions.extend(setting(&inner, declaration::convention, Some(&period)));
                }
            }
            Rule::trade
            | Rule::settle
            | Rule::mark
            | Rule::commission
            | Rule::slippage
            | Rule::fee
            | Rule::delivered
            | Rule::no_assignment
            | Rule::exit_at_expiry => {
                self.contents.conventions.extend(setting(node, declaration::convention, None));
            }
            _ => {
                let dates = dates(node, &mut self.contents.date_files).map(|dates| dates.value);
                self.contents.declarations.push(declaration::declaration(node, dates)?);
            }
        }
        Some(())
    }

    fn header(&mut self, node: &Node, block: &[Statement]) -> Option<()> {
        if let Some(first) = &self.contents.header {
            let fault = self.report.error(Code::Duplicate, node.span, "the file has a second header");
            fault.label(first.span, "the first").help("a file holds one strategy: move the other to a file of its own");
            return None;
        }
        self.contents.header = declaration::header(node);
        for (inner, _) in self.read(Place::Header, block) {
            self.contents.header_settings.extend(setting(&inner, declaration::header_setting, None));
        }
        Some(())
    }

    fn position(&mut self, node: &Node, block: &[Statement]) -> Option<()> {
        let (openings, open_when, close_when, every_leg) = Default::default();
        let (name, span, unread) = (name(node)?, node.span, self.unread);
        let mut position = Position { name, openings, open_when, close_when, every_leg, damaged: false, span };
        for (node, inner) in self.read(Place::Position, block) {
            match node.rule {
                Rule::opening => {
                    let dates = dates(&node, &mut self.contents.date_files);
                    position.openings.extend(dates.map(|dates| position::opening(&node, dates)));
                }
                Rule::open_when => position.open_when.extend(part(&node, Rule::expression)),
                Rule::closing => position.close_when.push(position::closing(&node)),
                Rule::every_leg => position.every_leg.extend(self.leg_settings(inner)),
                Rule::leg => _ = self.leg(&node, inner, Some(position.name.clone())),
                _ => _ = self.top_level(&node, inner),
            }
        }
        self.contents.positions.push(Position { damaged: self.unread > unread, ..position });
        Some(())
    }

    fn leg(&mut self, node: &Node, block: &[Statement], position: Option<Name>) -> Option<()> {
        let (name, settings) = (name(node)?, self.leg_settings(block));
        self.contents.legs.push(Leg { name, kind: leg::kind(node), position, settings, span: node.span });
        Some(())
    }

    fn leg_settings(&mut self, block: &[Statement]) -> Settings {
        let unread = self.unread;
        let list = self.settings_in(Place::Leg, block, None);
        Settings { list, damaged: self.unread > unread }
    }

    fn settings_in(
        &mut self,
        place: Place,
        block: &[Statement],
        dated: Option<&Arc<Period>>,
    ) -> Vec<Setting<LegSetting>> {
        let mut list = Vec::new();
        for (node, inner) in self.read(place, block) {
            match node.rule {
                Rule::period => list.extend(self.settings_in(Place::DatedLeg, inner, Some(&period(&node)))),
                Rule::on_schedule => {
                    let settings = self.settings_in(Place::ScheduledLeg, inner, dated).into_iter();
                    list.extend(settings.map(|setting| Setting { on: name(&node), ..setting }));
                }
                _ => list.extend(setting(&node, leg::setting, dated)),
            }
        }
        list
    }

    fn collateral(&mut self, node: &Node, block: &[Statement]) {
        let (mut collateral, unread) = (Collateral { span: node.span, ..Collateral::default() }, self.unread);
        for (node, inner) in self.read(Place::Collateral, block) {
            let actions: Vec<Node> = self.read(Place::Actions, inner).into_iter().map(|(action, _)| action).collect();
            collateral::add(&mut collateral, &node, &actions);
        }
        collateral.damaged = self.unread > unread;
        self.contents.collateral.push(collateral);
    }
}

fn setting<T>(node: &Node, read: fn(&Node) -> Option<T>, period: Option<&Arc<Period>>) -> Option<Setting<T>> {
    Some(Setting { value: read(node)?, period: period.cloned(), on: None, span: node.span })
}

fn period(node: &Node) -> Arc<Period> {
    let edge = |rule| {
        let edge = node.find(rule)?;
        Some(Edge { date: part(edge, Rule::day)?, included: edge.has(Rule::k_from) || edge.has(Rule::k_through) })
    };
    Arc::new(Period { start: edge(Rule::period_start), end: edge(Rule::period_end), span: node.span })
}
