//! Locals and slots: reading, assigning, making and deleting them.

use quartet_ir::source::Span;
use quartet_ir::{Const, Lowering, Operand, Prim, Variable};

use super::expressions::Held;
use super::{Lowerer, ops};
use crate::ast::{Arithmetic, Assignment, Binary, Expr, ExprKind, Text};
use crate::library::{is_arithmetic_metamethod, methods_named};
use crate::survey::Holder;

/// Something that can be read and assigned, with its object and key evaluated.
pub enum Place {
    Variable(Variable),
    Slot(Owner, Key),
}

#[derive(Clone, Copy)]
pub enum Owner {
    /// A miss here goes on to the root table.
    This,
    /// The root table of a program that has only one.
    Root,
    Other(Held),
}

pub enum Key {
    Named(Text),
    Computed(Held),
}

impl Lowerer<'_> {
    pub(super) fn place(&mut self, target: &Expr) -> Place {
        let (object, key) = match &target.kind {
            ExprKind::Local(id) => return Place::Variable(self.locals[id].0),
            ExprKind::This => return Place::Variable(self.activation().this),
            ExprKind::Index { object, key } => (object, key),
            _ => unreachable!("the resolver has checked what is assigned"),
        };
        let owner = match object.ungrouped().kind {
            ExprKind::This => Owner::This,
            ExprKind::Root if !self.needs.changing_root => Owner::Root,
            _ => Owner::Other(self.hold(object)),
        };
        // Inline code finds these among a class's methods, where a script must not.
        if key.as_text().is_some_and(|name| is_arithmetic_metamethod(name)) {
            return Place::Slot(owner, Key::Computed(self.hold(key)));
        }
        Place::Slot(owner, self.key(key))
    }

    pub(super) fn key(&mut self, key: &Expr) -> Key {
        key.as_text().map_or_else(|| Key::Computed(self.hold(key)), |name| Key::Named(name.clone()))
    }

    pub(super) fn key_value(&mut self, key: &Key) -> Operand {
        match key {
            Key::Named(name) => self.builder.string(name),
            Key::Computed(key) => self.release(*key),
        }
    }

    pub(super) fn owner_value(&mut self, owner: Owner) -> Operand {
        let held = match owner {
            Owner::This => Held::Local(self.activation().this),
            Owner::Root => Held::Value(self.root_table_of_function()),
            Owner::Other(object) => object,
        };
        self.release(held)
    }

    pub(super) fn root_table_of_function(&mut self) -> Operand {
        let cell = self.activation().inherited.root.map_or(self.root.into(), |cell| self.builder.read(cell));
        self.builder.prim(Prim::Load, &[cell])
    }

    /// Where the global with this name is kept: its cell, or else the function's root table.
    fn home(&mut self, name: &Text) -> Operand {
        if self.needs.changing_root {
            return self.root_table_of_function();
        }
        (*self.globals.entry(name.clone()).or_insert_with(|| self.builder.new_cell(Const::Absent))).into()
    }

    pub(super) fn get(&mut self, place: &Place, span: Span) -> Operand {
        let (owner, key) = match place {
            Place::Variable(variable) => return self.builder.read(*variable),
            Place::Slot(owner, key) => (*owner, key),
        };
        self.finds_methods |= !matches!(key, Key::Named(name) if methods_named(name).is_none());
        if let (Owner::Root, Key::Named(name)) = (owner, key) {
            let operands = [self.builder.string(name), self.home(name)];
            return self.op(span, ops::access::GET_GLOBAL, &operands);
        }
        let mut operands = vec![self.owner_value(owner), self.key_value(key)];
        let op = match (owner, key) {
            (Owner::This, Key::Named(name)) => {
                operands.extend([self.home(name), self.needs.hooks.into()]);
                if methods_named(name).is_some() { ops::access::GET_OWN_METHOD } else { ops::access::GET_OWN }
            }
            (Owner::This, Key::Computed(_)) => {
                operands.push(self.root_table_of_function());
                ops::access::GET_OWN_COMPUTED
            }
            (_, Key::Named(name)) => methods_named(name).map_or(ops::access::GET_NAMED, |methods| {
                operands.extend(methods.map(Operand::from));
                ops::access::GET_METHOD
            }),
            (_, Key::Computed(_)) => ops::access::GET,
        };
        self.op(span, op, &operands)
    }

    pub(super) fn set(&mut self, place: &Place, value: Operand, span: Span) {
        let (owner, key) = match place {
            Place::Variable(variable) => return self.assign_variable(*variable, value),
            Place::Slot(owner, key) => (*owner, key),
        };
        if let (Owner::Root, Key::Named(name)) = (owner, key) {
            let operands = [self.builder.string(name), value, self.home(name)];
            self.op(span, ops::access::SET_GLOBAL, &operands);
            return;
        }
        let mut operands = vec![self.owner_value(owner), self.key_value(key), value];
        let op = match (owner, key) {
            (Owner::This, Key::Named(name)) => {
                operands.extend([self.home(name), self.needs.hooks.into()]);
                ops::access::SET_OWN
            }
            (Owner::This, Key::Computed(_)) => ops::access::SET_OWN_COMPUTED,
            (_, Key::Named(_)) => ops::access::SET_NAMED,
            (_, Key::Computed(_)) => ops::access::SET,
        };
        self.op(span, op, &operands);
    }

    pub(super) fn assign_variable(&mut self, variable: Variable, value: Operand) {
        self.keep(variable);
        self.builder.write(variable, value);
    }

    /// Makes the slot with the value of `source`, and gives that.
    pub(super) fn create(
        &mut self,
        owner: Owner,
        key: &Key,
        source: &Expr,
        span: Span,
        may_be_global: bool,
    ) -> Operand {
        let holder = if let Key::Named(name) = key { Some(Holder::Slot(name.clone())) } else { None };
        let value = self.value_for(holder, source);
        let mut operands = vec![self.owner_value(owner), self.key_value(key), value];
        let op = match key {
            Key::Named(name) if may_be_global => {
                operands.push(self.home(name));
                ops::access::CREATE_OWN
            }
            Key::Named(_) => ops::access::CREATE_NAMED,
            Key::Computed(_) => ops::access::CREATE,
        };
        self.op(span, op, &operands);
        value
    }

    pub(super) fn assignment(&mut self, how: Assignment, target: &Expr, source: &Expr, span: Span) -> Operand {
        let place = self.place(target);
        if let (Assignment::NewSlot, Place::Slot(owner, key)) = (how, &place) {
            return self.create(*owner, key, source, span, may_be_global(target));
        }
        let value = self.value_for(Holder::of(target), source);
        if let Assignment::Compound(operator) = how {
            return self.update(&place, operator, value, span)[1];
        }
        self.set(&place, value, span);
        value
    }

    /// Applies the operator to what the place holds. Gives what it held before, and what it holds now.
    pub(super) fn update(&mut self, place: &Place, operator: Arithmetic, right: Operand, span: Span) -> [Operand; 2] {
        let before = self.get(place, span);
        let after = self.binary(Binary::Arithmetic(operator), before, right, span);
        self.set(place, after, span);
        [before, after]
    }

    pub(super) fn delete(&mut self, target: &Expr, span: Span) -> Operand {
        let Place::Slot(owner, key) = self.place(target) else { unreachable!("the resolver lets only slots go") };
        let operands = [self.owner_value(owner), self.key_value(&key)];
        self.op(span, ops::access::DELETE, &operands)
    }
}

/// Whether the slot seems to be one of `this`, of `::` or of `getroottable()`.
fn may_be_global(slot: &Expr) -> bool {
    let ExprKind::Index { object, .. } = &slot.kind else { return false };
    match &object.ungrouped().kind {
        ExprKind::This | ExprKind::Root => true,
        ExprKind::Call(call) => {
            matches!(&call.callee.kind, ExprKind::Index { key, .. } if key.as_text().is_some_and(|name| **name == *b"getroottable"))
        }
        _ => false,
    }
}
