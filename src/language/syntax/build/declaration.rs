//! The header, and the statements outside legs and collateral.

use super::expression::{literal, name, names, part};
use crate::{
    instrument::Settlement,
    language::syntax::{
        grammar::Rule,
        node::Node,
        tree::{Convention, Dates, Declaration, Declared, Header, HeaderSetting, Name, Parent, Root},
    },
    market::series::{SeriesTiming, SeriesUnit},
    rules::Stated,
};

pub(super) fn unquoted(node: &Node) -> String {
    node.text.trim_matches('"').to_owned()
}

pub(super) fn header(node: &Node) -> Option<Header> {
    let parent = node.find(Rule::extends).and_then(|extends| extends.children.last());
    let extends = parent.map(|it| Parent { text: unquoted(it), is_path: it.rule == Rule::string, span: it.span });
    Some(Header { name: name(node)?, title: node.find(Rule::string).map(unquoted), extends, span: node.span })
}

pub(super) fn header_setting(node: &Node) -> Option<HeaderSetting> {
    Some(match node.rule {
        Rule::underlying | Rule::stock => HeaderSetting::Underlying(name(node)?, node.rule == Rule::stock),
        Rule::root => HeaderSetting::Root(roots(node)?),
        Rule::base => HeaderSetting::Base(part(node, Rule::constant)?, part(node, Rule::day)),
        Rule::multiplier => HeaderSetting::Multiplier(part(node, Rule::constant)?),
        _ => HeaderSetting::CheckedAgainst(unquoted(node.find(Rule::string)?)),
    })
}

pub(super) fn roots(node: &Node) -> Option<Vec<Root>> {
    node.all(Rule::one_root).map(root).collect()
}

fn root(node: &Node) -> Option<Root> {
    let span = node.children.last()?.span;
    let settlement = node.choice(&[(Rule::k_am, Settlement::Am), (Rule::k_pm, Settlement::Pm)]);
    Some(Root { name: name(node)?, settlement: settlement.map(|value| Stated { value, span }) })
}

/// A warning's code, such as `unused-parameter`.
pub(super) fn code(node: &Node) -> Name {
    let text = names(node).map(|word| word.text).collect::<Vec<_>>().join("-");
    Name { key: text.to_lowercase().into(), text: text.into(), span: node.span }
}

pub(super) fn convention(node: &Node) -> Option<Convention> {
    Some(match node.rule {
        Rule::trade => Convention::TradeAtClose,
        Rule::settle => Convention::SettleAtClose,
        Rule::mark => Convention::MarkSettlement(part(node, Rule::moment)?),
        Rule::delivered => Convention::SellDeliveries,
        Rule::exit_at_expiry => Convention::ExitAtExpiry,
        Rule::no_assignment => Convention::NoEarlyAssignment,
        Rule::fee if node.has(Rule::k_borrow) => Convention::BorrowFee(part(node, Rule::constant)?),
        Rule::fee => Convention::Fee(part(node, Rule::constant)?),
        Rule::commission if node.has(Rule::k_share) => Convention::ShareCommission(part(node, Rule::constant)?),
        Rule::slippage if node.has(Rule::k_share) => Convention::ShareSlippage(part(node, Rule::constant)?),
        Rule::commission => Convention::Commission(part(node, Rule::constant)?),
        _ => Convention::Slippage(part(node, Rule::constant)?),
    })
}

/// `dates` are those of a schedule.
pub(super) fn declaration(node: &Node, dates: Option<Dates>) -> Option<Declaration> {
    let last = node.children.last()?;
    let value = match node.rule {
        Rule::parameter => Declared::Parameter(Stated { value: literal(last)?, span: last.span }),
        Rule::definition => Declared::Let(part(node, Rule::expression)?),
        Rule::group => Declared::Group(names(node).skip(1).collect()),
        Rule::schedule => Declared::Schedule(dates?),
        _ => {
            let unit = node.choice(&[(Rule::k_points, SeriesUnit::Points), (Rule::k_percent, SeriesUnit::Percent)]);
            let timing = node.choice(&[(Rule::k_open, SeriesTiming::FromOpen), (Rule::k_carried, SeriesTiming::Rate)]);
            Declared::Series(unit.unwrap_or(SeriesUnit::Number), timing.unwrap_or(SeriesTiming::FromClose))
        }
    };
    Some(Declaration { name: name(node)?, value, span: node.span })
}
