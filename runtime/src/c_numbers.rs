//! Numbers as C reads them from the start of a text, the same on every target. Squirrel and J* inherit these rules.

use crate::c_text::trim_start;

/// C's `strtoll`, which saturates.
pub fn leading_integer(text: &[u8], radix: u32) -> Option<i64> {
    let (is_negative, text) = without_sign(trim_start(text));
    let magnitude = i128::from(parse_digits(text, radix)?);
    Some(if is_negative { -magnitude } else { magnitude }.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
}

/// C's `strtod`: the number, and the rest of the text.
pub fn leading_float(text: &[u8]) -> Option<(f64, &[u8])> {
    let (is_negative, text) = without_sign(trim_start(text));
    let named = [("infinity", f64::INFINITY), ("inf", f64::INFINITY), ("nan", f64::NAN)];
    let named = named.into_iter().find_map(|(word, number)| {
        let (start, rest) = text.split_at_checked(word.len())?;
        start.eq_ignore_ascii_case(word.as_bytes()).then_some((number, rest))
    });
    let (magnitude, rest) = named.or_else(|| parse_hexadecimal(text)).or_else(|| parse_decimal(text))?;
    Some((if is_negative { -magnitude } else { magnitude }, rest))
}

fn without_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'+' | b'-'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

/// A radix of 0 is taken from the text's prefix, as in C.
fn parse_digits(text: &[u8], radix: u32) -> Option<u64> {
    let hexadecimal = without_hex_prefix(text).filter(|rest| rest.first().is_some_and(u8::is_ascii_hexdigit));
    let (text, radix) = match (radix, hexadecimal) {
        (0 | 16, Some(rest)) => (rest, 16),
        (0, None) => (text, if text.starts_with(b"0") { 8 } else { 10 }),
        (2..=36, _) => (text, radix),
        _ => return None,
    };
    digits(text, radix).map(u64::from).reduce(|total, digit| total.saturating_mul(radix.into()).saturating_add(digit))
}

fn parse_decimal(text: &[u8]) -> Option<(f64, &[u8])> {
    let (.., after_digits) = significand(text, 10);
    let (_, rest) = exponent(after_digits, b'e');
    Some((str::from_utf8(&text[..text.len() - rest.len()]).ok()?.parse().ok()?, rest))
}

fn parse_hexadecimal(text: &[u8]) -> Option<(f64, &[u8])> {
    let (whole, fraction, after_digits) = significand(without_hex_prefix(text)?, 16);
    let all_digits = digits(whole, 16).chain(digits(fraction, 16)).map(f64::from);
    let significand = all_digits.reduce(|total, digit| total * 16.0 + digit)?;
    let (power, rest) = exponent(after_digits, b'p');
    Some((scale(significand, power.saturating_sub(4 * fraction.len() as i64)), rest))
}

/// The digits before and after a point, and what follows them.
fn significand(text: &[u8], radix: u32) -> (&[u8], &[u8], &[u8]) {
    let (whole, rest) = text.split_at(digits(text, radix).count());
    let rest = rest.strip_prefix(b".").unwrap_or(rest);
    let (fraction, rest) = rest.split_at(digits(rest, radix).count());
    (whole, fraction, rest)
}

/// The exponent that `letter` starts, and what follows it. One without digits is not read.
fn exponent(text: &[u8], letter: u8) -> (i64, &[u8]) {
    let Some((_, signed)) = text.split_first().filter(|(first, _)| first.eq_ignore_ascii_case(&letter)) else {
        return (0, text);
    };
    let (_, unsigned) = without_sign(signed);
    match digits(unsigned, 10).count() {
        0 => (0, text),
        count => (leading_integer(signed, 10).unwrap_or_default(), &unsigned[count..]),
    }
}

/// C's `ldexp`: `number` times two to the power of `exponent`.
pub fn scale(number: f64, exponent: i64) -> f64 {
    libm::ldexp(number, exponent.clamp(i32::MIN.into(), i32::MAX.into()) as i32)
}

fn without_hex_prefix(text: &[u8]) -> Option<&[u8]> {
    text.strip_prefix(b"0x").or_else(|| text.strip_prefix(b"0X"))
}

fn digits(text: &[u8], radix: u32) -> impl Iterator<Item = u32> {
    text.iter().map_while(move |byte| char::from(*byte).to_digit(radix))
}
