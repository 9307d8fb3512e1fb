//! Which expiry a leg's rule names today.

use rust_decimal::Decimal;

use super::evaluator::Evaluator;
use crate::{
    calendar::Date,
    diagnostic::{Code, Diagnostic, Error},
    instrument::Expiry,
    market::MarketKind,
    rules::{ExpiryRule, Stated, Version},
};

/// How many of the listed expiries a message names.
const EXPIRIES_NAMED: usize = 4;
/// An expiry within this many days of its target is never far: a long weekend accounts for it.
const LONG_WEEKEND: u32 = 4;
/// Nor, for a distant target, is one that monthly expiries account for.
const THREE_WEEKS: u32 = 21;
const WEEK: u32 = 7;
/// A rule of over a week that takes the next monthly expiry has what it asked for.
const LONGEST_MONTHLY_GAP: u32 = 36;

impl Evaluator<'_> {
    /// None if no expiry meets the rule.
    pub(super) fn expiry(&mut self, leg: usize, rule: &Stated<ExpiryRule>) -> Result<Option<Expiry>, Error> {
        let today = self.today;
        let settlement = today.leg(leg).settlement;
        let dates_near = |days: i32| -> Result<Vec<Date>, Error> {
            let target = today.date.add_days(days);
            let mut dates = if today.rules.legs[leg].flex {
                vec![
                    today.calendar.on_or_before(target),
                    today.calendar.on_or_after(target),
                    today.calendar.next(today.date),
                ]
            } else {
                let listed = today.wanted_by(rule.span, self.market.pricer.expiries())?.into_iter();
                listed.filter(|expiry| expiry.settlement == settlement).map(|expiry| expiry.date).collect()
            };
            dates.retain(|date| *date > today.date);
            Ok(dates)
        };
        let date = match rule.value {
            ExpiryRule::Scheduled { schedule, nth } => today.timetable.after(schedule, today.date, nth),
            ExpiryRule::NearestDays(days) => dates_near(days)?
                .into_iter()
                .min_by_key(|date| (date.days_since(today.date).abs_diff(days), std::cmp::Reverse(*date))),
            ExpiryRule::AtLeastDays(days) => {
                dates_near(days)?.into_iter().filter(|date| date.days_since(today.date) >= days).min()
            }
            ExpiryRule::SameAs(other) => {
                let option = self.option(other, Version::New, today.leg(leg).choose_at)?;
                option.map(|(contract, _)| contract.expiry.date).filter(|date| *date > today.date)
            }
        };
        Ok(date.map(|date| Expiry::new(date, settlement)))
    }

    /// Warns where an expiry that was chosen by days is nothing like the one asked for.
    pub(super) fn warn_if_far(&mut self, leg: usize, expiry: Expiry) -> Result<(), Error> {
        let today = self.today;
        let days = expiry.date.days_since(today.date).unsigned_abs();
        for rule in &today.leg(leg).expiries {
            if self.expiry(leg, rule)? != Some(expiry) {
                continue;
            }
            let (words, wanted, tolerated) = match rule.value {
                ExpiryRule::NearestDays(wanted) => {
                    let wanted = wanted.unsigned_abs();
                    ("nearest", wanted, (wanted / 2).min(THREE_WEEKS.max(wanted / 4)).max(LONG_WEEKEND))
                }
                ExpiryRule::AtLeastDays(wanted) => {
                    let wanted = wanted.unsigned_abs();
                    let cycle = if wanted > WEEK { LONGEST_MONTHLY_GAP } else { 0 };
                    ("of at least", wanted, cycle.max(wanted + WEEK))
                }
                ExpiryRule::Scheduled { .. } | ExpiryRule::SameAs(_) => break,
            };
            if days.abs_diff(wanted) > tolerated {
                let message =
                    format!("on {}, the expiry {words} {wanted} days is {expiry}, in {days} days", today.date);
                let help =
                    "weekly expiries need a PM-settled root, as in `root SPXW`; a `flex` leg can expire on any day";
                let warning = Diagnostic::warning(Code::DistantExpiry, message).with_help(help);
                self.recorder.warn(today.rules.point_at(warning, rule.span, ""));
            }
            break;
        }
        Ok(())
    }

    /// The strikes of a leg's type that are listed for this expiry.
    pub(super) fn listed(&self, leg: usize, expiry: Expiry) -> Result<Vec<Decimal>, Error> {
        let definition = &self.today.rules.legs[leg];
        self.today.wanted_by(definition.span, self.market.pricer.strikes(expiry, definition.option_type))
    }

    /// The first expiry that the leg's rules name and that can be traded, with its listed strikes.
    pub(super) fn first_tradable(&mut self, leg: usize) -> Result<(Expiry, Vec<Decimal>), Error> {
        let (today, mut named) = (self.today, None);
        let definition = &today.rules.legs[leg];
        for rule in &today.leg(leg).expiries {
            let Some(expiry) = self.expiry(leg, rule)? else { continue };
            let strikes = if definition.flex { Vec::new() } else { self.listed(leg, expiry)? };
            if definition.flex || !strikes.is_empty() {
                return Ok((expiry, strikes));
            }
            named.get_or_insert(expiry);
        }
        let rule = today.leg(leg).expiries.first().map_or(definition.span, |rule| rule.span);
        let message = match named {
            Some(expiry) => format!("the data lists no {} expiring {expiry}", definition.option_type),
            None => format!("no expiry meets the rule of `{}`", definition.name),
        };
        let mut listed = today.wanted_by(rule, self.market.pricer.expiries())?;
        listed.sort_by_key(|expiry| expiry.date.days_since(named.map_or(today.date, |named| named.date)).abs());
        listed.truncate(EXPIRIES_NAMED);
        listed.sort_unstable();
        let listed: Vec<String> = listed.iter().map(Expiry::to_string).collect();
        let add =
            if self.market.pricer.market() == MarketKind::Quoted { "add the missing rows" } else { "use real quotes" };
        let help = format!(
            "the nearest in that day's chain are {}; {add}, or change the leg's `expiry` or `root`",
            listed.join(", ")
        );
        Err(today.fault(Code::NoExpiry, rule, message, help))
    }
}
