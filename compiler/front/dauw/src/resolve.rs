//! Finds what each name and annotation means, and rejects names and jumps that are out of place.
//!
//! A block's functions can be called from all of it, even before a variable that they use is declared. Few programs
//! do that, so the closures are made just before the first line that mentions one. Only the variables that are
//! declared from there on can be reached too early, and only those are tested.

use indexmap::IndexSet;
use quartet_front::diagnostic::{Diagnostic, MOST_SHOWN};
use quartet_front::scopes::Scopes;
use quartet_ir::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ErrorClass;
use super::ast::{Annotation, Expr, ExprKind, Function, Ident, Loop, LoopHeader, Name, NodeId, Slot};
use super::library::{self, Provided};
use super::types::{Constraint, DeclaredType, TypeId, Types, builtin_named};

const OPERATOR_METHODS: [&str; 14] = ["-", "#", "$", "+", "*", "/", "//", "%", "<=>", "==", "=~", "()", "[]", "[]="];

#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    /// With the id of its declared name, and its annotation.
    Variable(NodeId, Option<&'a Annotation>),
    /// `self`, in the method with this id.
    Receiver(NodeId, TypeId),
    Function(&'a Function),
    Type(TypeId),
    Library(Provided),
}

#[derive(Default)]
pub struct Resolution<'a> {
    pub types: Types<'a>,
    /// The variables that some assignment targets.
    pub assigned: FxHashSet<NodeId>,
    /// The variables that a function or method of their own block uses.
    pub shared: FxHashSet<NodeId>,
    /// The variables and functions that a closure captures before they are declared.
    pub captured_early: FxHashSet<NodeId>,
    /// The mentions of a variable that may run before its declaration.
    pub doubtful: FxHashSet<NodeId>,
    /// For each block, the first line that needs its functions.
    pub first_need: FxHashMap<NodeId, usize>,
    /// The fields of each record, in order.
    pub shapes: IndexSet<Vec<Name>>,
    pub uses_console: bool,
    pub uses_arguments: bool,
    pub has_host: bool,
    meanings: FxHashMap<NodeId, Meaning<'a>>,
    constraints: FxHashMap<NodeId, Constraint>,
}

impl<'a> Resolution<'a> {
    /// What the expression stands for, if it is a bare name.
    pub fn meaning(&self, expression: &Expr) -> Option<Meaning<'a>> {
        self.meanings.get(&expression.id).copied()
    }

    pub fn constraint<'b>(&self, annotation: impl Into<Option<&'b Annotation>>) -> Option<&Constraint> {
        self.constraints.get(&annotation.into()?.id)
    }
}

/// A name or an annotation that is in error has no meaning in the result.
pub fn resolve<'a>(file: &'a Expr, has_host: bool, errors: &mut Vec<Diagnostic>) -> Resolution<'a> {
    let mut resolver = Resolver::default();
    resolver.found.has_host = has_host;
    resolver.declare_types(file);
    resolver.block(file);
    errors.append(&mut resolver.errors);
    resolver.found
}

#[derive(Default)]
struct Resolver<'a> {
    found: Resolution<'a>,
    errors: Vec<Diagnostic>,
    scopes: Scopes<Binding<'a>>,
    blocks: Vec<OpenBlock>,
    is_in_function: bool,
    is_in_loop: bool,
}

#[derive(Clone, Copy)]
struct Binding<'a> {
    meaning: Meaning<'a>,
    span: Span,
    /// The index of the open block that declares it. A parameter or loop variable has none.
    block: Option<usize>,
    /// Its block's functions may have run before its declaration.
    is_late: bool,
}

#[derive(Default)]
struct OpenBlock {
    line: usize,
    first_need: Option<usize>,
    /// Where the line ends, if it declares a function or methods.
    declaration: Option<u32>,
}

impl<'a> Resolver<'a> {
    fn declare_types(&mut self, file: &'a Expr) {
        for line in file.lines() {
            let ExprKind::Type(name, fields) = &line.kind else { continue };
            if builtin_named(&name.kind).is_some() {
                self.errors.push(ErrorClass::Name.at(name.span, format!("{} is a built-in type", name.kind)));
            }
            self.refuse_repeats(fields.iter().map(|field| &field.name));
            let id = self.found.types.declared.push(DeclaredType { name, fields, methods: Vec::new() });
            self.found.types.by_name.entry(name.kind.clone()).or_insert(id);
        }
        for line in file.lines() {
            let ExprKind::Impl(name, methods) = &line.kind else { continue };
            let Some(id) = self.found.types.by_name.get(&name.kind) else {
                let error = ErrorClass::TypeUnresolved.at(name.span, format!("{} is not a declared type", name.kind));
                self.errors.push(error.with_similar(&name.kind, self.found.types.by_name.keys().map(|name| &**name)));
                continue;
            };
            let declared = &mut self.found.types.declared[*id];
            for method in methods {
                let twin = declared.method(&method.name.kind, method.parameters.len()).map(|twin| &twin.name);
                let clash = twin.or(declared.field(&method.name.kind).map(|field| &field.name));
                self.errors.extend(clash.map(|other| already_declared(&method.name, other.span)));
                declared.methods.push(method);
            }
        }
    }

    fn block(&mut self, block: &'a Expr) {
        let index = self.blocks.len();
        self.scopes.enter();
        self.blocks.push(OpenBlock::default());
        if index == 0 {
            let types: Vec<_> = self.found.types.declared.iter().map(|(id, declared)| (id, declared.name)).collect();
            for (id, name) in types {
                self.bind(name, Meaning::Type(id), Some(index));
            }
        }
        for function in block.functions() {
            self.bind(&function.name, Meaning::Function(function), Some(index));
        }
        for (number, line) in block.lines().iter().enumerate() {
            let declares = matches!(line.kind, ExprKind::Function(_) | ExprKind::Impl(..));
            self.blocks[index].line = number;
            self.blocks[index].declaration = declares.then_some(line.span.end);
            self.expression(line);
        }
        let open = self.blocks.pop().unwrap_or_default();
        let gives_function = block.lines().last().and_then(Expr::as_function).map(|_| open.line);
        self.found.first_need.extend(open.first_need.or(gives_function).map(|line| (block.id, line)));
        self.scopes.leave();
    }

    fn expression(&mut self, expression: &'a Expr) {
        match &expression.kind {
            ExprKind::Literal(_) => {}
            ExprKind::Name(name) => self.mention(expression, name),
            ExprKind::Interpolation(parts) | ExprKind::Sequence(parts) => self.all(parts),
            ExprKind::Group(inner) | ExprKind::Unary(_, inner) | ExprKind::Field(inner, _) | ExprKind::Echo(inner) => {
                self.expression(inner);
            }
            ExprKind::Binary(_, left, right) | ExprKind::Logical(_, left, right) | ExprKind::Index(left, right) => {
                self.expression(left);
                self.expression(right);
            }
            ExprKind::Call(first, arguments) | ExprKind::MethodCall(first, _, arguments) => {
                self.expression(first);
                self.all(arguments);
            }
            ExprKind::Record(fields) => {
                self.refuse_repeats(fields.iter().map(|(name, _)| name));
                self.found.shapes.insert(fields.iter().map(|(name, _)| name.kind.clone()).collect());
                self.all(fields.iter().map(|(_, value)| value));
            }
            ExprKind::Assign(target, value) => self.assignment(target, value),
            ExprKind::Block(_) => self.block(expression),
            ExprKind::If(branches, otherwise) => {
                self.all(
                    branches.iter().flat_map(|(condition, branch)| [condition, branch]).chain(otherwise.as_deref()),
                );
            }
            ExprKind::Loop(repetition) => self.repetition(repetition),
            ExprKind::Return(value) => {
                self.require(self.is_in_function, expression, "`return` is outside a function");
                self.all(value.as_deref());
            }
            ExprKind::Break => self.require(self.is_in_loop, expression, "`break` is outside a loop"),
            ExprKind::Continue => self.require(self.is_in_loop, expression, "`continue` is outside a loop"),
            ExprKind::Variable(slot, value) => {
                self.expression(value);
                self.declare(slot, Some(self.blocks.len() - 1), None);
            }
            ExprKind::Lambda(function) | ExprKind::Function(function) => self.function(function, None),
            ExprKind::Type(_, fields) => fields.iter().for_each(|field| self.annotation(&field.annotation, None)),
            ExprKind::Impl(name, methods) => {
                if let Some(id) = self.found.types.by_name.get(&name.kind).copied() {
                    for method in methods {
                        self.method(method, id);
                    }
                }
            }
        }
    }

    fn all(&mut self, expressions: impl IntoIterator<Item = &'a Expr>) {
        for expression in expressions {
            self.expression(expression);
        }
    }

    fn mention(&mut self, expression: &Expr, name: &str) {
        let Some(binding) = self.scopes.find(name).copied() else { return self.library_name(expression, name) };
        self.found.meanings.insert(expression.id, binding.meaning);
        let Some(block) = binding.block.map(|index| &mut self.blocks[index]) else { return };
        match (binding.meaning, block.declaration) {
            (Meaning::Function(_) | Meaning::Type(_), None) => {
                block.first_need.get_or_insert(block.line);
            }
            (Meaning::Function(function), Some(user)) if binding.span.start > user => {
                self.found.captured_early.insert(function.name.id);
            }
            (Meaning::Variable(variable, _), Some(_)) => {
                self.found.shared.insert(variable);
                if binding.is_late {
                    self.found.captured_early.insert(variable);
                    self.found.doubtful.insert(expression.id);
                }
            }
            _ => {}
        }
    }

    fn library_name(&mut self, expression: &Expr, name: &str) {
        let Some(provided) = library::provided(name) else {
            let mut error = ErrorClass::Name.at(expression.span, format!("{name} is not declared"));
            if self.errors.len() < MOST_SHOWN {
                error = error.with_similar(name, self.scopes.names().chain(library::names()));
            }
            return self.errors.push(error);
        };
        if provided == library::NATIVE && !self.found.has_host {
            let error = ErrorClass::Name.at(expression.span, "native needs host code");
            self.errors.push(error.with_hint("link C code into the program with `--link`"));
        }
        self.found.uses_console |= provided == Provided::Console;
        self.found.uses_arguments |= provided == Provided::Arguments;
        self.found.meanings.insert(expression.id, Meaning::Library(provided));
    }

    fn assignment(&mut self, target: &'a Expr, value: &'a Expr) {
        self.all([target, value]);
        let (ExprKind::Name(name), Some(meaning)) = (&target.kind, self.found.meaning(target)) else { return };
        let what = match meaning {
            Meaning::Variable(variable, _) => return self.found.assigned.extend([variable]),
            Meaning::Receiver(..) => "the receiver",
            Meaning::Function(_) => "a function",
            Meaning::Type(_) => "a type",
            Meaning::Library(_) => "part of the library",
        };
        self.errors.push(ErrorClass::Name.at(target.span, format!("{name} is {what}, and cannot be assigned")));
    }

    fn repetition(&mut self, Loop { header, body, .. }: &'a Loop) {
        let (LoopHeader::For(_, head) | LoopHeader::While(head) | LoopHeader::Until(head)) = header;
        self.expression(head);
        self.scopes.enter();
        if let LoopHeader::For(variable, _) = header {
            self.bind(variable, Meaning::Variable(variable.id, None), None);
        }
        let outer = std::mem::replace(&mut self.is_in_loop, true);
        self.expression(body);
        self.is_in_loop = outer;
        self.scopes.leave();
    }

    fn method(&mut self, method: &'a Function, owner: TypeId) {
        self.scopes.enter();
        let meaning = Meaning::Receiver(method.name.id, owner);
        self.scopes.bind("self", Binding { meaning, span: method.name.span, block: None, is_late: false });
        self.function(method, OPERATOR_METHODS.contains(&&*method.name.kind).then_some(owner));
        self.scopes.leave();
    }

    /// In the annotations of the parameters, a name that is no type stands for `fallback`.
    fn function(&mut self, function: &'a Function, fallback: Option<TypeId>) {
        let outer = (self.is_in_function, self.is_in_loop);
        (self.is_in_function, self.is_in_loop) = (true, false);
        self.scopes.enter();
        for parameter in &function.parameters {
            self.declare(parameter, None, fallback);
        }
        self.annotation(&function.result, None);
        self.expression(&function.body);
        self.scopes.leave();
        (self.is_in_function, self.is_in_loop) = outer;
    }

    fn declare(&mut self, slot: &'a Slot, block: Option<usize>, fallback: Option<TypeId>) {
        self.annotation(&slot.annotation, fallback);
        self.bind(&slot.name, Meaning::Variable(slot.name.id, slot.annotation.as_ref()), block);
    }

    fn bind(&mut self, name: &Ident, meaning: Meaning<'a>, block: Option<usize>) {
        self.errors.extend(self.scopes.find_in_innermost(&name.kind).map(|other| already_declared(name, other.span)));
        let is_late = block.is_some_and(|index| self.blocks[index].first_need.is_some());
        self.scopes.bind(&name.kind, Binding { meaning, span: name.span, block, is_late });
    }

    fn annotation(&mut self, annotation: &Option<Annotation>, fallback: Option<TypeId>) {
        let Some(annotation) = annotation else { return };
        match self.found.types.constraint(annotation, fallback) {
            Ok(constraint) => {
                self.found.constraints.insert(annotation.id, constraint);
            }
            Err(error) => self.errors.push(*error),
        }
    }

    fn refuse_repeats(&mut self, names: impl Iterator<Item = &'a Ident>) {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(earlier) = seen.insert(&name.kind, name.span) {
                self.errors.push(already_declared(name, earlier));
            }
        }
    }

    fn require(&mut self, holds: bool, jump: &Expr, message: &str) {
        if !holds {
            self.errors.push(Diagnostic::error(jump.span, message));
        }
    }
}

fn already_declared(name: &Ident, other: Span) -> Diagnostic {
    let (earlier, later) = if other.start < name.span.start { (other, name.span) } else { (name.span, other) };
    ErrorClass::Name
        .at(later, format!("{} is already declared", name.kind))
        .with_related(earlier, "first declared here")
}
