//! Products and sums of decimals that have too many digits, rounded exactly as the library rounds them.
//!
//! Every balance and level has 28 digits, so most of a day's arithmetic is such. The library divides it down 32 bits at a
//! time, and this 64. Each function gives `None` for what it leaves to the library.

use rust_decimal::Decimal;

/// The largest power of ten in 64 bits.
const LARGEST_STEP: u32 = 19;
const POWERS: [u64; LARGEST_STEP as usize + 1] = {
    let (mut powers, mut power) = ([1; LARGEST_STEP as usize + 1], 1);
    while power < powers.len() {
        powers[power] = powers[power - 1] * 10;
        power += 1;
    }
    powers
};

#[inline]
pub(super) fn long_product(left: Decimal, right: Decimal) -> Option<Decimal> {
    let [(left_high, left_low), (right_high, right_low)] = [left, right].map(|number| {
        let digits = number.mantissa().unsigned_abs();
        (digits >> 64, u128::from(digits as u64))
    });
    let lowest = left_low * right_low;
    let high = ((left_high * right_high) << 64) + left_high * right_low + right_high * left_low + (lowest >> 64);
    rounded((high, lowest as u64), left.scale() + right.scale(), left.is_sign_negative() != right.is_sign_negative())
}

#[inline]
pub(super) fn long_sum(left: Decimal, right: Decimal) -> Option<Decimal> {
    let (coarse, fine) = if left.scale() < right.scale() { (left, right) } else { (right, left) };
    // Nine more digits fit in 127 bits.
    let places = Some(fine.scale() - coarse.scale()).filter(|places| (1..=9).contains(places) && !fine.is_zero())?;
    let sum = coarse.mantissa() * i128::from(POWERS[places as usize]) + fine.mantissa();
    rounded((sum.unsigned_abs() >> 64, sum.unsigned_abs() as u64), fine.scale(), sum < 0)
}

/// To 96 bits and 28 places, with a tie going to the even digit.
#[inline]
fn rounded((mut high, mut low): (u128, u64), scale: u32, is_negative: bool) -> Option<Decimal> {
    // Each bit beyond 96 is a little over 77/256 of a digit.
    let excess_bits = (192 - high.leading_zeros()).checked_sub(97);
    let fewest = excess_bits.map(|bits| ((bits * 77) >> 8) + 1).or((scale > Decimal::MAX_SCALE).then_some(0))?;
    let power = POWERS[fewest.min(LARGEST_STEP) as usize];
    let limit =
        (u128::from(power) * u128::from(POWERS[fewest.saturating_sub(LARGEST_STEP) as usize])).checked_mul(1 << 32)?;
    let mut to_drop = (fewest + u32::from(high >= limit)).max(scale.saturating_sub(Decimal::MAX_SCALE));
    let (mut scale, mut rest, mut half, mut is_exact) = (scale, 0_u64, 0, true);
    while to_drop > 0 {
        let step = to_drop.min(LARGEST_STEP);
        let power = POWERS[step as usize];
        // One instruction where it fits, and otherwise a call.
        let divide = |number: u128| {
            let quotient = u64::try_from(number).map_or_else(|_| number / u128::from(power), |it| (it / power).into());
            (quotient, (number as u64).wrapping_sub((quotient as u64).wrapping_mul(power)))
        };
        let (upper, carried) = divide(high);
        let (lower, left) = divide(u128::from(carried) << 64 | u128::from(low));
        is_exact &= rest == 0;
        (high, low, rest, half) = (upper, lower as u64, left, power / 2);
        (scale, to_drop) = (scale.checked_sub(step)?, to_drop - step);
    }
    let high = Some(high).filter(|high| high >> 32 == 0)?;
    let rounds_up = rest > half || (rest == half && (!is_exact || low % 2 == 1));
    let digits = (high << 64 | u128::from(low)) + u128::from(rounds_up);
    (digits > 0 && digits >> 96 == 0)
        .then(|| Decimal::from_parts(digits as u32, (digits >> 32) as u32, (digits >> 64) as u32, is_negative, scale))
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};
    use rust_decimal::dec;

    use super::*;

    /// Of any length, and often round or at the limit, so that ties and carries occur.
    fn number() -> impl Strategy<Value = Decimal> {
        let round =
            (0..29_u32, 1..8_u128, 0..3_u128).prop_map(|(zeros, digit, more)| digit * 10_u128.pow(zeros) + more);
        let any_length = (any::<u128>(), 32..128_u32).prop_map(|(bits, dropped)| bits >> dropped);
        let digits =
            prop_oneof![any_length, round, (1..9_u128, 0..3_u32).prop_map(|(less, by)| ((1 << 96) - less) >> by)];
        (digits, 0..=28_u32, prop::sample::select(vec![1, -1]))
            .prop_map(|(digits, scale, sign)| Decimal::from_i128_with_scale(sign * digits as i128, scale))
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 300, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn each_has_the_digits_the_scale_and_the_sign_of_the_librarys(numbers in prop::collection::vec(number(), 40)) {
            for (left, right) in numbers.iter().flat_map(|left| numbers.iter().map(move |right| (*left, *right))) {
                let (own, library) = (long_product(left, right), left.checked_mul(right).map(|it| it.serialize()));
                prop_assert!(own.is_none_or(|own| Some(own.serialize()) == library), "{left} * {right}");
                let (own, library) = (long_sum(left, right), left.checked_add(right).map(|it| it.serialize()));
                prop_assert!(own.is_none_or(|own| Some(own.serialize()) == library), "{left} + {right}");
                let (own, library) = (long_sum(left, -right), left.checked_sub(right).map(|it| it.serialize()));
                prop_assert!(own.is_none_or(|own| Some(own.serialize()) == library), "{left} - {right}");
            }
        }
    }

    #[test]
    fn they_take_what_a_day_does_to_a_balance() {
        let (balance, growth) = (dec!(104.12345678901234567890123456), dec!(1.0000555987654321));
        assert_eq!(long_product(balance, growth), Some(balance * growth));
        let premium = dec!(-2.123456789012345678901234567);
        assert_eq!(long_sum(balance, premium), Some(balance + premium));
    }
}
