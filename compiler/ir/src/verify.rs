//! Checks that IR is well formed. In every block that can be reached:
//!
//! - each value is defined once, and its definition dominates its uses;
//! - an edge has an argument for each parameter of its target, and nothing jumps to the entry;
//! - operations and primitives have as many operands as they take;
//! - only fast code declines, deoptimises or calls directly, and whatever can decline there says where to go;
//! - in fast code, the tags of each operand and argument are within what its use requires;
//! - a `Hold` comes straight before a call;
//! - a field lies in the slot that its hint names, in each hidden class that the hint covers.

use cranelift_entity::SecondaryMap;

use super::graph::Graph;
use super::{
    Block, Body, FieldSlot, HiddenClass, Inst, InstKind, Operand, Point, Program, Tag, TagSet, Terminator, Value,
};

type Checked = Result<(), String>;

pub fn verify(program: &Program) -> Checked {
    for (id, function) in &program.functions {
        let verifier = Verifier::new(program, &function.body, false);
        let takes = 2 + function.signature.parameter_count();
        ensure(function.body.parameters().len() == takes, "the entry does not match the signature")
            .and_then(|()| verifier.run())
            .map_err(|problem| format!("in {id} ({}): {problem}", function.name))?;
    }
    for (id, fast) in &program.fast {
        Verifier::new(program, &fast.body, true).run().map_err(|problem| format!("in {id}: {problem}"))?;
    }
    Ok(())
}

struct Verifier<'a> {
    program: &'a Program,
    body: &'a Body,
    is_fast: bool,
    graph: Graph,
    /// The first point at which each value can be used.
    defined: SecondaryMap<Value, Option<Point>>,
}

impl<'a> Verifier<'a> {
    fn new(program: &'a Program, body: &'a Body, is_fast: bool) -> Self {
        Self { program, body, is_fast, graph: Graph::new(body), defined: SecondaryMap::new() }
    }

    fn run(mut self) -> Checked {
        ensure(self.graph.predecessors[Body::ENTRY].is_empty(), "something jumps to the entry")?;
        for block in self.graph.order.iter().copied() {
            let data = &self.body.blocks[block];
            let parameters = data.parameters.iter().map(|parameter| (*parameter, 0));
            for (value, index) in parameters.chain(data.insts.iter().map(|inst| inst.result).zip(1..)) {
                ensure(
                    self.defined[value].replace(Point { block, index }).is_none(),
                    format_args!("{value} is defined twice"),
                )?;
            }
        }
        self.graph
            .order
            .iter()
            .try_for_each(|block| self.block(*block).map_err(|problem| format!("{block}: {problem}")))
    }

    fn block(&self, block: Block) -> Checked {
        let data = &self.body.blocks[block];
        for (index, inst) in data.insts.iter().enumerate() {
            let used = inst.operands.iter().try_for_each(|operand| self.used(*operand, Point { block, index }));
            used.and_then(|()| self.inst(inst))
                .and_then(|()| self.roots(&data.insts[index..]))
                .map_err(|problem| format!("{} ({:?}): {problem}", inst.result, inst.kind))?;
        }
        data.terminator
            .operands()
            .try_for_each(|operand| self.used(operand, Point { block, index: data.insts.len() }))?;
        for edge in data.terminator.edges() {
            self.arguments(&edge.arguments, self.body, &self.body.blocks[edge.target].parameters)?;
        }
        match data.terminator {
            Terminator::Branch(condition, ..) => self.fits(condition, Tag::Bool.into()),
            Terminator::Deopt(..) => ensure(self.is_fast, "generic code deoptimises"),
            _ => Ok(()),
        }
    }

    fn inst(&self, inst: &Inst) -> Checked {
        let count = inst.operands.len();
        let takes = |fixed: usize, variadic: bool| {
            ensure(
                count == fixed || (variadic && count > fixed),
                format_args!("it takes {fixed} operands, not {count}"),
            )
        };
        let declines = match inst.kind {
            InstKind::Prim(prim) => prim.declines() || inst.hints.is_strict,
            InstKind::Guard(_) => self.is_fast,
            _ => false,
        };
        ensure(!declines || inst.miss.is_some(), "it can decline, so it belongs in a case")?;
        if let Some(miss) = inst.miss {
            ensure(self.is_fast && self.body.blocks[miss].parameters.is_empty(), "it has an improper miss block")?;
        }
        if let Some(FieldSlot { slot, first, last }) = inst.hints.field_slot {
            let has_field =
                |hidden_class: &HiddenClass| hidden_class.get(usize::from(slot)) == Some(&inst.operands[1].symbol());
            ensure(
                self.program.hidden_classes[first.into()..=last.into()].iter().all(has_field),
                "its field is misplaced",
            )?;
        }
        match inst.kind {
            InstKind::Op(op) | InstKind::TryOp(op) => {
                takes(op.definition().fixed_count(), op.definition().is_variadic())
            }
            InstKind::Prim(prim) => {
                takes(prim.operands().len(), prim.is_variadic())?;
                let required = |index| prim.operand(index, self.body.tags(inst.operands[0]));
                inst.operands.iter().enumerate().try_for_each(|(index, operand)| self.fits(*operand, required(index)))
            }
            InstKind::Is(_) | InstKind::Guard(_) => takes(1, false),
            InstKind::Declare(_)
            | InstKind::Write(_)
            | InstKind::Suspend
            | InstKind::Read(_)
            | InstKind::CellOf(_)
            | InstKind::Closure(_) => ensure(!self.is_fast, "it is not allowed in fast code"),
            InstKind::CallFast(callee) => {
                let callee = &self.program.fast[callee].body;
                self.arguments(&inst.operands, callee, callee.parameters())
            }
            InstKind::CallEntry => {
                takes(2, true).and_then(|()| self.fits(inst.operands[0], Tag::Function | Tag::Generator))
            }
            InstKind::Resume(_) | InstKind::FromFrame(_) | InstKind::EmptySlot(_) | InstKind::Hold => {
                ensure(self.is_fast, "it is only for fast code")
            }
        }
    }

    fn roots(&self, insts: &[Inst]) -> Checked {
        let is_before_call = insts.get(1).is_some_and(|next| next.kind.may_run_script());
        ensure(insts[0].kind != InstKind::Hold || is_before_call, "no call follows it")
    }

    fn arguments(&self, arguments: &[Operand], receiver: &Body, parameters: &[Value]) -> Checked {
        ensure(arguments.len() == parameters.len(), "the arguments do not match the parameters")?;
        arguments
            .iter()
            .zip(parameters)
            .try_for_each(|(argument, parameter)| self.fits(*argument, receiver.values[*parameter]))
    }

    fn fits(&self, operand: Operand, required: TagSet) -> Checked {
        let tags = self.body.tags(operand);
        ensure(!self.is_fast || tags.is_within(required), format_args!("{operand:?} is {tags:?}, not {required:?}"))
    }

    fn used(&self, operand: Operand, at: Point) -> Checked {
        let Operand::Value(value) = operand else { return Ok(()) };
        let reaches = |from: Point| {
            if from.block == at.block { from.index <= at.index } else { self.graph.dominates(from.block, at.block) }
        };
        ensure(self.defined[value].is_some_and(reaches), format_args!("{value} is used where it may not be defined"))
    }
}

fn ensure(holds: bool, problem: impl std::fmt::Display) -> Checked {
    if holds { Ok(()) } else { Err(problem.to_string()) }
}
