//! The errors for an input that no market could show.

use std::ops::RangeInclusive;

use crate::{
    calendar::Date,
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    market::prices::Observation,
};

fn implausible(message: String, help: impl Into<String>) -> Error {
    Error::new(ErrorKind::Data, Diagnostic::error(Code::ImplausibleModelInput, message).with_help(help))
}

pub(super) fn implausible_vix(row: Observation, plausible: RangeInclusive<f64>) -> Error {
    let (least, most) = (plausible.start(), plausible.end());
    let message = format!("`vix` is `{}` on {}, outside {least} to {most}", row.value, row.date);
    implausible(message, "give it in percent, as in 17.5, and leave out the row of a day that has no value")
}

pub(super) fn implausible_rate(name: &str, row: Observation) -> Error {
    let message = format!("`{name}` is `{}` on {}, which is no bill rate", row.value, row.date);
    implausible(message, "give the discount rate in percent, as in 4.25")
}

pub(super) fn implausible_yield(date: Date, dividend_yield: f64) -> Error {
    let message = format!("the dividends of the year to {date} are {:.1}% of that day's close", 100.0 * dividend_yield);
    implausible(message, "check that close, and that `dividends` is in index points or `total_return` is this index's")
}

pub(super) fn implausible_close(date: Date, close: f64) -> Error {
    let message = format!("no strikes can be listed around `{close}`, the close of `underlying` on {date}");
    implausible(message, "give every close in the same index points, and leave out the row of a day that has none")
}
