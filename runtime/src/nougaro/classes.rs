//! Classes and their objects, and modules, which are objects too.
//!
//! A class holds its inherited members itself. Methods stay in the class and are bound when they are read.
//!
//! Inline code tells three kinds of class apart by the tag of their data:
//! - a module's has its name, a `Str`;
//! - one whose objects are plain copies of its template has a `Tuple` of its name and parent;
//! - any other has a `List` of those two, and then the slots that each object needs its own copy of.

use super::attributes::{fresh, with_attributes_of};
use super::calls::{self, About};
use super::error::ErrorKind;
use super::values::{View, type_name, view};
use crate::{Cell, Class, Function, List, Name, Object, Result, Slot, Str, Tag, Tuple, Unpacked, Value, operation};

/// The field that holds the globals under the methods of an exported class. No script can spell it.
const HOME: &str = "<home>";

fn name_and_parent(class: Class) -> [Value; 2] {
    match class.data().unpack() {
        Unpacked::Tuple(data) => [0, 1].map(|index| data.parts()[index]),
        Unpacked::List(data) => [0, 1].map(|index| data.get(index).into()),
        _ => [class.data(), Value::NULL],
    }
}

pub fn name(class: Class) -> Str {
    name_and_parent(class)[0].to().expect("every class is made with a name")
}

/// A class, or None.
pub fn parent(class: Class) -> Value {
    name_and_parent(class)[1]
}

#[inline]
pub fn is_module(class: Class) -> bool {
    class.data().tag() == Tag::Str
}

pub fn is_hidden(name: Name) -> bool {
    name.bytes() == HOME.as_bytes()
}

/// The fields that a new object has, and the methods.
pub fn members(class: Class) -> Vec<(Name, Value)> {
    let fields = class.fields().filter_map(|(name, slot)| Some((name, class.default(slot).present()?)));
    let methods = class.methods().into_iter().map(|(name, method)| (name, method.into()));
    fields.chain(methods).filter(|(name, _)| !is_hidden(*name)).collect()
}

#[operation]
#[flow(result = only(parent, Class))]
pub fn as_parent(parent: Value) -> Result<Class> {
    let refuse =
        || ErrorKind::Type.throw(format_args!("expected class constructor, got {} instead.", type_name(parent)));
    parent.to().ok_or_else(refuse)
}

#[operation]
#[flow(result = new(Class), result.parent = parent)]
pub fn new_class(title: Str, parent: Option<Class>) -> Class {
    let class = Class::new(Tuple::new(&[title.into(), parent.into()]).into());
    if let Some(parent) = parent {
        parent.fields().for_each(|(name, slot)| _ = class.add_field(name, parent.default(slot)));
        parent.methods().into_iter().for_each(|(name, method)| class.set_method(name, Some(method)));
    }
    class
}

/// Adds what the class body left in a variable, which may be `Absent`.
#[operation]
#[flow(class.field[name] = value)]
pub fn add_member(class: Class, name: Name, value: Value) {
    if let Some(method) = value.to::<Function>().filter(|function| calls::is_method(*function)) {
        class.set_method(name, Some(calls::unbound(method)));
        class.slot(name).into_iter().for_each(|inherited| class.set_default(inherited, Value::ABSENT));
    } else if value.is_absent() {
        reserve_field(class, name);
    } else {
        class.add_field(name, value);
        class.set_method(name, None);
    }
}

/// The same, where the value is expected to be a method.
#[operation]
#[flow(class.method[name] = value)]
pub fn add_definition(class: Class, name: Name, value: Value) {
    add_member(class, name, value);
}

/// Makes room inside each object for an attribute that it may gain.
#[operation]
#[flow(class.field[name] = Absent)]
pub fn reserve_field(class: Class, name: Name) {
    if class.slot(name).is_none() {
        class.add_field(name, Value::ABSENT);
    }
}

/// Strings need copies only in a program that can tell them apart.
#[operation]
pub fn finish_class(class: Class, copies_strings: bool) {
    let is_copied = |slot: &Slot| match view(class.default(*slot)) {
        View::List(_) | View::Object(_) => true,
        View::Str(_) => copies_strings,
        _ => false,
    };
    let copied: List = class.fields().map(|(_, slot)| slot).filter(is_copied).map(|slot| slot.0 as i64).collect();
    if !copied.is_empty() {
        class.set_data(name_and_parent(class).into_iter().chain(copied.iter()).collect::<List>());
    }
    class.declare_lacking(|_| true);
}

#[operation]
#[flow(result = instance(class))]
pub fn instantiate(class: Class) -> Object {
    let object = Object::new(class);
    let copied = class.data().to::<List>().into_iter().flat_map(|data| data.iter().skip(2));
    for slot in copied.map(|slot| Slot(slot.payload() as usize)) {
        let original = object.get(slot);
        let copy = match original.unpack() {
            Unpacked::List(list) => with_attributes_of(list, list.duplicate()).into(),
            Unpacked::Object(object) => object.duplicate().into(),
            _ => fresh(original),
        };
        object.set(slot, copy);
    }
    object
}

/// The class of one module, or of one file's globals.
#[operation]
#[flow(result = new(Class))]
pub fn new_module_class(title: Str) -> Class {
    Class::new(title.into())
}

#[operation]
#[flow(result = instance(class))]
pub fn new_module(class: Class) -> Object {
    class.declare_lacking(|_| true);
    Object::new(class)
}

/// Makes a function, or the methods of a class's later objects, run on a snapshot of `globals` alone.
#[operation]
#[flow(exported.field["<home>"] = globals)]
pub fn set_home(exported: Value, globals: Object) {
    if let Some(class) = exported.to::<Class>() {
        class.add_field(HOME.into(), globals.duplicate().into());
    } else if let Some(function) = exported.to().filter(|function| About::of(*function).has_home) {
        function.capture(0).to::<Cell>().into_iter().for_each(|home| home.set(globals.duplicate().into()));
    }
}

/// Does nothing but tell the optimiser what [`set_home`] may put in a function's cell.
#[operation]
#[flow(home.items = globals)]
pub fn expect_home(_home: Cell, _globals: Object) {}
