//! Guesses the types of the whole program, by following values from where they are made to where they are used.
//!
//! A function is analysed once for each kind of arguments that it gets: a [`CallContext`]. The result need not be true,
//! since fast code tests whatever it relies on. It may therefore ignore what is rare, and stop when it has done enough.

mod calls;
mod cases;
mod flows;
mod hidden_classes;
mod hints;
mod lattice;
mod points_to;
mod prims;
mod solver;

use std::rc::Rc;

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use quartet_ir::graph::Graph;
use quartet_ir::{Block, Body, FunctionId, Hints, Point, Program, TagSet, Terminator, Value};

use self::hidden_classes::HiddenClasses;
pub use self::lattice::{AllocationSite, Guess};
use self::solver::Solver;
use super::plan::Plan;

/// A function, with one kind of arguments.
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
    pub codes: Vec<Option<FunctionId>>,
    /// It is for closures from one place, which no test at run time can tell from others of the same code.
    pub is_private: bool,
    /// It is for lists that are written out in the source.
    pub is_for_samples: bool,
    /// Where the function has such a context: the index of the parameter, and what its lists hold in this one.
    pub items: Vec<(usize, TagSet)>,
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
    pub depths: SecondaryMap<Block, u8>,
    pub used: EntitySet<Value>,
    /// The last block that every call which returns has passed.
    last_certain: Option<Block>,
    /// How many instructions and terminators it has.
    pub size: usize,
    starts: SecondaryMap<Block, usize>,
}

/// An instruction or a terminator, in one context.
#[derive(Default)]
struct Node {
    plan: Option<Plan>,
    /// If it is a primitive.
    hints: Hints,
    callees: Vec<Callee>,
    /// The queues that it is in.
    queued: [bool; 4],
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
    (program.symbols, program.hidden_classes) = (symbols, guesses.hidden_classes.all.clone());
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
        let mut depths = SecondaryMap::<Block, u8>::new();
        graph.repeating_blocks().iter().for_each(|block| depths[block] = 1);
        for found in graph.loops() {
            found.blocks.iter().for_each(|block| depths[*block] = u8::try_from(found.depth + 1).unwrap_or(u8::MAX));
        }
        let returning = body.blocks.iter().filter(|(_, data)| matches!(data.terminator, Terminator::Return(_)));
        let last_certain =
            returning.map(|(block, _)| block).reduce(|first, second| graph.common_dominator(first, second));
        Self { depths, last_certain, graph, used: body.used_values(), size, starts }
    }

    fn always_runs(&self, block: Block) -> bool {
        self.last_certain.is_some_and(|last| self.graph.dominates(block, last))
    }

    fn position(&self, point: Point) -> usize {
        self.starts[point.block] + point.index
    }
}
