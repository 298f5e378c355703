//! Classes: making them, the class of each value, and finding methods.
//!
//! A class copies its parent's methods, except those of `Object`. These stay out of its table, so that inline code can
//! tell from the lack of an `__eq__` that objects compare by identity.

use super::STATE;
use super::calls::as_method;
use super::modules::Module;
use super::special::Special;
use crate::{Class, Function, Gc, List, Name, Result, Slot, Str, Tag, Tuple, Unpacked, Value, operation};

macro_rules! core_classes {
    ($($name:ident $(: $parent:ident)?,)*) => {
        /// The library's classes that the runtime has to know. Each is made when it is first needed.
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Core {
            $($name,)*
        }

        /// Each class with its name and its parent.
        const CORE: &[(Core, &str, &[Core])] = &[$((Core::$name, stringify!($name), &[$(Core::$parent)?]),)*];
    };
}

core_classes! {
    Null, Function, Module, StackTrace, Class, Userdata, Generator: Iterable,
    Number, Boolean, String: Sequence, List: Sequence, Tuple: Sequence, Table: Iterable,
    Object, Iterable, Sequence: Iterable, Exception,
    TypeException: Exception, NameException: Exception, FieldException: Exception, MethodException: Exception,
    ImportException: Exception, StackOverflowException: Exception, SyntaxException: Exception,
    InvalidArgException: Exception, GeneratorException: Exception, IndexOutOfBoundException: Exception,
    NotImplementedException: Exception, RegexException: Exception, ProgramInterrupt: Exception,
    IOException: Exception, FileNotFoundException: IOException,
}

pub const CORE_COUNT: usize = CORE.len();

impl Core {
    #[inline]
    pub fn class(self) -> Class {
        STATE.core_classes[self as usize].get().to().unwrap_or_else(|| self.make())
    }

    #[cold]
    fn make(self) -> Class {
        let (_, name, parent) = CORE[self as usize];
        let parent = (self != Self::Object).then(|| parent.first().unwrap_or(&Self::Object).class());
        let kind = match self {
            _ if self < Self::Number => Kind::Abstract,
            _ if self < Self::Object => Kind::Primitive,
            _ => Kind::Ordinary,
        };
        let class = derive(name.into(), parent, kind);
        if self == Self::Exception {
            for field in [Special::Message, Special::Cause, Special::StackTrace] {
                reserve_field(class, field.name());
            }
        }
        STATE.core_classes[self as usize].set(class);
        class
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Its instances are objects, and it can be a parent.
    Ordinary,
    /// Its instances have a tag of their own. Its constructor is the method `@convert`, because inline code would give
    /// an `@construct` a new object.
    Primitive,
    /// The same, but it cannot be called.
    Abstract,
}

/// What J* keeps in a class's data.
#[derive(Clone, Copy)]
pub struct About(Tuple);

impl About {
    #[inline]
    pub fn of(class: Class) -> Self {
        Self(class.data().to().expect("a class has its description"))
    }

    pub fn name(self) -> Str {
        self.0.parts()[0].to().expect("a class has a name")
    }

    #[inline]
    fn parent(self) -> Option<Class> {
        self.0.parts()[1].to()
    }

    pub fn kind(self) -> Kind {
        [Kind::Ordinary, Kind::Primitive, Kind::Abstract][self.0.parts()[2].payload() as usize]
    }

    /// The names that the first slots are kept for. See [`reserve_field`].
    fn reserved(self) -> List {
        self.0.parts()[3].to().expect("a class has a list of reserved fields")
    }

    pub fn reserved_slot(self, name: Name) -> Option<Slot> {
        self.reserved().iter().position(|reserved| reserved.to() == Some(name)).map(Slot)
    }
}

pub fn derive(name: Str, parent: Option<Class>, kind: Kind) -> Class {
    let class = Class::new(Tuple::new(&[name.into(), parent.into(), (kind as i64).into(), List::new().into()]).into());
    if kind == Kind::Ordinary && parent.is_some() {
        class.set_lacking(Special::Construct.name(), true);
        class.set_lacking(Special::Equal.name(), true);
    }
    if let Some(parent) = parent.filter(|parent| About::of(*parent).parent().is_some()) {
        parent.methods().into_iter().for_each(|(name, method)| class.set_method(name, Some(method)));
        About::of(parent).reserved().iter().filter_map(Value::to).for_each(|name| reserve_field(class, name));
    }
    class
}

/// A class statement. `parent` is absent if it names none.
#[operation]
#[flow(result = new(Class), result.parent = only(parent, Class))]
fn declare_class(name: Str, parent: Value) -> Result<Class> {
    let Some(parent) = parent.present().map_or(Some(Core::Object.class()), Value::to) else {
        return Err(Core::TypeException.raise("Superclass in class declaration must be a Class."));
    };
    if About::of(parent).kind() != Kind::Ordinary {
        return Err(Core::TypeException.raise(format!("Cannot subclass builtin class {}", About::of(parent).name())));
    }
    Ok(derive(name, Some(parent), Kind::Ordinary))
}

/// A class statement of the library, which gives the runtime's own class if there is one of that name.
#[operation]
#[flow(result = new(Class), result.parent = only(parent, Class))]
fn library_class(name: Str, parent: Value) -> Result<Class> {
    match CORE.iter().find(|(_, known, _)| known.as_bytes() == name.bytes()) {
        Some((core, ..)) => Ok(core.class()),
        None => declare_class(name, parent),
    }
}

/// Keeps room inside each object for a field. The room gets its name at the first store, because reading a field
/// that no instance has had is an error, while one that only others have reads as null.
#[operation]
#[flow(class.field[name] = Absent)]
pub fn reserve_field(class: Class, name: Name) {
    let about = About::of(class);
    if about.reserved_slot(name).is_none() && about.reserved().len() == class.field_count() {
        about.reserved().push(name);
        class.keep_slot_for(name, Value::ABSENT);
    }
}

/// `method` may be anything, since a decorator made it.
#[operation]
#[flow(class.method[name] = method)]
fn define_method(class: Class, name: Name, method: Value) {
    class.set_method(name, Some(as_method(method)));
}

#[inline]
pub fn class_of(value: Value) -> Class {
    match value.unpack() {
        Unpacked::Object(object) => return object.class(),
        // The interpreter gives a handle no class of its own.
        Unpacked::Null | Unpacked::Handle(_) => Core::Null,
        Unpacked::Bool(_) => Core::Boolean,
        Unpacked::Float(_) => Core::Number,
        Unpacked::Str(_) => Core::String,
        Unpacked::List(_) => Core::List,
        Unpacked::Tuple(_) => Core::Tuple,
        Unpacked::Function(_) => Core::Function,
        Unpacked::Generator(_) => Core::Generator,
        Unpacked::Class(_) => Core::Class,
        _ => foreign_class(value),
    }
    .class()
}

fn foreign_class(value: Value) -> Core {
    match value.tag() {
        Tag::Table => Core::Table,
        _ if value.to::<Gc<Module>>().is_some() => Core::Module,
        _ if super::exceptions::is_stack_trace(value) => Core::StackTrace,
        _ => Core::Userdata,
    }
}

pub fn class_name(value: Value) -> Str {
    About::of(class_of(value)).name()
}

#[inline]
pub fn find_method(class: Class, name: Name) -> Option<Function> {
    class.method(name).or_else(|| Core::Object.class().method(name))
}

/// The method by which an object takes part in an operator or a protocol.
#[inline]
pub fn overload(value: Value, special: Special) -> Option<Function> {
    value.to::<crate::Object>()?.class().method(special.name())
}

/// `value is class`.
#[operation]
#[case((_, Class) => is_instance(value, class))]
fn is_operator(value: Value, class: Value) -> Result<bool> {
    match class.to() {
        Some(class) => Ok(is_instance(value, class)),
        None => Err(Core::TypeException.raise("Right operand of `is` must be a Class")),
    }
}

#[operation]
#[case((Object, _) => { Require(Same(ClassOf(value), class)); true })]
#[case((Object, _) => descends_from(ClassOf(value), class))]
pub fn is_instance(value: Value, class: Class) -> bool {
    descends_from(class_of(value), class)
}

#[operation]
fn descends_from(class: Class, ancestor: Class) -> bool {
    std::iter::successors(Some(class), |class| About::of(*class).parent()).any(|other| other == ancestor)
}
