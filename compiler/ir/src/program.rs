//! A whole program: its functions, their fast versions, and its static data.

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap};
use indexmap::IndexSet;

use super::{Block, Body, CellId, Const, FastId, FunctionId, Measured, Op, Operand, Symbol, TupleId, Variable};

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
    /// Those that stay in scope until their function ends.
    pub lasting_variables: EntitySet<Variable>,
    pub symbols: Symbols,
    /// The orders of fields that the optimiser predicts. An object that matches one has its number in its header.
    pub hidden_classes: Vec<HiddenClass>,
    pub conventions: Conventions,
    /// It starts host code, which must be linked with it.
    pub has_host: bool,
}

/// The name of the field in each of an object's first slots. A slot that the language keeps for itself has none.
pub type HiddenClass = Vec<Option<Symbol>>;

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
    /// An `Int` that overflows may become a `Big`.
    pub has_big_integers: bool,
    /// The program can see when a value dies, so the runtime is told which values each frame holds during a call,
    /// and of each reference that is overwritten.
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
    /// From a profile, if that knows the function as it is now.
    pub measured: Option<Measured>,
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
    /// It serves only calls from generic code, or recovers from a deoptimisation, so little is inlined into it.
    pub is_rarely_used: bool,
    /// How often its hottest block is expected to run.
    pub heat: f64,
    /// The same, over the calls that come through its function's dispatcher.
    pub indirect_heat: f64,
    /// How often its hottest block is expected to run in one call.
    pub iterations: f64,
    pub tier: Tier,
    pub body: Body,
}

/// How much work goes into a piece of code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Tier {
    Generic,
    /// A fast version as it was specialised, which seems to run little. The back end takes its quickest path.
    Standby,
    /// The same, but worth a good allocation of registers.
    Typed,
    /// A fast version that gets every optimisation.
    Tuned,
}

/// How control gets into a fast version.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Entrance {
    /// Stands in for the generic code as the function's entry. It tests the arguments, and calls a direct version.
    Dispatcher,
    /// Called by other fast code, which has proved that the arguments have the tags of the entry block's parameters.
    Direct,
    /// On-stack replacement: generic code calls it each time that it reaches this loop header, and passes its frame.
    Osr(Block),
}

impl Program {
    /// Whether it holds some doubles as integers, with the tag `Whole`.
    pub fn has_wholes(&self) -> bool {
        let operands = self.functions.values().flat_map(|function| function.body.operands());
        let mut constants = operands.filter_map(Operand::constant).chain(self.tuples.values().flatten().copied());
        constants.any(|constant| matches!(constant, Const::Whole(_)))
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
