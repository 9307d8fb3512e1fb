//! The errors of valuation.

use std::fmt::Display;

use crate::{
    calendar::Date,
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
};

#[cold]
pub(super) fn fault(code: Code, message: String, help: impl Into<String>) -> Error {
    Error::new(ErrorKind::Run, Diagnostic::error(code, message).with_help(help))
}

/// A number that no market could show.
#[cold]
pub(super) fn impossible(what: impl Display, date: Date, value: impl Display) -> Error {
    let message = format!("{what} on {date} is {value}, which is impossible");
    fault(Code::ImpossibleValue, message, "mend or remove that row, and check its units")
}

#[cold]
pub(super) fn missing_day(date: Date) -> Error {
    let help = "add its close to `underlying.csv` or, if the exchange was closed, add the day to the closures in \
                `market.toml`";
    fault(Code::MissingDay, format!("the trading day {date} has no close of the underlying"), help)
}
