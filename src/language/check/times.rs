//! The times of day at which a position opens, or a rule that closes is read.

use super::{checker::Checker, each::each, typed::Context, vocabulary::phrase};
use crate::{
    calendar::{Moment, Time},
    diagnostic::{Code, Span},
    language::syntax::tree::{self, Times},
    rules::{Closing, Expression, Operation, Stated, Unit},
};

impl<'a> Checker<'a> {
    /// In order, with the bell as the close.
    pub(super) fn times(&mut self, times: &'a Stated<Times>) -> Option<Vec<Moment>> {
        let mut moments = match &times.value {
            Times::At(list) => each(list, |at| Some(Stated { value: self.moment_or_close(at)?, span: at.span }))?,
            Times::Every { minutes, from, to } => return self.interval(minutes, [from, to], times.span),
        };
        moments.sort_by_key(|moment| moment.value);
        if let Some(pair) = moments.windows(2).find(|pair| pair[0].value == pair[1].value) {
            self.report.duplicate("this time", pair[0].span, pair[1].span);
            return None;
        }
        Some(moments.iter().map(|moment| moment.value).collect())
    }

    fn moment_or_close(&mut self, tree: &'a tree::Expression) -> Option<Moment> {
        let bell = self.calendar.hours().close.into();
        self.moment(tree).map(|moment| if moment == bell { Moment::Close } else { moment })
    }

    /// With no `from` the steps are the clock's own, after the opening bell.
    fn interval(
        &mut self,
        minutes: &'a Option<tree::Expression>,
        ends: [&'a Option<tree::Expression>; 2],
        span: Span,
    ) -> Option<Vec<Moment>> {
        let hours = self.calendar.hours();
        let longest = ((hours.close.seconds() - hours.open.seconds()) / 60.0) as i32;
        let step = minutes.as_ref().map_or(Some(1), |it| self.whole(it, Unit::Number, "the minutes", 1..=longest));
        let [from, to] = ends.map(|end| end.as_ref().map_or(Some(None), |end| self.moment_or_close(end).map(Some)));
        let (step, from, to) = (step? * 60, from?, to?.unwrap_or(Moment::Close));
        let first = match from {
            Some(Moment::At(time)) => time,
            Some(Moment::Close) => hours.close,
            None => Time::known(0, 0).add_seconds(((hours.open.seconds() as i32 / step + 1) * step).unsigned_abs()),
        };
        let steps = (0..=longest * 60 / step).map(|count| first.add_seconds((count * step).unsigned_abs()));
        let times = steps.take_while(|time| (first..=hours.close).contains(time));
        let times = times.map(|time| if time == hours.close { Moment::Close } else { time.into() });
        let times: Vec<Moment> = times.filter(|moment| *moment <= to).collect();
        if times.is_empty() {
            let message = format!("these times start at {} and end at {}", phrase(first.into()), phrase(to));
            self.report
                .error(Code::EmptyWindow, span, message)
                .help("give the earlier first, as in `from 10:00 to 15:00`");
        }
        Some(times).filter(|times| !times.is_empty())
    }

    pub(super) fn closing(&mut self, tree: &'a tree::Closing, context: Context) -> Option<Closing> {
        let always = Expression { operation: Operation::Constant(1.into()), span: tree.span };
        let when = self.optional_condition(&tree.when, context.held()).map(|when| when.unwrap_or(always));
        let Some(stated) = &tree.times else {
            return Some(Closing { when: when?, times: Vec::new(), span: tree.span });
        };
        if context.position.is_none() {
            let fault =
                self.report.error(Code::NeedsPosition, stated.span, "only a position can close at stated times");
            fault.help("put the leg in `position NAME { open SCHEDULE; leg ... }`; outside one, `close when` is read as the `exit` starts");
            return None;
        }
        let mut times = self.times(stated)?;
        // A stop that is watched all day is watched at the close too, whatever its step.
        if matches!(stated.value, Times::Every { to: None, .. }) && times.last() != Some(&Moment::Close) {
            times.push(Moment::Close);
        }
        Some(Closing { when: when?, times, span: tree.span })
    }
}
