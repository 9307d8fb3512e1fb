//! A `position` block: legs that open together, any number of times, and close by each opening's own rules.

use std::sync::Arc;

use super::{expression::Expression, leg::Closing, stated::Stated};
use crate::{calendar::Moment, diagnostic::Span};

#[derive(Clone, Debug)]
pub(crate) struct PositionRules {
    pub(crate) name: Arc<str>,
    /// Never empty. They fill at one moment, and exit at one.
    pub(crate) legs: Vec<usize>,
    /// The first that holds at a moment opens one position.
    pub(crate) openings: Vec<Opening>,
    /// `open when`, which every opening must meet.
    pub(crate) open_when: Option<Expression>,
    /// Any of these closes all its legs.
    pub(crate) close_when: Vec<Closing>,
    /// Whether a rule reads `best_profit`, which then has to be followed through the day.
    pub(crate) trails: bool,
    /// Its first line, up to the brace.
    pub(crate) span: Span,
}

/// `open every wednesday at 10:00 when ..., at most 3 at once`
#[derive(Clone, Debug)]
pub(crate) struct Opening {
    pub(crate) schedule: usize,
    /// In order. If there are none, the legs' fills give the moment.
    pub(crate) times: Vec<Moment>,
    pub(crate) when: Option<Expression>,
    pub(crate) most: Option<Stated<usize>>,
    pub(crate) span: Span,
}

impl PositionRules {
    /// How many a run may hold at once, of all kinds together.
    pub(crate) const MOST_OPEN: usize = 2000;

    /// The earliest time that it states for opening, with that rule.
    pub(crate) fn first_entry(&self) -> Option<Stated<Moment>> {
        let firsts = self.openings.iter().filter_map(|it| Some(Stated { value: *it.times.first()?, span: it.span }));
        firsts.min_by_key(|first| first.value)
    }

    pub(crate) fn opening_conditions(&self) -> impl Iterator<Item = &Expression> {
        self.openings.iter().flat_map(|opening| &opening.when).chain(&self.open_when)
    }
}
