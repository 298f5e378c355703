//! The static checker. It works out the types that the language calls *known*, and rejects those that do not fit.
//!
//! The rules are exact: every other program must compile, so knowing more here would be a fault. The optimiser makes
//! its own, wider guesses.

use cranelift_entity::SecondaryMap;
use quartet_dauw_abi::BuiltinType::{self, Bool, Int, Map, Range, Real, Record, Rune, Sequence};
use quartet_front::diagnostic::Diagnostic;
use quartet_front::syntax::Vocabulary;
use quartet_ir::source::Span;
use rustc_hash::FxHashSet;

use super::ErrorClass;
use super::ast::{Annotation, BinaryOp, Expr, ExprKind, Function, Ident, Literal, LoopHeader, NodeId, Slot, UnaryOp};
use super::resolve::{Meaning, Resolution};
use super::token::Kind;
use super::types::Type;

const STRING: BuiltinType = BuiltinType::String;

#[derive(Default)]
pub struct Knowledge {
    /// Of expressions, and of the unannotated variables that keep their first value.
    types: SecondaryMap<NodeId, Option<Type>>,
    /// The parameters that may be passed a value which does not fit.
    unproved: FxHashSet<NodeId>,
}

impl Knowledge {
    pub fn of(&self, expression: &Expr) -> Option<Type> {
        self.types[expression.id]
    }

    /// Whether every call is a direct one, with an argument here that is known to fit.
    pub fn is_proved(&self, parameter: &Slot) -> bool {
        !self.unproved.contains(&parameter.name.id)
    }
}

pub fn check<'a>(file: &'a Expr, names: &'a Resolution<'a>, errors: &mut Vec<Diagnostic>) -> Knowledge {
    let mut checker = Checker { names, found: Knowledge::default(), errors: Vec::new(), result: None };
    checker.all(file.lines());
    errors.append(&mut checker.errors);
    checker.found
}

struct Checker<'a> {
    names: &'a Resolution<'a>,
    found: Knowledge,
    errors: Vec<Diagnostic>,
    /// The result annotation of the function that is being checked.
    result: Option<&'a Annotation>,
}

impl<'a> Checker<'a> {
    fn expression(&mut self, expression: &'a Expr) -> Option<Type> {
        let known = self.infer(expression);
        self.found.types[expression.id] = known;
        known
    }

    /// Gives what is known of the last.
    fn all(&mut self, expressions: impl IntoIterator<Item = &'a Expr>) -> Option<Type> {
        expressions.into_iter().fold(None, |_, expression| self.expression(expression))
    }

    fn infer(&mut self, expression: &'a Expr) -> Option<Type> {
        let builtin = match &expression.kind {
            ExprKind::Literal(literal) => literal_type(literal),
            ExprKind::Interpolation(parts) => self.made_of(parts, STRING),
            ExprKind::Sequence(items) => self.made_of(items, Sequence),
            ExprKind::Record(fields) => self.made_of(fields.iter().map(|(_, value)| value), Record),
            ExprKind::Lambda(function) => {
                self.escape(function);
                self.function(function);
                BuiltinType::Function
            }
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand, expression.span)?,
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right, expression.span)?,
            ExprKind::Name(_) => return self.name(expression),
            ExprKind::Group(inner) => return self.expression(inner),
            ExprKind::Block(lines) => {
                if let Some(function) = lines.last().and_then(Expr::as_function) {
                    self.escape(function);
                }
                return self.all(lines);
            }
            ExprKind::If(branches, otherwise) => return self.conditional(branches, otherwise.as_deref()),
            ExprKind::Call(callee, arguments) => return self.call(callee, arguments, expression.span),
            ExprKind::Field(owner, name) => {
                let field = self.member(owner, name)?;
                return self.annotated(field.annotation.as_ref());
            }
            _ => {
                self.of_unknown_type(expression);
                return None;
            }
        };
        Some(Type::Builtin(builtin))
    }

    fn of_unknown_type(&mut self, expression: &'a Expr) {
        match &expression.kind {
            ExprKind::Logical(_, left, right) | ExprKind::Index(left, right) => {
                self.all([&**left, right]);
            }
            ExprKind::MethodCall(receiver, name, arguments) => {
                self.member(receiver, name);
                self.all(arguments);
            }
            ExprKind::Assign(target, value) => {
                let annotation = match (&target.kind, self.names.meaning(target)) {
                    (ExprKind::Field(owner, name), _) => {
                        self.member(owner, name).and_then(|field| field.annotation.as_ref())
                    }
                    (_, Some(Meaning::Variable(_, annotation))) => annotation,
                    _ => {
                        self.expression(target);
                        None
                    }
                };
                self.stored(value, annotation);
            }
            ExprKind::Loop(repetition) => {
                let (LoopHeader::For(_, head) | LoopHeader::While(head) | LoopHeader::Until(head)) = &repetition.header;
                self.all([head, &repetition.body]);
            }
            ExprKind::Echo(value) => {
                self.expression(value);
            }
            ExprKind::Return(Some(value)) => {
                self.stored(value, self.result);
            }
            ExprKind::Return(None) => self.fit(Some(Type::NOTHING), expression.span, self.result),
            ExprKind::Variable(slot, value) => {
                let known = self.stored(value, slot.annotation.as_ref());
                let is_reassigned = self.names.assigned.contains(&slot.name.id);
                self.found.types[slot.name.id] = if is_reassigned { None } else { known };
            }
            ExprKind::Function(function) => self.function(function),
            ExprKind::Impl(_, methods) => {
                for method in methods {
                    self.escape(method);
                    self.function(method);
                }
            }
            _ => {}
        }
    }

    fn made_of(&mut self, parts: impl IntoIterator<Item = &'a Expr>, whole: BuiltinType) -> BuiltinType {
        self.all(parts);
        whole
    }

    fn name(&mut self, name: &Expr) -> Option<Type> {
        match self.names.meaning(name)? {
            Meaning::Variable(variable, None) => self.found.types[variable],
            Meaning::Variable(_, annotation) => self.annotated(annotation),
            Meaning::Receiver(_, owner) => Some(Type::Declared(owner)),
            Meaning::Function(function) => {
                self.escape(function);
                Some(Type::Builtin(BuiltinType::Function))
            }
            Meaning::Type(_) => Some(Type::Builtin(BuiltinType::Type)),
            Meaning::Library(_) => None,
        }
    }

    fn conditional(&mut self, branches: &'a [(Expr, Expr)], otherwise: Option<&'a Expr>) -> Option<Type> {
        let types: Vec<_> = branches.iter().map(|(condition, branch)| self.all([condition, branch])).collect();
        self.all(otherwise).filter(|last| types.iter().all(|known| *known == Some(*last)))
    }

    fn function(&mut self, function: &'a Function) {
        let outer = std::mem::replace(&mut self.result, function.result.as_ref());
        self.stored(&function.body, self.result);
        self.result = outer;
    }

    /// Notes that the function may be called from anywhere.
    fn escape(&mut self, function: &Function) {
        self.found.unproved.extend(function.parameters.iter().map(|parameter| parameter.name.id));
    }

    fn call(&mut self, callee: &'a Expr, arguments: &'a [Expr], span: Span) -> Option<Type> {
        let (name, parameters, result) = match self.names.meaning(callee) {
            Some(Meaning::Function(function)) => {
                (&function.name, &function.parameters[..], self.annotated(function.result.as_ref()))
            }
            Some(Meaning::Type(id)) => {
                let declared = &self.names.types.declared[id];
                (declared.name, declared.fields, Some(Type::Declared(id)))
            }
            _ => return self.all([callee].into_iter().chain(arguments)).and(None),
        };
        if arguments.len() != parameters.len() {
            let noun = if parameters.len() == 1 { "argument" } else { "arguments" };
            let message = format!("expected {} {noun}, found {}", parameters.len(), arguments.len());
            self.errors.push(ErrorClass::TypeMismatch.at(span, message).with_related(name.span, "declared here"));
            self.all(arguments);
            return result;
        }
        for (argument, Slot { name, annotation }) in arguments.iter().zip(parameters) {
            let known = self.stored(argument, annotation.as_ref());
            if self.names.constraint(annotation).is_some_and(|constraint| !constraint.is_proved_by(known)) {
                self.found.unproved.insert(name.id);
            }
        }
        result
    }

    /// The field that `owner.name` is known to be, if any.
    fn member(&mut self, owner: &'a Expr, name: &Ident) -> Option<&'a Slot> {
        let Type::Declared(id) = self.expression(owner)? else { return None };
        let declared = &self.names.types.declared[id];
        let field = declared.field(&name.kind);
        if field.is_none() && !declared.has_method(&name.kind) {
            let fields = declared.fields.iter().map(|field| &*field.name.kind);
            let members = fields.chain(declared.methods.iter().map(|method| &*method.name.kind));
            let error = ErrorClass::Name.at(name.span, format!("{} has no member {}", declared.name.kind, name.kind));
            self.errors.push(error.with_related(declared.name.span, "declared here").with_similar(&name.kind, members));
        }
        field
    }

    fn unary(&mut self, operator: UnaryOp, operand: &'a Expr, span: Span) -> Option<BuiltinType> {
        match (operator, self.expression(operand)) {
            (UnaryOp::Not, _) => Some(Bool),
            (UnaryOp::Text, _) => Some(STRING),
            (UnaryOp::Negate, Some(Type::Builtin(number @ (Int | Real)))) => Some(number),
            (UnaryOp::Negate, Some(Type::Builtin(_))) => self.refuse_operands("-", &[operand], span),
            (UnaryOp::Negate, _) => None,
            (
                UnaryOp::Length,
                Some(Type::Builtin(STRING | Range | Sequence | Record | Map) | Type::Declared(_)) | None,
            ) => Some(Int),
            (UnaryOp::Length, _) => self.refuse_operands("#", &[operand], span),
        }
    }

    fn binary(&mut self, operator: BinaryOp, left: &'a Expr, right: &'a Expr, span: Span) -> Option<BuiltinType> {
        use BinaryOp::*;
        let always = match operator {
            Add | Subtract | Multiply | Divide | Quotient | Remainder | Match => None,
            Range => Some(BuiltinType::Range),
            Compare => Some(Int),
            _ => Some(Bool),
        };
        let (Some(Type::Builtin(first)), Some(second)) = (self.expression(left), self.expression(right)) else {
            return always;
        };
        let are_alike = Type::Builtin(first) == second;
        match (operator, first, second) {
            (Equal | NotEqual | Identical | NotIdentical, ..) => always,
            (Divide, Int | Real, Type::Builtin(Int | Real)) => Some(Real),
            (Add | Subtract | Multiply | Quotient | Remainder, Int | Real, _) | (Add, STRING | Sequence, _)
                if are_alike =>
            {
                Some(first)
            }
            (Range, Int, _) | (Compare | Less | LessEqual | Greater | GreaterEqual, Int | Real | Rune | STRING, _)
                if are_alike =>
            {
                always
            }
            (Match | NoMatch, STRING, Type::Builtin(Rune | STRING)) => always,
            _ => self.refuse_operands(Kind::Operator(operator).spelling(), &[left, right], span),
        }
    }

    /// Gives no type, so that one mistake is reported once.
    fn refuse_operands(&mut self, symbol: &str, operands: &[&Expr], span: Span) -> Option<BuiltinType> {
        let types: Vec<_> = operands.iter().filter_map(|operand| self.found.of(operand)).collect();
        let names: Vec<_> = types.iter().map(|known| self.names.types.name(*known)).collect();
        let error = ErrorClass::TypeMismatch.at(span, format!("cannot apply {symbol} to {}", names.join(" and ")));
        self.errors.push(match (symbol, &types[..]) {
            (_, [Type::Builtin(Int), Type::Builtin(Real)] | [Type::Builtin(Real), Type::Builtin(Int)]) => {
                error.with_hint("nothing converts by itself; use `toReal()` or `toInt()`")
            }
            ("+", [Type::Builtin(STRING), _] | [_, Type::Builtin(STRING)]) => {
                error.with_hint("`$x` is the text of `x`")
            }
            _ => error,
        });
        None
    }

    /// Checks a value that goes into a place with this annotation.
    fn stored(&mut self, value: &'a Expr, annotation: Option<&Annotation>) -> Option<Type> {
        let known = self.expression(value);
        self.fit(known, value.value_span(), annotation);
        known
    }

    fn fit(&mut self, known: Option<Type>, span: Span, annotation: Option<&Annotation>) {
        let (Some(known), Some(constraint)) = (known, self.names.constraint(annotation)) else { return };
        if !constraint.accepted.contains(&known) {
            let message = format!("expected {}, found {}", constraint.text, self.names.types.name(known));
            let error = ErrorClass::TypeMismatch.at(span, message);
            self.errors.push(error.with_related(constraint.span, "expected because of this annotation"));
        }
    }

    fn annotated(&self, annotation: Option<&Annotation>) -> Option<Type> {
        self.names.constraint(annotation)?.known
    }
}

fn literal_type(literal: &Literal) -> BuiltinType {
    match literal {
        Literal::Nothing => BuiltinType::Nothing,
        Literal::Bool(_) => Bool,
        Literal::Int(_) => Int,
        Literal::Real(_) => Real,
        Literal::Rune(_) => Rune,
        Literal::String(_) => STRING,
    }
}
