//! The two engines behind `regexp`, one for each [`quartet_regexp::RegexpMode`]. They work on bytes, and a zero byte ends
//! both a pattern and a subject.

pub mod backtracking;
pub mod one_way;
mod steps;
#[cfg(test)]
mod tests;

/// A search tries each position but the end.
fn starts(subject: &[u8]) -> impl Iterator<Item = usize> {
    (0..subject.len()).take_while(|start| subject[*start] != 0)
}

#[inline]
fn byte_at(subject: &[u8], at: usize) -> u8 {
    subject.get(at).copied().unwrap_or(0)
}
