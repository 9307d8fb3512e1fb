//! Explains a statement that does not parse, and mends it where one small edit does.
//!
//! An edit is offered only if the grammar then accepts the statement, so a suggested word is always valid in its place.

use pest::Parser;

use super::{
    expectation::{misplaced, unexpected},
    forms::Place,
    grammar::{Grammar, KEYWORDS, Rule},
    node::{Node, Stop, parse_tokens},
    outline::span_of,
    report::Report,
    token::{Token, TokenKind, tokens_at},
};
use crate::diagnostic::{
    Code, Span,
    wording::{self, excerpt},
};

/// How many tokens before the stop a faulty word may be: `strike t or above x` reads as far as `x`.
const REACH: usize = 4;
/// How many slips in one statement are mended.
const MOST_EDITS: usize = 3;

/// What people write, and what this language calls it.
const SYNONYMS: &[(&[&str], &[&str])] = &[
    (&["short", "write", "sold"], &["sell"]),
    (&["long", "purchase", "bought"], &["buy"]),
    (&["parameter", "const", "input"], &["param"]),
    (&["var", "define"], &["let"]),
    (&["expiration", "expires", "expire", "maturity", "tenor", "dte"], &["expiry"]),
    (&["size", "qty", "contracts", "amount"], &["quantity"]),
    (&["price", "entry", "enter", "execute"], &["fill"]),
    (&["rebalance"], &["roll", "rebalanced"]),
    (&["per year", "per annum", "annually"], &["a year"]),
    (&["exit", "stop"], &["close"]),
    (&["if", "where"], &["when"]),
    (&["otherwise", "or"], &["else"]),
    (&["until"], &["before", "to"]),
    (&["to"], &["through", "and"]),
    (&["since", "starting"], &["from"]),
    (&["closest", "near", "closest to", "nearest to"], &["nearest"]),
    (&["offer"], &["ask"]),
    (&["midpoint", "middle"], &["mid"]),
    (&["over"], &["above"]),
    (&["under"], &["below"]),
    (&[">="], &["at or above"]),
    (&["<="], &["at or below"]),
    (&[">"], &["above"]),
    (&["<"], &["below"]),
    (&["otm"], &["out of the money"]),
    (&["percent", "pct", "per cent"], &["%"]),
    (&["pts", "pt"], &["points"]),
    (&["d", "dte", "calendar days"], &["days"]),
    (&["business"], &["trading"]),
    (&["each", "all"], &["every"]),
    (&["all legs"], &["every leg"]),
    (&["inherits"], &["extends"]),
    (&["symbol", "ticker", "index"], &["underlying"]),
    (&["of"], &["*"]),
    (&["x"], &["*"]),
    (&["is"], &["="]),
    (&["and"], &[","]),
    (&["1 st"], &["first"]),
    (&["2 nd"], &["second"]),
    (&["3 rd"], &["third"]),
    (&["4 th"], &["fourth"]),
    (&["days", "trading days", "day", "sessions", "bars"], &["closes"]),
    (&["mean", "avg", "sma", "moving average"], &["average"]),
    (&["min", "mins", "m"], &["minutes"]),
    (&["a time"], &["once"]),
    (&["0 dte", "same day"], &["today"]),
    (&["but not", "excluding", "without"], &["except"]),
    (&["weekday", "day"], &["trading day"]),
    (&["mon"], &["monday"]),
    (&["tue", "tues"], &["tuesday"]),
    (&["wed"], &["wednesday"]),
    (&["thu", "thur", "thurs"], &["thursday"]),
    (&["fri"], &["friday"]),
];
/// What is often left out, where it is the only thing that could be.
const OMISSIONS: &[&str] = &[
    ",", "=", ")", "at", "else", "then", "when", "of", "the", "a", "as", "by", "to", "from", "trading", "nearest",
    "next",
];

#[derive(Clone, Copy, PartialEq)]
enum Cause {
    Synonym,
    Misspelling,
    Omission,
    Surplus,
}

/// Replaces the tokens `start..end` with `text`.
struct Edit {
    start: usize,
    end: usize,
    text: &'static str,
    cause: Cause,
}

impl Edit {
    fn span(&self, tokens: &[Token]) -> Span {
        match self.start.checked_sub(1) {
            _ if self.start < self.end => span_of(&tokens[self.start..self.end]),
            Some(previous) => tokens[previous].span.after(),
            None => span_of(tokens).before(),
        }
    }

    /// Whether the mended statement reads as the edit meant it to, and not by taking a keyword for a name.
    fn is_borne_out(&self, node: &Node, span: Span) -> bool {
        let names_a_value =
            matches!(node.rule, Rule::reading | Rule::roll | Rule::trigger | Rule::constant | Rule::moment);
        let is_guess = matches!(self.cause, Cause::Omission | Cause::Surplus);
        let is_keyword = |name: &Node| KEYWORDS.iter().any(|keyword| name.text.eq_ignore_ascii_case(keyword));
        let is_property = |name: &Node| Grammar::parse(Rule::own_property, &name.text).is_ok();
        let is_odd =
            |name: &Node| name.span == span || (is_guess && names_a_value && is_keyword(name) && !is_property(name));
        !node.all(Rule::name).any(is_odd) && node.children.iter().all(|child| self.is_borne_out(child, span))
    }

    fn apply(&self, tokens: &[Token]) -> Vec<Token> {
        [&tokens[..self.start], &tokens_at(self.text, self.span(tokens)), &tokens[self.end..]].concat()
    }
}

/// Reports why a statement does not parse, and gives the statement that was meant if that is plain.
pub(super) fn repair(text: &str, place: Place, tokens: &[Token], stop: &Stop, report: &mut Report) -> Option<Node> {
    let home = Place::HOMES.into_iter().find(|home| parse_tokens(home.rule(), tokens).is_ok());
    if let Some(home) = home {
        misplaced(place, home, tokens, report);
        return None;
    }
    if let [setting, same, word, leg] = tokens
        && setting.is("strike")
        && same.is("same")
        && word.is("as")
    {
        let fault = report.error(Code::WrongWord, same.span.to(leg.span), "`same as` is for an expiry, not a strike");
        fault.write(&format!("nearest {}.strike", leg.text));
        return None;
    }
    // A comma would make `close at 21 days left` parse, as two times.
    let is_condition = tokens.first().is_some_and(|first| first.is("close")) && tokens.iter().any(|it| it.is("left"));
    let mended = if is_condition { None } else { mend(text, place, tokens, stop, MOST_EDITS, report) };
    if mended.is_none() {
        unexpected(place, tokens, stop, report);
    }
    mended
}

fn mend(
    text: &str,
    place: Place,
    tokens: &[Token],
    stop: &Stop,
    edits_left: usize,
    report: &mut Report,
) -> Option<Node> {
    let mut furthest: Option<(Edit, Vec<Token>, Stop)> = None;
    for edit in edits(tokens, stop) {
        let edited = edit.apply(tokens);
        match parse_tokens(place.rule(), &edited) {
            Ok(node) if !edit.is_borne_out(&node, edit.span(tokens)) => {}
            Ok(node) => {
                report_edit(text, &edit, tokens, report);
                return Some(node);
            }
            Err(next) => {
                let is_word = matches!(edit.cause, Cause::Synonym | Cause::Misspelling);
                if is_word && next.at > furthest.as_ref().map_or(stop.at, |(_, _, best)| best.at) {
                    furthest = Some((edit, edited, next));
                }
            }
        }
    }
    let (edit, edited, next) = furthest.filter(|_| edits_left > 1)?;
    let node = mend(text, place, &edited, &next, edits_left - 1, report)?;
    report_edit(text, &edit, tokens, report);
    Some(node)
}

/// The edits worth trying, the likeliest first.
fn edits(tokens: &[Token], stop: &Stop) -> Vec<Edit> {
    let near = || (stop.at.saturating_sub(REACH)..=stop.at).rev();
    let mut synonyms = Vec::new();
    let mut misspellings = Vec::new();
    for (start, token) in near().filter_map(|index| Some((index, tokens.get(index)?))) {
        for (theirs, ours) in SYNONYMS.iter().flat_map(|(theirs, ours)| theirs.iter().map(move |one| (one, ours))) {
            let end = start + theirs.split(' ').count();
            if tokens.get(start..end).is_some_and(|run| run.iter().zip(theirs.split(' ')).all(|(t, word)| t.is(word))) {
                synonyms.extend(ours.iter().map(|text| Edit { start, end, text, cause: Cause::Synonym }));
            }
        }
        // A word that was read where it stands, and is a keyword, is not misspelt.
        let is_keyword = KEYWORDS.iter().any(|keyword| token.is(keyword));
        if token.kind == TokenKind::Word && (start + 1 >= stop.at || !is_keyword) {
            for text in KEYWORDS.iter().filter(|keyword| !token.is(keyword)) {
                let edit = Edit { start, end: start + 1, text, cause: Cause::Misspelling };
                misspellings.extend(wording::distance(&token.text, text).map(|distance| (distance, edit)));
            }
        }
    }
    misspellings.sort_by_key(|(distance, _)| *distance);
    let mut edits = synonyms;
    edits.extend(misspellings.into_iter().map(|(_, edit)| edit));
    for start in near().take(3).filter(|start| *start > 0) {
        // `fill mid` lacks more than a word, and in `strike nearest` the last word is no name.
        let fits = |text: &&&str| match **text {
            ")" => true,
            "=" => start == 2 && start < tokens.len(),
            "nearest" => {
                tokens.get(start).is_some_and(|next| next.kind == TokenKind::Number)
                    || tokens.last().is_some_and(|last| last.is("delta"))
            }
            "next" => start + 1 == tokens.len(),
            "when" => tokens[start..].iter().any(|token| token.is_any(&["<", "<=", ">", ">=", "=", "!="])),
            _ => start < tokens.len(),
        };
        let likely = |text: &&&str| start == stop.at || [",", "nearest"].contains(*text);
        let omission = |text: &&'static str| Edit { start, end: start, text, cause: Cause::Omission };
        edits.extend(OMISSIONS.iter().filter(fits).filter(likely).map(omission));
    }
    for start in near().take(2) {
        if tokens.get(start).is_some_and(|token| token.is_any(&["=", ",", ")", ".", "the", "at", "on"])) {
            edits.push(Edit { start, end: start + 1, text: "", cause: Cause::Surplus });
        }
    }
    edits
}

fn report_edit(text: &str, edit: &Edit, tokens: &[Token], report: &mut Report) {
    let (span, ours) = (edit.span(tokens), edit.text);
    let written = excerpt(&text[span.range()]);
    match edit.cause {
        Cause::Synonym => {
            let fault = report.error(Code::WrongWord, span, format!("this language says `{ours}`, not `{written}`"));
            fault.write(ours);
            if text[..span.start as usize].ends_with(|last: char| last.is_alphanumeric()) && ours.len() > 1 {
                fault.fix(span, format!(" {ours}"));
            }
        }
        Cause::Misspelling => {
            let fault = report.error(Code::UnknownWord, span, format!("`{written}` is not a word that can stand here"));
            fault.help(format!("did you mean `{ours}`?")).fix(span, ours);
        }
        Cause::Omission => {
            let previous = &tokens[edit.start.saturating_sub(1)];
            let after = excerpt(&text[previous.span.range()]);
            let inserted = if [",", ")"].contains(&ours) { ours.to_owned() } else { format!(" {ours}") };
            let fault = report.error(Code::Syntax, previous.span, format!("`{ours}` is missing after `{after}`"));
            let whole = span_of(tokens);
            let (before, rest) = (&text[whole.to(span).range()], &text[span.to(whole).range()]);
            let mended = format!("{before}{inserted}{rest}");
            let is_short = excerpt(&mended) == mended;
            fault
                .help(if is_short { format!("write `{mended}`") } else { format!("add `{ours}`") })
                .fix(span, inserted);
        }
        Cause::Surplus => {
            let fault = report.error(Code::Syntax, span, format!("`{written}` does not belong here"));
            fault.help(format!("remove the `{written}`")).fix(span, "");
        }
    }
}
