//! The names of the methods and fields that the runtime itself looks up.

use crate::boundary::program_names;
use crate::{Name, Root, Str};

macro_rules! specials {
    ($($variant:ident $text:literal,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Special {
            $($variant,)*
        }

        const TEXTS: &[&str] = &[$($text,)*];
    };
}

specials! {
    Construct "@construct", Convert "@convert",
    String "__string__", Hash "__hash__", Length "__len__", Get "__get__", Set "__set__",
    Iter "__iter__", Next "__next__",
    Equal "__eq__", Less "__lt__", LessEqual "__le__", Greater "__gt__", GreaterEqual "__ge__",
    Negate "__neg__", Invert "__invert__",
    Add "__add__", Subtract "__sub__", Multiply "__mul__", Divide "__div__", Modulo "__mod__", Power "__pow__",
    And "__band__", Or "__bor__", Xor "__xor__", ShiftLeft "__lshift__", ShiftRight "__rshift__",
    RightAdd "__radd__", RightSubtract "__rsub__", RightMultiply "__rmul__", RightDivide "__rdiv__",
    RightModulo "__rmod__", RightPower "__rpow__", RightAnd "__rband__", RightOr "__rbor__", RightXor "__rxor__",
    RightShiftLeft "__rlshift__", RightShiftRight "__rrshift__",
    Message "_err", Cause "_cause", StackTrace "_stacktrace",
    Handle "_handle", Closed "_closed", NamesByValue "_valueName",
}

static NAMES: [Root; TEXTS.len()] = [const { Root::new() }; TEXTS.len()];

impl Special {
    /// The program's own constant if it has one, since a class finds that without hashing.
    #[inline]
    pub fn name(self) -> Name {
        NAMES[self as usize].get().to().unwrap_or_else(|| self.intern())
    }

    #[cold]
    fn intern(self) -> Name {
        let text = TEXTS[self as usize];
        let known = program_names().iter().find(|name| name.bytes() == text.as_bytes());
        let name = known.copied().unwrap_or_else(|| Str::from(text));
        NAMES[self as usize].set(name);
        name
    }
}
