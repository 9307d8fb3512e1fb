//! The report: one HTML file that needs nothing else.

mod axis;
mod chart;
mod environments;
mod growth;
mod ledger;
mod markup;
mod months;
mod payoff;
mod provenance;
mod sources;
mod subject;

use super::{statistics::Summary, wording::market_notice};
use crate::{
    diagnostic::{Diagnostic, Error},
    language::Strategy,
    market::MarketKind,
    record::History,
};
use markup::{escape, number, percent};
use subject::Subject;

/// The page may run its own script and style, and can fetch nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

/// A run's report, as one HTML page that works offline. The run must be of this strategy, with these
/// parameters, and have had the audit on.
///
/// ```
/// use rollbook::{Market, Strategy};
/// let strategy = Strategy::shipped("CLL")?;
/// let page = rollbook::html_report(&strategy, &strategy.run(&Market::synthetic())?)?;
/// assert!(page.contains("every price is invented"));
/// # Ok::<(), rollbook::Error>(())
/// ```
pub fn html_report(strategy: &Strategy, history: &History) -> Result<String, Error> {
    let subject = Subject::new(strategy, history)?;
    let sections = [
        ("growth", "Growth", growth::growth(&subject)),
        ("drawdown", "Drawdown", growth::drawdown(&subject)),
        ("months", "Monthly returns", months::calendar(&subject)),
        ("distribution", "Distribution", months::distribution(&subject)),
        ("environments", "Market environments", environments::environments(&subject)),
        ("episodes", "Worst episodes", environments::episodes(&subject)),
        ("attribution", "Attribution", sources::attribution(&subject)?),
        ("delta", "Delta", sources::delta(&subject)),
        ("payoff", "Payoff", payoff::payoff(&subject)),
        ("ledger", "Roll ledger", ledger::ledger(&subject)),
        ("prices", "Prices", provenance::prices(&subject)),
        ("rules", "Rules", provenance::rules(&subject)),
    ];
    let (mut links, mut body) = (String::new(), String::new());
    for (id, heading, content) in sections.iter().filter(|(.., content)| !content.is_empty()) {
        links += &format!("<a href=\"#{id}\">{heading}</a>");
        body += &format!("<section id={id}>\n<h2>{heading}</h2>\n{content}</section>\n");
    }
    let (name, title) = (escape(strategy.name()), escape(strategy.title()));
    let Summary { first_date, last_date, .. } = subject.own.statistics.summary;
    Ok(format!(
        "<!doctype html>\n<html lang=en>\n<head>\n<meta charset=utf-8>\n\
         <meta name=viewport content=\"width=device-width,initial-scale=1\">\n\
         <meta http-equiv=Content-Security-Policy content=\"{POLICY}\">\n<link rel=icon href=\"data:,\">\n\
         <title>{name}: {title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
         <header>\n<p class=overline><strong>{name}</strong> {first_date} to {last_date}</p>\n<h1>{title}</h1>\n\
         {notice}{headlines}<nav>{links}</nav>\n</header>\n<main>\n{body}</main>\n\
         <footer>Made by rollbook {version}. These are the results of rules applied to past or generated prices, \
         and not a record of trading.</footer>\n<script>\n{script}</script>\n</body>\n</html>\n",
        style = include_str!("report.css"),
        script = include_str!("report.js"),
        notice = notices(history),
        headlines = headlines(&subject),
        version = env!("CARGO_PKG_VERSION"),
    ))
}

/// What a reader must know before any figure.
fn notices(history: &History) -> String {
    let at_close = history.at_close().and_then(|at_close| {
        Some(match at_close.map(|at_close| Summary::of(&at_close.into())).transpose()? {
            Ok(Summary { annual_return: Some(rate), .. }) => format!("it returns {} a year", percent(rate, 2)),
            Ok(Summary { total_return, .. }) => format!("it returns {} in all", percent(total_return, 2)),
            Err(fault) => format!("it fails: {}", escape(fault.message())),
        })
    });
    let at_close = at_close.map(|result| format!(" Traded at the close, {result}.")).unwrap_or_default();
    let warning = |warning: &Diagnostic| format!("<strong>Warning:</strong> {}.", escape(warning.message()));
    let notices = [
        market_notice(history.market).map(str::to_owned),
        history.hindsight().map(|hindsight| warning(hindsight) + &at_close),
        history.moved_to_close().map(warning),
        history.market_warnings.first().map(|first| warning(first) + " <a href=\"#prices\">See every warning.</a>"),
    ];
    notices.iter().flatten().map(|notice| format!("<p class=notice>{notice}</p>\n")).collect()
}

fn headlines(subject: &Subject) -> String {
    let tile = |name: &str, value: String, below: String| format!("<div><dt>{name}<dd>{value}<dd>{below}</div>");
    let compared = |name: &str, figure: fn(&Summary) -> Option<f64>| {
        let below = subject.underlying.as_ref().map(|underlying| {
            format!("{} {}", escape(&underlying.name), percent(figure(&underlying.statistics.summary), 2))
        });
        tile(name, percent(figure(&subject.own.statistics.summary), 2), below.unwrap_or_default())
    };
    let (summary, prices) = (subject.own.statistics.summary, subject.history.prices());
    let tiles = [
        tile("Level", number(summary.last_level, 2), format!("on {}", summary.last_date)),
        match summary.annual_return {
            Some(_) => compared("Annual return", |summary| summary.annual_return),
            None => compared("Total return", |summary| Some(summary.total_return)),
        },
        compared("Volatility", |summary| summary.volatility),
        compared("Worst drawdown", |summary| Some(summary.worst_drawdown.depth)),
        match subject.history.market {
            // A share would count the closes and the rates, and make the rest seem quoted.
            MarketKind::Modelled => tile("Option prices", "Modelled".to_owned(), "none is quoted".to_owned()),
            _ => tile(
                "Estimated prices",
                provenance::share(prices.total_estimated(), prices.total()),
                format!("{} of {}", number(prices.total_estimated() as f64, 0), number(prices.total() as f64, 0)),
            ),
        },
    ];
    format!("<dl class=headlines>{}</dl>\n", tiles.concat())
}
