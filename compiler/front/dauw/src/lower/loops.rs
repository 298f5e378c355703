//! Loops, `break` and `continue`, and the methods of the library that are loops.

use quartet_front::branching::Branching;
use quartet_ir::ops::support;
use quartet_ir::source::Span;
use quartet_ir::{Block, Lowering, Operand, Prim, Tag};

use super::{Lowerer, Need, ops};
use crate::ast::{BinaryOp, Expr, ExprKind, Loop, LoopHeader};
use crate::library::Walk;

#[derive(Clone, Copy)]
pub struct OpenLoop {
    pub next_iteration: Block,
    pub after: Block,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Up,
    Down,
}

impl<'a> Lowerer<'a> {
    pub(super) fn repetition(&mut self, Loop { header, yields, body }: &'a Loop, need: Need) -> Operand {
        let results = (*yields && need == Need::Value).then(|| self.builder.op(support::NEW_LIST, &[]));
        let iteration = |this: &mut Self, open: OpenLoop| {
            this.activation.loops.push(open);
            let value = this.expression(body, if results.is_some() { Need::Value } else { Need::Effect });
            this.activation.loops.pop();
            if let Some(results) = results {
                this.builder.prim(Prim::Push, &[results, value]);
            }
        };
        match header {
            LoopHeader::For(variable, items) => self.for_each(items, |this, item, open| {
                this.declare(variable.id, item);
                iteration(this, open);
            }),
            LoopHeader::While(condition) | LoopHeader::Until(condition) => {
                let [next_iteration, start, after] = [(); 3].map(|()| self.builder.new_block());
                let (yes, no) = if let LoopHeader::While(_) = header { (start, after) } else { (after, start) };
                self.builder.switch_to(next_iteration);
                self.branch_on(condition, yes, no);
                self.builder.switch_to(start);
                iteration(self, OpenLoop { next_iteration, after });
                self.builder.jump(next_iteration);
                self.builder.switch_to(after);
            }
        }
        results.unwrap_or(Operand::NULL)
    }

    pub(super) fn jump(&mut self, target: fn(&OpenLoop) -> Block) -> Operand {
        self.builder.jump(target(self.activation.loops.last().expect("the resolver has found the loop")));
        Operand::NULL
    }

    fn for_each(&mut self, items: &'a Expr, iteration: impl FnOnce(&mut Self, Operand, OpenLoop)) {
        let (walked, direction) = match &items.without_parentheses().kind {
            ExprKind::MethodCall(receiver, name, arguments) if &*name.kind == "reversed" && arguments.is_empty() => {
                (&**receiver, Direction::Down)
            }
            _ => (items, Direction::Up),
        };
        if let ExprKind::Binary(BinaryOp::Range, start, end) = &walked.without_parentheses().kind {
            let bounds = [self.value(start), self.value(end)];
            if [start, end].iter().any(|bound| self.known.of(bound).is_none_or(|known| known.tags() != Tag::Int.into()))
            {
                self.op(walked.span, ops::arithmetic::CHECK_BOUNDS, &bounds);
            }
            let bounds = bounds.map(|bound| self.builder.expect(bound, Tag::Int));
            return self.count(bounds, direction, iteration);
        }
        let value = self.value(items);
        let walked = self.op(items.span, ops::walking::WALKED, &[value]);
        self.walk(walked, iteration);
    }

    fn count(
        &mut self,
        [start, end]: [Operand; 2],
        direction: Direction,
        iteration: impl FnOnce(&mut Self, Operand, OpenLoop),
    ) {
        let [head, next_iteration, after] = [(); 3].map(|()| self.builder.new_block());
        let counter = self.builder.variable(if direction == Direction::Up { start } else { end });
        self.builder.switch_to(head);
        let current = self.builder.read(counter);
        let (order, step) = if direction == Direction::Up { ([current, end], 1) } else { ([start, current], -1) };
        let goes_on = self.builder.prim(Prim::IntLess, &order);
        self.leave_unless(goes_on, after);
        let advance = |this: &mut Self| this.builder.prim(Prim::WrappingAdd, &[current, step.into()]);
        let item = if direction == Direction::Up { current } else { advance(self) };
        iteration(self, item, OpenLoop { next_iteration, after });
        self.builder.switch_to(next_iteration);
        let next = if direction == Direction::Up { advance(self) } else { item };
        self.builder.write(counter, next);
        self.builder.jump(head);
        self.builder.switch_to(after);
    }

    /// Walks a Sequence, a String or a Range.
    fn walk(&mut self, items: Operand, iteration: impl FnOnce(&mut Self, Operand, OpenLoop)) {
        let [head, next_iteration, after] = [(); 3].map(|()| self.builder.new_block());
        let first = self.builder.op(ops::walking::FIRST_POSITION, &[items]);
        let cursor = self.builder.variable(first);
        self.builder.switch_to(head);
        let place = [items, self.builder.read(cursor)];
        let goes_on = self.builder.op(ops::walking::HAS_ITEM, &place);
        self.leave_unless(goes_on, after);
        let item = self.builder.op(ops::walking::ITEM_AT, &place);
        iteration(self, item, OpenLoop { next_iteration, after });
        self.builder.switch_to(next_iteration);
        let next = self.builder.op(ops::walking::NEXT_POSITION, &place);
        self.builder.write(cursor, next);
        self.builder.jump(head);
        self.builder.switch_to(after);
    }

    /// The last of the arguments is the function.
    pub(super) fn walking_method(
        &mut self,
        method: Walk,
        items: Operand,
        arguments: &[Operand],
        span: Span,
    ) -> Operand {
        let function = arguments[arguments.len() - 1];
        self.op(span, ops::calls::CHECK_CALLABLE, &[function]);
        let start = match method {
            Walk::Map | Walk::Filter => self.builder.op(support::NEW_LIST, &[]),
            Walk::Each => Operand::NULL,
            Walk::Fold => arguments[0],
            Walk::Any => false.into(),
            Walk::All => true.into(),
        };
        let result = self.builder.variable(start);
        self.walk(items, |this, item, open| {
            let arguments = if method == Walk::Fold { vec![this.builder.read(result), item] } else { vec![item] };
            let answer = this.call_value(function, Operand::NULL, &arguments, span);
            let truth = |this: &mut Self| this.op(span, ops::values::IS_TRUE, &[answer]);
            match method {
                Walk::Each => {}
                Walk::Map => {
                    this.builder.prim(Prim::Push, &[start, answer]);
                }
                Walk::Fold => this.builder.write(result, answer),
                Walk::Filter => {
                    let is_kept = truth(this);
                    this.when(is_kept, |this| _ = this.builder.prim(Prim::Push, &[start, item]));
                }
                Walk::Any | Walk::All => {
                    let is_true = truth(this);
                    let go_on = if method == Walk::Any { Self::leave_unless } else { Self::leave_if };
                    go_on(this, is_true, open.next_iteration);
                    this.builder.write(result, (method == Walk::Any).into());
                    this.builder.jump(open.after);
                }
            }
        });
        self.builder.read(result)
    }
}
