//! A sweep's rows, each printed as it comes.

use std::{collections::BTreeMap, io::Write};

use rollbook::{MarketKind, Ratios, Summary, Sweep, Variant};
use serde_json::json;

use crate::cli::{
    figures::{estimated, fixed, in_full, warning_codes},
    output::{self, Outcome, csv_text},
};

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Format {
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

/// The columns of the CSV that follow the figures.
const REMARKS: [&str; 4] = ["estimated", "market", "warnings", "error"];
/// How many of the ratios the table has room for.
const RATIOS_IN_TABLE: usize = 4;

pub(crate) struct Rows<'a> {
    out: &'a mut (dyn Write + Send),
    format: Format,
    market: MarketKind,
    names: Vec<String>,
    /// The parameters' names, changed where one is a column's already.
    headings: Vec<String>,
    /// Each parameter's longest value, which sets its column's width before the rows are known.
    longest: Vec<String>,
    is_first: bool,
}

impl<'a> Rows<'a> {
    pub(crate) fn new(out: &'a mut (dyn Write + Send), format: Format, sweep: &Sweep, market: MarketKind) -> Rows<'a> {
        let names: Vec<String> = sweep.names().map(str::to_owned).collect();
        let is_column = |name: &str| {
            STATISTICS.iter().map(|(own, _)| own).chain(&REMARKS).any(|own| own.eq_ignore_ascii_case(name))
        };
        let heading = |name: &String| if is_column(name) { format!("{name} (parameter)") } else { name.clone() };
        let longest =
            sweep.values().filter_map(|values| values.iter().max_by_key(|value| value.chars().count()).cloned());
        Rows {
            out,
            format,
            market,
            headings: names.iter().map(heading).collect(),
            names,
            longest: longest.collect(),
            is_first: true,
        }
    }

    pub(crate) fn print(&mut self, variant: &Variant) -> Outcome {
        match self.format {
            Format::Table => self.table(variant)?,
            Format::Csv => self.csv(variant)?,
            Format::Json => self.json(variant)?,
        }
        self.is_first = false;
        Ok(self.out.flush()?)
    }

    pub(crate) fn finish(self) -> Outcome {
        if matches!(self.format, Format::Json) {
            writeln!(self.out, "{}]", if self.is_first { "[" } else { "\n" })?;
        }
        Ok(self.out.flush()?)
    }

    /// A parameter keeps its heading, so a ratio of the same name gives way.
    fn ratio_headings(&self) -> impl Iterator<Item = String> {
        let is_taken = |name: &str| self.names.iter().any(|other| other.eq_ignore_ascii_case(name));
        Ratios::default()
            .named()
            .into_iter()
            .map(move |(name, _)| if is_taken(name) { format!("{name} (ratio)") } else { name.to_owned() })
    }

    fn table(&mut self, variant: &Variant) -> Outcome {
        let headings = STATISTICS.iter().map(|(name, _)| name.replace('_', " ")).chain(["estimated".to_owned()]);
        let headings = headings.chain(self.ratio_headings().take(RATIOS_IN_TABLE));
        let ratios = variant.ratios().named().map(|(_, ratio)| ratio.map_or("-".to_owned(), |it| fixed(it, 2, "")));
        let cells = figures(variant).map(|(name, figure)| match figure {
            None => "-".to_owned(),
            Some(level) if name == "last_level" => format!("{level:.2}"),
            Some(fraction) => format!("{:.2}%", 100.0 * fraction),
        });
        let rows: [Vec<String>; 3] = [
            self.headings.iter().cloned().chain(headings).collect(),
            variant
                .values()
                .iter()
                .cloned()
                .chain(cells)
                .chain([estimated(variant)])
                .chain(ratios.into_iter().take(RATIOS_IN_TABLE))
                .collect(),
            // Room for a minus sign under the shortest heading.
            self.longest
                .iter()
                .cloned()
                .chain(vec![String::new(); STATISTICS.len() + 1])
                .chain(vec!["-0.00".to_owned(); RATIOS_IN_TABLE])
                .collect(),
        ];
        // Remarks go after the aligned columns, so that a long one widens nothing.
        let remarks = [
            if self.market == MarketKind::Quoted { String::new() } else { format!("({} market)", self.market) },
            variant.error().map_or_else(|| warning_codes(variant), |error| format!("failed: {error}")),
        ];
        for (line, remark) in
            output::table_lines(&rows, self.names.len()).zip(remarks).skip(usize::from(!self.is_first))
        {
            writeln!(self.out, "{}", format!("{line}  {remark}").trim_end())?;
        }
        Ok(())
    }

    fn csv(&mut self, variant: &Variant) -> Outcome {
        if self.is_first {
            let own = STATISTICS.iter().map(|(name, _)| name).chain(&REMARKS).map(|name| (*name).to_owned());
            let own = own.chain(self.ratio_headings());
            writeln!(
                self.out,
                "{}",
                self.headings.iter().map(|name| csv_text(name)).chain(own).collect::<Vec<String>>().join(",")
            )?;
        }
        let is_number = |value: &str| value.trim_end_matches('%').parse::<rollbook::Decimal>().is_ok();
        let values =
            variant.values().iter().map(|value| if is_number(value) { value.clone() } else { csv_text(value) });
        let figures = figures(variant).map(|(_, figure)| in_full(figure));
        let error = variant.error().map_or_else(String::new, |error| csv_text(&error.to_string()));
        let cells: Vec<String> = values.chain(figures).collect();
        Ok(writeln!(
            self.out,
            "{},{},{},{},{error},{}",
            cells.join(","),
            estimated(variant),
            self.market,
            warning_codes(variant),
            variant.ratios().named().map(|(_, ratio)| in_full(ratio)).join(",")
        )?)
    }

    fn json(&mut self, variant: &Variant) -> Outcome {
        let mut row = json!({
            "parameters": self.names.iter().zip(variant.values()).collect::<BTreeMap<&String, &String>>(),
            "market": self.market,
            "prices": variant.prices(),
            "warnings": variant.warnings(),
            "error": variant.error().map(rollbook::Error::diagnostic),
        });
        figures(variant).chain(variant.ratios().named()).for_each(|(name, figure)| row[name] = figure.into());
        Ok(write!(
            self.out,
            "{}\n  {}",
            if self.is_first { "[" } else { "," },
            format!("{row:#}").replace('\n', "\n  ")
        )?)
    }
}

fn figures(variant: &Variant) -> impl Iterator<Item = (&'static str, Option<f64>)> {
    STATISTICS.iter().map(|(name, figure)| (*name, variant.summary().and_then(figure)))
}
