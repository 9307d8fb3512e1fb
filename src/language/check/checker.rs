//! The state of one check.

use rustc_hash::FxHashMap;

use super::{
    files::Files,
    names::SymbolTable,
    typed::{Context, Typed},
    units::UnitCheck,
};
use crate::{
    calendar::{Calendar, Date, Schedule},
    diagnostic::Span,
    language::syntax::Report,
    market::series::SeriesDefinition,
};

/// How a schedule is found again.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Known {
    BySymbol(usize),
    /// It is written out in a position's `open`, or after `rebalanced`.
    ByPlace(Span),
    /// It is what comes before `except` in another.
    AsPart,
}

pub(super) struct Checker<'a> {
    pub(super) files: &'a Files,
    pub(super) calendar: &'a Calendar,
    pub(super) report: Report,
    pub(super) names: SymbolTable<'a>,
    /// Those that the rules have named so far.
    pub(super) series: Vec<SeriesDefinition>,
    pub(super) schedules: Vec<(Known, Schedule)>,
    /// Those that `on` blocks name.
    pub(super) setting_schedules: Vec<usize>,
    /// A `let` by its symbol, as read in some context.
    pub(super) expansions: FxHashMap<(usize, Context), Option<Typed>>,
    /// How many expressions are being checked, one inside the other.
    pub(super) depth: usize,
    pub(super) total_terms: usize,
    pub(super) rule_changes: Vec<Date>,
}

impl<'a> Checker<'a> {
    pub(super) fn new(files: &'a Files, calendar: &'a Calendar) -> Checker<'a> {
        Checker {
            files,
            calendar,
            report: Report::default(),
            names: SymbolTable::new(files),
            series: Vec::new(),
            schedules: Vec::new(),
            setting_schedules: Vec::new(),
            expansions: FxHashMap::default(),
            depth: 0,
            total_terms: 0,
            rule_changes: Vec::new(),
        }
    }

    pub(super) fn units(&mut self) -> UnitCheck<'_> {
        UnitCheck { files: self.files, series: &self.series, report: &mut self.report }
    }
}
