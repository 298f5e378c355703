//! The printed forms of values.

use std::fmt::Write;

use super::calls;
use super::classes;
use super::values::{View, view};
use crate::execution::descent::Descent;
use crate::text::decimal;
use crate::{Function, Result, Str, Unpacked, Value};

/// What `print` writes: a string as it is, anything else as [`quoted`].
pub fn shown(value: Value) -> Result<Str> {
    match value.unpack() {
        Unpacked::Str(string) => Ok(string),
        Unpacked::Int(integer) => Ok(Str::of_integer(integer)),
        Unpacked::Float(double) => Ok(decimal::shortest(double).into()),
        _ => quoted(value).map(Str::from),
    }
}

/// What a value looks like inside a list.
pub fn quoted(value: Value) -> Result<String> {
    let mut text = String::new();
    append(&mut text, value, Descent::default())?;
    Ok(text)
}

fn append(text: &mut String, value: Value, descent: Descent) -> Result<()> {
    // Writing to a string cannot fail.
    let _ = match view(value) {
        View::None => text.write_str("None"),
        View::Default => text.write_str("<default>"),
        View::Base => text.write_str("BaseValue"),
        View::Number(number) => write!(text, "{number}"),
        View::Str(string) => write!(text, "\"{}\"", string.text()),
        View::List(list) => {
            let descent = descent.enter([value; 2])?;
            text.push('[');
            for (index, item) in list.iter().enumerate() {
                text.push_str(if index > 0 { ", " } else { "" });
                append(text, item, descent)?;
            }
            text.write_str("]")
        }
        View::Function(function) => text.write_str(&describe(calls::unbound(function))),
        View::Class(class) => write!(text, "<class {}>", classes::name(class)),
        View::Object(object) => write!(text, "<{} object>", classes::name(object.class())),
        View::Host(name) => write!(text, "<{name}>"),
        View::Module(module) => write!(text, "<module {}>", classes::name(module.class())),
    };
    Ok(())
}

fn describe(function: Function) -> String {
    match function.name() {
        name if calls::is_method(function) => format!("<method {name}>"),
        name if !function.is_builtin() => format!("<function {name}>"),
        "exit" => "Use exit(), CTRL+C (i.e. interrupt) or CTRL+D (i.e. EOF) to exit.".to_owned(),
        name => match name.split_once('.') {
            // The reference writes these modules in Nougaro.
            Some(("lorem" | "noug_version" | "debug", member)) => format!("<function {member}>"),
            Some(_) => format!("<built-in lib function {name}>"),
            None => format!("<built-in function {name}>"),
        },
    }
}
