//! The roll ledger: each position, from its opening trade to its end.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::{
    markup::{counted, escape, note, number, row, table},
    subject::Subject,
};
use crate::{
    analysis::wording::numbered,
    record::{Action, HoldingTrade, Trade},
    valuation::Origin,
};

/// The ledger leaves out the oldest positions beyond this size, which thirty years of four weekly legs just fit.
const MOST_BYTES: usize = 1_000_000;
const MOST_HOLDING_TRADES: usize = 1000;
const HEADER: [&str; 9] = ["Opened", "Leg", "Option", "Quantity", "Fill", "Ended", "How", "Price", "Profit"];

/// A run resumed from a checkpoint can end a position that it did not open.
struct Position<'a> {
    /// The opening trade if there is one, else the ending one.
    first: &'a Trade,
    ending: Option<&'a Trade>,
}

pub(super) fn ledger(subject: &Subject) -> String {
    let mut positions: Vec<Position> = Vec::new();
    let mut open: BTreeMap<(&str, Option<u64>), usize> = BTreeMap::new();
    for trade in subject.history.trades() {
        if trade.action == Action::Open {
            open.insert((&trade.leg, trade.position), positions.len());
            positions.push(Position { first: trade, ending: None });
        } else if let Some(index) = open.remove(&(&*trade.leg, trade.position)) {
            positions[index].ending = Some(trade);
        } else {
            positions.push(Position { first: trade, ending: Some(trade) });
        }
    }
    let mut size = 0;
    let rows: Vec<(i32, String)> =
        (positions.iter().rev().map(|position| (position.first.date.year(), position.row())))
            .take_while(|(_, row)| {
                size += row.len();
                size <= MOST_BYTES
            })
            .collect();
    if rows.is_empty() {
        return holding_trades(subject);
    }
    let year = |(index, rows): (usize, &[(i32, String)])| {
        let (open, count) = (if index == 0 { " open" } else { "" }, counted(rows.len(), "position"));
        let table = table("text-3 ledger", &HEADER, rows.iter().map(|(_, row)| row.clone()));
        format!("<details{open}><summary>{} <span>{count}</span></summary>{table}</details>\n", rows[0].0)
    };
    let years: String = rows.chunk_by(|one, next| one.0 == next.0).enumerate().map(year).collect();
    let mut caption = "The newest comes first. A sale has a negative quantity. Prices and profits are in points, and \
                       profits are after costs. A price marked e is estimated, f is by a fallback rule and m is from \
                       the strategy's model."
        .to_owned();
    if rows.len() < positions.len() {
        let left_out = counted(positions.len() - rows.len(), "position");
        caption += &format!(" The oldest {left_out} are left out: “rollbook run --trades” writes every trade.");
    }
    format!("{}<div class=years>{years}</div>\n{}", note(&caption), holding_trades(subject))
}

fn holding_trades(subject: &Subject) -> String {
    let trades = || subject.history.days.iter().flat_map(|day| &day.holding_trades);
    let row = |it: &HoldingTrade| {
        row![
            it.date,
            escape(&it.holding),
            it.action,
            quantity(it.quantity),
            number(it.price.as_f64(), 2),
            number(it.costs.as_f64(), 4)
        ]
    };
    let header = ["Date", "Holding", "How", "Quantity", "Price", "Costs"];
    let shown = table("text-3", &header, trades().rev().take(MOST_HOLDING_TRADES).map(row));
    let count = match trades().count() {
        0 => return String::new(),
        count if count > MOST_HOLDING_TRADES => {
            format!("the newest {MOST_HOLDING_TRADES} of {}", counted(count, "trade"))
        }
        count => counted(count, "trade"),
    };
    format!("<div class=years><details><summary>Holdings <span>{count}</span></summary>{shown}</details></div>\n")
}

impl Position<'_> {
    fn row(&self) -> String {
        let Position { first, ending } = *self;
        let opening = Some(first).filter(|trade| trade.action == Action::Open);
        let held = if opening.is_some() { first.quantity } else { -first.quantity };
        let paid = |trade: &Trade| trade.quantity.as_f64() * trade.price.as_f64() + trade.costs.as_f64();
        let profit = opening.zip(ending).map(|(opening, ending)| number(-paid(opening) - paid(ending), 2));
        let date = |trade: Option<&Trade>| trade.map(|trade| trade.date.to_string()).unwrap_or_default();
        let how = ending.map_or("held", |trade| match trade.action {
            Action::Settle => "settled",
            Action::Assign => "assigned",
            Action::Exercise => "exercised",
            _ => "closed",
        });
        [
            row![date(opening), escape(numbered(&first.leg, first.position)), first.contract, quantity(held)],
            price(opening),
            row![date(ending), how],
            price(ending),
            row![profit.unwrap_or_default()],
        ]
        .concat()
    }
}

/// A trade's price as a cell, marked with its origin.
fn price(trade: Option<&Trade>) -> String {
    let Some(trade) = trade else { return "<td>".to_owned() };
    let class = match trade.origin {
        Origin::Observed => "",
        Origin::Fallback => " class=f",
        Origin::Model => " class=m",
        Origin::Estimated(_) => " class=e",
    };
    format!("<td{class}>{}", number(trade.price.as_f64(), 2))
}

/// A quantity to four significant digits.
pub(super) fn quantity(quantity: Decimal) -> String {
    let rounded = quantity.round_sf(4).unwrap_or(quantity).normalize();
    number(rounded.as_f64(), rounded.scale() as usize)
}
