//! Finding and calling the functions that give a table or an instance its own operators.

use super::STATE;
use super::calls::call_back;
use super::classes::{Instance, ScriptClass};
use super::tables::Table;
use super::types::shared_text;
use crate::memory::heap::Weak;
use crate::{Gc, Result, Str, Tag, Value, Vm};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Metamethod {
    Add,
    Sub,
    Mul,
    Div,
    Modulo,
    Unm,
    Cmp,
    Get,
    Set,
    Newslot,
    Delslot,
    Call,
    Cloned,
    Nexti,
    Tostring,
    Typeof,
    Newmember,
    Inherited,
}

const NAMES: [&str; Metamethod::COUNT] = [
    "_add",
    "_sub",
    "_mul",
    "_div",
    "_modulo",
    "_unm",
    "_cmp",
    "_get",
    "_set",
    "_newslot",
    "_delslot",
    "_call",
    "_cloned",
    "_nexti",
    "_tostring",
    "_typeof",
    "_newmember",
    "_inherited",
];

impl Metamethod {
    pub const COUNT: usize = Self::Inherited as usize + 1;

    /// The number of the metamethod that `key` names.
    pub fn number_of(key: Value) -> Option<usize> {
        let key: Str = key.to()?;
        NAMES.iter().position(|name| name.as_bytes() == key.bytes())
    }

    /// Whether the metamethod with this number is one that the cases of an operation call.
    pub fn is_arithmetic(number: usize) -> bool {
        number <= Self::Unm as usize
    }

    /// A table's comes from its delegate's own slots, and an instance's from its class.
    #[inline]
    pub fn of(self, object: Value) -> Option<Value> {
        if object.tag() != Tag::Object {
            return None;
        }
        match object.to::<Table>() {
            Some(table) => {
                let stored = table.delegate()?.stored(shared_text(&STATE.metamethod_keys, &NAMES, self as usize))?;
                Some(stored.to::<Gc<Weak>>().map_or(stored, |weak| weak.last_known_target()))
            }
            None => self.of_class(object.to::<Instance>()?.class()),
        }
    }

    #[inline]
    pub fn of_class(self, class: ScriptClass) -> Option<Value> {
        class.metamethod(self as usize).map(Value::from)
    }

    /// Gives nothing if the object has no such metamethod.
    #[inline]
    pub fn call(self, vm: &mut Vm, object: Value, arguments: &[Value]) -> Result<Option<Value>> {
        self.of(object).map(|method| call_back(vm, method, object, arguments)).transpose()
    }
}
