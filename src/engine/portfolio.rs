//! What a rule reads as `portfolio`.

use rust_decimal::Decimal;

use super::{
    arithmetic::Checked,
    book::{Book, Held},
    evaluate::Scope,
    plan::Plan,
};
use crate::{Error, Moment, Step, diagnostic::Span};

impl Plan<'_> {
    /// The holdings carried into the day at the rule's moment, with the capital that a first reset puts in.
    pub(super) fn portfolio(&mut self, scope: Scope, rule: Span) -> Result<Decimal, Error> {
        let desk = self.desk;
        let (mut book, income) = self.carried_at(scope.now, rule)?;
        let value = |book: &Book| book.value(desk.rules)?.plus(income);
        let before_resets = value(&book)?;
        if !self.carried.holds_nothing() {
            desk.solvent(before_resets, Step::Mark(desk.when(scope.now)))?;
        }
        if let Some(reads_portfolio) = self.reset_reads_portfolio.as_mut().filter(|_| !scope.is_reset) {
            *reads_portfolio = true;
            return Ok(before_resets);
        }
        if scope.is_reset || book.cash.iter().all(|cash| !cash.awaits_reset) {
            return Ok(before_resets);
        }
        let circular = self.apply_first_resets(&mut book, scope.now)?;
        match circular.filter(|_| book.holds_nothing()) {
            None => value(&book),
            Some(reset) => {
                let message =
                    "the portfolio is what this reset puts in, and the reset reads a leg that the portfolio sizes";
                let help =
                    "reset to an amount of its own, such as `spot`, or drop the reset and add `premium to ACCOUNT`";
                Err(desk.fault("circular-rule", reset, message.to_owned(), help))
            }
        }
    }

    /// The carried holdings with the night's interest and this moment's prices, and the dividends due to the accounts.
    fn carried_at(&mut self, at: Moment, rule: Span) -> Result<(Book, Decimal), Error> {
        let (desk, carried) = (self.desk, self.carried);
        let mut book = carried.clone();
        desk.trying(|| desk.open_accounts(&mut book, desk.timetable.always_rolls(desk.rules, desk.date)))?;
        if desk.rules.holding.is_some() {
            book.unit_price = Some(desk.spot(at, rule)?);
        }
        for (leg, held) in carried.held() {
            book.positions[leg] = Some(Held { price: self.mark(leg, held.contract, at, rule)?, ..*held });
        }
        let is_funded = desk.rules.collateral.premium_to.is_some();
        Ok((book, if is_funded { desk.dividends_received()? } else { Decimal::ZERO }))
    }

    /// Leaves out a reset that reads a leg which in turn reads the portfolio, and gives that reset's rule.
    fn apply_first_resets(&mut self, book: &mut Book, at: Moment) -> Result<Option<Span>, Error> {
        let mut circular = None;
        for (account, to, rule) in self.desk.rules.collateral.resets() {
            if self.carried.cash[account].awaits_reset {
                self.reset_reads_portfolio = Some(false);
                let balance = self.value_if_held(to, Scope::of_reset(at));
                match (self.reset_reads_portfolio.take(), balance?) {
                    (Some(true), _) => circular = Some(rule.span),
                    (_, Some(balance)) => book.cash[account].amount = balance,
                    (_, None) => {}
                }
            }
        }
        Ok(circular)
    }
}
