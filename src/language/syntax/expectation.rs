//! What to say of a statement that cannot be mended: where it belongs, or what could have come next.

use super::{
    forms::Place,
    grammar::Rule,
    node::{Stop, parse_tokens},
    outline::span_of,
    report::Report,
    token::{Token, TokenKind},
};
use crate::diagnostic::{
    Code,
    wording::{self, excerpt},
};

pub(crate) const MONTHS_HELP: &str =
    "the months are `jan`, `feb`, `mar`, `apr`, `may`, `jun`, `jul`, `aug`, `sep`, `oct`, `nov` and `dec`";

const WEEKDAYS: [&str; 5] = ["monday", "tuesday", "wednesday", "thursday", "friday"];
const ORDINALS: [&str; 5] = ["first", "second", "third", "fourth", "last"];

pub(super) fn misplaced(place: Place, home: Place, tokens: &[Token], report: &mut Report) {
    let word = tokens.first().map(|first| first.text.to_lowercase()).unwrap_or_default();
    let is_dated = tokens.first().is_some_and(|first| Place::Leg.inside(first) == Some(Place::DatedLeg));
    let help = match (place, home) {
        (Place::ScheduledLeg, _) if is_dated => "put the `on` block inside the dated one",
        (Place::ScheduledLeg, _) if word == "on" => {
            "`on` blocks do not nest: name a schedule of the days that you mean"
        }
        (Place::Position, _) if is_dated => "date a leg's settings inside the leg, or add `when today >= 2022-05-11`",
        (Place::Position, _) if word == "roll" => {
            "a position opens and closes: write `open monthly`, and `close when ...`"
        }
        (Place::File, Place::Position) => "move it into `position NAME { ... }`, with the legs that it opens",
        (_, Place::Position) => "it opens a whole position: move it out of the leg, into `position NAME { ... }`",
        (Place::DatedLeg | Place::DatedFile, _) if is_dated => {
            "dated blocks do not nest: give one block both dates, as in `from 2004-05-21 before 2010-11-19 { ... }`"
        }
        (Place::DatedFile, _) if home == Place::Leg || word == "leg" || word == "every" => {
            "put the dated block inside the leg: `leg puts { before 2006-03-17 { fill bid at 11:00 } }`"
        }
        (Place::DatedFile, _) => "only a leg's settings, conventions and costs can be dated: move it out of this block",
        (_, Place::Leg) => "move it inside a leg's braces, or into `every leg { ... }`",
        (_, Place::Header) => "move it inside the braces of the first statement: `strategy NAME \"title\" { ... }`",
        (Place::Collateral, Place::Actions) => "say when it happens, as in `on monthly reset bills to puts.strike`",
        (_, Place::Actions) => "move it into `collateral { ... }`, after `on` and a schedule",
        (Place::Actions, Place::Collateral) => "move it out of the `on` block",
        (_, Place::Collateral) => "move it into `collateral { ... }`",
        _ => "move it outside every block",
    };
    report
        .error(Code::MisplacedStatement, span_of(tokens), format!("`{word}` cannot stand {}", place.phrase()))
        .help(help);
}

pub(super) fn unexpected(place: Place, tokens: &[Token], stop: &Stop, report: &mut Report) {
    let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else { return };
    let Some(example) = place.example(first) else {
        let words = || place.forms().map(|(word, _)| word);
        let message = format!("no statement {} starts with `{}`", place.phrase(), excerpt(&first.text));
        let fault = report.error(Code::UnknownWord, first.span, message);
        if place == Place::Position && first.is_any(&["at", "max", "limit"]) {
            fault.help("a limit goes on the line that opens, as in `open daily, at most 3 at once`");
            return;
        }
        let home = Place::HOMES.iter().find_map(|home| Some((home.phrase(), home.example(first)?)));
        match (home, wording::nearest(&first.text, words())) {
            _ if place == Place::File && tokens.get(1).is_some_and(|second| second.is("=")) => {
                fault.help("put `param` before a value, `let` before an expression, or `schedule` before dates")
            }
            _ if first.is_any(&["buy", "sell", "long", "short"]) => {
                fault.help("a leg has a name, as in `leg puts = sell put { ... }`")
            }
            (Some((home, example)), _) => fault.help(format!("it belongs {home}, written as in `{example}`")),
            (None, Some(word)) => fault.help(format!("did you mean `{word}`?")).fix(first.span, word),
            (None, None) => fault.help(format!("start with {}", wording::quoted(words(), "or"))),
        };
        return;
    };
    // In `spot 20`, the grammar goes on to look for `trading days ago`, but the likelier fault is the `20`.
    let (at, expected) = match stop.expected[..] {
        [Rule::k_trading] if !first.is("schedule") => {
            (stop.at.saturating_sub(1), expectation(&[Rule::plus, Rule::EOI]))
        }
        _ => (stop.at, expectation(&stop.expected)),
    };
    let fault = match tokens.get(at) {
        Some(found) => {
            report.error(Code::Syntax, found.span, format!("expected {expected}, found `{}`", excerpt(&found.text)))
        }
        None => report.error(Code::Syntax, last.span, format!("expected {expected} after `{}`", excerpt(&last.text))),
    };
    let next_statement = tokens.get(stop.at).filter(|_| stop.expected.contains(&Rule::EOI));
    if next_statement
        .is_some_and(|next| parse_tokens(place.rule(), &tokens[stop.at + usize::from(next.is(","))..]).is_ok())
    {
        fault.help("start a new line here, or put `;` between the two statements");
    } else {
        fault.help(advice(tokens, stop).map_or_else(|| format!("write it as in `{example}`"), str::to_owned));
    }
}

/// Help for the slips that an example of the statement would not explain.
fn advice(tokens: &[Token], stop: &Stop) -> Option<&'static str> {
    let (first, found) = (tokens.first()?, tokens.get(stop.at));
    let has = |words: &[&str]| tokens.iter().any(|token| token.is_any(words));
    let expects = |rule| stop.expected.contains(&rule);
    Some(if found.is_some_and(|found| found.is_any(&["et", "est", "edt", "ct", "cst", "utc", "gmt"])) {
        "times are New York's, and are written without a zone"
    } else if first.is_any(&["open", "close"]) && found.is_some_and(|found| found.is_any(&["hour", "hours", "seconds"]))
    {
        "count in minutes, as in `every 60 minutes`"
    } else if first.is("hold") && has(&["rebalanced", "in", "of", "shares"]) {
        "write it as in `hold -delta underlying, rebalanced daily` or `hold 60% in PUT(moneyness = 98%), rebalanced monthly`"
    } else if first.is("close") && has(&["left"]) {
        "write it as in `close when days_left <= 21 days`"
    } else if first.is_any(&["open", "schedule"]) && found.is_some_and(|found| found.is_any(&["week", "weeks"])) {
        "count a named schedule's dates, as in `every 2 of weekly from 2020-01-03`"
    } else if first.is_any(&["open", "schedule"]) && tokens.iter().filter(|token| token.is_any(&WEEKDAYS)).count() > 1 {
        "name a schedule for each weekday and join them, as in `mondays or fridays`; in a position, `open` may be repeated"
    } else if first.is_any(&["open", "schedule"]) && has(&["month"]) && has(&ORDINALS) {
        "such dates are in each month already: write them as in `first trading day` or `third friday`"
    } else if found.is_some_and(|found| found.is("trading")) && has(&["days_held", "days_left"]) {
        "`days_held` and `days_left` are calendar days, as in `days_held >= 7 days`"
    } else if has(&["percentile"]) {
        "there is no percentile; `rank of vix over 252 closes` is where the last close lies from the lowest to the highest"
    } else if first.is("open")
        && (has(&["most", "max", "maximum", "limit"]) || stop.at == 1 || has(&["minutes"]) && stop.at <= 3)
    {
        "in a position, name the days first, as in `open daily at 10:00 when vix > 20%, at most 3 at once`"
    } else if has(&["average", "highest", "lowest", "volatility", "rank"]) && has(&["of", "over"]) {
        "a window is written as in `average of spot over 200 closes`, or `rank of implied_volatility for 30 days over 252 closes`"
    } else if first.is("strike") && has(&["bid", "ask", "mid", "price", "premium"]) {
        "a strike by price is written as in `strike highest with bid at most 2 points` or `strike nearest 2 points mid`"
    } else if found.is_some_and(|found| found.is_any(&["week", "weeks", "month", "months", "year", "years"])) {
        "count in days, as in `30 days`, or name a schedule, as in `expiry next monthly`"
    } else if found.is_some_and(|found| found.is("-")) && stop.at == 2 {
        "a name has letters, digits and `_`, as in `short_put`"
    } else if first.is_any(&["index", "strategy"])
        && has(&["extends"])
        && found.is_some_and(|found| found.is_any(&[".", "/"]))
    {
        "a path goes in quotes, as in `extends \"base.roll\"`"
    } else if first.is("leg") && found.is_some_and(|found| found.kind == TokenKind::Number) {
        "how many goes inside the leg, as in `leg puts = sell put { quantity 2 }`"
    } else if expects(Rule::month) {
        MONTHS_HELP
    } else if first.is("param") && stop.at >= 3 {
        "a parameter is one value, such as `95%`, `50 points` or `11:00`; `let` names an expression"
    } else if first.is_any(&["roll", "on"]) && stop.at <= 2 && has(&["every", "third", "last", "friday", "trading"]) {
        "give the dates a name first: `schedule monthly = third friday`, and then write `monthly` here"
    } else if first.is("strike") && has(&["money", "otm", "itm"]) && stop.at <= 3 {
        "give a level, as in `strike nearest spot` or `strike at or below 95% * spot`"
    } else if first.is("strike") && has(&["delta"]) {
        "write it as in `strike nearest 0.30 delta`"
    } else if first.is_any(&["fill", "exit"]) && has(&["vwap", "twap"]) {
        "write it as in `vwap from 11:30 to 12:00` or `twap of bid from 11:30 to 12:00`"
    } else if expects(Rule::k_then) && has(&["if"]) || expects(Rule::k_else) && has(&["then"]) {
        "a choice has three parts, as in `if vix >= 20% then 1 else 0.5`"
    } else {
        return None;
    })
}

/// What could have come next, in the user's terms.
fn expectation(rules: &[Rule]) -> String {
    let can_end = rules.contains(&Rule::EOI);
    // After a whole value, the many ways to go on with it are noise.
    let after_value = rules.contains(&Rule::plus);
    let mut phrases: Vec<String> = Vec::new();
    for rule in rules {
        let phrase = match rule {
            Rule::EOI => continue,
            Rule::plus => "an operator",
            Rule::k_at | Rule::count | Rule::dot | Rule::open | Rule::k_and | Rule::k_or if after_value => continue,
            // A number may take a unit, but the rule that holds it seldom wants one added.
            Rule::percent | Rule::k_point => continue,
            Rule::k_points | Rule::k_days if rules.contains(&Rule::percent) => continue,
            Rule::k_day if rules.contains(&Rule::k_days) => continue,
            Rule::equal if rules.contains(&Rule::less) => continue,
            Rule::name if rules.contains(&Rule::literal) => continue,
            Rule::k_not | Rule::k_if | Rule::open if rules.contains(&Rule::literal) => continue,
            Rule::name | Rule::code | Rule::one_root => "a name",
            Rule::string => "text in quotes",
            Rule::number | Rule::count => "a number",
            Rule::literal | Rule::constant | Rule::expression | Rule::sum => "a value",
            Rule::moment => "a time or `close`",
            Rule::day | Rule::date => "a date",
            Rule::period_end => "`before`, `through`",
            Rule::weekday => "a weekday",
            Rule::month => "a month such as `mar`",
            Rule::own_property => "a leg's property",
            Rule::dates => "dates such as `third friday`",
            Rule::trigger => "a schedule, `first roll` or `every roll`",
            Rule::price => "`bid`, `ask`, `mid`, `market`, `vwap`, `twap` or `model`",
            Rule::expiry_rule => {
                "`next`, `second`, `third`, `fourth`, `nearest`, `at least`, `between`, `today` or `same as`"
            }
            Rule::strike_rule => "`at or above`, `at or below`, `above`, `below`, `nearest`, `highest` or `lowest`",
            Rule::moments => "a time after `at`, or an interval after `every`",
            Rule::direction => "`before` or `after`",
            Rule::day_range => "`between`",
            Rule::filter => "a filter such as `out of the money`",
            Rule::equal => "`=`",
            Rule::comma => "`,`",
            Rule::priced => "`priced`",
            Rule::rebalance => "`rebalanced`",
            Rule::argument => "a parameter's name",
            Rule::dot => "`.`",
            Rule::close => "`)`",

            other => {
                phrases.extend(format!("{other:?}").strip_prefix("k_").map(|keyword| format!("`{keyword}`")));
                continue;
            }
        };
        if phrases.iter().all(|known| known != phrase) {
            phrases.push(phrase.to_owned());
        }
    }
    if can_end || phrases.is_empty() {
        phrases.push(if can_end { "the end of the statement" } else { "something else" }.to_owned());
    }
    wording::series(&phrases, "or")
}
