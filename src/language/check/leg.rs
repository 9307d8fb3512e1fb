//! Legs: their own settings over those of `every leg`, for each stretch of dates, with the defaults filled in.

use std::{ops::Range, sync::Arc};

use rust_decimal::Decimal;

use super::{
    checker::Checker,
    dated::{Placed, in_force},
    each::each,
    fill::reversed,
    header::{Header, ticker},
    leg_head::LegHead,
    names::Namespace,
    partial::PartialLeg,
    stretches::{all_time, dated},
    typed::Context,
};
use crate::{
    calendar::Date,
    diagnostic::{
        Code, Span,
        wording::{self, excerpt, quoted},
    },
    instrument::Settlement,
    language::syntax::{
        example_of,
        tree::{self, LegKind, LegSetting, Setting},
    },
    rules::{Expression, Leg, LegRules, Operation, Quantity, Roll, Stated, Valuation},
};

fn may_repeat(setting: &LegSetting) -> bool {
    matches!(setting, LegSetting::Roll(..) | LegSetting::CloseWhen(_))
}

impl<'a> Checker<'a> {
    pub(super) fn all_legs(&mut self, header: &Header) -> Vec<Option<PartialLeg>> {
        let blocks: Vec<&tree::Leg> = self.files.contents().flat_map(|file| &file.legs).collect();
        for amendment in blocks.iter().filter(|block| block.kind.is_none()) {
            self.check_amendment(amendment);
        }
        let (shared, mut shared_is_whole) =
            self.place(self.files.contents().flat_map(|file| &file.every_leg.list), false, may_repeat);
        shared_is_whole &=
            self.files.contents().all(|file| !file.every_leg.damaged) && !self.files.may_be_unread("every");
        let mut idle: Vec<Span> =
            shared.iter().map(|placed| placed.setting.span).filter(|span| span.file == 0).collect();

        let mut legs = Vec::new();
        for (index, symbol) in self.names.legs.clone().into_iter().enumerate() {
            let defined_at = self.names.symbols[symbol].definition;
            let Some((definition, kind)) =
                blocks.iter().find(|it| Some(it.name.span) == defined_at).and_then(|it| Some((it, it.kind?)))
            else {
                continue;
            };
            let amends = |block: &tree::Leg| block.kind.is_none() && block.span.file <= definition.span.file;
            let own = || {
                blocks
                    .iter()
                    .filter(|it| it.span == definition.span || (it.name.key == definition.name.key && amends(it)))
            };
            let (mut settings, is_placed) = self.place(own().flat_map(|block| &block.settings.list), true, may_repeat);
            settings.extend(shared.iter().cloned());
            let is_read = shared_is_whole && is_placed && own().all(|block| !block.settings.damaged);
            let subject = LegHead { index, name: &definition.name.text, kind, span: definition.span };

            let mut is_whole = is_read;
            let mut periods = Vec::new();
            for (dates, in_force) in in_force(self.calendar, &settings) {
                idle.retain(|span| in_force.iter().all(|placed| placed.setting.span != *span));
                if is_read {
                    is_whole &= self.require_settings(subject, &dates, &in_force);
                }
                periods
                    .push(self.leg_rules(subject, &in_force, header, &mut is_whole).map(|rules| (dates.start, rules)));
                self.report.drop_repeats();
            }
            legs.push(periods.into_iter().collect::<Option<Vec<_>>>().and_then(dated).map(|rules| {
                let (name, LegKind { side, option_type, flex }) = (Arc::clone(&definition.name.text), kind);
                PartialLeg { leg: Leg { name, side, option_type, flex, span: definition.span, rules }, is_whole }
            }));
        }
        if !self.files.may_be_unread("leg") {
            self.report_idle_settings(legs.is_empty(), &idle);
        }
        legs
    }

    fn report_idle_settings(&mut self, has_no_legs: bool, idle: &[Span]) {
        if !has_no_legs {
            for span in idle {
                let fault = self.report.warning(Code::NeverApplies, *span, "no leg takes this setting");
                fault.help("each leg states its own, which comes first: change it there, as in `leg puts { ... }`");
            }
        } else if let Some(header) = self.files.contents().next_back().and_then(|file| file.header.as_ref())
            && self.files.contents().all(|file| file.legs.is_empty() && file.unread.is_empty())
        {
            let fault = self.report.error(Code::NoLegs, header.span, "the strategy has no legs");
            fault.help("add one, as in `leg puts = sell put { ... }`; `rollbook new` writes a whole example");
        }
    }

    fn check_amendment(&mut self, amendment: &'a tree::Leg) {
        let name = &amendment.name;
        let names = self.names.legs.iter().map(|symbol| &*self.names.symbols[*symbol].name);
        let has_near_name = wording::nearest(&name.key, names).is_some();
        if self.names.lookup(Namespace::Leg, name).is_some() || has_near_name || self.files.may_be_unread(&name.key) {
            self.names.one_leg(name, &mut self.report);
            return;
        }
        let written = excerpt(&name.text);
        let fault = self.report.error(Code::UnknownName, name.span, format!("there is no leg `{written}` to change"));
        let legs = quoted(self.names.legs.iter().map(|symbol| &*self.names.symbols[*symbol].name), "or");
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
            ("roll", has(|it| matches!(it, LegSetting::Roll(..)))),
            ("expiry", has(|it| matches!(it, LegSetting::Expiry(_)))),
            ("strike", has(|it| matches!(it, LegSetting::Strike(_))) || self.is_always_solved(leg.name)),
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
            let examples = quoted(missing().map(example_of), "and");
            self.report
                .error(Code::MissingSetting, leg.span, message)
                .help(format!("add to the leg, for example, {examples}"));
        }
        missing().next().is_none()
    }

    /// None if the fill is unknown, since every rule's moment follows from it.
    fn leg_rules(
        &mut self,
        leg: LegHead<'a>,
        settings: &[&Placed<'a, LegSetting>],
        header: &Header,
        is_whole: &mut bool,
    ) -> Option<LegRules> {
        let (new, span) = (Context::in_leg(leg.index), leg.span);
        let held = Context { reads_held: true, ..new };
        let (mut rolls, mut close_when, mut expiries, mut strikes) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut open_when, mut choose_at, mut fill, mut exit) = (None, None, None, None);
        let mut settlement = if leg.kind.flex { Some(Settlement::Pm) } else { header.settlement };
        let mut named_root = header.root.clone().filter(|_| !leg.kind.flex);
        let one = Expression { operation: Operation::Constant(Decimal::ONE), span };
        let mut quantity = Stated { value: Quantity::Stated(one), span };
        let mut valuation = Some(Stated { value: Valuation::Quotes, span });

        for Placed { setting: Setting { value, span, .. }, is_own, .. } in settings {
            let span = *span;
            let done = match value {
                LegSetting::Roll(schedule, when) => {
                    let (schedule, when) = (self.schedule_named(schedule, &[]), self.optional_condition(when, held));
                    schedule.zip(when).map(|(schedule, when)| rolls.push(Roll { schedule, when, span }))
                }
                LegSetting::Expiry(rules) => each(rules, |rule| self.expiry(rule)).map(|rules| expiries = rules),
                LegSetting::Strike(rules) => each(rules, |rule| self.strike(rule, leg)).map(|rules| strikes = rules),
                LegSetting::Fill(prices) => self.fill(prices, span).map(|prices| fill = Some(prices)),
                LegSetting::Exit(prices) => self.fill(prices, span).map(|prices| exit = Some(prices)),
                LegSetting::Quantity { amount, cash_covers } => {
                    self.quantity(amount, *cash_covers, new).map(|value| quantity = Stated { value, span })
                }
                LegSetting::CloseWhen(when) => self.condition(when, held).map(|when| close_when.push(when)),
                LegSetting::OpenWhen(when) => self.condition(when, new).map(|when| open_when = Some(when)),
                LegSetting::ChooseAt(at) => self.moment(at).map(|value| choose_at = Some(Stated { value, span })),
                LegSetting::Root(_) if leg.kind.flex => {
                    if *is_own {
                        self.report
                            .error(Code::FlexLeg, span, "a FLEX leg has no root")
                            .help("remove this: it is PM-settled");
                    }
                    Some(())
                }
                LegSetting::Root(root) => {
                    settlement = header.underlying.as_ref().and_then(|underlying| self.root(root, underlying));
                    named_root = Some(ticker(&root.name));
                    Some(())
                }
                LegSetting::Value(rule) => {
                    valuation = self.valuation(rule).map(|value| Stated { value, span });
                    Some(())
                }
            };
            *is_whole &= done.is_some();
        }
        *is_whole &= settlement.is_some() && valuation.is_some();

        let fill = fill?;
        if *is_whole && let Some(valuation) = &valuation {
            self.check_prices(leg, &fill, exit.as_ref(), valuation);
        }
        let choose_at = self.choice_moment(choose_at, &fill);
        Some(LegRules {
            rolls,
            open_when,
            close_when,
            root: named_root,
            settlement: settlement.unwrap_or(Settlement::Pm),
            choose_at,
            expiries,
            strikes: strikes.into_iter().map(|strike| strike(choose_at)).collect(),
            quantity,
            exit: exit.unwrap_or_else(|| reversed(&fill)),
            fill,
            valuation: valuation.unwrap_or(Stated { value: Valuation::Quotes, span }),
        })
    }
}
