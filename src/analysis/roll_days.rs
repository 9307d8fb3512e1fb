//! The days on which a strategy rolls, whatever the market does.

use crate::{
    calendar::{Calendar, Date, Schedule},
    language::Strategy,
};

impl Strategy {
    /// The days on which some leg rolls without a condition or some position may open, in order,
    /// over the standard calendar's years.
    ///
    /// ```
    /// let days = rollbook::Strategy::shipped("SPRI")?.roll_days();
    /// assert!(days.contains(&"2019-03-29".parse()?));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn roll_days(&self) -> Vec<Date> {
        let (rules, calendar) = (self.rules(), &self.rules().calendar);
        let schedules = Schedule::dates_of_all(&rules.schedules, calendar);
        let rolls_on = |date: &Date| rules.opening_schedules(*date).any(|it| schedules[it].binary_search(date).is_ok());
        calendar.trading_days(Calendar::FIRST, Calendar::LAST).filter(rolls_on).collect()
    }
}
