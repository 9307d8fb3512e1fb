//! The price at which a trade is done, and what it costs.

use rust_decimal::Decimal;

use super::{desk::Desk, journal::Instrument};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Diagnostic, Error, Span},
    instrument::Contract,
    math::arithmetic::Checked,
    record::PriceKind,
    rules::{Fill, PriceRule, QuoteSide, Side, Stated},
    valuation::{Estimate, Model, Origin, Sourced},
};

impl Desk<'_> {
    /// The first of a fill's prices that the data has, with the rule that gave it. `side` is the trade's own.
    pub(super) fn fill(
        &self,
        fill: &Fill,
        contract: Contract,
        side: Side,
        model: Model,
    ) -> Result<(Sourced<Decimal>, Span), Error> {
        let mut is_fallback = false;
        for (index, Stated { value: rule, span }) in fill.prices.iter().enumerate() {
            let is_last = index + 1 == fill.prices.len();
            let Some(rule) = self.in_force(*rule, side, is_last) else { continue };
            let Some((kind, found)) = self.wanted_by(*span, self.look_up(rule, contract, model, is_last))? else {
                is_fallback = true;
                continue;
            };
            let at = rule.window().1;
            let mut found = self.as_of(at, found);
            if is_fallback && found.origin == Origin::Observed {
                found.origin = Origin::Fallback;
            }
            if side == Side::Sell {
                self.warn_if_no_bid(contract, (rule, *span), found)?;
            }
            return Ok((
                self.note(self.wanted(Instrument::Option(contract), kind, self.when(at)), *span, found),
                *span,
            ));
        }
        let side = if side == Side::Sell { "bid" } else { "ask" };
        let help = format!("say what to do then, as in `..., else {side} at {}`", fill.end());
        Err(self.fault(Code::NoTrades, fill.span, format!("the {contract} did not trade in the window"), help))
    }

    /// The rule as it applies today, when there is no window to trade in; none if it gives way to its `else`.
    fn in_force(&self, rule: PriceRule, side: Side, is_last: bool) -> Option<PriceRule> {
        let (start, end) = rule.window();
        let by_rule = self.by_rule(start) == Moment::Close;
        match rule {
            _ if self.when(start) != Moment::Close => Some(rule),
            PriceRule::Vwap { .. } | PriceRule::Twap { .. } if by_rule && !is_last => None,
            PriceRule::Vwap { .. } if by_rule => {
                Some(PriceRule::Quote(if side == Side::Sell { QuoteSide::Bid } else { QuoteSide::Ask }, end))
            }
            // Closing data says nothing about the window, so its `else` does not apply.
            PriceRule::Vwap { .. } => Some(PriceRule::Quote(QuoteSide::Mid, start)),
            PriceRule::Twap { side, .. } => Some(PriceRule::Quote(side, start)),
            PriceRule::Quote(..) | PriceRule::Model(_) => Some(rule),
        }
    }

    /// None where the data shows that there is no such price.
    fn look_up(
        &self,
        rule: PriceRule,
        contract: Contract,
        model: Model,
        is_last: bool,
    ) -> Result<Option<(PriceKind, Sourced<Decimal>)>, Error> {
        let (pricer, at) = (&self.pricer, self.when(rule.window().0));
        Ok(Some(match rule {
            PriceRule::Quote(..) | PriceRule::Twap { .. } if !is_last && !pricer.is_quoted(contract, at)? => {
                return Ok(None);
            }
            PriceRule::Quote(QuoteSide::Bid, _) => (PriceKind::Bid, pricer.bid(contract, at)?),
            PriceRule::Quote(QuoteSide::Ask, _) => (PriceKind::Ask, pricer.ask(contract, at)?),
            PriceRule::Quote(QuoteSide::Mid, _) => (PriceKind::Mid, pricer.mid(contract, at)?),
            PriceRule::Vwap { from, to } => {
                return Ok(pricer.vwap(contract, from, to)?.map(|found| (PriceKind::Vwap(from), found)));
            }
            PriceRule::Twap { side, from, to } => match side {
                QuoteSide::Bid => (PriceKind::TwapOfBid(from), pricer.twap_bid(contract, from, to)?),
                QuoteSide::Ask => (PriceKind::TwapOfAsk(from), pricer.twap_ask(contract, from, to)?),
                QuoteSide::Mid => (PriceKind::TwapOfMid(from), pricer.twap_mid(contract, from, to)?),
            },
            PriceRule::Model(_) => (PriceKind::Model, pricer.price(contract, model, at)?),
        }))
    }

    /// The underlying's price in the step that opens this option by this fill: weighted as the option's trades are.
    pub(super) fn spot_with_fill(&self, fill: &Fill, contract: Contract, rule: Span) -> Result<Decimal, Error> {
        match fill.prices.first().map(|price| price.value) {
            Some(PriceRule::Vwap { from, to }) if self.when(from.into()) != Moment::Close => {
                let price = (Instrument::Underlying, PriceKind::Vwap(from));
                Ok(self.take(price, to.into(), rule, |_| self.pricer.spot_at_trades(contract, from, to))?.value)
            }
            _ => self.spot(fill.end(), rule),
        }
    }

    /// Commission and slippage, in points, on trading this many of a leg's options.
    pub(super) fn costs(
        &self,
        leg: usize,
        contract: Contract,
        quantity: Decimal,
        at: Moment,
    ) -> Result<Decimal, Error> {
        let mut each = Decimal::ZERO;
        if let Some(commission) = &self.conventions.commission {
            each = commission.value.over(self.rules.multiplier)?;
        }
        let slippage = self.conventions.slippage.as_ref();
        if let Some(slippage) = slippage.filter(|share| !share.value.is_zero() && !self.rules.legs[leg].flex) {
            let spread = self.take((Instrument::Option(contract), PriceKind::Spread), at, slippage.span, |at| {
                let quote = self.pricer.bid_ask(contract, at)?;
                Ok(Sourced { value: quote.value.ask.minus(quote.value.bid)?, origin: quote.origin })
            })?;
            if spread.origin == Origin::Estimated(Estimate::MidForSide) {
                let warning = Diagnostic::warning(Code::NoSpread, "the data has only mids, so no slippage is charged");
                let warning = warning.with_help("give `options` a `bid` and an `ask` column, or charge a `commission`");
                self.warn(self.rules.point_at(warning, slippage.span, ""));
            }
            each = each.plus(spread.value.times(slippage.value)?)?;
        }
        each.times(quantity.abs())
    }
}
