//! Warnings of a run that goes on, but not as the rules' author can have meant.

use rust_decimal::Decimal;

use super::{desk::Desk, evaluate::Scope, plan::Plan};
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Code, Diagnostic, Error, Span, wording::excerpt},
    instrument::{Contract, Settlement},
    market::{Coverage, MODEL_HISTORY_DAYS},
    math::arithmetic::brief,
    rules::{ExpiryRule, Expression, Fill, Operation, PriceRule, Property, Reading, Rules, Valuation},
    valuation::{Origin, Sourced},
};

/// For a run that has opened nothing by its last day. It points at what can keep each leg out.
pub(super) fn never_trades(rules: &Rules, date: Date) -> Diagnostic {
    let message = format!("`{}` has made no trade by {date}", rules.name);
    let help = "`rollbook explain` on a roll day shows each condition and quantity; a condition on a leg that holds \
                nothing is false, and so is its `not`";
    let causes = rules.legs.iter().map(|leg| match leg.rules.on(date) {
        rules if !rules.has_plain_roll() => {
            rules.rolls.first().map_or((leg.span, ""), |roll| (roll.span, "never true"))
        }
        rules => rules.open_when.as_ref().map_or((rules.quantity.span, "always 0"), |when| (when.span, "never true")),
    });
    let mut causes: Vec<(Span, &str)> = causes.collect();
    causes.dedup();
    let warning = Diagnostic::warning(Code::NeverTrades, message).with_help(help);
    causes.into_iter().fold(warning, |warning, (rule, remark)| rules.point_at(warning, rule, remark))
}

/// For a run that resumes on less history than its chain was modelled from, while that can change a price.
pub(super) fn short_model_history(opened_on: Option<Date>, coverage: &Coverage, date: Date) -> Option<Diagnostic> {
    let (then, now) = opened_on.zip(coverage.modelled_from())?;
    (now > then && date.days_since(now) <= MODEL_HISTORY_DAYS).then(|| {
        let message = format!(
            "the chain is now modelled from history since {now}, so its prices are not those of an unbroken run"
        );
        let help = "keep a year of closes, `vix`, rates and dividends before the checkpoint's day";
        Diagnostic::warning(Code::ShortModelHistory, message).with_help(help)
    })
}

impl Desk<'_> {
    /// For a sale of a listed option that nobody bids for, whatever price the rule gives it.
    pub(super) fn warn_if_no_bid(
        &self,
        contract: Contract,
        (price, rule): (PriceRule, Span),
        found: Sourced<Decimal>,
    ) -> Result<(), Error> {
        let has_no_bid = match price {
            PriceRule::Model(_) => false,
            PriceRule::Vwap { .. } if found.origin == Origin::Observed => false,
            _ => found.value.is_zero() || self.pricer.shows_zero_bid(contract, self.when(price.window().1))?,
        };
        if has_no_bid {
            let message =
                format!("on {}, the {contract} is sold at {}, though its bid is zero", self.date, brief(found.value));
            let help = "nobody would have bought it: add `, with a bid` to the strike rule, or `allow zero-bid`";
            self.warn(self.rules.point_at(Diagnostic::warning(Code::ZeroBid, message).with_help(help), rule, ""));
        }
        Ok(())
    }

    /// For rows dated since the previous close on days when the exchange was closed, which no trading day reads.
    pub(super) fn warn_of_closed_days(&self) -> Result<(), Error> {
        let Some((previous, _)) = self.previous else { return Ok(()) };
        let holder = self.rules.holding.as_ref().filter(|holding| holding.dividends);
        for date in (1..self.date.days_since(previous)).map(|days| previous.add_days(days)) {
            if self.pricer.spot_moves_on(date)? {
                let message = format!("the underlying's level of {date} is left out, as the US exchange was closed");
                let help = "check that the data is of a US market, and that its dates are New York's";
                let warning = Diagnostic::warning(Code::LevelOnClosedDay, message).with_help(help);
                self.warn(self.rules.point_at(warning, self.rules.underlying.span, ""));
            }
            if let Some(holding) = holder
                && self.pricer.has_dividends_on(date)?
            {
                let message = format!("the dividends of {date} are left out, as the US exchange was closed");
                let warning = Diagnostic::warning(Code::DividendsOnClosedDay, message);
                let warning = warning.with_help("date each row of `dividends.csv` on its ex-day");
                self.warn(self.rules.point_at(warning, holding.span, ""));
            }
        }
        Ok(())
    }
}

impl Plan<'_> {
    /// For a trade during the day at the volatility of the last close, by rules that have seen the market move since.
    pub(super) fn warn_if_volatility_is_stale(&self, leg: usize, trade: &Fill) -> Result<(), Error> {
        let (desk, valuation, at) = (self.desk, &self.desk.leg(leg).valuation, self.desk.when(trade.end()));
        let Valuation::BlackAt(volatility) = &valuation.value else { return Ok(()) };
        let is_modelled = trade.prices.iter().any(|price| matches!(price.value, PriceRule::Model(_)));
        let Some(rule) = desk.rules.hindsight.on(desk.date).weighs.filter(|_| is_modelled) else { return Ok(()) };
        let mut read = Vec::new();
        volatility.walk(&mut |part| {
            if let Operation::Series(index, Reading::Now) = part.operation {
                read.push(&desk.rules.series[index]);
            }
        });
        for series in read {
            if desk.pricer.is_of_last_close(series, at)? {
                let (name, text) = (&series.name, excerpt(desk.rules.text(rule)));
                let message =
                    format!("options trade at the last close's `{name}`, though `{text}` has seen the market move");
                let help =
                    format!("nobody offered those prices: trade at the close, or add rows with a `time` to `{name}`");
                let warning = Diagnostic::warning(Code::StalePrice, message).with_help(help);
                desk.warn(desk.rules.point_at(desk.rules.point_at(warning, valuation.span, ""), rule, ""));
            }
        }
        Ok(())
    }

    /// For an option that settles today ahead of an exit that was meant for it.
    pub(super) fn warn_if_settled_first(&mut self, leg: usize, contract: Contract) {
        let (desk, rules) = (self.desk, self.desk.leg(leg));
        let scope = Scope { now: rules.exit.start() };
        // A condition that fails here was not needed for the day, so its failure is none of the run's.
        let mut is_due =
            |when: &&Expression| reads_expiry(when) && desk.trying(|| self.holds(when, leg, scope)).unwrap_or(false);
        let condition = rules.close_when.iter().find(&mut is_due).map(|when| when.span);
        let has_other_use = !rules.close_when.is_empty()
            || !matches!(&rules.expiries[..], [only] if !matches!(only.value, ExpiryRule::SameAs(_)))
            || rules.rolls.iter().any(|roll| roll.when.is_some());
        let was_in_time = contract.expiry.settlement == Settlement::Pm && rules.exit.end() < Moment::Close;
        let is_stated = rules.exit.span != rules.fill.span;
        let rolls =
            rules.rolls.iter().any(|roll| roll.when.is_none() && desk.timetable.fires(roll.schedule, desk.date));
        let exit = (is_stated && rolls && (was_in_time || !has_other_use)).then_some(rules.exit.span);
        if let Some(rule) = condition.or(exit) {
            let (name, text) = (&desk.rules.legs[leg].name, excerpt(desk.rules.text(rule)));
            let message = format!("on its expiry day `{name}` settles before `{text}` can close it");
            let help = "an option settles ahead of any trade at that moment, and an AM-settled one in the morning: close \
                        it on an earlier day, or before the bell with prices during the day, or add `allow settles-first`";
            desk.warn(desk.rules.point_at(Diagnostic::warning(Code::SettlesFirst, message).with_help(help), rule, ""));
        }
    }
}

fn reads_expiry(condition: &Expression) -> bool {
    condition
        .any(|part| matches!(part.operation, Operation::Legs { property: Property::DaysLeft | Property::Expiry, .. }))
}
