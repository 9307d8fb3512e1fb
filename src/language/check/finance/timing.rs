//! Looking ahead: no rule may read what is not known when the trade that it decides starts.

use super::{
    reads::{Reader, Reads, Subject},
    stretch::Stretch,
};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Span},
    language::{check::vocabulary::phrase, syntax::Report},
    rules::Fill,
};

pub(super) fn check(stretch: &Stretch<'_>, reads: &Reads, report: &mut Report) {
    if stretch.trades_at_close {
        return;
    }
    let known = known_at(stretch, reads);
    for read in &reads.0 {
        let Some(trade) = trade_of(stretch, read.reader) else { continue };
        let start = phrase(trade.start());
        let fault = match read.subject {
            Subject::Moment(at) if at > trade.start() => {
                let message = format!("this reads {}, but decides a trade that starts at {start}", phrase(at));
                let fault = report.error(Code::LookAhead, read.span, message);
                fault.help(format!("read it at {start} or before, or `at previous close`, or trade later"))
            }
            Subject::Choice(at) if at > trade.start() => {
                let message = format!("this is read at {}, but decides an exit that starts at {start}", phrase(at));
                let fault = report.error(Code::LookAhead, read.span, message);
                fault.help(format!("add `choose at {start}` to the leg, or exit later"))
            }
            Subject::New(leg, _) => {
                let Some(other) = stretch.leg(leg) else { continue };
                let (at, cause) = known[leg];
                if at <= trade.start() {
                    continue;
                }
                let (name, at) = (&other.leg.name, phrase(at));
                let message =
                    format!("the new position of `{name}` is not known until {at}, but this is needed at {start}");
                let fault = report.error(Code::LookAhead, read.span, message);
                fault.label(cause, format!("decided at {at}"));
                fault.help(format!(
                    "give `{name}` a `choose at {start}`, or read the position that it `held`, or trade later"
                ))
            }
            Subject::Moment(_) | Subject::Choice(_) => continue,
        };
        if read.is_through_let() {
            fault.label(read.rule, "read by this rule");
        }
        fault.label(trade.span, "the trade");
    }
}

/// The leg whose new position a reader helps to decide.
fn decides(stretch: &Stretch<'_>, reader: Reader) -> Option<usize> {
    match reader {
        Reader::Roll(leg) | Reader::Reopen(leg) | Reader::Open(leg) => Some(leg),
        Reader::Contract(leg) | Reader::Quantity(leg) => Some(leg),
        Reader::SolveCondition(index) | Reader::SolveEquation(index) => Some(stretch.rules.solves.get(index)?.leg),
        Reader::Close(_) | Reader::Volatility(_) | Reader::Reset => None,
    }
}

/// The earliest trade that a reader decides.
fn trade_of<'a>(stretch: &Stretch<'a>, reader: Reader) -> Option<&'a Fill> {
    let earliest = |fills: &mut dyn Iterator<Item = &'a Fill>| fills.min_by_key(|fill| fill.start());
    match reader {
        Reader::Close(leg) => Some(&stretch.leg(leg).filter(|leg| leg.is_whole)?.rules.exit),
        // Both bear on the exit as well as on the fill.
        Reader::Roll(leg) | Reader::Volatility(leg) => {
            let rules = stretch.leg(leg)?.rules;
            earliest(&mut [&rules.fill, &rules.exit].into_iter())
        }
        Reader::Reset => earliest(&mut stretch.legs().map(|leg| &leg.rules.fill)),
        _ => Some(&stretch.leg(decides(stretch, reader)?)?.rules.fill),
    }
}

/// For each leg, when its new position is known, and the rule that makes it so late.
fn known_at(stretch: &Stretch<'_>, reads: &Reads) -> Vec<(Moment, Span)> {
    let chosen =
        |index| stretch.leg(index).map_or((Moment::Close, Span::default()), |it| (it.rules.choose_at, it.leg.span));
    let mut known: Vec<_> = (0..stretch.rules.legs.len()).map(chosen).collect();
    loop {
        let mut changed = false;
        for read in &reads.0 {
            let Some(leg) = decides(stretch, read.reader).and_then(|leg| stretch.leg(leg)) else { continue };
            let at = match read.subject {
                Subject::Moment(at) | Subject::Choice(at) => at,
                Subject::New(other, _) => stretch.leg(other).map_or(leg.rules.choose_at, |_| known[other].0),
            };
            // A read that is too late for its own leg is reported there, and not again by each leg that follows.
            if at > known[leg.index].0 && at <= leg.rules.fill.start() {
                known[leg.index] = (at, read.span);
                changed = true;
            }
        }
        if !changed {
            return known;
        }
    }
}
