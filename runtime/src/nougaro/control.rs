//! What loops, jumps, `assert` and `$` need.

use super::STATE;
use super::builtins::console::print_line;
use super::error::ErrorKind;
use super::number::Number;
use super::show::shown;
use super::values::{Integer, Sequence, character, type_name};
use crate::execution::error;
use crate::{List, Result, Str, Thrown, Tuple, Value, operation, throw};

/// The start, end or step of `for … to`, as `which` says.
#[operation]
#[case((Int, _) => bound)]
#[flow(result = Int)]
pub fn loop_bound(bound: Value, which: Str) -> Result<Value> {
    match bound.to() {
        Some(Integer(bound)) => Ok(bound.into()),
        None => ErrorKind::Type.fail(format_args!("{which} value should be an integer, not {}.", type_name(bound))),
    }
}

/// Whether `for … to` goes on.
#[operation]
#[case((Int, Int, Int) => Select(IntLess(step, 0), IntLess(end, counter), IntLess(counter, end)))]
pub fn has_not_reached(counter: Number, end: Number, step: Number) -> bool {
    if step.is_negative() { counter > end } else { counter < end }
}

/// The list that `for … in` walks.
#[operation]
#[case((List,) => items)]
#[flow(result = new(List), result.items = Str)]
pub fn loop_items(items: Value) -> Result<List> {
    match items.to() {
        Some(Sequence::List(list)) => Ok(list),
        Some(Sequence::Str(string)) => Ok(string.text().chars().map(character).collect()),
        None => {
            ErrorKind::Type.fail(format_args!("expected a list or a str after 'in', but found {}.", type_name(items)))
        }
    }
}

/// `index` is within the list.
#[operation]
#[case((List, Int) => Item(list, index))]
pub fn loop_item(list: List, index: i64) -> Value {
    list.get(index as usize).into()
}

/// Sends a `break` or `continue` to the callers. `label` and `result` may be absent.
#[operation]
pub fn jump_out(is_break: bool, label: Value, result: Value) -> Thrown {
    let message = format!("RunTimeError: '{}' outside of a loop.", if is_break { "break" } else { "continue" });
    throw(Tuple::new(&[message.into(), is_break.into(), label, result]))
}

/// Stops the jump in flight if it is meant for a loop with this label, and says whether it is a `break`.
#[operation]
pub fn take_jump(own_label: Value) -> Result<bool> {
    let thrown = error::take();
    match thrown.to::<Tuple>().as_ref().map(Tuple::parts) {
        Some(&[_, is_break, label, result]) if label.is_absent() || label.to::<Str>() == own_label.to() => {
            STATE.jump_result.set(result);
            Ok(is_break.is(true))
        }
        _ => Err(error::rethrow(thrown)),
    }
}

/// What the `break` that was just taken returns, or `Absent`.
#[operation]
pub fn jump_result() -> Value {
    STATE.jump_result.take()
}

#[operation]
pub fn failed_assertion(message: Value) -> Thrown {
    shown(message).map_or_else(|thrown| thrown, |message| ErrorKind::Assertion.throw(message))
}

/// `$name`.
#[operation]
pub fn show(value: Value) -> Result<()> {
    print_line(shown(value)?.text());
    Ok(())
}
