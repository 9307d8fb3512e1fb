//! The holdings that trade.

use std::sync::Arc;

use super::{
    expression::Expressions,
    schedule::Schedules,
    text::{flag, list, moment, optional, unordered},
};
use crate::rules::{
    holding::{Asset, Rebalance, TradedHolding},
    strategy::Rules,
};

pub(super) fn traded_holding(
    TradedHolding { name: _, asset, amount, is_share, rebalances, span: _ }: &TradedHolding,
    parts: &[Arc<Rules>],
    schedules: &Schedules,
    expressions: &mut Expressions<'_>,
) -> String {
    let asset = match *asset {
        Asset::Underlying { dividends } => list("underlying", [flag("with-dividends", dividends)]),
        Asset::Series(index) => expressions.series(index),
        Asset::Strategy(index) => parts[index].fingerprint(),
    };
    let rebalances = unordered(rebalances.iter().map(|Rebalance { schedule, times, when, span: _ }| {
        let parts = [
            optional("on", schedule.iter().map(|schedule| schedules.text(*schedule))),
            list("at", times.iter().copied().map(moment)),
            optional("when", when.iter().map(|when| expressions.text(when, None))),
        ];
        list("rebalance", parts)
    }));
    let parts = [asset, expressions.text(amount, None), flag("share", *is_share), list("rebalances", rebalances)];
    list("holding", parts)
}
