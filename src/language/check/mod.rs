//! From syntax trees to [`Rules`]: merges the files, resolves names, checks units, then checks the finance.
//!
//! A function here that gives none has reported why, or met something whose fault is already reported.

mod codes;
mod collateral;
mod constant;
mod expression;
mod fill;
mod finance;
mod header;
mod leg;
mod names;
mod reading;
mod schedule;
mod solve;
mod strike;
mod symbol;
mod terms;
#[cfg(test)]
mod tests;
mod timeline;
mod units;
mod unknown;

use std::sync::Arc;

pub(crate) use codes::{WARNINGS, explanation};
pub(crate) use finance::Almanac;
use rustc_hash::FxHashMap;
pub(crate) use symbol::{Symbol, SymbolKind};

use super::syntax::{
    Literal, Report, limits,
    tree::{Contents, Tree},
};
use crate::{
    calendar::{Date, Schedule},
    diagnostic::{Code, Diagnostic, Source, Span, wording::excerpt},
    market::series::SeriesDefinition,
    rules::Rules,
};
use expression::{Context, Typed};
use names::{Meaning, Namespace};
use unknown::Unknown;

/// What a strategy's files come to.
pub(crate) struct Checked {
    /// None if any diagnostic is an error.
    pub(crate) rules: Option<Rules>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Every name that the files define, even if they have errors.
    pub(crate) symbols: Vec<Symbol>,
    pub(crate) almanac: Almanac,
}

/// A strategy's own file, then each that it extends.
#[derive(Debug)]
pub(crate) struct Files {
    pub(crate) trees: Vec<Tree>,
    /// The faults of `extends`.
    pub(crate) report: Report,
    /// False if a file could not be had or read, so that nothing can be called missing.
    pub(crate) complete: bool,
}

impl Files {
    pub(crate) fn sources(&self) -> Vec<Source> {
        self.trees.iter().map(|tree| tree.source.clone()).collect()
    }
}

/// Checks the files with some parameters, named in lower case, set from outside. `almanac` is that of an earlier check.
pub(crate) fn check(files: &Files, values: &[(String, Literal)], mut almanac: Almanac) -> Checked {
    let mut checker = Checker { trees: &files.trees, values, ..Checker::default() };
    let sources = files.sources();
    let rules = checker.rules(sources.clone(), &mut almanac);
    checker.report_names();
    checker.point_at_own_parameters();
    let allowed = checker.allowed_warnings();

    let mut report = if files.complete { std::mem::take(&mut checker.report) } else { Report::default() };
    report.faults.retain(|fault| !(fault.is_warning && allowed.contains(&fault.code)));
    let earlier = files.trees.iter().map(|tree| &tree.report).chain([&files.report]);
    report.faults.extend(earlier.flat_map(|report| report.faults.iter().cloned()));
    let rules = rules.filter(|_| !report.has_errors()).map(|rules| Rules { allowed, ..rules });

    report.drop_repeats();
    let mut faults = report.faults;
    if faults.len() > limits::FAULTS {
        faults.sort_by_key(|fault| fault.is_warning);
        let left_out = faults.split_off(limits::FAULTS);
        if let Some(next) = left_out.first().filter(|next| !next.is_warning) {
            let mut stop = Report::default();
            let fault = stop.error(Code::TooLarge, next.span, format!("there are more than {} faults", limits::FAULTS));
            fault.remark("the next is here").help("mend those above, and check again to see the rest");
            faults.append(&mut stop.faults);
        }
    }
    let diagnostics = faults.iter().map(|fault| fault.to_diagnostic(&sources)).collect();
    Checked { rules, diagnostics, symbols: checker.into_symbols(), almanac }
}

#[derive(Default)]
struct Checker<'a> {
    trees: &'a [Tree],
    values: &'a [(String, Literal)],
    report: Report,
    symbols: Vec<Symbol>,
    /// What each symbol stands for.
    meanings: Vec<Meaning<'a>>,
    scope: FxHashMap<(Namespace, &'a str), usize>,
    unknown: Vec<Unknown<'a>>,
    series: Vec<SeriesDefinition>,
    /// Each with its symbol.
    schedules: Vec<(usize, Schedule)>,
    /// Each leg's symbol.
    legs: Vec<usize>,
    /// A `let` by its symbol, as read in some context.
    expansions: FxHashMap<(usize, Context), Option<Typed>>,
    /// The symbols being defined, the outermost first, and where each was named.
    in_progress: Vec<(usize, Span)>,
    /// How many expressions are being checked, one inside the other.
    depth: usize,
    total_terms: usize,
    rule_changes: Vec<Date>,
}

impl<'a> Checker<'a> {
    /// The files' contents, the most basic first, so that what comes later replaces what came before.
    fn files(&self) -> impl DoubleEndedIterator<Item = &'a Contents> + use<'a> {
        self.trees.iter().rev().map(|tree| &tree.contents)
    }

    /// The user's text, for a message.
    fn text(&self, span: Span) -> String {
        let tree = self.trees.get(span.file as usize);
        excerpt(tree.and_then(|tree| tree.source.text().get(span.range())).unwrap_or_default())
    }

    /// Whether a statement that could not be read holds this word.
    fn may_be_unread(&self, word: &str) -> bool {
        self.files().any(|file| file.unread.contains(word))
    }

    fn duplicate(&mut self, what: &str, first: Span, second: Span) {
        let fault = self.report.error(Code::Duplicate, second, format!("{what} is stated twice"));
        fault.remark("again here").label(first, "first here").help("remove one of them");
    }

    fn rules(&mut self, sources: Vec<Source>, almanac: &mut Almanac) -> Option<Rules> {
        self.declare_all();
        let schedules = self.all_schedules(almanac);
        let header = self.header();
        let conventions = self.conventions();
        let holding = self.holding();
        let (solves, solves_are_whole) = self.solves();
        let legs = self.all_legs(&header);
        let (collateral, cash_is_whole) = self.collateral();
        let series = self.series.clone();
        self.check_unread_definitions();

        let is_whole = cash_is_whole
            && solves_are_whole
            && holding.is_some()
            && legs.iter().all(|draft| draft.as_ref().is_some_and(|draft| draft.is_whole))
            && self.files().all(|file| file.unread.is_empty());
        let book = finance::Book {
            legs: &legs,
            solves: &solves,
            collateral: &collateral,
            conventions: &conventions,
            series: &series,
            holding: holding.as_ref().and_then(Option::as_ref),
            cash_is_whole,
            is_whole,
        };
        let hindsight = finance::check(&book, almanac, &mut self.report);

        let own = self.trees.first()?.contents.header.as_ref()?;
        Some(Rules {
            sources,
            name: Arc::clone(&own.name.text),
            title: own.title.clone().unwrap_or_else(|| own.name.text.to_string()),
            underlying: header.underlying?,
            base_level: header.base_level,
            base_date: header.base_date,
            multiplier: header.multiplier,
            schedules,
            series,
            holding: holding?,
            legs: legs.into_iter().map(|draft| Some(draft?.leg)).collect::<Option<_>>().filter(|_| is_whole)?,
            solves,
            collateral,
            conventions,
            hindsight: hindsight?,
            allowed: Vec::new(),
        })
    }
}
