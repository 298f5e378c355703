//! `unicodedata`.

mod properties;

use unicode_normalization::UnicodeNormalization;

use crate::nougaro::builtins::Convention;
use crate::nougaro::error::ErrorKind;
use crate::nougaro::values::character;
use crate::{Function, Result, Str, Value, builtin};

fn only_character(callee: Function, text: Str) -> Result<char> {
    match (text.text().chars().next(), text.char_count()) {
        (Some(only), 1) => Ok(only),
        (_, count) => ErrorKind::RunTime.fail(format_args!(
            "first argument of function {} should be only one unicode character, not {count}.",
            callee.name()
        )),
    }
}

#[builtin("unicodedata.lookup")]
fn lookup(name: Str) -> Result<Str> {
    let refuse = || ErrorKind::NotDefined.throw(format_args!("undefined character name '{name}'"));
    unicode_names2::character(name.text()).map(character).ok_or_else(refuse)
}

#[builtin("unicodedata.name")]
fn name(callee: Function, text: Str, default: Option<Value>) -> Result<Value> {
    let name = properties::name(only_character(callee, text)?);
    name.map(Value::from).or(default).ok_or_else(|| ErrorKind::RunTime.throw("no such name"))
}

#[builtin("unicodedata.category")]
fn category(callee: Function, text: Str) -> Result<Str> {
    Ok(properties::category(only_character(callee, text)?).into())
}

#[builtin("unicodedata.bidirectional")]
fn bidirectional(callee: Function, text: Str) -> Result<String> {
    only_character(callee, text).map(properties::bidirectional)
}

#[builtin("unicodedata.combining")]
fn combining(callee: Function, text: Str) -> Result<i64> {
    Ok(properties::combining(only_character(callee, text)?).into())
}

#[builtin("unicodedata.east_asian_width")]
fn east_asian_width(callee: Function, text: Str) -> Result<Str> {
    Ok(properties::east_asian_width(only_character(callee, text)?).into())
}

#[builtin("unicodedata.mirrored")]
fn mirrored(callee: Function, text: Str) -> Result<i64> {
    Ok(properties::is_mirrored(only_character(callee, text)?).into())
}

#[builtin("unicodedata.decomposition")]
fn decomposition(callee: Function, text: Str) -> Result<String> {
    only_character(callee, text).map(properties::decomposition)
}

#[builtin("unicodedata.normalize")]
fn normalize(callee: Function, form: Str, text: Str) -> Result<String> {
    match form.text() {
        "NFC" => Ok(text.text().nfc().collect()),
        "NFD" => Ok(text.text().nfd().collect()),
        "NFKC" => Ok(text.text().nfkc().collect()),
        "NFKD" => Ok(text.text().nfkd().collect()),
        _ => ErrorKind::RunTime.fail(format_args!(
            "first argument of builtin function {} should be 'NFC', 'NFKC', 'NFD' or 'NFKD', not '{form}'.",
            callee.name()
        )),
    }
}

#[builtin("unicodedata.is_normalized")]
fn is_normalized(callee: Function, form: Str, text: Str) -> Result<i64> {
    Ok((normalize(callee, form, text)? == text.text()).into())
}
