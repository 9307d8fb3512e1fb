//! `rollbook inspect`: what was understood of a file or a folder.

use std::{collections::BTreeMap, io::Write, path::PathBuf};

use rayon::prelude::*;
use rollbook::{Diagnostic, ErrorKind, Inspection, Market, Progress, Severity, Strategy};
use serde::Serialize;

use crate::cli::{
    output::{self, Failure, Outcome},
    progress,
};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Summary,
    Json,
}

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// A data file, or a market folder
    path: PathBuf,
    /// The column of values, for a file that holds several series
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    #[arg(long, value_enum, default_value = "summary")]
    format: Format,
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    inspection: &'a Inspection,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    strategies: &'a Vec<Prospect>,
}

/// Whether a shipped strategy can run on the market.
#[derive(Serialize)]
struct Prospect {
    name: &'static str,
    can_run: bool,
    /// What is missing, as errors, and what would be estimated, as warnings.
    findings: Vec<Diagnostic>,
}

impl Prospect {
    fn of(name: &'static str, market: &Market, progress: &Progress) -> Outcome<Prospect> {
        let findings: Vec<Diagnostic> = match Strategy::shipped(name)?.needs().tried_on(market, progress.clone()) {
            Ok(findings) => findings.iter().filter_map(|finding| finding.diagnostic().cloned()).collect(),
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error.into()),
            Err(refusal) => refusal.diagnostics().to_vec(),
        };
        Ok(Prospect { name, can_run: findings.iter().all(|finding| finding.severity() != Severity::Error), findings })
    }

    fn verdict(&self) -> (&'static str, Option<&str>) {
        match self.findings.iter().find(|finding| finding.severity() == Severity::Error) {
            Some(fault) => ("cannot run", Some(fault.message())),
            None if self.findings.is_empty() => ("can run", None),
            None => ("can run, with estimates", None),
        }
    }
}

fn print_prospects(out: &mut dyn Write, prospects: &[Prospect]) -> Outcome {
    let mut by_verdict = BTreeMap::<_, Vec<&str>>::new();
    for prospect in prospects {
        by_verdict.entry(prospect.verdict()).or_default().push(prospect.name);
    }
    if !prospects.is_empty() {
        writeln!(out, "\nstrategies")?;
    }
    for ((verdict, cause), names) in by_verdict {
        writeln!(
            out,
            "  {verdict:<25}{}{}",
            names.join(", "),
            cause.map(|cause| format!(": {cause}")).unwrap_or_default()
        )?;
    }
    Ok(())
}

pub(super) fn execute(arguments: Arguments, out: &mut dyn Write) -> Outcome {
    if arguments.column.is_some() && arguments.path.is_dir() {
        return Err(Failure::Usage("`--column` goes with one file; for a folder, name columns in market.toml".into()));
    }
    let inspection = Inspection::of(&arguments.path, arguments.column.as_deref(), progress::bar("reading"))?;
    let trials: Vec<_> = inspection
        .market()
        .into_iter()
        .flat_map(|market| Strategy::shipped_names().map(move |name| (name, market)))
        .collect();
    let trial = |(name, market): &(&'static str, &Market)| Prospect::of(name, market, &progress::bar(name));
    let strategies = trials.par_iter().map(trial).collect::<Outcome<Vec<_>>>()?;
    match arguments.format {
        Format::Summary => {
            write!(out, "{inspection}")?;
            print_prospects(out, &strategies)?;
        }
        Format::Json => output::print_json(out, &Report { inspection: &inspection, strategies: &strategies })?,
    }
    out.flush()?;
    inspection.diagnostics().iter().for_each(output::show);
    if inspection.has_errors() { Err(Failure::Shown) } else { Ok(()) }
}
