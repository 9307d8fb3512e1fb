//! The boundary between money, in `Decimal`, and formulas, in `f64`.

use rust_decimal::Decimal;

const POWERS_OF_TEN: [f64; 29] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
    1e21, 1e22, 1e23, 1e24, 1e25, 1e26, 1e27, 1e28,
];
const PLACES: u32 = 10;

/// The number as a float. Trailing zeros make no difference, so neither does the way in which a source stores it.
#[inline]
pub(crate) fn to_f64(number: Decimal) -> f64 {
    let parts = number.unpack();
    // Where the digits and the power of ten are both exact, the one division rounds correctly.
    if parts.hi == 0 && parts.mid < 1 << 21 && parts.scale <= 22 {
        let size = (i64::from(parts.mid) << 32 | i64::from(parts.lo)) as f64 / POWERS_OF_TEN[parts.scale as usize];
        return if parts.negative { -size } else { size };
    }
    let number = number.normalize();
    number.mantissa() as f64 / POWERS_OF_TEN[number.scale().min(28) as usize]
}

/// The number to about 15 digits, for a bound. It is quicker than [`to_f64`] where there are 28.
#[inline]
pub(crate) fn roughly(number: Decimal) -> f64 {
    let (parts, word) = (number.unpack(), 2_f64.powi(32));
    let digits = (f64::from(parts.hi) * word + f64::from(parts.mid)) * word + f64::from(parts.lo);
    digits / POWERS_OF_TEN[parts.scale.min(28) as usize] * if parts.negative { -1.0 } else { 1.0 }
}

/// The number to ten decimal places; none if it is not finite or too large.
#[inline]
pub(crate) fn to_decimal(number: f64) -> Option<Decimal> {
    let scaled = (number * POWERS_OF_TEN[PLACES as usize]).round();
    if scaled.abs() < 9e18 {
        return Some(Decimal::new(scaled as i64, PLACES));
    }
    scaled.is_finite().then(|| Decimal::try_from_i128_with_scale(scaled as i128, PLACES).ok())?
}

#[cfg(test)]
mod tests {
    use rust_decimal::dec;

    use super::*;

    #[test]
    fn trailing_zeros_make_no_difference() {
        for number in [dec!(2510.03), dec!(2510.0300000000), dec!(2510.030000000000000000000000)] {
            assert_eq!((to_f64(number), to_f64(-number)), (2510.03, -2510.03));
        }
    }

    #[test]
    fn floats_keep_ten_places_or_are_refused() {
        assert_eq!(to_decimal(-1.0 / 3.0), Some(dec!(-0.3333333333)));
        assert_eq!(to_decimal(4e9), Some(dec!(4000000000)));
        assert_eq!([f64::NAN, f64::INFINITY, 1e30].map(to_decimal), [None; 3]);
    }
}
