//! The steps of a check, in order.

use std::sync::Arc;

use super::{
    checker::Checker, codes::allowed_warnings, files::Files, finance, holding::Holdings, partial::PartialRules,
    position::reads_best_profit, schedule_dates::ScheduleDates, symbol::Symbol,
};
use crate::{
    calendar::Calendar,
    diagnostic::{Code, Diagnostic, Source},
    instrument::roots::Root,
    language::syntax::{Literal, Report, limits},
    rules::{Rules, Stated},
};

/// What a strategy's files come to.
pub(crate) struct Checked {
    /// None if any diagnostic is an error.
    pub(crate) rules: Option<Rules>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Every name that the files define, even if they have errors.
    pub(crate) symbols: Vec<Symbol>,
    pub(crate) schedule_dates: ScheduleDates,
}

/// Checks the files with some parameters, named in lower case, set from outside. `earlier` is from an earlier check.
pub(crate) fn check(
    files: &Files,
    values: &[(String, Literal)],
    calendar: &Calendar,
    earlier: Option<&ScheduleDates>,
) -> Checked {
    let mut checker = Checker::new(files, calendar);
    checker.names.declare_all(values, &mut checker.report);
    let mut schedule_dates = checker.all_schedules(earlier);
    let sources = files.sources();
    let mut of_parts = Vec::new();
    let holdings = checker.holdings(&mut |files, values| {
        let part = check(files, values, calendar, None);
        of_parts.extend(part.diagnostics);
        part.rules
    });
    let mut rules = checker.rules(sources.clone(), holdings, &mut schedule_dates);
    rules.iter_mut().for_each(|rules| finance::check_holdings(rules, &mut checker.report));
    checker.names.report_names(calendar.hours(), &mut checker.report);
    checker.names.point_at_own_parameters(&mut checker.report);
    let allowed = allowed_warnings(files, &mut checker.report);

    let mut report = if files.complete { checker.report } else { Report::default() };
    report.faults.retain(|fault| !(fault.is_warning && allowed.contains(&fault.code)));
    let of_reading = files.trees.iter().map(|tree| &tree.report).chain([&files.report]);
    report.faults.extend(of_reading.flat_map(|report| report.faults.iter().cloned()));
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
    let mut diagnostics: Vec<Diagnostic> = faults.iter().map(|fault| fault.to_diagnostic(&sources)).collect();
    for diagnostic in of_parts {
        diagnostics.extend(Some(diagnostic).filter(|it| !diagnostics.contains(it)));
    }
    Checked { rules, diagnostics, symbols: checker.names.into_symbols(), schedule_dates }
}

impl Checker<'_> {
    fn rules(&mut self, sources: Vec<Source>, holdings: Holdings, schedule_dates: &mut ScheduleDates) -> Option<Rules> {
        let header = self.header(holdings.parts.first().map(|it| Stated { value: &*it.value, span: it.span }));
        let conventions = self.conventions();
        let (solves, solves_are_whole) = self.solves();
        let (mut positions, positions_are_whole) = self.positions();
        let legs = self.all_legs(&header, &positions, schedule_dates);
        positions.iter_mut().for_each(|position| position.trails = reads_best_profit(position, &legs));
        let (collateral, cash_is_whole) = self.collateral();
        let collateral = self.account_for_blend(&holdings.traded).unwrap_or(collateral);
        let series = self.series.clone();
        self.check_unread_definitions();

        let is_whole = cash_is_whole
            && solves_are_whole
            && positions_are_whole
            && holdings.is_whole
            && legs.iter().all(|leg| leg.as_ref().is_some_and(|leg| leg.is_whole))
            && self.files.contents().all(|file| file.unread.is_empty());
        let partial = PartialRules {
            calendar: self.calendar,
            has_known_cycle: header.underlying.as_ref().is_some_and(|it| Root::current(&it.value).is_some()),
            legs: &legs,
            positions: &positions,
            setting_schedules: &self.setting_schedules,
            solves: &solves,
            collateral: &collateral,
            conventions: &conventions,
            series: &series,
            holding: holdings.fixed.as_ref(),
            has_traded_holding: !holdings.traded.is_empty(),
            cash_is_whole,
            is_whole,
        };
        let hindsight = finance::check(&partial, schedule_dates, &mut self.report);

        let own = self.files.trees.first()?.contents.header.as_ref()?;
        Some(Rules {
            sources,
            name: Arc::clone(&own.name.text),
            title: own.title.clone().unwrap_or_else(|| own.name.text.to_string()),
            underlying: header.underlying?,
            style: header.style,
            base_level: header.base_level,
            base_date: header.base_date,
            multiplier: header.multiplier,
            schedules: schedule_dates.schedules().to_vec(),
            series,
            holding: holdings.fixed,
            traded: holdings.traded,
            parts: holdings.parts.into_iter().map(|part| part.value).collect(),
            legs: legs.into_iter().map(|leg| Some(leg?.leg)).collect::<Option<_>>().filter(|_| is_whole)?,
            positions,
            solves,
            collateral,
            conventions,
            hindsight: hindsight?,
            allowed: Vec::new(),
            calendar: self.calendar.clone(),
        })
    }
}
