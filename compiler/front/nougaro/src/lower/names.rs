//! Reading and binding names.
//!
//! A frame keeps each of its names in a variable, which holds `Absent` while the name is unbound. Where other code
//! may read the name, each assignment is also written through: to the name's dynamic cell from a frame that
//! publishes it, to a global cell from the main file, and to an object of globals from a module.

use quartet_front::provided::Provided;
use quartet_ir::ops::support;
use quartet_ir::{CellId, Const, Lowering, Operand, Tag, Variable};

use super::{Lowerer, Need, ops};
use crate::ast::{Ident, Lookup, Name};
use crate::library;
use crate::load::UnitKind;
use crate::resolve::{FRAME_NAMES, FrameKind};

/// A place to look for a name.
#[derive(Clone, Copy)]
enum Source {
    /// It is surely bound there, so the search ends.
    Certain(Variable),
    Variable(Variable),
    Cell(CellId),
    /// Whichever globals lie at the bottom of the running calls.
    Base,
    /// The object of globals in this variable.
    Module(Variable),
    Builtin(Provided),
}

/// The state of a name in a frame.
pub struct Binding<'a> {
    name: &'a Name,
    own: Operand,
    /// What its dynamic cell holds, which is a caller's value while the frame has none.
    published: Option<Operand>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn variable(&mut self, lookup: &'a Lookup, need: Need) -> Operand {
        let last = &lookup.names[lookup.names.len() - 1];
        self.first_present(&lookup.names, &mut |this, name| this.find(name), &mut |this| match &lookup.otherwise {
            Some(otherwise) => this.expression(otherwise, need),
            None if lookup.names.len() == 1 => this.undefined(last),
            None => this.fail(last.span, ops::error::NOT_DEFINED_ERROR, "none of the given identifiers is defined."),
        })
    }

    /// The value of a name such as `True`, where nothing can have rebound it.
    pub(super) fn builtin_constant(&self, lookup: &Lookup) -> Option<Const> {
        match self.sources(&lookup.names[0]).first()? {
            Source::Builtin(Provided::Const(constant)) => Some(*constant),
            _ => None,
        }
    }

    pub(super) fn read(&mut self, name: &Ident) -> Operand {
        let found = self.find(name);
        self.or_else(found, |this| this.undefined(name))
    }

    pub(super) fn undefined(&mut self, name: &Ident) -> Operand {
        let hint = if library::is_module(&name.node) { " Maybe you forgot to import it?" } else { "" };
        self.fail(name.span, ops::error::NOT_DEFINED_ERROR, &format!("name '{}' is not defined.{hint}", name.node))
    }

    /// The first thing that `look` finds, or else what `otherwise` gives.
    pub(super) fn first_present<T>(
        &mut self,
        places: &[T],
        look: &mut dyn FnMut(&mut Self, &T) -> Found,
        otherwise: &mut dyn FnMut(&mut Self) -> Operand,
    ) -> Operand {
        let [first, others @ ..] = places else { return otherwise(self) };
        let found = look(self, first);
        self.or_else(found, |this| this.first_present(others, look, otherwise))
    }

    pub(super) fn or_else(&mut self, found: Found, otherwise: impl FnOnce(&mut Self) -> Operand) -> Operand {
        match found {
            Found::Surely(value) => value,
            Found::Maybe(Operand::ABSENT) => otherwise(self),
            Found::Maybe(value) => self.or_if_absent(value, otherwise),
        }
    }

    pub(super) fn find(&mut self, name: &Ident) -> Found {
        let sources = self.sources(name);
        self.search(&name.node, &sources)
    }

    fn search(&mut self, name: &Name, sources: &[Source]) -> Found {
        let [first, others @ ..] = sources else { return Found::Maybe(Operand::ABSENT) };
        let value = match *first {
            Source::Certain(variable) => return Found::Surely(self.builder.read(variable)),
            Source::Builtin(provided) => return Found::Surely(self.provided(provided)),
            Source::Variable(variable) => self.builder.read(variable),
            Source::Cell(cell) => self.builder.load(cell),
            Source::Base => self.search_base(name),
            Source::Module(globals) => {
                let operands = [self.builder.read(globals), self.builder.string(&**name)];
                self.builder.op(ops::attributes::OPTIONAL_ATTRIBUTE, &operands)
            }
        };
        if others.is_empty() {
            return Found::Maybe(value);
        }
        let value = self.or_if_absent(value, |this| this.search(name, others).value());
        let is_sure = others.iter().any(|source| matches!(source, Source::Certain(_) | Source::Builtin(_)));
        if is_sure { Found::Surely(value) } else { Found::Maybe(value) }
    }

    fn search_base(&mut self, name: &Name) -> Operand {
        let base = self.builder.load(self.base);
        let is_main = self.builder.is(base, Tag::Absent);
        let builtin = library::builtin(name).map(Source::Builtin);
        self.choose(
            is_main,
            |this| this.search(name, this.main_global(name).as_slice()).value(),
            |this| {
                let operands = [this.builder.expect(base, Tag::Object), this.builder.string(&**name)];
                let found = this.builder.op(ops::attributes::OPTIONAL_ATTRIBUTE, &operands);
                this.or_if_absent(found, |this| this.search(name, builtin.as_slice()).value())
            },
        )
    }

    fn main_global(&self, name: &Name) -> Option<Source> {
        self.globals.get(name).copied().map(Source::Cell).or_else(|| library::builtin(name).map(Source::Builtin))
    }

    /// Where a read looks, in order.
    fn sources(&self, read: &Ident) -> Vec<Source> {
        let name = &read.node;
        let variable = |frame| self.variables.get(&(frame, name.clone())).copied();
        let mut sources = Vec::new();
        let mut frames = self.scopes.outwards(self.frame);
        for frame in frames.by_ref() {
            if let Some(variable) = variable(frame)
                && self.scopes.is_certain(read, frame)
            {
                sources.push(Source::Certain(variable));
                return sources;
            }
            sources.extend(variable(frame).map(Source::Variable));
            match self.scopes.frames[frame].kind {
                FrameKind::Class => {}
                FrameKind::File if variable(frame).is_some() => return sources,
                FrameKind::File if self.unit_kind() == UnitKind::Module => {
                    sources.extend(library::builtin(name).map(Source::Builtin));
                    return sources;
                }
                FrameKind::File => {
                    sources.extend(self.main_global(name));
                    return sources;
                }
                FrameKind::Function | FrameKind::Method => break,
            }
        }
        if FRAME_NAMES.contains(&&**name) {
            return sources;
        }
        sources.extend(self.dynamic.get(name).copied().map(Source::Cell));
        let definers =
            frames.filter(|frame| matches!(self.scopes.frames[*frame].kind, FrameKind::Function | FrameKind::Method));
        let captured: Vec<_> = definers.filter_map(variable).map(Source::Variable).collect();
        let own_global = match self.file.globals {
            Some(globals) if self.unit_kind() == UnitKind::Module => {
                self.file_binds(name).then_some(Source::Module(globals))
            }
            _ => self.globals.get(name).copied().map(Source::Cell),
        };
        let order_matters =
            self.unit_kind() == UnitKind::Module || !captured.is_empty() || library::builtin(name).is_some();
        if self.some_object_holds(name) || (self.has_other_bases() && self.globals.contains_key(name) && order_matters)
        {
            sources.push(Source::Base);
            sources.extend(captured.into_iter().chain(own_global));
        } else {
            sources.extend(self.main_global(name).into_iter().chain(captured));
        }
        sources
    }

    /// Makes the variables of the frame that has just become current.
    pub(super) fn declare_variables(&mut self, mut initial: impl FnMut(&mut Self, &Name) -> Option<Operand>) {
        let frame = &self.scopes.frames[self.frame];
        // `run` may rebind the main file's globals at any time, so they live in their cells alone.
        let in_cells =
            frame.kind == FrameKind::File && self.unit_kind() != UnitKind::Module && self.units.has_scripts();
        for name in &frame.bound {
            let value = initial(self, name).map(|value| self.with_identity(name, value));
            if !in_cells || FRAME_NAMES.contains(&&**name) {
                let variable = self.builder.variable(value.unwrap_or(Operand::ABSENT));
                self.variables.insert((self.frame, name.clone()), variable);
            }
            if let Some(value) = value {
                self.write_through(name, value);
            }
        }
    }

    pub(super) fn with_identity(&mut self, holder: &Name, value: Operand) -> Operand {
        let is_literal = matches!(value.constant(), Some(Const::Int(_) | Const::Float(_) | Const::Str(_)));
        if self.holders.contains(holder) || (is_literal && self.owners.contains(holder)) {
            self.builder.op(ops::attributes::WITH_IDENTITY, &[value])
        } else {
            value
        }
    }

    /// Returns the value as it is stored.
    pub(super) fn bind(&mut self, name: &Name, value: Operand) -> Operand {
        let value = self.with_identity(name, value);
        if let Some(variable) = self.variables.get(&(self.frame, name.clone())) {
            self.builder.write(*variable, value);
        }
        self.write_through(name, value);
        value
    }

    fn write_through(&mut self, name: &Name, value: Operand) {
        let frame = &self.scopes.frames[self.frame];
        if frame.published.contains(name) {
            self.builder.store(self.dynamic[name], value);
        }
        if frame.kind != FrameKind::File {
            return;
        }
        if let Some(cell) = self.globals.get(name)
            && self.unit_kind() != UnitKind::Module
        {
            self.builder.store(*cell, value);
        }
        if let Some(globals) = self.file.globals
            && self.scopes.free.contains(name)
        {
            let operands = [self.builder.read(globals), self.builder.string(&**name), value];
            self.builder.op(support::SET_FIELD, &operands);
        }
    }

    /// What the current frame holds under a name that it binds somewhere, or `Absent`.
    fn own_value(&mut self, name: &Name) -> Operand {
        match self.variables.get(&(self.frame, name.clone())) {
            Some(variable) => self.builder.read(*variable),
            None => self.builder.load(self.globals[name]),
        }
    }

    pub(super) fn binding(&mut self, name: &'a Name) -> Binding<'a> {
        let is_published = self.scopes.frames[self.frame].published.contains(name);
        let published = is_published.then(|| self.builder.load(self.dynamic[name]));
        Binding { name, own: self.own_value(name), published }
    }

    /// Undoes whatever has been bound to the name since [`Self::binding`].
    pub(super) fn rebind(&mut self, Binding { name, own, published }: Binding) {
        self.bind(name, own);
        if let Some(value) = published {
            self.builder.store(self.dynamic[name], value);
        }
    }

    pub(super) fn delete(&mut self, name: &Ident) {
        let own = self.own_value(&name.node);
        self.or_if_absent(own, |this| this.undefined(name));
        self.bind(&name.node, Operand::ABSENT);
        if self.scopes.frames[self.frame].published.contains(&name.node) {
            let cell = self.dynamic[&name.node];
            let saved = self.activation.saved.iter().flatten();
            let (_, callers) = *saved.rev().find(|(saved, _)| *saved == cell).expect("a frame saves what it publishes");
            self.builder.store(cell, callers);
        }
    }
}

/// The result of a search.
#[derive(Clone, Copy)]
pub enum Found {
    Surely(Operand),
    /// It may be `Absent`.
    Maybe(Operand),
}

impl Found {
    pub fn value(self) -> Operand {
        let (Self::Surely(value) | Self::Maybe(value)) = self;
        value
    }
}
