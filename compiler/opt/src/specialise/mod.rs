//! Makes fast versions out of generic code and guesses.
//!
//! Nothing here trusts a guess. Each value has the tags that the instructions before it prove, and a guess only
//! chooses which tests to make. A failed test exits to the last point since which nothing has had an effect, so many
//! tests share one exit.

mod entry;
mod operations;
mod writer;

use std::collections::BTreeSet;

use cranelift_entity::{EntitySet, SecondaryMap};
use quartet_generic::simplify::simplify;
use quartet_ir::graph::Loop;
use quartet_ir::liveness::Liveness;
use quartet_ir::ops::Effect;
use quartet_ir::{
    Block, Body, Const, Edge, Entrance, Exit, Fast, FastId, FunctionId, Inst, InstKind, Op, Operand, Point, Prim,
    Program, Tag, TagSet, Terminator, Value,
};
use rustc_hash::FxHashMap;

use self::writer::Writer;
use super::guess::{Context, Findings, Guess, Guesses};
use super::quotients::divide_integers;
use super::versions::Versions;

/// What all fast versions are made from.
struct Setting<'a> {
    program: &'a Program,
    guesses: &'a Guesses,
    is_checked: bool,
    /// The version of each context that is compiled whole.
    whole: FxHashMap<Context, FastId>,
}

pub fn specialise(program: &mut Program, guesses: &Guesses, versions: &Versions, is_checked: bool) {
    if is_checked {
        Op::all().for_each(|op| _ = program.symbols.intern(op.definition().path.as_bytes()));
    }
    let contexts = || versions.whole.values().flatten().copied();
    let ids = (0..).map(FastId::from_u32);
    let setting = Setting { program, guesses, is_checked, whole: contexts().zip(ids).collect() };
    let mut livenesses = FxHashMap::<FunctionId, Liveness>::default();
    let loops = versions.loops.iter().map(|region| (region.context, Some(&region.found), region.is_recovery));
    let mut made = Vec::new();
    for (context, region, is_rarely_used) in contexts().map(|context| (context, None, false)).chain(loops) {
        let findings = &guesses.contexts[context];
        let source = &program.functions[findings.function].body;
        let liveness =
            livenesses.entry(findings.function).or_insert_with(|| Liveness::new(source, &findings.shape.graph));
        let body = Specialiser::new(&setting, findings, liveness, region).run();
        let entrance = region.map_or(Entrance::Call, |found| Entrance::Loop(found.header));
        let heat = versions.heats[&(context, region.map(|found| found.header))];
        made.push(Fast { source: findings.function, entrance, is_rarely_used, heat, body });
    }
    made.extend(versions.whole.iter().map(|(function, contexts)| entry::dispatcher(&setting, *function, contexts)));
    for mut fast in made {
        simplify(&mut fast.body);
        divide_integers(&mut fast.body);
        program.fast.push(fast);
    }
}

impl Setting<'_> {
    /// The tags that the version of this context takes for each parameter.
    fn parameters(&self, context: Context) -> Vec<TagSet> {
        let findings = &self.guesses.contexts[context];
        let parameters = self.program.functions[findings.function].body.parameters();
        parameters.iter().map(|parameter| held(findings, *parameter)).collect()
    }
}

fn held(findings: &Findings, value: Value) -> TagSet {
    if findings.shape.used.contains(value) { findings.values[value].held() } else { TagSet::ANY }
}

/// Where a failed test goes.
#[derive(Clone, Copy)]
enum Retreat {
    /// The block that exits to this point is made when a test needs it.
    To(Point),
    /// The same, for an exit that hands over the result of the instruction at this point.
    After(Point, Operand),
    Made(Block),
}

struct Specialiser<'a> {
    setting: &'a Setting<'a>,
    findings: &'a Findings,
    source: &'a Body,
    liveness: &'a Liveness,
    region: Option<&'a Loop>,
    out: Writer,
    values: FxHashMap<Value, Operand>,
    /// In a loop's version: the values that stay in the generic frame, unchanged.
    kept: EntitySet<Value>,
    /// The counterpart of each generic block that fast code jumps to.
    blocks: FxHashMap<Block, Block>,
    /// Those of them that are still empty, by their position in the generic code.
    unvisited: BTreeSet<(usize, Block)>,
    /// For a block with one predecessor: what that had when it ended.
    inherited: FxHashMap<Block, Retreat>,
    retreat: Retreat,
    /// Where exits lead, but for those of a loop's version.
    resumption: Option<Edge>,
    exits: FxHashMap<(Point, bool), Block>,
    /// The instruction in hand.
    point: Point,
    /// Some way through it has an effect.
    has_effect: bool,
}

impl<'a> Specialiser<'a> {
    fn new(setting: &'a Setting<'a>, findings: &'a Findings, liveness: &'a Liveness, region: Option<&'a Loop>) -> Self {
        let point = Point { block: region.map_or(Body::ENTRY, |found| found.header), index: 0 };
        Self {
            setting,
            findings,
            source: &setting.program.functions[findings.function].body,
            liveness,
            region,
            out: Writer::new(),
            values: FxHashMap::default(),
            kept: EntitySet::new(),
            blocks: FxHashMap::default(),
            unvisited: BTreeSet::new(),
            inherited: FxHashMap::default(),
            retreat: Retreat::To(point),
            resumption: None,
            exits: FxHashMap::default(),
            point,
            has_effect: false,
        }
    }

    fn run(mut self) -> Body {
        let arguments = match self.region {
            Some(found) => self.load_frame(found),
            None => {
                self.resumption = Some(self.out.resumption(self.findings.function));
                let tags = self.source.parameters().iter().map(|parameter| held(self.findings, *parameter));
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
            operands.filter_map(Operand::value).for_each(|value| used[value] = true);
        }
        let unchanged = self.exit_to(self.point, Vec::new());
        let refuse = self.out.aside(|out| out.end(Terminator::Exit(unchanged)));
        let load = |this: &mut Self, value: Value| {
            let loaded = this.out.emit(InstKind::FromFrame(value), &[], TagSet::ANY, None);
            this.as_guessed(loaded, value, refuse)
        };
        for value in self.liveness.live_in(found.header).iter().copied() {
            self.kept.insert(value);
            if used[value] {
                let loaded = load(self, value);
                self.values.insert(value, loaded);
            }
        }
        self.source.blocks[found.header].parameters.iter().map(|parameter| load(self, *parameter)).collect()
    }

    fn counterpart(&mut self, block: Block) -> Block {
        *self.blocks.entry(block).or_insert_with(|| {
            let start = self.out.new_block(false);
            self.unvisited.insert((self.findings.shape.graph.position(block), block));
            for parameter in &self.source.blocks[block].parameters {
                let value = self.out.body.add_parameter(start, held(self.findings, *parameter));
                self.values.insert(*parameter, value.into());
            }
            start
        })
    }

    fn block(&mut self, block: Block) {
        let data = &self.source.blocks[block];
        self.retreat = self.inherited.remove(&block).unwrap_or(Retreat::To(Point { block, index: 0 }));
        for (index, inst) in data.insts.iter().enumerate() {
            self.point = Point { block, index };
            self.out.span = inst.span;
            let Some(result) = self.inst(inst) else { return };
            self.values.insert(inst.result, result);
        }
        self.point = Point { block, index: data.insts.len() };
        match &data.terminator {
            Terminator::Jump(edge) => self.follow(edge),
            Terminator::Branch(condition, yes, no) => match self.coerce(self.operand(*condition), Tag::Bool.into()) {
                Operand::Const(Const::Bool(truth)) => self.follow(if truth { yes } else { no }),
                condition => {
                    let from = self.out.block;
                    let [yes, no] = [yes, no].map(|edge| {
                        let bridge = self.out.new_block(!self.is_expected(edge.target));
                        self.out.block = bridge;
                        self.follow(edge);
                        Edge::to(bridge)
                    });
                    self.out.body.blocks[from].terminator = Terminator::Branch(condition, yes, no);
                }
            },
            Terminator::Return(value) => self.out.end(Terminator::Return(self.operand(*value))),
            _ => self.give_up(),
        }
    }

    /// A block that only raises an error is left to generic code.
    fn is_expected(&self, block: Block) -> bool {
        let raises = matches!(self.source.blocks[block].terminator, Terminator::Unreachable | Terminator::Propagate);
        self.findings.reached.contains(block) && !raises
    }

    fn follow(&mut self, edge: &Edge) {
        let (graph, target) = (&self.findings.shape.graph, edge.target);
        if !self.is_expected(target) {
            return self.give_up();
        }
        let parameters = self.source.blocks[target].parameters.iter().copied();
        let passed: Vec<_> = parameters.zip(edge.arguments.iter().map(|argument| self.operand(*argument))).collect();
        let contains = |found: &Loop| {
            found.blocks.binary_search_by_key(&graph.position(target), |block| graph.position(*block)).is_ok()
        };
        if !self.region.is_none_or(contains) {
            let values =
                self.changed(self.liveness.live_in(target).iter().copied()).into_iter().chain(passed).collect();
            return self.out.end(Terminator::Exit(self.exit_to(Point { block: target, index: 0 }, values)));
        }
        let arguments = passed
            .into_iter()
            .map(|(parameter, argument)| self.coerce(argument, held(self.findings, parameter)))
            .collect();
        if graph.predecessors[target].len() == 1 {
            self.inherited.insert(target, self.retreat);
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
            InstKind::Guard(tags) => self.coerce(operands[0], tags),
            InstKind::Prim(prim) => {
                let miss = self.retreat();
                let usual = self.findings.usual(self.point);
                let result = self.primitive(prim, &operands, (&Guess::unknown(), usual), Some(miss))?;
                if prim.effect() == Effect::Writes {
                    self.retreat = Retreat::To(Point { index: self.point.index + 1, ..self.point });
                    return Some(result);
                }
                result
            }
            kind => unreachable!("{kind:?} is not generic code"),
        };
        let miss = self.retreat();
        Some(self.as_guessed(result, inst.result, miss))
    }

    /// Tests that `operand` is what `value` is guessed to be.
    fn as_guessed(&mut self, operand: Operand, value: Value, miss: Block) -> Operand {
        let tags = held(self.findings, value);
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

    fn coerce(&mut self, value: Operand, tags: TagSet) -> Operand {
        if self.out.has(value, tags) {
            return value;
        }
        let miss = self.retreat();
        self.out.guard(value, tags, miss)
    }

    fn give_up(&mut self) {
        let exit = self.retreat();
        self.out.jump(exit, Vec::new());
    }

    fn retreat(&mut self) -> Block {
        let block = match self.retreat {
            Retreat::Made(block) => block,
            Retreat::To(point) => self.exit(point, false),
            Retreat::After(point, result) => {
                let exit = self.exit(point, true);
                self.out.aside(|out| out.jump(exit, vec![result]))
            }
        };
        self.retreat = Retreat::Made(block);
        block
    }

    /// The block that exits to `point`. If the instruction there has run, the block takes what it returned.
    fn exit(&mut self, point: Point, has_run: bool) -> Block {
        if let Some(block) = self.exits.get(&(point, has_run)) {
            return *block;
        }
        let mut live = self.liveness.live_at(self.source, Point { index: point.index + usize::from(has_run), ..point });
        if has_run {
            live.remove(&self.source.blocks[point.block].insts[point.index].result);
        }
        let exit = self.exit_to(point, self.changed(live));
        let block = self.out.aside(|out| {
            let result = has_run.then(|| out.body.add_parameter(out.block, TagSet::RETURNED).into());
            out.end(Terminator::Exit(Exit { result, ..exit }));
        });
        self.exits.insert((point, has_run), block);
        block
    }

    fn exit_to(&self, point: Point, values: Vec<(Value, Operand)>) -> Exit {
        Exit { function: self.findings.function, point, values, result: None, then: self.resumption.clone() }
    }

    fn changed(&self, live: impl IntoIterator<Item = Value>) -> Vec<(Value, Operand)> {
        live.into_iter().filter(|value| !self.kept.contains(*value)).map(|value| (value, self.values[&value])).collect()
    }
}
