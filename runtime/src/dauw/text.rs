//! The text of a value, for `$`, interpolation, `echo` and the library.

use quartet_dauw_abi::BuiltinType;

use super::objects::{self, Special};
use super::table::Table;
use super::values::Range;
use crate::execution::descent::Descent;
use crate::os::console;
use crate::text::{decimal, scratch};
use crate::{Result, Str, Tag, Unpacked, Value, Vm, operation};

/// `$value`.
#[operation]
#[case((Str,) => value)]
#[case((Int,) => digits(value))]
#[case((Rune,) => { Require(IntLess(value, 128)); ByteString(value) })]
#[case((Object,) => Invoke(Method(value, "$`0"), value))]
#[flow(call(value.method["$`0"], value))]
pub fn text(vm: &mut Vm, value: Value) -> Result<Str> {
    value.to().map_or_else(|| joined(vm, [value], ""), Ok)
}

/// Something with the text that `value` has now, and that later code cannot change.
#[operation]
#[case((Str | Int | Float | Rune | Bool | Null | Range | Function | Class | Marker,) => value)]
#[case((List | Table | Object,) => text(value))]
#[flow(result = Str)]
pub fn snapshot(vm: &mut Vm, value: Value) -> Result<Value> {
    if matches!(value.tag(), Tag::List | Tag::Table | Tag::Object) {
        text(vm, value).map(Value::from)
    } else {
        Ok(value)
    }
}

#[operation]
#[flow(call(parts.method["$`0"], parts))]
pub fn interpolate(vm: &mut Vm, parts: &[Value]) -> Result<Str> {
    // A long first part can grow in place, so that `s = "$s…"` in a loop takes linear time.
    const LONG: usize = 128;
    match parts[0].to::<Str>() {
        Some(first) if first.len() > LONG => Ok(first.concat(joined(vm, parts[1..].iter().copied(), "")?)),
        _ => joined(vm, parts.iter().copied(), ""),
    }
}

#[operation]
#[flow(call(value.method["$`0"], value))]
pub fn echo(vm: &mut Vm, value: Value) -> Result<()> {
    output(vm, value, "\n")
}

pub fn output(vm: &mut Vm, value: Value, ending: &str) -> Result<()> {
    scratch::with_text(|out| {
        push_text(vm, out, value, Descent::default())?;
        out.push_str(ending);
        console::write(out.as_bytes());
        Ok(())
    })
}

pub fn joined(vm: &mut Vm, values: impl IntoIterator<Item = Value>, separator: &str) -> Result<Str> {
    scratch::with_text(|out| {
        for (index, value) in values.into_iter().enumerate() {
            if index > 0 && !separator.is_empty() {
                out.push_str(separator);
            }
            push_text(vm, out, value, Descent::default())?;
        }
        Ok(out.as_str().into())
    })
}

/// A value that holds no others, as it looks inside a container.
pub fn quoted_scalar(value: Value) -> String {
    let mut out = String::new();
    if !push_quoted(&mut out, value) {
        push_scalar(&mut out, value);
    }
    out
}

pub fn real_text(real: f64) -> String {
    match real {
        f64::INFINITY => "infinity".into(),
        f64::NEG_INFINITY => "-infinity".into(),
        _ => decimal::shortest(real),
    }
}

#[inline]
fn push_text(vm: &mut Vm, out: &mut String, value: Value, descent: Descent) -> Result<()> {
    if matches!(value.tag(), Tag::List | Tag::Table | Tag::Object) {
        return push_container(vm, out, value, descent);
    }
    push_scalar(out, value);
    Ok(())
}

fn push_scalar(out: &mut String, value: Value) {
    match value.unpack() {
        Unpacked::Str(string) => out.push_str(string.text()),
        Unpacked::Int(integer) => out.push_str(itoa::Buffer::new().format(integer)),
        Unpacked::Float(real) => out.push_str(&real_text(real)),
        Unpacked::Rune(rune) => out.push(rune),
        Unpacked::Bool(truth) => out.push_str(if truth { "true" } else { "false" }),
        Unpacked::Range(_) => out.extend(value.to().map(|Range { start, end }| format!("{start}..{end}"))),
        Unpacked::Function(_) => out.push_str("<function>"),
        Unpacked::Marker(number) => out.push_str(BuiltinType::ALL[number as usize].name()),
        Unpacked::Class(class) => out.extend(objects::name(class).as_ref().map(Str::text)),
        Unpacked::Foreign => out.push_str("<userdata>"),
        Unpacked::Handle(_) => out.push_str("<handle>"),
        _ => out.push_str("nothing"),
    }
}

fn push_container(vm: &mut Vm, out: &mut String, container: Value, descent: Descent) -> Result<()> {
    if let Some(method) = Special::Text.of(container) {
        push_scalar(out, vm.call(method, container, &[])?);
        return Ok(());
    }
    let descent = descent.enter([container; 2])?;
    let mut push_entries = |out: &mut String, brackets: [char; 2], entries: Entries| {
        out.push(brackets[0]);
        for (index, (label, item)) in entries.enumerate() {
            out.push_str(if index > 0 { ", " } else { "" });
            out.extend(label.map(|label| label + ": "));
            if !push_quoted(out, item) {
                push_text(vm, out, item, descent)?;
            }
        }
        out.push(brackets[1]);
        Ok(())
    };
    match container.unpack() {
        Unpacked::List(list) => push_entries(out, ['[', ']'], &mut list.iter().map(|item| (None, item))),
        Unpacked::Object(object) => {
            let name = objects::name(object.class());
            out.extend(name.as_ref().map(Str::text));
            let brackets = if name.is_some() { ['(', ')'] } else { ['{', '}'] };
            push_entries(out, brackets, &mut object.fields().map(|(name, value)| (Some(name.text().into()), value)))
        }
        _ => {
            out.push_str("Map");
            let entries = container.to().into_iter().flat_map(Table::entries);
            push_entries(out, ['(', ')'], &mut entries.map(|(key, value)| (Some(quoted_scalar(key.0)), value)))
        }
    }
}

/// The items of a container, each with its field name or key.
type Entries<'a> = &'a mut dyn Iterator<Item = (Option<String>, Value)>;

/// Adds a String or a Rune in its quotes, and says whether the value was one.
fn push_quoted(out: &mut String, value: Value) -> bool {
    match value.unpack() {
        Unpacked::Str(string) => push_escaped(out, string.text(), '"'),
        Unpacked::Rune(rune) => push_escaped(out, rune.encode_utf8(&mut [0; 4]), '\''),
        _ => return false,
    }
    true
}

fn push_escaped(out: &mut String, text: &str, quote: char) {
    out.push(quote);
    for rune in text.chars() {
        match rune {
            '\u{8}' => out.push_str("\\b"),
            '\u{c}' => out.push_str("\\f"),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            _ if rune == quote || rune == '\\' => out.extend(['\\', rune]),
            _ => out.push(rune),
        }
    }
    out.push(quote);
}
