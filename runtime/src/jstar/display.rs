//! Values as text: `##value`, and all that prints or joins.

use std::io::Write;

use super::calls::{invoke, unbind};
use super::classes::{About, Core, class_name, overload};
use super::iteration::sequence_item;
use super::modules::Module;
use super::special::Special;
use super::table::Table;
use crate::execution::descent::Descent;
use crate::text::{decimal, scratch};
use crate::{Function, Gc, Result, Str, Tag, Unpacked, Value, Vm, operation};

/// Whose `__string__` the error blames when one returns something else. Each place in the library has its own words.
#[derive(Clone, Copy)]
pub enum Blame {
    Parameter,
    Nobody,
    Class,
}

/// `##value`. The result of a `__string__` is passed on as it is.
#[operation]
#[case((Str,) => value)]
#[case((Whole,) => digits(AsInt(value)))]
#[case((Whole | Float,) => number_to_string(value))]
#[flow(result = Str, call(value.method["__string__"], value), call(value.items.method["__string__"], value.items))]
pub fn stringify(vm: &mut Vm, value: Value) -> Result<Value> {
    match value.tag() {
        Tag::Str => Ok(value),
        _ if overload(value, Special::String).is_some() => invoke(vm, value, Special::String.name(), &[]),
        _ => scratch::with_bytes(|text| append(vm, text, value, Blame::Nobody).map(|()| Str::new(text).into())),
    }
}

#[operation]
fn number_to_string(number: f64) -> Str {
    with_digits(number, Str::new)
}

fn with_digits<T>(number: f64, take: impl FnOnce(&[u8]) -> T) -> T {
    const EXACT_BELOW: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    let integer = number as i64;
    if integer as f64 != number || number.abs() >= EXACT_BELOW {
        return take(decimal::general(number, f64::DIGITS as usize).as_bytes());
    }
    take(itoa::Buffer::new().format(integer).as_bytes())
}

pub fn append(vm: &mut Vm, text: &mut Vec<u8>, value: Value, blame: Blame) -> Result<()> {
    match value.unpack() {
        Unpacked::Str(string) => text.extend(string.bytes()),
        Unpacked::Float(number) => with_digits(number, |digits| text.extend(digits)),
        _ => return append_within(vm, text, value, blame, Descent::default()),
    }
    Ok(())
}

fn append_within(vm: &mut Vm, text: &mut Vec<u8>, value: Value, blame: Blame, descent: Descent) -> Result<()> {
    if let Some(method) = overload(value, Special::String) {
        let given: Str = vm.call(method, value, &[])?.to().ok_or_else(|| {
            Core::TypeException.raise(match blame {
                Blame::Parameter => "s.__string__() didn't return a String".into(),
                Blame::Nobody => "__string__() didn't return a String".into(),
                Blame::Class => format!("{}.__string__() didn't return a String.", class_name(value)),
            })
        })?;
        text.extend(given.bytes());
    } else if let Some(table) = value.to::<Gc<Table>>() {
        let descent = descent.enter([value; 2])?;
        text.push(b'{');
        for (index, (key, item)) in table.entries().enumerate() {
            text.extend(if index > 0 { &b", "[..] } else { b"" });
            append_within(vm, text, key, Blame::Nobody, descent)?;
            text.extend(b" : ");
            append_within(vm, text, item, Blame::Nobody, descent)?;
        }
        text.push(b'}');
    } else if let Tag::List | Tag::Tuple = value.tag() {
        let descent = descent.enter([value; 2])?;
        let [open, close] = if value.tag() == Tag::List { *b"[]" } else { *b"()" };
        text.push(open);
        for (index, item) in (0..).map_while(|index| sequence_item(value, index)).enumerate() {
            text.extend(if index > 0 { &b", "[..] } else { b"" });
            append_within(vm, text, item, Blame::Parameter, descent)?;
        }
        text.push(close);
    } else {
        append_simple(text, value);
    }
    Ok(())
}

/// What the library says of a value that is no container.
pub fn append_simple(text: &mut Vec<u8>, value: Value) {
    let address = value.payload();
    // Writing to a vector cannot fail.
    let _ = match value.unpack() {
        Unpacked::Str(string) => text.write_all(string.bytes()),
        Unpacked::Float(number) => with_digits(number, |digits| text.write_all(digits)),
        Unpacked::Null => write!(text, "null"),
        Unpacked::Bool(truth) => write!(text, "{truth}"),
        Unpacked::Class(class) => write!(text, "<Class {}@{address:#x}>", About::of(class).name()),
        Unpacked::Function(function) => write!(text, "<{}@{address:#x}>", describe(function)),
        Unpacked::Generator(generator) => write!(text, "<Generator {}@{address:#x}>", generator.body().name()),
        _ => match value.to::<Gc<Module>>() {
            Some(module) => write!(text, "<module {}@{}>", module.name, module.path),
            None => write!(text, "<{}@{address:#x}>", class_name(value)),
        },
    };
}

fn describe(function: Function) -> String {
    let (kind, name) = match unbind(function) {
        Some((method, _)) => ("bound method", method.name()),
        None => (if function.is_builtin() { "native" } else { "function" }, function.name()),
    };
    let short = name.strip_prefix("__core__.").filter(|rest| rest.starts_with(char::is_uppercase));
    format!("{kind} {}", short.unwrap_or(name))
}
