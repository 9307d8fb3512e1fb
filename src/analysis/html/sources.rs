//! Where the return came from: attribution, and the exposure to the underlying.

use super::{
    axis::{Axis, Unit},
    chart::{Lines, Series, values_of},
    growth::whole_period,
    markup::{escape, note, number, percent, row, table},
    subject::{Subject, positions},
};
use crate::{
    analysis::statistics::sample,
    diagnostic::Error,
    record::{Attribution, Day},
};

pub(super) fn attribution(subject: &Subject) -> Result<String, Error> {
    // The first day's return, if it has one, lies before the report's first level.
    let days = subject.history.days.get(1..).unwrap_or_default();
    let total = Attribution::over(days)?;
    let year = |days: &[Day]| Ok((days[0].date.year().to_string(), Attribution::over(days)?));
    let mut periods: Vec<(String, Attribution)> =
        days.chunk_by(|one, next| one.date.year() == next.date.year()).map(year).collect::<Result<_, Error>>()?;
    periods.push(("Whole period".to_owned(), total.clone()));
    let is_used = |source: usize| {
        periods.iter().any(|(_, parts)| parts.named_parts().get(source).is_some_and(|(_, part)| !part.is_zero()))
    };
    let used: Vec<bool> = (0..total.named_parts().len()).map(is_used).collect();
    if !used.contains(&true) {
        return Ok(String::new());
    }
    let shown = |parts: &Attribution| -> Vec<(String, f64)> {
        let sources = parts.named_parts().into_iter().zip(&used).filter(|(_, used)| **used).map(|(source, _)| source);
        sources.chain([("Return", parts.total())]).map(|(name, part)| (name.to_owned(), part.as_f64())).collect()
    };
    let totals = shown(&total);
    let header: Vec<&str> = [""].into_iter().chain(totals.iter().map(|(name, _)| name.as_str())).collect();
    let rows = periods.iter().map(|(name, parts)| {
        row![name] + &shown(parts).iter().map(|(_, part)| row![percent(*part, 2)]).collect::<String>()
    });
    let method = "Each day's parts are scaled by the growth before it, so that they sum to the return of their period. \
                  Because of compounding, the years do not sum to the whole period.";
    Ok(waterfall(&totals) + &table("totalled", &header, rows) + &note(method))
}

/// Bars that each start where the last one ended, and then their total, which is the last of `parts`.
fn waterfall(parts: &[(String, f64)]) -> String {
    let mut reached = 0.0;
    let mut spans = Vec::new();
    for (index, (name, part)) in parts.iter().enumerate() {
        let is_total = index + 1 == parts.len();
        let start = if is_total { 0.0 } else { reached };
        reached = start + part;
        let class = if is_total { "strategy" } else { ["gain", "loss"][usize::from(*part < 0.0)] };
        spans.push((name, part, class, start.min(reached), start.max(reached)));
    }
    let (low, high) = spans.iter().fold((0_f64, 0_f64), |(low, high), span| (low.min(span.3), high.max(span.4)));
    let axis = Axis::between(Unit::Percent, low, high);
    let bar = |(name, part, class, from, to): (&String, &f64, &str, f64, f64)| {
        let (left, width) = (100.0 * axis.share(from), 100.0 * (axis.share(to) - axis.share(from)));
        let bar = format!("<i class={class} style=\"left:{left:.2}%;width:{width:.2}%\"></i>");
        format!("<span>{}</span><div>{bar}</div><b>{}</b>", escape(name), percent(*part, 2))
    };
    let bars: String = spans.into_iter().map(bar).collect();
    format!("<div class=waterfall style=\"--zero:{:.2}%\">{bars}</div>\n", 100.0 * axis.share(0.0))
}

pub(super) fn delta(subject: &Subject) -> String {
    let values: Vec<Option<f64>> = subject.days.iter().map(|(_, audit)| audit.delta).collect();
    let Some(mean) = sample::mean(&values.iter().flatten().copied().collect::<Vec<_>>()) else { return String::new() };
    let lines = Lines {
        id: "delta",
        description: "The portfolio's delta, day by day",
        positions: positions(subject.days.iter().map(|(day, _)| day.date)),
        series: vec![Series { name: "Delta", class: "strategy", values }],
    };
    let deltas = Axis::around(Unit::Number, values_of(&lines.series).chain([0.0]));
    let meaning = "The portfolio's return for a small return of the underlying, at each close: 1 for the index alone";
    let caption = note(&format!("{meaning}. The mean is {}.", number(mean, 2)));
    lines.plot("short fine", &whole_period(subject), &deltas, &[]) + &lines.data() + &caption
}
