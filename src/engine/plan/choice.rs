//! An option that a rule has chosen, with the reasons for it.

use rust_decimal::Decimal;

use crate::{
    diagnostic::{Diagnostic, Span},
    instrument::{Contract, OptionType},
    record::{Candidate, Target},
};

/// How many strikes on each side of the chosen one are recorded.
pub(super) const RIVALS: usize = 2;

#[derive(Clone)]
pub(super) struct Choice {
    pub(super) contract: Contract,
    pub(super) target: Target,
    pub(super) candidates: Vec<Candidate>,
    /// Given only if the choice turns out to be final.
    pub(super) warning: Option<Diagnostic>,
    pub(super) rule: Span,
}

impl Choice {
    pub(super) fn exact(contract: Contract, target: Target, rule: Span) -> Choice {
        Choice { contract, target, candidates: Vec::new(), warning: None, rule }
    }

    /// The option like `contract` at the candidate with this index.
    pub(super) fn among(
        contract: Contract,
        candidates: &[Candidate],
        index: usize,
        target: Target,
        rule: Span,
    ) -> Choice {
        let contract = Contract { strike: candidates[index].strike, ..contract };
        let rivals = &candidates[index.saturating_sub(RIVALS)..candidates.len().min(index + RIVALS + 1)];
        Choice { candidates: rivals.to_vec(), ..Choice::exact(contract, target, rule) }
    }
}

/// The index of the value nearest the target, in strike order. A tie goes further out of the money.
pub(super) fn nearest(
    values: impl Iterator<Item = Decimal>,
    target: Decimal,
    option_type: OptionType,
) -> Option<usize> {
    let outwards = |index: usize| if option_type == OptionType::Call { usize::MAX - index } else { index };
    let distances = values.map(|value| value.saturating_sub(target).abs()).enumerate();
    distances.min_by_key(|(index, distance)| (*distance, outwards(*index))).map(|(index, _)| index)
}
