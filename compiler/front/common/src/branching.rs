//! Lowers conditions straight to branches, and `if` to a chain of them.
//!
//! In `if a and not b`, no boolean is made: the test of `a` jumps to the test of `b`, whose targets are swapped.

use quartet_ir::{Block, Logical, Lowering, Operand};

/// What a condition is at its outermost level, apart from any parentheses.
pub enum Condition<'a, Expr> {
    Not(&'a Expr),
    Logical(Logical, &'a Expr, &'a Expr),
    /// Anything else, which has to be evaluated.
    Plain(&'a Expr),
}

/// A statement that leaves the body of a loop.
#[derive(Clone, Copy, PartialEq)]
pub enum Jump {
    Break,
    Continue,
}

/// For a lowering whose syntax tree lives for `'a`.
pub trait Branching<'a>: Lowering {
    type Expr: 'a;

    fn classify(condition: &'a Self::Expr) -> Condition<'a, Self::Expr>;

    /// Evaluates a plain condition, and goes to `yes` if the language counts it as true, and otherwise to `no`.
    fn branch_on_plain(&mut self, condition: &'a Self::Expr, yes: Block, no: Block);

    /// Goes to `yes` if the condition is true, and otherwise to `no`.
    fn branch_on(&mut self, condition: &'a Self::Expr, yes: Block, no: Block) {
        match Self::classify(condition) {
            Condition::Not(operand) => self.branch_on(operand, no, yes),
            Condition::Logical(operator, left, right) => {
                let undecided = self.builder().new_block();
                match operator {
                    Logical::And => self.branch_on(left, undecided, no),
                    Logical::Or => self.branch_on(left, yes, undecided),
                }
                self.builder().switch_to(undecided);
                self.branch_on(right, yes, no);
            }
            Condition::Plain(plain) => self.branch_on_plain(plain, yes, no),
        }
    }

    /// `if`, any `else if`, and `else`. `lower` gets the body of each, or nothing for an `else` that is left out. If it
    /// gives values, the result is that of the body that ran. Otherwise the result is null.
    fn if_chain<Body>(
        &mut self,
        branches: impl IntoIterator<Item = (&'a Self::Expr, Body)>,
        otherwise: Option<Body>,
        lower: impl Fn(&mut Self, Option<Body>) -> Option<Operand>,
    ) -> Operand {
        let (result, after) = (self.builder().new_variable(), self.builder().new_block());
        let mut has_value = false;
        let mut lower_side = |this: &mut Self, body| {
            if let Some(value) = lower(this, body) {
                this.builder().declare(result, value);
                has_value = true;
            }
            this.builder().jump(after);
        };
        for (condition, body) in branches {
            let [taken, skipped] = [(); 2].map(|()| self.builder().new_block());
            self.branch_on(condition, taken, skipped);
            self.builder().switch_to(taken);
            lower_side(self, Some(body));
            self.builder().switch_to(skipped);
        }
        lower_side(self, otherwise);
        self.builder().switch_to(after);
        if has_value { self.builder().read(result) } else { Operand::NULL }
    }

    /// The same, where each body is an expression and a missing `else` gives null.
    fn if_expression(
        &mut self,
        branches: &'a [(Self::Expr, Self::Expr)],
        otherwise: Option<&'a Self::Expr>,
        is_used: bool,
        lower: impl Fn(&mut Self, &'a Self::Expr) -> Operand,
    ) -> Operand {
        let branches = branches.iter().map(|(condition, body)| (condition, body));
        self.if_chain(branches, otherwise, |this, body| {
            let value = body.map_or(Operand::NULL, |body| lower(this, body));
            is_used.then_some(value)
        })
    }
}
