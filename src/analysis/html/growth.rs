//! Growth and drawdown, against the underlying.

use super::{
    axis::{Axis, Unit},
    chart::{Lines, values_of},
    markup::{counted, note, percent, row, table},
    subject::{Subject, positions},
};

pub(super) fn growth(subject: &Subject) -> String {
    let lines = Lines {
        id: "growth",
        description: "The level of the strategy and of the underlying, day by day",
        positions: positions(subject.dates()),
        series: subject.series(|one| subject.dates().map(|date| one.levels.on(date)).collect()),
    };
    let dates = whole_period(subject);
    let basis = match (&subject.underlying, subject.with_dividends) {
        (None, _) => "The data has no level of the underlying.",
        (Some(_), true) => "The underlying starts at the strategy's level, and its dividends are reinvested.",
        (Some(_), false) => {
            "The underlying starts at the strategy's level. It is shown without dividends throughout this report, so \
             its holder would have earned more."
        }
    };
    [
        "<input type=checkbox id=log-scale><label for=log-scale>Log scale</label>\n".to_owned(),
        subject.legend(),
        lines.plot("tall linear", &dates, &Axis::around(Unit::Number, values_of(&lines.series)), &[]),
        lines.plot("tall logarithmic", &dates, &Axis::logarithmic(values_of(&lines.series)), &[]),
        lines.data(),
        note(basis),
    ]
    .concat()
}

pub(super) fn drawdown(subject: &Subject) -> String {
    let series = subject.series(|one| {
        let mut peak: f64 = 0.0;
        let fall = |date| {
            let level = one.levels.on(date)?;
            peak = peak.max(level);
            Some(level / peak - 1.0)
        };
        subject.dates().map(fall).collect()
    });
    let description = "The fall from the highest level so far, day by day";
    let lines = Lines { id: "drawdown", description, positions: positions(subject.dates()), series };
    let depths = Axis::around(Unit::Percent, values_of(&lines.series).chain([-0.01]));
    let statistics = &subject.own.statistics;
    let rows = statistics.drawdowns.iter().map(|drawdown| {
        let end = drawdown.recovery.unwrap_or(statistics.summary.last_date);
        let underlying = subject.underlying.as_ref().and_then(|one| one.return_between(drawdown.peak, drawdown.trough));
        row![
            drawdown.peak,
            drawdown.trough,
            drawdown.recovery.map_or("not yet".to_owned(), |date| date.to_string()),
            percent(drawdown.depth, 2),
            percent(underlying, 2),
            counted(end.days_since(drawdown.peak).unsigned_abs() as usize, "day"),
        ]
    });
    let header = ["Peak", "Trough", "Recovery", "Depth", "Underlying meanwhile", "Below the peak"];
    let deepest = if statistics.drawdowns.is_empty() { String::new() } else { table("text-3", &header, rows) };
    [subject.legend(), lines.plot("shaded", &whole_period(subject), &depths, &[]), lines.data(), deepest].concat()
}

pub(super) fn whole_period(subject: &Subject) -> Axis {
    let summary = &subject.own.statistics.summary;
    Axis::dates(summary.first_date, summary.last_date)
}
