//! The methods of strings.

use super::part;
use crate::squirrel::errors::Convention;
use crate::squirrel::numbers::{self, Float, Integer};
use crate::squirrel::text::before_zero;
use crate::{Builtin, FromValue, Result, Str, builtin, throw};

pub static METHODS: &[&Builtin] = &[&LEN, &SLICE, &FIND, &TOINTEGER, &TOFLOAT, &TOLOWER, &TOUPPER];

#[builtin]
#[case((Str,) => Length(this))]
pub fn len(this: Str) -> i64 {
    this.len() as i64
}

#[builtin]
pub fn slice(this: Str, start: Option<Integer>, end: Option<Integer>) -> Result<Str> {
    Ok(match &this.bytes()[part(this.len(), start, end)?] {
        [byte] => Str::of_byte(*byte),
        bytes => Str::new(bytes),
    })
}

/// A zero byte ends both the text and what is looked for.
#[builtin]
pub fn find(this: Str, wanted: Str, start: Option<Integer>) -> Option<i64> {
    let start = start.unwrap_or(Integer(0)).below(this.len())?;
    let (mut at, text) = (start, this.bytes());
    let Some((first, others)) = before_zero(wanted.bytes()).split_first() else { return Some(start as i64) };
    loop {
        at += text[at..].iter().position(|byte| byte == first || *byte == 0)?;
        if text[at] == 0 {
            return None;
        }
        if text[at + 1..].starts_with(others) {
            return Some(at as i64);
        }
        at += 1;
    }
}

fn number<T: FromValue>(text: Str, radix: i64) -> Result<T> {
    let number = numbers::parse(before_zero(text.bytes()), radix);
    number.and_then(T::from_value).ok_or_else(|| throw("cannot convert the string"))
}

#[builtin]
pub fn tointeger(this: Str, radix: Option<Integer>) -> Result<i64> {
    number(this, radix.map_or(10, |radix| radix.0)).map(|Integer(integer)| integer)
}

#[builtin]
pub fn tofloat(this: Str) -> Result<f32> {
    number(this, 10).map(|Float(float)| float)
}

#[builtin]
pub fn tolower(this: Str, start: Option<Integer>, end: Option<Integer>) -> Result<Str> {
    recased(this, start, end, <[u8]>::make_ascii_lowercase)
}

#[builtin]
pub fn toupper(this: Str, start: Option<Integer>, end: Option<Integer>) -> Result<Str> {
    recased(this, start, end, <[u8]>::make_ascii_uppercase)
}

fn recased(text: Str, start: Option<Integer>, end: Option<Integer>, change: fn(&mut [u8])) -> Result<Str> {
    let mut bytes = text.bytes().to_vec();
    change(&mut bytes[part(text.len(), start, end)?]);
    Ok(Str::new(&bytes))
}
