//! Decimal arithmetic that fails instead of panicking, and the boundary with `f64`.

use rust_decimal::Decimal;

use super::long::{long_product, long_sum};
use crate::diagnostic::{Code, Diagnostic, Error, ErrorKind};

/// An `f64` near 1 holds no more decimals than this.
const FLOAT_DECIMALS: u32 = 16;

#[cold]
fn overflow() -> Error {
    Error::new(ErrorKind::Run, Diagnostic::error(Code::Overflow, "an amount is too large to compute"))
}

pub(crate) trait Checked: Sized {
    fn plus(self, other: Self) -> Result<Self, Error>;
    fn minus(self, other: Self) -> Result<Self, Error>;
    fn times(self, other: Self) -> Result<Self, Error>;
    fn over(self, other: Self) -> Result<Self, Error>;
}

impl Checked for Decimal {
    fn plus(self, other: Decimal) -> Result<Decimal, Error> {
        if other.is_zero() && !self.is_zero() {
            return Ok(self);
        }
        long_sum(self, other).or_else(|| self.checked_add(other)).ok_or_else(overflow)
    }

    fn minus(self, other: Decimal) -> Result<Decimal, Error> {
        if other.is_zero() && !self.is_zero() {
            return Ok(self);
        }
        long_sum(self, -other).or_else(|| self.checked_sub(other)).ok_or_else(overflow)
    }

    fn times(self, other: Decimal) -> Result<Decimal, Error> {
        long_product(self, other).or_else(|| self.checked_mul(other)).ok_or_else(overflow)
    }

    fn over(self, other: Decimal) -> Result<Decimal, Error> {
        self.checked_div(other).ok_or_else(overflow)
    }
}

/// With all the decimals that a growth factor has, where a price would keep ten.
pub(crate) fn to_decimal(value: f64) -> Result<Decimal, Error> {
    let scaled = (value * 10_f64.powi(FLOAT_DECIMALS as i32)).round();
    if scaled.abs() < 9e18 {
        return Ok(Decimal::new(scaled as i64, FLOAT_DECIMALS));
    }
    let decimal = Decimal::try_from_i128_with_scale(scaled as i128, FLOAT_DECIMALS);
    decimal.ok().filter(|_| scaled.is_finite()).ok_or_else(overflow)
}

/// An amount for a message.
pub(crate) fn brief(value: Decimal) -> Decimal {
    value.round_dp(4).normalize()
}
