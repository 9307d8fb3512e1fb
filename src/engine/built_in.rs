//! The built-in market that suits a strategy.

use crate::{
    calendar::{Calendar, Date, Schedule, Weekday},
    language::Strategy,
    market::Market,
    rules::{ExpiryRule, LegRules, Rules},
};

impl Market {
    /// [`Market::synthetic`], with an expiry on every trading day if the strategy has a `position`, or asks for today's
    /// expiry, a range of days, or a schedule's that is not at the end of a week. For a strategy on a stock or a
    /// fund it is one, with a dividend each quarter.
    ///
    /// ```
    /// use rollbook::{Market, Strategy};
    /// let strategy = Strategy::open("examples/same_day_condor.roll")?;
    /// let settings = rollbook::Settings::new().to("2015-01-09".parse()?);
    /// let history = rollbook::Run::new(&strategy, settings).finish(&Market::synthetic_for(&strategy))?;
    /// assert!(history.days.iter().all(|day| day.rolled));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn synthetic_for(strategy: &Strategy) -> Market {
        let rules = strategy.rules();
        Market::synthetic_with(rules.with_parts().any(needs_daily_expiries), rules.style.delivers_shares())
    }
}

/// Other rules keep the market that they have always had, as more expiries would change what they find.
fn needs_daily_expiries(rules: &Rules) -> bool {
    let calendar = Calendar::default();
    let dates = Schedule::dates_of_all(&rules.schedules, &calendar);
    let ends_week = |date: &Date| calendar.on_or_before(date.next_or_same(Weekday::Friday)) == *date;
    let needs_daily = |leg: &LegRules| {
        leg.expiries.iter().any(|rule| match rule.value {
            ExpiryRule::Today | ExpiryRule::Between { .. } => true,
            ExpiryRule::Scheduled { schedule, .. } => leg.expiries.len() == 1 && !dates[schedule].iter().all(ends_week),
            _ => false,
        })
    };
    let mut listed = rules.legs.iter().filter(|leg| !leg.flex).flat_map(|leg| leg.rules.values());
    !rules.positions.is_empty() || listed.any(|leg| leg.on_any_day().any(needs_daily))
}
