//! Primitives: the small steps, the same in every language, that the LLVM layer can emit inline.
//!
//! One that *declines* does nothing and lets a slower way take over. Such a primitive can be used only in a
//! `#[case]`. The others can also be emitted by a front end, which then vouches for the tags of their operands.

use quartet_abi::Tag::*;
use quartet_abi::TagSet;

const ANY: TagSet = TagSet::ANY;
const DIRECT: TagSet = TagSet::ANY.without(TagSet::INDIRECT);
const NULL: TagSet = TagSet::of(&[Null]);
const BOOL: TagSet = TagSet::of(&[Bool]);
const INT: TagSet = TagSet::of(&[Int]);
const WHOLE: TagSet = TagSet::of(&[Whole]);
const FLOAT: TagSet = TagSet::of(&[Float]);
const STR: TagSet = TagSet::of(&[Str]);
const LIST: TagSet = TagSet::of(&[List]);
const OBJECT: TagSet = TagSet::of(&[Object]);
const CLASS: TagSet = TagSet::of(&[Class]);
const CELL: TagSet = TagSet::of(&[Cell]);
const FUNCTION: TagSet = TagSet::of(&[Function]);
const GENERATOR: TagSet = TagSet::of(&[Generator]);
const CLOSURE: TagSet = TagSet::of(&[Function, Generator]);
/// Tags whose payload reads as a signed integer.
const INTEGER: TagSet = TagSet::of(&[Int, Whole, Rune, Bool]);
/// Doubles, or singles; both operands of one primitive have the same width, and so has its result.
const REAL: TagSet = TagSet::of(&[Float, Single]);
const NUMBER: TagSet = TagSet::of(&[Int, Whole, Float, Single]);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Effect {
    /// Doing it twice, or not at all, changes nothing that a script can see.
    None,
    Writes,
}

macro_rules! primitives {
    ($($(#[$doc:meta])* $name:ident($($operand:expr),* $(; $more:expr)?) -> $result:expr $(, $flag:ident)*;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub enum Prim {
            $($(#[$doc])* $name,)*
        }

        impl Prim {
            pub const ALL: &[Prim] = &[$(Prim::$name,)*];

            /// The tags that each operand must have.
            pub fn operands(self) -> &'static [TagSet] {
                match self {
                    $(Prim::$name => const { &[$($operand),*] },)*
                }
            }

            /// Whether any number of further operands may follow.
            pub fn is_variadic(self) -> bool {
                match self {
                    $(Prim::$name => !<[TagSet]>::is_empty(&[$($more)?]),)*
                }
            }

            fn widest_result(self) -> TagSet {
                match self {
                    $(Prim::$name => $result,)*
                }
            }

            fn flags(self) -> &'static [Flag] {
                match self {
                    $(Prim::$name => &[$(Flag::$flag),*],)*
                }
            }
        }
    };
}

#[derive(PartialEq)]
enum Flag {
    Declines,
    Writes,
}

primitives! {
    /// Declines on overflow, as do the next two.
    IntAdd(INT, INT) -> INT, Declines;
    IntSub(INT, INT) -> INT, Declines;
    IntMul(INT, INT) -> INT, Declines;
    WrappingAdd(INTEGER, INTEGER) -> INT;
    WrappingSub(INTEGER, INTEGER) -> INT;
    WrappingMul(INTEGER, INTEGER) -> INT;
    /// Declines if the divisor is 0, or for the least integer by -1, as do the next three.
    FloorDiv(INTEGER, INTEGER) -> INT, Declines;
    FloorMod(INTEGER, INTEGER) -> INT, Declines;
    TruncDiv(INTEGER, INTEGER) -> INT, Declines;
    TruncMod(INTEGER, INTEGER) -> INT, Declines;
    BitAnd(INTEGER, INTEGER) -> INT;
    BitOr(INTEGER, INTEGER) -> INT;
    BitXor(INTEGER, INTEGER) -> INT;
    /// The count is taken modulo 64, as in the next two.
    ShiftLeft(INTEGER, INTEGER) -> INT;
    ShiftRight(INTEGER, INTEGER) -> INT;
    ShiftRightUnsigned(INTEGER, INTEGER) -> INT;
    IntEqual(INTEGER, INTEGER) -> BOOL;
    IntLess(INTEGER, INTEGER) -> BOOL;
    IntLessEqual(INTEGER, INTEGER) -> BOOL;
    /// Unsigned less-than.
    Below(INTEGER, INTEGER) -> BOOL;

    /// What the operation on doubles gives. Declines if that is no `Whole`, as do the next three.
    WholeAdd(WHOLE, WHOLE) -> WHOLE, Declines;
    WholeSub(WHOLE, WHOLE) -> WHOLE, Declines;
    WholeMul(WHOLE, WHOLE) -> WHOLE, Declines;
    /// C's `fmod`.
    WholeMod(WHOLE, WHOLE) -> WHOLE, Declines;
    /// With the next: the quotient, rounded. Declines if that is no `Whole`.
    WholeFloorDiv(WHOLE, WHOLE) -> WHOLE, Declines;
    WholeTruncDiv(WHOLE, WHOLE) -> WHOLE, Declines;

    FloatAdd(REAL, REAL) -> REAL;
    FloatSub(REAL, REAL) -> REAL;
    FloatMul(REAL, REAL) -> REAL;
    FloatDiv(REAL, REAL) -> REAL;
    FloatNegate(REAL) -> REAL;
    FloatAbs(REAL) -> REAL;
    FloatSqrt(REAL) -> REAL;
    FloatFloor(REAL) -> REAL;
    /// False if either is NaN, as are the next two.
    FloatEqual(REAL, REAL) -> BOOL;
    FloatLess(REAL, REAL) -> BOOL;
    FloatLessEqual(REAL, REAL) -> BOOL;

    AsInt(INTEGER) -> INT;
    /// Declines outside the range of a `Whole`.
    AsWhole(INTEGER) -> WHOLE, Declines;
    /// For an integer that is known to be a Unicode scalar value.
    AsRune(INTEGER) -> TagSet::of(&[Rune]);
    /// Rounds to nearest, as does the next.
    ToFloat(NUMBER) -> FLOAT;
    ToSingle(NUMBER) -> TagSet::of(&[Single]);
    /// Declines for an integer beyond 2^53.
    ExactFloat(NUMBER) -> FLOAT, Declines;
    /// Declines for a number with a fraction. Like the next two, it declines for NaN and beyond 2^62.
    ExactInt(NUMBER) -> INT, Declines;
    TruncToInt(REAL) -> INT, Declines;
    FloorToInt(REAL) -> INT, Declines;
    /// Declines if the rounded double is no `Whole`, which `-0` is not. So does the next.
    TruncToWhole(FLOAT) -> WHOLE, Declines;
    FloorToWhole(FLOAT) -> WHOLE, Declines;

    Not(BOOL) -> BOOL;
    And(BOOL, BOOL) -> BOOL;
    Or(BOOL, BOOL) -> BOOL;
    /// The second operand if the first is true, else the third.
    Select(BOOL, ANY, ANY) -> ANY;
    /// Declines if the operand is false.
    Require(BOOL) -> NULL, Declines;
    /// The same tag and the same bits.
    Same(ANY, ANY) -> BOOL;
    /// The operand, as a value of its own.
    Copy(ANY) -> ANY;
    /// Keeps the operand alive up to here, in a program with exact roots.
    Keep(ANY) -> NULL, Writes;

    /// Has LLVM forget what it has loaded. What follows then keeps nothing in the registers of what came before.
    Forget() -> NULL, Writes;

    /// In items, or for a string in bytes.
    Length(TagSet::of(&[List, Tuple, Range, Str])) -> INT;
    /// An index and a length: adds the length to a negative index.
    FromEnd(INTEGER, INTEGER) -> INT;
    /// Declines out of bounds, as do all that take an index, and for an `Absent` or `Weak` item.
    Item(LIST, INTEGER) -> DIRECT, Declines;
    /// Gives the value that it stores.
    SetItem(LIST, INTEGER, ANY) -> ANY, Declines, Writes;
    Push(LIST, ANY) -> NULL, Writes;
    Pop(LIST) -> DIRECT, Declines, Writes;
    NewList(; ANY) -> LIST;
    NewTuple(; ANY) -> TagSet::of(&[Tuple]);
    NewRange(ANY, ANY) -> TagSet::of(&[Range]);
    Part(TagSet::of(&[Tuple, Range]), INTEGER) -> DIRECT, Declines;

    Byte(STR, INTEGER) -> INT, Declines;
    SignedByte(STR, INTEGER) -> INT, Declines;
    IsAscii(STR) -> BOOL;
    /// The shared string of the integer's low byte.
    ByteString(INTEGER) -> STR;
    /// Whether the integer's low byte occurs in the string.
    HasByte(STR, INTEGER) -> BOOL;
    SameText(STR, STR) -> BOOL;

    NewObject(CLASS) -> OBJECT;
    ClassOf(OBJECT) -> CLASS;
    /// What the language keeps in the class.
    ClassData(CLASS) -> ANY;
    /// The name is a constant; otherwise a case with this or one of the next four does not apply. Declines unless
    /// the field lies inside the object and holds neither `Absent` nor `Weak`.
    Field(OBJECT, STR) -> DIRECT, Declines;
    /// Declines unless the field lies inside the object. Gives the value that it stores.
    SetField(OBJECT, STR, ANY) -> ANY, Declines, Writes;
    /// Like `SetField`, but also declines if the field holds `Absent`.
    ReplaceField(OBJECT, STR, ANY) -> ANY, Declines, Writes;
    /// Of a class, or of an object's class. Declines if there is none.
    Method(TagSet::of(&[Object, Class]), STR) -> FUNCTION, Declines;
    /// Declines unless the object's class has promised that it has no such member.
    Lacks(TagSet::of(&[Object, Class]), STR) -> NULL, Declines;
    /// With the next two, for an object that scalar replacement has removed: does to the class what making one would.
    UseClass(CLASS) -> NULL, Writes;
    /// Declines where `SetField` would.
    HasField(CLASS, STR) -> NULL, Declines;
    /// What `Field` would give for a new object.
    DefaultField(CLASS, STR) -> DIRECT, Declines;

    NewCell(ANY) -> CELL;
    Load(CELL) -> ANY;
    /// Gives the value that it stores.
    Store(CELL, ANY) -> ANY, Writes;

    /// A constant function, and the captures of a new closure of its code.
    NewClosure(FUNCTION; ANY) -> FUNCTION;
    NewGenerator(FUNCTION; ANY) -> GENERATOR;
    /// The index is a constant, and the closure has that capture.
    Capture(CLOSURE, INT) -> ANY;
    SetCapture(GENERATOR, INT, ANY) -> NULL, Writes;
    /// Whether the closure has the code of the constant function.
    HasCode(CLOSURE, FUNCTION) -> BOOL;
    /// 0 if fresh, positive if suspended, -1 if running, -2 if done.
    GeneratorState(GENERATOR) -> INT;
    /// Whether a tail call may be made as an ordinary call.
    StackIsShallow() -> BOOL;
    /// Whether a signal handler has asked the program to stop. It looks anew each time.
    IsInterrupted() -> BOOL;
}

impl Prim {
    pub fn declines(self) -> bool {
        self.flags().contains(&Flag::Declines)
    }

    pub fn effect(self) -> Effect {
        if self.flags().contains(&Flag::Writes) { Effect::Writes } else { Effect::None }
    }

    /// Whether the second operand is the name of a member.
    pub fn takes_name(self) -> bool {
        matches!(
            self,
            Self::Field
                | Self::SetField
                | Self::ReplaceField
                | Self::Method
                | Self::Lacks
                | Self::HasField
                | Self::DefaultField
        )
    }

    /// The tags that the operand at `index` must have, given those that the first operand may have.
    pub fn operand(self, index: usize, first: TagSet) -> TagSet {
        match self.operands().get(index) {
            Some(&REAL) => real_width(first),
            Some(tags) => *tags,
            None => ANY,
        }
    }

    /// The tags that the result may have, given those of the operands.
    pub fn result(self, operands: &[TagSet]) -> TagSet {
        match self {
            Self::Select => operands[1] | operands[2],
            Self::Copy | Self::SetItem | Self::SetField | Self::ReplaceField | Self::Store => {
                operands[operands.len() - 1]
            }
            _ if self.widest_result() == REAL => real_width(operands[0]),
            _ => self.widest_result(),
        }
    }
}

fn real_width(first: TagSet) -> TagSet {
    if first & REAL == Single.into() { Single.into() } else { FLOAT }
}
