//! Numbers as C reads them from the start of a text, the same on every target. Squirrel and J* inherit these rules.

use crate::text::c_text::trim_start;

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
        start
            .eq_ignore_ascii_case(word.as_bytes())
            .then(|| (number, if number.is_nan() { after_payload(rest) } else { rest }))
    });
    let (magnitude, rest) = named.or_else(|| parse_hexadecimal(text)).or_else(|| parse_decimal(text))?;
    Some((if is_negative { -magnitude } else { magnitude }, rest))
}

/// `nan` may be followed by a word in brackets.
fn after_payload(text: &[u8]) -> &[u8] {
    let Some(inside) = text.strip_prefix(b"(") else { return text };
    let length = inside.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count();
    inside[length..].strip_prefix(b")").unwrap_or(text)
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
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    let (power, rest) = exponent(after_digits, b'p');
    let mut all_digits = digits(whole, 16).chain(digits(fraction, 16)).skip_while(|digit| *digit == 0);
    let leading = all_digits.by_ref().take(16).fold(0, |total, digit| total << 4 | u64::from(digit));
    // Of the other digits, rounding needs to know only whether any is not zero.
    let (count, sticky) = all_digits.fold((0, false), |(count, sticky), digit| (count + 1, sticky || digit != 0));
    let power = power.saturating_add(4 * (count - fraction.len() as i64));
    Some((nearest(leading | u64::from(sticky), power), rest))
}

/// `significand` times two to the `power`, rounded only once, also where the result is subnormal.
fn nearest(significand: u64, power: i64) -> f64 {
    const LEAST_POWER: i64 = (f64::MIN_EXP - f64::MANTISSA_DIGITS as i32) as i64;
    let excess = i64::from(u64::BITS - significand.leading_zeros()) - i64::from(f64::MANTISSA_DIGITS);
    match excess.max(LEAST_POWER.saturating_sub(power)) {
        ..=0 => scale(significand as f64, power),
        dropped @ 1..=64 => {
            let significand = u128::from(significand);
            let is_odd = significand >> dropped & 1;
            let kept = (significand + (1 << (dropped - 1)) - 1 + is_odd) >> dropped;
            scale(kept as f64, power.saturating_add(dropped))
        }
        _ => 0.0,
    }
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
