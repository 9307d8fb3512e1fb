//! Legs: their own settings over those of `every leg`, for each stretch of dates and each kind of day.

use std::{cmp::Reverse, ops::Range, sync::Arc};

use super::{
    checker::Checker,
    dated::{Placed, Scope, in_force, stretches_of},
    header::Header,
    leg_head::LegHead,
    names::Namespace,
    partial::PartialLeg,
    schedule_dates::ScheduleDates,
    stretches::{all_time, dated},
};
use crate::{
    calendar::Date,
    diagnostic::{
        Code, Span,
        wording::{self, excerpt, quoted},
    },
    language::syntax::{
        example_of,
        tree::{self, LegKind, LegSetting, Settings},
    },
    rules::{Leg, LegRules, PositionRules},
};

/// Some settings with their days, and whether that is all that were written.
type Placing<'a> = (Vec<Placed<'a, LegSetting>>, bool);

/// What the check of every leg needs, and keeps.
struct Shared<'s> {
    header: &'s Header,
    schedule_dates: &'s ScheduleDates,
    /// The settings that no leg has taken yet.
    idle: Vec<Span>,
}

fn may_repeat(setting: &LegSetting) -> bool {
    matches!(setting, LegSetting::Roll(..) | LegSetting::CloseWhen(_))
}

impl<'a> Checker<'a> {
    pub(super) fn all_legs(
        &mut self,
        header: &Header,
        positions: &[PositionRules],
        schedule_dates: &ScheduleDates,
    ) -> Vec<Option<PartialLeg>> {
        let amendments: Vec<&tree::Leg> =
            self.files.contents().flat_map(|file| &file.legs).filter(|block| block.kind.is_none()).collect();
        amendments.iter().for_each(|amendment| self.check_amendment(amendment));
        let (of_file, mut is_file_read) =
            self.place_blocks(self.files.contents().map(|file| &file.every_leg).collect(), Scope::File, false);
        is_file_read &= !self.files.may_be_unread("every");
        let blocks = self.names.positions.clone();
        let of_position = |blocks: Vec<&'a tree::Position>| {
            let (placed, is_read) =
                self.place_blocks(blocks.iter().map(|it| &it.every_leg).collect(), Scope::Position, true);
            (placed, is_read && blocks.iter().all(|block| !block.damaged))
        };
        let of_positions: Vec<Placing<'a>> = blocks.into_iter().map(of_position).collect();
        let all_shared = of_file.iter().chain(of_positions.iter().flat_map(|(placed, _)| placed));
        let idle = all_shared.map(|placed| placed.setting.span).filter(|span| span.file == 0).collect();
        let mut shared = Shared { header, schedule_dates, idle };

        let mut legs = Vec::new();
        for (index, definition) in self.names.legs.clone().into_iter().enumerate() {
            let (Some(kind), position) = (definition.kind, self.names.position_of(definition)) else { continue };
            let amends = |it: &&&tree::Leg| it.name.key == definition.name.key && it.span.file <= definition.span.file;
            let mut own: Vec<&tree::Leg> = amendments.iter().filter(amends).copied().chain([definition]).collect();
            own.sort_by_key(|block| (Reverse(block.span.file), block.span));
            let (mut settings, mut is_read) =
                self.place_blocks(own.iter().map(|block| &block.settings).collect(), Scope::Leg, position.is_some());
            if let Some((placed, is_whole)) = position.map(|position| &of_positions[position]) {
                settings.extend(placed.iter().cloned());
                is_read &= is_whole;
            }
            let applies =
                |it: &&Placed<LegSetting>| position.is_none() || !matches!(it.setting.value, LegSetting::Roll(..));
            settings.extend(of_file.iter().filter(applies).cloned());
            let entry = position.and_then(|position| positions[position].first_entry());
            let head = LegHead { index, name: &definition.name.text, kind, position, entry, span: definition.span };
            // Its position's fault is reported, and without that nothing can be said of a leg.
            let is_placed = definition.position.is_some() == position.is_some();
            legs.push(is_placed.then(|| self.leg(head, (settings, is_read && is_file_read), &mut shared)).flatten());
        }
        if !self.files.may_be_unread("leg") {
            self.report_idle_settings(legs.is_empty(), &shared.idle);
        }
        legs
    }

    /// Leaves out, with an error, the settings that cannot stand where they do.
    fn place_blocks(&mut self, blocks: Vec<&'a Settings>, scope: Scope, in_position: bool) -> Placing<'a> {
        let (mut settings, is_placed) = self.place(blocks.iter().flat_map(|block| &block.list), scope, may_repeat);
        let count = settings.len();
        settings.retain(|placed| {
            let (code, message, help) = match placed.setting.value {
                LegSetting::Roll(..) if in_position => (
                    Code::NotInPosition,
                    "a position's legs do not roll",
                    "the position's `open` says when they open, and `close when` or expiry ends them",
                ),
                LegSetting::Roll(..) if placed.on.is_some() => {
                    (Code::WrongKind, "a `roll` names its own schedule", "move it out of the `on` block")
                }
                LegSetting::Value(_) if placed.on.is_some() => (
                    Code::WrongKind,
                    "a leg that is valued otherwise on some days would gain and lose by that alone",
                    "move it out of the `on` block",
                ),
                _ => return true,
            };
            self.report.error(code, placed.setting.span, message).help(help);
            false
        });
        let is_whole = is_placed && settings.len() == count && blocks.iter().all(|block| !block.damaged);
        (settings, is_whole)
    }

    fn leg(
        &mut self,
        head: LegHead<'a>,
        (settings, is_read): Placing<'a>,
        shared: &mut Shared<'_>,
    ) -> Option<PartialLeg> {
        let mut schedules: Vec<usize> = settings.iter().filter_map(|placed| placed.on).collect();
        schedules.sort_unstable();
        schedules.dedup();
        let (mut is_whole, mut periods) = (is_read, Vec::new());
        for dates in stretches_of(self.calendar, &settings) {
            let mut kinds: Vec<Option<(Vec<usize>, LegRules)>> = Vec::new();
            for days in shared.schedule_dates.kinds_of_day(&schedules, &dates) {
                let in_force = in_force(&settings, dates.start, &days.on);
                shared.idle.retain(|span| in_force.iter().all(|placed| placed.setting.span != *span));
                if is_read && days.on.is_empty() {
                    is_whole &= self.require_settings(head, &dates, &in_force);
                }
                is_whole &= self.require_one_of_each(&in_force);
                kinds.push(self.leg_rules(head, &in_force, shared.header, &mut is_whole).map(|rules| (days.on, rules)));
                self.report.drop_repeats();
            }
            periods.push(kinds.into_iter().collect::<Option<Vec<_>>>().and_then(|mut by_schedule| {
                by_schedule.sort_by_key(|(on, _)| Reverse(on.len()));
                let (_, usual) = by_schedule.pop()?;
                Some((dates.start, LegRules { by_schedule, ..usual }))
            }));
        }
        let rules = dated(periods.into_iter().collect::<Option<Vec<_>>>()?)?;
        let (LegHead { position, span, .. }, LegKind { side, option_type, flex }) = (head, head.kind);
        let name = Arc::clone(&self.names.legs[head.index].name.text);
        Some(PartialLeg { leg: Leg { name, side, option_type, flex, position, span, rules }, is_whole })
    }

    /// Whether no two `on` blocks that share a day give one setting.
    fn require_one_of_each(&mut self, settings: &[&Placed<'a, LegSetting>]) -> bool {
        let clash = settings.iter().enumerate().find_map(|(index, second)| {
            let first = settings[..index].iter().find(|it| it.is_like(second) && !may_repeat(&it.setting.value))?;
            Some((first.setting.on.as_ref()?, second.setting.on.as_ref()?, second))
        });
        if let Some((one, other, placed)) = clash {
            let (first, second) = (excerpt(&one.text), excerpt(&other.text));
            let message =
                format!("two blocks give {} for a day of both `{first}` and `{second}`", self.word_of(placed));
            let fault = self.report.error(Code::OverlappingDates, other.span, message);
            fault.label(one.span, "this block covers that day too");
            fault.help(format!(
                "give one a schedule without the other's days, as in `schedule rest = {second} except {first}`"
            ));
        }
        clash.is_none()
    }

    fn report_idle_settings(&mut self, has_no_legs: bool, idle: &[Span]) {
        if !has_no_legs {
            for span in idle {
                let fault = self.report.warning(Code::NeverApplies, *span, "no leg takes this setting");
                fault.help("each leg states its own, which comes first: change it there, as in `leg puts { ... }`");
            }
        } else if let Some(header) = self.files.contents().next_back().and_then(|file| file.header.as_ref())
            && self
                .files
                .contents()
                .all(|file| file.legs.is_empty() && file.positions.is_empty() && file.unread.is_empty())
            && !self.files.holdings().any(tree::Holding::is_traded)
        {
            let fault = self.report.error(Code::NoLegs, header.span, "the strategy has no legs");
            fault.help("add one, as in `leg puts = sell put { ... }`; `rollbook new` writes a whole example");
        }
    }

    fn check_amendment(&mut self, amendment: &'a tree::Leg) {
        let name = &amendment.name;
        let has_near_name = wording::nearest(&name.key, self.names.leg_names(None)).is_some();
        if self.names.lookup(Namespace::Leg, name).is_some() || has_near_name || self.files.may_be_unread(&name.key) {
            let (leg, place) = (self.names.one_leg(name, &mut self.report), self.names.position_of(amendment));
            if place.is_some() && leg.is_some_and(|leg| self.names.position_of(self.names.legs[leg]) != place) {
                let message = format!("`{}` is not a leg of this position", excerpt(&name.text));
                self.report
                    .error(Code::NotInPosition, name.span, message)
                    .help("move this block out, or give a new leg another name");
            }
            return;
        }
        let written = excerpt(&name.text);
        let fault = self.report.error(Code::UnknownName, name.span, format!("there is no leg `{written}` to change"));
        let legs = quoted(self.names.leg_names(None), "or");
        let others = if legs.is_empty() { legs } else { format!("; to change one, name {legs}") };
        fault.help(format!("to add a leg, say what it is, as in `leg {written} = sell put {{ ... }}`{others}"));
    }

    /// Whether the settings that have no default are there.
    fn require_settings(
        &mut self,
        leg: LegHead<'a>,
        dates: &Range<Date>,
        settings: &[&Placed<'a, LegSetting>],
    ) -> bool {
        let has = |test: fn(&LegSetting) -> bool| settings.iter().any(|placed| test(&placed.setting.value));
        let needed = [
            ("roll", leg.position.is_some() || has(|it| matches!(it, LegSetting::Roll(..)))),
            ("expiry", has(|it| matches!(it, LegSetting::Expiry(..)))),
            ("strike", has(|it| matches!(it, LegSetting::Strike(..))) || self.is_always_solved(leg.name)),
            ("fill", has(|it| matches!(it, LegSetting::Fill(_)))),
        ];
        let missing = || needed.iter().filter(|(_, is_there)| !is_there).map(|(word, _)| *word);
        // A setting that stands in the wrong place is reported there.
        if missing().any(|word| !self.files.may_be_unread(word)) {
            let all = all_time(self.calendar);
            let when = match (dates.start == all.start, dates.end == all.end) {
                (true, true) => String::new(),
                (true, false) => format!(" before {}", dates.end),
                (false, true) => format!(" from {}", dates.start),
                (false, false) => format!(" from {} through {}", dates.start, self.calendar.previous(dates.end)),
            };
            let message = format!("`{}` has no {}{when}", excerpt(leg.name), quoted(missing(), "or"));
            let example =
                |word| if word == "fill" && leg.position.is_some() { "fill market" } else { example_of(word) };
            let examples = quoted(missing().map(example), "and");
            self.report
                .error(Code::MissingSetting, leg.span, message)
                .help(format!("add to the leg, for example, {examples}"));
        }
        missing().next().is_none()
    }
}
