//! Classes, and reading and assigning attributes.

use indexmap::IndexSet;
use quartet_ir::{Lowering, Op, Operand};
use rustc_hash::FxHashSet;

use super::functions::HOME;
use super::names::Found;
use super::{Lowerer, Need, ops};
use crate::ast::{Expr, ExprKind, Ident, Lookup, Name, Target};
use crate::resolve::THIS;

/// How many attributes that no class declares every object may make room for.
const MOST_SPARE_FIELDS: usize = 8;

/// Whether an attribute is read to be called at once, so that a method need not be bound.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Call,
    Value(Need),
}

impl<'a> Lowerer<'a> {
    /// The body runs in line, as a frame of its own.
    pub(super) fn class(&mut self, name: Option<&Ident>, parent: Option<&Ident>, body: &'a Expr) -> Operand {
        let parent = parent.map_or(Operand::ABSENT, |parent| {
            let value = self.read(parent);
            self.op(parent.span, ops::classes::AS_PARENT, &[value])
        });
        let frame = self.scopes.frame_of(body);
        let outer = std::mem::replace(&mut self.frame, frame);
        self.preserving(self.published_cells(), |this| {
            this.declare_variables(|_, _| None);
            this.expression(body, Need::Effect);
        });
        self.frame = outer;

        let shown_name = self.builder.string(name.map_or("<class>", |name| &name.node));
        let class = self.builder.op(ops::classes::NEW_CLASS, &[shown_name, parent]);
        let bound = &self.scopes.frames[frame].bound;
        let statements = body.children().into_iter().chain([body]);
        let defined: FxHashSet<_> = statements.filter_map(Expr::defined_function).collect();
        let is_defined = |name: &Name| defined.contains(name);
        for name in bound {
            let op = if is_defined(name) { ops::classes::ADD_DEFINITION } else { ops::classes::ADD_MEMBER };
            let operands =
                [class, self.builder.string(&**name), self.builder.read(self.variables[&(frame, name.clone())])];
            self.builder.op(op, &operands);
        }
        for name in self.later_fields(body, bound.iter().all(is_defined)) {
            let name = self.builder.string(&**name);
            self.builder.op(ops::classes::RESERVE_FIELD, &[class, name]);
        }
        if self.has_other_bases() {
            let home = self.builder.string(HOME);
            self.builder.op(ops::classes::ADD_MEMBER, &[class, home, Operand::NULL]);
        }
        self.builder.op(ops::classes::FINISH_CLASS, &[class, self.strings_have_identity.into()]);
        name.map_or(class, |name| self.bind(&name.node, class))
    }

    /// The attributes that objects of a class are likely to gain, and that are fast only if they lie inside them.
    /// Any that may replace a method must, since inline code takes the method when it finds no field.
    fn later_fields(&self, body: &'a Expr, declares_no_field: bool) -> IndexSet<&'a Name> {
        let scopes = self.scopes;
        let mut fields: IndexSet<_> =
            scopes.stored_attributes.keys().filter(|name| scopes.methods.contains(*name)).collect();
        body.walk(&mut |expr| {
            let ExprKind::Assign { targets, .. } = &expr.node else { return };
            fields.extend(targets.iter().filter_map(|target| match target {
                Target::Attribute(owner, name) => (&*owner.as_variable()?.node == THIS).then_some(&name.node),
                Target::Variable(_) => None,
            }));
        });
        let is_on_others = |owners: &[Option<Name>]| owners.iter().any(|owner| owner.as_deref() != Some(THIS));
        let undeclared = scopes
            .stored_attributes
            .iter()
            .filter(|(name, owners)| !scopes.members.contains(*name) && is_on_others(owners));
        let room = MOST_SPARE_FIELDS * if declares_no_field { 4 } else { 1 };
        fields.extend(undeclared.map(|(name, _)| name).take(room));
        fields
    }

    /// `object.name`, given the value of `object`.
    pub(super) fn attribute(&mut self, object: &Expr, owner: Operand, lookup: &'a Lookup, purpose: Purpose) -> Operand {
        if let Some(constant) = self.library_constant(object, &lookup.names[0]) {
            return constant.into();
        }
        let look = &mut |this: &mut Self, name: &Ident| {
            let op = this.attribute_op(&name.node, purpose, lookup.single().is_some());
            let operands = [owner, this.builder.string(&*name.node)];
            let value = this.builder.op(op, &operands);
            if this.scopes.is_present(name) {
                // It is missing only where `this` is None, in a method that is called while its class is defined.
                return Found::Surely(this.or_else(Found::Maybe(value), |this| this.missing_attribute(owner, name)));
            }
            Found::Maybe(this.or_else(Found::Maybe(value), |this| this.find(name).value()))
        };
        self.first_present(&lookup.names, look, &mut |this| match (&lookup.otherwise, purpose) {
            (Some(otherwise), Purpose::Value(need)) => this.expression(otherwise, need),
            (Some(otherwise), Purpose::Call) => this.expression(otherwise, Need::Value),
            (None, _) => this.missing_attribute(owner, &lookup.names[lookup.names.len() - 1]),
        })
    }

    /// These all find the same attribute, and differ in what their inline code expects.
    fn attribute_op(&self, name: &Name, purpose: Purpose, is_expected: bool) -> Op {
        match (is_expected, self.scopes.methods.contains(name), purpose) {
            (false, ..) | (true, true, Purpose::Value(_)) => ops::attributes::OPTIONAL_ATTRIBUTE,
            (true, true, Purpose::Call) if self.scopes.stored_attributes.contains_key(name) => {
                ops::attributes::REPLACEABLE_METHOD
            }
            (true, true, Purpose::Call) => ops::attributes::METHOD,
            (true, false, _) => ops::attributes::ATTRIBUTE,
        }
    }

    fn missing_attribute(&mut self, owner: Operand, name: &Ident) -> Operand {
        let operands = [owner, self.builder.string(&*name.node)];
        self.throw(name.span, ops::attributes::MISSING_ATTRIBUTE, &operands)
    }
}
