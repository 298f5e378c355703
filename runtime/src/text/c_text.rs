//! Bytes as C sees them. Squirrel and J* inherit these rules.

/// What C sees of a string.
#[inline]
pub fn before_zero(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())]
}

/// C's `isspace`, which unlike Rust's counts the vertical tab.
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

pub fn trim_start(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.iter().take_while(|byte| is_space(**byte)).count()..]
}

pub fn trim_end(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len() - bytes.iter().rev().take_while(|byte| is_space(**byte)).count()]
}

/// The letter that follows a backslash in C's escape for a control byte.
pub fn escape_letter(byte: u8) -> Option<u8> {
    match byte {
        0 => Some(b'0'),
        0x07..=0x0D => Some(b"abtnvfr"[usize::from(byte - 0x07)]),
        _ => None,
    }
}
