//! Whether a position opens or closes. Each question is put to a copy of the day's plan, so none affects another.

use super::{
    decisions::{Order, Plan},
    evaluator::{Decisions, Owner, Scope, Subject},
};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Error},
    engine::{
        portfolio::{OpenPosition, Portfolio},
        recorder::Recorder,
    },
    record::Comparison,
    rules::{Expression, Opening, Stated},
};

/// A position that is to open.
pub(crate) struct Entry {
    /// An index into the rules' positions.
    pub(crate) kind: usize,
    /// One of its times, if it states any.
    pub(crate) at: Option<Moment>,
    /// Never empty.
    pub(crate) orders: Vec<Order>,
}

impl Plan<'_> {
    /// Whether a condition that closes one of the `standing` positions, or one of its legs, is true.
    pub(crate) fn closes_position(
        &self,
        (standing, position): (&Portfolio, &OpenPosition),
        (condition, owner): (&Expression, Owner),
        now: Moment,
        recorder: &mut Recorder,
    ) -> Result<bool, Error> {
        self.within(Scope { standing, subject: Subject::Closing(position) })
            .chooser(recorder)
            .holds(condition, owner, now)
    }

    /// What one of a position's openings opens beside the `standing` ones, if anything.
    pub(crate) fn entry(
        &self,
        standing: &Portfolio,
        (kind, opening): (usize, &Opening),
        at: Option<Moment>,
        recorder: &mut Recorder,
    ) -> Result<Option<Entry>, Error> {
        let mut plan = self.within(Scope { standing, subject: Subject::Opening(kind, at) });
        let orders = match plan.position_orders(standing, (kind, opening), at, recorder) {
            // A leg that follows one that has skipped finds nothing to follow.
            Err(error) if plan.has_skipped(kind) && (error.is(Code::NothingHeld) || error.is(Code::NoExpiry)) => {
                Vec::new()
            }
            orders => orders?,
        };
        Ok((!orders.is_empty()).then_some(Entry { kind, at, orders }))
    }

    fn position_orders(
        &mut self,
        standing: &Portfolio,
        (kind, opening): (usize, &Opening),
        at: Option<Moment>,
        recorder: &mut Recorder,
    ) -> Result<Vec<Order>, Error> {
        let (today, owner) = (self.today, Owner::Position(kind));
        let position = &today.rules.positions[kind];
        let now = at.unwrap_or_else(|| today.leg(position.legs[0]).fill.start());
        if let Some(Stated { value: most, span }) = opening.most {
            let count = standing.positions().iter().filter(|open| open.kind == kind).count();
            let text = format!("{}.count < {most}", position.name);
            let comparisons = vec![Comparison { text, left: count.into(), right: most.into() }];
            self.chooser(recorder).record_condition(span, (owner, now), count < most, comparisons);
            if count >= most {
                return Ok(Vec::new());
            }
        }
        for condition in opening.when.iter().chain(&position.open_when) {
            if !self.chooser(recorder).holds(condition, owner, now)? {
                return Ok(Vec::new());
            }
        }
        for leg in &position.legs {
            self.opening(*leg, recorder)?;
            // Without one of its legs it would be another trade.
            if self.has_skipped(kind) {
                return Ok(Vec::new());
            }
        }
        position.legs.iter().filter_map(|leg| self.order(*leg, recorder).transpose()).collect()
    }
}
