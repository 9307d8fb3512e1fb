//! The search for the FLEX strike at which two amounts are equal.

use rust_decimal::Decimal;

use crate::{
    diagnostic::{Code, Error, ErrorKind, Span},
    engine::today::Today,
    math::{
        arithmetic::{Checked, brief, to_decimal},
        to_f64,
    },
};

/// The strikes that a FLEX search tries, as multiples of spot.
const SEARCH_RANGE: (f64, f64) = (0.01, 5.0);
/// The search's first step outwards, in log strike. Each later step is half as long again.
const FIRST_STEP: f64 = 0.01;
const STEP_GROWTH: f64 = 1.5;
/// Far finer than the cent that a strike is rounded to.
const STRIKE_TOLERANCE: f64 = 1e-7;
const MOST_REFINEMENTS: usize = 200;

/// A strike, and by how much the left side exceeds the right there.
#[derive(Clone, Copy)]
struct Trial {
    strike: f64,
    excess: f64,
}

/// The strike nearest `start` at which the two `sides` are equal. `left` names the first for a message.
pub(super) fn search(
    today: &Today<'_>,
    (leg, left, rule): (usize, &str, Span),
    (start, spot): (Decimal, Decimal),
    mut sides: impl FnMut(Decimal) -> Result<(Decimal, Decimal), Error>,
) -> Result<Decimal, Error> {
    let mut reach = Reach::default();
    let mut try_at = |strike: f64| -> Result<Trial, Error> {
        let exact = to_decimal(strike)?.round_dp(8);
        let (left, right) = sides(exact)?;
        reach.include(exact, left, right);
        Ok(Trial { strike, excess: to_f64(left.minus(right)?) })
    };
    let limits = (SEARCH_RANGE.0 * to_f64(spot), SEARCH_RANGE.1 * to_f64(spot));
    match bracket(try_at(to_f64(start))?, limits, &mut try_at)? {
        Some(ends) => Ok(to_decimal(refine(ends, &mut try_at)?)?.round_dp(8)),
        None => {
            let help = "aim within that range, or add a `when` that skips such days";
            Err(today.fault(Code::TargetOutOfReach, rule, reach.problem(&today.rules.legs[leg].name, left), help))
        }
    }
}

/// Walks outwards on both sides until the excess changes sign.
fn bracket(
    start: Trial,
    (lowest, highest): (f64, f64),
    try_at: &mut impl FnMut(f64) -> Result<Trial, Error>,
) -> Result<Option<(Trial, Trial)>, Error> {
    if start.excess == 0.0 {
        return Ok(Some((start, start)));
    }
    let (mut fronts, mut step) = ([(-1.0, Some(start)), (1.0, Some(start))], FIRST_STEP);
    while fronts.iter().any(|(_, front)| front.is_some()) {
        for (direction, front) in &mut fronts {
            let Some(last) = front.take() else { continue };
            let strike = (last.strike * (*direction * step).exp()).max(lowest).min(highest);
            match try_at(strike) {
                Ok(next) if next.excess * last.excess <= 0.0 => return Ok(Some((last, next))),
                Ok(next) => *front = (lowest < strike && strike < highest).then_some(next),
                // The start could be priced, so this is where the model or a dependent strike gives out.
                Err(error) if error.kind() == ErrorKind::Run && !error.is(Code::NoIntradayPrice) => {}
                Err(error) => return Err(error),
            }
        }
        step *= STEP_GROWTH;
    }
    Ok(None)
}

/// The root between two trials of opposite sign, by the Illinois variant of false position.
fn refine(
    (mut old, mut new): (Trial, Trial),
    try_at: &mut impl FnMut(f64) -> Result<Trial, Error>,
) -> Result<f64, Error> {
    for _ in 0..MOST_REFINEMENTS {
        if new.excess == 0.0 || (new.strike - old.strike).abs() <= STRIKE_TOLERANCE {
            break;
        }
        let next = try_at(new.strike - new.excess * (new.strike - old.strike) / (new.excess - old.excess))?;
        if next.excess * new.excess < 0.0 {
            old = new;
        } else {
            old.excess /= 2.0;
        }
        new = next;
    }
    Ok(new.strike)
}

/// What a search has seen, for saying why it failed.
#[derive(Default)]
pub(super) struct Reach {
    strikes: Option<(Decimal, Decimal)>,
    left: Option<(Decimal, Decimal)>,
    right: Option<Decimal>,
}

impl Reach {
    pub(super) fn include(&mut self, strike: Decimal, left: Decimal, right: Decimal) {
        let widen = |range: Option<(Decimal, Decimal)>, value: Decimal| {
            Some(range.map_or((value, value), |(least, most)| (least.min(value), most.max(value))))
        };
        (self.strikes, self.left) = (widen(self.strikes, strike), widen(self.left, left));
        self.right.get_or_insert(right);
    }

    pub(super) fn problem(&self, leg: &str, left: &str) -> String {
        let (strikes, range) = (self.strikes.unwrap_or_default(), self.left.unwrap_or_default());
        format!(
            "no strike of `{leg}` brings {left} to {}: strikes from {} to {} reach from {} to {}",
            brief(self.right.unwrap_or_default()),
            strikes.0.round_dp(2).normalize(),
            strikes.1.round_dp(2).normalize(),
            brief(range.0),
            brief(range.1),
        )
    }
}
