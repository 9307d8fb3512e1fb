//! Conditions and equations that say something other than they seem to.

use super::{
    cover::{expire_together, signed_quantity},
    scenario::{Scenario, always},
    stretch::{Active, Stretch},
};
use crate::{
    calendar::Moment,
    diagnostic::Code,
    instrument::OptionType,
    language::syntax::Report,
    math::Statistic,
    rules::{ExpiryRule, Expression, Gauge, Operation, Operator, Property, Reading, Side, Stated, Version},
};

pub(super) fn check(stretch: &Stretch<'_>, markets: &[Scenario], report: &mut Report) {
    let signs = Signs { stretch, markets };
    for condition in stretch.legs().flat_map(Active::exit_conditions).chain(stretch.position_exits()) {
        each_sufficient(condition, &mut |lesser, greater| signs.check_profit(lesser, greater, report));
        condition.walk(&mut |part| {
            check_exact_days(part, report);
            check_spot_against_itself(part, report);
        });
    }
    for leg in stretch.legs() {
        let of_position = leg.position.filter(|it| it.openings.iter().all(|opening| opening.times.is_empty()));
        let opens_at_close = leg.rules.choose_at == Moment::Close && (leg.position.is_none() || of_position.is_some());
        let conditions = leg.rules.open_when.iter().chain(leg.rules.rolls.iter().flat_map(|roll| &roll.when));
        let conditions = conditions.chain(of_position.into_iter().flat_map(|it| it.opening_conditions()));
        let closings = leg.rules.close_when.iter().chain(leg.position.into_iter().flat_map(|it| &it.close_when));
        let closings = closings.filter(|it| it.start(&leg.rules.exit) == Moment::Close).map(|it| &it.when);
        for condition in conditions.filter(|_| opens_at_close).chain(closings) {
            condition.walk(&mut |part| check_breakout(part, report));
        }
    }
    stretch.legs().for_each(|leg| check_early_roll(leg, report));
    for solve in stretch.rules.solves {
        let is_plain = |side: &Expression| matches!(side.operation, Operation::Legs { .. });
        if let (Some(left), Some(right)) = (signs.of_premium(&solve.left), signs.of_premium(&solve.right))
            && left != right
            && [&solve.left, &solve.right].into_iter().all(is_plain)
        {
            let message = "a premium is positive for a sale and negative for a purchase, so these two cannot be equal";
            let fault = report.warning(Code::PremiumSign, solve.left.span.to(solve.right.span), message);
            fault.help("for one to pay for the other, write `A.premium + B.premium = 0`");
        }
    }
}

/// `days_left = 21 days` is never true of an option whose 21st day from expiry is a holiday.
fn check_exact_days(part: &Expression, report: &mut Report) {
    let Operation::Binary(Operator::Equal, left, right) = &part.operation else { return };
    let sign = match (left.operation.property(), &right.operation) {
        (Some(Property::DaysLeft), Operation::Constant(days)) if !days.is_zero() => "<=",
        (Some(Property::DaysHeld), Operation::Constant(days)) if !days.is_zero() => ">=",
        _ => return,
    };
    let fault = report.warning(Code::NeverApplies, part.span, "this is missed when that day is a weekend or a holiday");
    fault.help(format!("write `{sign}` for `=`"));
}

/// `spot < 95% * spot` means spot as the option opened, which no rule can read.
fn check_spot_against_itself(part: &Expression, report: &mut Report) {
    let is_spot = |side: &Expression| matches!(side.operation, Operation::Market(Gauge::Spot, Reading::Now));
    let is_multiple = |side: &Expression| {
        matches!(&side.operation, Operation::Binary(Operator::Multiply, factor, spot)
            if matches!(factor.operation, Operation::Constant(_)) && is_spot(spot))
    };
    each_sufficient(part, &mut |lesser, greater| {
        if is_spot(lesser) && is_multiple(greater) || is_multiple(lesser) && is_spot(greater) {
            let message = "both sides read spot at the same moment, so the answer never changes";
            let fault = report.warning(
                Code::NeverApplies,
                lesser.span.min(greater.span).to(lesser.span.max(greater.span)),
                message,
            );
            fault.help("compare spot with a leg's `strike`, or with `spot at previous close`");
        }
    });
}

/// For a condition that is read at the close, when a window holds today's.
fn check_breakout(part: &Expression, report: &mut Report) {
    let (lesser, greater) = match &part.operation {
        Operation::Binary(Operator::Less, left, right) => (left, right),
        Operation::Binary(Operator::Greater, left, right) => (right, left),
        _ => return,
    };
    let holds_today = |window: &Expression, statistic: Statistic, today: &Expression| {
        matches!((&window.without_name().operation, &today.without_name().operation),
            (Operation::Window(window), Operation::Market(gauge, Reading::Now))
                if (window.statistic, window.gauge, window.days_ago) == (statistic, *gauge, 0))
    };
    if holds_today(lesser, Statistic::Highest, greater) || holds_today(greater, Statistic::Lowest, lesser) {
        let fault =
            report.warning(Code::NeverApplies, part.span, "this is never true, as the window holds today's close");
        fault.help("end the window a day sooner, as in `highest of spot over 20 closes at previous close`");
    }
}

/// Visits, as `lesser < greater`, each comparison that alone makes a condition true.
fn each_sufficient(condition: &Expression, visit: &mut impl FnMut(&Expression, &Expression)) {
    match &condition.operation {
        Operation::Named(inner) => each_sufficient(inner, visit),
        Operation::Binary(Operator::Or, left, right) => {
            each_sufficient(left, visit);
            each_sufficient(right, visit);
        }
        Operation::Binary(Operator::Less | Operator::LessOrEqual, left, right) => visit(left, right),
        Operation::Binary(Operator::Greater | Operator::GreaterOrEqual, left, right) => visit(right, left),
        _ => {}
    }
}

/// `roll daily when days_left <= 7 days` with `expiry next monthly` buys back and sells the one expiry, day after day.
fn check_early_roll(leg: Active<'_>, report: &mut Report) {
    let [Stated { value: ExpiryRule::Scheduled { schedule, nth: 1 }, span }] = leg.rules.expiries[..] else { return };
    for condition in leg.rules.rolls.iter().filter(|roll| roll.schedule != schedule).flat_map(|roll| &roll.when) {
        each_sufficient(condition, &mut |lesser, greater| {
            if matches!(
                (&lesser.operation, &greater.operation),
                (Operation::Legs { legs, version: Version::Held, property: Property::DaysLeft }, Operation::Constant(days))
                    if legs[..] == [leg.index] && !days.is_zero()
            ) {
                let message =
                    format!("`{}` would roll into the expiry that it is leaving, again and again", leg.leg.name);
                let fault = report.warning(Code::SameExpiryAgain, condition.span, message);
                fault.label(span, "until it expires, the held option's expiry is still the next");
                fault.help("choose the expiry by days, as in `expiry at least 30 days`");
            }
        });
    }
}

struct Signs<'a> {
    stretch: &'a Stretch<'a>,
    markets: &'a [Scenario],
}

impl Signs<'_> {
    /// `profit > 50% * premium` for a purchase holds with no profit at all.
    fn check_profit(&self, lesser: &Expression, greater: &Expression, report: &mut Report) {
        let is_profit = |side: &Expression| side.operation.property() == Some(Property::Profit);
        let (threshold, example) = if is_profit(greater) && self.of_premium(lesser) == Some(false) {
            (lesser, "a profit target is written `profit > 50% * abs(premium)`")
        } else if is_profit(lesser) && self.of_premium(greater) == Some(true) {
            (greater, "a stop is written `profit < -50% * abs(premium)`")
        } else {
            return;
        };
        let message = "this holds as soon as the position opens, with no profit or loss";
        let fault = report.warning(Code::PremiumSign, threshold.span, message);
        fault.remark("a premium is positive for a sale and negative for a purchase").help(example);
    }

    /// Whether a multiple of a premium is positive, where that is certain.
    fn of_premium(&self, amount: &Expression) -> Option<bool> {
        let factor = |side: &Expression| self.markets.first()?.value(side).filter(|value| *value != 0.0);
        match &amount.operation {
            Operation::Legs { legs, property: Property::Premium, .. } => self.is_credit(legs),
            Operation::Position { position, property: Property::Premium, .. } => {
                self.is_credit(&self.stretch.rules.positions[*position].legs)
            }
            Operation::Named(inner) => self.of_premium(inner),
            Operation::Negate(inner) => self.of_premium(inner).map(|is_positive| !is_positive),
            Operation::Binary(Operator::Multiply | Operator::Divide, left, right) => match self.of_premium(left) {
                Some(is_positive) => Some(is_positive == (factor(right)? > 0.0)),
                None => Some(self.of_premium(right)? == (factor(left)? > 0.0)),
            },
            _ => None,
        }
    }

    fn is_credit(&self, legs: &[usize]) -> Option<bool> {
        let legs: Vec<Active<'_>> = legs.iter().map(|leg| self.stretch.leg(*leg)).collect::<Option<_>>()?;
        let first = legs.first()?.leg;
        if legs.iter().all(|leg| leg.leg.side == first.side) {
            return Some(first.side == Side::Sell);
        }
        // Only in a vertical spread does the order of the strikes settle it, whatever the smile.
        let [one, other] = legs[..] else { return None };
        let is_vertical = one.leg.option_type == other.leg.option_type && expire_together(self.stretch);
        let is_dearer = |one: Active<'_>, other: Active<'_>| {
            always(self.markets, |market| {
                let higher = market.strikes[one.index]? - market.strikes[other.index]?;
                let deeper = if first.option_type == OptionType::Put { higher } else { -higher };
                Some(deeper > 0.0 && signed_quantity(one, market)?.abs() >= signed_quantity(other, market)?.abs())
            })
        };
        let dearer =
            [(one, other), (other, one)].into_iter().find(|(one, other)| is_vertical && is_dearer(*one, *other));
        dearer.map(|(dearer, _)| dearer.leg.side == Side::Sell)
    }
}
