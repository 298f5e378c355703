//! Makes fast versions out of generic code and guesses.
//!
//! Nothing here trusts a guess. Each value has the tags that the instructions before it prove, and a guess only
//! chooses which tests to make. A failed test deoptimises to the last point since which nothing has had an effect, so
//! many tests share one deoptimisation.

mod dispatcher;
mod operations;
mod writer;

use std::collections::BTreeSet;

use cranelift_entity::{EntitySet, SecondaryMap};
use quartet_generic::simplify::simplify;
use quartet_ir::graph::Loop;
use quartet_ir::liveness::Liveness;
use quartet_ir::ops::Effect;
use quartet_ir::{
    Block, Body, Const, Deopt, Edge, Entrance, Fast, FastId, FunctionId, Inst, InstKind, Op, Operand, Point, Prim,
    Program, Tag, TagSet, Terminator, Tier, Value,
};
use rustc_hash::FxHashMap;

use self::writer::Writer;
use super::inference::{CallContext, Findings, Guess, Guesses};
use super::quotients::divide_integers;
use super::versions::{Heat, Versions};

/// What all fast versions are made from.
struct Shared<'a> {
    program: &'a Program,
    guesses: &'a Guesses,
    is_checked: bool,
    /// The version of each context that has one of its entire function.
    direct_versions: FxHashMap<CallContext, FastId>,
}

pub fn specialise(program: &mut Program, guesses: &Guesses, versions: &Versions, is_checked: bool) {
    if is_checked {
        // A failed check names its operation.
        for op in Op::all() {
            program.symbols.intern(op.definition().path.as_bytes());
        }
    }
    let contexts = || versions.functions.values().flatten().copied();
    let ids = (0..).map(FastId::from_u32);
    let shared = Shared { program, guesses, is_checked, direct_versions: contexts().zip(ids).collect() };
    let mut livenesses = FxHashMap::<FunctionId, Liveness>::default();
    let loops = versions.osr.iter().map(|osr| (osr.context, Some(&osr.region), osr.is_recovery));
    let mut made = Vec::new();
    for (context, region, is_rarely_used) in contexts().map(|context| (context, None, false)).chain(loops) {
        let findings = &guesses.contexts[context];
        let source = &program.functions[findings.function].body;
        let liveness =
            livenesses.entry(findings.function).or_insert_with(|| Liveness::new(source, &findings.control_flow.graph));
        let body = Specialiser::new(&shared, findings, liveness, region).run();
        let entrance = region.map_or(Entrance::Direct, |found| Entrance::Osr(found.header));
        let Heat { all: heat, indirect: indirect_heat, iterations } =
            versions.heats[&(context, region.map(|found| found.header))];
        made.push(Fast {
            source: findings.function,
            entrance,
            is_rarely_used,
            heat,
            indirect_heat,
            iterations,
            tier: Tier::Standby,
            body,
        });
    }
    made.extend(versions.functions.iter().map(|(function, contexts)| dispatcher::build(&shared, *function, contexts)));
    for mut fast in made {
        simplify(&mut fast.body);
        divide_integers(&mut fast.body);
        program.fast.push(fast);
    }
}

impl Shared<'_> {
    /// The tags that the version of this context takes for each parameter.
    fn parameters(&self, context: CallContext) -> Vec<TagSet> {
        let findings = &self.guesses.contexts[context];
        let parameters = self.program.functions[findings.function].body.parameters();
        parameters.iter().map(|parameter| guarded_tags(findings, *parameter)).collect()
    }
}

/// The tags that fast code tests the value for.
fn guarded_tags(findings: &Findings, value: Value) -> TagSet {
    if findings.control_flow.used.contains(value) { findings.values[value].guarded_tags() } else { TagSet::ANY }
}

/// Where a failed test goes.
#[derive(Clone, Copy)]
enum DeoptTarget {
    /// The block that deoptimises to this point is made when a test needs it.
    To(Point),
    /// The same, for a deoptimisation that hands over the result of the instruction at this point.
    After(Point, Operand),
    Made(Block),
}

struct Specialiser<'a> {
    shared: &'a Shared<'a>,
    findings: &'a Findings,
    source: &'a Body,
    liveness: &'a Liveness,
    /// The loop of an OSR version.
    region: Option<&'a Loop>,
    out: Writer,
    /// What fast code holds for each value of the generic code.
    values: FxHashMap<Value, Operand>,
    /// In an OSR version: the values that stay in the generic frame, unchanged.
    left_in_frame: EntitySet<Value>,
    /// The counterpart of each generic block that fast code jumps to.
    blocks: FxHashMap<Block, Block>,
    /// Those of them that are still empty, by their position in the generic code.
    unvisited: BTreeSet<(usize, Block)>,
    /// For a block with one predecessor: the deoptimisation target that this had at its end.
    inherited_deopt_targets: FxHashMap<Block, DeoptTarget>,
    deopt_target: DeoptTarget,
    /// Where control goes after a deoptimisation. An OSR version has no such edge.
    continuation: Option<Edge>,
    /// The blocks that [`Self::deopt`] has made, by its arguments.
    deopts: FxHashMap<(Point, bool), Block>,
    /// The instruction in hand.
    point: Point,
    /// Some way through it has an effect.
    has_effect: bool,
}

impl<'a> Specialiser<'a> {
    fn new(shared: &'a Shared<'a>, findings: &'a Findings, liveness: &'a Liveness, region: Option<&'a Loop>) -> Self {
        let point = Point { block: region.map_or(Body::ENTRY, |found| found.header), index: 0 };
        Self {
            shared,
            findings,
            source: &shared.program.functions[findings.function].body,
            liveness,
            region,
            out: Writer::new(),
            values: FxHashMap::default(),
            left_in_frame: EntitySet::new(),
            blocks: FxHashMap::default(),
            unvisited: BTreeSet::new(),
            inherited_deopt_targets: FxHashMap::default(),
            deopt_target: DeoptTarget::To(point),
            continuation: None,
            deopts: FxHashMap::default(),
            point,
            has_effect: false,
        }
    }

    fn run(mut self) -> Body {
        let arguments = match self.region {
            Some(found) => self.load_frame(found),
            None => {
                self.continuation = Some(self.out.continuation(self.findings.function, self.has_exact_roots()));
                let tags = self.source.parameters().iter().map(|parameter| guarded_tags(self.findings, *parameter));
                tags.map(|tags| self.out.body.add_parameter(Body::ENTRY, tags).into()).collect()
            }
        };
        let start = self.counterpart(self.point.block);
        self.out.jump(start, arguments);
        while let Some((_, block)) = self.unvisited.pop_first() {
            self.out.block = self.blocks[&block];
            self.block(block);
        }
        self.out.body
    }

    /// Reads what the loop uses from the generic frame. Gives the header's parameters.
    fn load_frame(&mut self, found: &Loop) -> Vec<Operand> {
        let mut used = SecondaryMap::<Value, bool>::new();
        for data in found.blocks.iter().map(|block| &self.source.blocks[*block]) {
            let operands =
                data.insts.iter().flat_map(|inst| inst.operands.iter().copied()).chain(data.terminator.operands());
            for value in operands.filter_map(Operand::value) {
                used[value] = true;
            }
        }
        let unchanged = self.deopt_to(self.point, Vec::new());
        let refuse_entry = self.out.out_of_line(|out| out.end(Terminator::Deopt(unchanged)));
        let load = |this: &mut Self, value: Value| {
            let loaded = this.out.emit(InstKind::FromFrame(value), &[], TagSet::ANY, None);
            this.guard_as_guessed(loaded, value, refuse_entry)
        };
        for value in self.liveness.live_in(found.header).iter().copied() {
            self.left_in_frame.insert(value);
            if used[value] {
                let loaded = load(self, value);
                self.values.insert(value, loaded);
            }
        }
        let parameters = &self.source.blocks[found.header].parameters;
        let arguments = parameters.iter().map(|parameter| load(self, *parameter)).collect();
        if self.has_exact_roots() {
            for parameter in parameters {
                self.out.emit(InstKind::EmptySlot(*parameter), &[], Tag::Null.into(), None);
            }
        }
        arguments
    }

    fn has_exact_roots(&self) -> bool {
        self.shared.program.conventions.exact_roots
    }

    /// Emits a call for the instruction in hand. With exact roots, it holds what a generic frame would hold meanwhile,
    /// and `pending`, a result that is already known.
    fn call(&mut self, kind: InstKind, operands: &[Operand], tags: TagSet, pending: Option<Operand>) -> Operand {
        if self.has_exact_roots() && kind.may_run_script() {
            let live = self.deopt_values(self.live_after(self.point)).into_iter().map(|(_, operand)| operand);
            let is_counted = |root: &Operand| root.value().is_some() && self.out.tags(*root).meets(TagSet::COUNTED);
            let roots: Vec<_> = live.chain(pending).filter(is_counted).collect();
            self.out.emit(InstKind::Hold, &roots, Tag::Null.into(), None);
        }
        self.out.emit(kind, operands, tags, None)
    }

    /// What is live across the instruction at `point`.
    fn live_after(&self, point: Point) -> BTreeSet<Value> {
        let mut live = self.liveness.live_at(self.source, Point { index: point.index + 1, ..point });
        live.remove(&self.source.blocks[point.block].insts[point.index].result);
        live
    }

    /// The block of fast code for a generic one. A new one is queued to be filled.
    fn counterpart(&mut self, block: Block) -> Block {
        *self.blocks.entry(block).or_insert_with(|| {
            let start = self.out.new_block(false);
            self.unvisited.insert((self.findings.control_flow.graph.position(block), block));
            for parameter in &self.source.blocks[block].parameters {
                let value = self.out.body.add_parameter(start, guarded_tags(self.findings, *parameter));
                self.values.insert(*parameter, value.into());
            }
            start
        })
    }

    fn block(&mut self, block: Block) {
        let data = &self.source.blocks[block];
        self.deopt_target =
            self.inherited_deopt_targets.remove(&block).unwrap_or(DeoptTarget::To(Point { block, index: 0 }));
        for (index, inst) in data.insts.iter().enumerate() {
            self.point = Point { block, index };
            self.out.span = inst.span;
            let Some(result) = self.inst(inst) else { return };
            self.values.insert(inst.result, result);
        }
        self.point = Point { block, index: data.insts.len() };
        match &data.terminator {
            Terminator::Jump(edge) => self.follow(edge),
            Terminator::Branch(condition, yes, no) => {
                match self.guard_or_deopt(self.operand(*condition), Tag::Bool.into()) {
                    Operand::Const(Const::Bool(truth)) => self.follow(if truth { yes } else { no }),
                    condition => {
                        let from = self.out.block;
                        let [yes, no] = [yes, no].map(|edge| {
                            let bridge = self.out.new_block(!self.is_worth_compiling(edge.target));
                            self.out.block = bridge;
                            self.follow(edge);
                            Edge::to(bridge)
                        });
                        self.out.body.blocks[from].terminator = Terminator::Branch(condition, yes, no);
                    }
                }
            }
            Terminator::Return(value) => self.out.end(Terminator::Return(self.operand(*value))),
            _ => self.deopt_here(),
        }
    }

    /// A block that only raises an error is left to generic code.
    fn is_worth_compiling(&self, block: Block) -> bool {
        let raises = matches!(self.source.blocks[block].terminator, Terminator::Unreachable | Terminator::Propagate);
        self.findings.reached.contains(block) && !raises
    }

    fn follow(&mut self, edge: &Edge) {
        let (graph, target) = (&self.findings.control_flow.graph, edge.target);
        if !self.is_worth_compiling(target) {
            return self.deopt_here();
        }
        let parameters = self.source.blocks[target].parameters.iter().copied();
        let passed: Vec<_> = parameters.zip(edge.arguments.iter().map(|argument| self.operand(*argument))).collect();
        let contains = |found: &Loop| {
            found.blocks.binary_search_by_key(&graph.position(target), |block| graph.position(*block)).is_ok()
        };
        let leaves_region = !self.region.is_none_or(contains);
        if leaves_region {
            let values =
                self.deopt_values(self.liveness.live_in(target).iter().copied()).into_iter().chain(passed).collect();
            return self.out.end(Terminator::Deopt(self.deopt_to(Point { block: target, index: 0 }, values)));
        }
        let arguments = passed
            .into_iter()
            .map(|(parameter, argument)| self.guard_or_deopt(argument, guarded_tags(self.findings, parameter)))
            .collect();
        if graph.predecessors[target].len() == 1 {
            self.inherited_deopt_targets.insert(target, self.deopt_target);
        }
        let start = self.counterpart(target);
        self.out.jump(start, arguments);
    }

    /// Gives nothing if fast code does not get past the instruction.
    fn inst(&mut self, inst: &Inst) -> Option<Operand> {
        let operands: Vec<_> = inst.operands.iter().map(|operand| self.operand(*operand)).collect();
        let result = match inst.kind {
            InstKind::Op(_) | InstKind::TryOp(_) => self.operation(inst.result, &operands)?,
            InstKind::Is(tags) => self.out.is(operands[0], tags),
            InstKind::Guard(_) if self.findings.values[inst.result].single().is_some() => operands[0],
            InstKind::Guard(tags) => self.guard_or_deopt(operands[0], tags),
            // It only shapes the liveness of the generic code.
            InstKind::Prim(Prim::Keep) => return Some(Operand::NULL),
            InstKind::Prim(prim) => {
                let miss = self.deopt_target();
                let hints = self.findings.hints(self.point);
                let result = self.primitive(prim, &operands, (&Guess::unknown(), hints), Some(miss))?;
                if prim.effect() == Effect::Writes {
                    self.deopt_target = DeoptTarget::To(Point { index: self.point.index + 1, ..self.point });
                    return Some(result);
                }
                result
            }
            kind => unreachable!("{kind:?} is not generic code"),
        };
        let miss = self.deopt_target();
        Some(self.guard_as_guessed(result, inst.result, miss))
    }

    /// Tests that `operand` is what `value` is guessed to be.
    fn guard_as_guessed(&mut self, operand: Operand, value: Value, miss: Block) -> Operand {
        let tags = guarded_tags(self.findings, value);
        let operand = self.out.guard(operand, tags, miss);
        match self.findings.values[value].constant {
            Some(constant) if operand.constant().is_none() && tags == constant.tag().into() => {
                self.out.require(Prim::Same, &[operand, constant.into()], miss);
                constant.into()
            }
            _ => operand,
        }
    }

    fn operand(&self, operand: Operand) -> Operand {
        operand.value().map_or(operand, |value| self.values[&value])
    }

    fn guard_or_deopt(&mut self, value: Operand, tags: TagSet) -> Operand {
        if self.out.has(value, tags) {
            return value;
        }
        let miss = self.deopt_target();
        self.out.guard(value, tags, miss)
    }

    fn deopt_here(&mut self) {
        let deopt = self.deopt_target();
        self.out.jump(deopt, Vec::new());
    }

    /// The block that a failed test goes to at this point.
    fn deopt_target(&mut self) -> Block {
        let block = match self.deopt_target {
            DeoptTarget::Made(block) => block,
            DeoptTarget::To(point) => self.deopt(point, false),
            DeoptTarget::After(point, result) => {
                let deopt = self.deopt(point, true);
                self.out.out_of_line(|out| out.jump(deopt, vec![result]))
            }
        };
        self.deopt_target = DeoptTarget::Made(block);
        block
    }

    /// The block that deoptimises to `point`. If the instruction there has run, the block takes what it returned.
    fn deopt(&mut self, point: Point, has_run: bool) -> Block {
        if let Some(block) = self.deopts.get(&(point, has_run)) {
            return *block;
        }
        let live = if has_run { self.live_after(point) } else { self.liveness.live_at(self.source, point) };
        let mut deopt = self.deopt_to(point, self.deopt_values(live));
        let block = self.out.out_of_line(|out| {
            if has_run {
                deopt.result = Some(out.body.add_parameter(out.block, TagSet::RETURNED).into());
            }
            out.end(Terminator::Deopt(deopt));
        });
        self.deopts.insert((point, has_run), block);
        block
    }

    fn deopt_to(&self, point: Point, values: Vec<(Value, Operand)>) -> Deopt {
        Deopt { function: self.findings.function, point, values, result: None, then: self.continuation.clone() }
    }

    /// Those of the live values that a deoptimisation must store, each with what fast code holds for it.
    fn deopt_values(&self, live: impl IntoIterator<Item = Value>) -> Vec<(Value, Operand)> {
        live.into_iter()
            .filter(|value| !self.left_in_frame.contains(*value))
            .map(|value| (value, self.values[&value]))
            .collect()
    }
}
