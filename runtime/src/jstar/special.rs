//! The names of the methods and fields that the runtime itself looks up.

use super::STATE;
use crate::Name;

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

impl Special {
    pub const COUNT: usize = TEXTS.len();

    #[inline]
    pub fn name(self) -> Name {
        STATE.special_names[self as usize].get(|| TEXTS[self as usize])
    }
}
