//! Random numbers of our own, so that a seed's market never changes with a dependency or a platform.

/// SplitMix64 (Steele, Lea and Flood 2014, "Fast splittable pseudorandom number generators").
#[derive(Clone, Copy, Debug)]
pub(super) struct Random(u64);

impl Random {
    pub(super) fn new(seed: u64) -> Random {
        Random(seed)
    }

    /// An independent stream for each key, so that one number can be drawn without those before it.
    pub(super) fn branch(self, key: u64) -> Random {
        Random(Random(self.0 ^ Random(key).bits()).bits())
    }

    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// From 0 up to 1.
    pub(super) fn uniform(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// From 0 up to `end`.
    pub(super) fn below(&mut self, end: u32) -> u32 {
        (self.uniform() * f64::from(end)) as u32
    }

    /// A bell-shaped draw of mean 0 and variance 1: the sum of four uniform ones, so never beyond 3.5.
    pub(super) fn shock(&mut self) -> f64 {
        let bits = self.bits();
        let sum = (bits & 0xffff) + ((bits >> 16) & 0xffff) + ((bits >> 32) & 0xffff) + (bits >> 48);
        (sum as f64 / 65_535.0 - 2.0) * 3.0_f64.sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shocks_have_mean_zero_and_variance_one_across_branches() {
        let shocks: Vec<f64> = (0..20_000).map(|key| Random::new(7).branch(key).shock()).collect();
        assert!((shocks.iter().sum::<f64>() / 20_000.0).abs() < 0.03);
        assert!((shocks.iter().map(|shock| shock * shock).sum::<f64>() / 20_000.0 - 1.0).abs() < 0.03);
    }
}
