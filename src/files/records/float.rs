//! The decimal that a binary float stands for.

use rust_decimal::Decimal;

/// With more, a mantissa in units of the last place overflows.
const MOST_PLACES: u32 = 22;

/// The decimal with the fewest digits that rounds to a float of so many `bits`, which is the one that programs print.
/// So 50.1 stays 50.1, although no float is. None for a float that is huge, tiny, minus zero or no number.
pub(super) fn shortest_decimal(float: f64, bits: u32) -> Option<Decimal> {
    if float.to_bits() == 0 {
        return Some(Decimal::ZERO);
    }
    // Its size is `mantissa` over two to the power `shift`, and the floats beside it differ by one in the mantissa.
    let (stored, unused) = (float.abs().to_bits(), f64::MANTISSA_DIGITS - bits);
    let mantissa = u128::from((stored % (1 << 52) + (1 << 52)) >> unused);
    let shift = 1075_u32.checked_sub((stored >> 52) as u32 + unused).filter(|shift| (1..=100).contains(shift))?;
    let mut scale = 1;
    for places in 0..=MOST_PLACES {
        let digits = (mantissa * scale + (1 << (shift - 1))) >> shift;
        let error = (digits << shift).abs_diff(mantissa * scale);
        if 2 * error < scale {
            let digits = if float < 0.0 { -(digits as i128) } else { digits as i128 };
            // Below a power of two the floats are closer together, so only its exact digits are certain.
            let is_certain = error == 0 || !mantissa.is_power_of_two();
            return Decimal::try_from_i128_with_scale(digits, places).ok().filter(|_| is_certain);
        }
        scale *= 10;
    }
    None
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::shortest_decimal;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 5000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]
        #[test]
        fn it_is_the_decimal_that_is_printed(digits in -8e6..8e6_f64, places in 0..8, bits in 0..8) {
            let power = 10_f64.powi(places);
            for double in [digits / power, digits.round() / power + 0.0, digits.trunc() + 0.5_f64.powi(bits)] {
                let single = double as f32;
                prop_assert_eq!(shortest_decimal(double, 53).unwrap().to_string(), double.to_string());
                prop_assert_eq!(shortest_decimal(single.into(), 24).unwrap().to_string(), single.to_string());
            }
        }
    }
}
