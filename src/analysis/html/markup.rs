//! Pieces of HTML. Users' text enters only through [`escape`].

use std::fmt::Display;

/// What stands for a figure that the data cannot give.
const NO_FIGURE: &str = "n/a";

/// Text that stays text, in an element or a quoted attribute.
pub(super) fn escape(text: impl Display) -> String {
    let mut escaped = String::new();
    for letter in text.to_string().chars() {
        match letter {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' => escaped += "&#39;",
            _ => escaped.push(letter),
        }
    }
    escaped
}

/// A number to some decimal places, with its thousands marked and never as minus zero.
pub(super) fn number(value: impl Into<Option<f64>>, places: usize) -> String {
    let Some(value) = value.into().filter(|value| value.is_finite()) else { return NO_FIGURE.to_owned() };
    let mut digits = format!("{:.places$}", value.abs());
    let mut point = digits.find('.').unwrap_or(digits.len());
    while point > 3 {
        point -= 3;
        digits.insert(point, ',');
    }
    let negative = value < 0.0 && digits.bytes().any(|digit| (b'1'..=b'9').contains(&digit));
    if negative { format!("−{digits}") } else { digits }
}

pub(super) fn percent(fraction: impl Into<Option<f64>>, places: usize) -> String {
    match fraction.into() {
        Some(fraction) => number(fraction * 100.0, places) + "%",
        None => NO_FIGURE.to_owned(),
    }
}

/// `1 month`, `2 months`
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", number(count as f64, 0), if count == 1 { "" } else { "s" })
}

pub(super) fn month_name(month: u32) -> &'static str {
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"][(month as usize + 11) % 12]
}

/// A table's row of cells that are already HTML. End tags are optional, and a long ledger is a third smaller without.
macro_rules! row {
    ($($cell:expr),* $(,)?) => { [$(format!("<td>{}", $cell)),*].concat() };
}
pub(super) use row;

/// A table that scrolls sideways on a narrow screen. `class` may be `text-2` or `text-3` to align that many columns
/// to the left, in place of one.
pub(super) fn table(class: &str, header: &[&str], rows: impl IntoIterator<Item = String>) -> String {
    let header: String = header.iter().map(|name| format!("<th>{}", escape(name))).collect();
    let rows: String = rows.into_iter().map(|row| format!("<tr>{row}\n")).collect();
    format!("<div class=scroll><table class=\"{class}\"><thead><tr>{header}<tbody>\n{rows}</table></div>\n")
}

/// A line of small print under a chart or a table.
pub(super) fn note(text: &str) -> String {
    format!("<p class=note>{}</p>\n", escape(text))
}

pub(super) fn subheading(text: &str) -> String {
    format!("<h3>{}</h3>\n", escape(text))
}

/// Blocks that stand side by side where there is room.
pub(super) fn columns(class: &str, blocks: impl IntoIterator<Item = String>) -> String {
    let blocks: String = blocks.into_iter().map(|block| format!("<div>{block}</div>")).collect();
    format!("<div class=\"columns {class}\">{blocks}</div>\n")
}

/// The key to a chart: each series' class and name.
pub(super) fn legend<'a>(series: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    let key = |(class, name)| format!("<span class=\"key {class}\">{}</span>", escape(name));
    format!("<p class=legend>{}</p>\n", series.into_iter().map(key).collect::<String>())
}
