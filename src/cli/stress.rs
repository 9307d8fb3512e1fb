//! `rollbook stress`

use std::{collections::BTreeSet, io::Write, path::PathBuf};

use rollbook::{Diagnostic, MarketKind, Prices, Strategy, Stress, Summary, Variant};
use serde_json::json;

use super::{
    destination,
    figures::{estimated, fixed, in_full, market_label, percent, row, warning_codes},
    output::{self, Failure, Outcome, csv_text},
    progress,
    setup::{self, Setup},
};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    setup: Setup,
    /// What to print
    #[arg(long, value_enum, default_value = "summary")]
    format: Format,
    /// Write a report that opens in a browser
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Summary,
    Csv,
    Json,
}

impl Arguments {
    pub(super) fn execute(self, out: &mut dyn Write) -> Outcome {
        let strategy = self.setup.strategy()?;
        self.setup
            .check_destinations(&strategy, &Vec::from_iter(self.report.as_deref().map(|path| ("--report", path))))?;
        let market = self.setup.market(&strategy, self.setup.reader(&strategy))?;
        let kind = market.coverage().map_err(|error| Failure::Message(error.to_string()))?.kind();
        let stress = Stress::of(&strategy, self.setup.settings().progress(progress::bar("stressing")), &market)?;
        let base = stress.runs().first();
        let is_new =
            |warning: &&Diagnostic| !strategy.warnings().contains(warning) && !market.warnings().contains(warning);
        base.into_iter().flat_map(Variant::warnings).filter(is_new).for_each(output::show);
        if let Some(path) = &self.report {
            destination::write(path, stress.html_report().as_bytes())?;
        }
        match self.format {
            Format::Summary => print_summary(out, &strategy, &stress, kind)?,
            Format::Csv => print_csv(out, &stress, kind)?,
            Format::Json => {
                let runs: Vec<_> = stress.runs().iter().map(as_json).collect();
                let (name, findings) = (strategy.name(), stress.findings());
                output::print_json(
                    out,
                    &json!({ "strategy": name, "market": kind, "findings": findings, "runs": runs }),
                )?;
            }
        }
        out.flush()?;
        base.and_then(Variant::prices).into_iter().for_each(|prices| setup::note_provenance(kind, prices));
        Ok(())
    }
}

/// The figures that follow a run's test and setting.
fn figures(run: &Variant) -> [(&'static str, Option<f64>); 5] {
    let of = |figure: fn(&Summary) -> Option<f64>| run.summary().and_then(figure);
    [
        ("annual_return", of(|it| it.annual_return)),
        ("volatility", of(|it| it.volatility)),
        ("worst_drawdown", of(|it| Some(it.worst_drawdown.depth))),
        ("total_return", of(|it| Some(it.total_return))),
        ("sharpe", run.ratios().sharpe),
    ]
}

pub(crate) fn print_summary(out: &mut dyn Write, strategy: &Strategy, stress: &Stress, market: MarketKind) -> Outcome {
    writeln!(out, "{}{}: {}\n", strategy.name(), market_label(market), strategy.title())?;
    let is_annual = stress.runs().iter().filter_map(Variant::summary).all(|summary| summary.annual_return.is_some());
    let mut rows = vec![row!["test", "setting", "annual return", "volatility", "worst drawdown", "Sharpe"]];
    rows[0].extend((!is_annual).then(|| "total return".to_owned()));
    let (mut remarks, mut known) = (vec![String::new()], BTreeSet::<&str>::new());
    for run in stress.runs() {
        let [annual, volatility, drawdown, total, sharpe] = figures(run).map(|(_, figure)| figure);
        let cells = [percent(annual), percent(volatility), percent(drawdown), fixed(sharpe, 2, "")];
        rows.push(run.values().iter().cloned().chain(cells).chain((!is_annual).then(|| percent(total))).collect());
        // The warnings of the run as written go for all the others.
        let codes: Vec<&str> =
            run.warnings().iter().map(Diagnostic::code).filter(|code| !known.contains(code)).collect();
        known.extend(codes.iter().filter(|_| remarks.len() == 1));
        remarks.push(run.error().map_or_else(|| codes.join(" "), |error| format!("failed: {error}")));
    }
    for (line, remark) in output::table_lines(&rows, 2).zip(remarks) {
        writeln!(out, "{}", format!("{line}  {remark}").trim_end())?;
    }
    Ok(writeln!(out, "\n{}", stress.findings().join("\n"))?)
}

pub(crate) fn print_csv(out: &mut dyn Write, stress: &Stress, market: MarketKind) -> Outcome {
    let usual = "test,setting,annual_return,volatility,worst_drawdown,total_return,sharpe";
    writeln!(out, "{usual},first_date,last_date,estimated,market,warnings,error")?;
    for run in stress.runs() {
        let mut cells: Vec<String> = run.values().iter().map(|value| csv_text(value)).collect();
        cells.extend(figures(run).map(|(_, figure)| in_full(figure)));
        cells.extend(
            run.summary()
                .map_or_else(Default::default, |it| [it.first_date, it.last_date].map(|date| date.to_string())),
        );
        cells.extend([
            estimated(run),
            market.to_string(),
            warning_codes(run),
            run.error().map_or_else(String::new, |error| csv_text(&error.to_string())),
        ]);
        writeln!(out, "{}", cells.join(","))?;
    }
    Ok(())
}

fn as_json(run: &Variant) -> serde_json::Value {
    let mut row = json!({
        "test": run.values().first(),
        "setting": run.values().last(),
        "first_date": run.summary().map(|summary| summary.first_date),
        "last_date": run.summary().map(|summary| summary.last_date),
        "prices": run.prices(),
        "warnings": run.warnings(),
        "error": run.error().map(rollbook::Error::diagnostic),
    });
    figures(run).into_iter().chain(run.ratios().named()).for_each(|(name, figure)| row[name] = figure.into());
    row
}
