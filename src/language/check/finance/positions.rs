//! What a position needs of the rest of the strategy, and of its legs.

use super::stretch::{Active, Stretch};
use crate::{
    diagnostic::Code,
    language::{check::vocabulary::phrase, syntax::Report},
    rules::{Fill, LegRules, PositionRules, Quantity},
};

pub(super) fn check(stretch: &Stretch<'_>, report: &mut Report) {
    if let Some(first) = stretch.rules.positions.first() {
        check_cash(stretch, first, report);
    }
    for leg in stretch.legs().filter(|leg| leg.is_whole) {
        let Some(position) = leg.position else { continue };
        if matches!(leg.rules.quantity.value, Quantity::CashCovers(_)) {
            let message = "`cash covers` would give all the cash to each position that opens";
            let fault = report.error(Code::NotInPosition, leg.rules.quantity.span, message);
            fault.help("state each one's share, as in `quantity 25% * portfolio / strike`");
        }
        if let Some(holding) = stretch.rules.holding.filter(|holding| holding.priced_with == Some(leg.index)) {
            let message = "the underlying cannot be priced by the trades of a position's leg";
            report.error(Code::NotInPosition, holding.span, message).help("remove `, priced at vwap of`");
        }
        if let Some(first) = position.legs.first().and_then(|first| stretch.leg(*first)).filter(|it| it.is_whole) {
            check_together([first, leg], "opens", |rules| &rules.fill, report);
            check_together([first, leg], "closes", |rules| &rules.exit, report);
        }
        let timed = position.close_when.iter().chain(&leg.rules.close_when).find(|closing| !closing.times.is_empty());
        let window = leg.rules.exit.prices.iter().find(|price| price.value.window().0 != price.value.window().1);
        if let Some((closing, window)) = timed.zip(window) {
            let fault =
                report.error(Code::TwoMoments, window.span, "an exit at a stated time cannot trade over this window");
            fault.label(closing.span, "this trades at its own times").help("give the leg an `exit market`");
        }
    }
}

fn check_cash(stretch: &Stretch<'_>, position: &PositionRules, report: &mut Report) {
    let collateral = stretch.rules.collateral;
    if collateral.premium_to.is_none() && stretch.rules.cash_is_whole {
        let message = "a position needs an account that its premium passes through";
        report.error(Code::NotFunded, position.span, message).help(match collateral.accounts.first() {
            Some(account) => format!("add `premium to {}` to `collateral`", account.name),
            None => "add `collateral { account cash; premium to cash }`".to_owned(),
        });
    }
    for span in collateral.roll_day_rules() {
        let fault =
            report.error(Code::NotInPosition, span, "this needs to know in the morning whether a position will open");
        fault.label(position.span, "which this decides later").help("remove `except on roll days`, or `on every roll`");
    }
}

fn check_together(legs: [Active<'_>; 2], verb: &str, trade: fn(&LegRules) -> &Fill, report: &mut Report) {
    let [first, other] = legs.map(|leg| trade(leg.rules));
    if (first.start(), first.end()) != (other.start(), other.end()) {
        let when = |fill: &Fill| match fill.start() == fill.end() {
            true => format!("at {}", phrase(fill.end())),
            false => format!("from {} to {}", phrase(fill.start()), phrase(fill.end())),
        };
        let [one, two] = legs.map(|leg| &leg.leg.name);
        let message = format!("`{two}` {verb} {}, and `{one}` of the same position {}", when(other), when(first));
        let fault = report.error(Code::TwoMoments, other.span, message);
        fault
            .label(first.span, "the other")
            .help("a position's legs trade together: give them one time, in `every leg`");
    }
}
