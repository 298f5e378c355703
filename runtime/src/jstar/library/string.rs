//! The class `String`, and joining values into one.

use std::ops::Range;

use memchr::memmem;

use crate::jstar::classes::Core;
use crate::jstar::display::{Blame, append};
use crate::jstar::iteration::for_each;
use crate::jstar::{Convention, Integer, number, operand};
use crate::text::c_text::{escape_letter, trim_end, trim_start};
use crate::text::scratch;
use crate::{List, Result, Str, Tuple, Value, Vm, builtin, operation};

#[builtin("__core__.String.@construct")]
#[case((Str | Whole | Float,) => stringify(parts[0]))]
#[flow(call(parts.method["__string__"], parts), result = Str)]
fn construct_string(vm: &mut Vm, parts: &[Value]) -> Result<Str> {
    scratch::with_bytes(|text| {
        parts.iter().try_for_each(|part| append(vm, text, *part, Blame::Nobody))?;
        Ok(Str::new(text))
    })
}

#[builtin("__core__.iter.join")]
#[flow(call(only(iterable, Generator), Null, Null), result = Str)]
#[flow(call(iterable.items.method["__string__"], iterable.items))]
#[flow(call(iterable.method["__iter__"], iterable, unknown), call(iterable.method["__next__"], iterable, unknown))]
fn join(vm: &mut Vm, iterable: Value, sep: Option<Str>) -> Result<Str> {
    let separator = sep.as_ref().map_or(&[][..], Str::bytes);
    scratch::with_bytes(|text| {
        for_each(vm, iterable, |vm, item| {
            append(vm, text, item, Blame::Parameter)?;
            text.extend(separator);
            Ok(())
        })?;
        Ok(Str::new(&text[..text.len().saturating_sub(separator.len())]))
    })
}

#[builtin("__core__.String.findSubstr")]
#[flow(result = Whole)]
fn find_substring(this: Str, substring: Str, start: Option<Value>, stop: Option<Value>) -> Result<Value> {
    let window = window(this, start, stop)?;
    Ok(position(window.start, memmem::find(&this.bytes()[window], substring.bytes())))
}

#[builtin("__core__.String.rfindSubstr")]
#[flow(result = Whole)]
fn find_last_substring(this: Str, substring: Str, start: Option<Value>, stop: Option<Value>) -> Result<Value> {
    let window = window(this, start, stop)?;
    Ok(position(window.start, memmem::rfind(&this.bytes()[window], substring.bytes())))
}

fn window(text: Str, start: Option<Value>, stop: Option<Value>) -> Result<Range<usize>> {
    let bound = |given: Option<Value>, name, default| match given.filter(|given| !given.is_null()) {
        Some(given) => operand(given, name).map(Integer::saturated),
        None => Ok(default),
    };
    let length = text.len() as i64;
    let problem = match (bound(start, "start", 0)?, bound(stop, "stop", length)?) {
        (..0, _) => "start must be >= 0",
        (_, stop) if stop > length => "stop must be <= the length of the string",
        (start, stop) if start > stop => "start must be <= stop",
        (start, stop) => return Ok(start as usize..stop as usize),
    };
    Err(Core::InvalidArgException.raise(problem))
}

fn position(start: usize, found: Option<usize>) -> Value {
    found.map_or(Value::whole(-1), |offset| number(start + offset))
}

#[builtin("__core__.String.charAt")]
#[case((Str, Whole) => AsWhole(SignedByte(this, idx)))]
#[flow(result = Whole)]
fn char_at(this: Str, idx: Integer) -> Result<Value> {
    Ok(Value::whole((this.bytes()[idx.index_below(this.len())?] as i8).into()))
}

#[builtin("__core__.String.startsWith")]
fn starts_with(this: Str, prefix: Str, offset: Option<Integer>) -> bool {
    let offset = usize::try_from(offset.map_or(0, Integer::saturated)).ok();
    offset.and_then(|offset| this.bytes().get(offset..)).is_some_and(|rest| rest.starts_with(prefix.bytes()))
}

#[builtin("__core__.String.endsWith")]
fn ends_with(this: Str, suffix: Str) -> bool {
    this.bytes().ends_with(suffix.bytes())
}

/// A string that is nothing but the delimiter is not split.
#[builtin("__core__.String.split")]
#[flow(result = new(List), result.items = Str)]
fn split(this: Str, delimiter: Str) -> Result<List> {
    let text = this.bytes();
    Ok(match delimiter.bytes() {
        [] => return Err(Core::InvalidArgException.raise("Empty delimiter")),
        whole if whole.len() >= text.len() => List::of(&[this.into()]),
        [single] => this.split_at_byte(*single),
        longer => {
            let mut start = 0;
            let ends = memmem::find_iter(text, longer).chain([text.len()]);
            ends.map(|end| Str::new(&text[std::mem::replace(&mut start, end + longer.len())..end])).collect()
        }
    })
}

#[builtin("__core__.String.strip")]
fn strip(this: Str) -> Str {
    Str::new(trim_end(trim_start(this.bytes())))
}

#[builtin("__core__.String.chomp")]
fn chomp(this: Str) -> Str {
    Str::new(trim_end(this.bytes()))
}

#[builtin("__core__.String.escaped")]
fn escaped(this: Str) -> Str {
    let mut text = Vec::with_capacity(this.len());
    for &byte in this.bytes() {
        match escape_letter(byte).or(matches!(byte, b'\\' | b'"').then_some(byte)) {
            Some(letter) => text.extend([b'\\', letter]),
            None => text.push(byte),
        }
    }
    Str::new(&text)
}

/// `text * count`.
#[operation]
pub fn repeat_string(text: Str, count: Value) -> Result<Str> {
    const MOST_COPIES: f64 = 1e8;
    const MOST_BYTES: f64 = (1 << 30) as f64;
    let count = operand::<Integer>(count, "reps")?.0.max(0.0);
    if count > MOST_COPIES || count * text.len() as f64 > MOST_BYTES {
        return Err(Core::InvalidArgException.raise("String repetition count too large"));
    }
    Ok(Str::new(&text.bytes().repeat(count as usize)))
}

/// `format % arguments`.
#[operation]
#[flow(call(arguments.method["__string__"], arguments), result = Str)]
#[flow(call(arguments.items.method["__string__"], arguments.items))]
pub fn format_string(vm: &mut Vm, format: Str, arguments: Value) -> Result<Str> {
    let tuple = arguments.to::<Tuple>();
    let arguments = tuple.as_ref().map_or(std::slice::from_ref(&arguments), Tuple::parts);
    scratch::with_bytes(|text| {
        let mut rest = format.bytes();
        while let Some((&byte, after)) = rest.split_first() {
            rest = after;
            let digits = if byte == b'{' { rest.iter().take_while(|byte| byte.is_ascii_digit()).count() } else { 0 };
            if digits == 0 || rest.get(digits) != Some(&b'}') {
                text.push(byte);
                continue;
            }
            let index = rest[..digits].iter().fold(0.0, |index, digit| index * 10.0 + f64::from(digit - b'0'));
            append(vm, text, arguments[Integer(index).index_below(arguments.len())?], Blame::Class)?;
            rest = &rest[digits + 1..];
        }
        Ok(Str::new(text))
    })
}
