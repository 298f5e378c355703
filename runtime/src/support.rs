//! Operations that every language has in the same form, and those that inline code calls on its slow paths.

use crate::execution::{error, recursion};
use crate::{Class, Function, List, Name, Object, Result, Str, Tuple, Unpacked, Value, Vm, operation};

#[operation]
#[case((..) => NewList(items))]
#[flow(result = new(List), result.items = items)]
pub fn new_list(items: &[Value]) -> List {
    List::of(items)
}

/// The slow path of the `Push` primitive.
#[operation]
#[flow(list.items = item)]
pub fn push(list: List, item: Value) {
    list.push(item);
}

/// For the `Pop` primitive, where the runtime must see the item go.
#[operation]
pub fn drop_last(list: List) {
    list.pop();
}

/// The slow path of the `Item` primitive, which has checked the index.
#[operation]
pub fn item(list: List, index: i64) -> Value {
    list.get(index as usize).unwrap_or(Value::ABSENT)
}

/// The slow path of the `SetItem` primitive, which has checked the index.
#[operation]
#[flow(list.items = item)]
pub fn set_item(list: List, index: i64, item: Value) {
    list.set(index as usize, item);
}

#[operation]
#[flow(list.items = other.items)]
pub fn extend(list: List, other: List) {
    list.extend_from(other);
}

#[operation]
#[flow(result = new(List), result.items = left.items | right.items)]
pub fn join_lists(left: List, right: List) -> List {
    left.joined(right)
}

/// One value of a column of a large literal, which is a tuple of constants or a list of what has been made from such.
#[operation]
#[flow(result = column.items)]
pub fn column_value(column: Value, index: i64) -> Value {
    match column.to::<Tuple>() {
        Some(constants) => constants.parts()[index as usize],
        None => item(column.to().expect("a column is a tuple or a list"), index),
    }
}

/// A new list of some values of such a column.
#[operation]
#[flow(result = new(List), result.items = column.items)]
pub fn column_slice(column: Value, start: i64, length: i64) -> List {
    let part = start as usize..(start + length) as usize;
    match column.to::<Tuple>() {
        Some(constants) => List::of(&constants.parts()[part]),
        // Its storage is to suit these values, and not the whole column.
        None => List::of(&part.map(|index| column_value(column, index as i64)).collect::<Vec<_>>()),
    }
}

#[operation]
#[case((..) => NewTuple(parts))]
#[flow(result = new(Tuple), result.items = parts)]
pub fn new_tuple(parts: &[Value]) -> Tuple {
    Tuple::new(parts)
}

/// C's `pow`.
#[operation]
pub fn real_power(base: f64, exponent: f64) -> f64 {
    // LLVM would turn a power of 2 into a product, which `pow` does not always give.
    base.powf(std::hint::black_box(exponent))
}

/// C's `pow` for an exponent of 2.
///
/// `pow` errs by under 0.52 of the last place, so it gives the rounded product unless that errs by over 0.48. The case
/// finds the product's error exactly, by splitting the base into halves as Dekker does.
#[operation]
#[case((Float,) => {
    let product = FloatMul(base, base);
    Require(FloatLess(product, 1e60));
    Require(Or(FloatLess(1e-60, product), FloatEqual(base, 0.0)));
    let scaled = FloatMul(base, 134217729.0);
    let high = FloatSub(scaled, FloatSub(scaled, base));
    let low = FloatSub(base, high);
    let coarse = FloatAdd(FloatSub(FloatMul(high, high), product), FloatMul(FloatAdd(high, high), low));
    let error = FloatAdd(coarse, FloatMul(low, low));
    Require(FloatEqual(FloatAdd(product, FloatMul(error, 1.042)), product));
    product
})]
#[case((Float,) => real_power(base, 2.0))]
pub fn real_square(base: f64) -> f64 {
    real_power(base, 2.0)
}

#[operation]
pub fn concat(left: Str, right: Str) -> Str {
    left.concat(right)
}

/// The decimal digits of an integer.
#[operation]
pub fn digits(integer: i64) -> Str {
    Str::of_integer(integer)
}

#[operation]
pub fn concat_digits(left: Str, integer: i64) -> Str {
    left.concat_integer(integer)
}

/// The slow path of the `HasByte` primitive.
#[operation]
pub fn has_byte(text: Str, byte: i64) -> bool {
    text.bytes().contains(&(byte as u8))
}

/// The slow path of the `SameText` primitive.
#[operation]
pub fn same_text(left: Str, right: Str) -> bool {
    left == right
}

#[operation]
#[flow(result = new(Class))]
pub fn new_class(data: Value) -> Class {
    Class::new(data)
}

#[operation]
#[flow(class.field[name] = default)]
pub fn add_field(class: Class, name: Name, default: Value) {
    class.add_field(name, default);
}

#[operation]
#[flow(class.method[name] = method)]
pub fn add_method(class: Class, name: Name, method: Function) {
    class.set_method(name, Some(method));
}

#[operation]
#[case((Class,) => NewObject(class))]
#[flow(result = instance(class))]
pub fn new_object(class: Class) -> Object {
    Object::new(class)
}

/// The field, or `Absent`.
#[operation]
#[case((Object, _) => Field(object, name))]
#[flow(result = object.field[name] | Absent)]
pub fn get_field(object: Object, name: Name) -> Value {
    object.field(name).unwrap_or(Value::ABSENT)
}

#[operation]
#[case((Object, _, _) => SetField(object, name, value))]
#[flow(object.field[name] = value)]
pub fn set_field(object: Object, name: Name, value: Value) {
    object.set_field(name, value);
}

#[operation]
#[case((Function, _, ..) => Invoke(function, this, arguments))]
#[flow(result = call(function, this, arguments))]
pub fn call(vm: &mut Vm, function: Function, this: Value, arguments: &[Value]) -> Result<Value> {
    vm.call(function, this, arguments)
}

/// The value that the result of a call stands for, once any tail call is made.
#[operation]
pub fn settle(vm: &mut Vm, result: Value) -> Result<Value> {
    vm.settle(result)
}

/// Makes an object that scalar replacement has removed. `fields` are names, each with its value or `Absent`.
#[operation]
pub fn materialise_object(class: Class, fields: &[Value]) -> Object {
    let object = Object::new(class);
    for [name, value] in fields.as_chunks().0.iter().filter(|[_, value]| !value.is_absent()) {
        object.set_field(name.to().expect("a field has a name"), *value);
    }
    object
}

/// Throws the language's error if the stack is nearly full.
#[operation]
pub fn check_stack() -> Result<()> {
    recursion::check()
}

/// Stops the error in flight, and gives what was thrown.
#[operation]
pub fn catch() -> Value {
    error::take()
}

/// In a checked build: ends the program unless a case gave what its operation gives.
#[operation]
pub fn check_case(operation: Str, fast: Value, slow: Value) {
    let agree = match (fast.unpack(), slow.unpack()) {
        (Unpacked::Float(fast), Unpacked::Float(slow)) => {
            fast.to_bits() == slow.to_bits() || (fast.is_nan() && slow.is_nan())
        }
        (Unpacked::Single(fast), Unpacked::Single(slow)) if fast.is_nan() => slow.is_nan(),
        (Unpacked::Str(fast), Unpacked::Str(slow)) => fast == slow,
        // Each may have made an object of its own.
        _ => fast.tag() == slow.tag() && (fast.tag().is_heap() || fast.payload() == slow.payload()),
    };
    let [fast, slow] = [fast, slow].map(|value| (value.tag(), value.payload()));
    assert!(agree, "a case of {} gave {fast:?} in place of {slow:?}", operation.text());
}
