//! Attribution over several days.

use rust_decimal::Decimal;

use crate::{
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    record::{Attribution, Audit, Day},
};

/// The decimal places that linked parts are given to.
const PLACES: u32 = 18;

impl Attribution {
    /// Links the attribution of consecutive days. Each day's parts are scaled by the growth before it, so that the
    /// totals sum exactly to the compounded return of these days, at 18 decimal places. The run must have had the
    /// audit on.
    ///
    /// ```
    /// use rollbook::{Attribution, Decimal, Market, Strategy};
    /// let days = Strategy::shipped("CLL")?.run(&Market::synthetic())?.days;
    /// let month = Attribution::over(&days[1..=21])?;
    /// assert_eq!(month.total().round_dp(10), (days[21].level / days[0].level - Decimal::ONE).round_dp(10));
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn over(days: &[Day]) -> Result<Attribution, Error> {
        let (mut total, mut growth) = (Attribution::default(), Decimal::ONE);
        for day in days {
            growth = total.link(&audit_of(day)?.attribution, growth).ok_or_else(|| {
                let message = format!("the return up to {} is too large to attribute", day.date);
                Error::new(
                    ErrorKind::Run,
                    Diagnostic::error(Code::Overflow, message).with_help("take a shorter period"),
                )
            })?;
        }
        total.round_to((growth - Decimal::ONE).round_dp(PLACES), PLACES);
        Ok(total)
    }

    /// Adds a day's parts, scaled by the growth before it, and gives the growth after it.
    fn link(&mut self, day: &Attribution, growth: Decimal) -> Option<Decimal> {
        let add = |total: &mut Decimal, part: Decimal| {
            *total = total.checked_add(part.checked_mul(growth)?)?;
            Some(())
        };
        for part in &day.legs {
            match self.legs.iter_mut().find(|total| total.leg == part.leg) {
                Some(total) => add(&mut total.amount, part.amount)?,
                None => {
                    let mut first = part.clone();
                    first.amount = part.amount.checked_mul(growth)?;
                    self.legs.push(first);
                }
            }
        }
        add(&mut self.underlying, day.underlying)?;
        add(&mut self.dividends, day.dividends)?;
        add(&mut self.interest, day.interest)?;
        add(&mut self.costs, day.costs)?;
        growth.checked_mul(day.total().checked_add(Decimal::ONE)?)
    }

    /// Each leg and then each other source, with its name.
    pub(super) fn named_parts(&self) -> Vec<(&str, Decimal)> {
        let others = [
            ("underlying", self.underlying),
            ("dividends", self.dividends),
            ("interest", self.interest),
            ("costs", self.costs),
        ];
        self.legs.iter().map(|part| (&*part.leg, part.amount)).chain(others).collect()
    }
}

/// A day's audit, which everything that explains it needs.
pub(super) fn audit_of(day: &Day) -> Result<&Audit, Error> {
    day.audit.as_deref().ok_or_else(|| {
        let fault =
            Diagnostic::error(Code::NoAudit, format!("the run kept no holdings or arithmetic for {}", day.date));
        Error::new(ErrorKind::Run, fault.with_help("run it with the audit on"))
    })
}
