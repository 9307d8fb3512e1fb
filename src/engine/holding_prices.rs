//! The prices of what is held beside options.

use rust_decimal::Decimal;

use super::{market_view::MarketView, portfolio::Portfolio, recorder::Recorder};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Error, Span},
    instrument::Instrument,
    rules::{Asset, Gauge, Reading},
    valuation::{Origin, Sourced},
};

impl MarketView<'_> {
    /// Of one of the rules' holdings that trade. A strategy's level rests on its own prices, which its day counts.
    pub(crate) fn holding_price(
        &self,
        index: usize,
        at: Moment,
        recorder: &mut Recorder,
    ) -> Result<Sourced<Decimal>, Error> {
        let holding = &self.today.rules.traded[index];
        let found = match holding.asset {
            Asset::Underlying { .. } => return self.spot(at, holding.span, recorder),
            Asset::Series(series) => self.gauge(Gauge::Series(series), (Reading::Now, at), holding.span, recorder)?,
            Asset::Strategy(part) => {
                let estimate = self.parts[part].prices.estimated.keys().next();
                Sourced {
                    value: self.parts[part].level,
                    origin: estimate.map_or(Origin::Observed, |it| Origin::Estimated(*it)),
                }
            }
        };
        if found.value <= Decimal::ZERO {
            let message = format!("`{}` is {}, and what is held needs a level above 0", holding.name, found.value);
            return Err(self.today.fault(
                Code::ImpossibleValue,
                holding.span,
                message,
                "give its level, and not its return",
            ));
        }
        Ok(found)
    }

    /// Prices the strategies and series. Until the day's last moment they stand at the previous close.
    pub(crate) fn mark_parts(
        &self,
        portfolio: &mut Portfolio,
        at: Moment,
        recorder: &mut Recorder,
    ) -> Result<(), Error> {
        for lot in portfolio.lots_mut().iter_mut().take_while(|lot| lot.leg.is_none()) {
            if let Instrument::Part(index) = lot.instrument
                && self.today.when(at) >= self.today.horizon
            {
                lot.price = self.holding_price(index, self.today.horizon, recorder)?.value;
            }
        }
        Ok(())
    }

    /// Prices the underlying, if any is held. A fixed holding opens with its first price.
    pub(crate) fn mark_underlying(
        &self,
        portfolio: &mut Portfolio,
        price: impl FnOnce(Span) -> Result<Sourced<Decimal>, Error>,
    ) -> Result<(), Error> {
        let rules = self.today.rules;
        let (units, rule) =
            rules.holding.as_ref().map_or((portfolio.units(), rules.underlying.span), |it| (it.units, it.span));
        if !units.is_zero() {
            portfolio.hold(Instrument::Underlying, units, self.today.date, price(rule)?.value);
        }
        Ok(())
    }
}
