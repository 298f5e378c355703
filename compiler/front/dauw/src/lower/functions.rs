//! Functions, methods and lambdas: their parameters, and `return`.

use quartet_dauw_abi::BuiltinType;
use quartet_ir::source::Span;
use quartet_ir::{Const, FunctionId, Operand, Signature, Tag};

use super::variables::Place;
use super::{Activation, Lowerer};
use crate::ast::{Expr, Function};
use crate::types::Type;

#[derive(Clone, Copy, PartialEq)]
pub enum FunctionKind {
    /// Declared by the file itself.
    Constant,
    /// Declared in an inner block.
    Local,
    Lambda,
    Method,
}

impl<'a> Lowerer<'a> {
    pub(super) fn declare_constant(&mut self, function: &Function) -> FunctionId {
        let id = self.declare_function(&function.name.kind, function);
        self.places.insert(function.name.id, Place::Const(Const::Function(id)));
        id
    }

    pub(super) fn declare_function(&mut self, name: &str, function: &Function) -> FunctionId {
        self.builder.declare_function(name, Signature::exactly(function.parameters.len()))
    }

    pub(super) fn closure(&mut self, function: &'a Function, kind: FunctionKind) -> Operand {
        let id = self.declare_function(&function.name.kind, function);
        let outer_place = self.places.get(&function.name.id).copied();
        self.function(function, id, kind);
        self.places.extend(outer_place.map(|place| (function.name.id, place)));
        self.builder.closure(id, &[])
    }

    pub(super) fn function(&mut self, function: &'a Function, id: FunctionId, kind: FunctionKind) {
        let mut results: Vec<_> = self.names.constraint(&function.result).cloned().into_iter().collect();
        if kind == FunctionKind::Method
            && let Some(required) = required_result(function)
        {
            results.push(self.names.types.exactly(Type::Builtin(required), function.name.span));
        }
        let outer = std::mem::replace(&mut self.activation, Activation { loops: Vec::new(), results });
        self.builder.begin_function(id);
        // A function that calls itself need not capture itself.
        if kind == FunctionKind::Local {
            let callee = self.builder.callee();
            self.declare(function.name.id, callee);
        } else if kind == FunctionKind::Method {
            let this = self.builder.this();
            let receiver = self.builder.expect(this, Tag::Object);
            self.declare(function.name.id, receiver);
        }
        for (index, parameter) in function.parameters.iter().enumerate() {
            let mut argument = self.builder.parameter(index);
            if let Some(constraint) = self.names.constraint(&parameter.annotation) {
                if !self.known.is_proved(parameter) {
                    self.require_fit(argument, constraint, parameter.name.span);
                }
                argument = self.narrowed(argument, constraint);
            }
            self.declare(parameter.name.id, argument);
        }
        self.return_value(Some(&function.body), function.body.value_span());
        self.builder.end_function();
        self.activation = outer;
    }

    pub(super) fn return_value(&mut self, value: Option<&'a Expr>, span: Span) -> Operand {
        let mut result = value.map_or(Operand::NULL, |value| self.value(value));
        let mut known = value.map_or(Some(Type::NOTHING), |value| self.known.of(value));
        for constraint in self.activation.results.clone() {
            if !constraint.is_proved_by(known) {
                self.require_fit(result, &constraint, span);
                (result, known) = (self.narrowed(result, &constraint), constraint.known);
            }
        }
        self.builder.ret(result);
        Operand::NULL
    }
}

/// The type that an operator method must give.
fn required_result(method: &Function) -> Option<BuiltinType> {
    match (&*method.name.kind, method.parameters.len()) {
        ("#", 0) | ("<=>", 1) => Some(BuiltinType::Int),
        ("$", 0) => Some(BuiltinType::String),
        _ => None,
    }
}
