//! Expressions, as values and as conditions.

use quartet_front::branching::{Branching, Condition};
use quartet_front::data::ConstantData;
use quartet_ir::source::Span;
use quartet_ir::{Block, Lowering, Op, Operand, Prim, Variable};

use super::{Lowerer, ops};
use crate::ast::{Arithmetic, Binary, Expr, ExprKind, Fixity, Unary};

/// An array literal with more constants than this is copied from static data, also in fast code.
const LONG_ARRAY: usize = 16;

/// An operand that waits for the others. A local of the running function is read only when the operation runs.
#[derive(Clone, Copy)]
pub enum Held {
    Value(Operand),
    Local(Variable),
}

impl Lowerer<'_> {
    pub(super) fn expression(&mut self, expression: &Expr) -> Operand {
        let span = expression.span;
        match &expression.kind {
            ExprKind::Literal(literal) => self.constant(literal).into(),
            ExprKind::Name(_) => unreachable!("names have been resolved"),
            ExprKind::Local(_) | ExprKind::This | ExprKind::Index { .. } => {
                let place = self.place(expression);
                self.get(&place, span)
            }
            ExprKind::Base => self.activation().inherited.base.map_or(Operand::NULL, |base| self.builder.read(base)),
            ExprKind::Root => self.root_table_of_function(),
            ExprKind::Sequence(parts) => parts.iter().fold(Operand::NULL, |_, part| self.expression(part)),
            ExprKind::Array(items) => self.array(items),
            ExprKind::Table(slots) => self.table(slots, None),
            ExprKind::Function(function) => self.function(function, None),
            ExprKind::Class(class) => self.class(class, span),
            ExprKind::Call(call) => self.call(call, span),
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand, span),
            ExprKind::Binary(operator, left, right) => {
                let (left, right) = (self.hold(left), self.expression(right));
                let left = self.release(left);
                self.binary(*operator, left, right, span)
            }
            ExprKind::Logical(operator, left, right) => {
                let value = self.expression(left);
                let is_true = self.truth(left, value);
                self.deciding_operand(*operator, value, is_true, |this| this.expression(right))
            }
            ExprKind::Conditional { condition, then, otherwise } => self.conditional(condition, then, otherwise),
            ExprKind::Assign { how, target, value } => self.assignment(*how, target, value, span),
            ExprKind::Step { by, fixity, target } => {
                let place = self.place(target);
                let [before, after] = self.update(&place, Arithmetic::Add, (*by).into(), span);
                if *fixity == Fixity::Prefix { after } else { before }
            }
            ExprKind::Delete(target) => self.delete(target, span),
        }
    }

    pub(super) fn hold(&mut self, expression: &Expr) -> Held {
        if let ExprKind::Sequence(parts) = &expression.kind
            && let Some((last, earlier)) = parts.split_last()
        {
            for part in earlier {
                self.expression(part);
            }
            return self.hold(last);
        }
        let (local, has_effects) = match &expression.kind {
            ExprKind::Assign { target, .. } | ExprKind::Step { fixity: Fixity::Prefix, target, .. } => {
                (&**target, true)
            }
            _ => (expression, false),
        };
        let variable = match local.kind {
            ExprKind::This => self.activation().this,
            ExprKind::Local(id) if self.locals[&id].1 == self.builder.current_function() => self.locals[&id].0,
            _ => return Held::Value(self.expression(expression)),
        };
        if has_effects {
            self.expression(expression);
        }
        Held::Local(variable)
    }

    pub(super) fn release(&mut self, held: Held) -> Operand {
        match held {
            Held::Value(value) => value,
            Held::Local(variable) => self.builder.read(variable),
        }
    }

    /// Whether `value`, which `expression` gave, is true.
    fn truth(&mut self, expression: &Expr, value: Operand) -> Operand {
        use Binary::{Equal, Greater, GreaterOrEqual, In, Instanceof, Less, LessOrEqual, NotEqual};
        match expression.ungrouped().kind {
            ExprKind::Unary(Unary::Not, _)
            | ExprKind::Binary(
                Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | In | Instanceof,
                ..,
            ) => value,
            _ => self.builder.op(ops::comparison::IS_TRUE, &[value]),
        }
    }

    fn conditional(&mut self, condition: &Expr, then: &Expr, otherwise: &Expr) -> Operand {
        self.if_chain([(condition, then)], Some(otherwise), |this, side| Some(this.expression(side?)))
    }

    fn unary(&mut self, operator: Unary, operand: &Expr, span: Span) -> Operand {
        let value = self.expression(operand);
        let op = match operator {
            Unary::Not => {
                let is_true = self.truth(operand, value);
                return self.builder.prim(Prim::Not, &[is_true]);
            }
            Unary::Negate => ops::arithmetic::NEGATE,
            Unary::BitNot => ops::arithmetic::BIT_NOT,
            Unary::Typeof => ops::types::TYPE_OF,
            Unary::Clone => ops::types::DUPLICATE,
            Unary::Resume => ops::calls::RESUME,
        };
        self.op(span, op, &[value])
    }

    pub(super) fn binary(&mut self, operator: Binary, left: Operand, right: Operand, span: Span) -> Operand {
        let result = self.op(span, operation_for(operator), &[left, right]);
        match operator {
            Binary::NotEqual | Binary::Greater | Binary::GreaterOrEqual => self.builder.prim(Prim::Not, &[result]),
            _ => result,
        }
    }

    fn array(&mut self, items: &[Expr]) -> Operand {
        let is_constant = |item: &Expr| matches!(item.kind, ExprKind::Literal(_));
        if items.len() > LONG_ARRAY && items.iter().all(is_constant) {
            let constants = items.iter().filter_map(|item| self.expression(item).constant()).collect();
            let constants = self.builder.tuple(constants);
            return self.builder.op(ops::methods::arrays::CONSTANT_ARRAY, &[constants.into()]);
        }
        self.list_with_data(items, |this, item| this.datum(item, None), Self::expression)
    }
}

/// For `!=`, `>` and `>=`, the operation that gives the opposite answer.
fn operation_for(operator: Binary) -> Op {
    match operator {
        Binary::Arithmetic(Arithmetic::Add) => ops::arithmetic::ADD,
        Binary::Arithmetic(Arithmetic::Subtract) => ops::arithmetic::SUBTRACT,
        Binary::Arithmetic(Arithmetic::Multiply) => ops::arithmetic::MULTIPLY,
        Binary::Arithmetic(Arithmetic::Divide) => ops::arithmetic::DIVIDE,
        Binary::Arithmetic(Arithmetic::Modulo) => ops::arithmetic::MODULO,
        Binary::BitAnd => ops::arithmetic::BIT_AND,
        Binary::BitOr => ops::arithmetic::BIT_OR,
        Binary::BitXor => ops::arithmetic::BIT_XOR,
        Binary::ShiftLeft => ops::arithmetic::SHIFT_LEFT,
        Binary::ShiftRight => ops::arithmetic::SHIFT_RIGHT,
        Binary::ShiftRightUnsigned => ops::arithmetic::SHIFT_RIGHT_UNSIGNED,
        Binary::Equal | Binary::NotEqual => ops::comparison::EQUAL,
        Binary::Less | Binary::GreaterOrEqual => ops::comparison::LESS,
        Binary::LessOrEqual | Binary::Greater => ops::comparison::LESS_OR_EQUAL,
        Binary::ThreeWay => ops::comparison::COMPARE,
        Binary::In => ops::access::CONTAINS,
        Binary::Instanceof => ops::types::INSTANCE_OF,
    }
}

impl<'a> Branching<'a> for Lowerer<'_> {
    type Expr = Expr;

    fn classify(condition: &'a Expr) -> Condition<'a, Expr> {
        match &condition.ungrouped().kind {
            ExprKind::Unary(Unary::Not, operand) => Condition::Not(operand),
            ExprKind::Logical(operator, left, right) => Condition::Logical(*operator, left, right),
            _ => Condition::Plain(condition),
        }
    }

    fn branch_on_plain(&mut self, condition: &'a Expr, yes: Block, no: Block) {
        let value = self.expression(condition);
        let is_true = self.truth(condition, value);
        self.builder.branch(is_true, yes, no);
    }
}
