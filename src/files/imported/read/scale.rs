//! The reader's check that a chain and an underlying belong together, made one day at a time.

use std::sync::Arc;

use super::contracts::StoredContracts;
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Diagnostic, Error},
    files::{
        faults::data_error,
        folder::{judge_scale, measure_scale},
        imported::manifest::Manifest,
    },
    instrument::{Contract, OptionType},
    market::{
        Quote,
        store::{ChainBuilder, Fixed, Listing, Place, QuoteRow, TimeSeries},
    },
};

/// The fault, or the warning if there is one. `tick` is called each day, and may stop the work.
pub(in crate::files::imported) fn check_scale(
    quotes: &Arc<StoredContracts>,
    underlying: &TimeSeries,
    manifest: &Manifest,
    tick: &dyn Fn() -> Result<(), Error>,
) -> Result<Option<Diagnostic>, Error> {
    let (mut days, bell) = (Vec::new(), manifest.calendar().hours().close);
    for date in quotes.dates() {
        tick()?;
        let Some(spot) = underlying.latest(date, Moment::Close) else { continue };
        let chain = ChainBuilder::default();
        chain.add(&mut front_rows(quotes, date, [spot.at, bell.into()])?).map_err(data_error)?;
        let measured = chain.finish(&[], &[]).and_then(|chain| measure_scale(&chain, underlying, bell));
        days.extend(measured.map_err(data_error)?);
    }
    judge_scale(days, manifest.naming.style.is_some_and(|style| style.delivers_shares())).map_err(data_error)
}

/// All that the check looks at: one row for each contract of the next expiry, as it stands at the underlying's moment.
fn front_rows(quotes: &Arc<StoredContracts>, date: Date, [at, bell]: [Moment; 2]) -> Result<Vec<QuoteRow>, Error> {
    let (expiries, mut rows) = (quotes.expiries(date), Vec::new());
    let Some(&expiry) = expiries.iter().find(|expiry| expiry.date > date).or(expiries.first()) else { return Ok(rows) };
    let fixed = |number| Fixed::from_decimal(number).unwrap_or_default();
    for option_type in [OptionType::Call, OptionType::Put] {
        for strike in quotes.strikes(date, expiry, option_type)? {
            let contract = Contract::new(expiry, option_type, strike);
            let standing = match quotes.quote(contract, date, at)? {
                None => quotes.quote(contract, date, bell)?,
                standing => standing,
            };
            // 0 / 0 lists the strike, and is no quote.
            let Quote { at, bid, ask, mid_only } = standing.unwrap_or(Quote::new(at, 0.into(), 0.into()));
            let (listing, place) = (Listing { date, expiry, option_type }, Place::default());
            let (strike, bid, ask) = (fixed(strike), fixed(bid), fixed(ask));
            rows.push(QuoteRow { listing, strike, at: at.into(), place, bid, ask, mid_only });
        }
    }
    Ok(rows)
}
