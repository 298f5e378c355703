//! The methods of a String.

use super::rune::is_space;
use super::{Convention, cannot_convert, not_negative};
use crate::dauw::error::ErrorKind;
use crate::{List, Result, Str, builtin};

#[builtin("toInt")]
fn to_int(this: Str) -> Result<i64> {
    this.text().trim_matches(is_space).parse().map_err(|_| cannot_convert(this, "Int"))
}

#[builtin("toReal")]
fn to_real(this: Str) -> Result<f64> {
    let text = this.text().trim_matches(is_space);
    // Rust also reads `inf`, `nan`, and a point that lacks digits on one side.
    let mantissa = text.trim_start_matches(['+', '-']).split(['e', 'E']).next().unwrap_or_default();
    let is_plain = mantissa.split('.').all(|digits| digits.starts_with(|first: char| first.is_ascii_digit()));
    text.parse().ok().filter(|real: &f64| is_plain && real.is_finite()).ok_or_else(|| cannot_convert(this, "Real"))
}

#[builtin]
fn trim(this: Str) -> Str {
    this.text().trim_matches(is_space).into()
}

#[builtin("toUpper")]
fn to_upper(this: Str) -> String {
    this.text().to_ascii_uppercase()
}

#[builtin("toLower")]
fn to_lower(this: Str) -> String {
    this.text().to_ascii_lowercase()
}

#[builtin]
#[flow(result = new(List), result.items = Rune)]
fn runes(this: Str) -> List {
    this.text().chars().collect()
}

#[builtin]
fn repeat(this: Str, times: i64) -> Result<String> {
    Ok(this.text().repeat(not_negative(times)?))
}

#[builtin("startsWith")]
fn starts_with(this: Str, start: Str) -> bool {
    this.bytes().starts_with(start.bytes())
}

#[builtin("endsWith")]
fn ends_with(this: Str, end: Str) -> bool {
    this.bytes().ends_with(end.bytes())
}

#[builtin("padLeft")]
fn pad_left(this: Str, length: i64) -> Result<String> {
    Ok(padding(this, length)? + this.text())
}

#[builtin("padRight")]
fn pad_right(this: Str, length: i64) -> Result<Str> {
    Ok(this.concat(padding(this, length)?.into()))
}

#[builtin]
fn replace(this: Str, sought: Str, replacement: Str) -> Result<String> {
    Ok(this.text().replace(not_empty(sought)?.text(), replacement.text()))
}

#[builtin]
#[flow(result = new(List), result.items = Str)]
fn split(this: Str, separator: Option<Str>) -> Result<List> {
    let text = this.text();
    let Some(separator) = separator else {
        return Ok(text.split(is_space).filter(|part| !part.is_empty()).collect());
    };
    Ok(match *not_empty(separator)?.bytes() {
        [byte] => this.split_at_byte(byte),
        _ => text.split(separator.text()).collect(),
    })
}

fn padding(string: Str, length: i64) -> Result<String> {
    Ok(" ".repeat(not_negative(length)?.saturating_sub(string.char_count())))
}

fn not_empty(string: Str) -> Result<Str> {
    if string.is_empty() { ErrorKind::ValueMismatch.fail("expected a String that is not empty") } else { Ok(string) }
}
