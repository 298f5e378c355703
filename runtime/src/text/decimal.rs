//! Doubles as decimal text, the same on every target.

/// The fewest digits that read back as `number`, with at least one after the point, or with an exponent below
/// 0.0001 and from 1e16: `3.0`, `1e+16`, `2.5e-07`. This is Python's `repr`.
pub fn shortest(number: f64) -> String {
    non_finite(number).unwrap_or_else(|| {
        // Of two texts that are equally near, this gives the even one, which Rust's own formatting does not.
        let mut room = zmij::Buffer::new();
        let text = room.format_finite(number);
        if number == 0.0 || (1e-4..1e16).contains(&number.abs()) {
            return text.to_owned();
        }
        // It begins to use an exponent one place later.
        let Some((sign, digits)) = text.split_once("0.0000") else { return with_signed_exponent(text) };
        let (first, rest) = digits.split_at(1);
        [sign, first, if rest.is_empty() { "" } else { "." }, rest, "e-05"].concat()
    })
}

/// C's `%.*f`.
pub fn fixed(number: f64, precision: usize) -> String {
    // Rust refuses a very large precision, and past this one every digit of a double is zero.
    const SIGNIFICANT: usize = 1100;
    if let Some(digits) = scaled(number, precision) {
        return with_point(number, digits, precision);
    }
    non_finite(number).unwrap_or_else(|| {
        format!("{number:.0$}", precision.min(SIGNIFICANT)) + &"0".repeat(precision.saturating_sub(SIGNIFICANT))
    })
}

/// The double nearest to what [`fixed`] shows.
pub fn rounded(number: f64, precision: usize) -> f64 {
    match scaled(number, precision) {
        // Both operands are exact, so the quotient is rounded only once.
        Some(digits) if digits <= 1 << f64::MANTISSA_DIGITS => {
            (digits as f64 / POWERS_OF_TEN[precision] as f64).copysign(number)
        }
        _ => fixed(number, precision).parse().unwrap_or(number),
    }
}

/// C's `%.*e`.
pub fn scientific(number: f64, precision: usize) -> String {
    non_finite(number).unwrap_or_else(|| with_signed_exponent(&format!("{number:.precision$e}")))
}

/// C's `%.*g`.
pub fn general(number: f64, precision: usize) -> String {
    let precision = precision.max(1);
    non_finite(number).or_else(|| plain_general(number, precision)).unwrap_or_else(|| {
        // Rounding to 15 digits is slow for a short number, and gives its shortest form.
        let fits = |text: &String| split_exponent(text).0.bytes().filter(u8::is_ascii_digit).count() <= precision;
        let shortest = (precision == f64::DIGITS as usize && number.is_normal()).then(|| format!("{number:e}"));
        let rounded = shortest.filter(fits).unwrap_or_else(|| format!("{number:.0$e}", precision - 1));
        let (digits, exponent) = split_exponent(&rounded);
        if (-4..precision as i32).contains(&exponent) {
            with_point_moved(without_trailing_zeros(digits), exponent)
        } else {
            format!("{}e{exponent:+03}", without_trailing_zeros(digits))
        }
    })
}

/// [`general`] for numbers of everyday size, which need no exponent.
fn plain_general(number: f64, precision: usize) -> Option<String> {
    // Each of these doubles lies just above its power of ten, so comparing with it is exact.
    const FRACTIONS: [f64; 3] = [0.1, 0.01, 0.001];
    let magnitude = number.abs();
    let mut places = match (magnitude as u64).checked_ilog10() {
        Some(exponent) => precision.checked_sub(exponent as usize + 1)?,
        None => precision + FRACTIONS.iter().position(|fraction| magnitude >= *fraction)?,
    };
    let limit = *POWERS_OF_TEN.get(precision)?;
    let mut digits = scaled(number, places).filter(|digits| *digits < limit)?;
    for zeros in [16, 8, 4, 2, 1] {
        if places >= zeros && digits % POWERS_OF_TEN[zeros] == 0 {
            (digits, places) = (digits / POWERS_OF_TEN[zeros], places - zeros);
        }
    }
    Some(with_point(number, digits, places))
}

const POWERS_OF_TEN: [u64; 20] = {
    let mut powers = [1; 20];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1] * 10;
        exponent += 1;
    }
    powers
};

/// The magnitude of `number` times ten to the `places`, rounded half to even, if machine integers can work it out.
fn scaled(number: f64, places: usize) -> Option<u64> {
    let (mantissa, exponent, _) = num_traits::float::FloatCore::integer_decode(number);
    let shift = u32::try_from(-exponent).ok().filter(|shift| (1..u128::BITS).contains(shift))?;
    let product = u128::from(mantissa) * u128::from(*POWERS_OF_TEN.get(places)?);
    let is_odd = product >> shift & 1;
    ((product + (1 << (shift - 1)) - 1 + is_odd) >> shift).try_into().ok()
}

/// The sign of `number`, and `digits` with a point before the last `places`.
fn with_point(number: f64, digits: u64, places: usize) -> String {
    let mut room = itoa::Buffer::new();
    let digits = room.format(digits);
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
    let mut text = String::with_capacity(24);
    text.extend(number.is_sign_negative().then_some('-'));
    text.push_str(if whole.is_empty() { "0" } else { whole });
    if places > 0 {
        text.push('.');
    }
    text.extend(std::iter::repeat_n('0', places - fraction.len()));
    text + fraction
}

/// `significand`, which has one digit before any point, times ten to the `exponent`.
fn with_point_moved(significand: &str, exponent: i32) -> String {
    let sign = if significand.starts_with('-') { "-" } else { "" };
    let digits = significand.replace(['-', '.'], "");
    match usize::try_from(exponent).map(|exponent| exponent + 1) {
        Ok(whole) if whole < digits.len() => [sign, &digits[..whole], ".", &digits[whole..]].concat(),
        Ok(whole) => [sign, &digits, &"0".repeat(whole - digits.len())].concat(),
        Err(_) => [sign, "0.", &"0".repeat((-1 - exponent) as usize), &digits].concat(),
    }
}

fn non_finite(number: f64) -> Option<String> {
    (!number.is_finite()).then(|| if number.is_nan() { "nan".to_owned() } else { number.to_string() })
}

fn split_exponent(text: &str) -> (&str, i32) {
    text.split_once('e').map_or((text, 0), |(digits, exponent)| (digits, exponent.parse().unwrap_or(0)))
}

fn with_signed_exponent(text: &str) -> String {
    let (digits, exponent) = split_exponent(text);
    format!("{digits}e{exponent:+03}")
}

fn without_trailing_zeros(digits: &str) -> &str {
    if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shortest_switches_to_an_exponent_where_python_does() {
        let texts = [3.0, -0.0, 0.0001, 0.00001, 9999999999999998.0, 1e16, 2.5e-7, f64::NEG_INFINITY].map(shortest);
        assert_eq!(texts, ["3.0", "-0.0", "0.0001", "1e-05", "9999999999999998.0", "1e+16", "2.5e-07", "-inf"]);
    }

    #[test]
    fn shortest_breaks_a_tie_towards_even() {
        let texts = [1.0 / 33554432.0, -5.0 / 8388608.0, -0.000012, 10.00001, 0.0000099].map(shortest);
        assert_eq!(texts, ["2.9802322387695312e-08", "-5.960464477539062e-07", "-1.2e-05", "10.00001", "9.9e-06"]);
    }

    #[test]
    fn general_chooses_its_form_after_rounding() {
        let texts = [0.0, 100000.0, 999999.5, 0.0001, 0.00001234, 1.5].map(|number| general(number, 6));
        assert_eq!(texts, ["0", "100000", "1e+06", "0.0001", "1.234e-05", "1.5"]);
    }

    #[test]
    fn general_at_full_precision_rounds_only_long_numbers() {
        let texts = [-0.25, 0.1 + 0.2, 1.0 / 3.0, -1200.0, 1e15, 5e-324].map(|number| general(number, 15));
        assert_eq!(texts, ["-0.25", "0.3", "0.333333333333333", "-1200", "1e+15", "4.94065645841247e-324"]);
    }

    #[test]
    fn machine_integers_agree_with_exact_formatting() {
        let spread =
            (1..3000_u64).map(|seed| (seed * seed * 7919 % 1_000_003) as f64 * 1.37_f64.powi(seed as i32 % 140 - 70));
        let ties = (1..2000).map(|count| f64::from(count) / -64.0);
        let edges =
            (-5..17).map(|exponent| 10_f64.powi(exponent)).flat_map(|ten| [ten.next_down(), ten, ten.next_up()]);
        for number in spread.chain(ties).chain(edges) {
            assert_eq!(shortest(number).parse(), Ok(number));
            for precision in 1..21 {
                assert_eq!(fixed(number, precision - 1), format!("{number:.0$}", precision - 1));
                assert_eq!(Ok(rounded(number, precision)), format!("{number:.precision$}").parse());
                let Some(text) = plain_general(number, precision) else { continue };
                let exact = format!("{number:.0$e}", precision - 1);
                let (digits, exponent) = split_exponent(&exact);
                assert!((-4..precision as i32).contains(&exponent));
                assert_eq!(text, with_point_moved(without_trailing_zeros(digits), exponent));
            }
        }
    }

    #[test]
    fn ties_round_to_even() {
        assert_eq!([fixed(2.5, 0), fixed(0.125, 2), scientific(1250.0, 1)], ["2", "0.12", "1.2e+03"]);
    }
}
