//! The rules as a whole.

use rust_decimal::Decimal;

use super::{
    collateral::collateral,
    expression::Expressions,
    holding::traded_holding,
    leg::{leg, position, solve},
    schedule::Schedules,
    text::{dated, digest, flag, list, moment, number, optional},
};
use crate::{
    calendar::Moment,
    rules::{
        holding::Holding,
        stated::Stated,
        strategy::{Conventions, Rules},
    },
};

impl Rules {
    /// SHA-256, in hex, of what the rules mean, however they are worded.
    pub(crate) fn fingerprint(&self) -> String {
        let Rules {
            sources: _,
            name: _,
            title: _,
            underlying,
            style,
            base_level,
            base_date,
            multiplier,
            schedules,
            series,
            holding,
            traded,
            parts,
            legs,
            positions,
            solves,
            collateral: cash,
            conventions,
            hindsight: _,
            allowed: _,
            calendar,
        } = self;
        let (schedules, mut expressions) = (Schedules::of(schedules), Expressions::new(series));
        let all = [
            list("underlying", [underlying.value.clone()]),
            list("base", [number(*base_level), optional("on", base_date.iter().map(|date| date.value.to_string()))]),
            list("multiplier", [number(*multiplier)]),
            holding.as_ref().map(hold).unwrap_or_default(),
            optional("legs", legs.iter().map(|it| leg(it, &underlying.value, &schedules, &mut expressions))),
            optional("positions", positions.iter().map(|it| position(it, &schedules, &mut expressions))),
            optional("solves", solves.iter().map(|it| solve(it, &mut expressions))),
            collateral(cash, &schedules, &mut expressions),
            dated(conventions, |it| conventions_in_force(it, calendar.hours().open.into())),
            flag("american", style.is_american()),
            flag("delivers-shares", style.delivers_shares()),
            optional("traded", traded.iter().map(|it| traded_holding(it, parts, &schedules, &mut expressions))),
        ];
        digest(&list("strategy", all))
    }
}

fn hold(Holding { units, dividends, priced_with, span: _ }: &Holding) -> String {
    let priced_with = optional("priced-with", priced_with.iter().map(usize::to_string));
    list("hold", [number(*units), flag("with-dividends", *dividends), priced_with])
}

fn conventions_in_force(conventions: &Conventions, open: Moment) -> String {
    let Conventions {
        trade_at_close,
        settle_at_close,
        settlement_mark,
        commission,
        slippage,
        share_commission,
        share_slippage,
        fee,
        borrow_fee,
        sells_deliveries,
        no_early_assignment,
        exits_at_expiry,
    } = conventions;
    let cost = |word, cost: &Option<Stated<Decimal>>| {
        optional(word, cost.iter().map(|cost| cost.value).filter(|cost| !cost.is_zero()).map(number))
    };
    let parts = [
        flag("trade-at-close", trade_at_close.is_some()),
        flag("settle-at-close", settle_at_close.is_some()),
        optional("mark-settlement", settlement_mark.iter().map(|at| at.value).filter(|at| *at != open).map(moment)),
        cost("commission", commission),
        cost("slippage", slippage),
        cost("share-commission", share_commission),
        cost("share-slippage", share_slippage),
        cost("fee", fee),
        cost("borrow-fee", borrow_fee),
        flag("sells-deliveries", sells_deliveries.is_some()),
        flag("no-early-assignment", no_early_assignment.is_some()),
        flag("exits-at-expiry", exits_at_expiry.is_some()),
    ];
    list("conventions", parts)
}
