//! The fixed point: places hold guesses that only grow, and a node runs again when a place that it read has grown.

use std::collections::VecDeque;
use std::rc::Rc;

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use indexmap::IndexSet;
use quartet_ir::{
    Block, Edge, FunctionId, Inst, InstKind, Operand, Point, Program, Symbol, Symbols, Tag, TagSet, Terminator, Value,
};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::calls::ContextKey;
use super::hidden_classes::Declaration;
use super::lattice::{AllocationSite, Guess};
use super::points_to::Origin;
use super::{CallContext, Callee, ControlFlow, Findings, Guesses};

/// How often each instruction of the program may run, on average, before the guesses are left as they are.
const RUNS_PER_INSTRUCTION: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NodeId {
    pub context: CallContext,
    pub point: Point,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Location {
    Value(CallContext, Value),
    Returned(CallContext),
    Items(AllocationSite),
    /// The items that a list is written out with.
    Listed(AllocationSite),
    /// By [`AllocationSite::index`], as are the next eight.
    Keys(u32),
    /// One part of a tuple, or one capture.
    Part(u32, usize),
    Parent(u32),
    /// What a class gives each new object.
    Default(u32, Symbol),
    Method(u32, Symbol),
    Field(u32, Symbol),
    /// The nodes that make objects of a class, each as a site.
    Makers(u32),
    /// Those of them that overwrite the default at once; and `Null` if a constructor does.
    Initialised(u32, Symbol),
    AnyField(u32),
    /// The classes that have this function as a method.
    Definers(FunctionId),
    /// Whatever any object or class holds under this name.
    FieldNamed(Symbol),
    MethodNamed(Symbol),
    /// What is stored under this name into objects of unknown class.
    FieldOfUnknownClass(Symbol),
}

/// How far a node goes when it finds nothing. The longer it waits, the likelier it is that something turns up, so
/// that it need not spread a guess for a miss that never happens.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    Waits,
    /// It takes a field to hold its default.
    Settles,
    /// It tries the slower ways.
    FallsBack,
    /// If those give nothing either, it gives an unknown value.
    GivesUp,
}

pub(super) struct Solver<'a> {
    pub program: &'a Program,
    pub symbols: &'a mut Symbols,
    pub contexts: PrimaryMap<CallContext, Findings>,
    pub keyed: SecondaryMap<FunctionId, Vec<(ContextKey, CallContext)>>,
    pub origins: IndexSet<Origin, FxBuildHasher>,
    /// By the [`AllocationSite::index`] of their class.
    pub declarations: FxHashMap<u32, Vec<Declaration>>,
    /// Some call has a callee of which nothing is known.
    pub calls_unknown: bool,
    /// The functions that closures are made of at run time.
    pub closure_codes: EntitySet<FunctionId>,
    /// How many of the origins have been searched for lost functions.
    pub searched_origins: usize,
    /// How many operations the running node is inside.
    pub depth: usize,
    /// The node that is running, and what it has called so far.
    pub node: NodeId,
    pub callees: Vec<Callee>,
    pub phase: Phase,
    control_flows: SecondaryMap<FunctionId, Option<Rc<ControlFlow>>>,
    places: FxHashMap<Location, (Guess, Vec<NodeId>)>,
    /// By patience.
    queues: [VecDeque<NodeId>; 4],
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
            keyed: SecondaryMap::new(),
            origins: [Origin::Unknown].into_iter().collect(),
            declarations: FxHashMap::default(),
            calls_unknown: false,
            closure_codes: EntitySet::new(),
            searched_origins: 0,
            depth: 0,
            callees: Vec::new(),
            phase: Phase::Waits,
            control_flows: SecondaryMap::new(),
            places: FxHashMap::default(),
            queues: Default::default(),
        }
    }

    pub fn solve(mut self) -> Guesses {
        let size: usize = self.program.functions.values().map(|function| function.body.insts().count() + 1).sum();
        let mut runs_left = size * RUNS_PER_INSTRUCTION;
        self.start();
        while runs_left > 0 && (self.run_next() || self.escape_a_lost_function()) {
            runs_left -= 1;
        }
        self.tell_samples_apart();
        let hidden_classes = self.hidden_classes();
        for (place, (guess, _)) in self.places {
            if let Location::Value(context, value) = place {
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

    pub fn read(&mut self, place: Location) -> Guess {
        let (guess, readers) = self.places.entry(place).or_default();
        if readers.last() != Some(&self.node) {
            readers.push(self.node);
        }
        guess.clone()
    }

    /// What the place holds once the fixed point is reached.
    pub fn outcome(&self, place: Location) -> Option<&Guess> {
        self.places.get(&place).map(|(guess, _)| guess)
    }

    /// Adds to what the place may hold.
    pub fn write(&mut self, place: Location, more: &Guess) {
        let (guess, readers) = self.places.entry(place).or_default();
        if guess.join(more) {
            std::mem::take(readers).into_iter().for_each(|reader| self.enqueue(reader, Phase::Waits));
        }
    }

    /// Whether the running node has waited this long. If not, it will run again when it has.
    pub fn has_waited(&mut self, until: Phase) -> bool {
        if self.phase < until {
            self.enqueue(self.node, until);
        }
        self.phase >= until
    }

    pub fn reach(&mut self, context: CallContext, block: Block) {
        if self.contexts[context].reached.insert(block) {
            let count = self.program.functions[self.contexts[context].function].body.blocks[block].insts.len();
            (0..=count).for_each(|index| self.enqueue(NodeId { context, point: Point { block, index } }, Phase::Waits));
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
        let levels = [Phase::Waits, Phase::Settles, Phase::FallsBack, Phase::GivesUp];
        let next = levels.into_iter().find_map(|level| Some((self.queues[level as usize].pop_front()?, level)));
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
                let (node, callees) = (self.node, self.callees.clone());
                (self.state(node).plan, self.state(node).callees) = (Some(plan), callees);
                if inst.kind == InstKind::TryOp(op) { result.or(&Guess::of(Tag::Error)) } else { result }
            }
            InstKind::Prim(prim) => {
                let result = self.primitive(prim, &operands).0;
                let node = self.node;
                self.state(node).hints = self.hints(prim, &operands, &result);
                if result.is_nothing() && self.has_waited(Phase::GivesUp) { Guess::unknown() } else { result }
            }
            InstKind::Is(tags) => test(&operands[0], tags),
            InstKind::Guard(tags) => operands[0].only(tags),
            kind => unreachable!("{kind:?} is not generic code"),
        };
        self.write(Location::Value(self.node.context, inst.result), &result);
    }

    fn run_terminator(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(edge) => self.follow(edge),
            Terminator::Branch(condition, yes, no) => {
                let condition = self.operand(*condition);
                let taken = [(true, yes), (false, no)].into_iter().filter(|(truth, _)| condition.may_be(*truth));
                taken.for_each(|(_, edge)| self.follow(edge));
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
pub(super) fn test(value: &Guess, tags: TagSet) -> Guess {
    Guess::bool([value.is_open || !value.tags.is_within(tags), value.is_open || value.tags.meets(tags)])
}
