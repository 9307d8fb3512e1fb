//! A run's result as a summary, CSV or JSON.

use std::{collections::BTreeMap, io::Write};

use rollbook::{
    Date, Day, Decimal, EventKind, History, Levels, MarketKind, Moment, Origin, PositionStatistics, Strategy, Summary,
    Tally, Time,
};
use serde_json::json;

use super::summary;
use crate::cli::{
    figures::in_full,
    output::{self, Outcome},
    setup,
};

/// As many as a spreadsheet keeps.
const SIGNIFICANT_DIGITS: u32 = 15;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Format {
    Summary,
    Csv,
    Json,
}

pub(crate) struct Printer<'a> {
    out: &'a mut dyn Write,
    format: Format,
    strategy: &'a Strategy,
    pub(super) history: &'a History,
    has_times: bool,
    has_header: bool,
    labels: (String, String),
    /// JSON is written whole, at the end.
    rows: Vec<Row>,
    prices: Tally,
}

#[derive(serde::Serialize)]
struct Row {
    date: Date,
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<Time>,
    level: Option<f64>,
    #[serde(rename = "return")]
    daily_return: Option<f64>,
    #[serde(flatten)]
    exposure: Option<BTreeMap<&'static str, Option<f64>>>,
}

/// What follows a day's return in a run with capital, in currency.
const EXPOSURE: [&str; 5] = ["delta", "gamma", "vega", "theta", "margin"];

impl<'a> Printer<'a> {
    pub(crate) fn new(
        out: &'a mut dyn Write,
        format: Format,
        strategy: &'a Strategy,
        history: &'a History,
        has_times: bool,
    ) -> Printer<'a> {
        Printer {
            out,
            format,
            strategy,
            history,
            has_times,
            has_header: false,
            labels: labels(history).map(|(heading, cell)| (format!(",{heading}"), format!(",{cell}"))).collect(),
            rows: Vec::new(),
            prices: history.prices(),
        }
    }

    pub(crate) fn row(&mut self, day: &Day, time: Option<Time>, level: Decimal) -> Outcome {
        if day.at != Moment::Close {
            self.prices.add(&day.prices);
        }
        let exposure = self.history.capital().map(|_| {
            let shares = day.audit.as_ref().map(|it| [it.delta, it.gamma, it.vega, it.theta, it.margin]);
            shares.unwrap_or_default().map(|share| Some((100.0 * share? * level.as_f64()).round() / 100.0 + 0.0))
        });
        match self.format {
            Format::Summary => {}
            Format::Json => {
                let number = |value: Decimal| digits(value).parse::<f64>().ok();
                let daily_return = day.daily_return.and_then(number);
                self.rows.push(Row {
                    date: day.date,
                    time,
                    level: number(level),
                    daily_return,
                    exposure: exposure.map(|it| EXPOSURE.into_iter().zip(it).collect()),
                });
            }
            Format::Csv => {
                self.header()?;
                let time = time.map_or_else(String::new, |time| format!("{time},"));
                let change = day.daily_return.map_or_else(String::new, digits);
                let exposure: String = exposure.into_iter().flatten().map(|it| format!(",{}", in_full(it))).collect();
                writeln!(self.out, "{},{time}{},{change}{}{exposure}", day.date, digits(level), self.labels.1)?;
            }
        }
        Ok(())
    }

    fn header(&mut self) -> Outcome {
        if !std::mem::replace(&mut self.has_header, true) {
            let time = if self.has_times { "time," } else { "" };
            let exposure = self.history.capital().map_or_else(String::new, |_| format!(",{}", EXPOSURE.join(",")));
            writeln!(self.out, "date,{time}level,return{}{exposure}", self.labels.0)?;
        }
        Ok(())
    }

    /// Gives the prices that the levels rest on.
    pub(crate) fn finish(mut self) -> Outcome<Tally> {
        match self.format {
            Format::Summary => summary::print(self.out, self.strategy, self.history)?,
            Format::Csv => self.header()?,
            Format::Json => self.json()?,
        }
        self.out.flush()?;
        Ok(self.prices)
    }

    fn json(&mut self) -> Outcome {
        let (strategy, history) = (self.strategy, self.history);
        let events = history.days.iter().flat_map(|day| &day.events);
        let estimates =
            events.filter(|event| matches!(event.kind, EventKind::Price { origin: Origin::Estimated(_), .. }));
        let parameters =
            strategy.parameters().iter().map(|parameter| (parameter.name().to_owned(), parameter.value().into()));
        let result = json!({
            "strategy": strategy.name(),
            "title": strategy.title(),
            "parameters": parameters.collect::<serde_json::Map<String, serde_json::Value>>(),
            "market": history.market,
            "summary": Summary::of(&Levels::from(history)),
            "summary_at_close": history.at_close().and_then(|at_close| Summary::of(&at_close.ok()?.into())),
            "ratios": history.ratios(),
            "benchmark": history.benchmark().map(|(name, levels)| json!({ "name": name, "summary": Summary::of(&levels) })),
            "positions": PositionStatistics::of(history),
            "capital": history.capital().map(|capital| capital.as_f64()),
            "prices": self.prices,
            "days": self.rows,
            "estimates": estimates.collect::<Vec<_>>(),
            "warnings": setup::all_warnings(strategy, history),
        });
        output::print_json(self.out, &result)
    }
}

/// The last columns of a run's CSV, as headings and cells, so that the file cannot pass for one of real quotes alone.
pub(super) fn labels(history: &History) -> impl Iterator<Item = (&'static str, &str)> {
    (history.market == MarketKind::Modelled)
        .then_some(("market", "modelled"))
        .into_iter()
        .chain(setup::warning_column(history))
}

/// A number with all its significant digits shown, zeros too.
fn digits(value: Decimal) -> String {
    let value = value.normalize();
    let length = value.mantissa().unsigned_abs().checked_ilog10().map_or(1, |log| log + 1);
    let mut shown = value.round_dp((value.scale() + SIGNIFICANT_DIGITS).saturating_sub(length));
    shown.rescale((value.scale() + SIGNIFICANT_DIGITS).saturating_sub(length).min(Decimal::MAX_SCALE));
    shown.to_string()
}
