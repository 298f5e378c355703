//! The instances of classes.

use super::{ScriptClass, field_slot};
use crate::{Class, FromValue, Object, Result, Slot, Tag, TagSet, Value, throw};

/// In an instance of a library class or of one derived from it: the Rust value behind it, or null.
const NATIVE_STATE: Slot = Slot(0);

#[derive(Clone, Copy)]
pub struct Instance(Object);

impl Instance {
    /// Runs no constructor.
    pub fn new(class: ScriptClass) -> Self {
        Self(Object::new(class.0))
    }

    #[inline]
    pub fn class(self) -> ScriptClass {
        ScriptClass(self.0.class())
    }

    pub fn duplicate(self) -> Self {
        Self(self.0.duplicate())
    }

    #[inline(always)]
    pub fn stored(self, key: Value) -> Option<Value> {
        let member = self.class().member(key)?;
        Some(field_slot(member).map_or(member, |slot| self.0.get(slot)))
    }

    /// Changes a field if there is one, and tells whether there is.
    #[inline]
    pub fn set(self, key: Value, value: Value) -> bool {
        self.class().member(key).and_then(field_slot).map(|slot| self.0.set(slot, value)).is_some()
    }

    /// The Rust value behind an instance of the library class `owner`, or null before its constructor has run.
    #[inline]
    pub fn native_state(self, owner: Class) -> Result<Value> {
        if self.class().descends_from(owner.into()) {
            Ok(self.0.get(NATIVE_STATE))
        } else {
            Err(throw("invalid type tag"))
        }
    }

    /// Only for an instance that has a [`Self::native_state`].
    pub fn set_native_state(self, state: impl Into<Value>) {
        self.0.set(NATIVE_STATE, state.into());
    }
}

impl FromValue for Instance {
    const TAGS: TagSet = Object::TAGS;
    const EXPECTED: &'static str = "instance";

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        value.to().filter(|object: &Object| object.class().data().tag() == Tag::Foreign).map(Self)
    }
}

impl From<Instance> for Value {
    fn from(instance: Instance) -> Self {
        instance.0.into()
    }
}
