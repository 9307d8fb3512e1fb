//! `rollbook sweep`

use std::{
    collections::{BTreeMap, BTreeSet},
    io::Write,
};

use rollbook::{MarketKind, Prices, Summary, Sweep, Tally, Variant};
use serde_json::{Value, json};

use super::{
    output::{self, Failure, Outcome, csv_text},
    progress,
    setup::{self, Setup},
};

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
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    #[value(alias = "summary")]
    Table,
    Csv,
    Json,
}

/// A column's name, and its figure as a fraction or a level.
type Statistic = (&'static str, fn(&Summary) -> Option<f64>);

const STATISTICS: [Statistic; 5] = [
    ("last_level", |summary| Some(summary.last_level)),
    ("total_return", |summary| Some(summary.total_return)),
    ("annual_return", |summary| summary.annual_return),
    ("volatility", |summary| summary.volatility),
    ("worst_drawdown", |summary| Some(summary.worst_drawdown.depth)),
];

impl Arguments {
    pub(super) fn execute(self, out: &mut dyn Write) -> Outcome {
        let strategy = self.setup.strategy()?;
        let mut sweep = Sweep::new(&strategy, self.setup.settings().progress(progress::bar("sweeping")));
        for (name, values) in &self.vary {
            if self.setup.set.iter().any(|(set, _)| set == name) {
                return Err(Failure::Usage(format!("`{name}` is given to both `--set` and `--vary`")));
            }
            sweep = match values.split_once("..") {
                None => sweep.vary(name, values.split(',').map(str::trim))?,
                Some((from, rest)) => {
                    let no_step =
                        || Failure::Usage(format!("the range of `{name}` has no step; write it as `{values}:STEP`"));
                    let (to, step) = rest.split_once(':').ok_or_else(no_step)?;
                    sweep.vary_range(name, from, to, step)?
                }
            };
        }
        let market = self.setup.market(&strategy, self.setup.reader(&strategy))?;
        let kind = market.coverage().map_err(|error| Failure::Message(error.to_string()))?.kind();
        let variants = sweep.run(&market)?;
        let names: Vec<String> = sweep.names().map(str::to_owned).collect();
        drop(sweep);
        match self.format {
            Format::Table => table(out, &names, &variants, kind)?,
            Format::Csv => csv(out, &names, &variants, kind)?,
            Format::Json => {
                output::print_json(out, &variants.iter().map(|variant| row(&names, variant, kind)).collect::<Value>())?
            }
        }
        out.flush()?;
        // A row has room for a warning's code alone.
        let mut shown = BTreeSet::new();
        let known = strategy.warnings();
        let warnings = variants.iter().flat_map(Variant::warnings).filter(|warning| !known.contains(warning));
        warnings.filter(|warning| shown.insert(warning.code())).for_each(output::show);
        let first_days = || variants.iter().filter_map(Variant::summary).map(|summary| summary.first_date);
        if let Some((earliest, latest)) = first_days().min().zip(first_days().max()).filter(|(one, other)| one < other)
        {
            output::note(&format!(
                "warning: the variants open on days from {earliest} to {latest}, so their figures are of different \
                 periods; compare them with `--from {latest}`"
            ));
        }
        let mut prices = Tally::default();
        variants.iter().filter_map(Variant::prices).for_each(|used| prices.add(used));
        setup::note_provenance(kind, &prices);
        let errors: Vec<&rollbook::Error> = variants.iter().filter_map(Variant::error).collect();
        if let Some(first) = errors.first() {
            output::note(&format!("{} of {} variants failed; the first:", errors.len(), variants.len()));
            output::show(first.diagnostic());
        }
        if errors.len() == variants.len() { Err(Failure::Shown) } else { Ok(()) }
    }
}

fn figures(variant: &Variant) -> impl Iterator<Item = (&'static str, Option<f64>)> {
    STATISTICS.iter().map(|(name, figure)| (*name, variant.summary().and_then(figure)))
}

fn estimated(variant: &Variant) -> String {
    variant.prices().map_or_else(String::new, |prices| prices.total_estimated().to_string())
}

fn warning_codes(variant: &Variant) -> String {
    variant.warnings().iter().map(|warning| warning.code()).collect::<Vec<&str>>().join(" ")
}

fn table(out: &mut dyn Write, names: &[String], variants: &[Variant], market: MarketKind) -> Outcome {
    let headings = STATISTICS.iter().map(|(name, _)| name.replace('_', " ")).chain(["estimated".to_owned()]);
    let mut rows: Vec<Vec<String>> = vec![names.iter().cloned().chain(headings).collect()];
    for variant in variants {
        let cells = figures(variant).map(|(name, figure)| match figure {
            None => "-".to_owned(),
            Some(level) if name == "last_level" => format!("{level:.2}"),
            Some(fraction) => format!("{:.2}%", 100.0 * fraction),
        });
        rows.push(variant.values().iter().cloned().chain(cells).chain([estimated(variant)]).collect());
    }
    // Remarks go after the aligned columns, so that a long one widens nothing.
    let remarks = variants
        .iter()
        .map(|variant| variant.error().map_or_else(|| warning_codes(variant), |error| format!("failed: {error}")));
    let heading = if market == MarketKind::Quoted { String::new() } else { format!("({market} market)") };
    for (line, remark) in output::table_lines(&rows, names.len()).zip(std::iter::once(heading).chain(remarks)) {
        writeln!(out, "{}", format!("{line}  {remark}").trim_end())?;
    }
    Ok(())
}

fn csv(out: &mut dyn Write, names: &[String], variants: &[Variant], market: MarketKind) -> Outcome {
    let headings = names.iter().map(|name| csv_text(name)).chain(STATISTICS.iter().map(|(name, _)| (*name).to_owned()));
    writeln!(out, "{},estimated,market,warnings,error", headings.collect::<Vec<String>>().join(","))?;
    for variant in variants {
        let is_number = |value: &str| value.trim_end_matches('%').parse::<rollbook::Decimal>().is_ok();
        let values =
            variant.values().iter().map(|value| if is_number(value) { value.clone() } else { csv_text(value) });
        let figures = figures(variant).map(|(_, figure)| figure.map_or_else(String::new, |figure| figure.to_string()));
        let error = variant.error().map_or_else(String::new, |error| csv_text(&error.to_string()));
        let cells: Vec<String> = values.chain(figures).collect();
        writeln!(out, "{},{},{market},{},{error}", cells.join(","), estimated(variant), warning_codes(variant))?;
    }
    Ok(())
}

fn row(names: &[String], variant: &Variant, market: MarketKind) -> Value {
    let mut row = json!({
        "parameters": names.iter().zip(variant.values()).collect::<BTreeMap<&String, &String>>(),
        "market": market,
        "prices": variant.prices(),
        "warnings": variant.warnings(),
        "error": variant.error().map(rollbook::Error::diagnostic),
    });
    figures(variant).for_each(|(name, figure)| row[name] = figure.into());
    row
}
