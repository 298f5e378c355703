//! What the lowerings of all languages do alike, on top of a [`Builder`].

use super::{Block, Builder, Op, Operand, Tag, TagSet};
use crate::ops::support;
use crate::source::Span;

/// A longer list is built in pieces, so that few values are live at once.
const MOST_ITEMS_AT_ONCE: usize = 256;

/// An operator that evaluates its right operand only if the left one leaves the result open.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Logical {
    And,
    Or,
}

pub trait Lowering: Sized {
    fn builder(&mut self) -> &mut Builder;

    /// The builder, set to report errors at `span`.
    fn at(&mut self, span: Span) -> &mut Builder {
        self.builder().at(span)
    }

    /// An operation whose errors are reported at `span`.
    fn op(&mut self, span: Span, op: Op, operands: &[Operand]) -> Operand {
        self.at(span).op(op, operands)
    }

    /// An operation that always throws. What it gives stands for a value that is never reached.
    fn throw(&mut self, span: Span, op: Op, operands: &[Operand]) -> Operand {
        self.op(span, op, operands);
        self.builder().unreachable();
        Operand::NULL
    }

    /// A new list of the items' values.
    fn list_of<'a, T>(&mut self, items: &'a [T], mut value: impl FnMut(&mut Self, &'a T) -> Operand) -> Operand {
        let mut piece = |this: &mut Self, items: &'a [T]| {
            let values: Vec<_> = items.iter().map(|item| value(this, item)).collect();
            this.builder().op(support::NEW_LIST, &values)
        };
        let mut pieces = items.chunks(MOST_ITEMS_AT_ONCE);
        let list = piece(self, pieces.next().unwrap_or_default());
        for items in pieces {
            let more = piece(self, items);
            self.builder().op(support::EXTEND, &[list, more]);
        }
        list
    }

    /// The operand that settles `left operator right`.
    fn deciding_operand(
        &mut self,
        operator: Logical,
        left: Operand,
        left_is_true: Operand,
        right: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        match operator {
            Logical::And => self.choose(left_is_true, right, |_| left),
            Logical::Or => self.choose(left_is_true, |_| left, right),
        }
    }

    fn leave_if(&mut self, condition: Operand, target: Block) {
        let next = self.builder().new_block();
        self.builder().branch(condition, target, next);
        self.builder().switch_to(next);
    }

    fn leave_unless(&mut self, condition: Operand, target: Block) {
        let next = self.builder().new_block();
        self.builder().branch(condition, next, target);
        self.builder().switch_to(next);
    }

    /// The value of whichever side runs.
    fn choose(
        &mut self,
        condition: Operand,
        yes: impl FnOnce(&mut Self) -> Operand,
        no: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let result = self.builder().new_variable();
        let [yes_block, no_block, after] = [(); 3].map(|()| self.builder().new_block());
        self.builder().branch(condition, yes_block, no_block);
        self.builder().switch_to(yes_block);
        let value = yes(self);
        self.builder().declare(result, value);
        self.builder().jump(after);
        self.builder().switch_to(no_block);
        let value = no(self);
        self.builder().declare(result, value);
        self.builder().switch_to(after);
        self.builder().read(result)
    }

    fn when(&mut self, condition: Operand, then: impl FnOnce(&mut Self)) {
        let [then_block, after] = [(); 2].map(|()| self.builder().new_block());
        self.builder().branch(condition, then_block, after);
        self.builder().switch_to(then_block);
        then(self);
        self.builder().switch_to(after);
    }

    /// `value`, or what `otherwise` gives if that is `Absent`.
    fn or_if_absent(&mut self, value: Operand, otherwise: impl FnOnce(&mut Self) -> Operand) -> Operand {
        let is_absent = self.builder().is(value, Tag::Absent);
        self.choose(is_absent, otherwise, |this| this.builder().expect(value, TagSet::ANY - Tag::Absent))
    }
}
