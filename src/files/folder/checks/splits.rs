//! Whether a stock's closes and dividends agree with its splits.

use rust_decimal::Decimal;

use crate::{
    calendar::{Date, Moment},
    diagnostic::{Code, Diagnostic},
    market::{
        Observation, SPLIT_SIZED, missing_split,
        store::{Span, TimeSeries},
    },
    math::to_f64,
};

/// What a run over the days `covered` would stop at or get wrong.
pub(crate) fn against_splits(
    closes: &TimeSeries,
    [dividends, splits]: [Option<&TimeSeries>; 2],
    covered: Span,
) -> impl Iterator<Item = Diagnostic> {
    let [dividends, splits] = [dividends, splits].map(|series| series.map_or(&[][..], TimeSeries::observations));
    [untold(closes, splits, covered), adjusted_dividends(dividends, splits, covered)].into_iter().flatten()
}

fn untold(closes: &TimeSeries, splits: &[Observation], covered: Span) -> Option<Diagnostic> {
    let days = closes.observations().chunk_by(|one, next| one.date == next.date).filter_map(<[_]>::last);
    let days: Vec<&Observation> = days.filter(|row| covered.contains(row.date)).collect();
    let is_told = |date: Date| splits.iter().any(|row| row.date == date && row.at == Moment::Close);
    let leaps = |pair: &&[&Observation]| (to_f64(pair[1].value) / to_f64(pair[0].value)).ln().abs() >= SPLIT_SIZED.ln();
    let pair = days.windows(2).filter(leaps).find(|pair| !is_told(pair[1].date))?;
    let (message, help) = missing_split(pair[0].value, pair[1].value);
    Some(Diagnostic::warning(Code::MissingSplit, format!("on {} {message}", pair[1].date)).with_help(help))
}

/// A dividend for each share falls with a split. One that does not was restated in the later shares.
fn adjusted_dividends(dividends: &[Observation], splits: &[Observation], covered: Span) -> Option<Diagnostic> {
    let paid = || dividends.iter().filter(|row| row.value > Decimal::ZERO);
    splits.iter().filter(|split| split.date > covered.first && split.value >= Decimal::TWO).find_map(|split| {
        let (before, after) =
            paid().rfind(|row| row.date < split.date).zip(paid().find(|row| row.date >= split.date))?;
        (to_f64(before.value) / to_f64(after.value) < to_f64(split.value).sqrt()).then(|| {
            let message = format!(
                "the dividends seem adjusted for the split of {}: {} before it is followed by {}",
                split.date, before.value, after.value
            );
            Diagnostic::warning(Code::AdjustedCloses, message).with_help("give each dividend as it was paid")
        })
    })
}
