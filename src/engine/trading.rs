//! The steps that change the holdings. Each ends a segment at the old holdings' prices and starts one with the new.

use rust_decimal::Decimal;

use super::{
    book::{Cash, Held},
    evaluate::Scope,
    session::Session,
};
use crate::{
    calendar::{Moment, Time},
    diagnostic::{Code, Diagnostic, Error, Span, wording::excerpt},
    instrument::Contract,
    math::arithmetic::Checked,
    record::{Action, EventKind, Flow, Step, Trade},
    rules::{CashAction, Quantity, Side},
    valuation::Sourced,
};

/// A change in a leg's position, at a price.
#[derive(Clone, Copy)]
struct Deal {
    leg: usize,
    action: Action,
    contract: Contract,
    /// Negative for options sold.
    quantity: Decimal,
    price: Sourced<Decimal>,
    at: Moment,
    rule: Span,
}

impl Deal {
    /// What it brings in, before costs.
    fn cash(&self) -> Result<Decimal, Error> {
        Ok(-self.quantity.times(self.price.value)?)
    }

    fn flow(&self) -> Flow {
        if self.action == Action::Settle { Flow::Settlement } else { Flow::Premium }
    }
}

impl Session<'_> {
    pub(super) fn settle(&mut self, step: Step, at: Moment) -> Result<(), Error> {
        let (desk, is_morning) = (self.desk, step != Step::ClosingSettlement);
        self.mark_underlying(
            |rule| if is_morning { Ok(desk.opening_quotation(rule)?.value) } else { desk.spot(at, rule) },
        )?;
        let mut deals = Vec::new();
        for (leg, &Held { contract, quantity, .. }) in self.book.held() {
            if contract.expiry.date <= desk.date && desk.settles_at_open(contract) == is_morning {
                let rule = desk.rules.legs[leg].span;
                let (price, at) = (desk.settlement(contract, rule)?, if is_morning { Time::OPEN.into() } else { at });
                deals.push(Deal { leg, action: Action::Settle, contract, quantity: -quantity, price, at, rule });
                if contract.expiry.date < desk.date {
                    let message =
                        format!("the {contract} expired while the exchange was closed, and settles on {}", desk.date);
                    desk.warn(desk.rules.point_at(Diagnostic::warning(Code::LateSettlement, message), rule, ""));
                }
            }
        }
        self.leave(step, at, &deals)?;
        self.chain.begin(step, &self.book)
    }

    pub(super) fn trade(&mut self, at: Moment) -> Result<(), Error> {
        let (desk, moment) = (self.desk, self.desk.when(at));
        let (mut exits, mut entries) = (Vec::new(), Vec::new());
        for (leg, order) in self.orders.iter().enumerate() {
            let rules = desk.leg(leg);
            if let Some(held) =
                self.book.positions[leg].filter(|_| order.close && desk.when(rules.exit.end()) == moment)
            {
                let side = if desk.rules.legs[leg].side == Side::Buy { Side::Sell } else { Side::Buy };
                let (contract, at) = (held.contract, rules.exit.end());
                self.plan.warn_if_volatility_is_stale(leg, &rules.exit)?;
                let (price, rule) = desk.fill(&rules.exit, contract, side, self.plan.model(leg, at)?)?;
                exits.push(Deal { leg, action: Action::Close, contract, quantity: -held.quantity, price, at, rule });
            }
            entries.extend(order.open.filter(|_| desk.when(rules.fill.end()) == moment).map(|open| (leg, open)));
        }
        let priced_with = desk.rules.holding.as_ref().and_then(|holding| holding.priced_with);
        self.mark_underlying(|rule| match entries.iter().find(|(leg, _)| Some(*leg) == priced_with) {
            Some((leg, (contract, _))) => desk.spot_with_fill(&desk.leg(*leg).fill, *contract, rule),
            None => desk.spot(at, rule),
        })?;
        self.leave(Step::Trade(moment), at, &exits)?;
        if desk.when(self.cash_moment()) == moment {
            self.apply_cash_rules()?;
        }
        // A quantity that cash covers comes last, when the other legs' premium is in the accounts.
        entries.sort_by_key(|(_, (_, quantity))| quantity.is_none());
        for (leg, (contract, quantity)) in entries {
            self.open(leg, contract, quantity)?;
        }
        self.chain.begin(Step::Trade(moment), &self.book)
    }

    /// Ends the segment with these positions at their deals' prices and the rest at their marks, and lets them go.
    fn leave(&mut self, step: Step, at: Moment, deals: &[Deal]) -> Result<(), Error> {
        self.mark_options(at, |leg| deals.iter().all(|deal| deal.leg != leg))?;
        let mut costs = Vec::with_capacity(deals.len());
        for deal in deals {
            if let Some(held) = &mut self.book.positions[deal.leg] {
                held.price = deal.price.value;
            }
            costs.push(self.write_down(deal)?);
        }
        let flows = self.chain.end(step, &self.book)?;
        // Receipts first, so that a payment is not taken from the wrong account for want of them.
        let (receipts, payments): (Vec<_>, Vec<_>) =
            deals.iter().zip(costs).partition(|(deal, _)| deal.quantity < Decimal::ZERO);
        for (deal, costs) in receipts.into_iter().chain(payments) {
            self.book.positions[deal.leg] = None;
            self.pay_for(deal)?;
            if self.keeps_proceeds_idle() {
                self.desk.credit_idle_cash(&mut self.book, deal.cash()?, deal.flow(), deal.rule)?;
                self.desk.credit_idle_cash(&mut self.book, -costs, Flow::Costs, deal.rule)?;
            }
        }
        // With nothing left to resize, a loss is paid from the bills, and does not go on earning their interest.
        if let Some(last) = deals.last().filter(|_| self.book.holds_only_accounts()) {
            self.reinvest_idle_cash(last.rule)?;
        }
        self.desk.book_segment(&mut self.book, flows, self.is_roll_day)
    }

    /// Chaining would otherwise put the proceeds into the legs that remain. On a roll day that is the rule of an index
    /// that holds the underlying or bills; with options alone, it could stake everything on one that is nearly worthless.
    fn keeps_proceeds_idle(&self) -> bool {
        self.desk.rules.collateral.premium_to.is_none() && !(self.is_roll_day && self.book.holds_capital())
    }

    fn reinvest_idle_cash(&mut self, rule: Span) -> Result<(), Error> {
        let amount = -self.book.idle_cash;
        self.desk.credit_idle_cash(&mut self.book, amount, Flow::Reinvested, rule)
    }

    fn apply_cash_rules(&mut self) -> Result<(), Error> {
        let desk = self.desk;
        let opening = self.orders.iter().enumerate().filter(|(_, order)| order.open.is_some());
        let now = opening.map(|(leg, _)| desk.leg(leg).fill.start()).min().unwrap_or(Moment::Close);
        for rule in desk.cash_rules(self.plan.carried, self.is_roll_day) {
            match &rule.action {
                CashAction::Reset { account, to } => {
                    // With nothing to size it by, as when `open when` keeps a leg out, the account stays as it is.
                    let Some(balance) = self.plan.value_if_held(to, Scope { now })? else { continue };
                    let change = balance.minus(self.book.cash[*account].amount)?;
                    desk.credit(&mut self.book, *account, change, Flow::Reset, rule.span)?;
                    self.book.cash[*account] =
                        Cash { amount: balance, awaits_reset: false, ..self.book.cash[*account] };
                }
                CashAction::Move { from, to } => {
                    let amount = self.book.cash[*from].amount;
                    desk.credit(&mut self.book, *from, -amount, Flow::Move, rule.span)?;
                    desk.credit(&mut self.book, *to, amount, Flow::Move, rule.span)?;
                }
                CashAction::PremiumTo(_) => {}
            }
        }
        self.check_capital()
    }

    /// Where the resets have put nothing in, the whole portfolio waits in an account and earns its interest. A leg that
    /// opens then has nothing to be sized against.
    fn check_capital(&mut self) -> Result<(), Error> {
        let desk = self.desk;
        let Some((account, to, rule)) = desk.rules.collateral.resets().next() else { return Ok(()) };
        if !self.is_roll_day && self.book.holds_nothing() {
            desk.credit(&mut self.book, account, desk.rules.base_level, Flow::Start, rule.span)?;
            self.book.cash[account].awaits_reset = true;
        }
        let has_capital = self.book.cash.iter().any(|cash| !cash.awaits_reset && !cash.amount.is_zero());
        if self.is_roll_day && !has_capital && desk.rules.holding.is_none() {
            let text = excerpt(desk.rules.text(to.span));
            let message = format!("on {}, a leg opens with no capital behind it, as `{text}` gives none", desk.date);
            let help = "it may read a leg that holds nothing: reset to an amount that is always there, such as `spot`";
            let warning = Diagnostic::warning(Code::PremiumAsCapital, message).with_help(help);
            desk.warn(desk.rules.point_at(warning, to.span, ""));
        }
        Ok(())
    }

    fn open(&mut self, leg: usize, contract: Contract, quantity: Option<Decimal>) -> Result<(), Error> {
        let desk = self.desk;
        let (definition, rules) = (&desk.rules.legs[leg], desk.leg(leg));
        let at = rules.fill.end();
        if let Some(held) = self.book.positions[leg] {
            let message = format!("`{}` would open while it still holds the {}", definition.name, held.contract);
            return Err(desk.fault(
                Code::StillHeld,
                rules.fill.span,
                message,
                "let the leg's `exit` end no later than its `fill`",
            ));
        }
        self.reinvest_idle_cash(definition.span)?;
        self.plan.warn_if_volatility_is_stale(leg, &rules.fill)?;
        let (price, rule) = desk.fill(&rules.fill, contract, definition.side, self.plan.model(leg, at)?)?;
        let (quantity, cover) = match &rules.quantity.value {
            Quantity::CashCovers(loss) => {
                // Costs leave the accounts when their segment ends, so they cover nothing.
                let (mut book, received) =
                    (self.book.clone(), price.value.minus(desk.costs(leg, contract, Decimal::ONE, at)?)?);
                desk.trying(|| desk.book_segment(&mut book, (Decimal::ZERO, self.chain.costs), self.is_roll_day))?;
                let terms = (contract.expiry.date, self.plan.value(loss, self.plan.choosing(leg))?, received);
                let account = desk.premium_account(self.is_roll_day);
                let (quantity, cover) = desk.cover(&book, account, terms, rules.quantity.span)?;
                (quantity, Some(cover))
            }
            Quantity::Stated(_) => (quantity.unwrap_or_default(), None),
        };
        desk.record(rules.quantity.span, || EventKind::Quantity { leg: definition.name.clone(), quantity, cover });
        let (quantity, fill) = (definition.side.signed(quantity), price.value);
        self.book.positions[leg] = Some(Held { contract, quantity, opened: desk.date, fill, price: fill });
        let deal = Deal { leg, action: Action::Open, contract, quantity, price, at, rule };
        self.write_down(&deal)?;
        self.pay_for(&deal)
    }

    /// Records a deal, and charges its costs to the segment under way or about to begin. Gives the costs.
    fn write_down(&mut self, deal: &Deal) -> Result<Decimal, Error> {
        let (desk, Deal { leg, action, contract, quantity, price, at, rule }) = (self.desk, *deal);
        let is_settlement = action == Action::Settle;
        let costs = if is_settlement { Decimal::ZERO } else { desk.costs(leg, contract, quantity, at)? };
        self.chain.costs = self.chain.costs.plus(costs)?;
        desk.journal.borrow_mut().trades.push(Trade {
            date: desk.date,
            at: if is_settlement { at } else { desk.when(at) },
            leg: desk.rules.legs[leg].name.clone(),
            action,
            contract,
            quantity,
            price: price.value,
            origin: price.origin,
            costs,
            rule: desk.timetable.place(rule),
        });
        Ok(costs)
    }

    /// Passes a deal's cash through the accounts, if the strategy is funded.
    fn pay_for(&mut self, deal: &Deal) -> Result<(), Error> {
        let Some(account) = self.desk.premium_account(self.is_roll_day) else { return Ok(()) };
        self.desk.fund(&mut self.book, account, deal.cash()?, deal.flow(), deal.rule)
    }
}
