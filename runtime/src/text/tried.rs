//! Memoisation for a backtracking matcher. Trying nothing twice keeps it from taking exponential time.

/// One bit for each choice at each position, grown as far as the matcher has got.
pub struct Tried {
    choices: usize,
    bits: Vec<u64>,
}

impl Tried {
    pub fn new(choices: usize) -> Self {
        Self { choices, bits: Vec::new() }
    }

    /// Records a try, and tells whether it is the first.
    #[inline]
    pub fn insert(&mut self, choice: usize, position: usize) -> bool {
        let index = position * self.choices + choice;
        if index / 64 >= self.bits.len() {
            self.bits.resize(index / 64 + 8, 0);
        }
        let (word, bit) = (&mut self.bits[index / 64], 1 << (index % 64));
        let is_first = *word & bit == 0;
        *word |= bit;
        is_first
    }
}
