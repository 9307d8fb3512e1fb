//! Looking ahead: no rule may read what is not known when the trade that it decides starts. Only rules
//! that can meet on one day are held against each other.

use super::{
    reads::{Read, Reader, Reads, Subject},
    stretch::{Active, Stretch},
};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Span},
    language::{
        check::{schedule_dates::ScheduleDates, vocabulary::phrase},
        syntax::Report,
    },
    rules::{Fill, Stated, Trigger},
};

pub(super) fn check(stretch: &Stretch<'_>, reads: &Reads, schedule_dates: &ScheduleDates, report: &mut Report) {
    if stretch.trades_at_close {
        return;
    }
    // A rule is read on its own days. A leg that it reads is only new on the days that it opens.
    let can_meet = |read: &Read| {
        let other = if let Subject::New(leg, _) = read.subject { stretch.leg(leg) } else { None };
        let lists: Vec<Vec<usize>> =
            days_of(stretch, read.reader).into_iter().chain(other.map(Active::schedules)).collect();
        // A list is empty where its rule has a fault.
        lists.iter().any(Vec::is_empty) || schedule_dates.meet(&stretch.days, &lists)
    };
    let known = known_at(stretch, reads, can_meet);
    for read in &reads.0 {
        let latest = match read.subject {
            Subject::Moment(at) | Subject::Choice(at) => at,
            Subject::New(leg, _) => known.get(leg).map_or(Moment::Close, |(at, _)| *at),
        };
        let Some(trade) =
            first_trade(stretch, read.reader, schedule_dates).filter(|it| it.value < latest && can_meet(read))
        else {
            continue;
        };
        let start = phrase(trade.value);
        let fault = match read.subject {
            Subject::Moment(at) => {
                let message = format!("this reads {}, but decides a trade that starts at {start}", phrase(at));
                let fault = report.error(Code::LookAhead, read.span, message);
                fault.help(format!("read it at {start} or before, or `at previous close`, or trade later"))
            }
            Subject::Choice(at) => {
                let message = format!("this is read at {}, but decides an exit that starts at {start}", phrase(at));
                let fault = report.error(Code::LookAhead, read.span, message);
                fault.help(format!("add `choose at {start}` to the leg, or exit later"))
            }
            Subject::New(leg, _) => {
                let Some(other) = stretch.leg(leg) else { continue };
                let (at, cause) = known[leg];
                let (name, at) = (&other.leg.name, phrase(at));
                let message =
                    format!("the new position of `{name}` is not known until {at}, but this is needed at {start}");
                let fault = report.error(Code::LookAhead, read.span, message);
                fault.label(cause, format!("decided at {at}"));
                fault.help(format!(
                    "give `{name}` a `choose at {start}`, or read the position that it `held`, or trade later"
                ))
            }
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
        Reader::Close(_) | Reader::Volatility(_) | Reader::Reset(_) | Reader::Timed(..) => None,
    }
}

/// The schedules of the days on which a reader is read; none for any day.
fn days_of(stretch: &Stretch<'_>, reader: Reader) -> Option<Vec<usize>> {
    match reader {
        Reader::Timed(_, schedule) => schedule.map(|schedule| vec![schedule]),
        Reader::Reset(index) => {
            let schedule =
                |trigger: &Trigger| if let Trigger::Schedule(schedule) = trigger { Some(*schedule) } else { None };
            stretch.rules.collateral.resets().nth(index)?.2.triggers.iter().map(schedule).collect()
        }
        _ => Some(stretch.leg(decides(stretch, reader)?)?.schedules()),
    }
}

/// The start of the earliest trade that a reader decides.
fn first_trade<'a>(stretch: &Stretch<'a>, reader: Reader, schedule_dates: &ScheduleDates) -> Option<Stated<Moment>> {
    let earliest = |fills: &mut dyn Iterator<Item = &'a Fill>| fills.min_by_key(|fill| fill.start());
    let fill = match reader {
        Reader::Timed(start, _) => return Some(start),
        Reader::Close(leg) => &stretch.leg(leg).filter(|leg| leg.is_whole)?.rules.exit,
        // Both bear on the exit as well as on the fill.
        Reader::Roll(leg) | Reader::Volatility(leg) => {
            let rules = stretch.leg(leg)?.rules;
            earliest(&mut [&rules.fill, &rules.exit].into_iter())?
        }
        Reader::Reset(_) => {
            let own = days_of(stretch, reader);
            let opens_then = |leg: &Active<'_>| {
                own.clone().is_none_or(|own| schedule_dates.meet(&stretch.days, &[own, leg.schedules()]))
            };
            earliest(&mut stretch.legs().filter(opens_then).map(|leg| &leg.rules.fill))?
        }
        _ => &stretch.leg(decides(stretch, reader)?)?.rules.fill,
    };
    Some(Stated { value: fill.start(), span: fill.span })
}

/// For each leg, when its new position is known, and the rule that makes it so late.
fn known_at(stretch: &Stretch<'_>, reads: &Reads, can_meet: impl Fn(&Read) -> bool) -> Vec<(Moment, Span)> {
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
            if at > known[leg.index].0 && at <= leg.rules.fill.start() && can_meet(read) {
                known[leg.index] = (at, read.span);
                changed = true;
            }
        }
        if !changed {
            return known;
        }
    }
}
