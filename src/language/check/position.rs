//! Positions: when each opens, and what closes it whole.

use std::sync::Arc;

use super::{checker::Checker, each::each, partial::PartialLeg, typed::Context};
use crate::{
    calendar::Moment,
    diagnostic::{Code, wording::excerpt},
    language::syntax::tree,
    rules::{Opening, PositionRules, Property, Stated, Unit},
};

/// The rules of one kind that are in force: those of the last block that states any.
pub(super) fn last_stated<'a, T>(blocks: &[&'a tree::Position], kind: fn(&'a tree::Position) -> &'a [T]) -> &'a [T] {
    blocks.iter().map(|block| kind(block)).rfind(|rules| !rules.is_empty()).unwrap_or_default()
}

pub(super) fn reads_best_profit(position: &PositionRules, legs: &[Option<PartialLeg>]) -> bool {
    let legs = position.legs.iter().filter_map(|leg| legs.get(*leg)?.as_ref());
    let of_legs = legs.flat_map(|partial| partial.leg.rules.values()).flat_map(|rules| rules.on_any_day());
    let mut closings = of_legs.flat_map(|rules| &rules.close_when).chain(&position.close_when);
    closings.any(|closing| closing.when.any(|part| part.operation.property() == Some(Property::BestProfit)))
}

impl<'a> Checker<'a> {
    /// Each as far as it could be checked, and whether that is all of them whole.
    pub(super) fn positions(&mut self) -> (Vec<PositionRules>, bool) {
        let mut is_whole = true;
        let positions = (0..self.names.positions.len()).map(|index| self.position(index, &mut is_whole)).collect();
        (positions, is_whole)
    }

    fn position(&mut self, index: usize, is_whole: &mut bool) -> PositionRules {
        let (blocks, context) = (self.names.positions[index].clone(), Context::in_position(Some(index)));
        let (name, span) = (Arc::clone(&blocks[0].name.text), blocks[blocks.len() - 1].span);
        let is_own = |leg: &usize| self.names.position_of(self.names.legs[*leg]) == Some(index);
        let legs: Vec<usize> = (0..self.names.legs.len()).filter(is_own).collect();

        let stated = last_stated(&blocks, |block| &block.openings);
        let mut openings = each(stated, |opening| self.opening(opening, context));
        let conditions = last_stated(&blocks, |block| &block.open_when);
        if let [first, second, ..] = conditions {
            let fault = self.report.error(Code::Duplicate, second.span, "`open when` is stated twice");
            fault.label(first.span, "first here").help("join the conditions with `and` or `or`");
        }
        let open_when = conditions.first().map_or(Some(None), |when| self.condition(when, context).map(Some));
        let close_when =
            each(last_stated(&blocks, |block| &block.close_when), |closing| self.closing(closing, context));

        let is_read = blocks.iter().all(|block| !block.damaged);
        if is_read && stated.is_empty() {
            let fault =
                self.report.error(Code::MissingSetting, span, format!("`{}` has no day to open on", excerpt(&name)));
            fault.help("add one, as in `open every friday`; `open when` only narrows those days");
        }
        let has_leg_blocks = self
            .files
            .contents()
            .flat_map(|file| &file.legs)
            .any(|leg| leg.kind.is_some() && self.names.position_of(leg) == Some(index) && leg.span.file == 0);
        // A leg whose name is taken is reported there.
        if is_read && legs.is_empty() && !has_leg_blocks {
            let fault = self.report.error(Code::NoLegs, span, format!("`{}` has no legs", excerpt(&name)));
            fault.help("add one inside its block, as in `leg puts = sell put { ... }`");
        }
        // The legs of a position that has times state none of their own.
        if let Some(openings) = openings.as_mut().filter(|all| all.iter().any(|opening| !opening.times.is_empty())) {
            openings.iter_mut().filter(|it| it.times.is_empty()).for_each(|it| it.times.push(Moment::Close));
        }
        *is_whole &= is_read && !stated.is_empty() && !legs.is_empty();
        *is_whole &= openings.is_some() && open_when.is_some() && close_when.is_some();
        let (openings, close_when) = (openings.unwrap_or_default(), close_when.unwrap_or_default());
        PositionRules { name, legs, openings, open_when: open_when.flatten(), close_when, trails: false, span }
    }

    fn opening(&mut self, tree: &'a tree::Opening, context: Context) -> Option<Opening> {
        let times = tree.times.as_ref().map_or(Some(Vec::new()), |times| self.times(times));
        let when = self.optional_condition(&tree.when, context);
        let most = match &tree.most {
            Some(Stated { value, span }) => {
                let most = self.whole(value, Unit::Number, "the most at once", 1..=PositionRules::MOST_OPEN as i32)?;
                Some(Stated { value: most as usize, span: *span })
            }
            None => None,
        };
        Some(Opening {
            schedule: self.schedule_written(&tree.dates)?,
            times: times?,
            when: when?,
            most,
            span: tree.span,
        })
    }
}
