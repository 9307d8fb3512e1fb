//! `hold`

use super::{
    dates::dates,
    declaration::unquoted,
    expression::{name, part},
    position::times,
};
use crate::language::syntax::{
    grammar::Rule,
    node::Node,
    tree::{Holding, Parent, Part, Rebalance},
};

/// A file of dates that it names is added to `files`.
pub(super) fn holding(node: &Node, files: &mut Vec<Parent>) -> Option<Holding> {
    let rebalance = |node: &Node| Rebalance {
        dates: dates(node, files),
        times: times(node),
        when: part(node, Rule::expression),
        span: node.span,
    };
    let held = node.find(Rule::name).or(node.find(Rule::string)).map(|written| Part {
        written: Parent { text: unquoted(written), is_path: written.rule == Rule::string, span: written.span },
        name: name(node),
        arguments: node.all(Rule::argument).filter_map(|it| name(it).zip(part(it, Rule::moment))).collect(),
    });
    Some(Holding {
        amount: part(node, Rule::sum)?,
        is_share: node.has(Rule::k_in),
        part: held,
        dividends: node.choice(&[(Rule::k_with, true), (Rule::k_without, false)]),
        priced_with: node.find(Rule::priced).and_then(name),
        rebalances: node.all(Rule::rebalance).map(rebalance).collect(),
        span: node.span,
    })
}
