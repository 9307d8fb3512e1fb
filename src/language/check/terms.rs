//! A leg's expiry, quantity and valuation.

use rust_decimal::{Decimal, prelude::ToPrimitive};

use super::{checker::Checker, typed::Context};
use crate::{
    diagnostic::Code,
    language::syntax::tree::{self, Term},
    rules::{ExpiryRule, Expression, Operation, Quantity, Stated, Unit, Valuation, Version},
};

/// Fifteen years, the longest term of a FLEX option.
const MOST_DAYS_TO_EXPIRY: i32 = 15 * 366;

impl<'a> Checker<'a> {
    pub(super) fn expiry(
        &mut self,
        rule: &'a Stated<tree::ExpiryRule>,
        context: Context,
    ) -> Option<Stated<ExpiryRule>> {
        let value = match &rule.value {
            tree::ExpiryRule::Scheduled(nth, name) => {
                ExpiryRule::Scheduled { schedule: self.schedule_named(name, &[])?, nth: *nth }
            }
            tree::ExpiryRule::SameAs(name) => {
                let leg = self.names.one_leg(name, &mut self.report)?;
                self.require_visible(leg, Version::New, context, name.span)?;
                ExpiryRule::SameAs(leg)
            }
            tree::ExpiryRule::Today => ExpiryRule::Today,
            tree::ExpiryRule::Between { least, most, nearest } => {
                let least = self.count_of_days(least, "the fewest days", 0..=MOST_DAYS_TO_EXPIRY)?;
                let most = self.count_of_days(most, "the most days", least..=MOST_DAYS_TO_EXPIRY)?;
                let nearest = match nearest {
                    Some(days) => self.count_of_days(days, "the days to aim for", least..=most)?,
                    None => (least + most + 1) / 2,
                };
                ExpiryRule::Between { least, most, nearest }
            }
            tree::ExpiryRule::Days { days, at_least: false, .. } if matches!(days.term, Term::Literal(it) if it.value.is_zero()) =>
            {
                self.report.error(Code::OutOfRange, rule.span, "`nearest` takes an expiry after today").write("today");
                return None;
            }
            tree::ExpiryRule::Days { days, at_least, counted } => {
                let range = 1..=MOST_DAYS_TO_EXPIRY;
                let days = match counted {
                    true => self.count_of_days(days, "the days to expiry", range)?,
                    false => self.whole(days, Unit::Days, "the time to expiry", range)?,
                };
                if *at_least { ExpiryRule::AtLeastDays(days) } else { ExpiryRule::NearestDays(days) }
            }
        };
        Some(Stated { value, span: rule.span })
    }

    pub(super) fn quantity(
        &mut self,
        amount: &'a tree::Expression,
        cash_covers: bool,
        context: Context,
    ) -> Option<Quantity> {
        if cash_covers {
            return self.rule_of(amount, Unit::Points, "what cash covers", context).map(Quantity::CashCovers);
        }
        let typed = self.rule_value(amount, context)?;
        // `portfolio / spot` is a ratio, and a natural quantity.
        let typed =
            if typed.unit == Unit::Ratio { typed } else { self.units().require(typed, Unit::Number, "a quantity")? };
        if let Some(value) = typed.constant().filter(|value| *value < Decimal::ZERO) {
            let at = typed.written.map_or(amount.span, |written| written.span);
            let fault =
                self.report.error(Code::OutOfRange, at, format!("a quantity cannot be negative, as {value} is"));
            fault.label(amount.span, "read here").help("make it positive: `buy` or `sell` gives the leg its sign");
            return None;
        }
        Some(Quantity::Stated(typed.expression))
    }

    pub(super) fn valuation(&mut self, rule: &'a tree::Valuation) -> Option<Valuation> {
        Some(match rule {
            tree::Valuation::Quotes => Valuation::Quotes,
            tree::Valuation::BlackOnSmile => Valuation::BlackOnSmile,
            tree::Valuation::Sabr(None) => Valuation::Sabr { beta: 1.0 },
            tree::Valuation::Sabr(Some(beta)) => {
                let words = ("beta", "from 0 to 1", "sabr with beta 0.5");
                let beta = self
                    .constant_where(beta, Unit::Number, words, |beta| (Decimal::ZERO..=Decimal::ONE).contains(&beta));
                Valuation::Sabr { beta: beta?.to_f64()? }
            }
            tree::Valuation::BlackAt(volatility) => Valuation::BlackAt(self.volatility(volatility)?),
        })
    }

    fn volatility(&mut self, tree: &'a tree::Expression) -> Option<Expression> {
        let volatility = self.rule_of(tree, Unit::Ratio, "a volatility", Context::ANYWHERE)?;
        let mut of_holdings = None;
        volatility.walk(&mut |part| {
            if matches!(part.operation, Operation::Portfolio | Operation::Legs { .. } | Operation::Position { .. }) {
                of_holdings.get_or_insert(part.span);
            }
        });
        if let Some(span) = of_holdings {
            let fault =
                self.report.error(Code::Cycle, span, "a volatility cannot depend on the holdings that it values");
            fault
                .label(tree.span, "the volatility")
                .help("use a percentage or a series; for a skew, write `value by black on smile`");
        } else if matches!(volatility.operation, Operation::Constant(value) if value <= Decimal::ZERO) {
            self.report
                .error(Code::OutOfRange, tree.span, "a volatility must be above 0%")
                .help("write it as in `black at 20%`");
        } else {
            return Some(volatility);
        }
        None
    }
}
