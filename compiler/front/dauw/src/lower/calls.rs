//! Calls, and the choice of a method by its receiver.

use quartet_dauw_abi::BuiltinType;
use quartet_ir::ops::Role;
use quartet_ir::source::Span;
use quartet_ir::{Lowering, Operand, Tag, TagSet};

use super::classes::method_key;
use super::{Lowerer, ops};
use crate::ast::{Expr, Ident};
use crate::library::{self, Method, Provided, Walk};
use crate::resolve::Meaning;
use crate::types::Type;

impl<'a> Lowerer<'a> {
    pub(super) fn call(&mut self, callee: &'a Expr, arguments: &'a [Expr], span: Span) -> Operand {
        match self.names.meaning(callee) {
            Some(Meaning::Type(id)) => self.instance(id, arguments),
            Some(Meaning::Library(Provided::Type(BuiltinType::Map))) if arguments.is_empty() => {
                self.builder.op(ops::table::NEW_MAP, &[])
            }
            Some(Meaning::Library(Provided::Function(builtin))) if builtin.definition().accepts(arguments.len()) => {
                let arguments = self.values(arguments);
                let result = self.op(span, builtin, &arguments);
                if builtin.definition().result.is_some_and(TagSet::is_empty) {
                    self.builder.unreachable();
                }
                result
            }
            _ => {
                let (callee, arguments) = (self.value(callee), self.values(arguments));
                self.call_value(callee, Operand::NULL, &arguments, span)
            }
        }
    }

    pub(super) fn call_value(&mut self, callee: Operand, this: Operand, arguments: &[Operand], span: Span) -> Operand {
        self.op(span, ops::calls::CALL, &[&[callee, this], arguments].concat())
    }

    /// Tests the receiver against each kind of value that has a member of this name anywhere in the program.
    pub(super) fn method_call(&mut self, receiver: &'a Expr, name: &Ident, arguments: &'a [Expr]) -> Operand {
        let possible = self.known.of(receiver).map_or(TagSet::ANY, Type::tags);
        let may_be_field = possible.contains(Tag::Object) && self.field_names.contains(&name.kind);
        let may_be_method = possible.contains(Tag::Object)
            && self.names.types.declared.values().any(|declared| declared.has_method(&name.kind));
        let key = self.string(&method_key(&name.kind, arguments.len()));

        let receiver = self.value(receiver);
        let callee = may_be_field.then(|| self.find_callee(receiver, name, key));
        let arguments = self.values(arguments);
        let mut methods = library::methods(&name.kind);
        methods.retain(|(tags, _)| tags.meets(possible));

        let (result, after) = (self.builder.new_variable(), self.builder.new_block());
        for (tags, method) in methods {
            let is_receiver = self.builder.is(receiver, tags);
            self.when(is_receiver, |this| {
                let receiver = this.builder.expect(receiver, tags & possible);
                let value = this.library_method(method, receiver, &arguments, name.span);
                this.builder.declare(result, value);
                this.builder.jump(after);
            });
        }
        let value = if let Some(callee) = callee {
            let is_object = self.builder.is(receiver, Tag::Object);
            let call = |this: &mut Self| this.call_value(callee, receiver, &arguments, name.span);
            self.choose(is_object, call, |this| this.no_member(receiver, name))
        } else if may_be_method {
            self.op(name.span, ops::calls::CALL_METHOD, &[&[receiver, key], &arguments[..]].concat())
        } else {
            self.no_member(receiver, name)
        };
        self.builder.declare(result, value);
        self.builder.switch_to(after);
        self.builder.read(result)
    }

    /// The field or method of a receiver that is an object. It is read before the arguments can change it.
    fn find_callee(&mut self, receiver: Operand, name: &Ident, key: Operand) -> Operand {
        let is_object = self.builder.is(receiver, Tag::Object);
        let find = |this: &mut Self| {
            let operands = [this.builder.expect(receiver, Tag::Object), this.string(&name.kind), key];
            this.op(name.span, ops::objects::FIND_CALLEE, &operands)
        };
        self.choose(is_object, find, |_| Operand::ABSENT)
    }

    fn no_member(&mut self, receiver: Operand, name: &Ident) -> Operand {
        let member = self.string(&name.kind);
        self.throw(name.span, ops::error::NO_MEMBER, &[receiver, member])
    }

    fn library_method(&mut self, method: Method, receiver: Operand, arguments: &[Operand], span: Span) -> Operand {
        let (required, optional) = match method {
            Method::Builtin(op) => (op.definition().count(Role::Required), op.definition().count(Role::Optional)),
            Method::Walk(Walk::Fold) => (2, 0),
            Method::Walk(_) => (1, 0),
        };
        if !(required..=required + optional).contains(&arguments.len()) {
            let counts = [required, required + optional, arguments.len()].map(|count| (count as i64).into());
            return self.throw(span, ops::error::WRONG_METHOD_COUNT, &counts);
        }
        match method {
            Method::Builtin(op) => self.op(span, op, &[&[receiver], arguments].concat()),
            Method::Walk(walk) => self.walking_method(walk, receiver, arguments, span),
        }
    }
}
