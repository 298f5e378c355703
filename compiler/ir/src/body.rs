//! The code of one function or fast version: blocks, their instructions, and the edges between them.

use cranelift_entity::{EntitySet, PrimaryMap};
use smallvec::SmallVec;

use super::{Block, FastId, FunctionId, InliningId, Op, Operand, Prim, Storage, TagSet, Value, Variable};
use crate::source::Span;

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
    pub frequency: Frequency,
    /// It is in the copy of a peeled loop that runs all iterations but the first.
    pub is_after_peeled_iteration: bool,
}

/// How often a block of fast code is expected to run, from the most to the least.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Frequency {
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
    pub hints: Hints,
}

/// What fast code expects of a primitive that can do its work in several ways. A wrong hint costs only time.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Hints {
    /// The storage of the list that it makes or uses.
    pub storage: Option<Storage>,
    /// Where the field lies that it reads or sets.
    pub field_slot: Option<FieldSlot>,
    /// How many fields the object has that it makes.
    pub field_count: Option<u8>,
    /// The field that it sets has the value's tag already.
    pub keeps_tag: bool,
    /// It takes only the way that these hints describe, and declines where it would need another.
    pub is_strict: bool,
}

/// The slot that a field has in each of the program's hidden classes from `first` to `last`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FieldSlot {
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
    /// The cell that the variable then lives in.
    CellOf(Variable),
    /// A closure with these extras as its first captures, followed by the variables that it uses.
    Closure(FunctionId),
    /// In a generator: returns the operand, and goes on from here at the next resumption.
    Suspend,

    /// Calls a fast version directly, with the callee, `this` and a value for each parameter.
    CallFast(FastId),
    /// Calls the first operand through its entry, with `this` and the arguments.
    CallEntry,
    /// Runs the generic code from the point that the [`Deopt`] just before has named, to the end of its function.
    Resume(FunctionId),
    /// In an OSR version: a value of the generic frame.
    FromFrame(Value),
    /// In an OSR version with exact roots: the generic frame no longer holds this value.
    EmptySlot(Value),
    /// With exact roots: the operands are those of this frame during the next instruction, which is a call.
    Hold,
}

#[derive(Clone, Default)]
pub enum Terminator {
    Jump(Edge),
    /// On a `Bool`.
    Branch(Operand, Edge, Edge),
    Return(Operand),
    /// Leaves the function with the error in flight.
    Propagate,
    Deopt(Deopt),
    #[default]
    Unreachable,
}

/// A deoptimisation: fast code hands its state to the generic code of `function`, which goes on at `point`.
#[derive(Clone)]
pub struct Deopt {
    pub function: FunctionId,
    pub point: Point,
    /// The live values of the generic code, each with what fast code holds for it.
    pub values: Vec<(Value, Operand)>,
    /// The instruction at `point` has already run and returned this, which may be an error or a tail call.
    pub result: Option<Operand>,
    /// Leads to the [`InstKind::Resume`]. An OSR version has none: it returns to its generic frame.
    pub then: Option<Edge>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Edge {
    pub target: Block,
    pub arguments: Vec<Operand>,
}

/// The position before an instruction, or before the terminator if `index` is the number of instructions.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Point {
    pub block: Block,
    pub index: usize,
}

impl InstKind {
    /// Whether scripts may run during it, or look at weak references.
    pub fn may_run_script(self) -> bool {
        match self {
            Self::Op(op) | Self::TryOp(op) => op.definition().calls_script,
            _ => matches!(self, Self::CallFast(_) | Self::CallEntry | Self::Resume(_)),
        }
    }

    pub fn variable(self) -> Option<Variable> {
        match self {
            Self::Declare(variable) | Self::Read(variable) | Self::Write(variable) | Self::CellOf(variable) => {
                Some(variable)
            }
            _ => None,
        }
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
            hints: Hints::default(),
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

    pub fn used_values(&self) -> EntitySet<Value> {
        let mut used = EntitySet::new();
        for value in self.operands().filter_map(Operand::value) {
            used.insert(value);
        }
        used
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
    pub fn passage(edge: Edge, frequency: Frequency) -> Self {
        Self { terminator: Terminator::Jump(edge), frequency, ..Self::default() }
    }

    pub fn is_hot(&self) -> bool {
        self.frequency == Frequency::Hot
    }

    /// Renames every value and block that it names, as in making a copy.
    pub fn rename(&mut self, value: impl Fn(Value) -> Value, block: impl Fn(Block) -> Block) {
        let defined = self.parameters.iter_mut().chain(self.insts.iter_mut().map(|inst| &mut inst.result));
        for defined in defined {
            *defined = value(*defined);
        }
        self.for_each_operand(|operand| *operand = operand.value().map_or(*operand, |used| value(used).into()));
        for edge in self.terminator.edges_mut() {
            edge.target = block(edge.target);
        }
        for inst in &mut self.insts {
            inst.miss = inst.miss.map(&block);
        }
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
            Self::Deopt(deopt) => [deopt.then.as_ref(), None],
            _ => [None, None],
        };
        edges.into_iter().flatten()
    }

    pub fn edges_mut(&mut self) -> impl Iterator<Item = &mut Edge> {
        let edges = match self {
            Self::Jump(edge) => [Some(edge), None],
            Self::Branch(_, yes, no) => [Some(yes), Some(no)],
            Self::Deopt(deopt) => [deopt.then.as_mut(), None],
            _ => [None, None],
        };
        edges.into_iter().flatten()
    }

    /// The operands that are not arguments of an edge.
    pub fn own_operands(&self) -> Vec<Operand> {
        match self {
            Self::Branch(operand, ..) | Self::Return(operand) => vec![*operand],
            Self::Deopt(deopt) => deopt.values.iter().map(|(_, operand)| *operand).chain(deopt.result).collect(),
            _ => Vec::new(),
        }
    }

    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.own_operands().into_iter().chain(self.edges().flat_map(|edge| edge.arguments.iter().copied()))
    }

    pub fn for_each_operand(&mut self, mut visit: impl FnMut(&mut Operand)) {
        match self {
            Self::Branch(operand, ..) | Self::Return(operand) => visit(operand),
            Self::Deopt(deopt) => {
                deopt.values.iter_mut().map(|(_, operand)| operand).chain(&mut deopt.result).for_each(&mut visit)
            }
            _ => {}
        }
        self.edges_mut().flat_map(|edge| &mut edge.arguments).for_each(visit);
    }
}
