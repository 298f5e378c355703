//! Loops, `break` and `continue`.

use quartet_front::branching::{Branching, Jump};
use quartet_ir::ops::support;
use quartet_ir::source::Span;
use quartet_ir::{Block, Lowering, Operand, Prim, Variable};

use super::{Lowerer, Need, ops};
use crate::ast::{Expr, Ident, Loop, LoopKind, Name};

#[derive(Clone)]
pub struct OpenLoop {
    label: Option<Name>,
    next_iteration: Block,
    after: Block,
    /// The list of the iterations' values, and the variable for what the loop yields, if that is used.
    results: Option<(Operand, Variable)>,
    /// How many frames were open when it began.
    depth: usize,
}

impl<'a> Lowerer<'a> {
    pub(super) fn repetition(&mut self, Loop { label, kind, body }: &'a Loop, need: Need) -> Operand {
        let results = (need != Need::Effect).then(|| {
            let list = self.builder.op(support::NEW_LIST, &[]);
            (list, self.builder.variable(list))
        });
        let [head, next_iteration, after] = [(); 3].map(|()| self.builder.new_block());
        let open =
            OpenLoop { label: label.clone(), next_iteration, after, results, depth: self.activation.saved.len() };
        match kind {
            LoopKind::Range { variable, start, end, step } => {
                let (start, end) = (self.loop_bound(start, "start"), self.loop_bound(end, "end"));
                let step = step.as_ref().map_or(1.into(), |step| self.loop_bound(step, "step"));
                self.count(variable, [start, end, step], head, &open, body);
            }
            LoopKind::Each { variable, items } => self.walk(variable, items, head, &open, body),
            LoopKind::While(condition) => {
                self.builder.switch_to(head);
                let start = self.builder.new_block();
                self.branch_on(condition, start, after);
                self.builder.switch_to(start);
                self.iteration(&open, body);
            }
            LoopKind::DoWhile(condition) => {
                self.builder.switch_to(head);
                self.iteration(&open, body);
                self.branch_on(condition, head, after);
            }
            LoopKind::Forever => {
                self.builder.switch_to(head);
                self.iteration(&open, body);
            }
        }
        self.builder.jump(head);
        self.builder.switch_to(after);
        results.map_or(Operand::NULL, |(_, result)| self.builder.read(result))
    }

    fn loop_bound(&mut self, bound: &'a Expr, which: &str) -> Operand {
        let value = self.expression(bound, Need::Glance);
        if value.int().is_some() {
            return value;
        }
        let which = self.builder.string(which);
        self.op(bound.span, ops::control::LOOP_BOUND, &[value, which])
    }

    fn count(
        &mut self,
        variable: &Ident,
        [start, end, step]: [Operand; 3],
        head: Block,
        open: &OpenLoop,
        body: &'a Expr,
    ) {
        let counter = self.builder.variable(start);
        self.builder.switch_to(head);
        let current = self.builder.read(counter);
        let goes_on = match step.int() {
            Some(0..) => self.op(variable.span, ops::operators::LESS, &[current, end]),
            Some(_) => self.op(variable.span, ops::operators::GREATER, &[current, end]),
            None => self.op(variable.span, ops::control::HAS_NOT_REACHED, &[current, end, step]),
        };
        self.leave_unless(goes_on, open.after);
        self.bind(&variable.node, current);
        self.iteration(open, body);
        let next = self.op(variable.span, ops::operators::ADD, &[current, step]);
        self.builder.write(counter, next);
    }

    fn walk(&mut self, variable: &Ident, items: &'a Expr, head: Block, open: &OpenLoop, body: &'a Expr) {
        let value = self.expression(items, Need::Glance);
        let list = self.op(items.span, ops::control::LOOP_ITEMS, &[value]);
        let counter = self.builder.variable(0.into());
        self.builder.switch_to(head);
        let (index, length) = (self.builder.read(counter), self.builder.prim(Prim::Length, &[list]));
        let goes_on = self.builder.prim(Prim::IntLess, &[index, length]);
        self.leave_unless(goes_on, open.after);
        let item = self.builder.op(ops::control::LOOP_ITEM, &[list, index]);
        self.bind(&variable.node, item);
        self.iteration(open, body);
        let next = self.builder.prim(Prim::WrappingAdd, &[index, 1.into()]);
        self.builder.write(counter, next);
    }

    /// One run of the body. Code goes on where the next iteration is prepared.
    fn iteration(&mut self, open: &OpenLoop, body: &'a Expr) {
        let handler = self.scopes.has_nonlocal_jumps.then(|| self.builder.new_block());
        let outer_handler = handler.map(|handler| self.builder.set_handler(Some(handler)));
        self.activation.loops.push(open.clone());
        let value = self.expression(body, if open.results.is_some() { Need::Value } else { Need::Effect });
        self.activation.loops.pop();
        self.record(open, value);
        self.builder.jump(open.next_iteration);
        if let (Some(handler), Some(outer)) = (handler, outer_handler) {
            self.builder.set_handler(outer);
            self.builder.switch_to(handler);
            self.receive_jump(open);
        }
        self.builder.switch_to(open.next_iteration);
    }

    fn record(&mut self, open: &OpenLoop, value: Operand) {
        if let Some((list, _)) = open.results {
            self.builder.prim(Prim::Push, &[list, value]);
        }
    }

    /// Takes a `break` or `continue` that has come out of a call, if it is meant for this loop.
    fn receive_jump(&mut self, open: &OpenLoop) {
        let label = open.label.as_ref().map_or(Operand::ABSENT, |label| self.builder.string(&**label));
        let is_break = self.builder.at(None).op(ops::control::TAKE_JUMP, &[label]);
        self.when(is_break, |this| {
            let value = this.builder.op(ops::control::JUMP_RESULT, &[]);
            if let Some((_, result)) = open.results {
                let yielded = this.or_if_absent(value, |this| this.builder.read(result));
                this.builder.write(result, yielded);
            }
            this.take_jump(Jump::Break, open);
        });
        self.take_jump(Jump::Continue, open);
    }

    pub(super) fn jump(&mut self, span: Span, jump: Jump, label: &Option<Name>, value: Option<&'a Expr>) -> Operand {
        let value = value.map(|value| self.expression(value, Need::Value));
        let Some(open) = self.activation.loops.iter().rfind(|open| label.is_none() || open.label == *label).cloned()
        else {
            let label = label.as_ref().map_or(Operand::ABSENT, |label| self.builder.string(&**label));
            let operands = [(jump == Jump::Break).into(), label, value.unwrap_or(Operand::ABSENT)];
            return self.throw(span, ops::control::JUMP_OUT, &operands);
        };
        if let (Some((_, result)), Some(value)) = (open.results, value) {
            self.builder.write(result, value);
        }
        self.restore_down_to(open.depth);
        self.take_jump(jump, &open);
        Operand::NULL
    }

    fn take_jump(&mut self, jump: Jump, open: &OpenLoop) {
        let (appends_none, target) = match jump {
            Jump::Break => (self.metas().append_none_on_break, open.after),
            Jump::Continue => (self.metas().append_none_on_continue, open.next_iteration),
        };
        if appends_none {
            self.record(open, Operand::NULL);
        }
        self.builder.jump(target);
    }
}
