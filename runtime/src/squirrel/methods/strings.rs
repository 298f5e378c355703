//! The methods of strings.

use super::part;
use crate::squirrel::errors::Convention;
use crate::squirrel::numbers::{self, Float, Integer};
use crate::text::c_text::before_zero;
use crate::text::scratch;
use crate::{Builtin, FromValue, Result, Str, builtin, operation, throw};

pub static METHODS: &[&Builtin] = &[&LEN, &SLICE, &FIND, &TOINTEGER, &TOFLOAT, &TOLOWER, &TOUPPER];

#[builtin]
#[case((Str,) => Length(this))]
pub fn len(this: Str) -> i64 {
    this.len() as i64
}

#[builtin]
#[case((Str, Int, Int) => { Require(IntEqual(WrappingSub(end, start), 1)); ByteString(Byte(this, start)) })]
#[case((Str, Int, Int) => substring(this, start, end))]
pub fn slice(this: Str, start: Option<Integer>, end: Option<Integer>) -> Result<Str> {
    let range = part(this.len(), start, end)?;
    Ok(if range.len() == 1 { Str::of_byte(this.bytes()[range.start]) } else { this.part(range) })
}

#[operation]
fn substring(text: Str, start: Integer, end: Integer) -> Result<Str> {
    slice(text, Some(start), Some(end))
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
    scratch::with_bytes(|bytes| {
        bytes.extend(text.bytes());
        change(&mut bytes[part(text.len(), start, end)?]);
        Ok(Str::new(bytes))
    })
}
