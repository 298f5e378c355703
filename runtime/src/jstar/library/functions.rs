//! The class `Function`. A compiled function's constant is a tuple of its simple name and then its defaults.

use crate::jstar::calls::{bind_method, unbind};
use crate::jstar::classes::Core;
use crate::jstar::{Convention, number};
use crate::{Function, Result, Str, Tag, Tuple, Value, builtin};

/// The function itself, or the one that was bound.
fn declared(function: Function) -> Function {
    unbind(function).map_or(function, |(method, _)| method)
}

#[builtin("__core__.Function.bind")]
#[flow(escape(this), result = Function)]
fn bind(this: Function, receiver: Value) -> Result<Function> {
    if unbind(this).is_some_and(|(_, bound)| bound.tag() != Tag::Object) {
        return Err(Core::TypeException.raise(format!("Cannot bind core-class class method {}", simple_name(this))));
    }
    Ok(bind_method(declared(this), receiver))
}

#[builtin("__core__.Function.arity")]
#[flow(result = Whole)]
fn arity(this: Function) -> Value {
    let arity = declared(this).arity();
    number(arity.required + arity.optional)
}

#[builtin("__core__.Function.vararg")]
fn is_variadic(this: Function) -> bool {
    declared(this).arity().variadic
}

#[builtin("__core__.Function.defaults")]
fn defaults(this: Function) -> Tuple {
    let function = declared(this);
    match function.about().to::<Tuple>() {
        Some(about) => Tuple::new(&about.parts()[1..]),
        None => Tuple::new(&vec![Value::NULL; function.arity().optional]),
    }
}

#[builtin("__core__.Function.getName")]
fn qualified_name(this: Function) -> Str {
    declared(this).name().into()
}

#[builtin("__core__.Function.getSimpleName")]
fn simple_name(this: Function) -> Str {
    let function = declared(this);
    function.about().to::<Tuple>().and_then(|about| about.parts()[0].to()).unwrap_or_else(|| {
        // Of the parts of a built-in's name, only a class's starts with a capital.
        let name = function.name();
        let mut starts = name.match_indices('.').map(|(dot, _)| &name[dot + 1..]);
        starts.find(|rest| rest.starts_with(char::is_uppercase) || !rest.contains('.')).unwrap_or(name).into()
    })
}
