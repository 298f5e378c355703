//! Statements, declarations and loops.

use super::calls::{Arguments, Call};
use super::functions::{Role, Turn};
use super::handlers::Enclosing;
use super::terms::{PRESENT, SEQUENCE, Term};
use super::{Lowerer, ops};
use crate::front::jstar::ast::{
    Body, Declaration, Declared, Expr, ExprKind, Function, Identifier, Pattern, Statement, StatementKind,
};
use crate::ir::{Block, Const, Operand, Prim, Tag, TagSet};
use crate::source::Span;

/// How a `for` gets its next item.
enum Walk {
    Sequence,
    Generator,
    Protocol,
}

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
                self.place.defined.extend(body[index..].iter().map_while(plain_function).map(|name| name.name.clone()));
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
            StatementKind::Expr(expr) => _ = self.expression(expr),
            StatementKind::Declaration(declaration) => self.declaration(declaration, at),
            StatementKind::Import(import) => self.import(import, at),
            StatementKind::Loop { start, condition, step, body } => self.scoped(|this| {
                start.iter().for_each(|start| _ = this.statement(start));
                this.plain_loop(condition.as_ref(), step.as_ref(), body);
            }),
            StatementKind::ForIn { pattern, iterable, body } => self.for_in(pattern, iterable, body, at),
            StatementKind::Try { body, handlers, ensure } => self.try_statement(body, handlers, ensure.as_ref()),
            StatementKind::With { resource, name, body } => self.with_statement(resource, name, body, at),
            StatementKind::Break => self.leave_loop(true, at),
            StatementKind::Continue => self.leave_loop(false, at),
            StatementKind::Return(value) => self.return_statement(value.as_ref(), at),
            StatementKind::Raise(exception) => {
                let exception = self.value(exception);
                self.at(at).op(ops::exceptions::RAISE, &[exception]);
                self.builder.unreachable();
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
            self.continue_if(condition, next);
            goes_on |= self.block(body);
            self.builder.jump(after);
            self.builder.switch_to(next);
        }
        goes_on |= self.block(last);
        self.builder.switch_to(after);
        goes_on
    }

    fn continue_if(&mut self, condition: Operand, otherwise: Block) {
        let next = self.builder.new_block();
        self.builder.branch(condition, next, otherwise);
        self.builder.switch_to(next);
    }

    fn plain_loop(&mut self, condition: Option<&Expr>, step: Option<&Expr>, body: &Body) {
        let [header, next, done] = [(); 3].map(|()| self.builder.new_block());
        self.builder.switch_to(header);
        if let Some(condition) = condition {
            let condition = self.condition(condition);
            self.continue_if(condition, done);
        }
        self.within(Enclosing::Loop { next, done }, |this| this.block(body));
        self.builder.switch_to(next);
        step.inspect(|step| _ = self.expression(step));
        self.builder.jump(header);
        self.builder.switch_to(done);
    }

    fn for_in(&mut self, pattern: &Pattern, iterable: &Expr, body: &Body, at: Span) {
        let [start, resume, done] = [(); 3].map(|()| self.builder.new_block());
        let turn = Turn { item: self.builder.new_variable(), body: start, resume };
        let subject = match &iterable.kind {
            ExprKind::Call(callee, items) => match self.prepare_call(callee, items, iterable.span) {
                Call::Plain(Term::Routine(routine), Arguments::Listed(arguments))
                    if self.fuse_routine(&routine, &arguments, turn, done) =>
                {
                    None
                }
                call => Some(self.finish_call(call, iterable.span)),
            },
            _ => Some(self.expression(iterable)),
        };
        if let Some(subject) = subject {
            self.walk(&subject, turn, done, at);
        }
        self.builder.switch_to(start);
        self.within(Enclosing::Loop { next: resume, done }, |this| {
            this.scoped(|this| {
                let item = this.builder.read(turn.item);
                this.declare_pattern(pattern, item.into(), at);
                this.statements(body)
            })
        });
        self.builder.jump(resume);
        self.builder.switch_to(done);
    }

    /// The head of a `for`. It tests the subject's tag at each turn, so that the body is needed only once; the
    /// optimiser drops the tests where it knows the tag.
    fn walk(&mut self, subject: &Term, turn: Turn, done: Block, at: Span) {
        let subject = Term::of(self.force(subject), subject.tags());
        let (index, state) = (self.builder.variable(0.into()), self.builder.variable(Operand::NULL));
        self.builder.switch_to(turn.resume);
        let walks =
            [(SEQUENCE, Walk::Sequence), (Tag::Generator.into(), Walk::Generator), (TagSet::ANY, Walk::Protocol)];
        let item = self.by_tags(&subject, &walks, &|this, walk, subject| {
            let subject = this.force(&subject);
            Term::from(match walk {
                Walk::Sequence => {
                    let (position, length) = (this.builder.read(index), this.builder.prim(Prim::Length, &[subject]));
                    let has_more = this.builder.prim(Prim::IntLess, &[position, length]);
                    this.continue_if(has_more, done);
                    let next = this.builder.prim(Prim::WrappingAdd, &[position, 1.into()]);
                    this.builder.write(index, next);
                    this.builder.op(ops::iteration::ELEMENT, &[subject, position])
                }
                Walk::Generator => {
                    let item = this.at(at).op(ops::generators::RESUME, &[subject, Operand::NULL]);
                    let state = this.builder.prim(Prim::GeneratorState, &[subject]);
                    let is_suspended = this.builder.prim(Prim::IntLess, &[0.into(), state]);
                    this.continue_if(is_suspended, done);
                    this.builder.expect(item, PRESENT)
                }
                Walk::Protocol => {
                    let previous = this.builder.read(state);
                    let next = this.at(at).op(ops::iteration::ADVANCE, &[subject, previous]);
                    let has_more = this.truth(&next.into());
                    this.continue_if(has_more, done);
                    this.builder.write(state, next);
                    this.builder.op(ops::iteration::CURRENT, &[subject, next])
                }
            })
        });
        let item = self.force(&item);
        self.builder.declare(turn.item, item);
    }

    fn declaration(&mut self, declaration: &Declaration, at: Span) {
        let Declaration { is_static, decorators, kind } = declaration;
        if *is_static && !self.at_top_level() {
            self.error(at, "`static` can be used only at the top level of a file");
        }
        match kind {
            Declared::Class(class) => self.class_statement(class, decorators, *is_static),
            Declared::Function(name, tree)
                if decorators.is_empty() && self.at_top_level() && !self.place.is_evaluated =>
            {
                self.top_level_function(name, tree, *is_static);
            }
            Declared::Function(name, tree) => {
                self.reserve_function(name, *is_static);
                let function = self.decorated(decorators, |this| this.closure(&name.name, tree, Role::Function));
                self.define(name, function);
            }
            Declared::Variables(pattern, value) => {
                let names = pattern.names();
                names.iter().for_each(|name| self.reserve(name, *is_static));
                let values = match (pattern, value) {
                    (Pattern::Parts(_), Some(value)) => self.unpacked_expression(value, names.len(), names, at),
                    (Pattern::Parts(_), None) => vec![Term::NULL; names.len()],
                    (Pattern::Whole(name), _) => vec![self.decorated(decorators, |this| {
                        value.as_ref().map_or(Term::NULL, |value| this.named_expression(value, &name.name))
                    })],
                };
                names.iter().zip(values).rev().for_each(|(name, value)| self.define(name, value));
            }
        }
    }

    /// It sees no locals but statics, which are cells, so it captures nothing.
    fn top_level_function(&mut self, name: &Identifier, tree: &Function, is_static: bool) {
        let function = self.static_function(self.place.module, &name.name, tree);
        self.reserve(name, is_static);
        self.define(name, Const::Function(function).into());
        self.function_body(function, &name.name, tree, Role::Function);
    }

    /// Decorators are evaluated first, from the top, and applied from the bottom.
    pub(super) fn decorated(&mut self, decorators: &[Expr], subject: impl FnOnce(&mut Self) -> Term) -> Term {
        let callees: Vec<_> = decorators.iter().map(|decorator| (self.expression(decorator), decorator.span)).collect();
        let subject = subject(self);
        let apply = |subject, (callee, at)| self.finish_call(Call::Plain(callee, Arguments::Listed(vec![subject])), at);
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
