//! Doubles as decimal text, the same on every target.

/// The fewest digits that read back as `number`, with at least one after the point, or with an exponent below
/// 0.0001 and from 1e16: `3.0`, `1e+16`, `2.5e-07`. This is Python's `repr`.
pub fn shortest(number: f64) -> String {
    non_finite(number).unwrap_or_else(|| {
        if number != 0.0 && !(1e-4..1e16).contains(&number.abs()) {
            return with_signed_exponent(&format!("{number:e}"));
        }
        let text = number.to_string();
        if text.contains('.') { text } else { text + ".0" }
    })
}

/// C's `%.*f`.
pub fn fixed(number: f64, precision: usize) -> String {
    // Rust refuses a very large precision, and past this one every digit of a double is zero.
    const SIGNIFICANT: usize = 1100;
    non_finite(number).unwrap_or_else(|| {
        format!("{number:.0$}", precision.min(SIGNIFICANT)) + &"0".repeat(precision.saturating_sub(SIGNIFICANT))
    })
}

/// C's `%.*e`.
pub fn scientific(number: f64, precision: usize) -> String {
    non_finite(number).unwrap_or_else(|| with_signed_exponent(&format!("{number:.precision$e}")))
}

/// C's `%.*g`.
pub fn general(number: f64, precision: usize) -> String {
    non_finite(number).unwrap_or_else(|| {
        let precision = precision.max(1);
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
    fn ties_round_to_even() {
        assert_eq!([fixed(2.5, 0), fixed(0.125, 2), scientific(1250.0, 1)], ["2", "0.12", "1.2e+03"]);
    }
}
