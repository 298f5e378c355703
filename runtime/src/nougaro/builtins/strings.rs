//! Functions on strings.

use super::{Convention, wrong_type};
use crate::nougaro::error::ErrorKind;
use crate::nougaro::values::{Integer, View, character, view};
use crate::{List, Result, Str, Value, builtin, operation};

#[builtin]
#[flow(result = new(List), result.items = Str)]
fn split(text: Str, separator: Option<Value>) -> Result<List> {
    let separator = separator.unwrap_or(Value::NULL);
    match view(separator) {
        View::None => Ok(text.split_at_byte(b' ')),
        View::Str(separator) if separator.is_empty() => ErrorKind::RunTime.fail("the separator of 'split' is empty."),
        View::Str(separator) if separator.len() == 1 => Ok(text.split_at_byte(separator.bytes()[0])),
        View::Str(separator) => Ok(text.text().split(separator.text()).collect()),
        _ => Err(wrong_type("split", 2, "str’ or ‘None", separator)),
    }
}

#[builtin]
fn upper(text: Str) -> String {
    text.text().to_uppercase()
}

#[builtin]
fn lower(text: Str) -> String {
    text.text().to_lowercase()
}

#[builtin]
fn startswith(text: Str, start: Str) -> i64 {
    text.bytes().starts_with(start.bytes()).into()
}

#[builtin]
fn endswith(text: Str, end: Str) -> i64 {
    text.bytes().ends_with(end.bytes()).into()
}

#[builtin]
#[case((Str,) => { Require(IntEqual(Length(text), 1)); Byte(text, 0) })]
#[case((Str,) => code_point(text))]
fn ord(text: Str) -> Result<i64> {
    code_point(text)
}

#[operation]
pub fn code_point(text: Str) -> Result<i64> {
    match (text.text().chars().next(), text.char_count()) {
        (Some(only), 1) => Ok(u32::from(only).into()),
        (_, length) => {
            ErrorKind::Type.fail(format_args!("ord() expected a character, but string of length {length} found."))
        }
    }
}

#[builtin]
#[case((Int,) => { Require(Below(code, 128)); ByteString(code) })]
#[case((Int,) => from_code_point(code))]
fn chr(code: Value) -> Result<Str> {
    from_code_point(code)
}

#[operation]
pub fn from_code_point(code: Value) -> Result<Str> {
    match (view(code), code.to().map(Integer::clamped)) {
        // A string cannot hold a lone surrogate.
        (_, Some(code @ 0..0x11_0000)) => {
            Ok(character(char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER)))
        }
        (_, Some(_)) => ErrorKind::RunTime.fail("Python error: ValueError: chr() arg not in range(0x110000)"),
        (View::Number(_), _) => ErrorKind::Type.fail("first argument of builtin function 'chr' must be an int."),
        _ => Err(wrong_type("chr", 1, "int", code)),
    }
}
