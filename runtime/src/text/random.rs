//! C's `rand`. It gives the sequence of the GNU C library's default generator on every target, since
//! programs print what they draw.

const LONG_LAG: usize = 31;
const SHORT_LAG: usize = 3;

/// An additive lagged Fibonacci generator.
pub struct Random {
    history: [u32; LONG_LAG],
    /// The place of the value that was made [`LONG_LAG`] draws ago.
    oldest: usize,
}

impl Random {
    pub const MAX: i64 = i32::MAX as i64;

    pub fn new(seed: u32) -> Self {
        let mut word = i64::from(seed.max(1) as i32);
        let history = std::array::from_fn(|_| {
            let current = word as u32;
            word = (word * 16807).rem_euclid(Self::MAX);
            current
        });
        let mut random = Self { history, oldest: SHORT_LAG };
        for _ in 0..10 * LONG_LAG {
            random.draw();
        }
        random
    }

    pub fn draw(&mut self) -> i64 {
        let recent = self.history[(self.oldest + LONG_LAG - SHORT_LAG) % LONG_LAG];
        let sum = self.history[self.oldest].wrapping_add(recent);
        self.history[self.oldest] = sum;
        self.oldest = (self.oldest + 1) % LONG_LAG;
        (sum >> 1).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_seed_gives_the_c_sequence() {
        let mut random = Random::new(1);
        assert_eq!([random.draw(), random.draw(), random.draw()], [1804289383, 846930886, 1681692777]);
    }
}
