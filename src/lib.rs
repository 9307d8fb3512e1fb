//! A declarative language for rules-based option strategies, and its interpreter.
//!
//! ```
//! use rollbook::{Market, Strategy};
//!
//! let strategy = Strategy::shipped("CLL")?.with_parameter("floor_strike", "90%")?;
//! let history = strategy.run(&Market::synthetic())?;
//! assert!(history.last().is_some_and(|day| day.level > 100.into()));
//! # Ok::<(), rollbook::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | Compile a strategy, and read its parameters and the data that it needs | [`Strategy`] |
//! | Supply data | [`Market::open`] for a folder, [`Market::builder`] for rows, [`Frame`] for columns, [`Prices`] for your own store |
//! | List what a source holds | [`DayRows`] |
//! | Run a day at a time, or value the open day | [`Run`], [`Settings`] |
//! | Stop and resume | [`Checkpoint`] |
//! | Run many variants, and see what a result depends on | [`Sweep`], [`Ranking`], [`Stress`] |
//! | Read levels, trades, positions, holdings and events | [`History`], [`Day`], [`LoggedPosition`] |
//! | Explain and measure them | [`Explanation`], [`Statistics`], [`Ratios`], [`Tracking`], [`html_report`] |
//! | Show a fault | [`Error`], [`Diagnostic`] |
//!
//! The library never prints, exits or panics. Its default feature, `cli`, builds the `rollbook` command and turns on
//! `parquet`, which reads and writes Parquet.

#![cfg_attr(not(test), deny(clippy::print_stdout, clippy::print_stderr, clippy::exit))]
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::unreachable))]

mod analysis;
mod calendar;
mod diagnostic;
mod engine;
mod files;
mod instrument;
mod language;
mod market;
mod math;
mod record;
mod rules;
mod valuation;

pub use analysis::{
    BadPrint, BillRates, DayDifference, Differences, Drawdown, Explanation, Holdout, Levels, MonthlyStatistics,
    PeriodReturn, PositionStatistics, Ranking, Ratios, Statistics, Stress, Summary, Sweep, TrackedSeries, Tracking,
    Variant, html_comparison, html_report,
};
pub use calendar::{Calendar, Date, Moment, ParseError, Time};
pub use diagnostic::{Diagnostic, Error, ErrorKind, Label, Severity, Source};
pub use engine::{Availability, Checkpoint, Finding, Intraday, Need, Needs, Run, Settings};
pub use files::{Cells, Frame, Inspection, MarketReader};
#[cfg(feature = "parquet")]
pub use files::{ImportSummary, Importer};
pub use instrument::{Contract, Expiry, OptionType, Settlement};
pub use language::{Completion, Draft, Parameter, Strategy};
pub use market::{Coverage, DayRows, HostError, Market, MarketBuilder, MarketKind, Observation, Prices, Print, Quote};
pub use math::{NoImpliedVolatility, NoSabrFit, SabrFit, VolatilityQuote, implied_volatility};
pub use record::{
    Action, Attribution, Audit, Balance, Candidate, Comparison, Contribution, Cover, Day, Event, EventKind, Flow,
    History, HoldingTrade, Holdings, Item, Line, LoggedLeg, LoggedPosition, Part, Position, PriceKind, Progress,
    RulePlace, Segment, Step, Subject, Tally, Target, Trade,
};
pub use rules::Unit;
pub use rust_decimal::Decimal;
pub use valuation::{Estimate, FitSummary, Origin};

/// Runs the Rust in the embedding guide as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingGuide;
