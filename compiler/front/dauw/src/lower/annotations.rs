//! The run-time tests of annotations, where the checker has proved nothing.

use quartet_ir::source::Span;
use quartet_ir::{Block, Lowering, Operand, Tag, TagSet};

use super::{Lowerer, ops};
use crate::ast::{Annotation, Expr};
use crate::types::{Constraint, Type};

impl Lowerer<'_> {
    /// `operand`, the value of `source`, once it is sure to fit.
    pub(super) fn checked(&mut self, operand: Operand, source: &Expr, annotation: Option<&Annotation>) -> Operand {
        match self.names.constraint(annotation) {
            Some(constraint) if !constraint.is_proved_by(self.known.of(source)) => {
                self.require_fit(operand, constraint, source.value_span());
                self.narrowed(operand, constraint)
            }
            _ => operand,
        }
    }

    pub(super) fn require_fit(&mut self, value: Operand, constraint: &Constraint, span: Span) {
        self.unless_it_fits(value, constraint, |this| {
            let annotation = this.string(&constraint.text);
            this.throw(span, ops::error::MISMATCH, &[annotation, value]);
        });
    }

    /// The value, with a hint that it fits.
    pub(super) fn narrowed(&mut self, value: Operand, constraint: &Constraint) -> Operand {
        if constraint.is_any || constraint.accepted.is_empty() {
            value
        } else {
            self.builder.expect(value, tags(constraint))
        }
    }

    pub(super) fn unless_it_fits(&mut self, value: Operand, constraint: &Constraint, then: impl FnOnce(&mut Self)) {
        if constraint.is_any {
            return;
        }
        let [fits, fails] = [(); 2].map(|()| self.builder.new_block());
        self.branch_on_fit(value, constraint, fits, fails);
        self.builder.switch_to(fails);
        then(self);
        self.builder.switch_to(fits);
    }

    pub(super) fn branch_on_fit(&mut self, value: Operand, constraint: &Constraint, fits: Block, fails: Block) {
        let objects: Vec<_> =
            constraint.accepted.iter().filter(|concrete| concrete.tags().contains(Tag::Object)).collect();
        let takes_every_object = objects.len() == self.classes.len() + 1;
        let decisive = if takes_every_object { tags(constraint) } else { tags(constraint) - Tag::Object };
        if !decisive.is_empty() {
            let has_tag = self.builder.is(value, decisive);
            self.leave_if(has_tag, fits);
        }
        if !takes_every_object && !objects.is_empty() {
            let is_object = self.builder.is(value, Tag::Object);
            self.leave_unless(is_object, fails);
            let object = self.builder.expect(value, Tag::Object);
            for concrete in objects {
                let matches = match concrete {
                    Type::Declared(id) => {
                        let class = self.class(*id);
                        self.builder.op(ops::objects::IS_INSTANCE, &[object, class])
                    }
                    Type::Builtin(_) => self.builder.op(ops::objects::IS_RECORD, &[object]),
                };
                self.leave_if(matches, fits);
            }
        }
        self.builder.jump(fails);
    }
}

fn tags(constraint: &Constraint) -> TagSet {
    constraint.accepted.iter().fold(TagSet::EMPTY, |tags, concrete| tags | concrete.tags())
}
