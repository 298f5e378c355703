//! The intermediate representation that every front end lowers to.
//!
//! A function is a graph of blocks in SSA form, with block parameters in place of phi nodes. It goes through three
//! stages, which share these types:
//!
//! 1. As built by a front end, it reads and writes [`Variable`]s, its own or an enclosing function's.
//! 2. After `opt::prepare` it is *generic code*: pure SSA over dynamic values and whole [`Op`]s.
//! 3. The optimiser adds [`Fast`] versions, made of primitives on values of known tags. Where a guess fails, a fast
//!    version [exits](Terminator::Exit) to the same point of the generic code.

mod builder;
pub mod graph;
pub mod liveness;
mod lowering;
#[cfg(test)]
pub mod parse;
mod print;
mod verify;

pub use builder::Builder;
use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use indexmap::IndexSet;
pub use lowering::Lowering;
pub use quartet_abi::layout::Storage;
pub use quartet_abi::{Tag, TagSet};
use smallvec::SmallVec;
pub use verify::verify;

pub use crate::ops::{Op, Prim};
use crate::source::Span;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident $prefix:literal,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);
        entity_impl!($name, $prefix);
    )*};
}

ids! {
    FunctionId "f",
    FastId "fast",
    Block "b",
    /// The result of an instruction, or a parameter of a block.
    Value "v",
    /// A mutable local. Each `Declare` makes a fresh one, and closures share it.
    Variable "var",
    /// A cell that exists once, for the whole run.
    CellId "cell",
    /// An interned string of bytes.
    Symbol "symbol",
    TupleId "tuple",
    InliningId "inlining",
}

pub struct Program {
    pub functions: PrimaryMap<FunctionId, Function>,
    /// Called without arguments. The first function that is declared.
    pub main: FunctionId,
    pub fast: PrimaryMap<FastId, Fast>,
    /// What each static cell starts as.
    pub cells: PrimaryMap<CellId, Const>,
    /// The cells that stand for variables, and so are set before they are read.
    pub variable_cells: EntitySet<CellId>,
    pub tuples: PrimaryMap<TupleId, Vec<Const>>,
    /// The function that each variable belongs to.
    pub variables: PrimaryMap<Variable, FunctionId>,
    pub symbols: Symbols,
    /// The runtime marks each object whose first fields are as one of these says.
    pub layouts: Vec<Layout>,
    pub conventions: Conventions,
    /// It starts host code, which must be linked with it.
    pub has_host: bool,
}

/// The name of each slot of an object. One that the language keeps for itself has none.
pub type Layout = Vec<Option<Symbol>>;

/// What the code that all languages share needs to know about this one.
#[derive(Clone, Copy)]
pub struct Conventions {
    /// `fn()`: reports the error that ended the program. The status is then 1.
    pub uncaught: Op,
    /// `fn() -> Thrown`.
    pub stack_overflow: Op,
    /// `fn(callee: Function, count: i64) -> Thrown`: a compiled function got a number of arguments that it refuses.
    pub wrong_count: Op,
    /// Tracebacks show source lines, so these are compiled in.
    pub quotes_source: bool,
    /// Operations may return a tail call in place of a result.
    pub has_tail_calls: bool,
    /// The program can see when a value dies, so generic frames hold no dead values and are linked for the collector.
    pub exact_roots: bool,
}

#[derive(Default)]
pub struct Symbols(IndexSet<Box<[u8]>>);

pub struct Function {
    /// For tracebacks, and for the runtime's `Function::name`.
    pub name: String,
    pub signature: Signature,
    /// For the runtime's `Function::about`.
    pub about: Const,
    /// The front end promises that it is called at most once.
    pub runs_once: bool,
    /// The body of a generator. Its closures have the tag `Generator`.
    pub is_generator: bool,
    /// The entry block's parameters are the callee, `this`, and then those of the signature.
    pub body: Body,
}

#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub struct Signature {
    pub required: usize,
    /// Those that are left out arrive as `Absent`.
    pub optional: usize,
    /// One more parameter receives any further arguments, as a new list.
    pub variadic: bool,
}

/// A version of a function, or of one of its loops, for the types that it is expected to see.
#[derive(Clone)]
pub struct Fast {
    pub source: FunctionId,
    pub entrance: Entrance,
    /// It serves only calls from generic code, or to recover from an exit, so nothing is copied into it.
    pub is_rarely_used: bool,
    /// How often its hottest block is expected to run.
    pub heat: f64,
    pub body: Body,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Entrance {
    /// Stands in front of the generic code as the function's entry, and picks a version of the next kind.
    Entry,
    /// Called like its source, with parameters of the entry block's tags.
    Call,
    /// Entered from generic code each time that reaches this loop header. It works on the generic frame.
    Loop(Block),
}

#[derive(Clone, Default)]
pub struct Body {
    /// The first is the entry.
    pub blocks: PrimaryMap<Block, BlockData>,
    /// The tags that each value can have. In generic code, that is any.
    pub values: PrimaryMap<Value, TagSet>,
    pub inlinings: PrimaryMap<InliningId, Inlining>,
}

/// A call that has been replaced by a copy of its callee. Debuggers show it as a frame.
#[derive(Clone, Copy)]
pub struct Inlining {
    pub callee: FunctionId,
    pub call: Option<Span>,
    /// The copy that held the call.
    pub within: Option<InliningId>,
}

#[derive(Clone, Default)]
pub struct BlockData {
    pub parameters: Vec<Value>,
    pub insts: Vec<Inst>,
    pub terminator: Terminator,
    pub traffic: Traffic,
}

/// How often a block of fast code is expected to run, from the most to the least.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Traffic {
    #[default]
    Hot,
    /// It stands in for a hot block while a guess is a little off, which may be for long.
    Detour,
    Cold,
}

pub type Operands = SmallVec<[Operand; 3]>;

#[derive(Clone)]
pub struct Inst {
    pub result: Value,
    pub kind: InstKind,
    pub operands: Operands,
    /// In fast code: where control goes if the instruction declines. That block has no parameters.
    pub miss: Option<Block>,
    /// Where an error in it is reported. Without one, the frame is left out of tracebacks.
    pub span: Option<Span>,
    /// The copy of a callee that it belongs to.
    pub within: Option<InliningId>,
    pub usual: Usual,
}

/// What fast code expects of a primitive that can do its work in several ways.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Usual {
    /// Of the list that it makes or uses.
    pub storage: Option<Storage>,
    /// Of the field that it reads or sets.
    pub placement: Option<Placement>,
    /// Of the object that it makes.
    pub field_count: Option<u8>,
    /// The field that it sets has the value's tag already.
    pub keeps_tag: bool,
    /// It takes only the usual way, and declines where it would need another.
    pub is_strict: bool,
}

/// The slot that a field has in each of the program's layouts from `first` to `last`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Placement {
    pub slot: u8,
    pub first: u8,
    pub last: u8,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum InstKind {
    /// Calls the runtime. In generic code an error leaves the function.
    Op(Op),
    /// The same, but an error is a result with the tag `Error`, as it is for every call in fast code.
    TryOp(Op),
    Prim(Prim),
    /// Whether the operand has one of these tags.
    Is(TagSet),
    /// The operand, which is expected to have one of these tags. In generic code it is only a hint; in fast code it
    /// declines for any other, unless it can give a `Whole` as a `Float`, or a `Float` as a `Whole`.
    Guard(TagSet),

    Declare(Variable),
    Read(Variable),
    Write(Variable),
    /// A closure with these extras as its first captures, followed by the variables that it uses.
    Closure(FunctionId),
    /// In a generator: returns the operand, and goes on from here at the next resumption.
    Suspend,

    /// Calls a fast version directly, with the callee, `this` and a value for each parameter.
    CallFast(FastId),
    /// Calls the first operand through its entry, with `this` and the arguments.
    CallEntry,
    /// Runs the generic code that the exit just before has named, to the end of its function.
    Resume(FunctionId),
    /// In a loop's fast version: a value of the generic frame.
    FromFrame(Value),
}

#[derive(Clone, Default)]
pub enum Terminator {
    Jump(Edge),
    /// On a `Bool`.
    Branch(Operand, Edge, Edge),
    Return(Operand),
    /// Leaves the function with the error in flight.
    Propagate,
    Exit(Exit),
    #[default]
    Unreachable,
}

/// Leaves fast code. The generic code goes on at `point`, with these of its values.
#[derive(Clone)]
pub struct Exit {
    pub function: FunctionId,
    pub point: Point,
    pub values: Vec<(Value, Operand)>,
    /// The instruction at `point` has already run and returned this, which may be an error or a tail call.
    pub result: Option<Operand>,
    /// Leads to the [`InstKind::Resume`]. A loop's version has none: it returns to its generic frame.
    pub then: Option<Edge>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Edge {
    pub target: Block,
    pub arguments: Vec<Operand>,
}

/// The place before an instruction, or before the terminator if `index` is the number of instructions.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Point {
    pub block: Block,
    pub index: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Operand {
    Value(Value),
    Const(Const),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Const {
    Absent,
    Null,
    Bool(bool),
    Int(i64),
    Whole(i64),
    /// The bits; see [`Const::float`].
    Float(u64),
    Single(u32),
    Rune(char),
    Marker(u32),
    /// One shared, immutable string for each symbol.
    Str(Symbol),
    Tuple(TupleId),
    Cell(CellId),
    /// The one static closure of a function that captures nothing.
    Function(FunctionId),
    Builtin(Op),
}

impl Const {
    pub const fn float(double: f64) -> Self {
        Self::Float(double.to_bits())
    }

    pub const fn single(single: f32) -> Self {
        Self::Single(single.to_bits())
    }

    pub fn tag(self) -> Tag {
        match self {
            Self::Absent => Tag::Absent,
            Self::Null => Tag::Null,
            Self::Bool(_) => Tag::Bool,
            Self::Int(_) => Tag::Int,
            Self::Whole(_) => Tag::Whole,
            Self::Float(_) => Tag::Float,
            Self::Single(_) => Tag::Single,
            Self::Rune(_) => Tag::Rune,
            Self::Marker(_) => Tag::Marker,
            Self::Str(_) => Tag::Str,
            Self::Tuple(_) => Tag::Tuple,
            Self::Cell(_) => Tag::Cell,
            Self::Function(_) | Self::Builtin(_) => Tag::Function,
        }
    }
}

impl Operand {
    pub const ABSENT: Self = Self::Const(Const::Absent);
    pub const NULL: Self = Self::Const(Const::Null);

    pub fn value(self) -> Option<Value> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }

    pub fn constant(self) -> Option<Const> {
        if let Self::Const(constant) = self { Some(constant) } else { None }
    }

    pub fn symbol(self) -> Option<Symbol> {
        if let Self::Const(Const::Str(symbol)) = self { Some(symbol) } else { None }
    }

    /// Follows `replacements` to their end.
    pub fn replace_by(&mut self, replacements: &SecondaryMap<Value, Option<Operand>>) {
        while let Some(replacement) = self.value().and_then(|value| replacements[value]) {
            *self = replacement;
        }
    }

    pub fn function(self) -> Option<FunctionId> {
        if let Self::Const(Const::Function(function)) = self { Some(function) } else { None }
    }

    pub fn int(self) -> Option<i64> {
        if let Self::Const(Const::Int(integer) | Const::Whole(integer)) = self { Some(integer) } else { None }
    }
}

macro_rules! operands_from {
    ($($ty:ty => $make:expr,)*) => {$(
        impl From<$ty> for Operand {
            fn from(from: $ty) -> Self {
                $make(from)
            }
        }
    )*};
}

operands_from! {
    Value => Self::Value,
    Const => Self::Const,
    bool => |truth| Self::Const(Const::Bool(truth)),
    i64 => |integer| Self::Const(Const::Int(integer)),
    f64 => |double| Self::Const(Const::float(double)),
    CellId => |cell| Self::Const(Const::Cell(cell)),
}

impl InstKind {
    pub fn variable(self) -> Option<Variable> {
        match self {
            Self::Declare(variable) | Self::Read(variable) | Self::Write(variable) => Some(variable),
            _ => None,
        }
    }
}

impl Symbols {
    pub fn intern(&mut self, bytes: &[u8]) -> Symbol {
        Symbol::new(self.0.get_index_of(bytes).unwrap_or_else(|| self.0.insert_full(bytes.into()).0))
    }

    pub fn find(&self, bytes: &[u8]) -> Option<Symbol> {
        self.0.get_index_of(bytes).map(Symbol::new)
    }

    pub fn bytes(&self, symbol: Symbol) -> &[u8] {
        &self.0[symbol.index()]
    }
}

impl Signature {
    pub fn exactly(required: usize) -> Self {
        Self { required, optional: 0, variadic: false }
    }

    pub fn parameter_count(self) -> usize {
        self.required + self.optional + usize::from(self.variadic)
    }

    pub fn accepts(self, count: usize) -> bool {
        count >= self.required && (self.variadic || count <= self.required + self.optional)
    }
}

impl Body {
    pub const ENTRY: Block = Block(0);

    pub fn new_block(&mut self) -> Block {
        self.blocks.push(BlockData::default())
    }

    pub fn add_parameter(&mut self, block: Block, tags: TagSet) -> Value {
        let value = self.values.push(tags);
        self.blocks[block].parameters.push(value);
        value
    }

    /// An instruction of generic code, with a new value as its result.
    pub fn new_inst(&mut self, kind: InstKind, operands: &[Operand]) -> Inst {
        Inst {
            result: self.values.push(TagSet::ANY),
            kind,
            operands: operands.into(),
            miss: None,
            span: None,
            within: None,
            usual: Usual::default(),
        }
    }

    pub fn parameters(&self) -> &[Value] {
        &self.blocks[Self::ENTRY].parameters
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.values().flat_map(|block| &block.insts)
    }

    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        let of_terminators = self.blocks.values().flat_map(|block| block.terminator.operands());
        self.insts().flat_map(|inst| inst.operands.iter().copied()).chain(of_terminators)
    }

    pub fn tags(&self, operand: Operand) -> TagSet {
        match operand {
            Operand::Value(value) => self.values[value],
            Operand::Const(constant) => constant.tag().into(),
        }
    }
}

impl BlockData {
    /// An empty block that goes on along `edge`.
    pub fn passage(edge: Edge, traffic: Traffic) -> Self {
        Self { terminator: Terminator::Jump(edge), traffic, ..Self::default() }
    }

    pub fn is_hot(&self) -> bool {
        self.traffic == Traffic::Hot
    }

    /// Renames every value and block that it names, as in making a copy.
    pub fn rename(&mut self, value: impl Fn(Value) -> Value, block: impl Fn(Block) -> Block) {
        let defined = self.parameters.iter_mut().chain(self.insts.iter_mut().map(|inst| &mut inst.result));
        defined.for_each(|defined| *defined = value(*defined));
        self.for_each_operand(|operand| *operand = operand.value().map_or(*operand, |used| value(used).into()));
        self.terminator.edges_mut().for_each(|edge| edge.target = block(edge.target));
        self.insts.iter_mut().for_each(|inst| inst.miss = inst.miss.map(&block));
    }

    pub fn defined(&self) -> impl Iterator<Item = Value> {
        self.parameters.iter().copied().chain(self.insts.iter().map(|inst| inst.result))
    }

    pub fn for_each_operand(&mut self, mut visit: impl FnMut(&mut Operand)) {
        self.insts.iter_mut().flat_map(|inst| &mut inst.operands).for_each(&mut visit);
        self.terminator.for_each_operand(visit);
    }

    /// Where the terminator and any declining instruction may go.
    pub fn successors(&self) -> impl Iterator<Item = Block> {
        self.terminator.edges().map(|edge| edge.target).chain(self.insts.iter().filter_map(|inst| inst.miss))
    }
}

impl Edge {
    pub fn to(target: Block) -> Self {
        Self { target, arguments: Vec::new() }
    }
}

impl Terminator {
    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        let edges = match self {
            Self::Jump(edge) => [Some(edge), None],
            Self::Branch(_, yes, no) => [Some(yes), Some(no)],
            Self::Exit(exit) => [exit.then.as_ref(), None],
            _ => [None, None],
        };
        edges.into_iter().flatten()
    }

    pub fn edges_mut(&mut self) -> impl Iterator<Item = &mut Edge> {
        let edges = match self {
            Self::Jump(edge) => [Some(edge), None],
            Self::Branch(_, yes, no) => [Some(yes), Some(no)],
            Self::Exit(exit) => [exit.then.as_mut(), None],
            _ => [None, None],
        };
        edges.into_iter().flatten()
    }

    /// The operands that are not arguments of an edge.
    pub fn own_operands(&self) -> Vec<Operand> {
        match self {
            Self::Branch(operand, ..) | Self::Return(operand) => vec![*operand],
            Self::Exit(exit) => exit.values.iter().map(|(_, operand)| *operand).chain(exit.result).collect(),
            _ => Vec::new(),
        }
    }

    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.own_operands().into_iter().chain(self.edges().flat_map(|edge| edge.arguments.iter().copied()))
    }

    pub fn for_each_operand(&mut self, mut visit: impl FnMut(&mut Operand)) {
        match self {
            Self::Branch(operand, ..) | Self::Return(operand) => visit(operand),
            Self::Exit(exit) => {
                exit.values.iter_mut().map(|(_, operand)| operand).chain(&mut exit.result).for_each(&mut visit)
            }
            _ => {}
        }
        self.edges_mut().flat_map(|edge| &mut edge.arguments).for_each(visit);
    }
}
