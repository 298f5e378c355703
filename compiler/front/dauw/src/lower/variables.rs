//! Blocks, and the variables and functions that they declare.

use quartet_dauw_abi::BuiltinType;
use quartet_ir::{CellId, Const, Lowering, Operand, Tag, TagSet, Variable};

use super::functions::FunctionKind;
use super::{Lowerer, Need, ops};
use crate::ast::{Expr, ExprKind, NodeId, Slot};
use crate::library::Provided;
use crate::resolve::Meaning;

#[derive(Clone, Copy)]
pub enum Place {
    Const(Const),
    Variable(Variable),
    Cell(CellId),
}

impl<'a> Lowerer<'a> {
    /// Returns the variables that never change and that functions find in a cell. The file keeps its own copy.
    pub(super) fn file_lines(&mut self, file: &'a Expr) -> Vec<(NodeId, CellId)> {
        let mut published = Vec::new();
        for line in file.lines() {
            match &line.kind {
                ExprKind::Variable(slot, value) if self.names.shared.contains(&slot.name.id) => {
                    let (id, value) = (slot.name.id, self.initial_value(slot, value));
                    let cell = self.builder.new_cell(Const::Absent);
                    self.builder.store(cell, value);
                    if self.names.assigned.contains(&id) {
                        self.places.insert(id, Place::Cell(cell));
                    } else if !matches!(self.declare(id, value), Place::Const(_))
                        || self.names.captured_early.contains(&id)
                    {
                        published.push((id, cell));
                    }
                }
                _ => {
                    self.expression(line, Need::Effect);
                }
            }
        }
        published
    }

    pub(super) fn block(&mut self, block: &'a Expr, need: Need) -> Operand {
        let mut value = Operand::NULL;
        for (number, line) in block.lines().iter().enumerate() {
            if self.names.first_need.get(&block.id) == Some(&number) {
                self.make_closures(block);
            }
            value = self.expression(line, if number + 1 == block.lines().len() { need } else { Need::Effect });
        }
        value
    }

    fn make_closures(&mut self, block: &'a Expr) {
        let declared = block.lines().iter().filter_map(|line| match &line.kind {
            ExprKind::Variable(slot, _) => Some(slot.name.id),
            _ => Some(line.as_function()?.name.id),
        });
        for id in declared.filter(|id| self.names.captured_early.contains(id)) {
            self.places.insert(id, Place::Variable(self.builder.variable(Operand::ABSENT)));
        }
        for function in block.functions() {
            let closure = self.closure(function, FunctionKind::Local);
            self.initialise(function.name.id, closure);
        }
    }

    pub(super) fn declaration(&mut self, slot: &'a Slot, value: &'a Expr) -> Operand {
        let value = self.initial_value(slot, value);
        self.initialise(slot.name.id, value);
        value
    }

    fn initial_value(&mut self, slot: &Slot, value: &'a Expr) -> Operand {
        let operand = self.value(value);
        self.checked(operand, value, slot.annotation.as_ref())
    }

    fn initialise(&mut self, id: NodeId, value: Operand) {
        if self.names.captured_early.contains(&id) {
            self.write(id, value);
        } else {
            self.declare(id, value);
        }
    }

    /// Makes the variable afresh.
    pub(super) fn declare(&mut self, id: NodeId, value: Operand) -> Place {
        let place = match value.constant() {
            Some(constant) if !self.names.assigned.contains(&id) => Place::Const(constant),
            _ => Place::Variable(self.builder.variable(value)),
        };
        self.places.insert(id, place);
        place
    }

    pub(super) fn name(&mut self, name: &Expr) -> Operand {
        match self.names.meaning(name).expect("every name has been resolved") {
            Meaning::Variable(id, _) if self.names.doubtful.contains(&name.id) => self.read_if_declared(id, name),
            Meaning::Variable(id, _) | Meaning::Receiver(id, _) => self.read(id),
            Meaning::Function(function) => self.read(function.name.id),
            Meaning::Type(id) => self.class(id),
            Meaning::Library(Provided::Function(builtin)) => Const::Builtin(builtin).into(),
            Meaning::Library(Provided::Type(builtin)) => type_value(builtin),
            Meaning::Library(Provided::Console) => self.load(self.console, Tag::Object),
            Meaning::Library(Provided::Arguments) => self.load(self.arguments, Tag::List),
        }
    }

    pub(super) fn assign_variable(&mut self, name: &Expr, value: &'a Expr) -> Operand {
        let Some(Meaning::Variable(id, annotation)) = self.names.meaning(name) else {
            unreachable!("the resolver lets only variables be assigned")
        };
        let operand = self.value(value);
        if self.names.doubtful.contains(&name.id) {
            self.read_if_declared(id, name);
        }
        let operand = self.checked(operand, value, annotation);
        self.write(id, operand);
        operand
    }

    fn read_if_declared(&mut self, id: NodeId, name: &Expr) -> Operand {
        let ExprKind::Name(text) = &name.kind else { unreachable!("only a name has a meaning") };
        let value = self.read_unchecked(id);
        let is_early = self.builder.is(value, Tag::Absent);
        self.when(is_early, |this| {
            let text = this.string(text);
            this.throw(name.span, ops::error::USED_EARLY, &[text]);
        });
        self.builder.expect(value, TagSet::ANY - Tag::Absent)
    }

    /// Reads a variable whose declaration has surely run.
    pub(super) fn read(&mut self, id: NodeId) -> Operand {
        let value = self.read_unchecked(id);
        let starts_absent = matches!(self.places[&id], Place::Cell(_)) || self.names.captured_early.contains(&id);
        if starts_absent && value.constant().is_none() {
            self.builder.expect(value, TagSet::ANY - Tag::Absent)
        } else {
            value
        }
    }

    fn read_unchecked(&mut self, id: NodeId) -> Operand {
        match self.places[&id] {
            Place::Const(constant) => constant.into(),
            Place::Variable(variable) => self.builder.read(variable),
            Place::Cell(cell) => self.builder.load(cell),
        }
    }

    /// What the program has put into a cell at its start.
    pub(super) fn load(&mut self, cell: CellId, tag: Tag) -> Operand {
        let value = self.builder.load(cell);
        self.builder.expect(value, tag)
    }

    fn write(&mut self, id: NodeId, value: Operand) {
        match self.places[&id] {
            Place::Variable(variable) => self.builder.write(variable, value),
            Place::Cell(cell) => self.builder.store(cell, value),
            Place::Const(_) => unreachable!("a variable that is written is no constant"),
        }
    }
}

fn type_value(builtin: BuiltinType) -> Operand {
    Const::Marker(builtin as u32).into()
}
