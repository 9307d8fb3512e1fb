//! What each leg does today. Rules read one another, so each decision is made when first needed, and kept.

use rust_decimal::{Decimal, RoundingStrategy};

use super::{
    book::{Book, Held},
    desk::Desk,
    evaluate::Scope,
    strikes::Choice,
};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Error, Span},
    instrument::Contract,
    math::arithmetic::brief,
    record::{EventKind, Target},
    rules::{Quantity, Solve},
};

/// Decisions nest no deeper than the legs do. The checker refuses cycles; this keeps one that it missed off the stack.
const DEEPEST_DECISION: u32 = 256;

pub(super) struct Plan<'a> {
    pub(super) desk: &'a Desk<'a>,
    /// The holdings carried into the day.
    pub(super) carried: &'a Book,
    pub(super) decided: Vec<Decided>,
    /// While a first reset is being valued for `portfolio`: whether it has led back to `portfolio`.
    pub(super) reset_reads_portfolio: Option<bool>,
    depth: u32,
}

#[derive(Clone, Default)]
pub(super) struct Decided {
    rolls: Option<bool>,
    opens: Option<bool>,
    closes: Option<bool>,
    pub(super) choice: Option<Choice>,
    /// Set by a solve, in place of the leg's own strike rule.
    pub(super) solved: Option<Choice>,
}

/// What a leg is to do.
#[derive(Clone, Copy, Default)]
pub(super) struct Order {
    /// Close the position before it settles.
    pub(super) close: bool,
    /// The option, and how many. The number is left open where it depends on the fill.
    pub(super) open: Option<(Contract, Option<Decimal>)>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(desk: &'a Desk<'a>, carried: &'a Book) -> Plan<'a> {
        Plan { desk, carried, decided: Vec::new(), reset_reads_portfolio: None, depth: 0 }
    }

    fn is_first_day(&self) -> bool {
        self.desk.previous.is_none()
    }

    /// An order for each leg, or none at all on the many days when no rule needs reading.
    pub(super) fn orders(&mut self) -> Result<Vec<Order>, Error> {
        let desk = self.desk;
        let legs = 0..desk.rules.legs.len();
        let is_idle = |leg: usize| {
            let rules = desk.leg(leg);
            rules.close_when.is_empty()
                && !rules.rolls.iter().any(|roll| desk.timetable.fires(roll.schedule, desk.date))
        };
        if !self.is_first_day() && legs.clone().all(is_idle) {
            return Ok(Vec::new());
        }
        self.decided = vec![Decided::default(); legs.len()];
        let solves = self.solve_all()?;
        let mut orders = vec![Order::default(); legs.len()];
        for leg in legs.clone() {
            orders[leg].close = self.closes(leg)?;
            if let Some(held) = self.carried.positions[leg]
                && desk.has_settled(held.contract, desk.leg(leg).exit.end())
            {
                self.warn_if_settled_first(leg, held.contract);
            }
            if self.opens(leg)? {
                self.contract(leg)?;
            }
        }
        // Rounded last, so that a strike that follows another follows the exact one.
        for (leg, decided) in desk.rules.legs.iter().zip(&mut self.decided) {
            if let Some(Choice { contract, .. }) = decided.choice.as_mut().filter(|_| leg.flex) {
                contract.strike = contract.strike.round_dp_with_strategy(2, RoundingStrategy::MidpointAwayFromZero);
            }
        }
        for leg in legs {
            if self.opens(leg)? {
                let contract = self.announce(leg, solves.iter().copied().rfind(|solve| solve.leg == leg))?;
                let quantity = self.quantity(leg)?;
                orders[leg].open = Some((contract, quantity)).filter(|_| quantity != Some(Decimal::ZERO));
            }
        }
        Ok(orders)
    }

    /// Applies the solves whose conditions hold at the legs' own strikes, and gives them back.
    fn solve_all(&mut self) -> Result<Vec<&'a Solve>, Error> {
        let desk = self.desk;
        let mut solves = Vec::new();
        for solve in &desk.rules.solves {
            if desk.trying(|| self.opens(solve.leg))?
                && solve.when.as_ref().map_or(Ok(true), |when| self.holds(when, solve.leg, self.choosing(solve.leg)))?
            {
                solves.push(solve);
            }
        }
        for solve in &solves {
            let choice = desk.trying(|| self.solve(solve))?;
            self.decided[solve.leg].solved = Some(choice);
        }
        // Everything else is decided again, on the record and at the solved strikes.
        if !desk.rules.solves.is_empty() {
            for decided in &mut self.decided {
                *decided = Decided { solved: decided.solved.take(), ..Decided::default() };
            }
        }
        Ok(solves)
    }

    /// Records how a leg's option was chosen, now that it is final.
    fn announce(&mut self, leg: usize, solve: Option<&Solve>) -> Result<Contract, Error> {
        let (desk, contract) = (self.desk, self.contract(leg)?);
        let Some(Choice { mut target, candidates, warning, rule, .. }) = self.decided[leg].choice.clone() else {
            return Ok(contract);
        };
        if let Some(solve) = solve {
            let scope = self.choosing(leg);
            target = Target::Solved { left: self.value(&solve.left, scope)?, right: self.value(&solve.right, scope)? };
        }
        desk.record(rule, || EventKind::Strike {
            leg: desk.rules.legs[leg].name.clone(),
            target,
            contract,
            candidates,
        });
        warning.into_iter().for_each(|warning| desk.warn(warning));
        self.warn_if_far(leg, contract.expiry)?;
        Ok(contract)
    }

    /// The scope of the rules that choose a leg's option.
    pub(super) fn choosing(&self, leg: usize) -> Scope {
        Scope { now: self.desk.leg(leg).choose_at }
    }

    pub(super) fn nested<T>(
        &mut self,
        rule: Span,
        decide: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.depth >= DEEPEST_DECISION {
            let message = "this rule depends on its own result".to_owned();
            return Err(self.desk.fault(
                Code::CircularRule,
                rule,
                message,
                "let one of the rules read `held` instead of `new`",
            ));
        }
        self.depth += 1;
        let result = decide(self);
        self.depth -= 1;
        result
    }

    /// A decision, made once.
    fn decision(
        &mut self,
        leg: usize,
        slot: fn(&mut Decided) -> &mut Option<bool>,
        decide: impl FnOnce(&mut Self) -> Result<bool, Error>,
    ) -> Result<bool, Error> {
        let Some(decided) = self.decided.get_mut(leg) else { return Ok(false) };
        if let Some(decision) = *slot(decided) {
            return Ok(decision);
        }
        let decision = self.nested(self.desk.rules.legs[leg].span, decide)?;
        *slot(&mut self.decided[leg]) = Some(decision);
        Ok(decision)
    }

    fn rolls(&mut self, leg: usize) -> Result<bool, Error> {
        self.decision(
            leg,
            |decided| &mut decided.rolls,
            |plan| {
                let (desk, scope) = (plan.desk, plan.choosing(leg));
                let rolls = &desk.leg(leg).rolls;
                let fires = |schedule: usize| desk.timetable.fires(schedule, desk.date);
                if rolls.iter().any(|roll| roll.when.is_none() && (plan.is_first_day() || fires(roll.schedule))) {
                    return Ok(true);
                }
                for when in rolls.iter().filter(|roll| fires(roll.schedule)).filter_map(|roll| roll.when.as_ref()) {
                    if plan.holds(when, leg, scope)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            },
        )
    }

    pub(super) fn opens(&mut self, leg: usize) -> Result<bool, Error> {
        self.decision(
            leg,
            |decided| &mut decided.opens,
            |plan| {
                let (when, scope) = (plan.desk.leg(leg).open_when.as_ref(), plan.choosing(leg));
                Ok(plan.rolls(leg)? && when.map_or(Ok(true), |when| plan.holds(when, leg, scope))?)
            },
        )
    }

    fn closes(&mut self, leg: usize) -> Result<bool, Error> {
        self.decision(
            leg,
            |decided| &mut decided.closes,
            |plan| {
                let rules = plan.desk.leg(leg);
                let Some(held) = plan.carried.positions[leg] else { return Ok(false) };
                if plan.desk.has_settled(held.contract, rules.exit.end()) {
                    return Ok(false);
                }
                if plan.rolls(leg)? {
                    return Ok(true);
                }
                for when in &rules.close_when {
                    if plan.holds(when, leg, Scope { now: rules.exit.start() })? {
                        return Ok(true);
                    }
                }
                Ok(false)
            },
        )
    }

    /// The position of a leg that opens none today, if it is still held at this moment.
    pub(super) fn standing(&mut self, leg: usize, at: Moment) -> Result<Option<Held>, Error> {
        let desk = self.desk;
        let Some(held) = self.carried.positions[leg] else { return Ok(None) };
        let exit_has_begun = desk.when(desk.leg(leg).exit.start()) <= desk.when(at);
        let is_gone = desk.has_settled(held.contract, at) || (exit_has_begun && self.closes(leg)?);
        Ok((!is_gone).then_some(held))
    }

    /// The option that a leg opens today.
    pub(super) fn contract(&mut self, leg: usize) -> Result<Contract, Error> {
        let decided = &self.decided[leg];
        let choice = match (&decided.choice, &decided.solved) {
            (Some(choice), _) => return Ok(choice.contract),
            (None, Some(solved)) => solved.clone(),
            (None, None) => self.nested(self.desk.rules.legs[leg].span, |plan| plan.choose(leg))?,
        };
        Ok(self.decided[leg].choice.insert(choice).contract)
    }

    /// How many options a leg opens today; none where that depends on the fill.
    pub(super) fn quantity(&mut self, leg: usize) -> Result<Option<Decimal>, Error> {
        let rule = &self.desk.leg(leg).quantity;
        let Quantity::Stated(expression) = &rule.value else { return Ok(None) };
        let quantity = self.nested(rule.span, |plan| plan.value(expression, plan.choosing(leg)))?;
        if quantity < Decimal::ZERO {
            let message = format!("the quantity of `{}` is {}", self.desk.rules.legs[leg].name, brief(quantity));
            let help = "`buy` or `sell` gives the direction; keep the quantity at 0 or more with `max(0, ...)`";
            return Err(self.desk.fault(Code::NegativeQuantity, rule.span, message, help));
        }
        Ok(Some(quantity))
    }
}
