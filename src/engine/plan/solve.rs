//! Solving for the strike at which two amounts are equal.

use rust_decimal::Decimal;

use super::{
    choice::{Choice, nearest},
    evaluator::Evaluator,
    search::{Reach, search},
};
use crate::{
    diagnostic::{Code, Diagnostic, Error},
    engine::today::Today,
    instrument::Contract,
    math::arithmetic::{Checked, brief},
    record::{Candidate, Target},
    rules::Solve,
};

/// An option whose strike is to be solved for.
pub(super) struct Unknown {
    like: Contract,
    range: Range,
}

enum Range {
    Flex { start: Decimal, spot: Decimal },
    Listed(Vec<Decimal>),
}

impl Unknown {
    /// `start` is the option that the leg's own strike rule takes, if it has one.
    pub(super) fn new(chooser: &mut Evaluator<'_>, solve: &Solve, start: Option<Contract>) -> Result<Unknown, Error> {
        let (leg, definition, rules) = (solve.leg, &chooser.today.rules.legs[solve.leg], chooser.today.leg(solve.leg));
        let now = chooser.choose_at(leg);
        let (expiry, mut listed) = match start {
            Some(start) if definition.flex => (start.expiry, Vec::new()),
            Some(start) => (start.expiry, chooser.listed(leg, start.expiry)?),
            None => chooser.first_tradable(leg)?,
        };
        let like = Contract::new(expiry, definition.option_type, Decimal::ZERO);
        if definition.flex {
            let spot = chooser.market.spot(now, solve.span, chooser.recorder)?.value;
            return Ok(Unknown { like, range: Range::Flex { start: start.map_or(spot, |start| start.strike), spot } });
        }
        if let Some(rule) = rules.strikes.first() {
            listed = chooser.filtered(leg, like, listed, rule, now)?;
        }
        let listed = chooser.priceable(leg, like, listed, now, solve.span)?;
        Ok(Unknown { like, range: Range::Listed(listed.into_iter().map(|(strike, _)| strike).collect()) })
    }

    /// `sides` gives the two sides of the equation with the leg at a trial option.
    pub(super) fn solve(
        self,
        today: &Today<'_>,
        solve: &Solve,
        mut sides: impl FnMut(Choice) -> Result<(Decimal, Decimal), Error>,
    ) -> Result<Choice, Error> {
        // The plan fills in the two sides once every strike is final.
        let (like, target) = (self.like, Target::Solved { left: Decimal::ZERO, right: Decimal::ZERO });
        let at = |strike: Decimal| Choice::exact(Contract { strike, ..like }, target, solve.span);
        let left = format!("`{}`", today.rules.text(solve.left.span));
        let strikes = match self.range {
            Range::Flex { start, spot } => {
                return search(today, (solve.leg, &left, solve.span), (start, spot), |strike| sides(at(strike)))
                    .map(at);
            }
            Range::Listed(strikes) => strikes,
        };
        let (mut candidates, mut reach) = (Vec::new(), Reach::default());
        for strike in strikes {
            let (left, right) = sides(at(strike))?;
            reach.include(strike, left, right);
            candidates.push(Candidate { strike, measure: Some(left.minus(right)?) });
        }
        let excesses = || candidates.iter().filter_map(|candidate| candidate.measure);
        let Some(index) = nearest(excesses(), Decimal::ZERO, like.option_type) else {
            let message = format!("no {} expiring {} has a quote to solve with", like.option_type, like.expiry);
            return Err(today.fault(
                Code::NoStrike,
                solve.span,
                message,
                "add the missing rows, or loosen the leg's filters",
            ));
        };
        let mut choice = Choice::among(like, &candidates, index, target, solve.span);
        if excesses().all(|excess| excess > Decimal::ZERO) || excesses().all(|excess| excess < Decimal::ZERO) {
            let (date, problem) = (today.date, reach.problem(&today.rules.legs[solve.leg].name, &left));
            let message = format!("on {date}, {problem}, so the nearest, {}, is taken", brief(choice.contract.strike));
            choice.warning =
                Some(today.rules.point_at(Diagnostic::warning(Code::TargetMissed, message), solve.span, ""));
        }
        Ok(choice)
    }
}
