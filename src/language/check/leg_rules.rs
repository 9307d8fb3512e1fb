//! One leg's rules from the settings in force on a day, with the defaults filled in.

use rust_decimal::Decimal;

use super::{
    checker::Checker,
    dated::{Placed, Scope},
    each::each,
    fill::usual_exit,
    header::Header,
    leg_head::LegHead,
};
use crate::{
    diagnostic::Code,
    instrument::Settlement,
    language::syntax::tree::{LegSetting, Setting},
    rules::{ExpiryRule, Expression, LegRules, Operation, Quantity, Roll, Root, Stated, Valuation},
};

impl<'a> Checker<'a> {
    /// None if the fill is unknown, since every rule's moment follows from it.
    pub(super) fn leg_rules(
        &mut self,
        leg: LegHead<'a>,
        settings: &[&Placed<'a, LegSetting>],
        header: &Header,
        is_whole: &mut bool,
    ) -> Option<LegRules> {
        let (new, span) = (leg.context(), leg.span);
        let (mut rolls, mut close_when, mut expiries, mut strikes) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut open_when, mut choose_at, mut fill, mut exit) = (None, None, None, None);
        let (mut skips_without_expiry, mut skips_without_strike) = (None, None);
        let unlisted = || vec![Root { name: None, settlement: Settlement::Pm }];
        let mut roots = if leg.kind.flex { Some(unlisted()) } else { header.roots.clone() };
        let one = Expression { operation: Operation::Constant(Decimal::ONE), span };
        let mut quantity = Stated { value: Quantity::Stated(one), span };
        let mut valuation = Some(Stated { value: Valuation::Quotes, span });

        for Placed { setting: Setting { value, span, .. }, scope, .. } in settings {
            let span = *span;
            let done = match value {
                LegSetting::Roll(schedule, when) => {
                    let (schedule, when) =
                        (self.schedule_named(schedule, &[]), self.optional_condition(when, new.held()));
                    schedule.zip(when).map(|(schedule, when)| rolls.push(Roll { schedule, when, span }))
                }
                LegSetting::Expiry(rules, skips) => each(rules, |rule| self.expiry(rule, new)).map(|rules| {
                    let is_range = rules.last().is_some_and(|last| matches!(last.value, ExpiryRule::Between { .. }));
                    (expiries, skips_without_expiry) = (rules, (*skips || is_range).then_some(span));
                }),
                LegSetting::Strike(rules, skips) => each(rules, |rule| self.strike(rule, leg))
                    .map(|rules| (strikes, skips_without_strike) = (rules, skips.then_some(span))),
                LegSetting::Fill(prices) => self.fill(prices, span, leg).map(|prices| fill = Some(prices)),
                LegSetting::Exit(prices) => self.exit(prices, span, leg).map(|prices| exit = Some(prices)),
                LegSetting::Quantity { amount, cash_covers } => {
                    self.quantity(amount, *cash_covers, new).map(|value| quantity = Stated { value, span })
                }
                LegSetting::CloseWhen(closing) => self.closing(closing, new).map(|closing| close_when.push(closing)),
                LegSetting::OpenWhen(when) => self.condition(when, new).map(|when| open_when = Some(when)),
                LegSetting::ChooseAt(at) => self
                    .require_no_entry_time(leg, span, "remove this: the options are chosen as the position opens")
                    .and_then(|()| self.moment(at))
                    .map(|value| choose_at = Some(Stated { value, span })),
                LegSetting::Root(_) if leg.kind.flex => {
                    if *scope == Scope::Leg {
                        let fault = self.report.error(Code::FlexLeg, span, "a FLEX leg has no root");
                        fault.help("remove this: it is PM-settled");
                    }
                    Some(())
                }
                LegSetting::Root(stated) => {
                    roots =
                        header.underlying.as_ref().and_then(|underlying| self.roots(stated, underlying, header.style));
                    Some(())
                }
                LegSetting::Value(rule) => {
                    valuation = self.valuation(rule).map(|value| Stated { value, span });
                    Some(())
                }
            };
            *is_whole &= done.is_some();
        }
        *is_whole &= roots.is_some() && valuation.is_some();

        let fill = fill?;
        if *is_whole && let Some(valuation) = &valuation {
            self.check_prices(leg, &fill, exit.as_ref(), valuation);
        }
        Some(LegRules {
            rolls,
            open_when,
            close_when,
            roots: roots.unwrap_or_else(unlisted),
            choose_at: self.choice_moment(choose_at, &fill),
            expiries,
            strikes,
            skips_without_expiry,
            skips_without_strike,
            quantity,
            exit: exit.unwrap_or_else(|| usual_exit(&fill, leg)),
            fill,
            valuation: valuation.unwrap_or(Stated { value: Valuation::Quotes, span }),
            by_schedule: Vec::new(),
        })
    }
}
