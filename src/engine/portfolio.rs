//! What a rule reads as `portfolio`.

use rust_decimal::Decimal;

use super::{
    book::{Book, Held},
    evaluate::Scope,
    plan::Plan,
};
use crate::{
    calendar::Moment,
    diagnostic::{Error, Span},
    math::arithmetic::Checked,
    record::Step,
};

impl Plan<'_> {
    /// The holdings carried into the day at the rule's moment, with the capital that a first reset puts in. With no
    /// capital at all yet, it is the base level.
    pub(super) fn portfolio(&mut self, at: Moment, rule: Span) -> Result<Decimal, Error> {
        let desk = self.desk;
        let (mut book, income) = self.carried_at(at, rule)?;
        let value = |book: &Book| book.value(desk.rules)?.plus(income);
        if !self.carried.holds_nothing() {
            desk.solvent(value(&book)?, Step::Mark(desk.when(at)))?;
        }
        match &mut self.reset_reads_portfolio {
            Some(reads_portfolio) => *reads_portfolio = true,
            None => self.apply_first_resets(&mut book, at)?,
        }
        if book.holds_nothing() { Ok(desk.rules.base_level) } else { value(&book) }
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

    /// A reset that is itself sized by the portfolio, directly or through a leg, shares it out and adds nothing.
    fn apply_first_resets(&mut self, book: &mut Book, at: Moment) -> Result<(), Error> {
        for (account, to, _) in self.desk.rules.collateral.resets() {
            if self.carried.cash[account].awaits_reset {
                self.reset_reads_portfolio = Some(false);
                let balance = self.value_if_held(to, Scope { now: at });
                if let (Some(false), Some(balance)) = (self.reset_reads_portfolio.take(), balance?) {
                    book.cash[account].amount = balance;
                }
            }
        }
        Ok(())
    }
}
