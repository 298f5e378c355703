//! Calls: of functions, of classes, and of lists and strings, which index them.

use super::builtins::Convention;
use super::classes;
use super::error::ErrorKind;
use super::operators::{as_index, index};
use super::values::{DEFAULT, View, type_name, view};
use crate::{Function, List, Result, RootedVec, Thrown, Value, Vm, builtin, operation};

/// `this` is the value whose attribute is called, or None. Only a method that is not yet bound reads it.
#[operation]
#[case((Function, _, ..) => Invoke(callee, this, arguments))]
#[case((List, _, Int) => Item(callee, FromEnd(arguments[0], Length(callee))))]
#[case((Str, _, Int) => character_at(callee, arguments[0]))]
#[case((Class, _) => { Guard(ClassData(callee), Tuple); NewObject(callee) })]
#[case((Class, _) => instantiate(callee))]
#[flow(result = only(callee, List | Str))]
pub fn call(vm: &mut Vm, callee: Value, this: Value, arguments: &[Value]) -> Result<Value> {
    match (view(callee), arguments) {
        (View::Function(function), _) => vm.call(function, this, arguments),
        (View::Class(class), []) => Ok(classes::instantiate(class).into()),
        (View::Class(_), _) => ErrorKind::Type.fail("instanciation takes no arguments."),
        (View::List(_) | View::Str(_), []) => ErrorKind::RunTime.fail("please give at least one index."),
        (View::List(_) | View::Str(_), [position]) => index(callee, *position),
        (View::List(_), _) => {
            arguments.iter().map(|position| index(callee, *position)).collect::<Result<List>>().map(Value::from)
        }
        (View::Str(string), _) => {
            let picks = arguments.iter().map(|position| as_index(*position)?.character_of(string));
            picks.collect::<Result<String>>().map(Value::from)
        }
        _ => ErrorKind::RunTime.fail(format_args!("{} is not callable.", type_name(callee))),
    }
}

#[operation]
#[flow(escape(callee), escape(arguments.items), result = unknown)]
pub fn call_with_list(vm: &mut Vm, callee: Value, this: Value, arguments: List) -> Result<Value> {
    call(vm, callee, this, &RootedVec::from(arguments))
}

/// `*items` in a list or among arguments.
#[operation]
#[flow(list.items = items.items)]
pub fn spread(list: List, items: Value) -> Result<()> {
    let Some(items) = items.to() else {
        return ErrorKind::Type.fail(format_args!("expected a list value after '*', but got {}.", type_name(items)));
    };
    list.extend_from(items);
    Ok(())
}

/// Whether an optional parameter takes its default.
#[operation]
#[case((Absent,) => true)]
#[case((_,) => { Guard(argument, Any - Marker); Is(argument, Absent) })]
pub fn is_omitted(argument: Value) -> bool {
    argument.is_absent() || argument.is(DEFAULT)
}

#[operation]
pub fn wrong_count(callee: Function, given: i64) -> Thrown {
    let (arity, given) = (callee.arity(), given as usize);
    let (by, problem) = if given < arity.required {
        (arity.required - given, "few")
    } else {
        (given - arity.required - arity.optional, "many")
    };
    let name = callee.name().rsplit('.').next().unwrap_or_default();
    ErrorKind::RunTime.throw(format_args!("{by} too {problem} args passed into '{name}'."))
}

/// What the compiler packs into the constant of a function.
pub struct About {
    /// Functions with the same syntax have the same number.
    pub syntax: u64,
    /// It may be exported, and its first capture is a cell for the globals that it then runs on.
    pub has_home: bool,
    is_method: bool,
}

impl About {
    pub fn of(function: Function) -> Self {
        let bits = function.about().payload();
        Self { syntax: bits >> 2, has_home: bits & 2 != 0, is_method: bits & 1 != 0 }
    }
}

pub fn is_method(function: Function) -> bool {
    About::of(unbound(function)).is_method
}

/// Whether this is a function of the script that is no method.
#[operation]
#[case((List | Str | Class,) => false)]
pub fn is_plain_function(callee: Value) -> bool {
    callee.to::<Function>().is_some_and(|function| !function.is_builtin() && !is_method(function))
}

pub fn bind(method: Function, this: Value) -> Function {
    BOUND_METHOD.with_captures(&[method.into(), this])
}

pub fn unbound(function: Function) -> Function {
    if function.has_code_of(BOUND_METHOD.function()) { function.capture(0).to().unwrap_or(function) } else { function }
}

#[builtin]
fn bound_method(vm: &mut Vm, callee: Function, arguments: &[Value]) -> Result<Value> {
    vm.call(unbound(callee), callee.capture(1), arguments)
}
