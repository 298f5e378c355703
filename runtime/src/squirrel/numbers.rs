//! Conversions between integers, 32-bit floats and text.

use crate::c_text::trim_start;
use crate::{FromValue, Tag, TagSet, Unpacked, Value};

const NUMBERS: TagSet = TagSet::of(&[Tag::Int, Tag::Single]);

/// A parameter that takes either kind of number, as an integer.
#[derive(Clone, Copy)]
pub struct Integer(pub i64);

/// A parameter that takes either kind of number, as a float.
#[derive(Clone, Copy)]
pub struct Float(pub f32);

impl FromValue for Integer {
    const TAGS: TagSet = NUMBERS;

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        match value.unpack() {
            Unpacked::Int(integer) => Some(Self(integer)),
            Unpacked::Single(float) => Some(Self(truncate(float))),
            _ => None,
        }
    }
}

impl FromValue for Float {
    const TAGS: TagSet = NUMBERS;

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        match value.unpack() {
            Unpacked::Int(integer) => Some(Self(integer as f32)),
            Unpacked::Single(float) => Some(Self(float)),
            _ => None,
        }
    }
}

impl Integer {
    /// The position that this names among `length` items, if there is one.
    #[inline]
    pub fn below(self, length: usize) -> Option<usize> {
        usize::try_from(self.0).ok().filter(|index| *index < length)
    }
}

impl Float {
    /// The same number, but one NaN stands for all, since processors differ in which they make.
    pub fn portable(&self) -> f32 {
        if self.0.is_nan() { f32::from_bits(0x7fc0_0000) } else { self.0 }
    }
}

/// A number as an integer, or a bool as 0 or 1.
#[inline]
pub fn integer_or_bool(value: Value) -> Option<i64> {
    value.to().map(|Integer(integer)| integer).or_else(|| value.to::<bool>().map(i64::from))
}

/// Towards zero. NaN and whatever is out of range give the least integer.
#[inline]
pub fn truncate(float: f32) -> i64 {
    if float.abs() < i64::MAX as f32 { float as i64 } else { i64::MIN }
}

/// The longest number at the start of `text`. It is a float if a point or an exponent's letter occurs anywhere.
pub fn parse(text: &[u8], radix: i64) -> Option<Value> {
    let is_float = text.iter().any(|byte| *byte == b'.' || (radix < 14 && byte.eq_ignore_ascii_case(&b'e')));
    let text = trim_start(text);
    let (is_negative, text) = match text {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] => (false, rest),
        _ => (false, text),
    };
    if is_float {
        let magnitude = parse_magnitude(text)? as f32;
        return Some(if is_negative { -magnitude } else { magnitude }.into());
    }
    let magnitude = i128::from(parse_digits(text, u32::try_from(radix).ok()?)?);
    let value = if is_negative { -magnitude } else { magnitude };
    Some((value.clamp(i64::MIN.into(), i64::MAX.into()) as i64).into())
}

/// What follows `0x`, if a hexadecimal digit does.
fn after_hex_prefix(text: &[u8]) -> Option<&[u8]> {
    matches!(text, [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit()).then(|| &text[2..])
}

fn digits(text: &[u8], radix: u32) -> impl Iterator<Item = u32> {
    text.iter().map_while(move |byte| char::from(*byte).to_digit(radix))
}

/// A radix of 0 is taken from the text's prefix, as in C.
fn parse_digits(text: &[u8], radix: u32) -> Option<u64> {
    let (text, radix) = match (radix, after_hex_prefix(text)) {
        (0 | 16, Some(rest)) => (rest, 16),
        (0, None) => (text, if text.starts_with(b"0") { 8 } else { 10 }),
        (2..=36, _) => (text, radix),
        _ => return None,
    };
    digits(text, radix).map(u64::from).reduce(|total, digit| total.saturating_mul(radix.into()).saturating_add(digit))
}

fn parse_magnitude(text: &[u8]) -> Option<f64> {
    let starts_with =
        |word: &str| text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()));
    if starts_with("inf") {
        return Some(f64::INFINITY);
    }
    if starts_with("nan") {
        return Some(f64::NAN);
    }
    if let Some(text) = after_hex_prefix(text) {
        return Some(parse_hexadecimal(text));
    }
    let mut length = digits(text, 10).count();
    if text.get(length) == Some(&b'.') {
        length += 1 + digits(&text[length + 1..], 10).count();
    }
    length += exponent(&text[length..], b'e').len();
    str::from_utf8(&text[..length]).ok()?.parse().ok()
}

fn parse_hexadecimal(text: &[u8]) -> f64 {
    let whole = digits(text, 16).count();
    let after_point = text[whole..].strip_prefix(b".").unwrap_or(&text[whole..]);
    let fraction = digits(after_point, 16).count();
    let all_digits = digits(text, 16).chain(digits(after_point, 16));
    let significand = all_digits.fold(0.0, |total, digit| total * 16.0 + f64::from(digit));
    let power = exponent(&after_point[fraction..], b'p').get(1..).and_then(|power| str::from_utf8(power).ok());
    significand * (power.and_then(|power| power.parse().ok()).unwrap_or(0.0) - 4.0 * fraction as f64).exp2()
}

/// The letter, sign and digits of the exponent at the start of `text`; nothing if it is incomplete.
fn exponent(text: &[u8], letter: u8) -> &[u8] {
    let start = match text {
        [first, b'+' | b'-', ..] if first.eq_ignore_ascii_case(&letter) => 2,
        [first, ..] if first.eq_ignore_ascii_case(&letter) => 1,
        _ => return &[],
    };
    match digits(&text[start..], 10).count() {
        0 => &[],
        count => &text[..start + count],
    }
}
