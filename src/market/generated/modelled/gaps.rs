//! What is said of the days for which the model lacks an input.

use super::{
    days::{ASSUMED_YIELD, Day},
    inputs::{Inputs, LONGEST_CARRY},
};
use crate::{
    calendar::{Calendar, Date},
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
};

/// The underlying whose chains the constants were fitted to.
const FITTED_UNDERLYING: &str = "SPX";
/// The most stretches of days that a message names.
const MOST_NAMED: usize = 6;

/// Why no day has a chain.
pub(super) fn no_chain(inputs: &[Inputs]) -> Error {
    let lacks = |has: fn(&Inputs) -> bool| !inputs.iter().any(has);
    let (message, help) = if lacks(|day| day.close.is_some()) {
        (
            "a modelled chain needs the underlying's closes, and there are none on a trading day of 1986 or later",
            "add `underlying.csv`, with the columns `date,price`",
        )
    } else if lacks(|day| day.vix.is_some()) {
        (
            "a modelled chain needs `vix`, and it has no value on the days of `underlying`",
            "add `vix.csv` for those days, with the columns `date,value`, or add option quotes as `options.csv`",
        )
    } else if lacks(|day| day.bill.is_some()) {
        (
            "a modelled chain needs a bill rate, and neither `tbill_4w` nor `tbill_13w` has one by the last close",
            "add `tbill_4w.csv` or `tbill_13w.csv`, with the columns `date,value` and the discount rate in percent",
        )
    } else {
        (
            "a modelled chain needs a close, `vix` and a bill rate on the same day, and no day has all three",
            "give `underlying`, `vix` and `tbill_4w` or `tbill_13w` for the same years",
        )
    };
    Error::new(ErrorKind::Data, Diagnostic::error(Code::MissingModelInput, message).with_help(help))
}

pub(super) fn warnings(
    inputs: &[Inputs],
    days: &[Day],
    underlying: Option<&str>,
    calendar: &Calendar,
) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    if let Some(name) = underlying.filter(|name| !name.eq_ignore_ascii_case(FITTED_UNDERLYING)) {
        let message = format!(
            "the chain of `{name}` is modelled with the smile, spreads, strikes and expiries of `{FITTED_UNDERLYING}`"
        );
        let help =
            format!("make sure that `vix` holds the volatility index of `{name}`, and take the results as rough");
        warnings.push(Diagnostic::warning(Code::ModelledUnderlying, message).with_help(help));
    }
    let mut warn = |code, dates: Vec<Date>, before: &str, after: &str, help: &str| {
        if !dates.is_empty() {
            let message = format!("{before} {}{after}", name_days(&dates, calendar));
            warnings.push(Diagnostic::warning(code, message).with_help(help));
        }
    };
    let with_close = |chosen: fn(&Inputs) -> bool| -> Vec<Date> {
        inputs.iter().filter(|day| day.close.is_some() && chosen(day)).map(|day| day.date).collect()
    };
    warn(
        Code::CarriedVix,
        with_close(|day| day.vix_is_carried && day.bill.is_some()),
        "`vix` has no value on",
        ", so the chain is modelled from the last one before",
        "add those days to `vix`",
    );
    warn(
        Code::NoModelledChain,
        with_close(|day| day.vix.is_none()),
        "no chain is modelled on",
        &format!(", for want of a `vix` at most {LONGEST_CARRY} trading days old"),
        "add those days to `vix`, if the run needs them",
    );
    warn(
        Code::NoModelledChain,
        with_close(|day| day.vix.is_some() && day.bill.is_none()),
        "no chain is modelled on",
        ", for want of a bill rate",
        "add `tbill_13w` for those days, if the run needs them: it stands in before `tbill_4w` begins",
    );
    // A total return says nothing until its second day, and dividends need not go ex on the first.
    let assumed: Vec<Date> = days.iter().filter(|day| !day.has_dividends).map(|day| day.date).collect();
    warn(
        Code::AssumedDividends,
        if assumed.len() > LONGEST_CARRY || assumed.len() == days.len() { assumed } else { Vec::new() },
        "no dividends are known on",
        &format!(", so the modelled forwards assume a yield of {}%", 100.0 * ASSUMED_YIELD),
        "add `total_return.csv` or `dividends.csv` for those days, or state a `dividend_yield` in market.toml",
    );
    warnings
}

/// Sorted trading days as a list, with a run of them as `A to B`.
fn name_days(dates: &[Date], calendar: &Calendar) -> String {
    let runs: Vec<&[Date]> = dates.chunk_by(|day, next| calendar.next(*day) == *next).collect();
    let name = |run: &&[Date]| match run {
        [first, .., last] => format!("{first} to {last}"),
        one => one.iter().map(Date::to_string).collect(),
    };
    let named = runs.iter().take(MOST_NAMED).map(name).collect::<Vec<_>>().join(", ");
    match runs.iter().skip(MOST_NAMED).map(|run| run.len()).sum::<usize>() {
        0 => named,
        more => format!("{named} and {more} more"),
    }
}
