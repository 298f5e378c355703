//! Copying, comparing and cutting the few bytes that most strings have.
//!
//! The C library's routines branch on the length, which in real text no processor predicts. Here a few overlapping
//! loads cover a whole range of lengths.

use std::ops::Range;

/// Where three bytes cover any length from 1 to 3.
#[inline(always)]
fn byte_offsets(length: usize) -> [usize; 3] {
    [0, length / 2, length - 1]
}

/// Where four runs of four bytes cover any length from 4 to 16.
#[inline(always)]
fn word_offsets(length: usize) -> [usize; 4] {
    let inner = length / 8 * 4;
    [0, inner.min(length - 4), (length - 4).saturating_sub(inner), length - 4]
}

/// # Safety
/// `to` has room for the bytes, and does not overlap them.
#[inline(always)]
pub(super) unsafe fn copy(bytes: &[u8], to: *mut u8) {
    let (from, length) = (bytes.as_ptr(), bytes.len());
    // SAFETY: every run lies within the length, for which the caller has room.
    let run = |at: usize, count: usize| unsafe { to.add(at).copy_from_nonoverlapping(from.add(at), count) };
    match length {
        4..=16 => word_offsets(length).into_iter().for_each(|at| run(at, 4)),
        1..4 => byte_offsets(length).into_iter().for_each(|at| run(at, 1)),
        0 => {}
        17..=64 => {
            let last = length - 16;
            [0, last.min(16), last.min(32), last].into_iter().for_each(|at| run(at, 16));
        }
        _ => run(0, length),
    }
}

#[inline(always)]
pub(super) fn are_equal(left: &[u8], right: &[u8]) -> bool {
    let length = left.len();
    // SAFETY: it is used only for equal lengths, and at offsets that leave four bytes.
    let word = |bytes: &[u8], at: usize| unsafe { bytes.as_ptr().add(at).cast::<u32>().read_unaligned() };
    // LLVM would leave a fold over the offsets as a call.
    match length {
        _ if length != right.len() => false,
        4..=16 => {
            let ([first, second, third, last], bits) = (word_offsets(length), |at| word(left, at) ^ word(right, at));
            bits(first) | bits(second) | bits(third) | bits(last) == 0
        }
        1..4 => {
            let ([first, middle, last], bits) = (byte_offsets(length), |at: usize| left[at] ^ right[at]);
            bits(first) | bits(middle) | bits(last) == 0
        }
        _ => left == right,
    }
}

/// Calls `piece` for what lies before, between and after the occurrences of `separator`.
#[inline(always)]
pub(super) fn for_each_piece(bytes: &[u8], separator: u8, mut piece: impl FnMut(Range<usize>)) {
    let mut start = 0;
    for (number, block) in bytes.chunks(u64::BITS as usize).enumerate() {
        let mut found = occurrences(block, separator);
        while found != 0 {
            let end = number * u64::BITS as usize + found.trailing_zeros() as usize;
            piece(start..end);
            start = end + 1;
            found &= found - 1;
        }
    }
    piece(start..bytes.len());
}

/// A bit for each of at most 64 bytes, set where it is `wanted`.
#[inline(always)]
fn occurrences(block: &[u8], wanted: u8) -> u64 {
    const LOW_SEVEN: u64 = u64::from_ne_bytes([0x7f; 8]);
    /// Multiplying by it moves the lowest bit of each byte into the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let in_word = |word: &[u8; 8]| {
        let difference = u64::from_le_bytes(*word) ^ u64::from_ne_bytes([wanted; 8]);
        let zeros = !(((difference & LOW_SEVEN) + LOW_SEVEN) | difference | LOW_SEVEN);
        (zeros >> 7).wrapping_mul(GATHER) >> 56
    };
    let Some(last) = block.last_chunk() else {
        return block.iter().rev().fold(0, |bits, byte| bits << 1 | u64::from(*byte == wanted));
    };
    let words = block.as_chunks().0.iter().enumerate();
    words.fold(in_word(last) << (block.len() - 8), |bits, (index, word)| bits | in_word(word) << (8 * index))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples() -> impl Iterator<Item = Vec<u8>> {
        (0..200_usize)
            .map(|length| (0..length).map(|at| [0, 1, 0x80, 0x81, 0xff][(at * at + length) % 7 % 5]).collect())
    }

    #[test]
    fn a_copy_writes_each_byte_and_no_other() {
        for bytes in samples() {
            let mut room = vec![9; bytes.len() + 2];
            // SAFETY: the room is longer than the bytes.
            unsafe { copy(&bytes, room.as_mut_ptr().add(1)) };
            assert_eq!(room, [&[9], &bytes[..], &[9]].concat());
        }
    }

    #[test]
    fn a_difference_is_found_anywhere() {
        for bytes in samples() {
            assert!(are_equal(&bytes, &bytes.clone()));
            for at in 0..bytes.len() {
                let mut changed = bytes.clone();
                changed[at] ^= 2;
                assert!(!are_equal(&bytes, &changed) && !are_equal(&bytes, &bytes[..at]));
            }
        }
    }

    #[test]
    fn pieces_are_those_of_split() {
        for (bytes, separator) in samples().flat_map(|bytes| [0, 1, 0x80, 0xff, 7].map(|byte| (bytes.clone(), byte))) {
            let mut pieces = Vec::new();
            for_each_piece(&bytes, separator, |piece| pieces.push(&bytes[piece]));
            assert_eq!(pieces, bytes.split(|byte| *byte == separator).collect::<Vec<_>>());
        }
    }
}
