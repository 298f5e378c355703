//! Classes: the layout of a family of objects, and their methods.
//!
//! Every name that the program uses for a member has an index, and each class has two tables by that index, which
//! generated code reads: the offset of each field, and each method. Finding a member therefore costs the same
//! however many classes reach a place in the code. The tables may say "unknown" of a member that exists; they never
//! say anything false. Where the compiler has foreseen the order of the fields, each object names that *hidden class*,
//! and the hottest code skips the table. Inheritance and the meaning of a miss belong to the languages.

use std::cell::RefCell;
use std::ptr::NonNull;

use hashbrown::HashMap;
use quartet_abi::layout::{self, Closure, Kind};

use quartet_abi::program::{HIDDEN_CLASS_SLOTS, HiddenClass, NAMELESS};

use super::{Function, Gc, Managed, Name, Value, program_names};
use crate::memory::heap::{self, Trace, Tracer, counts};
use crate::program::{hidden_classes, method_name_count};

/// Offsets are 16 bits.
const INLINE_FIELD_LIMIT: usize = 4000;

/// Equality is identity.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Class(pub(super) NonNull<layout::Class>);

/// The position of a field among those of its class.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Slot(pub usize);

#[derive(Default)]
struct Members {
    /// By slot. A hidden slot has no name.
    names: Vec<Option<Name>>,
    /// The names that the first slots have, or are kept for.
    hidden_class: Option<HiddenClass>,
    defaults: Vec<Value>,
    slots: HashMap<Name, Slot>,
    methods: HashMap<Name, Function>,
}

// SAFETY: each key of `slots` is also among the `names`.
unsafe impl Trace for Members {
    fn trace(&self, tracer: &mut Tracer) {
        self.names.trace(tracer);
        self.defaults.trace(tracer);
        self.methods.trace(tracer);
    }
}

impl Managed for RefCell<Members> {
    fn outside_bytes(&self) -> usize {
        64 * (self.borrow().names.len() + self.borrow().methods.len())
    }
}

impl Class {
    /// A class without members. `data` is for the language's own use.
    pub fn new(data: Value) -> Self {
        let tables = method_name_count() * size_of::<*mut Closure>() + program_names().len() * size_of::<u16>();
        let members = Value::from(Gc::new(RefCell::<Members>::default())).0;
        // SAFETY: it is filled below.
        let class = unsafe { heap::allocate::<layout::Class>(size_of::<layout::Class>() + tables, Kind::Class, 0, 0) };
        // SAFETY: the allocation has room for the class and its tables, in which zero means unknown.
        unsafe {
            let template = NonNull::dangling().as_ptr();
            let (header, object_header) = (class.cast().read(), layout::Object::header(0));
            class.write(layout::Class { header, object_header, template, field_count: 0, members, data: data.0 });
            class.add(1).cast::<u8>().write_bytes(0, tables);
        }
        Self(class)
    }

    #[inline]
    pub(super) fn layout(&self) -> &layout::Class {
        // SAFETY: a handle's object is live, and no borrow is kept across a change.
        unsafe { self.0.as_ref() }
    }

    fn members(self) -> Gc<RefCell<Members>> {
        Value::stored(self.layout().members).to().expect("a class has members")
    }

    #[inline]
    pub fn data(self) -> Value {
        Value::stored(self.layout().data)
    }

    pub fn set_data(self, data: impl Into<Value>) {
        // SAFETY: a handle's object is live.
        unsafe {
            heap::note_change(self.0);
            counts::note_edit(self.0);
            (*self.0.as_ptr()).data = data.into().0;
        }
    }

    /// Adds a field, or changes the default of the one that has this name.
    ///
    /// A field that is added before the first object is made lies inside each object, where inline code finds it.
    /// A later one is kept beside the object.
    pub fn add_field(self, name: Name, default: Value) -> Slot {
        if let Some(slot) = self.slot(name) {
            self.set_default(slot, default);
            return slot;
        }
        self.name_field(self.keep_slot_for(name, default), name)
    }

    /// Adds a hidden field that may get this name later, and never another. Until then it is `Absent` in every object.
    pub fn keep_slot_for(self, name: Name, default: Value) -> Slot {
        let slot = self.add_hidden_field(default);
        if let Some(index) = name.name_index().filter(|_| slot.0 < self.layout().field_count.min(HIDDEN_CLASS_SLOTS)) {
            let members = self.members();
            let mut members = members.borrow_mut();
            let so_far = members.hidden_class.get_or_insert([NAMELESS; HIDDEN_CLASS_SLOTS]);
            so_far[slot.0] = index as u16;
            if let Some(position) = hidden_classes().iter().position(|expected| expected == so_far) {
                // SAFETY: a handle's object is live.
                unsafe { (*self.0.as_ptr()).object_header = layout::Object::header(position as u8 + 1) };
            }
        }
        slot
    }

    /// Gives a slot the name that it was kept for, which no other field has.
    pub fn name_field(self, slot: Slot, name: Name) -> Slot {
        self.members().borrow_mut().names[slot.0] = Some(name);
        self.members().borrow_mut().slots.insert(name, slot);
        let is_inline = slot.0 < self.layout().field_count;
        let offset = size_of::<layout::Object>() + slot.0 * size_of::<Value>();
        self.set_offset(name, if is_inline { offset as u16 } else { layout::Class::UNKNOWN });
        slot
    }

    /// Adds a field without a name, for the language's own use.
    pub fn add_hidden_field(self, default: Value) -> Slot {
        let members = self.members();
        let mut members = members.borrow_mut();
        members.names.push(None);
        members.defaults.push(default);
        let class = self.0.as_ptr();
        // SAFETY: the class is live, and owns the defaults, which may just have moved.
        unsafe {
            (*class).template = members.defaults.as_ptr().cast();
            if (*class).header.small != layout::Class::USED {
                (*class).field_count = members.names.len().min(INLINE_FIELD_LIMIT);
            }
        }
        Slot(members.names.len() - 1)
    }

    #[inline]
    pub fn slot(self, name: Name) -> Option<Slot> {
        if name.has_flag(layout::Header::NAME) {
            // SAFETY: a name's index lies within the table.
            match unsafe { self.offsets().add(name.name_index()?).read() } {
                layout::Class::UNKNOWN => {}
                layout::Class::LACKING => return None,
                offset => return Some(Slot((usize::from(offset) - size_of::<layout::Object>()) / size_of::<Value>())),
            }
        }
        self.members().borrow().slots.get(&name).copied()
    }

    pub fn field_count(self) -> usize {
        self.members().borrow().names.len()
    }

    /// The named fields, in the order in which they were added.
    pub fn fields(self) -> impl Iterator<Item = (Name, Slot)> {
        (0..self.field_count()).filter_map(move |index| Some((self.members().borrow().names[index]?, Slot(index))))
    }

    /// What the field starts as in a new object.
    pub fn default(self, slot: Slot) -> Value {
        self.members().borrow().defaults[slot.0]
    }

    pub fn set_default(self, slot: Slot, default: Value) {
        self.members().borrow_mut().defaults[slot.0] = default;
    }

    #[inline]
    pub fn method(self, name: Name) -> Option<Function> {
        match name.has_flag(layout::Header::NAME).then(|| self.method_entry(name)).flatten() {
            // SAFETY: the entry lies within the table.
            Some(entry) => NonNull::new(unsafe { entry.read() }).map(Function),
            None => self.members().borrow().methods.get(&name).copied(),
        }
    }

    /// The methods, in no particular order.
    pub fn methods(self) -> Vec<(Name, Function)> {
        self.members().borrow().methods.iter().map(|(name, method)| (*name, *method)).collect()
    }

    /// Adds, replaces or removes a method.
    pub fn set_method(self, name: Name, method: Option<Function>) {
        match method {
            Some(method) => self.members().borrow_mut().methods.insert(name, method),
            None => self.members().borrow_mut().methods.remove(&name),
        };
        if let Some(entry) = self.method_entry(name) {
            // SAFETY: the entry lies within the table.
            unsafe { entry.write(method.map_or(std::ptr::null_mut(), |method| method.0.as_ptr())) };
        }
        self.set_lacking(name, false);
    }

    /// Promises, or takes back, that looking `name` up in an object of this class finds nothing: the `Lacks`
    /// primitive. It has no effect on the name of a field, and adding a member takes it back.
    pub fn set_lacking(self, name: Name, lacking: bool) {
        if self.slot(name).is_none() {
            self.set_offset(name, if lacking { layout::Class::LACKING } else { layout::Class::UNKNOWN });
        }
    }

    /// Calls [`Self::set_lacking`] for each of the program's names that is no method, with what `lacks` says.
    pub fn declare_lacking(self, lacks: impl Fn(Name) -> bool) {
        for name in program_names() {
            self.set_lacking(*name, self.method(*name).is_none() && lacks(*name));
        }
    }

    fn set_offset(self, name: Name, offset: u16) {
        if let Some(index) = name.name_index() {
            // SAFETY: a name's index lies within the table.
            unsafe { self.offsets().add(index).write(offset) };
        }
    }

    #[inline]
    fn method_table(self) -> *mut *mut Closure {
        self.0.as_ptr().wrapping_add(1).cast()
    }

    #[inline]
    fn method_entry(self, name: Name) -> Option<*mut *mut Closure> {
        name.name_index()
            .filter(|index| *index < method_name_count())
            .map(|index| self.method_table().wrapping_add(index))
    }

    #[inline]
    fn offsets(self) -> *mut u16 {
        self.method_table().wrapping_add(method_name_count()).cast()
    }

    /// Whether an object of this class has been made.
    pub fn is_used(self) -> bool {
        self.layout().header.small == layout::Class::USED
    }

    #[inline]
    pub(super) fn note_use(self) {
        // SAFETY: a handle's object is live.
        unsafe { (*self.0.as_ptr()).header.small = layout::Class::USED };
    }

    pub(super) fn trace_children(self, tracer: &mut Tracer) {
        tracer.mark(Value::stored(self.layout().members));
        tracer.mark(self.data());
    }
}
