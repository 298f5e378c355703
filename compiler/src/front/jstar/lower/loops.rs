//! Loops.

use std::rc::Rc;

use super::calls::{Arguments, Call};
use super::expressions::written_out;
use super::facts::Fact;
use super::functions::{Exit, Frame, Role};
use super::globals::Global;
use super::handlers::Enclosing;
use super::library::Routine;
use super::terms::{PRESENT, SEQUENCE, Term};
use super::{Lowerer, ops};
use crate::front::jstar::ast::{Body, Expr, ExprKind, Name, Pattern};
use crate::front::jstar::modules::ModuleId;
use crate::ir::{Block, Lowering, Operand, Prim, Tag, TagSet};
use crate::source::Span;

/// How a `for` gets its next item.
enum Walk {
    Sequence,
    Generator,
    Protocol,
}

/// Joins a generator's `yield` to the body of the `for` that it is fused with.
pub struct Turn {
    /// How many variables the loop unpacks each item into.
    parts: Option<usize>,
    body: Block,
    /// Where the body goes when it ends.
    resume: Block,
    /// Of the loop's variables.
    values: Vec<Term>,
}

impl Lowerer<'_, '_> {
    pub(super) fn plain_loop(&mut self, condition: Option<&Expr>, step: Option<&Expr>, body: &Body) {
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

    pub(super) fn for_in(&mut self, pattern: &Pattern, iterable: &Expr, body: &Body, at: Span) {
        let [resume, done] = [(); 2].map(|()| self.builder.new_block());
        let parts = if let Pattern::Parts(names) = pattern { Some(names.len()) } else { None };
        let call = match &iterable.kind {
            ExprKind::Call(callee, items) => self.prepare_call(callee, items, iterable.span),
            _ => Call::Finished(self.expression(iterable)),
        };
        let values = self.fuse(&call, parts, [resume, done], iterable.span).unwrap_or_else(|| {
            let subject = self.finish_call(call, iterable.span);
            let item = self.walk(&subject, [resume, done], at);
            parts.map_or_else(|| vec![item.clone()], |count| self.unpack(&item, count, at))
        });
        self.within(Enclosing::Loop { next: resume, done }, |this| {
            this.scoped(|this| {
                pattern.names().iter().zip(values).for_each(|(name, value)| this.declare(name, value));
                this.statements(body)
            })
        });
        self.builder.jump(resume);
        self.builder.switch_to(done);
    }

    /// If the call makes a generator of the library that has one `yield`, lowers that generator's code as the head of
    /// the loop, and gives the values of the loop's variables. Otherwise it lowers nothing.
    fn fuse(&mut self, call: &Call, parts: Option<usize>, [resume, done]: [Block; 2], at: Span) -> Option<Vec<Term>> {
        let (routine, arguments) = match call {
            Call::Plain(Term::Routine(routine), Arguments::Listed(arguments)) => (routine.clone(), arguments.clone()),
            Call::Method(receiver, name, Arguments::Listed(arguments)) => {
                (self.sole_adapter(name)?, [std::slice::from_ref(receiver), arguments].concat())
            }
            _ => return None,
        };
        let values =
            (routine.tree.traits.yields == 1).then(|| self.entry_values(&routine, &Term::NULL, &arguments))??;
        if let Call::Method(receiver, name, _) = call {
            self.require_method(receiver, name, at);
        }
        let body = self.builder.new_block();
        let turn = Turn { parts, body, resume, values: vec![Term::NULL; parts.unwrap_or(1)] };
        let exit = Exit::Jump(self.builder.new_variable(), done);
        let frame = Frame { role: Role::Function, exit, turn: Some(turn), ..Frame::default() };
        let frame = self.in_place(self.place_of(&routine), |this| this.run_body(frame, &routine.tree, values));
        self.builder.switch_to(body);
        frame.turn.map(|turn| turn.values)
    }

    /// The `yield` of a fused generator. A tuple that the loop would unpack at once is never made.
    pub(super) fn take_turn(&mut self, mut turn: Turn, yielded: &Expr, at: Span) {
        turn.values = match turn.parts {
            Some(count) if written_out(yielded).is_some_and(|items| items.len() >= count) => {
                self.unpacked_expression(yielded, count, &[], at)
            }
            parts => {
                let item = self.expression(yielded);
                parts.map_or_else(|| vec![item.clone()], |count| self.unpack(&item, count, at))
            }
        };
        self.builder.jump(turn.body);
        self.builder.switch_to(turn.resume);
        self.frame.turn = Some(turn);
    }

    /// The function of `iter` that every call of a method with this name comes to.
    fn sole_adapter(&mut self, name: &Name) -> Option<Rc<Routine>> {
        let has_rivals =
            self.is_field(name) || self.knows(Fact::Method(name.clone())) || self.knows(Fact::ModulesEscape);
        match (&self.tagged_methods(name)[..], self.constant(&Global::new(ModuleId::ITER, name.clone()))?) {
            ([(_, Term::Routine(method))], Term::Routine(function))
                if !has_rivals && function.tree.parameters.len() == method.tree.parameters.len() + 1 =>
            {
                Some(function)
            }
            _ => None,
        }
    }

    fn require_method(&mut self, receiver: &Term, name: &Name, at: Span) {
        let is_built_in = self.has_tag(receiver, SEQUENCE | Tag::Table | Tag::Generator);
        let needs_test = self.not(is_built_in);
        self.when(needs_test, |this| {
            this.note_sought(name, Tag::Object.into());
            let operands = [this.force(receiver), this.name(name)];
            this.at(at).op(ops::calls::REQUIRE_METHOD, &operands);
        });
    }

    /// The head of a `for`, which gives the item. It tests the subject's tag at each turn, so that the body is needed only once; the
    /// optimiser drops the tests where it knows the tag.
    fn walk(&mut self, subject: &Term, [resume, done]: [Block; 2], at: Span) -> Term {
        let subject = Term::of(self.force(subject), subject.tags());
        let (index, state) = (self.builder.variable(0.into()), self.builder.variable(Operand::NULL));
        self.builder.switch_to(resume);
        let walks =
            [(SEQUENCE, Walk::Sequence), (Tag::Generator.into(), Walk::Generator), (TagSet::ANY, Walk::Protocol)];
        self.by_tags(&subject, &walks, &|this, walk, subject| {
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
        })
    }
}
