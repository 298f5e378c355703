//! Declaring, reading and assigning names. A local that never changes is replaced by what is known of its value.

use quartet_front::diagnostic::Diagnostic;
use quartet_ir::source::Span;
use quartet_ir::{CellId, Const, TagSet, Variable};

use super::Lowerer;
use super::facts::Fact;
use super::functions::FrameKind;
use super::globals::Access;
use super::terms::Term;
use crate::ast::{Identifier, Name};

#[derive(Clone)]
pub struct Binding {
    declared: Span,
    storage: Storage,
}

#[derive(Clone)]
enum Storage {
    /// Its initialiser is being lowered.
    Unready,
    /// A function whose own body is being lowered, and has not been seen to name it.
    Forthcoming,
    Constant(Term),
    Variable(Variable, TagSet),
    /// A `static`.
    Cell(CellId, TagSet),
}

impl Lowerer<'_, '_> {
    pub(super) fn at_top_level(&self) -> bool {
        matches!(self.frame.kind, FrameKind::Module) && self.environment.scopes.depth() == 1
    }

    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.environment.scopes.enter();
        let result = lower(self);
        self.environment.scopes.leave();
        result
    }

    /// Starts a declaration, which [`Self::define`] ends.
    pub(super) fn reserve(&mut self, identifier: &Identifier, is_static: bool) {
        let Identifier { name, span } = identifier;
        if let Some(earlier) = self.environment.scopes.find_in_innermost(name) {
            let how = if self.at_top_level() { "as `static`" } else { "in this scope" };
            let error = Diagnostic::error(*span, format!("`{name}` is already declared {how}"));
            self.errors.push(error.with_related(earlier.declared, "here"));
        }
        if is_static || !self.at_top_level() {
            self.bind(identifier, Storage::Unready);
        }
    }

    /// Like [`Self::reserve`], for a function, whose body may name it.
    pub(super) fn reserve_function(&mut self, identifier: &Identifier, is_static: bool) {
        self.reserve(identifier, is_static);
        if is_static || !self.at_top_level() {
            self.bind(identifier, Storage::Forthcoming);
            if self.knows(Fact::Reassigned(identifier.span)) {
                self.define_local(identifier, Term::NULL);
            }
        }
    }

    pub(super) fn define(&mut self, identifier: &Identifier, value: Term) {
        match self.environment.scopes.find_in_innermost(&identifier.name).map(|binding| &binding.storage) {
            None => self.define_global(&identifier.name, &value),
            Some(Storage::Unready | Storage::Forthcoming) => self.define_local(identifier, value),
            Some(_) => self.assign_name(&identifier.name, identifier.span, &value),
        }
    }

    /// A whole declaration, whose value is at hand.
    pub(super) fn declare(&mut self, identifier: &Identifier, value: Term) {
        self.reserve(identifier, false);
        self.define(identifier, value);
    }

    pub(super) fn define_local(&mut self, identifier: &Identifier, value: Term) {
        let changes = self.knows(Fact::Reassigned(identifier.span));
        if !changes && value.local_value().is_none() {
            return self.bind(identifier, Storage::Constant(value));
        }
        let (tags, value) = (if changes { TagSet::ANY } else { value.tags() }, self.force(&value));
        let storage = if self.at_top_level() {
            let cell = self.builder.new_cell(Const::Absent);
            self.builder.store(cell, value);
            Storage::Cell(cell, tags)
        } else {
            Storage::Variable(self.builder.variable(value), tags)
        };
        self.bind(identifier, storage);
    }

    fn bind(&mut self, identifier: &Identifier, storage: Storage) {
        self.environment.scopes.bind(&identifier.name, Binding { declared: identifier.span, storage });
    }

    pub(super) fn read_name(&mut self, name: &Name, at: Span) -> Term {
        let Some(Binding { declared, storage }) = self.environment.scopes.find(name).cloned() else {
            let Some(global) = self.visible_global(name, at) else { return Term::NULL };
            return self.read_global(&global, Access::ByName, at);
        };
        match storage {
            Storage::Constant(term) => return term,
            Storage::Variable(variable, tags) => return Term::of(self.builder.read(variable), tags),
            Storage::Cell(cell, tags) => return self.load_present(cell, tags),
            Storage::Forthcoming => self.note(Fact::Reassigned(declared)),
            Storage::Unready => self.report_unready(name, at),
        }
        Term::NULL
    }

    pub(super) fn assign_name(&mut self, name: &Name, at: Span, value: &Term) {
        let Some(Binding { declared, storage }) = self.environment.scopes.find(name).cloned() else {
            if let Some(global) = self.visible_global(name, at) {
                self.write_global(&global, value);
            }
            return;
        };
        self.note(Fact::Reassigned(declared));
        if at != declared {
            self.note(Fact::Assigned(declared));
        }
        let value = self.force(value);
        match storage {
            Storage::Variable(variable, _) => self.builder.write(variable, value),
            Storage::Cell(cell, _) => self.builder.store(cell, value),
            Storage::Unready => self.report_unready(name, at),
            // The next pass gives it a variable.
            Storage::Constant(_) | Storage::Forthcoming => {}
        }
    }

    fn report_unready(&mut self, name: &str, at: Span) {
        self.error(at, format!("the local `{name}` is used in its own initialiser"));
    }
}
