//! Class expressions.

use quartet_ir::ops::squirrel::classes::declaring;
use quartet_ir::source::Span;
use quartet_ir::{Lowering, Operand};

use super::Lowerer;
use super::places::Key;
use crate::ast::{Class, Expr, ExprKind, Member};
use crate::library::is_arithmetic_metamethod;
use crate::survey::Holder;

impl Lowerer<'_> {
    pub(super) fn class(&mut self, class: &Class, span: Span) -> Operand {
        let base = class.base.as_ref().map(|base| self.expression(base));
        let attributes = self.attributes(class.attributes.as_ref());
        let made = match base {
            Some(base) => self.op(span, declaring::DERIVE_CLASS, &[base, attributes]),
            None => self.builder.op(declaring::NEW_CLASS, &[attributes]),
        };
        for member in &class.members {
            self.member(made, base, member);
        }
        made
    }

    fn attributes(&mut self, attributes: Option<&Expr>) -> Operand {
        attributes.map_or(Operand::NULL, |attributes| self.expression(attributes))
    }

    fn member(&mut self, class: Operand, base: Option<Operand>, member: &Member) {
        let attributes = self.attributes(member.attributes.as_ref());
        let (key, source) = (self.key(&member.slot.key), &member.slot.value);
        let (op, value) = match (&key, &source.kind) {
            (Key::Computed(_), _) => (declaring::ADD_MEMBER, self.expression(source)),
            (Key::Named(name), _) if self.needs.counted_callbacks && is_arithmetic_metamethod(name) => {
                (declaring::ADD_MEMBER, self.expression(source))
            }
            (Key::Named(name), ExprKind::Function(function)) => {
                // A metamethod has no `base`. The runtime knows which names those have, and gives it to the others.
                let base = if name.starts_with(b"_") { None } else { base };
                (declaring::ADD_METHOD, self.function(function, base))
            }
            (Key::Named(name), _) => {
                let op = if member.is_static { declaring::ADD_STATIC } else { declaring::ADD_FIELD };
                (op, self.value_for(Some(Holder::Slot(name.clone())), source))
            }
        };
        let key = self.key_value(&key);
        self.op(member.slot.key.span, op, &[class, key, value, attributes, member.is_static.into()]);
    }
}
