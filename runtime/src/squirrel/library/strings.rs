//! The global functions on strings.

use crate::squirrel::errors::Convention;
use crate::text::c_text::{before_zero, escape_letter, trim_end, trim_start};
use crate::{List, Result, Str, builtin, throw};

#[builtin]
pub fn strip(text: Str) -> Str {
    Str::new(trim_end(trim_start(text.bytes())))
}

#[builtin]
pub fn lstrip(text: Str) -> Str {
    Str::new(before_zero(trim_start(text.bytes())))
}

#[builtin]
pub fn rstrip(text: Str) -> Str {
    Str::new(trim_end(text.bytes()))
}

/// Cuts at any one of the separators. An empty last piece is dropped.
#[builtin]
#[flow(result = new(List), result.items = Str)]
pub fn split(text: Str, separators: Str, skip_empty: Option<bool>) -> Result<List> {
    let is_separator = |byte: &u8| separators.bytes().iter().any(|separator| separator == byte);
    if separators.is_empty() {
        return Err(throw("empty separators string"));
    }
    let bytes = before_zero(text.bytes());
    if let [separator] = separators.bytes()
        && bytes.len() == text.len()
        && skip_empty != Some(true)
    {
        let pieces = text.split_at_byte(*separator);
        pieces.truncate(pieces.len() - usize::from(bytes.last().is_none_or(is_separator)));
        return Ok(pieces);
    }
    let pieces = bytes.split_inclusive(is_separator).map(|piece| match piece {
        [kept @ .., last] if is_separator(last) => kept,
        _ => piece,
    });
    Ok(pieces.filter(|piece| !piece.is_empty() || skip_empty != Some(true)).map(Str::new).collect())
}

#[builtin]
pub fn escape(text: Str) -> Str {
    let mut escaped = Vec::new();
    for byte in text.bytes() {
        match escape_letter(*byte) {
            Some(letter) => escaped.extend([b'\\', letter]),
            None => escaped.extend(byte.escape_ascii()),
        }
    }
    Str::new(&escaped)
}

#[builtin]
pub fn startswith(text: Str, start: Str) -> bool {
    text.bytes().starts_with(start.bytes())
}

#[builtin]
pub fn endswith(text: Str, end: Str) -> bool {
    text.bytes().ends_with(end.bytes())
}
