//! The module `re`.

use std::rc::Rc;

use hashbrown::HashMap;

use super::pattern::{Capture, Match, Pattern, leading_number};
use crate::jstar::calls::call_plain;
use crate::jstar::classes::Core;
use crate::jstar::display::append_simple;
use crate::jstar::{Convention, Integer, STATE, number, operand};
use crate::{List, Result, Str, Tag, Tuple, Value, Vm, builtin};

/// Compiled patterns, by their text.
pub type Patterns = HashMap<Box<[u8]>, Rc<Pattern>>;

fn compiled(regex: Str) -> Rc<Pattern> {
    const MOST_KEPT: usize = 128;
    let mut patterns = STATE.patterns.borrow_mut();
    let patterns = patterns.get_or_insert_default();
    if patterns.len() == MOST_KEPT {
        patterns.clear();
    }
    patterns.entry_ref(regex.bytes()).or_insert_with(|| Rc::new(Pattern::new(regex.bytes()))).clone()
}

fn search(pattern: &Pattern, text: Str, offset: usize) -> Result<Option<Match>> {
    pattern.find(text.bytes(), offset).map_err(|fault| Core::RegexException.raise(fault))
}

/// A negative offset counts from the end.
fn first_match(text: Str, regex: Str, offset: Option<Integer>) -> Result<Option<Match>> {
    let offset = offset.map_or(0, Integer::saturated);
    let offset = if offset < 0 { offset + text.len() as i64 } else { offset };
    if !(0..=text.len() as i64).contains(&offset) {
        return Err(Core::RegexException.raise(format!("Invalid starting offset: {offset}")));
    }
    search(&compiled(regex), text, offset as usize)
}

/// Gives `visit` the matches in turn, until it returns false.
fn for_each_match(text: Str, regex: Str, mut visit: impl FnMut(&Match) -> Result<bool>) -> Result<()> {
    let pattern = compiled(regex);
    let (mut offset, mut last_end) = (0, None);
    while offset <= text.len() {
        let Some(found) = search(&pattern, text, offset)? else { break };
        if found.range.is_empty() && last_end == Some(found.range.end) {
            offset += 1;
            continue;
        }
        if !visit(&found)? || pattern.is_anchored {
            break;
        }
        // The language keeps the byte that it stepped over after an empty match as a lead on every later search.
        offset += found.range.end - last_end.replace(found.range.end).unwrap_or(0);
    }
    Ok(())
}

fn capture_value(text: Str, capture: &Capture) -> Result<Value> {
    match capture {
        Capture::Text(range) => Ok(Str::new(&text.bytes()[range.clone()]).into()),
        Capture::Position(at) => Ok(number(*at)),
        Capture::Unfinished(_) => Err(Core::RegexException.raise("Unfinished capture")),
    }
}

fn captures(text: Str, found: &Match) -> Result<List> {
    found.captures.iter().map(|capture| capture_value(text, capture)).collect()
}

/// The matched text, the only capture, or a tuple of several.
fn summary(text: Str, found: &Match) -> Result<Value> {
    match &found.captures[..] {
        [] => capture_value(text, &Capture::Text(found.range.clone())),
        [only] => capture_value(text, only),
        _ => Ok(Tuple::from_list(captures(text, found)?).into()),
    }
}

#[builtin("re.match")]
#[flow(result = Str | Null | new(Tuple), new(Tuple).items = Str)]
fn match_pattern(str: Str, regex: Str, off: Option<Integer>) -> Result<Value> {
    first_match(str, regex, off)?.map_or(Ok(Value::NULL), |found| summary(str, &found))
}

#[builtin("re.find")]
#[flow(result = Null | new(Tuple), new(Tuple).items = Whole | Str)]
fn find_pattern(str: Str, regex: Str, off: Option<Integer>) -> Result<Option<Tuple>> {
    let Some(found) = first_match(str, regex, off)? else { return Ok(None) };
    let parts = List::of(&[number(found.range.start), number(found.range.end)]);
    parts.extend_from(captures(str, &found)?);
    Ok(Some(Tuple::from_list(parts)))
}

#[builtin("re.matchAll")]
#[flow(result = new(List), result.items = Str | new(Tuple), new(Tuple).items = Str)]
fn match_all(str: Str, regex: Str) -> Result<List> {
    let all = List::new();
    for_each_match(str, regex, |found| {
        all.push(summary(str, found)?);
        Ok(true)
    })?;
    Ok(all)
}

#[builtin("re.substituteAll")]
#[flow(escape(sub), result = Str)]
fn substitute_all(vm: &mut Vm, str: Str, regex: Str, sub: Value, num: Option<Integer>) -> Result<Str> {
    if !matches!(sub.tag(), Tag::Str | Tag::Function) {
        return Err(Core::TypeException.raise("`sub` must be either a String or a Function."));
    }
    let limit = num.map_or(0, Integer::saturated);
    let (mut text, mut copied, mut count) = (Vec::new(), 0, 0);
    for_each_match(str, regex, |found| {
        text.extend(&str.bytes()[copied..found.range.start]);
        if let Some(template) = sub.to::<Str>() {
            expand(&mut text, template.bytes(), str, found)?;
        } else {
            let arguments = Tuple::from_list(captures(str, found)?);
            text.extend(operand::<Str>(call_plain(vm, sub, arguments.parts())?, "sub() return value")?.bytes());
        }
        (copied, count) = (found.range.end, count + 1);
        Ok(count != limit)
    })?;
    text.extend(&str.bytes()[copied..]);
    Ok(Str::new(&text))
}

/// Copies `template`, with the whole match for `%0` and a capture for any other number.
fn expand(text: &mut Vec<u8>, template: &[u8], subject: Str, found: &Match) -> Result<()> {
    let whole = Capture::Text(found.range.clone());
    let mut pieces = template.split(|byte| *byte == b'%');
    text.extend(pieces.next().unwrap_or_default());
    for piece in pieces {
        let (index, length) = leading_number(piece);
        let capture = match index.checked_sub(1) {
            _ if length == 0 => return Err(Core::RegexException.raise("Invalid substring")),
            None => Some(&whole),
            Some(index) => found.captures.get(index),
        };
        let capture = capture.ok_or_else(|| Core::RegexException.raise(format!("Invalid capture index %{index}")))?;
        append_simple(text, capture_value(subject, capture)?);
        text.extend(&piece[length..]);
    }
    Ok(())
}
