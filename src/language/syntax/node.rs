//! Runs the grammar over one statement's tokens.

use pest::{
    Parser,
    error::{ErrorVariant, InputLocation},
    iterators::Pairs,
};

use super::{
    grammar::{Grammar, Rule},
    token::Token,
};
use crate::diagnostic::Span;

/// What a rule matched.
#[derive(Debug)]
pub(super) struct Node {
    pub(super) rule: Rule,
    pub(super) span: Span,
    /// Of a node without children.
    pub(super) text: String,
    pub(super) children: Vec<Node>,
}

impl Node {
    pub(super) fn all(&self, rule: Rule) -> impl Iterator<Item = &Node> {
        self.children.iter().filter(move |child| child.rule == rule)
    }

    pub(super) fn find(&self, rule: Rule) -> Option<&Node> {
        self.all(rule).next()
    }

    pub(super) fn has(&self, rule: Rule) -> bool {
        self.find(rule).is_some()
    }

    /// The value that goes with the first of these rules that is among the children.
    pub(super) fn choice<T: Copy>(&self, choices: &[(Rule, T)]) -> Option<T> {
        choices.iter().find(|(rule, _)| self.has(*rule)).map(|(_, value)| *value)
    }
}

/// Where a statement stops making sense.
pub(super) struct Stop {
    /// The index of the token, or the count of tokens if the statement ends too soon.
    pub(super) at: usize,
    pub(super) expected: Vec<Rule>,
}

/// The statement that these tokens make. They are set out on one line, so the grammar meets no comment or line end.
pub(super) fn parse_tokens(rule: Rule, tokens: &[Token]) -> Result<Node, Stop> {
    let (mut line, mut starts) = (String::new(), Vec::with_capacity(tokens.len()));
    for token in tokens {
        starts.push(line.len());
        line.push_str(&token.text);
        line.push(' ');
    }
    match Grammar::parse(rule, &line) {
        Ok(pairs) => nodes(pairs, tokens, &starts).into_iter().next().ok_or(Stop { at: 0, expected: Vec::new() }),
        Err(error) => {
            let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
            let expected = match error.variant {
                ErrorVariant::ParsingError { positives, .. } => positives,
                ErrorVariant::CustomError { .. } => Vec::new(),
            };
            Err(Stop { at: starts.partition_point(|start| *start < offset), expected })
        }
    }
}

fn nodes(pairs: Pairs<'_, Rule>, tokens: &[Token], starts: &[usize]) -> Vec<Node> {
    let index = |offset: usize| starts.partition_point(|start| *start < offset);
    let node = |pair: pest::iterators::Pair<'_, Rule>| {
        let covered = tokens.get(index(pair.as_span().start())..index(pair.as_span().end()))?;
        let (rule, span) = (pair.as_rule(), covered.first()?.span.to(covered.last()?.span));
        let children = nodes(pair.into_inner(), tokens, starts);
        let text = if children.is_empty() { covered.first()?.text.clone() } else { String::new() };
        Some(Node { rule, span, text, children })
    };
    pairs.filter_map(node).collect()
}
