//! What a whole run gained by trading at mids where its rules name a bid or an ask.

use crate::{
    calendar::Date,
    diagnostic::{Code, Diagnostic},
    record::Day,
};

#[derive(Default)]
pub(super) struct UnpaidSpread {
    /// A share of the portfolio.
    total: f64,
    dates: Option<(Date, Date)>,
}

impl UnpaidSpread {
    pub(super) fn add(&mut self, day: &Day) {
        self.total += day.unpaid_spread.unwrap_or(0.0);
        self.dates = Some((self.dates.map_or(day.date, |(first, _)| first), day.date));
    }

    pub(super) fn warning(&self) -> Option<Diagnostic> {
        let (first, last) = self.dates.filter(|_| self.total > 0.0)?;
        let (years, percent) = (f64::from(last.days_since(first)) / 365.25, 100.0 * self.total);
        let cost =
            if years >= 1.0 { format!("{:.2}% a year", percent / years) } else { format!("{percent:.2}% in all") };
        let message = format!(
            "trades at a bid or an ask are done at the mid, as the data has only mids: the usual spreads of S&P 500 \
             options would cost about {cost}"
        );
        let help = "supply bids and asks, or put `spread = \"modelled\"` or a spread in points under `[options]` in market.toml";
        Some(Diagnostic::warning(Code::MidForSide, message).with_help(help))
    }
}
