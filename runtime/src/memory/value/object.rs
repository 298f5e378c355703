//! Objects: a class, and a value for each of its fields. A field that an object does not have holds `Absent`.

use std::ptr::NonNull;

use quartet_abi::layout::{self, Kind};

use super::{Class, List, Name, Slot, Value, trailing};
use crate::memory::heap::{self, Tracer, annex, counts};

/// Equality is identity.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Object(pub(super) NonNull<layout::Object>);

impl Object {
    /// An object whose fields have their defaults.
    #[inline]
    pub fn new(class: Class) -> Self {
        class.note_use();
        let (template, count) = (class.layout().template, class.layout().field_count);
        let size = size_of::<layout::Object>() + count * size_of::<Value>();
        // SAFETY: it is filled below.
        let object =
            unsafe { heap::allocate::<layout::Object>(size, Kind::Object, 0, class.layout().object_header.small) };
        // SAFETY: the allocation has room for the class and `count` fields, and the template has that many.
        unsafe {
            (*object.as_ptr()).class = class.0.as_ptr();
            trailing(object).copy_from_nonoverlapping(template.cast(), count);
        }
        Self(object)
    }

    /// A new object with the same class and fields.
    pub fn duplicate(self) -> Self {
        let copy = Self::new(self.class());
        (0..self.class().field_count()).map(Slot).for_each(|slot| copy.set(slot, self.get(slot)));
        copy
    }

    #[inline]
    pub fn class(self) -> Class {
        // SAFETY: a handle's object is live, and keeps its class alive.
        Class(unsafe { NonNull::new_unchecked(self.0.as_ref().class) })
    }

    #[inline]
    pub fn get(self, slot: Slot) -> Value {
        match slot.0.checked_sub(self.class().layout().field_count) {
            // SAFETY: the object has that many inline fields.
            None => unsafe { trailing(self.0).add(slot.0).read() },
            Some(late) => self.get_late(late, slot),
        }
    }

    #[inline(never)]
    fn get_late(self, index: usize, slot: Slot) -> Value {
        self.annex().late_fields.and_then(|fields| fields.get(index)).unwrap_or_else(|| self.class().default(slot))
    }

    #[inline]
    pub fn set(self, slot: Slot, value: Value) {
        match slot.0.checked_sub(self.class().layout().field_count) {
            // SAFETY: the object has that many inline fields.
            None => unsafe {
                heap::note_change(self.0);
                counts::note_edit(self.0);
                trailing(self.0).add(slot.0).write(value);
            },
            Some(late) => self.set_late(late, value),
        }
    }

    #[inline(never)]
    fn set_late(self, index: usize, value: Value) {
        let fields = self.annex().late_fields.unwrap_or_else(|| {
            let fields = List::new();
            // SAFETY: a handle's object is live.
            unsafe {
                counts::note_edit(self.0);
                annex::write(self.0.cast(), annex::Annex { late_fields: Some(fields), ..self.annex() });
            }
            fields
        });
        let inline = self.class().layout().field_count;
        (fields.len()..=index).for_each(|late| fields.push(self.class().default(Slot(inline + late))));
        fields.set(index, value);
    }

    fn annex(self) -> annex::Annex {
        // SAFETY: a handle's object is live.
        unsafe { annex::read(self.0.cast()) }
    }

    /// The field with this name, if the object has it.
    #[inline]
    pub fn field(self, name: Name) -> Option<Value> {
        self.get(self.class().slot(name)?).present()
    }

    /// Stores a field, which the class gains if it lacks it; other objects then hold `Absent` there.
    #[inline]
    pub fn set_field(self, name: Name, value: Value) {
        let class = self.class();
        self.set(class.slot(name).unwrap_or_else(|| class.add_field(name, Value::ABSENT)), value);
    }

    /// The fields that the object has, in its class's order.
    pub fn fields(self) -> impl Iterator<Item = (Name, Value)> {
        self.class().fields().filter_map(move |(name, slot)| Some((name, self.get(slot).present()?)))
    }

    #[inline]
    pub(super) fn trace_children(self, tracer: &mut Tracer) {
        tracer.mark_class(self.class());
        // SAFETY: the object has that many inline fields.
        let fields = unsafe { std::slice::from_raw_parts(trailing(self.0), self.class().layout().field_count) };
        fields.iter().for_each(|field| tracer.mark(*field));
    }
}
