//! What a stress changes.

use rust_decimal::{Decimal, dec};

use crate::{
    analysis::sweep::{amount, with_unit},
    calendar::{Calendar, Date, Schedule},
    diagnostic::Error,
    engine::{Change, Settings},
    language::{Parameter, Strategy},
    rules::{ExpiryRule, Rules, Unit},
};

/// A long cycle is gone through in this many equal steps.
const MOST_SHIFTS: usize = 20;
const EXTRA_SPREADS: [Decimal; 3] = [dec!(0.25), dec!(0.5), dec!(1)];
/// A parameter moves by this share of itself.
const NUDGE: Decimal = dec!(0.1);
/// A percentage in this range is a strike or the like, of which a tenth would make another strategy. It moves by one point.
const NEAR_THE_MONEY: std::ops::RangeInclusive<Decimal> = dec!(75)..=dec!(125);

#[derive(Clone, Debug, PartialEq)]
pub(in crate::analysis) enum Test {
    Base,
    /// In trading days, negative for earlier.
    RollDay(i32),
    /// The share of the spread that each trade pays more.
    Fills(Decimal),
    AtClose,
    Parameter {
        name: String,
        value: String,
    },
    Period(Date, Date),
}

impl Test {
    /// All that need a run of their own.
    pub(super) fn all(strategy: &Strategy, calendar: &Calendar) -> Vec<Test> {
        let rules = || strategy.rules().with_parts();
        let mut tests = vec![Test::Base];
        // A listed option cannot be kept past its expiry, so its roll can only come sooner.
        let direction = if rules().any(has_fixed_expiries) { -1 } else { 1 };
        let cycle = rules().filter_map(|rules| cycle(rules, calendar)).min().unwrap_or(1);
        let step = (cycle - 1).div_ceil(MOST_SHIFTS).max(1);
        tests.extend((step..cycle).step_by(step).map(|days| Test::RollDay(direction * days as i32)));
        if rules().any(|rules| !rules.legs.is_empty()) {
            tests.extend(EXTRA_SPREADS.map(Test::Fills));
        }
        if rules().flat_map(|rules| rules.hindsight.values()).all(|it| it.same_day.is_none()) {
            tests.push(Test::AtClose);
        }
        for parameter in strategy.parameters() {
            let nudged =
                [Decimal::NEGATIVE_ONE, Decimal::ONE].into_iter().filter_map(|sign| nudged(strategy, parameter, sign));
            tests.extend(nudged.map(|value| Test::Parameter { name: parameter.name().to_owned(), value }));
        }
        tests
    }

    pub(super) fn applied(&self, strategy: &Strategy, settings: &Settings) -> Result<(Strategy, Settings), Error> {
        let (mut settings, usual) = (settings.clone(), Change::default());
        settings.change = match *self {
            Test::Parameter { ref name, ref value } => return Ok((strategy.with_parameter(name, value)?, settings)),
            Test::RollDay(shift) => Change { shift, ..usual },
            Test::Fills(extra_spread) => Change { extra_spread, ..usual },
            Test::AtClose => Change { at_close: true, ..usual },
            Test::Base | Test::Period(..) => usual,
        };
        Ok((strategy.clone(), settings))
    }

    /// Its name and its setting.
    pub(super) fn values(&self) -> Vec<String> {
        let (name, setting) = match self {
            Test::Base => ("base", "as written".to_owned()),
            Test::RollDay(shift) => {
                let (plural, way) =
                    (if shift.abs() == 1 { "" } else { "s" }, if *shift < 0 { "earlier" } else { "later" });
                ("roll_day", format!("{} trading day{plural} {way}", shift.abs()))
            }
            Test::Fills(share) => ("fills", format!("{}% of the spread more", (share * dec!(100)).normalize())),
            Test::AtClose => ("intraday", "at the close".to_owned()),
            Test::Parameter { name, value } => ("parameter", format!("{name}={value}")),
            Test::Period(from, to) => ("period", format!("{from} to {to}")),
        };
        vec![name.to_owned(), setting]
    }
}

fn has_fixed_expiries(rules: &Rules) -> bool {
    let listed = rules.legs.iter().filter(|leg| !leg.flex).flat_map(|leg| leg.rules.values());
    let mut expiries = listed.flat_map(|rules| rules.on_any_day()).flat_map(|rules| &rules.expiries);
    expiries.any(|rule| matches!(rule.value, ExpiryRule::Scheduled { .. }))
}

/// The usual trading days between the dates of the most frequent schedule that it trades on, daily ones apart.
fn cycle(rules: &Rules, calendar: &Calendar) -> Option<usize> {
    let rolls = rules.all_leg_rules().flat_map(|rules| &rules.rolls).map(|roll| roll.schedule);
    let openings = rules.positions.iter().flat_map(|position| &position.openings).map(|opening| opening.schedule);
    let rebalances = rules.traded.iter().flat_map(|holding| &holding.rebalances).filter_map(|it| it.schedule);
    let dates = Schedule::dates_of_all(&rules.schedules, calendar);
    let usual_gap = |schedule: usize| {
        let gaps =
            dates[schedule].windows(2).map(|pair| calendar.trading_days(pair[0], pair[1]).count().saturating_sub(1));
        let mut gaps: Vec<usize> = gaps.collect();
        gaps.sort_unstable();
        gaps.get(gaps.len() / 2).copied().filter(|gap| *gap > 1)
    };
    rolls.chain(openings).chain(rebalances).filter_map(usual_gap).min()
}

/// None for what is no amount, and for a 0, which has no scale.
fn nudged(strategy: &Strategy, parameter: &Parameter, sign: Decimal) -> Option<String> {
    let (value, unit) =
        amount(parameter.value()).filter(|(value, _)| parameter.unit().is_amount() && !value.is_zero())?;
    let moved = |step: Decimal| Some(with_unit(value.checked_add(sign * step)?, unit));
    let (step, whole_step) = (NUDGE * value.abs(), (NUDGE * value.abs()).round().max(Decimal::ONE));
    match parameter.unit() {
        Unit::Ratio if NEAR_THE_MONEY.contains(&value) => moved(Decimal::ONE),
        Unit::Days => moved(whole_step),
        // It may count something.
        Unit::Number if value.is_integer() => moved(step)
            .filter(|text| strategy.with_parameter(parameter.name(), text).is_ok())
            .or_else(|| moved(whole_step)),
        _ => moved(step),
    }
}
