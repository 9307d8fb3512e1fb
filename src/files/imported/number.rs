//! Numbers and times as they are stored: floats and microseconds, which every tool reads, without losing a digit.

use crate::{
    calendar::{Moment, Time},
    market::store::Fixed,
};

/// Up to this, a float holds every whole number.
const EXACT_WHOLE: i64 = 1 << 53;
const NANOS_PER_MICRO: u64 = 1000;

/// The float nearest to a number.
pub(super) fn to_float(number: Fixed) -> f64 {
    if number.0 < EXACT_WHOLE {
        number.0 as f64 / 1e12
    } else if number.0 % 10_000 == 0 {
        (number.0 / 10_000) as f64 / 1e8
    } else {
        number.to_decimal().to_string().parse().unwrap_or(f64::NAN)
    }
}

/// A float in ten-thousandths, and whether that is all there is to it.
#[inline]
pub(super) fn ten_thousandths(float: f64) -> (u32, bool) {
    // Adding 2⁵² leaves the rounded number in the low bits, and unlike a cast it can be vectorised.
    let units = (float * 1e4 + (EXACT_WHOLE / 2) as f64).to_bits() as u32;
    (units, f64::from(units) / 1e4 == float)
}

/// The number of 8 decimal places that has this float, or else the nearest of 12.
///
/// This is part of the format: a row whose numbers do not come back from it has their digits in `exact`.
pub(super) fn from_float(float: f64) -> Fixed {
    let units = (float * 1e8).round();
    if units / 1e8 == float {
        return Fixed((units as i64).saturating_mul(10_000));
    }
    Fixed((float as i64).saturating_mul(Fixed::ONE.0).saturating_add((float.fract() * 1e12).round() as i64))
}

/// A time's whole microseconds, and the nanoseconds beyond them. The close has no time.
pub(super) fn split_moment(moment: Moment) -> (Option<i64>, i32) {
    let Moment::At(time) = moment else { return (None, 0) };
    (Some((time.nanos() / NANOS_PER_MICRO) as i64), (time.nanos() % NANOS_PER_MICRO) as i32)
}

pub(super) fn join_moment(micros: Option<i64>, nanos: i32) -> Option<Moment> {
    let Some(micros) = micros else { return Some(Moment::Close) };
    let whole = u64::try_from(micros).ok()?.checked_mul(NANOS_PER_MICRO)?;
    Time::from_nanos(whole.checked_add(u64::try_from(nanos).ok()?)?).map(Moment::At)
}
