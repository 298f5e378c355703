//! Keeps the runtime's record of calls and their locals, in a program that can look at it.

use std::rc::Rc;

use quartet_ir::source::Span;
use quartet_ir::{Operand, Variable};

use super::{Lowerer, ops};

/// A variable that is in scope.
#[derive(Clone)]
pub struct Local {
    pub variable: Variable,
    pub name: Rc<str>,
}

impl Lowerer<'_> {
    /// This function's place in the record of calls, if the program keeps one.
    pub(super) fn frame_depth(&mut self) -> Option<Operand> {
        let depth = self.activation().depth;
        self.needs.frames.then(|| self.builder.read(depth))
    }

    /// At the start of the body, and wherever a generator is resumed.
    pub(super) fn enter_frame(&mut self, callee: Variable) {
        if self.needs.frames {
            let callee = self.builder.read(callee);
            let (depth, entered) = (self.activation().depth, self.builder.op(ops::frames::ENTER, &[callee]));
            self.builder.declare(depth, entered);
            (0..self.listed_count()).for_each(|position| self.list_local(position));
        }
    }

    pub(super) fn leave_frame(&mut self) {
        if let Some(depth) = self.frame_depth() {
            self.builder.op(ops::frames::LEAVE, &[depth]);
        }
    }

    /// Notes the line that is running, and what it is about to call.
    pub(super) fn reach(&mut self, span: Span, callee: Operand) {
        if let Some(depth) = self.frame_depth() {
            let line = i64::from(self.sources[span.file].line_at(span.start));
            let local_count = self.listed_count() as i64;
            self.builder.op(ops::frames::REACH, &[depth, line.into(), local_count.into(), callee]);
        }
    }

    /// Brings a variable that has just been declared into scope.
    pub(super) fn add_to_scope(&mut self, variable: Variable, name: Rc<str>) {
        self.activation().in_scope.push(Local { variable, name });
        if let Some(position) = self.listed_count().checked_sub(1) {
            self.list_local(position);
        }
    }

    /// A local that only `getstackinfos` can see, in a program that lists them.
    pub(super) fn hidden_local(&mut self, name: &str) -> Option<Variable> {
        let variable = self.needs.listed_locals.then(|| self.builder.variable(Operand::NULL))?;
        self.add_to_scope(variable, name.into());
        Some(variable)
    }

    fn listed_count(&mut self) -> usize {
        let count = self.activation().free_variables.len() + self.activation().in_scope.len();
        if self.needs.listed_locals { count } else { 0 }
    }

    /// The free variables come first.
    fn list_local(&mut self, position: usize) {
        let activation = self.activation();
        let is_free = position < activation.free_variables.len();
        let local = activation.free_variables.iter().chain(&activation.in_scope).nth(position).cloned();
        if let (Some(Local { variable, name }), Some(depth)) = (local, self.frame_depth()) {
            let (name, cell) = (self.builder.string(&*name), self.builder.cell_of(variable));
            self.builder.op(ops::frames::DECLARE_LOCAL, &[depth, (position as i64).into(), name, cell, is_free.into()]);
        }
    }
}
