//! The worklist solver. Locations hold guesses that only grow, and a node runs again when one that it read has grown.
//!
//! A node is an instruction or a terminator in one context. The order matters, since nothing is ever taken back: a node
//! that assumed the worst while a list was still empty would spoil every guess after it. [`Phase`] prevents that.

use std::collections::VecDeque;
use std::rc::Rc;

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use indexmap::IndexSet;
use quartet_ir::{
    Block, Edge, FunctionId, Inst, InstKind, Operand, Point, Program, Symbol, Symbols, Tag, TagSet, Terminator, Value,
};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::contexts::ContextKey;
use super::hidden_classes::Declaration;
use super::lattice::{AllocationSite, Guess, OriginId};
use super::points_to::Origin;
use super::{CallContext, Callee, ControlFlow, Findings, Guesses};

/// How often each instruction of the program may run, on average, before the guesses are left as they are.
const RUNS_PER_INSTRUCTION: usize = 400;
/// After so many reads of locations, and so many more for each instruction, a points-to set that grows is kept small.
/// Where large sets flow far, they would otherwise take most of a build's time.
const CHEAP_READS: usize = 4_000_000;
const CHEAP_READS_PER_INSTRUCTION: usize = 150;
const FEW_SITES: usize = 12;
/// A shorter list of readers is not searched for repeats.
const MANY_READERS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NodeId {
    pub context: CallContext,
    pub point: Point,
}

/// An abstract location: something that holds a guess. A class and its objects go by the class's origin.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Location {
    Value(CallContext, Value),
    Returned(CallContext),
    /// What a container or a cell holds.
    Items(AllocationSite),
    /// The items that a list literal starts with.
    InitialItems(AllocationSite),
    Keys(OriginId),
    /// One part of a tuple, or one capture.
    Part(OriginId, usize),
    Parent(OriginId),
    /// What a class gives each new object.
    Default(OriginId, Symbol),
    Method(OriginId, Symbol),
    Field(OriginId, Symbol),
    /// What all the fields of a class's objects hold.
    AnyField(OriginId),
    /// The nodes that make objects of a class, each as a site.
    Creators(OriginId),
    /// Those of the [`Self::Creators`] whose next instructions set this field.
    CreatorsThatSet(OriginId, Symbol),
    /// Holds `true` once a constructor is seen to set this field on every path.
    IsSetByConstructor(OriginId, Symbol),
    /// The closures that are made of this function at run time.
    Closures(FunctionId),
    /// The classes that have this function as a method.
    Definers(FunctionId),
    /// Whatever any object or class holds under this name.
    FieldNamed(Symbol),
    MethodNamed(Symbol),
    /// What is stored under this name into objects of unknown class.
    FieldOfUnknownClass(Symbol),
}

/// How pessimistic a node may be about what it has not seen yet.
///
/// A node that needs more than the current phase allows [asks to run in a later one](Solver::retry_in). Each phase has
/// a queue, which is served only while all earlier ones are empty. By then, what the node missed has often turned up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    /// A node that finds nothing gives nothing.
    Optimistic,
    /// A field is taken to hold its default, and outliers count as regular in a list that holds nothing else.
    Defaults,
    /// An operation goes on past a case that seems to fail: to its later cases, and to the runtime.
    Fallbacks,
    /// A node that still finds nothing gives an unknown value.
    Unknowns,
}

impl Phase {
    pub const ALL: [Self; 4] = [Self::Optimistic, Self::Defaults, Self::Fallbacks, Self::Unknowns];
}

#[derive(Default)]
struct Contents {
    guess: Guess,
    /// The nodes that have read the guess since it last grew.
    readers: Vec<NodeId>,
}

pub(super) struct Solver<'a> {
    pub program: &'a Program,
    pub symbols: &'a mut Symbols,
    pub contexts: PrimaryMap<CallContext, Findings>,
    pub contexts_by_key: SecondaryMap<FunctionId, Vec<(ContextKey, CallContext)>>,
    /// By [`OriginId`]. The first is [`Origin::Unknown`].
    pub origins: IndexSet<Origin, FxBuildHasher>,
    /// The fields of each class.
    pub declarations: FxHashMap<OriginId, Vec<Declaration>>,
    /// Some call has a callee of which nothing is known.
    pub calls_unknown: bool,
    /// The functions that closures are made of at run time.
    pub closure_functions: EntitySet<FunctionId>,
    /// How many of the origins have been searched for functions that nothing is seen to call.
    pub searched_origins: usize,
    /// How many operations the running node is inside.
    pub depth: usize,
    /// The node that is running, and what it has called so far.
    pub node: NodeId,
    pub callees: Vec<Callee>,
    pub phase: Phase,
    control_flows: SecondaryMap<FunctionId, Option<Rc<ControlFlow>>>,
    locations: FxHashMap<Location, Contents>,
    queues: [VecDeque<NodeId>; Phase::ALL.len()],
    cheap_reads_left: usize,
}

impl<'a> Solver<'a> {
    pub fn new(program: &'a Program, symbols: &'a mut Symbols) -> Self {
        let contexts = PrimaryMap::new();
        let point = Point { block: quartet_ir::Body::ENTRY, index: 0 };
        Self {
            program,
            symbols,
            node: NodeId { context: contexts.next_key(), point },
            contexts,
            contexts_by_key: SecondaryMap::new(),
            origins: [Origin::Unknown].into_iter().collect(),
            declarations: FxHashMap::default(),
            calls_unknown: false,
            closure_functions: EntitySet::new(),
            searched_origins: 0,
            depth: 0,
            callees: Vec::new(),
            phase: Phase::Optimistic,
            control_flows: SecondaryMap::new(),
            locations: FxHashMap::default(),
            queues: Default::default(),
            cheap_reads_left: CHEAP_READS,
        }
    }

    pub fn solve(mut self) -> Guesses {
        let size: usize = self.program.functions.values().map(|function| function.body.insts().count() + 1).sum();
        let mut runs_left = size * RUNS_PER_INSTRUCTION;
        self.cheap_reads_left += size * CHEAP_READS_PER_INSTRUCTION;
        self.start();
        while runs_left > 0 && (self.run_next() || self.escape_an_uncalled_function()) {
            runs_left -= 1;
        }
        self.find_list_items();
        let hidden_classes = self.hidden_classes();
        for (location, Contents { guess, .. }) in self.locations {
            if let Location::Value(context, value) = location {
                self.contexts[context].values[value] = guess;
            }
        }
        Guesses { contexts: self.contexts, hidden_classes }
    }

    pub fn control_flow(&mut self, function: FunctionId) -> Rc<ControlFlow> {
        self.control_flows[function]
            .get_or_insert_with(|| Rc::new(ControlFlow::of(&self.program.functions[function].body)))
            .clone()
    }

    /// What the location holds. The running node will run again if that grows.
    pub fn read(&mut self, location: Location) -> Guess {
        self.watch(location).clone()
    }

    /// As [`Self::read`], without the copy.
    pub fn watch(&mut self, location: Location) -> &Guess {
        self.cheap_reads_left = self.cheap_reads_left.saturating_sub(1);
        let Contents { guess, readers } = self.locations.entry(location).or_default();
        if readers.last() != Some(&self.node) {
            // A location that never grows is read by the same nodes again and again.
            if readers.len() == readers.capacity() && readers.len() >= MANY_READERS {
                let mut seen = FxHashSet::with_capacity_and_hasher(readers.len(), FxBuildHasher);
                readers.retain(|reader| seen.insert(*reader));
                readers.reserve(readers.len());
            }
            readers.push(self.node);
        }
        guess
    }

    /// What the location holds now, without making the running node depend on it.
    pub fn peek(&self, location: Location) -> Option<&Guess> {
        self.locations.get(&location).map(|contents| &contents.guess)
    }

    /// Adds to what the location may hold.
    pub fn write(&mut self, location: Location, more: &Guess) {
        let Contents { guess, readers } = self.locations.entry(location).or_default();
        if guess.join(more) {
            if self.cheap_reads_left == 0 {
                guess.limit_sites(FEW_SITES);
            }
            for reader in std::mem::take(readers) {
                self.enqueue(reader, Phase::Optimistic);
            }
        }
    }

    /// Has the running node run again in a later phase.
    pub fn retry_in(&mut self, phase: Phase) {
        self.enqueue(self.node, phase);
    }

    pub fn reach(&mut self, context: CallContext, block: Block) {
        if self.contexts[context].reached.insert(block) {
            let count = self.program.functions[self.contexts[context].function].body.blocks[block].insts.len();
            for index in 0..=count {
                self.enqueue(NodeId { context, point: Point { block, index } }, Phase::Optimistic);
            }
        }
    }

    fn state(&mut self, node: NodeId) -> &mut super::Node {
        let findings = &mut self.contexts[node.context];
        &mut findings.nodes[findings.control_flow.position(node.point)]
    }

    fn enqueue(&mut self, node: NodeId, phase: Phase) {
        if !std::mem::replace(&mut self.state(node).queued[phase as usize], true) {
            self.queues[phase as usize].push_back(node);
        }
    }

    fn run_next(&mut self) -> bool {
        let next = Phase::ALL.into_iter().find_map(|phase| Some((self.queues[phase as usize].pop_front()?, phase)));
        let Some((node, phase)) = next else { return false };
        self.state(node).queued[phase as usize] = false;
        (self.node, self.phase) = (node, phase);
        let data = &self.program.functions[self.contexts[node.context].function].body.blocks[node.point.block];
        match data.insts.get(node.point.index) {
            Some(inst) => self.run_inst(inst),
            None => self.run_terminator(&data.terminator),
        }
        true
    }

    fn operand(&mut self, operand: Operand) -> Guess {
        match operand {
            Operand::Value(value) => self.read(Location::Value(self.node.context, value)),
            Operand::Const(constant) => self.constant(constant),
        }
    }

    fn run_inst(&mut self, inst: &Inst) {
        let operands: Vec<_> = inst.operands.iter().map(|operand| self.operand(*operand)).collect();
        if operands.iter().any(Guess::is_nothing) {
            return;
        }
        let result = match inst.kind {
            InstKind::Op(op) | InstKind::TryOp(op) => {
                self.callees.clear();
                let (plan, result) = self.operation(op, &operands);
                let node = self.node;
                self.state(node).plan = Some(plan);
                self.state(node).callees = self.callees.clone();
                if inst.kind == InstKind::TryOp(op) { result.or(&Guess::of(Tag::Error)) } else { result }
            }
            InstKind::Prim(prim) => {
                let (mut result, _) = self.primitive(prim, &operands);
                let node = self.node;
                self.state(node).hints = self.hints(prim, &operands, &result);
                if result.is_nothing() {
                    if self.phase < Phase::Unknowns {
                        self.retry_in(Phase::Unknowns);
                    } else {
                        result = Guess::unknown();
                    }
                }
                result
            }
            InstKind::Is(tags) => test_tags(&operands[0], tags),
            InstKind::Guard(tags) => operands[0].only(tags),
            kind => unreachable!("{kind:?} is not generic code"),
        };
        let result = self.as_measured(inst.result, result);
        self.write(Location::Value(self.node.context, inst.result), &result);
    }

    fn run_terminator(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(edge) => self.follow(edge),
            Terminator::Branch(condition, yes, no) => {
                let condition = self.operand(*condition);
                if condition.may_be(true) {
                    self.follow(yes);
                }
                if condition.may_be(false) {
                    self.follow(no);
                }
            }
            Terminator::Return(value) => {
                let returned = self.operand(*value).varying();
                self.write(Location::Returned(self.node.context), &returned);
            }
            _ => {}
        }
    }

    fn follow(&mut self, edge: &Edge) {
        let context = self.node.context;
        let target = &self.program.functions[self.contexts[context].function].body.blocks[edge.target];
        for (parameter, argument) in target.parameters.iter().zip(&edge.arguments) {
            let argument = self.operand(*argument).varying();
            self.write(Location::Value(context, *parameter), &argument);
        }
        self.reach(context, edge.target);
    }
}

/// Whether the value has one of these tags.
pub(super) fn test_tags(value: &Guess, tags: TagSet) -> Guess {
    Guess::bool([value.may_be_unknown || !value.tags.is_within(tags), value.may_be_unknown || value.tags.meets(tags)])
}
