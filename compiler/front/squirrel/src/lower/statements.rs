//! Statements and their scopes.

use std::mem;

use quartet_front::branching::Branching;
use quartet_ir::ops::support;
use quartet_ir::{Block, Lowering, Operand};

use super::{Lowerer, ops};
use crate::ast::{Binding, Expr, Stmt, StmtKind};
use crate::survey::Holder;

/// Where the jumps inside a loop or a `switch` go.
#[derive(Clone, Copy)]
pub struct Exits {
    after: Block,
    /// None for a `switch`.
    next_turn: Option<Block>,
}

impl Lowerer<'_> {
    pub(super) fn statement(&mut self, statement: &Stmt) {
        self.reach(statement.span, Operand::ABSENT);
        match &statement.kind {
            StmtKind::Expr(value) => drop(self.expression(value)),
            StmtKind::Local(locals) => {
                for (binding, value) in locals {
                    let holder = Holder::Local(statement.span.file, binding.id);
                    let value = value.as_ref().map_or(Operand::NULL, |value| self.value_for(Some(holder), value));
                    self.declare(binding, value);
                }
            }
            StmtKind::Constant(..) => {}
            StmtKind::Block(body) => self.block(body),
            StmtKind::If { branches, otherwise } => self.if_statement(branches, otherwise.as_deref()),
            StmtKind::For { start, condition, step, body } => self.scoped(|this| {
                if let Some(start) = start {
                    this.statement(start);
                }
                this.for_loop(condition.as_ref(), step.as_ref(), body);
            }),
            StmtKind::DoWhile { body, condition } => {
                let [head, after] = [(); 2].map(|()| self.builder.new_block());
                self.builder.switch_to(head);
                self.loop_body(body, after);
                self.branch_on(condition, head, after);
                self.builder.switch_to(after);
            }
            StmtKind::Foreach { key, value, container, body } => {
                self.scoped(|this| this.foreach_loop(key.as_ref(), value, container, body));
            }
            StmtKind::Switch { subject, cases, default } => self.switch(subject, cases, default),
            StmtKind::Try { body, error, handler } => self.try_statement(body, error, handler),
            StmtKind::Break => self.jump_out(|exits| Some(exits.after)),
            StmtKind::Continue => self.jump_out(|exits| exits.next_turn),
            StmtKind::Return(value) => self.return_statement(value.as_ref()),
            StmtKind::Yield(value) => self.yield_statement(value.as_ref()),
            StmtKind::Throw(error) => {
                let error = self.expression(error);
                self.keep_alive(0);
                self.throw(statement.span, ops::errors::RAISE, &[error]);
            }
        }
    }

    fn scoped(&mut self, lower: impl FnOnce(&mut Self)) {
        let outer = self.activation().in_scope.len();
        lower(self);
        self.keep_alive(outer);
        self.activation().in_scope.truncate(outer);
    }

    fn block(&mut self, body: &[Stmt]) {
        self.scoped(|this| body.iter().for_each(|statement| this.statement(statement)));
    }

    fn jump_out(&mut self, target: impl Fn(&Exits) -> Option<Block>) {
        let target = self.activation().exits.iter().rev().find_map(target).expect("the resolver has checked jumps");
        self.keep_alive(0);
        self.builder.jump(target);
    }

    fn if_statement(&mut self, branches: &[(Expr, Stmt)], otherwise: Option<&Stmt>) {
        for body in branches.iter().map(|(_, body)| body).chain(otherwise) {
            self.declare_bare_locals(body);
        }
        let branches = branches.iter().map(|(condition, body)| (condition, body));
        self.if_chain(branches, otherwise, |this, body| {
            if let Some(body) = body {
                this.statement(body);
            }
            None
        });
    }

    /// The locals of a branch that is no block stay in scope after it, and are null if it has not run.
    fn declare_bare_locals(&mut self, branch: &Stmt) {
        match &branch.kind {
            StmtKind::Local(locals) => locals.iter().for_each(|(binding, _)| self.declare(binding, Operand::NULL)),
            StmtKind::If { branches, otherwise } => {
                let bodies = branches.iter().map(|(_, body)| body).chain(otherwise.as_deref());
                for body in bodies {
                    self.declare_bare_locals(body);
                }
            }
            _ => {}
        }
    }

    /// Afterwards code goes where `continue` does.
    fn loop_body(&mut self, body: &Stmt, after: Block) {
        let next_turn = self.builder.new_block();
        self.activation().exits.push(Exits { after, next_turn: Some(next_turn) });
        self.block(std::slice::from_ref(body));
        self.activation().exits.pop();
        self.builder.switch_to(next_turn);
        // A loop that only an error ends never reaches the end of any scope around it.
        self.keep_alive(0);
    }

    fn for_loop(&mut self, condition: Option<&Expr>, step: Option<&Expr>, body: &Stmt) {
        let [head, iteration, after] = [(); 3].map(|()| self.builder.new_block());
        self.builder.switch_to(head);
        if let Some(condition) = condition {
            self.branch_on(condition, iteration, after);
        }
        self.builder.switch_to(iteration);
        self.loop_body(body, after);
        if let Some(step) = step {
            self.expression(step);
        }
        self.builder.jump(head);
        self.builder.switch_to(after);
    }

    fn foreach_loop(&mut self, key: Option<&Binding>, value: &Binding, container: &Expr, body: &Stmt) {
        let (span, held) = (container.span, self.hold(container));
        let key = match key {
            Some(key) => {
                self.declare(key, Operand::NULL);
                Some(self.locals[&key.id].0)
            }
            None => self.hidden_local("@INDEX@"),
        };
        self.declare(value, Operand::NULL);
        let cursor = self.builder.variable((-1).into());
        let [head, within, iteration, after] = [(); 4].map(|()| self.builder.new_block());

        self.builder.switch_to(head);
        let (container, previous) = (self.release(held), self.builder.read(cursor));
        let position = self.op(span, ops::iteration::ADVANCE, &[container, previous]);
        self.builder.write(cursor, position);
        let is_within = self.builder.op(ops::iteration::IS_WITHIN, &[container, position]);
        self.builder.branch(is_within, within, after);

        self.builder.switch_to(within);
        if let Some(key) = key {
            let found = self.builder.op(ops::iteration::KEY, &[container, position]);
            self.assign_variable(key, found);
        }
        let item = self.builder.op(ops::iteration::ITEM, &[container, position]);
        let has_finished = self.builder.op(ops::iteration::HAS_FINISHED, &[container]);
        self.builder.branch(has_finished, after, iteration);

        self.builder.switch_to(iteration);
        self.assign_variable(self.locals[&value.id].0, item);
        self.loop_body(body, after);
        self.builder.jump(head);
        self.builder.switch_to(after);
    }

    fn switch(&mut self, subject: &Expr, cases: &[(Expr, Vec<Stmt>)], default: &[Stmt]) {
        let subject = self.hold(subject);
        let arms: Vec<_> = cases.iter().map(|_| self.builder.new_block()).collect();
        for ((label, _), arm) in cases.iter().zip(&arms) {
            let label = self.expression(label);
            let operands = [self.release(subject), label];
            let (matches, next) = (self.builder.op(ops::comparison::EQUAL, &operands), self.builder.new_block());
            self.builder.branch(matches, *arm, next);
            self.builder.switch_to(next);
        }
        let [otherwise, after] = [(); 2].map(|()| self.builder.new_block());
        self.builder.jump(otherwise);
        self.activation().exits.push(Exits { after, next_turn: None });
        for (arm, body) in arms.into_iter().zip(cases.iter().map(|(_, body)| &body[..])).chain([(otherwise, default)]) {
            self.builder.switch_to(arm);
            self.block(body);
        }
        self.activation().exits.pop();
        self.builder.switch_to(after);
    }

    fn try_statement(&mut self, body: &Stmt, error: &Binding, handler: &Stmt) {
        let [failed, after] = [(); 2].map(|()| self.builder.new_block());
        let outer = self.builder.set_handler(Some(failed));
        let allows_tail_calls = mem::take(&mut self.activation().allows_tail_calls);
        self.block(std::slice::from_ref(body));
        self.activation().allows_tail_calls = allows_tail_calls;
        self.builder.set_handler(outer);
        self.builder.jump(after);

        self.builder.switch_to(failed);
        let thrown = self.builder.op(support::CATCH, &[]);
        self.scoped(|this| {
            this.declare(error, thrown);
            this.statement(handler);
        });
        self.builder.switch_to(after);
    }
}
