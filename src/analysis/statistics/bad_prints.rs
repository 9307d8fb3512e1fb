//! Levels that look like typing errors: a jump that the next day takes back.

use std::collections::BTreeSet;

use serde::Serialize;

use super::sample;
use crate::{analysis::levels::Levels, calendar::Date};

/// A smaller jump is never suspected, however quiet the days around it.
const LEAST_JUMP: f64 = 0.005;
/// At most this share of the jump is left after the next day. A real crash rebounds less exactly.
const LARGEST_REMAINDER: f64 = 0.25;
/// The jump is at least this many times the usual move.
const LEAST_MULTIPLE: f64 = 5.0;
/// The usual move is taken from this many returns on either side.
const NEIGHBOURS: usize = 10;
/// The usual move is at most this many median moves, so that two large bad prints cannot hide each other.
const MOST_MEDIANS: f64 = 4.0;
const PASSES: usize = 2;

/// A level that jumps far more than its neighbours do, and jumps back the next day.
///
/// ```
/// use rollbook::{Date, Levels, Statistics};
/// let monday: Date = "2019-01-07".parse()?;
/// let levels = Levels::new((0..).map(|day| monday.add_days(day)).zip([100.0, 100.2, 110.1, 100.3, 100.1]))?;
/// assert_eq!(Statistics::of(&levels, None).unwrap().bad_prints[0].level, 110.1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BadPrint {
    /// Its date.
    pub date: Date,
    /// The level before it.
    pub previous: f64,
    /// The suspected level.
    pub level: f64,
    /// The level after it.
    pub next: f64,
}

impl BadPrint {
    /// The level at this place, which is neither the first nor the last, with its neighbours.
    pub(in crate::analysis) fn at(levels: &Levels, index: usize) -> BadPrint {
        let rows = levels.rows();
        BadPrint { date: rows[index].0, previous: rows[index - 1].1, level: rows[index].1, next: rows[index + 1].1 }
    }
}

pub(in crate::analysis) fn bad_prints(levels: &Levels) -> Vec<BadPrint> {
    let values: Vec<f64> = levels.iter().map(|(_, level)| level).collect();
    spikes(&values).into_iter().map(|index| BadPrint::at(levels, index)).collect()
}

/// The places of the positive values that jump and jump back.
pub(in crate::analysis) fn spikes(values: &[f64]) -> BTreeSet<usize> {
    let mut moves: Vec<f64> = values.windows(2).map(|pair| (pair[1] / pair[0]).ln()).collect();
    let mut found = BTreeSet::new();
    // Each one found is smoothed over, which can show up a smaller one near it.
    for _ in 0..PASSES {
        for index in 1..moves.len() {
            if is_spike(&moves, index) {
                let even = moves[index - 1].midpoint(moves[index]);
                moves[index - 1..=index].fill(even);
                found.insert(index);
            }
        }
    }
    found
}

/// Whether the value that `moves[index]` starts from is out of line.
fn is_spike(moves: &[f64], index: usize) -> bool {
    let (out, back) = (moves[index - 1], moves[index]);
    let jump = out.abs().min(back.abs());
    if jump < LEAST_JUMP || (out + back).abs() > LARGEST_REMAINDER * jump {
        return false;
    }
    let (before, after) = (moves[..index - 1].iter().rev(), moves[index + 1..].iter());
    let sizes: Vec<f64> = before.take(NEIGHBOURS).chain(after.take(NEIGHBOURS)).map(|size| size.abs()).collect();
    usual_move(&sizes).is_some_and(|usual| jump >= LEAST_MULTIPLE * usual)
}

fn usual_move(sizes: &[f64]) -> Option<f64> {
    let squares: Vec<f64> = sizes.iter().map(|size| size * size).collect();
    Some(sample::mean(&squares)?.sqrt().min(MOST_MEDIANS * sample::median(sizes)?))
}
