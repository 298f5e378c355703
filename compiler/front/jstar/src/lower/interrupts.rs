//! Ctrl-C, which raises `ProgramInterrupt`.
//!
//! Only a program that could notice the exception polls for it. Any other just ends, wherever it is. Calls need no
//! poll, since an interrupt also fails their test of the stack.

use quartet_ir::source::Span;
use quartet_ir::{Lowering, Prim};

use super::facts::Fact;
use super::globals::Global;
use super::terms::Term;
use super::{Lowerer, ops};
use crate::ast::{Expr, ExprKind};
use crate::modules::Origin;

/// `ProgramInterrupt` and its ancestors.
const MATCHING_CLASSES: [&str; 3] = ["ProgramInterrupt", "Exception", "Object"];

impl Lowerer<'_, '_> {
    pub(super) fn expect_interrupts(&mut self) {
        let is_polled = self.knows(Fact::NoticesInterrupts);
        self.builder.op(ops::exceptions::EXPECT_INTERRUPTS, &[is_polled.into()]);
    }

    pub(super) fn poll_for_interrupt(&mut self) {
        if self.knows(Fact::NoticesInterrupts) {
            let is_interrupted = self.builder.prim(Prim::IsInterrupted, &[]);
            self.when(is_interrupted, |this| {
                this.builder.op(ops::exceptions::INTERRUPT, &[]);
                this.builder.unreachable();
            });
        }
    }

    /// An `except` notices an interrupt unless its class is known to be another.
    pub(super) fn note_handler(&mut self, class: &Expr) {
        let is_another = self.named_global(class).is_some_and(|global| match self.constant(&global) {
            Some(Term::Prepared(class)) => !MATCHING_CLASSES.contains(&&*class.name),
            _ => matches!(self.origin(&global), Some(Origin::Class(_))) && !self.is_written(&global),
        });
        if !is_another {
            self.note(Fact::NoticesInterrupts);
        }
    }

    /// A `with` notices an interrupt unless all that it does is close a file, which the end of the program does too.
    pub(super) fn note_resource(&mut self, resource: &Expr, declared: Span) {
        let class = if let ExprKind::Call(callee, _) = &resource.kind { self.named_constant(callee) } else { None };
        let is_file = matches!(class, Some(Term::Prepared(class)) if &*class.name == "File");
        if !is_file || self.knows(Fact::Assigned(declared)) || self.knows(Fact::OuterField("close".into())) {
            self.note(Fact::NoticesInterrupts);
        }
    }

    /// The module variable that an expression such as `name` or `module.name` reads.
    fn named_global(&mut self, expression: &Expr) -> Option<Global> {
        match &expression.kind {
            ExprKind::Name(name) if self.environment.scopes.find(name).is_none() => {
                Some(Global::new(self.environment.module, name.clone()))
            }
            ExprKind::Member(holder, name) => {
                let holder = self.named_constant(holder)?;
                self.module_member(&holder, name)
            }
            _ => None,
        }
    }

    fn named_constant(&mut self, expression: &Expr) -> Option<Term> {
        let global = self.named_global(expression)?;
        self.constant(&global)
    }
}
