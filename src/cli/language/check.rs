//! `rollbook check`.

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use rollbook::{Availability, Diagnostic, ErrorKind, Finding, MarketReader, Severity, Strategy};

use crate::cli::{
    markdown,
    output::{Failure, MayClose, Outcome, print_json, print_table, remark, show},
    progress,
    setup::show_warnings,
};

const WOULD_BE_ESTIMATED: &str = "would-be-estimated";

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// Paths of `.roll` files, or names of shipped strategies
    #[arg(value_name = "STRATEGY", required_unless_present = "explain")]
    strategies: Vec<PathBuf>,
    /// Also hold what each strategy needs against this market folder, and try a run on it
    #[arg(long, value_name = "DIR")]
    market: Option<PathBuf>,
    /// `json` prints one array of diagnostics, empty if there are none
    #[arg(long, value_enum, default_value = "human")]
    format: Format,
    /// Say what the code of an error or a warning means, and what to do
    #[arg(long, value_name = "CODE", conflicts_with_all = ["strategies", "market", "format"])]
    explain: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Human,
    Json,
}

pub(super) fn execute(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    if let Some(code) = &arguments.explain {
        let text = Strategy::explain_code(code)?;
        return Ok(writeln!(out, "{}\n\n{}", code.trim().to_lowercase(), markdown::as_plain_text(text))?);
    }
    let (out, mut all): (_, Vec<Diagnostic>) = (&mut MayClose(out), Vec::new());
    for path in &arguments.strategies {
        let (found, findings) = examine(path, arguments.market.as_deref())?;
        let verdict = verdict(&found);
        // Two strategies may extend one faulty file, or read one faulty row.
        let fresh: Vec<Diagnostic> = found.into_iter().filter(|diagnostic| !all.contains(diagnostic)).collect();
        if arguments.format == Format::Human {
            out.flush()?;
            // The table says what would be estimated.
            let (of_files, of_data): (Vec<_>, Vec<_>) = fresh
                .iter()
                .filter(|it| it.code() != WOULD_BE_ESTIMATED)
                .partition(|it| it.severity() == Severity::Error || !it.labels().is_empty());
            show_warnings(of_data);
            of_files.into_iter().for_each(show);
            print_findings(out, &findings)?;
            writeln!(out, "{}: {verdict}", path.display())?;
        }
        all.extend(fresh);
    }
    if arguments.format == Format::Json {
        print_json(out, &all)?;
    } else if let Some(first) = all.iter().find(|diagnostic| diagnostic.code() != WOULD_BE_ESTIMATED) {
        out.flush()?;
        remark(&format!("For more on a code, run `rollbook check --explain {}`.", first.code()));
    }
    if all.iter().any(|diagnostic| diagnostic.severity() == Severity::Error) { Err(Failure::Shown) } else { Ok(()) }
}

/// Everything wrong or doubtful in a strategy and, if it is sound, what a market has of its needs.
fn examine(path: &Path, folder: Option<&Path>) -> Outcome<(Vec<Diagnostic>, Vec<Finding>)> {
    let (mut found, mut findings) = (Vec::new(), Vec::new());
    let outcome = Strategy::open(path).and_then(|strategy| {
        found.extend_from_slice(strategy.warnings());
        let Some(folder) = folder else { return Ok(()) };
        let needs = strategy.needs();
        let reader = MarketReader::for_strategy(&strategy);
        let market =
            reader.max_days_to_expiry(needs.max_days_to_expiry()).progress(progress::bar("reading")).open(folder)?;
        found.extend_from_slice(market.warnings());
        findings = needs.tried_on(&market, progress::bar("trying"))?;
        found.extend(findings.iter().filter_map(Finding::diagnostic).cloned());
        Ok(())
    });
    match outcome {
        Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error.into()),
        Err(error) => found.extend_from_slice(error.diagnostics()),
        Ok(()) => {}
    }
    Ok((found, findings))
}

fn print_findings(out: &mut dyn Write, findings: &[Finding]) -> Outcome {
    if findings.is_empty() {
        return Ok(());
    }
    let mut rows = vec![["data", "what is needed", "in this market"].map(str::to_owned).to_vec()];
    for finding in findings {
        let state = match (finding.availability(), finding.diagnostic()) {
            (Availability::Present, None) => "present",
            (Availability::Estimated, Some(it)) if it.code() == WOULD_BE_ESTIMATED => it.help().unwrap_or("estimated"),
            // Its warning is shown in full.
            (Availability::Present | Availability::Estimated, _) => continue,
            _ => "missing",
        };
        rows.push([finding.need().name(), finding.need().description(), state].map(str::to_owned).to_vec());
    }
    rows[1..].sort();
    print_table(out, &rows, 3)
}

fn verdict(diagnostics: &[Diagnostic]) -> String {
    let shown = || diagnostics.iter().filter(|it| it.code() != WOULD_BE_ESTIMATED);
    let count = |severity, noun: &str| match shown().filter(|it| it.severity() == severity).count() {
        0 => None,
        1 => Some(format!("1 {noun}")),
        count => Some(format!("{count} {noun}s")),
    };
    match (count(Severity::Error, "error"), count(Severity::Warning, "warning")) {
        (None, None) if diagnostics.is_empty() => "ok".to_owned(),
        (None, None) => "ok, with estimates".to_owned(),
        (None, Some(warnings)) => format!("ok, with {warnings}"),
        (Some(errors), None) => errors,
        (Some(errors), Some(warnings)) => format!("{errors} and {warnings}"),
    }
}
