//! The closes of implied volatility that the rules look back over. Each takes a whole chain to work out, so a run
//! keeps them, and so does its checkpoint.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::{
    calendar::{Calendar, Date},
    diagnostic::{Error, ErrorKind},
    math::decimal_text::Text,
    valuation::{Origin, Pricer, Sourced},
};

/// By term, in days.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ImpliedCloses(BTreeMap<u32, BTreeMap<Date, Close>>);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Close {
    #[serde(with = "Text")]
    value: Decimal,
    #[serde(flatten)]
    origin: Origin,
}

impl ImpliedCloses {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn get(&self, term: u32, date: Date) -> Option<Sourced<Decimal>> {
        self.0.get(&term)?.get(&date).map(|close| Sourced { value: close.value, origin: close.origin })
    }

    /// Brings each term up to `date`, and keeps as many closes as `wanted` says of it.
    pub(crate) fn advance(
        &mut self,
        wanted: &[(u32, u32)],
        (date, calendar): (Date, &Calendar),
        pricer: &Pricer<'_>,
    ) -> Result<(), Error> {
        for &(term, count) in wanted {
            let closes = self.0.entry(term).or_default();
            let newest = closes.keys().next_back().copied();
            let days = std::iter::successors(Some(date), |date| Some(calendar.previous(*date))).take(count as usize);
            for date in days.take_while(|date| Some(*date) > newest) {
                match pricer.closing_implied_volatility(term, date) {
                    Ok(Sourced { value, origin }) => _ = closes.insert(date, Close { value, origin }),
                    // A rule that wants it will say so.
                    Err(error) if error.kind() == ErrorKind::Run => {}
                    Err(error) => return Err(error),
                }
            }
            while closes.len() > count as usize {
                closes.pop_first();
            }
        }
        Ok(())
    }
}
