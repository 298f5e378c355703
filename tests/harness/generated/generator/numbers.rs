//! Arithmetic. Each expression carries a bound on its size, so that it overflows only where that is no error.

use super::{Generator, Role, Sort};
use crate::languages::Overflow;
use crate::model::{Form, Node, node, word};

/// Lists store integers in 32 bits, floats are exact to 24 and doubles to 53, and products overflow from half of those.
const EDGE_BITS: [u32; 14] = [8, 16, 24, 26, 30, 31, 31, 31, 32, 32, 52, 53, 62, 63];
const MODULI: [i64; 9] = [7, 10, 256, 1009, 65536, 1_000_003, (1 << 31) - 1, (1 << 32) + 15, (1 << 53) - 111];
const REALS: [&str; 8] = ["0.0", "0.5", "1.0", "-1.0", "1.5", "2.0", "0.1", "-7.25"];
const EDGE_REALS: [&str; 7] = [
    "-0.0",
    "16777216.0",
    "2147483648.0",
    "-2147483649.0",
    "9007199254740992.0",
    "9223372036854775808.0",
    "0.00000000000000000000000000000001",
];
/// No program takes 2 to the power of this many steps.
const STEP_COUNT_BITS: u32 = 24;
const COUNTER_BITS: u32 = 8;

/// If the value is an integer, its magnitude is below 2 to the power of `bits`.
pub struct Bounded {
    pub node: Node,
    pub bits: u32,
}

impl Generator {
    /// The bound on what is stored. Steps may then add one bit.
    pub(super) fn stored_bits(&self) -> u32 {
        match self.language.overflow {
            Overflow::Wraps => 64,
            Overflow::Widens => 70,
            Overflow::Fails => 61,
        }
    }

    /// An integer or a number that may be stored.
    pub(super) fn storable(&mut self, sort: &Sort, depth: u32) -> Node {
        let value = self.arithmetic(sort, depth);
        self.within(self.stored_bits(), sort, value).node
    }

    /// An integer that may be added to a variable any number of times.
    pub(super) fn step(&mut self) -> Node {
        let value = self.purely(|this| this.arithmetic(&Sort::Integer, 0));
        let is_bounded = self.language.overflow != Overflow::Wraps;
        self.within(self.stored_bits() - if is_bounded { STEP_COUNT_BITS } else { 0 }, &Sort::Integer, value).node
    }

    /// Whether a pure integer may be stored.
    pub(super) fn is_storable(&self, integer: &Node) -> Node {
        let limit = (1_i128 << self.stored_bits()) - 1;
        // A big integer here would tell the compiler to expect them.
        let suffix = if self.language.overflow == Overflow::Fails { "" } else { ".0" };
        let [low, high] = [-limit, limit].map(|limit| word(format!("{limit}{suffix}")));
        node!(And, node!(Binary, integer, word(">"), low), node!(Binary, integer, word("<"), high))
    }

    pub(super) fn integer_literal(&mut self) -> Bounded {
        let magnitude = if self.chance(self.edginess) {
            let edge = 1_i128 << self.pick(&EDGE_BITS).min(self.stored_bits() - 1);
            (edge + self.pick(&[-20, -3, -2, -1, -1, 0, 0, 1])).min(i64::MAX.into())
        } else {
            self.pick(&[0, 1, 1, 2, 3, 5, 7, 12, 31, 100])
        };
        let value = if self.chance(25) { -magnitude } else { magnitude };
        Bounded { node: word(value), bits: i128::BITS - magnitude.leading_zeros() }
    }

    pub(super) fn real_literal(&mut self) -> Node {
        if !self.chance(self.edginess) {
            return word(self.pick(&REALS));
        }
        match self.random.u8(..8) {
            0 => node!(Infinity),
            1 => node!(Binary, node!(Infinity), word("*"), word("0.0")),
            _ => word(self.pick(&EDGE_REALS)),
        }
    }

    /// `sort` is that of integers or of numbers. The result may be too large to store.
    pub(super) fn arithmetic(&mut self, sort: &Sort, depth: u32) -> Bounded {
        if *sort == Sort::Number && self.chance(if depth == 0 { 25 } else { 15 }) {
            return match self.variant(sort) {
                Sort::Real => Bounded { node: self.expression(&Sort::Real, depth), bits: 0 },
                integer => self.arithmetic(&integer, depth),
            };
        }
        if depth == 0 || self.chance(30) {
            return self.operand(sort, depth);
        }
        let [left, right] = [depth - 1, self.random.u32(..depth)].map(|depth| self.arithmetic(sort, depth));
        let is_integer = *sort == Sort::Integer;
        match self.random.u8(..16) {
            0..=2 => self.combine(sort, left, "*", right),
            3..=5 => self.combine(sort, left, "-", right),
            6 => Bounded { node: node!(Negate, left.node), ..left },
            7 => self.reduced(64, sort, left),
            8 | 9 if is_integer => self.division(left, right),
            10 | 11 if is_integer && self.language.has(Form::Bitwise) => self.bitwise(left, right),
            _ => self.combine(sort, left, "+", right),
        }
    }

    fn operand(&mut self, sort: &Sort, depth: u32) -> Bounded {
        let stored = |this: &Self, node| this.bounded(node, this.stored_bits() + 1);
        let found = match self.random.u8(..12) {
            0..=2 => self.variable(|it| it.role == Role::Counter).map(|it| self.bounded(it.name, COUNTER_BITS)),
            3 => self.length().map(|node| Bounded { node, bits: COUNTER_BITS }),
            4 if depth > 0 && self.sorts.contains(&Sort::Real) => Some(self.truncated(depth - 1)),
            5 | 6 => None,
            _ => self.existing(sort, depth).map(|node| stored(self, node)),
        };
        found.unwrap_or_else(|| match self.variant(sort) {
            Sort::Real => Bounded { node: self.real_literal(), bits: 0 },
            _ => self.integer_literal(),
        })
    }

    fn truncated(&mut self, depth: u32) -> Bounded {
        let real = self.purely(|this| this.expression(&Sort::Real, depth));
        let is_small = node!(Binary, node!(Absolute, real), word("<"), word("8000000000.0"));
        Bounded { node: node!(Choice, is_small, node!(ToInteger, real), word(0)), bits: 33 }
    }

    fn combine(&mut self, sort: &Sort, left: Bounded, operator: &str, right: Bounded) -> Bounded {
        let widest = if self.language.overflow == Overflow::Fails { 63 } else { 300 };
        let left =
            self.within(if operator == "*" { widest - right.bits.min(widest / 2) } else { widest - 1 }, sort, left);
        let right = self.within(if operator == "*" { widest - left.bits } else { widest - 1 }, sort, right);
        let bits = if operator == "*" { left.bits + right.bits } else { left.bits.max(right.bits) + 1 };
        self.bounded(binary(sort, left.node, operator, right.node), bits)
    }

    /// The divisor is never 0, and never -1, by which the least integer cannot be divided.
    fn division(&mut self, dividend: Bounded, other: Bounded) -> Bounded {
        let varying =
            node!(Binary, node!(Binary, other.node, word("%"), word(5)), word("+"), word(self.pick(&[5, -6])));
        let divisor = if self.chance(40) { varying } else { word(self.pick(&[1, 2, 3, 4, 10, -2, -7])) };
        if self.chance(50) {
            Bounded { node: node!(Quotient, dividend.node, divisor), ..dividend }
        } else {
            Bounded { node: node!(Binary, dividend.node, word("%"), divisor), bits: 4 }
        }
    }

    fn bitwise(&mut self, left: Bounded, right: Bounded) -> Bounded {
        // J* raises an error for an operand that 64 bits do not hold.
        let most = if self.language.overflow == Overflow::Wraps { 64 } else { 62 };
        let [left, right] = [left, right].map(|operand| self.within(most, &Sort::Integer, operand));
        if self.language.has(Form::Shift) && self.chance(40) {
            let (operator, count) = (self.pick(&["<<", ">>"]), self.pick(&[0, 1, 3, 16, 31, 32, 53, 63]));
            return Bounded { node: node!(Shift, left.node, word(operator), word(count)), bits: 64 };
        }
        let operator = word(self.pick(&["&", "|"]));
        self.bounded(node!(Bitwise, left.node, operator, right.node), left.bits.max(right.bits) + 1)
    }

    fn within(&mut self, bits: u32, sort: &Sort, value: Bounded) -> Bounded {
        if value.bits <= bits { value } else { self.reduced(bits, sort, value) }
    }

    fn reduced(&mut self, bits: u32, sort: &Sort, value: Bounded) -> Bounded {
        let bits_of = |modulus: i64| i64::BITS - modulus.leading_zeros();
        let modulus = self.pick(&MODULI.into_iter().filter(|modulus| bits_of(*modulus) <= bits).collect::<Vec<_>>());
        Bounded { node: binary(sort, value.node, "%", word(modulus)), bits: bits_of(modulus) }
    }

    fn bounded(&self, node: Node, bits: u32) -> Bounded {
        Bounded { node, bits: if self.language.overflow == Overflow::Wraps { bits.min(64) } else { bits } }
    }

    pub(super) fn real_arithmetic(&mut self, depth: u32) -> Node {
        let mut part = |sort| self.expression(&sort, depth - 1);
        let [left, right, number, divisor] = [Sort::Real, Sort::Real, Sort::Number, Sort::Number].map(&mut part);
        match self.random.u8(..12) {
            0 => node!(Negate, left),
            1 => node!(SquareRoot, node!(Absolute, left)),
            2 | 3 => node!(ToReal, number),
            4 | 5 => node!(Ratio, number, divisor),
            6 => node!(Binary, left, word("%"), word(self.pick(&["1.0", "2.5", "-3.0"]))),
            7 => node!(MixedArithmetic, number, word(self.pick(&["+", "*"])), right),
            _ => node!(Binary, left, word(self.pick(&["+", "-", "*"])), right),
        }
    }
}

fn binary(sort: &Sort, left: Node, operator: &str, right: Node) -> Node {
    let form = if *sort == Sort::Integer { Form::Binary } else { Form::MixedArithmetic };
    Node::Form(form, vec![left, word(operator), right])
}
