//! When a position opens, and when it or a leg closes.

use super::expression::{expression, part, part_after};
use crate::{
    language::syntax::{
        grammar::Rule,
        node::Node,
        tree::{Closing, Dates, Opening, Times},
    },
    rules::Stated,
};

pub(super) fn opening(node: &Node, dates: Stated<Dates>) -> Opening {
    let words = node.find(Rule::k_at).zip(node.children.last()).map(|(first, last)| first.span.to(last.span));
    let most = part(node, Rule::count).zip(words).map(|(value, span)| Stated { value, span });
    Opening { dates, times: times(node), when: part(node, Rule::expression), most, span: node.span }
}

pub(super) fn closing(node: &Node) -> Closing {
    Closing { when: part(node, Rule::expression), times: times(node), span: node.span }
}

pub(super) fn times(statement: &Node) -> Option<Stated<Times>> {
    let node = statement.find(Rule::moments)?;
    let value = match node.has(Rule::k_every) {
        true => Times::Every {
            minutes: part(node, Rule::count),
            from: part_after(node, Rule::k_from),
            to: part_after(node, Rule::k_to),
        },
        false => Times::At(node.all(Rule::moment).filter_map(expression).collect()),
    };
    Some(Stated { value, span: node.span })
}
