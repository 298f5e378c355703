//! Statements and declarations.

use quartet_front::branching::Jump;
use quartet_ir::source::Span;
use quartet_ir::{Const, Lowering};

use super::calls::Arguments;
use super::functions::FrameKind;
use super::terms::Term;
use super::{Lowerer, ops};
use crate::ast::{Body, Declaration, Declared, Expr, Function, Identifier, Pattern, Statement, StatementKind};

impl Lowerer<'_, '_> {
    /// Like the next two, it says whether control may reach the end.
    pub(super) fn block(&mut self, body: &[Statement]) -> bool {
        self.scoped(|this| this.statements(body))
    }

    pub(super) fn statements(&mut self, body: &[Statement]) -> bool {
        let mut goes_on = true;
        for (index, statement) in body.iter().enumerate() {
            if self.at_top_level() && (index == 0 || plain_function(&body[index - 1]).is_none()) {
                // Nothing runs between these, so each is defined by the time that any is called.
                self.environment
                    .defined
                    .extend(body[index..].iter().map_while(plain_function).map(|name| name.name.clone()));
            }
            if goes_on || !self.in_library() {
                goes_on &= self.statement(statement);
            }
        }
        goes_on
    }

    fn statement(&mut self, statement: &Statement) -> bool {
        let at = statement.span;
        match &statement.kind {
            StatementKind::Block(body) => return self.block(body),
            StatementKind::If { branches, otherwise } => return self.if_statement(branches, otherwise),
            StatementKind::Expr(expr) => {
                self.expression(expr);
            }
            StatementKind::Declaration(declaration) => self.declaration(declaration, at),
            StatementKind::Import(import) => self.import(import, at),
            StatementKind::Loop { start, condition, step, body } => self.scoped(|this| {
                if let Some(start) = start {
                    this.statement(start);
                }
                this.plain_loop(condition.as_ref(), step.as_ref(), body);
            }),
            StatementKind::ForIn { pattern, iterable, body } => self.for_in(pattern, iterable, body, at),
            StatementKind::Try { body, handlers, ensure } => self.try_statement(body, handlers, ensure.as_ref()),
            StatementKind::With { resource, name, body } => self.with_statement(resource, name, body, at),
            StatementKind::Break => self.leave_loop(Jump::Break, at),
            StatementKind::Continue => self.leave_loop(Jump::Continue, at),
            StatementKind::Return(value) => self.return_statement(value.as_ref(), at),
            StatementKind::Raise(exception) => {
                let exception = self.value(exception);
                self.throw(at, ops::exceptions::RAISE, &[exception]);
            }
        }
        !matches!(
            statement.kind,
            StatementKind::Break | StatementKind::Continue | StatementKind::Return(_) | StatementKind::Raise(_)
        )
    }

    fn if_statement(&mut self, branches: &[(Expr, Body)], otherwise: &Body) -> bool {
        let (after, mut last, mut goes_on) = (self.builder.new_block(), otherwise, false);
        for (condition, body) in branches {
            let condition = self.condition(condition);
            match self.settled(condition) {
                Some(true) => {
                    last = body;
                    break;
                }
                Some(false) => continue,
                None => {}
            }
            let next = self.builder.new_block();
            self.leave_unless(condition, next);
            goes_on |= self.block(body);
            self.builder.jump(after);
            self.builder.switch_to(next);
        }
        goes_on |= self.block(last);
        self.builder.switch_to(after);
        goes_on
    }

    fn declaration(&mut self, declaration: &Declaration, at: Span) {
        let Declaration { is_static, decorators, kind } = declaration;
        if *is_static && !self.at_top_level() {
            self.error(at, "`static` can be used only at the top level of a file");
        }
        match kind {
            Declared::Class(class) => self.class_statement(class, decorators, *is_static),
            Declared::Function(name, tree)
                if decorators.is_empty() && self.at_top_level() && !self.environment.is_evaluated =>
            {
                self.top_level_function(name, tree, *is_static);
            }
            Declared::Function(name, tree) => {
                self.reserve_function(name, *is_static);
                let function = self.decorated(decorators, |this| this.closure(&name.name, tree, FrameKind::Function));
                self.define(name, function);
            }
            Declared::Variables(pattern, value) => {
                let names = pattern.names();
                for name in names {
                    self.reserve(name, *is_static);
                }
                let values = match (pattern, value) {
                    (Pattern::Parts(_), Some(value)) => self.unpacked_expression(value, names.len(), names, at),
                    (Pattern::Parts(_), None) => vec![Term::NULL; names.len()],
                    (Pattern::Single(name), _) => vec![self.decorated(decorators, |this| {
                        value.as_ref().map_or(Term::NULL, |value| this.named_expression(value, &name.name))
                    })],
                };
                for (name, value) in names.iter().zip(values).rev() {
                    self.define(name, value);
                }
            }
        }
    }

    /// It sees no locals but statics, which are cells, so it captures nothing.
    fn top_level_function(&mut self, name: &Identifier, tree: &Function, is_static: bool) {
        let function = self.static_function(self.environment.module, &name.name, tree);
        self.reserve(name, is_static);
        self.define(name, Const::Function(function).into());
        self.function_body(function, &name.name, tree, FrameKind::Function);
    }

    /// Decorators are evaluated first, from the top, and applied from the bottom.
    pub(super) fn decorated(&mut self, decorators: &[Expr], subject: impl FnOnce(&mut Self) -> Term) -> Term {
        let callees: Vec<_> = decorators.iter().map(|decorator| (self.expression(decorator), decorator.span)).collect();
        let subject = subject(self);
        let apply = |subject, (callee, at)| self.call_plain(callee, &Arguments::Listed(vec![subject]), at);
        callees.into_iter().rev().fold(subject, apply)
    }
}

/// The name that an undecorated `fun` statement gives a module variable.
fn plain_function(statement: &Statement) -> Option<&Identifier> {
    match &statement.kind {
        StatementKind::Declaration(Declaration { is_static: false, decorators, kind: Declared::Function(name, _) }) => {
            decorators.is_empty().then_some(name)
        }
        _ => None,
    }
}
