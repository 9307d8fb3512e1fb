//! A run's result as a summary, CSV or JSON.

use std::{collections::BTreeSet, io::Write};

use rollbook::{
    Date, Day, Decimal, Diagnostic, EventKind, History, Levels, MarketKind, Moment, Origin, Strategy, Summary, Tally,
    Time,
};
use serde_json::json;

use crate::cli::{
    output::{self, Outcome},
    setup,
};

/// As many as a spreadsheet keeps.
const SIGNIFICANT_DIGITS: u32 = 15;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum Format {
    Summary,
    Csv,
    Json,
}

pub(super) struct Printer<'a> {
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
}

impl<'a> Printer<'a> {
    pub(super) fn new(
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

    pub(super) fn row(&mut self, day: &Day, time: Option<Time>, level: Decimal) -> Outcome {
        if day.at != Moment::Close {
            self.prices.add(&day.prices);
        }
        match self.format {
            Format::Summary => {}
            Format::Json => {
                let number = |value: Decimal| digits(value).parse::<f64>().ok();
                let daily_return = day.daily_return.and_then(number);
                self.rows.push(Row { date: day.date, time, level: number(level), daily_return });
            }
            Format::Csv => {
                self.header()?;
                let time = time.map_or_else(String::new, |time| format!("{time},"));
                let change = day.daily_return.map_or_else(String::new, digits);
                writeln!(self.out, "{},{time}{},{change}{}", day.date, digits(level), self.labels.1)?;
            }
        }
        Ok(())
    }

    fn header(&mut self) -> Outcome {
        if !std::mem::replace(&mut self.has_header, true) {
            let time = if self.has_times { "time," } else { "" };
            writeln!(self.out, "date,{time}level,return{}", self.labels.0)?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Outcome {
        match self.format {
            Format::Summary => self.summary()?,
            Format::Csv => self.header()?,
            Format::Json => self.json()?,
        }
        self.out.flush()?;
        if self.format != Format::Summary {
            setup::note_provenance(self.history.market, &self.prices);
        }
        Ok(())
    }

    fn summary(&mut self) -> Outcome {
        let history = self.history;
        let Some(summary) = Summary::of(&Levels::from(history)) else {
            return Ok(());
        };
        let at_close = history.at_close().and_then(|at_close| match at_close {
            Ok(at_close) => Summary::of(&Levels::from(at_close)).map(|summary| returns(at_close, &summary)),
            Err(fault) => Some(format!("the run fails: {fault}")),
        });
        let (fall, days) = (summary.worst_drawdown, history.days.len());
        let when = if fall.depth < 0.0 { format!(", {} to {}", fall.peak, fall.trough) } else { String::new() };
        let prices: Vec<String> = setup::price_lines(&self.prices).collect();
        let codes: BTreeSet<&str> =
            setup::all_warnings(self.strategy, history).into_iter().map(Diagnostic::code).collect();
        let lines = [
            ("market", setup::caveat(history.market).map(str::to_owned)),
            ("warning", history.hindsight().map(Diagnostic::to_string)),
            ("warning", history.moved_to_close().map(Diagnostic::to_string)),
            (
                "period",
                Some(format!(
                    "{} to {}, {days} trading day{}",
                    summary.first_date,
                    summary.last_date,
                    if days == 1 { "" } else { "s" }
                )),
            ),
            ("last level", Some(format!("{:.2}", summary.last_level))),
            ("return", Some(returns(history, &summary))),
            ("at the close", at_close),
            ("volatility", summary.volatility.map(|volatility| format!("{} a year", percent(volatility)))),
            ("worst drawdown", Some(format!("{}{when}", percent(fall.depth)))),
            ("rolls", Some(history.days.iter().filter(|day| day.rolled).count().to_string())),
            ("prices", Some(prices.join("\n                "))),
            ("warnings", (!codes.is_empty()).then(|| Vec::from_iter(codes).join(", "))),
        ];
        writeln!(self.out, "{}: {}\n", self.strategy.name(), self.strategy.title())?;
        let row = |(label, text): (&str, Option<String>)| Some(vec![String::new(), label.to_owned(), text?]);
        output::print_table(self.out, &lines.into_iter().filter_map(row).collect::<Vec<_>>(), 3)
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

/// The return a year, for a run of a year or more, and in all.
fn returns(history: &History, summary: &Summary) -> String {
    // A resumed run's first day has a return, which belongs to the days added.
    let first_return = history.days.first().and_then(|day| day.daily_return).map_or(0.0, |change| change.as_f64());
    let total_return = (1.0 + summary.total_return) * (1.0 + first_return) - 1.0;
    let yearly = summary.annual_return.map_or_else(String::new, |rate| format!("{} a year, ", percent(rate)));
    format!("{yearly}{} in all", percent(total_return))
}

fn percent(fraction: f64) -> String {
    format!("{:.2}%", 100.0 * fraction)
}

/// A number with all its significant digits shown, zeros too.
fn digits(value: Decimal) -> String {
    let value = value.normalize();
    let length = value.mantissa().unsigned_abs().checked_ilog10().map_or(1, |log| log + 1);
    let mut shown = value.round_dp((value.scale() + SIGNIFICANT_DIGITS).saturating_sub(length));
    shown.rescale((value.scale() + SIGNIFICANT_DIGITS).saturating_sub(length).min(Decimal::MAX_SCALE));
    shown.to_string()
}
