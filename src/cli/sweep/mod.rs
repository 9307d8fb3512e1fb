//! `rollbook sweep`

pub(crate) mod rows;

use std::{collections::BTreeSet, io::Write, ops::ControlFlow, path::PathBuf};

use rollbook::{Diagnostic, MarketKind, Prices, Ranking, Sweep, Tally, Variant};

use super::{
    destination,
    output::{self, Failure, Outcome},
    progress,
    setup::{self, Setup},
};
use rows::{Format, Rows};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    setup: Setup,
    /// A parameter's values: a range such as `moneyness=90%..100%:1%`, or a list such as `moneyness=95%,100%`
    #[arg(long, value_name = "NAME=FROM..TO:STEP", required = true, value_parser = setup::assignment)]
    vary: Vec<(String, String)>,
    /// What to print
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    /// Write a report that opens in a browser, with charts and a ranking
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

impl Arguments {
    pub(super) fn execute(self, out: &mut (dyn Write + Send)) -> Outcome {
        let strategy = self.setup.strategy()?;
        self.setup
            .check_destinations(&strategy, &Vec::from_iter(self.report.as_deref().map(|path| ("--report", path))))?;
        let mut sweep = Sweep::new(&strategy, self.setup.settings().progress(progress::bar("sweeping")));
        for (name, values) in &self.vary {
            if self.setup.set.iter().any(|(set, _)| set.eq_ignore_ascii_case(name)) {
                return Err(Failure::Usage(format!("`{name}` is given to both `--set` and `--vary`")));
            }
            sweep = varied(sweep, name, values)?;
        }
        let market = self
            .setup
            .market(&strategy, self.setup.reader(&strategy).max_days_to_expiry(sweep.max_days_to_expiry()))?;
        let kind = market.coverage().map_err(|error| Failure::Message(error.to_string()))?.kind();
        let (mut rows, mut variants, mut printed) = (Rows::new(out, self.format, &sweep, kind), Vec::new(), Ok(()));
        let outcome = sweep.run_each(&market, |variant| {
            printed = progress::aside(|| rows.print(&variant));
            variants.push(variant);
            if printed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        let report =
            self.report.as_deref().filter(|_| outcome.is_ok()).map(|path| (path, sweep.html_report(&variants)));
        drop(sweep);
        // The rows that were printed stay whole, and keep their warnings, after Ctrl-C too.
        printed.and_then(|()| rows.finish())?;
        if let Some((path, page)) = report {
            destination::write(path, page.as_bytes())?;
        }
        if outcome.is_ok() {
            Ranking::of(&variants).findings.iter().for_each(|line| output::remark(line));
        }
        let remarked = remark(&variants, &[strategy.warnings(), market.warnings()].concat(), kind);
        outcome.map_err(Failure::from).and(remarked)
    }
}

/// `values` are a range or a list, as `--vary` takes them.
pub(crate) fn varied(sweep: Sweep, name: &str, values: &str) -> Outcome<Sweep> {
    let Some((from, rest)) = values.split_once("..") else {
        return Ok(sweep.vary(name, values.split(',').map(str::trim))?);
    };
    let no_step = || Failure::Usage(format!("the range of `{name}` has no step; write it as `{values}:STEP`"));
    let (to, step) = rest.split_once(':').ok_or_else(no_step)?;
    Ok(sweep.vary_range(name, from, to, step)?)
}

pub(crate) fn unequal_periods(variants: &[Variant]) -> Option<String> {
    let first_days = || variants.iter().filter_map(Variant::summary).map(|summary| summary.first_date);
    let (earliest, latest) = first_days().min().zip(first_days().max()).filter(|(one, other)| one < other)?;
    Some(format!(
        "the variants open on days from {earliest} to {latest}, so their figures are of different periods; compare them \
         with `--from {latest}`"
    ))
}

/// Says on stderr what the rows have no room for. The `known` warnings were shown already.
fn remark(variants: &[Variant], known: &[Diagnostic], kind: MarketKind) -> Outcome {
    let mut shown = BTreeSet::new();
    let warnings = variants.iter().flat_map(Variant::warnings).filter(|warning| !known.contains(warning));
    warnings.filter(|warning| shown.insert(warning.code())).for_each(output::show);
    unequal_periods(variants).iter().for_each(|line| output::note(&format!("warning: {line}")));
    let mut prices = Tally::default();
    variants.iter().filter_map(Variant::prices).for_each(|used| prices.add(used));
    setup::note_provenance(kind, &prices);
    if let Some((count, first)) = failures(variants) {
        output::note(&count);
        output::show(first.diagnostic());
    }
    if variants.iter().all(|variant| variant.error().is_some()) { Err(Failure::Shown) } else { Ok(()) }
}

/// A line that counts them, and the first.
pub(crate) fn failures(variants: &[Variant]) -> Option<(String, &rollbook::Error)> {
    let errors: Vec<&rollbook::Error> = variants.iter().filter_map(Variant::error).collect();
    Some((format!("{} of {} variants failed; the first:", errors.len(), variants.len()), errors.first()?))
}
