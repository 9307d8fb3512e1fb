//! Follows `extends`, and the strategies that are held, from file to file.

use super::{dates_file, resolver::Resolver, shipped};
use crate::{
    calendar::{Calendar, Time},
    diagnostic::{
        Code, Source,
        wording::{self, excerpt},
    },
    language::{
        check::{Checked, Files, check},
        syntax::{
            self, Literal, Report, limits,
            tree::{Parent, Tree},
        },
    },
    market::HostError,
};

/// Parses a file and those that it names. The error is the resolver's, and is reported among the files' faults too.
pub(crate) fn load(source: Source, resolve: &mut Resolver<'_>) -> (Files, Option<HostError>) {
    with_parts(source, resolve, 0, &mut 0)
}

/// `count` is of the strategies held so far, at all depths.
fn with_parts(
    source: Source,
    resolve: &mut Resolver<'_>,
    depth: usize,
    count: &mut usize,
) -> (Files, Option<HostError>) {
    let (mut files, mut failure) = with_parents(source, resolve);
    let held = files.holdings().filter_map(|holding| holding.part.as_ref()).filter(|part| !files.is_series(part));
    for part in held.map(|part| part.written.clone()).collect::<Vec<Parent>>() {
        *count += 1;
        if failure.is_some() || *count > limits::PARTS + 1 {
            break;
        }
        let too_many =
            (*count > limits::PARTS).then(|| format!("more than {} strategies are held in all", limits::PARTS));
        let too_deep =
            (depth == limits::PART_DEPTH).then(|| format!("strategies hold one another more than {depth} deep"));
        if let Some(message) = too_deep.or(too_many) {
            files
                .report
                .error(Code::TooLarge, part.span, message)
                .help("see that none holds itself, or merge some of them");
            *count = limits::PARTS + 1;
            break;
        }
        let loaded = match resolve(&part, &files.trees[part.span.file as usize].source) {
            Ok(Some(source)) => Some(with_parts(source, resolve, depth + 1, count)),
            Ok(None) => shipped::source(&part.text).map(|it| with_parts(it, &mut |_, _| Ok(None), depth + 1, count)),
            Err(cause) => {
                let message = format!("cannot read `{}`: {cause}", excerpt(&part.text));
                files
                    .report
                    .error(Code::UnreadableStrategy, part.span, message)
                    .help("check the file that this one holds");
                return (files, Some(cause));
            }
        };
        match loaded {
            Some((held, cause)) => {
                files.parts.push((part.span, held));
                failure = cause;
            }
            None => report_missing(&part, "hold", &mut files.report),
        }
    }
    (files, failure)
}

fn with_parents(mut source: Source, resolve: &mut Resolver<'_>) -> (Files, Option<HostError>) {
    let (trees, dates, parts, report) = Default::default();
    let mut files = Files { trees, dates, parts, report, complete: false };
    // What a shipped strategy extends is shipped too, whatever the host has under that name.
    let mut is_shipped = false;
    loop {
        let tree = syntax::parse(tidied(source), files.trees.len() as u32);
        let header = tree.contents.header.as_ref();
        let (parent, asker) = (header.and_then(|header| header.extends.clone()), tree.source.clone());
        let is_readable = header.is_some() || !(tree.outline.is_empty() || may_extend(&tree));
        let failure = dates_file::read_all(&tree, resolve, &mut files);
        files.trees.push(tree);
        if failure.is_some() {
            return (files, failure);
        }
        let Some(parent) = parent else {
            files.complete = is_readable;
            return (files, None);
        };
        let found = match if is_shipped { Ok(None) } else { resolve(&parent, &asker) } {
            Ok(found) => found.map(tidied),
            Err(cause) => {
                let message = format!("cannot read `{}`: {cause}", excerpt(&parent.text));
                files
                    .report
                    .error(Code::UnreadableStrategy, parent.span, message)
                    .help("check the file that this one extends");
                return (files, Some(cause));
            }
        };
        is_shipped = found.is_none();
        let found = found.or_else(|| shipped::source(&parent.text));
        match found {
            Some(next) if can_follow(&mut files, &parent, &next) => source = next,
            Some(_) => return (files, None),
            None => {
                report_missing(&parent, "extend", &mut files.report);
                return (files, None);
            }
        }
    }
}

/// Checks loaded files as they are written.
pub(crate) fn first_check(files: &Files) -> Checked {
    given_the_doubt(check(files, &[], &Calendar::default(), None), files, &[])
}

/// Files that fail in New York and may be of another exchange get any hours, until a run checks them against its market's.
pub(super) fn given_the_doubt(checked: Checked, files: &Files, values: &[(String, Literal)]) -> Checked {
    let always_open = || Calendar::of_exchange(Time::known(0, 0), Time::known(23, 59));
    let calendar = (checked.rules.is_none() && files.may_be_abroad()).then(always_open).flatten();
    calendar.map_or(checked, |calendar| check(files, values, &calendar, None))
}

/// The text without a byte-order mark, which would shift the first line's columns, and with `\n` for a lone `\r`,
/// which miette does not take for a line end.
fn tidied(source: Source) -> Source {
    let text = source.text().strip_prefix('\u{FEFF}').unwrap_or(source.text());
    let pieces: Vec<String> = text.split("\r\n").map(|piece| piece.replace('\r', "\n")).collect();
    Source::new(source.name(), pieces.join("\r\n"))
}

/// Whether a header that could not be read may name a parent.
fn may_extend(tree: &Tree) -> bool {
    tree.contents.unread.iter().any(|word| wording::distance(word, "extends").is_some())
}

fn can_follow(files: &mut Files, parent: &Parent, next: &Source) -> bool {
    let is_full = files.trees.len() >= limits::FILES;
    // A host may give one file a new name each time.
    let is_next = |tree: &Tree| tree.source.text() == next.text() && (is_full || tree.source.name() == next.name());
    if let Some(start) = files.trees.iter().position(is_next) {
        let message = format!("`{}` extends itself", excerpt(files.trees[start].source.name()));
        let links = files.trees[start..].iter().filter_map(|tree| tree.contents.header.as_ref()?.extends.as_ref());
        let spans: Vec<_> = links.map(|link| link.span).take(4).collect();
        let fault = files.report.error(Code::Cycle, spans.first().copied().unwrap_or(parent.span), message);
        for span in spans {
            fault.label(span, "through this");
        }
        fault.help("one of the files must stand alone, with no `extends`");
        return false;
    }
    if is_full {
        let message = format!("`extends` leads through more than {} files", limits::FILES);
        files.report.error(Code::TooLarge, parent.span, message).help("merge some of them");
    }
    !is_full
}

/// `verb` is `extend` or `hold`.
fn report_missing(parent: &Parent, verb: &str, report: &mut Report) {
    let (written, words) = (excerpt(&parent.text), if verb == "hold" { "in" } else { "extends" });
    let message = match parent.is_path {
        true => format!("there is no file `{written}` to {verb}"),
        false => format!("there is no shipped strategy `{written}`"),
    };
    let or_series =
        if verb == "hold" { format!("for a series, add `series {written} as points`; ") } else { String::new() };
    let fault = report.error(Code::UnknownStrategy, parent.span, message);
    match (shipped::nearest(&parent.text), parent.is_path) {
        (Some(name), true) => fault
            .help(format!("the path starts from this file's folder; for the shipped strategy, write `{words} {name}`")),
        (None, true) => fault.help("the path starts from this file's folder"),
        (Some(name), false) => fault.help(format!("{or_series}did you mean `{name}`?")).fix(parent.span, name),
        (None, false) => {
            fault.help(format!("{or_series}for a file, write `{words} \"{written}.roll\"`; {}", shipped::listing()))
        }
    };
}
