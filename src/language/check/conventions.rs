//! The conventions and costs in force on each date.

use std::ops::Range;

use rust_decimal::Decimal;

use super::{
    checker::Checker,
    dated::{Scope, in_force, stretches_of},
    stretches::dated,
};
use crate::{
    calendar::Date,
    diagnostic::Span,
    language::syntax::tree::{Convention, Expression, Setting},
    rules::{Conventions, Dated, Stated, Unit},
};

impl<'a> Checker<'a> {
    pub(super) fn conventions(&mut self) -> Dated<Conventions> {
        let (settings, _) =
            self.place(self.files.contents().flat_map(|file| &file.conventions), Scope::File, |_| false);
        let periods = stretches_of(self.calendar, &settings);
        let during = |dates: Range<Date>| {
            let mut conventions = Conventions::default();
            in_force(&settings, dates.start, &[])
                .iter()
                .for_each(|placed| self.convention(placed.setting, &mut conventions));
            (dates.start, conventions)
        };
        let values: Vec<_> = periods.into_iter().map(during).collect();
        dated(values).unwrap_or(Dated { initial: Conventions::default(), changes: Vec::new() })
    }

    fn convention(&mut self, Setting { value, span, .. }: &'a Setting<Convention>, conventions: &mut Conventions) {
        let span = *span;
        match value {
            Convention::TradeAtClose => conventions.trade_at_close = Some(span),
            Convention::SettleAtClose => conventions.settle_at_close = Some(span),
            Convention::MarkSettlement(at) => {
                conventions.settlement_mark = self.moment(at).map(|value| Stated { value, span })
            }
            Convention::SellDeliveries => conventions.sells_deliveries = Some(span),
            Convention::ExitAtExpiry => conventions.exits_at_expiry = Some(span),
            Convention::NoEarlyAssignment => conventions.no_early_assignment = Some(span),
            Convention::ShareCommission(amount) => {
                let words = ("a commission", "0 or more", "commission 0.005 per share");
                let amount = self.constant_where(amount, Unit::Number, words, |amount| amount >= Decimal::ZERO);
                conventions.share_commission = amount.map(|value| Stated { value, span });
            }
            Convention::ShareSlippage(share) => {
                conventions.share_slippage = self.rate(share, ("slippage", "slippage 0.01% per share"), span);
            }
            Convention::Fee(rate) => conventions.fee = self.rate(rate, ("a fee", "fee 0.75% a year"), span),
            Convention::BorrowFee(rate) => {
                conventions.borrow_fee = self.rate(rate, ("a fee", "borrow fee 0.3% a year"), span);
            }
            Convention::Commission(amount) => {
                let words = ("a commission", "0 or more", "commission 1.25 per contract");
                let amount = self.constant_where(amount, Unit::Number, words, |amount| amount >= Decimal::ZERO);
                conventions.commission = amount.map(|value| Stated { value, span });
            }
            Convention::Slippage(share) => {
                conventions.slippage = self.rate(share, ("slippage", "slippage 25% of spread"), span);
            }
        }
    }

    fn rate(&mut self, rate: &'a Expression, (what, example): (&str, &str), span: Span) -> Option<Stated<Decimal>> {
        let value =
            self.constant_where(rate, Unit::Ratio, (what, "0% or more", example), |rate| rate >= Decimal::ZERO)?;
        Some(Stated { value, span })
    }
}
