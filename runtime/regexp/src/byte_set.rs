//! Sets of bytes. A zero byte ends a subject, so no class holds it.

#[derive(Clone, Copy, PartialEq)]
pub struct ByteSet([u64; 4]);

impl ByteSet {
    pub const NONE: Self = Self([0; 4]);
    /// Stands for the end of the subject, where a set says what may come next.
    pub(crate) const END: Self = Self([1, 0, 0, 0]);

    /// Every byte within one of these inclusive ranges.
    pub(crate) fn of(ranges: &[[u8; 2]]) -> Self {
        let below = |end: usize, word: usize| ((1_u128 << end.saturating_sub(64 * word).min(64)) - 1) as u64;
        let within = |[low, high]: [u8; 2], word| below(usize::from(high) + 1, word) & !below(low.max(1).into(), word);
        Self(std::array::from_fn(|word| ranges.iter().fold(0, |bits, range| bits | within(*range, word))))
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    pub(crate) fn complement(self) -> Self {
        let all = Self::of(&[[1, u8::MAX]]);
        Self(std::array::from_fn(|word| all.0[word] & !self.0[word]))
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        self.0.iter().zip(other.0).any(|(own, other)| own & other != 0)
    }

    #[inline]
    pub fn has(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }
}
