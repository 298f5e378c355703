//! Loops.

use quartet_ir::source::Span;
use quartet_ir::{Block, Lowering, Operand, Prim, Tag, TagSet};

use super::handlers::Enclosing;
use super::terms::{PRESENT, SEQUENCE, Term};
use super::{Lowerer, ops};
use crate::ast::{Body, Expr, Pattern};

/// How a `for` gets its next item.
enum Walk {
    Sequence,
    Generator,
    Protocol,
}

impl Lowerer<'_, '_> {
    pub(super) fn plain_loop(&mut self, condition: Option<&Expr>, step: Option<&Expr>, body: &Body) {
        let [header, next, done] = [(); 3].map(|()| self.builder.new_block());
        self.builder.switch_to(header);
        self.loop_depth += 1;
        if let Some(condition) = condition {
            let condition = self.condition(condition);
            self.leave_unless(condition, done);
        }
        // At the end of the turn, a poll would keep LLVM from rotating the loop.
        self.poll_for_interrupt();
        self.within(Enclosing::Loop { next, done }, |this| this.block(body));
        self.builder.switch_to(next);
        if let Some(step) = step {
            self.expression(step);
        }
        self.loop_depth -= 1;
        self.builder.jump(header);
        self.builder.switch_to(done);
    }

    pub(super) fn for_in(&mut self, pattern: &Pattern, iterable: &Expr, body: &Body, at: Span) {
        let [resume, done] = [(); 2].map(|()| self.builder.new_block());
        let parts = if let Pattern::Parts(names) = pattern { Some(names.len()) } else { None };
        let values = match self.expression(iterable) {
            Term::Deferred(call) => self.fuse(&call, parts, [resume, done]),
            subject => {
                let item = self.walk(&subject, [resume, done], at);
                self.poll_for_interrupt();
                parts.map_or_else(|| vec![item.clone()], |count| self.unpack(&item, count, at))
            }
        };
        self.loop_depth += 1;
        self.within(Enclosing::Loop { next: resume, done }, |this| {
            this.scoped(|this| {
                for (name, value) in pattern.names().iter().zip(values) {
                    this.declare(name, value);
                }
                this.statements(body)
            })
        });
        self.loop_depth -= 1;
        self.builder.jump(resume);
        self.builder.switch_to(done);
    }

    /// The head of a `for`, which gives the item. It tests the subject's tag in each iteration, so that the body is
    /// needed only once; the optimiser drops the tests where it knows the tag.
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
                    this.leave_unless(has_more, done);
                    let next = this.builder.prim(Prim::WrappingAdd, &[position, 1.into()]);
                    this.builder.write(index, next);
                    this.builder.op(ops::iteration::ELEMENT, &[subject, position])
                }
                Walk::Generator => {
                    let item = this.op(at, ops::generators::RESUME, &[subject, Operand::NULL]);
                    let state = this.builder.prim(Prim::GeneratorState, &[subject]);
                    let is_suspended = this.builder.prim(Prim::IntLess, &[0.into(), state]);
                    this.leave_unless(is_suspended, done);
                    this.builder.expect(item, PRESENT)
                }
                Walk::Protocol => {
                    let previous = this.builder.read(state);
                    let next = this.op(at, ops::iteration::ADVANCE, &[subject, previous]);
                    let has_more = this.truth(&next.into());
                    this.leave_unless(has_more, done);
                    this.builder.write(state, next);
                    this.builder.op(ops::iteration::CURRENT, &[subject, next])
                }
            })
        })
    }
}
