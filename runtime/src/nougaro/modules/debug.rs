//! `debug`, whose switches belong to the interpreter.

use crate::nougaro::builtins::{Convention, not_available};
use crate::{Function, Thrown, Value, builtin};

#[builtin("debug.enable_all")]
fn enable_all(callee: Function, _arguments: &[Value]) -> Thrown {
    not_available(callee)
}

#[builtin("debug.disable_all")]
fn disable_all(callee: Function, _arguments: &[Value]) -> Thrown {
    not_available(callee)
}

#[builtin("debug.debug_mode_enable")]
fn debug_mode_enable(callee: Function, _arguments: &[Value]) -> Thrown {
    not_available(callee)
}

#[builtin("debug.debug_mode_disable")]
fn debug_mode_disable(callee: Function, _arguments: &[Value]) -> Thrown {
    not_available(callee)
}

#[builtin("debug.print_context")]
fn print_context(callee: Function, _arguments: &[Value]) -> Thrown {
    not_available(callee)
}

#[builtin("debug.stop_print_context")]
fn stop_print_context(callee: Function, _arguments: &[Value]) -> Thrown {
    not_available(callee)
}

#[builtin("debug.print_time")]
fn print_time(callee: Function, _arguments: &[Value]) -> Thrown {
    not_available(callee)
}

#[builtin("debug.stop_print_time")]
fn stop_print_time(callee: Function, _arguments: &[Value]) -> Thrown {
    not_available(callee)
}
