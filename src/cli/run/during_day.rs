//! `run --every`: levels during each day, then its close.

use rollbook::{Day, Decimal, Market, Moment, Prices, Run, Time};

use super::print::Printer;
use crate::cli::output::{Failure, Outcome};

/// An interval such as `15s`, `5m` or `1h`, in seconds.
pub(super) fn seconds(text: &str) -> Result<u32, String> {
    let (count, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let unit = match unit {
        "s" | "sec" => Some(1),
        "m" | "min" => Some(60),
        "h" => Some(3600),
        _ => None,
    };
    let seconds = count.trim().parse::<u32>().ok().zip(unit).and_then(|(count, unit)| count.checked_mul(unit));
    seconds.filter(|seconds| (1..=86_400).contains(seconds)).ok_or_else(|| "write it as `15s`, `5m` or `1h`".to_owned())
}

/// Replays the run from `opening`, whose last close was `previous`. The closes printed are the finished run's, so that
/// levels during the day are on its scale.
pub(super) fn print(
    printer: &mut Printer<'_>,
    mut opening: Run,
    market: &Market,
    seconds: u32,
    mut previous: Option<Decimal>,
) -> Outcome {
    let coverage = market.coverage().map_err(|error| Failure::Message(error.to_string()))?;
    // Closes wait until the data is known to have prices during the day, so that a refusal prints no levels.
    let (mut waiting, mut found_any): (Vec<(&Day, Time)>, bool) = (Vec::new(), false);
    for close in &printer.history.days {
        let bell = coverage.calendar().bell(close.date);
        let times =
            std::iter::successors(Some(coverage.calendar().opening_bell()), |time| Some(time.add_seconds(seconds)));
        for time in times.take_while(|time| *time < bell) {
            let Some(day) = opening.level_at(market, Moment::At(time))? else { continue };
            let Some((previous, change)) = previous.zip(day.daily_return) else { continue };
            found_any = true;
            waiting.drain(..).try_for_each(|(close, bell)| printer.row(close, Some(bell), close.level))?;
            printer.row(&day, Some(time), previous.saturating_mul(change.saturating_add(Decimal::ONE)))?;
        }
        waiting.push((close, bell));
        previous = Some(close.level);
        opening.step(market)?;
    }
    if !found_any && waiting.iter().any(|(close, _)| close.daily_return.is_some() && !close.rolled) {
        let fix = "add rows with a `time` to `options` and `underlying`, or drop `--every`";
        return Err(Failure::Message(format!("the data has no intraday quotes to give a level during the day; {fix}")));
    }
    waiting.into_iter().try_for_each(|(close, bell)| printer.row(close, Some(bell), close.level))
}
