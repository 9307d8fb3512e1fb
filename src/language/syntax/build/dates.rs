//! The dates of a schedule or of an opening.

use super::{
    declaration::unquoted,
    expression::{expression, name, names, part},
};
use crate::{
    calendar::{Adjustment, Ordinal, Weekday},
    language::syntax::{
        grammar::Rule,
        habits::MONTHS,
        node::Node,
        tree::{Dates, Parent},
    },
    rules::Stated,
};

const WEEKDAYS: [(&str, Weekday); 7] = [
    ("monday", Weekday::Monday),
    ("tuesday", Weekday::Tuesday),
    ("wednesday", Weekday::Wednesday),
    ("thursday", Weekday::Thursday),
    ("friday", Weekday::Friday),
    ("saturday", Weekday::Saturday),
    ("sunday", Weekday::Sunday),
];
const ADJUSTMENTS: [(Rule, Adjustment); 3] =
    [(Rule::k_skip, Adjustment::Skip), (Rule::k_after, Adjustment::After), (Rule::k_before, Adjustment::Before)];

/// The dates of a statement that has some. A file that they name is added to `files`.
pub(super) fn dates(statement: &Node, files: &mut Vec<Parent>) -> Option<Stated<Dates>> {
    let node = statement.find(Rule::dates)?;
    let some = some_dates(node.children.first()?, files)?;
    let value = if node.has(Rule::k_except) { Dates::Except(Box::new(some), names(node).collect()) } else { some };
    Some(Stated { value, span: node.span })
}

fn some_dates(node: &Node, files: &mut Vec<Parent>) -> Option<Dates> {
    let nth = node.choice(&[(Rule::k_first, 1), (Rule::k_second, 2), (Rule::k_third, 3), (Rule::k_fourth, 4)]);
    let ordinal = nth.map_or(Ordinal::Last, Ordinal::Nth);
    let stated = node.choice(&ADJUSTMENTS);
    let adjustment = stated.unwrap_or(Adjustment::Before);
    let weekday = || {
        let written = &node.find(Rule::weekday)?.text;
        WEEKDAYS.iter().find(|(name, _)| written.eq_ignore_ascii_case(name)).map(|(_, weekday)| *weekday)
    };
    let month = |month: &Node| (1..).zip(MONTHS).find(|(_, name)| month.text.to_lowercase().starts_with(name));
    Some(match node.rule {
        Rule::weekday_of_month => Dates::WeekdayOfMonth(ordinal, weekday()?, adjustment),
        Rule::trading_day_of_month => Dates::TradingDayOfMonth(ordinal),
        Rule::weekly => Dates::Weekly(weekday()?, adjustment),
        Rule::daily => Dates::Daily,
        Rule::every_nth => {
            Dates::EveryNth { of: name(node)?, n: part(node, Rule::count)?, anchor: part(node, Rule::day)? }
        }
        Rule::shifted => {
            let (of, days, before) =
                (name(node)?, part(node, Rule::count)?, node.find(Rule::direction)?.has(Rule::k_before));
            // The adjustment has the word `trading` too.
            match node.children.get(1)?.rule {
                Rule::k_trading => Dates::Shifted { of, trading_days: days, before },
                _ => Dates::Offset { of, days, before, adjustment },
            }
        }
        Rule::listed => match node.find(Rule::string) {
            Some(path) => {
                let file = Parent { text: unquoted(path), is_path: true, span: path.span };
                files.push(file.clone());
                Dates::File(file, stated)
            }
            None => {
                let date = |date: &Node| Some(Stated { value: date.text.parse().ok()?, span: date.span });
                Dates::Listed(node.all(Rule::date).map(date).collect::<Option<_>>()?, stated)
            }
        },
        Rule::in_months => {
            let named = node.all(Rule::month).filter_map(month).map(|(number, _)| number).collect();
            Dates::InMonths(name(node)?, named, node.all(Rule::count).map(expression).collect::<Option<_>>()?)
        }
        _ => Dates::Union(names(node).collect()),
    })
}
