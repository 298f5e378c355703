//! Speculative type inference: an abstract interpretation of the whole program, with points-to analysis.
//!
//! Each SSA value and each location in the heap gets a [`Guess`]: its likely tags, and the allocation sites that it may
//! point to. A function is analysed once for each kind of arguments that it gets, its [`CallContext`]. On the way, each
//! operation gets a [`Plan`], which says what fast code should do for it.
//!
//! The analysis is unsound on purpose. Fast code tests whatever it relies on, so a guess may ignore what is rare, and
//! the solver may stop when it has done enough.

mod calls;
mod cases;
mod contexts;
mod flows;
mod hidden_classes;
mod hints;
mod lattice;
mod measured;
mod members;
mod outlook;
mod points_to;
mod prims;
mod solver;

use std::rc::Rc;

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use quartet_ir::graph::Graph;
use quartet_ir::{Block, Body, FunctionId, Hints, Point, Program, TagSet, Terminator, Value};

use self::hidden_classes::HiddenClasses;
pub use self::lattice::{AllocationSite, Guess};
use self::solver::{Phase, Solver};
use super::plan::Plan;

/// A function with one kind of arguments, such as `add` with two integers. Each may get a fast version of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CallContext(u32);
entity_impl!(CallContext, "context");

pub struct Guesses {
    pub contexts: PrimaryMap<CallContext, Findings>,
    pub hidden_classes: HiddenClasses,
}

/// What is expected of one context.
pub struct Findings {
    pub function: FunctionId,
    pub control_flow: Rc<ControlFlow>,
    pub values: SecondaryMap<Value, Guess>,
    pub reached: EntitySet<Block>,
    /// For each parameter, the function whose closures it holds, if that sets this context apart.
    pub closure_functions: Vec<Option<FunctionId>>,
    /// It is for the closures of one allocation site, which no test at run time can tell from others of the same code.
    pub is_for_one_closure_site: bool,
    /// It is for a call with a list literal, such as `sort([3, 1, 2])`. See [`contexts`].
    pub is_for_list_literals: bool,
    /// If any context of the function is for list literals: the index of each such parameter, with the tags of the
    /// items that its lists hold in this context. The dispatcher picks a version by them.
    pub list_items: Vec<(usize, TagSet)>,
    /// The runtime may call it with anything, any number of times.
    pub has_escaped: bool,
    /// It is called on new objects, before anything else sees them.
    is_constructor: bool,
    /// By [`ControlFlow::position`].
    nodes: Vec<Node>,
}

/// What all contexts of a function share.
pub struct ControlFlow {
    pub graph: Graph,
    /// How many loops each block is in.
    pub loop_depths: SecondaryMap<Block, u8>,
    /// The values that something uses.
    pub used: EntitySet<Value>,
    /// The last block that every call which returns has passed.
    last_certain: Option<Block>,
    /// How many instructions and terminators it has.
    pub size: usize,
    /// The position of each block's first instruction.
    starts: SecondaryMap<Block, usize>,
}

/// An instruction or a terminator, in one context.
#[derive(Default)]
struct Node {
    /// For an operation.
    plan: Option<Plan>,
    /// For a primitive.
    hints: Hints,
    callees: Vec<Callee>,
    /// For each phase, whether it is in that queue.
    queued: [bool; Phase::ALL.len()],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Callee {
    pub context: CallContext,
    /// The runtime makes the call, and may do so many times.
    pub is_callback: bool,
}

pub fn infer(program: &mut Program) -> Guesses {
    let mut symbols = std::mem::take(&mut program.symbols);
    let guesses = Solver::new(program, &mut symbols).solve();
    program.symbols = symbols;
    program.hidden_classes = guesses.hidden_classes.all.clone();
    guesses
}

impl Findings {
    pub fn plan(&self, point: Point) -> Option<&Plan> {
        self.nodes[self.control_flow.position(point)].plan.as_ref()
    }

    pub fn hints(&self, point: Point) -> Hints {
        self.nodes[self.control_flow.position(point)].hints
    }

    /// For each instruction that makes calls: its block, and the callees.
    pub fn calls<'a>(&'a self, body: &'a Body) -> impl Iterator<Item = (Block, &'a [Callee])> + 'a {
        self.reached.iter().flat_map(move |block| {
            let nodes = &self.nodes[self.control_flow.starts[block]..][..body.blocks[block].insts.len()];
            nodes.iter().filter(|node| !node.callees.is_empty()).map(move |node| (block, &node.callees[..]))
        })
    }
}

impl ControlFlow {
    fn of(body: &Body) -> Self {
        let graph = Graph::new(body);
        let (mut starts, mut size) = (SecondaryMap::with_capacity(body.blocks.next_key().index()), 0);
        for (block, data) in &body.blocks {
            starts[block] = size;
            size += data.insts.len() + 1;
        }
        let mut loop_depths = SecondaryMap::<Block, u8>::new();
        // A cycle with several entries is no natural loop, but it repeats.
        for block in graph.repeating_blocks().iter() {
            loop_depths[block] = 1;
        }
        for found in graph.loops() {
            for block in found.blocks {
                loop_depths[block] = u8::try_from(found.depth + 1).unwrap_or(u8::MAX);
            }
        }
        let returning = body.blocks.iter().filter(|(_, data)| matches!(data.terminator, Terminator::Return(_)));
        let last_certain =
            returning.map(|(block, _)| block).reduce(|first, second| graph.common_dominator(first, second));
        Self { loop_depths, last_certain, graph, used: body.used_values(), size, starts }
    }

    fn always_runs(&self, block: Block) -> bool {
        self.last_certain.is_some_and(|last| self.graph.dominates(block, last))
    }

    fn position(&self, point: Point) -> usize {
        self.starts[point.block] + point.index
    }
}
