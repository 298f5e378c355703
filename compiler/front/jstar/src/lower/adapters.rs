//! Loop fusion: turns a chain of the library's generators, such as `iter.range(n).map(f).filter(g).sum()`, into
//! one loop.
//!
//! Calling a generator function does nothing that a program can see, so the call can wait until its result is used. If
//! that is once, by a `for`, the generator's code becomes the head of that loop and no generator is made. The adapters
//! and consumers are themselves a `for` over their source, so the same step joins them to it.

use std::cell::Cell;
use std::rc::Rc;

use quartet_ir::source::Span;
use quartet_ir::{Block, FunctionId, Lowering, Operand, Tag};

use super::expressions::written_out;
use super::facts::Fact;
use super::functions::{Exit, Frame, FrameKind};
use super::globals::Global;
use super::library::Routine;
use super::terms::{SEQUENCE, Term};
use super::{Lowerer, ops};
use crate::ast::{Expr, Name};
use crate::modules::ModuleId;

/// A call of a generator function of the library that has one `yield`.
pub struct Deferred {
    routine: Rc<Routine>,
    /// `this`, and a value for each parameter.
    values: Vec<Term>,
    /// The call in the program that led to it.
    call_span: Span,
    /// The function and the depth in loops at which it can be used, until it has been.
    home: Cell<Option<(FunctionId, usize)>>,
}

/// Joins a generator's `yield` to the body of the `for` that it is fused with.
pub struct FusedLoop {
    /// How many variables the loop unpacks each item into.
    parts: Option<usize>,
    body: Block,
    /// Where the body goes when it ends.
    resume: Block,
    /// Of the loop's variables.
    values: Vec<Term>,
}

impl Lowerer<'_, '_> {
    /// The result of calling a generator function of the library.
    pub(super) fn defer(&mut self, routine: &Rc<Routine>, values: Vec<Term>) -> Term {
        match self.latest_span {
            Some(call) if routine.tree.traits.yields == 1 && !self.knows(Fact::KeepsGenerator(call)) => {
                self.deferred(routine, values, call)
            }
            _ => self.make_generator(routine, values),
        }
    }

    fn deferred(&self, routine: &Rc<Routine>, values: Vec<Term>, call_span: Span) -> Term {
        Term::Deferred(Rc::new(Deferred {
            routine: routine.clone(),
            values,
            call_span,
            home: Cell::new(Some(self.home())),
        }))
    }

    fn home(&self) -> (FunctionId, usize) {
        (self.builder.current_function(), self.loop_depth)
    }

    /// Says whether this is the call's only use. If not, the next pass makes the generator where it is called.
    fn claim(&mut self, call: &Deferred) -> bool {
        let is_only_use = call.home.take() == Some(self.home());
        if !is_only_use {
            self.note(Fact::KeepsGenerator(call.call_span));
        }
        is_only_use
    }

    pub(super) fn force_deferred(&mut self, call: &Deferred) -> Operand {
        if !self.claim(call) {
            return Operand::NULL;
        }
        let generator = self.make_generator(&call.routine, call.values.clone());
        self.force(&generator)
    }

    fn make_generator(&mut self, routine: &Routine, values: Vec<Term>) -> Term {
        self.copies += 1;
        self.in_environment(self.environment_of(routine), |this| {
            this.generator(&routine.name, &routine.tree, FrameKind::Function, values)
        })
    }

    /// The operands that another function has to be given in order to [receive](Self::receive) these terms.
    pub(super) fn send(&mut self, terms: &[Term]) -> Vec<Operand> {
        let operands_of = |term: &Term| match term {
            Term::Deferred(call) => {
                self.claim(call);
                self.send(&call.values)
            }
            _ => Vec::from_iter(term.local_value()),
        };
        terms.iter().flat_map(operands_of).collect()
    }

    pub(super) fn receive(&self, terms: &[Term], operands: &mut dyn Iterator<Item = Operand>) -> Vec<Term> {
        let receive_one = |term: &Term| match term {
            Term::Deferred(call) => self.deferred(&call.routine, self.receive(&call.values, operands), call.call_span),
            _ if term.local_value().is_some() => {
                operands.next().map_or(term.clone(), |sent| Term::of(sent, term.tags()))
            }
            _ => term.clone(),
        };
        terms.iter().map(receive_one).collect()
    }

    /// Lowers the generator's code as the head of a loop, and gives the values of the loop's variables.
    pub(super) fn fuse(&mut self, call: &Deferred, parts: Option<usize>, [resume, done]: [Block; 2]) -> Vec<Term> {
        let (body, unreached) = (self.builder.new_block(), vec![Term::NULL; parts.unwrap_or(1)]);
        if !self.claim(call) {
            return unreached;
        }
        let fused_loop = Some(FusedLoop { parts, body, resume, values: unreached });
        let frame = Frame {
            kind: FrameKind::Function,
            exit: Exit::Jump(self.builder.new_variable(), done),
            fused_loop,
            ..Frame::default()
        };
        let frame = self.in_environment(self.environment_of(&call.routine), |this| {
            this.run_body(frame, &call.routine.tree, call.values.clone())
        });
        self.builder.switch_to(body);
        frame.fused_loop.map(|fused_loop| fused_loop.values).unwrap_or_default()
    }

    /// The `yield` of a fused generator. A tuple that the loop would unpack at once is never made.
    pub(super) fn fused_yield(&mut self, mut fused_loop: FusedLoop, yielded: &Expr, at: Span) {
        let values = match fused_loop.parts {
            Some(count) if written_out(yielded).is_some_and(|items| items.len() >= count) => {
                self.unpacked_expression(yielded, count, &[], at)
            }
            parts => {
                let item = self.expression(yielded);
                parts.map_or_else(|| vec![item.clone()], |count| self.unpack(&item, count, at))
            }
        };
        fused_loop.values = values.iter().map(|value| Term::of(self.force(value), value.tags())).collect();
        self.builder.jump(fused_loop.body);
        self.builder.switch_to(fused_loop.resume);
        self.frame.fused_loop = Some(fused_loop);
    }

    /// Calls the function of `iter` that every method of this name comes to, if there is one, so that the result can
    /// wait although the receiver's class is not known.
    pub(super) fn call_sole_adapter(
        &mut self,
        receiver: &Term,
        name: &Name,
        arguments: &[Term],
        at: Span,
    ) -> Option<Term> {
        let [(tags, Term::Routine(method))] = &self.tagged_methods(name)[..] else { return None };
        let Term::Routine(function) = self.constant(&Global::new(ModuleId::ITER, name.clone()))? else { return None };
        let has_rivals =
            self.is_field(name) || self.knows(Fact::Method(name.clone())) || self.knows(Fact::ModulesEscape);
        let is_forwarded = *tags == SEQUENCE | Tag::Table | Tag::Generator
            && function.tree.parameters.len() == method.tree.parameters.len() + 1;
        if has_rivals || !is_forwarded || function.tree.traits.yields == 0 {
            return None;
        }
        self.at(at);
        let generator =
            self.call_routine(&function, &Term::NULL, &[std::slice::from_ref(receiver), arguments].concat())?;
        let is_built_in = self.has_tag(receiver, *tags);
        if is_built_in != true.into() {
            let needs_test = self.not(is_built_in);
            self.when(needs_test, |this| {
                this.note_sought(name, Tag::Object.into());
                let operands = [this.force(receiver), this.name(name)];
                this.builder.op(ops::calls::REQUIRE_METHOD, &operands);
            });
        }
        Some(generator)
    }
}
