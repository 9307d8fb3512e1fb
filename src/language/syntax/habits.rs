//! Faults within a token: habits from other languages and from word processors, and values that do not exist.

use rust_decimal::Decimal;

use super::{
    grammar::Rule,
    report::Report,
    token::{Token, TokenKind, tokens_at},
};
use crate::{
    calendar::{Date, Time},
    diagnostic::{Code, Span, wording::excerpt},
};

/// Signs from elsewhere, and ours.
const SIGNS: &[(&[&str], &str)] = &[
    (&["==", ":="], "="),
    (&["<>", "≠"], "!="),
    (&["=<", "≤"], "<="),
    (&["=>", "≥"], ">="),
    (&["&&", "&"], "and"),
    (&["||", "|"], "or"),
    (&["!"], "not"),
    (&["×", "·"], "*"),
    (&["÷"], "/"),
    (&["−", "–", "—", "‐", "‑"], "-"),
    (&["％"], "%"),
    (&["@"], "at"),
];
const DEFINING_WORDS: &[&str] = &["param", "let", "schedule", "group", "leg"];
/// Of three digits each, after the first: a number has 28 digits at most.
const MOST_DIGIT_GROUPS: usize = 9;
pub(super) const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// The tokens as they were meant. One that cannot be mended stays foreign, and its statement is not read.
pub(super) fn mend(tokens: &[Token], report: &mut Report) -> Vec<Token> {
    let mut mended: Vec<Token> = Vec::with_capacity(tokens.len());
    let (mut rest, mut parentheses) = (tokens, 0_usize);
    while let Some(token) = rest.first() {
        parentheses =
            if token.is(")") { parentheses.saturating_sub(1) } else { parentheses + usize::from(token.is("(")) };
        let (length, meant) = match comma_number(rest, parentheses > 0, report) {
            Some((length, meant)) => (length, Some(meant)),
            None if token.is(":") && mended.iter().rev().nth(1).is_some_and(|word| word.is_any(DEFINING_WORDS)) => {
                report
                    .error(Code::StrayCharacter, token.span, "a definition takes `=`, not `:`")
                    .write("=")
                    .fix(token.span, " =");
                (1, Some(Meant::Text("=".to_owned())))
            }
            None => (1, token_fault(token, report)),
        };
        let span = token.span.to(rest[length - 1].span);
        match meant {
            None => mended.push(token.clone()),
            Some(Meant::Text(text)) => mended.extend(tokens_at(&text, span)),
            Some(Meant::Unknown) => mended.push(Token { kind: TokenKind::Foreign(Rule::stray), ..token.clone() }),
        }
        rest = &rest[length..];
    }
    mended
}

enum Meant {
    Text(String),
    Unknown,
}

/// `1,000` or `0,95`, and how many tokens it takes. Between a function's parentheses `1,5` is two values.
fn comma_number(tokens: &[Token], in_parentheses: bool, report: &mut Report) -> Option<(usize, Meant)> {
    let first = tokens.first().filter(|first| first.kind == TokenKind::Number && !first.text.contains('.'))?;
    let mut groups: Vec<&str> = Vec::new();
    let mut span = first.span;
    for pair in tokens[1..].chunks_exact(2).take(MOST_DIGIT_GROUPS) {
        if !(pair[0].is(",") && pair[1].kind == TokenKind::Number && pair[1].span.start == span.end + 1) {
            break;
        }
        groups.push(&pair[1].text);
        span = span.to(pair[1].span);
    }
    let second = groups.first()?;
    let padded = second.starts_with('0') && second.as_bytes().get(1).is_some_and(u8::is_ascii_digit);
    if in_parentheses && !padded {
        return None;
    }
    let thousands =
        first.text != "0" && groups.iter().all(|group| group.split('.').next().is_some_and(|g| g.len() == 3));
    let meant = format!("{}{}{}", first.text, if thousands { "" } else { "." }, groups.concat());
    let fault = report.error(Code::NumberFormat, span, "a number is written without commas");
    if Decimal::from_str_exact(&meant).is_err() {
        fault.help("write it as in `1000` or `0.95`");
        return Some((1 + 2 * groups.len(), Meant::Unknown));
    }
    fault.write(&meant);
    Some((1 + 2 * groups.len(), Meant::Text(meant)))
}

fn token_fault(token: &Token, report: &mut Report) -> Option<Meant> {
    let (text, span) = (token.text.as_str(), token.span);
    let shown = || excerpt(text);
    match token.kind {
        TokenKind::Number if Decimal::from_str_exact(text).is_err() => {
            report
                .error(Code::Overflow, span, "this number has too many digits")
                .help("a number holds up to 28 digits");
        }
        TokenKind::Date if text.parse::<Date>().is_err() => {
            let fault = report.error(Code::DateFormat, span, format!("there is no date `{text}`"));
            fault.help("a date is a year, a month and a day, as in `1986-06-30`");
        }
        TokenKind::Time if text.parse::<Time>().is_err() => {
            let fault = report.error(Code::TimeFormat, span, format!("there is no time `{}`", shown()));
            fault.help("a time is on the 24-hour clock, as in `09:30` or `15:45:30`");
        }
        TokenKind::String if text.contains(|character: char| character.is_control() && character != '\t') => {
            report.error(Code::StrayCharacter, span, "this text holds a control character").help("type the text again");
        }
        TokenKind::Foreign(Rule::foreign_comment) => {
            let fault = report.error(Code::CommentStyle, span, "a comment starts with `#`");
            match text.strip_prefix("//") {
                Some(remark) => fault.help("write `#` for `//`").fix(span, format!("#{remark}")),
                None => fault.help("start each line of the comment with `#`"),
            };
            return Some(Meant::Text(String::new()));
        }
        TokenKind::Foreign(Rule::foreign_string) => {
            let mut inner = text.chars();
            let message = match inner.next().zip(inner.next_back()) {
                Some(('\'', _)) => "text goes in double quotes",
                _ => "text goes in straight quotes, not curly ones",
            };
            let meant = format!("\"{}\"", inner.as_str().replace('"', "'"));
            report.error(Code::QuoteStyle, span, message).write(&meant);
            return Some(Meant::Text(meant));
        }
        // Its statement is not read, since the quote may have swallowed the rest of it.
        TokenKind::Foreign(Rule::open_string) => {
            let written = text.split(" extends ").next().unwrap_or(text).trim_end();
            let span = Span { end: span.start + written.len() as u32, ..span };
            let meant = format!("\"{}\"", written.chars().skip(1).collect::<String>());
            report.error(Code::QuoteStyle, span, "this text has no closing quote").write(&meant);
        }
        TokenKind::Foreign(Rule::foreign_date) => {
            let fault =
                report.error(Code::DateFormat, span, format!("`{}` is not a date in the form YYYY-MM-DD", shown()));
            match date_readings(text)[..] {
                [date] => {
                    fault.write(&date.to_string());
                    return Some(Meant::Text(date.to_string()));
                }
                [one, other] => fault.help(format!("write `{one}` or `{other}`, whichever you mean")),
                _ => fault.help("a date is a year, a month and a day, as in `1986-06-30`"),
            };
        }
        TokenKind::Foreign(Rule::foreign_time) => {
            let fault = report.error(Code::TimeFormat, span, format!("`{text}` is not on the 24-hour clock"));
            if let Some(time) = twenty_four_hour(text) {
                fault.write(&time);
                return Some(Meant::Text(time));
            }
            fault.help("write the time as in `09:30` or `15:45`");
        }
        TokenKind::Foreign(_) => return Some(stray(token, report)),
        _ => return None,
    }
    Some(Meant::Unknown)
}

fn stray(token: &Token, report: &mut Report) -> Meant {
    let (text, span) = (token.text.as_str(), token.span);
    if let Some((_, ours)) = SIGNS.iter().find(|(theirs, _)| theirs.contains(&text)) {
        let fault = report.error(Code::StrayCharacter, span, format!("`{text}` is not a sign of this language"));
        fault.write(ours);
        if ours.starts_with(char::is_alphabetic) {
            fault.fix(span, format!(" {ours} "));
        }
        return Meant::Text((*ours).to_owned());
    }
    let character = text.chars().next().unwrap_or_default();
    let visible = character.is_ascii_graphic() || character.escape_debug().len() == 1;
    let shown =
        if visible { format!("`{text}`") } else { format!("the invisible character U+{:04X}", u32::from(character)) };
    let fault = report.error(Code::StrayCharacter, span, format!("{shown} has no meaning here"));
    let help = match character {
        '$' | '€' | '£' => "remove it: amounts are plain numbers or index points",
        ':' => "remove it: a setting is followed directly by its value, as in `roll monthly`",
        '\u{FFFD}' => "the file was damaged when its encoding changed: type this part again",
        _ if !visible => "remove it",
        _ => {
            fault.help(match character {
                '[' | ']' => "a block goes in braces and arithmetic in parentheses; a list needs only commas",
                '^' => "there are no powers, and an index is named without it, as in `underlying SPX`",
                _ => "remove it, or start a comment with `#`",
            });
            return Meant::Unknown;
        }
    };
    fault.help(help).fix(span, "");
    if character == '\u{FFFD}' { Meant::Unknown } else { Meant::Text(String::new()) }
}

/// The dates that `6/7/1986` and its like can mean.
fn date_readings(text: &str) -> Vec<Date> {
    let month_name =
        |part: &str| MONTHS.iter().position(|month| part.eq_ignore_ascii_case(month)).map(|n| n as u32 + 1);
    let parts: Vec<&str> = text.split(['/', '.', '-']).collect();
    let numbers: Vec<u32> = parts.iter().filter_map(|part| part.parse().ok().or_else(|| month_name(part))).collect();
    let [first, second, third] = numbers[..] else { return Vec::new() };
    // The calendar starts in 1986.
    let year = if third >= 100 {
        third
    } else if third >= 80 {
        1900 + third
    } else {
        2000 + third
    };
    let orders = match (parts[0].len(), month_name(parts[1])) {
        (4, _) => vec![(first, second, third)],
        (_, Some(_)) => vec![(year, second, first)],
        _ => vec![(year, first, second), (year, second, first)],
    };
    let mut dates: Vec<Date> = orders.iter().filter_map(|(y, m, d)| Date::from_ymd(*y as i32, *m, *d)).collect();
    dates.dedup();
    dates
}

fn twenty_four_hour(text: &str) -> Option<String> {
    let mut numbers = text.split(|character: char| !character.is_ascii_digit()).map(str::parse::<u32>);
    let (hour, minute) = (numbers.next()?.ok()?, numbers.next().and_then(Result::ok).unwrap_or(0));
    let afternoon = if text.contains(['p', 'P']) { 12 } else { 0 };
    ((1..=12).contains(&hour) && minute < 60).then(|| format!("{:02}:{minute:02}", hour % 12 + afternoon))
}
