//! Solves for a strike.

use super::{checker::Checker, names::Namespace, typed::Context};
use crate::{
    diagnostic::Code,
    language::syntax::{limits, tree},
    rules::{Operator, Solve},
};

impl<'a> Checker<'a> {
    /// Whether a solve without a condition gives a leg its strike, or a solve with a fault may be meant to.
    pub(super) fn is_always_solved(&self, leg: &str) -> bool {
        let leg = leg.to_lowercase();
        let solves_it = |solve: &tree::Solve| *solve.leg.key == leg && solve.when.is_none();
        let is_unknown = |solve: &'a tree::Solve| self.names.lookup(Namespace::Leg, &solve.leg).is_none();
        self.files.may_be_unread("so") || self.solves_in_force().any(|solve| solves_it(solve) || is_unknown(solve))
    }

    /// A file's solves of a leg replace the inherited solves of that leg.
    fn solves_in_force(&self) -> impl Iterator<Item = &'a tree::Solve> + use<'a> {
        let trees = &self.files.trees;
        self.files.contents().flat_map(|file| &file.solves).take(limits::SOLVES).filter(move |solve| {
            let later = &trees[..solve.span.file as usize];
            later.iter().flat_map(|tree| &tree.contents.solves).all(|other| other.leg.key != solve.leg.key)
        })
    }

    /// Those that could be checked, and whether that is all of them.
    pub(super) fn solves(&mut self) -> (Vec<Solve>, bool) {
        if let Some(solve) = self.files.contents().flat_map(|file| &file.solves).nth(limits::SOLVES) {
            let message = format!("the strategy has more than {} solves", limits::SOLVES);
            self.report
                .error(Code::TooLarge, solve.span, message)
                .help("choose between targets with `if`, in one solve");
        }
        let solves: Vec<_> = self.solves_in_force().map(|solve| self.solve(solve)).collect();
        let is_whole = solves.iter().all(Option::is_some);
        (solves.into_iter().flatten().collect(), is_whole)
    }

    fn solve(&mut self, solve: &'a tree::Solve) -> Option<Solve> {
        let leg = self.names.one_leg(&solve.leg, &mut self.report);
        let position = leg.and_then(|leg| self.names.position_of(self.names.legs[leg]));
        let context = Context { is_anywhere: leg.is_none(), ..Context::in_position(position) };
        let when = self.optional_condition(&solve.when, context);
        let (left, right) = (self.rule_value(&solve.left, context), self.rule_value(&solve.right, context));
        let (left, right) = (left?, right?);
        self.units().unit_of_operation(Operator::Equal, &left, &right, solve.span)?;
        self.units().require_amount(&left, "solved for")?;
        Some(Solve { leg: leg?, left: left.expression, right: right.expression, when: when?, span: solve.span })
    }
}
