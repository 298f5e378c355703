//! `try` and `with`, and the jumps that they restrict.

use quartet_front::branching::Jump;
use quartet_ir::source::Span;
use quartet_ir::{Block, Const, Lowering, Operand, Tag, Variable};

use super::calls::Arguments;
use super::facts::Fact;
use super::terms::Term;
use super::{Lowerer, ops};
use crate::ast::{Body, Expr, Handler, Identifier};

/// A statement that a jump may have to leave.
pub enum Enclosing {
    Loop {
        next: Block,
        done: Block,
    },
    /// Any part of a `try` or a `with`.
    Try,
    /// A part that an `ensure` follows.
    Ensured(Ensure),
}

pub struct Ensure {
    start: Block,
    /// Whether the part ended by returning, and with what.
    is_returning: Variable,
    result: Variable,
    has_returns: bool,
}

impl Lowerer<'_, '_> {
    pub(super) fn within<T>(&mut self, enclosing: Enclosing, lower: impl FnOnce(&mut Self) -> T) -> Option<Enclosing> {
        self.frame.enclosing.push(enclosing);
        lower(self);
        self.frame.enclosing.pop()
    }

    pub(super) fn leave_loop(&mut self, jump: Jump, at: Span) {
        let keyword = if jump == Jump::Break { "break" } else { "continue" };
        match self.frame.enclosing[..] {
            [.., Enclosing::Loop { next, done }] => self.builder.jump(if jump == Jump::Break { done } else { next }),
            _ if self.frame.enclosing.iter().any(|outer| matches!(outer, Enclosing::Loop { .. })) => {
                self.error(at, format!("`{keyword}` cannot leave a `try` or a `with`"));
            }
            _ => self.error(at, format!("`{keyword}` can be used only inside a loop")),
        }
    }

    /// Goes to the innermost `ensure`, if there is one, which then carries the return on.
    pub(super) fn return_through_ensure(&mut self, value: Operand) -> bool {
        let mut enclosing = self.frame.enclosing.iter_mut().rev();
        let Some(Enclosing::Ensured(ensure)) = enclosing.find(|outer| matches!(outer, Enclosing::Ensured(_))) else {
            return false;
        };
        ensure.has_returns = true;
        self.builder.write(ensure.is_returning, true.into());
        self.builder.write(ensure.result, value);
        self.builder.jump(ensure.start);
        true
    }

    pub(super) fn try_statement(&mut self, body: &Body, handlers: &[Handler], ensure: Option<&Body>) {
        for handler in handlers {
            self.note_handler(&handler.class);
        }
        if ensure.is_some() {
            self.note(Fact::NoticesInterrupts);
        }
        self.within(Enclosing::Try, |this| match ensure {
            Some(ensure) => this.ensuring(|this| this.catching(body, handlers), |this| _ = this.block(ensure)),
            None => this.catching(body, handlers),
        });
    }

    pub(super) fn with_statement(&mut self, resource: &Expr, name: &Identifier, body: &Body, at: Span) {
        self.note_resource(resource, name.span);
        let guarded = |this: &mut Self| {
            let value = this.named_expression(resource, &name.name);
            this.assign_name(&name.name, name.span, &value);
            this.block(body);
        };
        let close = |this: &mut Self| {
            let held = this.read_name(&name.name, name.span);
            let is_open = this.truth(&held);
            this.when(is_open, |this| _ = this.invoke(&held, &"close".into(), &Arguments::Listed(Vec::new()), at));
        };
        self.scoped(|this| {
            this.declare(name, Term::NULL);
            this.within(Enclosing::Try, |this| this.ensuring(guarded, close));
        });
    }

    /// Lowers `guarded`, and gives the exception if it fails. If it does not, control goes to `after`.
    fn attempt(&mut self, guarded: impl FnOnce(&mut Self), after: Block) -> Operand {
        let failed = self.builder.new_block();
        let outer = self.builder.set_handler(Some(failed));
        guarded(self);
        self.poll_for_interrupt();
        self.builder.set_handler(outer);
        self.builder.jump(after);
        self.builder.switch_to(failed);
        let fields = ["_err", "_cause", "_stacktrace"].map(|name| self.builder.string(name));
        self.builder.op(ops::exceptions::EXPECT_EXCEPTION_FIELDS, &fields);
        self.builder.op(ops::exceptions::CATCH_EXCEPTION, &[])
    }

    /// The exception's stack trace has this frame already.
    fn raise_again(&mut self, exception: Operand) {
        self.builder.at(None).op(ops::exceptions::RAISE, &[exception]);
        self.builder.unreachable();
    }

    fn catching(&mut self, body: &Body, handlers: &[Handler]) {
        if handlers.is_empty() {
            self.block(body);
            return;
        }
        let after = self.builder.new_block();
        let exception = Term::of(self.attempt(|this| _ = this.block(body), after), Tag::Object);
        for handler in handlers {
            let class = self.expression(&handler.class);
            let matches = self.is_instance(&exception, &class, handler.class.span);
            self.when(matches, |this| {
                this.scoped(|this| {
                    this.declare(&handler.name, exception.clone());
                    this.statements(&handler.body);
                });
                this.builder.jump(after);
            });
        }
        let exception = self.force(&exception);
        self.raise_again(exception);
        self.builder.switch_to(after);
    }

    fn ensuring(&mut self, guarded: impl FnOnce(&mut Self), cleanup: impl FnOnce(&mut Self)) {
        let start = self.builder.new_block();
        let [is_returning, result, exception] =
            [Const::Bool(false), Const::Absent, Const::Null].map(|initial| self.builder.variable(initial.into()));
        let ensure =
            self.within(Enclosing::Ensured(Ensure { start, is_returning, result, has_returns: false }), |this| {
                let caught = this.attempt(guarded, start);
                this.builder.write(exception, caught);
            });
        self.builder.switch_to(start);
        cleanup(self);
        let caught = self.builder.read(exception);
        let has_failed = self.builder.is(caught, Tag::Object);
        self.when(has_failed, |this| this.raise_again(caught));
        if matches!(ensure, Some(Enclosing::Ensured(Ensure { has_returns: true, .. }))) {
            let is_returning = self.builder.read(is_returning);
            self.when(is_returning, |this| {
                let mut value = this.builder.read(result);
                if !this.frame.is_generator {
                    value = this.builder.expect(value, super::terms::PRESENT);
                }
                this.leave(Some(value.into()));
            });
        }
    }
}
