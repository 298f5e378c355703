//! A Mersenne Twister that is seeded and drawn from as Python's is, so that a seed gives the same numbers.

use std::hash::{BuildHasher, RandomState};

use num_bigint::{BigInt, BigUint};
use num_traits::float::FloatCore;
use rand_mt::Mt;

use crate::nougaro::number::Number;

pub struct Generator(Mt);

impl Generator {
    pub fn from_entropy() -> Self {
        let keys = RandomState::new();
        Self(Mt::new_with_key((0..8).map(|index| keys.hash_one(index) as u32)))
    }

    pub fn from_number(seed: &Number) -> Self {
        match *seed {
            Number::Float(seed) => Self::from_key(&(python_hash(seed) as u64).into()),
            _ => Self::from_key(seed.integer().unwrap_or_default().magnitude()),
        }
    }

    pub fn from_text(seed: &[u8]) -> Self {
        Self::from_key(&BigUint::from_bytes_be(&[seed, &hmac_sha512::Hash::hash(seed)].concat()))
    }

    fn from_key(key: &BigUint) -> Self {
        let mut words = key.to_u32_digits();
        words.resize(words.len().max(1), 0);
        Self(Mt::new_with_key(words))
    }

    /// From 0 up to, but not including, 1.
    pub fn fraction(&mut self) -> f64 {
        let (high, low) = (self.bits(27), self.bits(26));
        (u64::from(high) << 26 | u64::from(low)) as f64 / (1_u64 << 53) as f64
    }

    /// From 0 up to a bound that is not 0.
    pub fn below(&mut self, bound: u64) -> u64 {
        let width = u64::from(bound.ilog2()) + 1;
        loop {
            let low = u64::from(self.bits(width));
            let drawn = if width > 32 { u64::from(self.bits(width - 32)) << 32 | low } else { low };
            if drawn < bound {
                return drawn;
            }
        }
    }

    pub fn below_big(&mut self, bound: &BigInt) -> BigInt {
        loop {
            let words = (0..bound.bits()).step_by(32).map(|done| self.bits(bound.bits() - done));
            let drawn = BigInt::from(BigUint::new(words.collect()));
            if drawn < *bound {
                return drawn;
            }
        }
    }

    /// At most 32 bits of one draw.
    fn bits(&mut self, count: u64) -> u32 {
        self.0.next_u32() >> (32 - count.min(32))
    }
}

/// The value of a float modulo the prime 2^61 - 1, which is what Python seeds with.
fn python_hash(value: f64) -> i64 {
    const MODULUS: u128 = (1 << 61) - 1;
    let (mantissa, exponent, sign) = value.integer_decode();
    let magnitude =
        if value.is_finite() { (u128::from(mantissa) << exponent.rem_euclid(61)) % MODULUS } else { 314_159 };
    match magnitude as i64 * i64::from(sign) {
        -1 => -2,
        hash => hash,
    }
}
