//! A strategy made ready for one exchange's calendar.

use std::sync::Arc;

use super::{needs::days_back, timetable::Timetable};
use crate::{calendar::Calendar, rules::Rules};

#[derive(Debug)]
pub(super) struct Prepared {
    pub(super) rules: Arc<Rules>,
    pub(super) timetable: Timetable,
    /// One for each strategy that it holds.
    pub(super) parts: Vec<Arc<Prepared>>,
    /// The most trading days that a rule looks back, where a split may lie between.
    pub(super) days_back: u32,
}

impl Prepared {
    pub(super) fn new(rules: Arc<Rules>, calendar: &Calendar) -> Arc<Prepared> {
        let parts = rules.parts.iter().map(|part| Prepared::new(Arc::clone(part), calendar)).collect();
        let days_back = if rules.style.delivers_shares() { days_back(&rules) } else { 0 };
        Arc::new(Prepared { timetable: Timetable::new(&rules, calendar), parts, days_back, rules })
    }
}
