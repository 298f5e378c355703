//! Calls of functions and methods. A method of a built-in class is found by testing the receiver's tag.

use quartet_front::diagnostic::Diagnostic;
use quartet_ir::source::Span;
use quartet_ir::{Const, Lowering, Op, Operand, Tag, TagSet};

use super::facts::Fact;
use super::globals::Access;
use super::library::instance_tags;
use super::terms::Term;
use super::{Lowerer, ops};
use crate::ast::{CONSTRUCTOR, Entry, Expr, ExprKind, Item, Literal, Name};

pub enum Arguments {
    Listed(Vec<Term>),
    /// A list.
    Spread(Operand),
}

impl Lowerer<'_, '_> {
    pub(super) fn call(&mut self, callee: &Expr, items: &[Item], at: Span) -> Term {
        let (function, arguments) = match &callee.kind {
            ExprKind::Super(name) => {
                let arguments = self.arguments(items);
                let [method, this] = self.parent_method(name.as_ref(), callee.span);
                return self.call_value(method, this, &arguments, at);
            }
            ExprKind::Member(holder, name) => {
                let (receiver, arguments) = (self.expression(holder), self.arguments(items));
                if &**name == "implements" {
                    let asked =
                        only_string(items).map(|name| Fact::SoughtAnywhere(String::from_utf8_lossy(name).into()));
                    self.note(asked.unwrap_or(Fact::AsksForAnyMethod));
                }
                let Some(global) = self.module_member(&receiver, name) else {
                    return self.invoke(&receiver, name, &arguments, at);
                };
                (self.read_global(&global, Access::Call, at), arguments)
            }
            _ => (self.expression(callee), self.arguments(items)),
        };
        self.at(at);
        let is_named = |wanted: &dyn Fn(&Name) -> bool| match &callee.kind {
            ExprKind::Name(name) | ExprKind::Member(_, name) => wanted(name),
            _ => false,
        };
        if builtin_of(&function) == Some(ops::library::standard::EVAL) {
            if let Some(text) = only_string(items) {
                return self.evaluate(text, at);
            } else if is_named(&|name| &**name == "eval") {
                let error = Diagnostic::error(at, "eval needs a constant string");
                self.errors.push(error.with_hint("a compiled program cannot compile more code while it runs"));
            }
        }
        if items.is_empty()
            && function.local_value().is_some()
            && is_named(&|name| self.knows(Fact::BareClass(name.clone())))
        {
            let class = self.force(&function);
            return self.builder.op(ops::calls::CALL_BARE_CLASS, &[class]).into();
        }
        if builtin_of(&function) == Some(ops::library::enums::NEW_ENUM) {
            let constants = self.call_term(&function, None, &arguments, at);
            for name in constant_names(items) {
                let operands = [self.force(&constants), self.builder.string(name)];
                self.builder.op(ops::library::enums::EXPECT_CONSTANT, &operands);
            }
            return constants;
        }
        self.call_plain(function, &arguments, at)
    }

    fn arguments(&mut self, items: &[Item]) -> Arguments {
        if items.iter().any(|item| item.is_spread) {
            Arguments::Spread(self.list(items))
        } else {
            Arguments::Listed(items.iter().map(|item| self.expression(&item.value)).collect())
        }
    }

    pub(super) fn call_plain(&mut self, callee: Term, arguments: &Arguments, at: Span) -> Term {
        let converter = match &callee {
            Term::Prepared(class) if instance_tags(class).is_some() => self.inherited_method(class, CONSTRUCTOR),
            _ => None,
        };
        self.call_term(&converter.map_or(callee, |(constructor, _)| constructor), None, arguments, at)
    }

    /// Without a receiver, `this` is the callee itself.
    fn call_term(&mut self, callee: &Term, receiver: Option<&Term>, arguments: &Arguments, at: Span) -> Term {
        self.at(at);
        if let Arguments::Listed(arguments) = arguments {
            let this = receiver.unwrap_or(&Term::NULL);
            let direct = match (callee, builtin_of(callee)) {
                (Term::Routine(routine), _) => self.call_routine(routine, this, arguments),
                (_, Some(builtin)) => self.call_builtin(builtin, this, arguments),
                _ => None,
            };
            if let Some(result) = direct {
                return result;
            }
        }
        let callee = self.force(callee);
        let this = receiver.map_or(callee, |receiver| self.force(receiver));
        self.call_value(callee, this, arguments, at)
    }

    fn call_builtin(&mut self, builtin: Op, this: &Term, arguments: &[Term]) -> Option<Term> {
        let definition = builtin.definition();
        if !definition.accepts(arguments.len()) {
            return None;
        }
        let (this, arguments) = (self.force(this), self.force_all(arguments));
        let callee = self.force(&Const::Builtin(builtin).into());
        let operands = definition.bind(callee, this, &arguments, Operand::ABSENT);
        let result = self.builder.op(builtin, &operands);
        Some(match definition.result.filter(|tags| !tags.is_empty()) {
            Some(tags) if tags.contains(Tag::Float) => Term::of(result, tags | Tag::Whole),
            tags => Term::of(result, tags.unwrap_or(TagSet::ANY)),
        })
    }

    fn call_value(&mut self, callee: Operand, this: Operand, arguments: &Arguments, at: Span) -> Term {
        self.call_runtime([ops::calls::CALL_VALUE, ops::calls::CALL_SPREAD], [callee, this], arguments, at)
    }

    fn call_runtime(
        &mut self,
        [listed, spread]: [Op; 2],
        leading: [Operand; 2],
        arguments: &Arguments,
        at: Span,
    ) -> Term {
        let (op, arguments) = match arguments {
            Arguments::Listed(arguments) => (listed, self.force_all(arguments)),
            Arguments::Spread(list) => (spread, vec![*list]),
        };
        self.op(at, op, &[&leading[..], &arguments].concat()).into()
    }

    /// `receiver.name(arguments)`.
    pub(super) fn invoke(&mut self, receiver: &Term, name: &Name, arguments: &Arguments, at: Span) -> Term {
        self.note(Fact::Mentioned(name.clone()));
        if let Arguments::Listed(arguments) = arguments
            && let Some(generator) = self.call_sole_adapter(receiver, name, arguments, at)
        {
            return generator;
        }
        let mut methods: Vec<_> =
            self.tagged_methods(name).into_iter().map(|(tags, method)| (tags, Some(method))).collect();
        methods.push((TagSet::ANY, None));
        self.by_tags(receiver, &methods, &|this, method, receiver| {
            if let Some(method) = method {
                return this.call_term(method, Some(&receiver), arguments, at);
            }
            if this.modules.library_methods.contains(name) {
                this.note(Fact::SoughtInObjects(name.clone()));
            }
            let is_field = this.is_field(name) && !this.knows(Fact::Method(name.clone()));
            let listed = if is_field { ops::calls::INVOKE_FIELD } else { ops::calls::INVOKE };
            let leading = [this.force(&receiver), this.name(name)];
            this.call_runtime([listed, ops::calls::INVOKE_SPREAD], leading, arguments, at)
        })
    }
}

fn builtin_of(term: &Term) -> Option<Op> {
    if let Term::Value(Operand::Const(Const::Builtin(builtin)), _) = term { Some(*builtin) } else { None }
}

/// The text of the arguments, if they are one string literal.
fn only_string(items: &[Item]) -> Option<&[u8]> {
    if let [Item { value, is_spread: false }] = items { string_in(value) } else { None }
}

fn string_in(expr: &Expr) -> Option<&[u8]> {
    if let ExprKind::Literal(Literal::String(text)) = &expr.kind { Some(text) } else { None }
}

/// The names that are written out in a call of `Enum`.
fn constant_names(items: &[Item]) -> Vec<&[u8]> {
    match items.first().map(|first| &first.value.kind) {
        Some(ExprKind::Table(entries)) => entries
            .iter()
            .filter_map(|entry| if let Entry::Pair(key, _) = entry { string_in(key) } else { None })
            .collect(),
        _ => items.iter().filter_map(|item| string_in(&item.value)).collect(),
    }
}
