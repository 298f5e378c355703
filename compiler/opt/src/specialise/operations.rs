//! Expands one operation by its plan: tests, inline steps, direct calls, and the runtime for the rest.

use quartet_ir::ops::{Effect, support};
use quartet_ir::{Block, Const, Hints, InstKind, Op, Operand, Prim, Tag, TagSet, Value};

use super::{DeoptTarget, Specialiser, guarded_tags};
use crate::inference::{CallContext, Guess};
use crate::plan::{Action, ActionKind, Call, CasePlan, Input, Plan, Target};

/// Where the ways of doing something meet again, with its result.
#[derive(Clone, Copy)]
struct Join {
    block: Block,
    /// The tags that the result is tested for.
    wanted: TagSet,
    /// The result is that of the whole instruction, so generic code can take over with it.
    is_final: bool,
    /// The join gets this instead, once the work has succeeded.
    replacement: Option<Operand>,
}

impl Specialiser<'_> {
    pub(super) fn operation(&mut self, result: Value, operands: &[Operand]) -> Option<Operand> {
        let Some(plan) = self.findings.plan(self.point) else {
            self.deopt_here();
            return None;
        };
        let (miss, join) = (self.deopt_target(), self.new_join(guarded_tags(self.findings, result), true));
        self.has_effect = false;
        self.plan(plan, operands, join, Some(miss));
        let value = self.close(join)?;
        if self.has_effect {
            self.deopt_target = DeoptTarget::After(self.point, value);
        }
        Some(value)
    }

    fn new_join(&mut self, wanted: TagSet, is_final: bool) -> Join {
        let block = self.out.new_block(self.out.is_cold());
        self.out.body.add_parameter(block, TagSet::EMPTY);
        Join { block, wanted, is_final, replacement: None }
    }

    /// Goes on from the join, if anything gets there.
    fn close(&mut self, join: Join) -> Option<Operand> {
        self.out.block = join.block;
        let result = self.out.body.blocks[join.block].parameters[0];
        (!self.out.body.values[result].is_empty()).then_some(result.into())
    }

    /// Ends the current block with a result, which may still stand for an error or a tail call.
    fn deliver(&mut self, result: Operand, join: Join) {
        let wanted = if join.replacement.is_some() { TagSet::ANY } else { join.wanted };
        let mut value = result;
        if !self.out.has(result, wanted) {
            let deopt = self.deopt(self.point, true);
            let unexpected = if join.is_final && join.replacement.is_none() {
                self.out.out_of_line(|out| out.jump(deopt, vec![result]))
            } else {
                self.settle_out_of_line(result, join, deopt)
            };
            value = self.out.guard(result, wanted, unexpected);
        }
        match join.replacement {
            Some(replacement) => self.deliver(replacement, Join { replacement: None, ..join }),
            None => self.feed(value, join),
        }
    }

    fn feed(&mut self, value: Operand, join: Join) {
        let parameter = self.out.body.blocks[join.block].parameters[0];
        self.out.body.values[parameter] = self.out.body.values[parameter] | self.out.tags(value);
        self.out.jump(join.block, vec![value]);
    }

    /// A block that finds the value which `result` stands for, when the instruction has more to do or to give.
    fn settle_out_of_line(&mut self, result: Operand, join: Join, deopt: Block) -> Block {
        let (current, out_of_line) = (self.out.block, self.out.new_block(true));
        self.out.block = out_of_line;
        let settled = self.call(InstKind::Op(support::SETTLE), &[result], TagSet::ANY | Tag::Error, join.replacement);
        let failed = self.out.out_of_line(|out| out.jump(deopt, vec![settled]));
        let value = self.out.guard(settled, TagSet::ANY, failed);
        match join.replacement {
            Some(replacement) if join.is_final => self.out.jump(deopt, vec![replacement]),
            replacement => self.feed(replacement.unwrap_or(value), join),
        }
        self.out.block = current;
        out_of_line
    }

    /// `miss` is where to go if no case serves and none was expected to fail; there is none after an effect.
    fn plan(&mut self, plan: &Plan, operands: &[Operand], join: Join, miss: Option<Block>) {
        let mut miss = if plan.falls_back { None } else { miss };
        for (index, case) in plan.cases.iter().enumerate() {
            let is_last = plan.cases.get(index + 1).is_none_or(|next| next.is_rare);
            let (from, is_cold) = (self.out.block, self.out.is_cold());
            let start = self.out.new_block(is_cold);
            let next = self.out.new_block(is_cold || is_last);
            self.out.block = start;
            let is_usable = self.case(plan.op, case, operands, join, next, miss.is_some()).is_some();
            self.out.block = from;
            self.out.jump(if is_usable { start } else { next }, Vec::new());
            self.out.block = next;
            // The operands that it was to serve are expected, so the runtime must take them.
            if !is_usable {
                miss = None;
            }
        }
        if let Some(miss) = miss {
            return self.out.jump(miss, Vec::new());
        }
        let definition = plan.op.definition();
        let mut tags = if definition.throws { TagSet::ANY | Tag::Error } else { TagSet::ANY };
        if definition.calls_script && self.shared.program.conventions.has_tail_calls {
            tags = tags | Tag::TailCall;
        }
        self.has_effect = true;
        let result = self.call(InstKind::Op(plan.op), operands, tags, join.replacement);
        self.deliver(result, join);
    }

    /// Gives nothing if the case cannot be used, because it would have to decline after an effect.
    fn case(
        &mut self,
        op: Op,
        case: &CasePlan,
        operands: &[Operand],
        join: Join,
        next: Block,
        may_deopt: bool,
    ) -> Option<()> {
        let mut operands = operands.to_vec();
        for (operand, pattern) in operands.iter_mut().zip(&case.patterns) {
            *operand = self.out.guard(*operand, *pattern, next);
        }
        let mut values = Vec::new();
        // There is none once the case has had an effect.
        let mut miss = Some(next);
        let read = |input: Input, values: &[Operand]| match input {
            Input::Operand(index) => operands[index],
            Input::Action(index) => values[index],
            Input::Const(constant) => constant.into(),
        };
        for (index, action) in case.actions.iter().enumerate() {
            let inputs: Vec<_> = action.inputs.iter().map(|input| read(*input, &values)).collect();
            let value = match &action.kind {
                ActionKind::Is(tags) => self.out.is(inputs[0], *tags),
                ActionKind::Guard(tags) => {
                    let likely =
                        if action.result.single().is_some() { action.result.guarded_tags() & *tags } else { *tags };
                    self.test(inputs[0], if likely.is_empty() { *tags } else { likely }, miss)?
                }
                ActionKind::Prim(prim) => {
                    let hints = self.hints(*prim, action, &inputs);
                    let value = self.primitive(*prim, &inputs, (&action.result, hints), miss)?;
                    if prim.effect() == Effect::Writes {
                        miss = None;
                    }
                    value
                }
                ActionKind::Op(_) | ActionKind::Invoke(_) => {
                    // What is not expected of an inner step goes to the next case, and so in the end deoptimises.
                    let decline = miss.take();
                    let deopt = if may_deopt { decline } else { None };
                    let is_last = index + 1 == case.actions.len();
                    let inner = if !is_last {
                        self.new_join(TagSet::ANY, false)
                    } else if case.result == Input::Action(index) {
                        join
                    } else {
                        Join { replacement: join.replacement.or(Some(read(case.result, &values))), ..join }
                    };
                    match &action.kind {
                        ActionKind::Op(plan) => self.plan(plan, &inputs, inner, deopt),
                        ActionKind::Invoke(call) => self.invoke(call, &inputs, inner, decline, deopt)?,
                        _ => unreachable!("the outer match admits only these two"),
                    }
                    if is_last {
                        return Some(());
                    }
                    self.close(inner)?
                }
            };
            values.push(value);
        }
        let result = read(case.result, &values);
        if self.shared.is_checked && miss.is_some() {
            self.check(op, &operands, result);
        }
        self.deliver(result, join);
        Some(())
    }

    fn hints(&self, prim: Prim, action: &Action, inputs: &[Operand]) -> Hints {
        let hidden_classes = &self.shared.guesses.hidden_classes;
        match prim {
            Prim::NewObject => Hints { field_count: hidden_classes.field_count(&action.sites), ..action.hints },
            Prim::Field | Prim::SetField | Prim::ReplaceField => {
                let field_slot = inputs[1].symbol().and_then(|name| hidden_classes.field_slot(&action.sites, name));
                Hints { field_slot, ..action.hints }
            }
            _ => action.hints,
        }
    }

    /// Has the runtime do again what a case has done without any effect.
    fn check(&mut self, op: Op, operands: &[Operand], result: Operand) {
        let slow = self.out.emit(InstKind::Op(op), operands, TagSet::RETURNED, None);
        let name = self.shared.program.symbols.find(op.definition().path.as_bytes());
        let name = name.map_or(Operand::NULL, |name| Const::Str(name).into());
        self.out.emit(InstKind::Op(support::CHECK_CASE), &[name, result, slow], TagSet::ANY, None);
    }

    /// The value, proved to have one of `tags`. Gives nothing if that needs a test and there is no `miss`.
    fn test(&mut self, value: Operand, tags: TagSet, miss: Option<Block>) -> Option<Operand> {
        if self.out.has(value, tags) { Some(value) } else { Some(self.out.guard(value, tags, miss?)) }
    }

    pub(super) fn primitive(
        &mut self,
        prim: Prim,
        given: &[Operand],
        (guess, hints): (&Guess, Hints),
        miss: Option<Block>,
    ) -> Option<Operand> {
        if prim.takes_name() {
            given[1].symbol()?;
        }
        let first = given.first().map_or(TagSet::EMPTY, |first| self.out.tags(*first));
        let tested =
            given.iter().enumerate().map(|(index, operand)| self.test(*operand, prim.operand(index, first), miss));
        let operands: Vec<_> = tested.collect::<Option<_>>()?;
        let mut tags = prim.result(&operands.iter().map(|operand| self.out.tags(*operand)).collect::<Vec<_>>());
        // A load tests the tag anyway, and from a list it needs code for each storage that it allows.
        let expected = match prim {
            Prim::Item | Prim::Pop if !guess.may_be_unknown => guess.likely(),
            Prim::Field | Prim::Part => guess.guarded_tags(),
            _ => TagSet::ANY,
        };
        if tags.meets(expected) {
            tags = tags & expected;
        }
        self.has_effect |= prim.effect() == Effect::Writes;
        let miss = if prim.declines() { Some(miss?) } else { None };
        let result = self.out.emit(InstKind::Prim(prim), &operands, tags, miss);
        self.out.set_hints(hints);
        Some(result)
    }

    /// `decline` is where to go if the callee is no closure, and `deopt` if it is not an expected one.
    fn invoke(
        &mut self,
        call: &Call,
        given: &[Operand],
        join: Join,
        decline: Option<Block>,
        deopt: Option<Block>,
    ) -> Option<()> {
        let mut operands = given.to_vec();
        operands[0] = self.test(given[0], Tag::Function | Tag::Generator, decline)?;
        let is_compiled = |target: &&Target| match target {
            Target::Script(context) => self.shared.direct_versions.contains_key(context),
            Target::Builtin(_) => true,
        };
        let targets: Vec<_> = call.tested_targets().iter().filter(is_compiled).collect();
        let is_complete = !call.has_unknown_targets && targets.len() == call.targets.len();
        for (index, target) in targets.iter().enumerate() {
            let next = self.out.new_block(self.out.is_cold() || (is_complete && index + 1 == targets.len()));
            match target {
                Target::Script(context) => self.call_script(*context, &operands, join, next),
                Target::Builtin(plan) => {
                    let builtin = Operand::Const(Const::Builtin(plan.op));
                    if operands[0] != builtin {
                        self.out.require(Prim::Same, &[operands[0], builtin], next);
                    }
                    let bound = plan.op.definition().bind(builtin, operands[1], &operands[2..], Operand::ABSENT);
                    self.plan(plan, &bound, join, deopt);
                }
            }
            self.out.block = next;
        }
        match deopt {
            Some(deopt) if is_complete => self.out.jump(deopt, Vec::new()),
            _ => {
                self.has_effect = true;
                let result = self.call(InstKind::CallEntry, &operands, TagSet::RETURNED, join.replacement);
                self.deliver(result, join);
            }
        }
        Some(())
    }

    fn call_script(&mut self, context: CallContext, operands: &[Operand], join: Join, miss: Block) {
        let function = self.shared.guesses.contexts[context].function;
        let signature = self.shared.program.functions[function].signature;
        if operands[0].function() != Some(function) {
            self.out.require(Prim::HasCode, &[operands[0], Const::Function(function).into()], miss);
        }
        let named = 2 + signature.required + signature.optional;
        let (given, further) = operands.split_at(named.min(operands.len()));
        let mut arguments = given.to_vec();
        arguments.resize(named, Operand::ABSENT);
        if signature.variadic {
            arguments.push(self.out.emit(InstKind::Prim(Prim::NewList), further, Tag::List.into(), None));
        }
        let tested = arguments.into_iter().zip(self.shared.parameters(context));
        let arguments: Vec<_> = tested.map(|(argument, tags)| self.out.guard(argument, tags, miss)).collect();
        self.has_effect = true;
        let call = InstKind::CallFast(self.shared.direct_versions[&context]);
        let result = self.call(call, &arguments, TagSet::RETURNED, join.replacement);
        self.deliver(result, join);
    }
}
