//! Classes and their members.
//!
//! A class is a core class, whose data holds every member in the language's order. The core's own tables repeat the
//! fields and methods that have names, for inline code. A derived class starts as a copy of its base.

pub mod declaring;
mod instance;

use std::cell::RefCell;

pub use self::instance::Instance;
use super::STATE;
use super::functions::with_base;
use super::metamethods::Metamethod;
use super::methods::classes::INSTANCE_METHODS;
use super::slots::{NodeIndex, Slots};
use super::{methods, root};
use crate::{
    Builtin, Class, FromValue, Function, Gc, Managed, Name, Result, Root, Slot, Str, Tag, TagSet, Trace, Value,
    operation, throw,
};

#[derive(Clone, Copy, PartialEq, Eq, Trace)]
pub struct ScriptClass(Class);

#[derive(Clone, Trace)]
struct Record {
    base: Option<ScriptClass>,
    /// A field's value is a marker that holds its slot; any other member's is the member itself.
    members: Slots,
    /// By the member's key.
    member_attributes: Option<Slots>,
    attributes: Value,
    metamethods: [Option<Function>; Metamethod::COUNT],
    constructor: Option<Function>,
    /// Whether a class derived from this one is known to have had an instance.
    is_locked: bool,
    /// Until then, the classes that extend this one. Inline code makes instances without telling.
    #[trace(uncounted)]
    derived: Vec<ScriptClass>,
}

impl Managed for RefCell<Record> {
    fn outside_bytes(&self) -> usize {
        self.borrow().members.bytes()
    }
}

/// Lets inline code call the arithmetic metamethods of classes. It does not count them as callbacks, so this is only
/// for programs without threads.
#[operation]
pub fn inline_metamethods() {
    STATE.inlines_metamethods.set(true);
}

impl ScriptClass {
    fn new() -> Self {
        Self::from_record(Record {
            base: None,
            members: Slots::with_room(0),
            member_attributes: None,
            attributes: Value::NULL,
            metamethods: [None; Metamethod::COUNT],
            constructor: None,
            is_locked: false,
            derived: Vec::new(),
        })
    }

    fn from_record(record: Record) -> Self {
        let class = Self(Class::new(Gc::new(RefCell::new(record)).into()));
        class.update_promises();
        class
    }

    /// A class of the library, made at the first use and kept in `cache`.
    pub fn native(cache: &'static Root, base: Option<fn() -> Class>, methods: &[&'static Builtin]) -> Class {
        let make = || {
            let class = base.map_or_else(Self::new, |base| Self(base()).derive());
            if base.is_none() {
                class.0.add_hidden_field(Value::NULL);
            }
            methods.iter().for_each(|method| class.share(method.function().name().into(), method.function().into()));
            class.into()
        };
        cache.get_or_init(make).to().expect("the cache holds a class")
    }

    fn derive(self) -> Self {
        let record = self.record();
        let mut record = record.borrow_mut();
        let derived = std::mem::take(&mut record.derived);
        let members = record.members.reinserted();
        let inherited =
            Record { base: Some(self), members, attributes: Value::NULL, is_locked: false, ..record.clone() };
        let class = Self::from_record(inherited);
        // Looking at the latest is enough to keep a loop that makes and uses classes from piling them up here.
        record.is_locked |= self.0.is_used() || derived.last().is_some_and(|latest| latest.0.is_used());
        if !record.is_locked {
            record.derived = derived;
            record.derived.push(class);
        }
        let mut names = self.0.fields().peekable();
        for slot in (0..self.0.field_count()).map(Slot) {
            match names.next_if(|(_, named)| *named == slot) {
                Some((name, _)) => class.0.add_field(name, self.0.default(slot)),
                None => class.0.add_hidden_field(self.0.default(slot)),
            };
        }
        self.0.methods().into_iter().for_each(|(name, method)| class.0.set_method(name, Some(method)));
        class
    }

    #[inline(always)]
    fn record(self) -> Gc<RefCell<Record>> {
        self.0.data().to().expect("a class has a record")
    }

    /// Tells inline code which names surely mean nothing in an instance.
    fn update_promises(self) {
        let record = self.record();
        let record = record.borrow();
        let has_hooks =
            [Metamethod::Get, Metamethod::Set].iter().any(|hook| record.metamethods[*hook as usize].is_some());
        let is_absent = |name: Name| !has_hooks && record.members.find(name.into()).is_none();
        root::declare_lacking(self.0, |name| is_absent(name) && methods::find_among(INSTANCE_METHODS, name).is_none());
        self.0.set_lacking("constructor".into(), is_absent("constructor".into()));
    }

    pub fn base(self) -> Option<Self> {
        self.record().borrow().base
    }

    #[inline]
    pub fn descends_from(self, ancestor: Self) -> bool {
        let mut class = self;
        while class != ancestor {
            let Some(base) = class.base() else { return false };
            class = base;
        }
        true
    }

    pub fn constructor(self) -> Option<Function> {
        self.record().borrow().constructor
    }

    #[inline]
    pub fn metamethod(self, number: usize) -> Option<Function> {
        self.record().borrow().metamethods[number]
    }

    /// Whether this class or one derived from it has had an instance.
    fn is_locked(self) -> bool {
        let mut pending = vec![self];
        while let Some(class) = pending.pop() {
            let record = class.record();
            if class.0.is_used() || record.borrow().is_locked {
                return true;
            }
            pending.extend(&record.borrow().derived);
        }
        false
    }

    #[inline(always)]
    fn member(self, key: Value) -> Option<Value> {
        self.record().borrow().members.get(key)
    }

    fn value_of(self, member: Value) -> Value {
        field_slot(member).map_or(member, |slot| self.0.default(slot))
    }

    /// A method, a static member, or the default of a field.
    pub fn stored(self, key: Value) -> Option<Value> {
        self.member(key).map(|member| self.value_of(member))
    }

    /// The first place of a member at or after `start`.
    pub fn member_from(self, start: usize) -> Option<NodeIndex> {
        self.record().borrow().members.used_from(start)
    }

    pub fn member_at(self, place: NodeIndex) -> (Value, Value) {
        let record = self.record();
        let members = &record.borrow().members;
        (members.key(place), self.value_of(members.value(place)))
    }

    pub fn declare_with(self, key: Value, value: Value, attributes: Value, is_static: bool) -> Result<()> {
        if key.is_null() {
            return Err(throw("null cannot be used as index"));
        }
        self.declare(key, value, is_static)?;
        if !attributes.is_null() {
            self.replace_member_attributes(key, attributes);
        }
        Ok(())
    }

    /// Adds or replaces a member. The key is not null.
    pub fn declare(self, key: Value, value: Value, is_static: bool) -> Result<()> {
        let is_shared = is_static || value.tag() == Tag::Function;
        if !is_shared && self.is_locked() {
            return Err(throw("trying to modify a class that has already been instantiated"));
        }
        match self.member(key).and_then(field_slot) {
            Some(slot) => self.0.set_default(slot, value),
            None if is_shared => self.share(key, value),
            None => self.declare_field(key, value),
        }
        Ok(())
    }

    fn declare_field(self, key: Value, default: Value) {
        let slot = match key.to::<Str>() {
            Some(name) => {
                self.0.set_method(name, None);
                self.0.add_field(name, default)
            }
            None => self.0.add_hidden_field(default),
        };
        self.record().borrow_mut().members.insert(key, Value::marker(slot.0 as u64));
        self.replace_member_attributes(key, Value::NULL);
    }

    /// Adds what all instances share: a method, a metamethod or a static member.
    fn share(self, key: Value, value: Value) {
        let (record, name, function) = (self.record(), key.to::<Str>(), value.to::<Function>());
        if let (Some(name), Some(number)) = (name, function.and(Metamethod::number_of(key))) {
            record.borrow_mut().metamethods[number] = function;
            if Metamethod::is_arithmetic(number) && STATE.inlines_metamethods.get() {
                self.0.set_method(name, function);
            } else if [Metamethod::Get as usize, Metamethod::Set as usize].contains(&number) {
                self.update_promises();
            }
            return;
        }
        let method = function.map(|function| self.base().map_or(function, |base| with_base(function, base.into())));
        record.borrow_mut().members.insert(key, method.map_or(value, Value::from));
        if let Some(name) = name {
            self.0.set_method(name, method);
            if name.bytes() == b"constructor" {
                record.borrow_mut().constructor = method;
            }
        }
    }

    pub fn attributes(self) -> Value {
        self.record().borrow().attributes
    }

    pub fn replace_attributes(self, attributes: Value) -> Value {
        std::mem::replace(&mut self.record().borrow_mut().attributes, attributes)
    }

    /// Nothing if there is no such member.
    pub fn member_attributes(self, key: Value) -> Option<Value> {
        self.member(key)?;
        Some(self.record().borrow().member_attributes.as_ref().and_then(|all| all.get(key)).into())
    }

    /// Gives what they were, or nothing if there is no such member.
    pub fn replace_member_attributes(self, key: Value, attributes: Value) -> Option<Value> {
        let previous = self.member_attributes(key)?;
        if !previous.is(attributes) {
            let record = self.record();
            record.borrow_mut().member_attributes.get_or_insert_with(|| Slots::with_room(0)).insert(key, attributes);
        }
        Some(previous)
    }
}

#[inline]
fn field_slot(member: Value) -> Option<Slot> {
    (member.tag() == Tag::Marker).then(|| Slot(member.payload() as usize))
}

/// Scripts never hold the class of a table, so every class that reaches them is one of these.
impl From<Class> for ScriptClass {
    #[inline]
    fn from(class: Class) -> Self {
        Self(class)
    }
}

impl FromValue for ScriptClass {
    const TAGS: TagSet = Class::TAGS;

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        value.to().map(Self)
    }
}

impl From<ScriptClass> for Value {
    fn from(class: ScriptClass) -> Self {
        class.0.into()
    }
}
