//! The modules `std` and `debug`, and the classes `Object` and `Class`.

use crate::jstar::classes::{About, Core, class_of, find_method};
use crate::jstar::comparisons::are_equal;
use crate::jstar::display::{Blame, append, append_simple, stringify};
use crate::jstar::iteration::is_iterable;
use crate::jstar::keys::{hash_identity, hash_of};
use crate::jstar::{Convention, Integer};
use crate::memory::heap;
use crate::os::{console, process};
use crate::text::scratch;
use crate::{Class, List, Result, Str, Tag, Thrown, Value, Vm, builtin};

#[builtin("__core__.std.print")]
#[flow(call(first.method["__string__"], first), call(others.method["__string__"], others), result = Null)]
fn print(vm: &mut Vm, first: Value, others: &[Value]) -> Result<()> {
    scratch::with_bytes(|text| {
        append(vm, text, first, Blame::Parameter)?;
        for other in others {
            // A `__string__` may itself print, or fail.
            console::write(text);
            text.clear();
            text.push(b' ');
            append(vm, text, *other, Blame::Nobody)?;
        }
        text.push(b'\n');
        console::write(text);
        Ok(())
    })
}

#[builtin("__core__.std.type")]
#[case((Object,) => ClassOf(o))]
#[flow(result = Class)]
fn type_of(o: Value) -> Class {
    class_of(o)
}

#[builtin("__core__.std.char")]
#[case((Str,) => { Require(IntEqual(Length(c), 1)); AsWhole(SignedByte(c, 0)) })]
#[flow(result = Whole)]
fn char_code(c: Str) -> Result<Value> {
    match c.bytes() {
        [byte] => Ok(Value::whole((*byte as i8).into())),
        _ => Err(Core::InvalidArgException.raise("c must be a String of length 1")),
    }
}

#[builtin("__core__.std.ascii")]
#[case((Whole,) => ByteString(num))]
fn ascii(num: Integer) -> Str {
    Str::of_byte(num.saturated() as u8)
}

#[builtin("__core__.std.garbageCollect")]
fn collect_garbage(vm: &mut Vm) {
    heap::collect(vm);
}

/// The front end compiles each call that it can see; this is what an alias reaches.
#[builtin("__core__.std.eval")]
fn eval(_source: Value) -> Thrown {
    Core::NotImplementedException.raise("eval needs a constant string")
}

#[builtin("debug.printStack")]
fn print_stack() -> Thrown {
    Core::NotImplementedException.raise("not available in a compiled program")
}

#[builtin("debug.disassemble")]
fn disassemble(_function: Value) -> Thrown {
    print_stack()
}

#[builtin("__core__.programArguments")]
#[flow(result = new(List), result.items = Str)]
fn program_arguments() -> List {
    process::arguments().skip(1).map(|argument| Str::new(&argument)).collect()
}

#[builtin("__core__.iter.isIterable")]
fn can_iterate(value: Value) -> bool {
    is_iterable(value)
}

/// Like the next two, it also serves the built-in classes, and ignores what an object's own class overrides.
#[builtin("__core__.Object.__string__")]
#[flow(result = Str)]
fn object_string(vm: &mut Vm, this: Value) -> Result<Value> {
    if this.tag() != Tag::Object {
        return stringify(vm, this);
    }
    let mut text = Vec::new();
    append_simple(&mut text, this);
    Ok(Str::new(&text).into())
}

#[builtin("__core__.Object.__hash__")]
#[flow(result = Whole)]
fn object_hash(vm: &mut Vm, this: Value) -> Result<Value> {
    Ok(Value::whole(if this.tag() == Tag::Object { hash_identity(this) } else { hash_of(vm, this)? }.into()))
}

#[builtin("__core__.Object.__eq__")]
fn object_equals(vm: &mut Vm, this: Value, other: Value) -> Result<bool> {
    if this.tag() == Tag::Object { Ok(this.is(other)) } else { are_equal(vm, this, other) }
}

#[builtin("__core__.Class.getName")]
fn name_of_class(this: Class) -> Str {
    About::of(this).name()
}

#[builtin("__core__.Class.implements")]
fn implements(this: Class, method: Str) -> bool {
    find_method(this, method).is_some()
}
