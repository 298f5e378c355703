//! Arithmetic, comparisons and conversions.

use inkwell::values::{FloatValue, IntValue};
use inkwell::{FloatPredicate, IntPredicate};
use quartet_abi::WHOLE_LIMIT;
use quartet_ir::{Prim, Tag};

use super::Primitive;
use crate::llvm::emitter::{Built, Odds};
use crate::llvm::value::Dynamic;

const SMALL_FACTOR: i64 = i64::MAX / WHOLE_LIMIT;

impl<'c> Primitive<'_, 'c> {
    pub(super) fn integer(&self, prim: Prim) -> Option<Dynamic<'c>> {
        let unit = self.unit;
        let (left, right) = (|| self.int(0), || self.int(1));
        let count = || unit.and(right(), unit.int(63));
        let compare = |predicate| Some(self.bool(unit.compare(predicate, left(), right())));
        let result = match prim {
            Prim::IntAdd => self.checked("llvm.sadd.with.overflow"),
            Prim::IntSub => self.checked("llvm.ssub.with.overflow"),
            Prim::IntMul => self.checked("llvm.smul.with.overflow"),
            Prim::WrappingAdd => unit.add(left(), right()),
            Prim::WrappingSub => unit.sub(left(), right()),
            Prim::WrappingMul => unit.mul(left(), right()),
            Prim::FloorMod | Prim::TruncMod | Prim::WholeMod if self.hints.is_strict && !self.is_mask(prim) => {
                self.require(unit.not(unit.is_negative(left())));
                self.require(unit.compare(IntPredicate::SGT, right(), unit.int(0)));
                unit.builder.build_int_unsigned_rem(left(), right(), "").built()
            }
            Prim::FloorDiv | Prim::WholeFloorDiv if self.hints.is_strict && self.power_of_two().is_none() => {
                // The floor of a negative quotient is the complement of the quotient of the complement.
                self.require(unit.compare(IntPredicate::SGT, right(), unit.int(0)));
                let sign = unit.shift_right(left(), unit.int(63), true);
                unit.xor(unit.builder.build_int_unsigned_div(unit.xor(left(), sign), right(), "").built(), sign)
            }
            Prim::FloorDiv => self.floor_division().0,
            Prim::FloorMod => self.floor_division().1,
            Prim::TruncDiv => self.division().0,
            Prim::TruncMod => self.division().1,
            Prim::BitAnd => unit.and(left(), right()),
            Prim::BitOr => unit.or(left(), right()),
            Prim::BitXor => unit.xor(left(), right()),
            Prim::ShiftLeft => unit.shift_left(left(), count()),
            Prim::ShiftRight => unit.shift_right(left(), count(), true),
            Prim::ShiftRightUnsigned => unit.shift_right(left(), count(), false),
            Prim::IntEqual => return compare(IntPredicate::EQ),
            Prim::IntLess => return compare(IntPredicate::SLT),
            Prim::IntLessEqual => return compare(IntPredicate::SLE),
            Prim::Below => return compare(IntPredicate::ULT),
            Prim::AsInt | Prim::AsRune => left(),
            Prim::AsWhole => self.whole(left()),
            Prim::WholeAdd => self.whole(unit.builder.build_int_nsw_add(left(), right(), "").built()),
            Prim::WholeSub => self.whole(unit.builder.build_int_nsw_sub(left(), right(), "").built()),
            // Such a product is 0 only for 0, and cannot overflow.
            Prim::WholeMul if self.operands.iter().any(|factor| matches!(factor.int(), Some(1..=SMALL_FACTOR))) => {
                self.whole(unit.builder.build_int_nsw_mul(left(), right(), "").built())
            }
            Prim::WholeMul => {
                let product = self.whole(self.checked("llvm.smul.with.overflow"));
                self.refuse_negative_zero(product, unit.or(left(), right()))
            }
            Prim::WholeMod => self.refuse_negative_zero(self.division().1, left()),
            Prim::WholeFloorDiv => self.refuse_negative_zero(self.floor_division().0, unit.xor(left(), right())),
            Prim::WholeTruncDiv => self.refuse_negative_zero(self.division().0, unit.xor(left(), right())),
            _ => return None,
        };
        Some(unit.tagged(prim.result(&[]).single()?, result))
    }

    fn checked(&self, intrinsic: &str) -> IntValue<'c> {
        let unit = self.unit;
        let outcome = unit.intrinsic(intrinsic, unit.word.into(), &[self.int(0).into(), self.int(1).into()]);
        self.require(unit.not(unit.part(outcome, 1)));
        unit.part(outcome, 0)
    }

    fn is_within(&self, integer: IntValue<'c>, limit: i64) -> IntValue<'c> {
        let unit = self.unit;
        unit.compare(IntPredicate::ULE, unit.add(integer, unit.int(limit)), unit.int(2 * limit))
    }

    fn whole(&self, integer: IntValue<'c>) -> IntValue<'c> {
        self.require(self.is_within(integer, WHOLE_LIMIT));
        integer
    }

    /// On doubles, a zero result would have had the sign of `sign`.
    fn refuse_negative_zero(&self, result: IntValue<'c>, sign: IntValue<'c>) -> IntValue<'c> {
        let unit = self.unit;
        self.require(unit.not(unit.and(unit.equals(result, 0_u8), unit.is_negative(sign))));
        result
    }

    /// The quotient and the remainder, as C has them.
    fn division(&self) -> (IntValue<'c>, IntValue<'c>) {
        let (unit, dividend, divisor) = (self.unit, self.int(0), self.int(1));
        self.require(unit.not(unit.equals(divisor, 0_u8)));
        if self.values[0].tags.contains(Tag::Int) {
            self.require(unit.not(unit.and(unit.equals(divisor, u64::MAX), unit.equals(dividend, i64::MIN as u64))));
        }
        let quotient = unit.builder.build_int_signed_div(dividend, divisor, "").built();
        (quotient, unit.builder.build_int_signed_rem(dividend, divisor, "").built())
    }

    /// The divisor, if it is a constant power of two.
    fn power_of_two(&self) -> Option<i64> {
        self.operands[1].int().filter(|constant| *constant > 0 && constant.count_ones() == 1)
    }

    /// Whether the remainder is the dividend's low bits, whatever its sign.
    fn is_mask(&self, prim: Prim) -> bool {
        prim == Prim::FloorMod && self.power_of_two().is_some()
    }

    fn floor_division(&self) -> (IntValue<'c>, IntValue<'c>) {
        let (unit, dividend, divisor) = (self.unit, self.int(0), self.int(1));
        let sign_of = |integer| unit.shift_right(integer, unit.int(63), true);
        if let Some(power) = self.power_of_two() {
            let quotient = unit.shift_right(dividend, unit.int(power.trailing_zeros().into()), true);
            return (quotient, unit.and(dividend, unit.int(power - 1)));
        }
        let (quotient, remainder) = self.division();
        let rounded_up = if self.operands[1].int().is_some_and(i64::is_positive) {
            sign_of(remainder)
        } else {
            let inexact = unit.sign_extend(unit.not(unit.equals(remainder, 0_u8)));
            unit.and(inexact, sign_of(unit.xor(remainder, divisor)))
        };
        (unit.add(quotient, rounded_up), unit.add(remainder, unit.and(rounded_up, divisor)))
    }

    pub(super) fn real(&self, prim: Prim) -> Option<Dynamic<'c>> {
        let (unit, builder) = (self.unit, &self.unit.builder);
        let width = if self.values.first()?.tags == Tag::Single.into() { Tag::Single } else { Tag::Float };
        let (left, right) = (|| unit.real(self.values[0], width), || unit.real(self.values[1], width));
        let apply = |name| unit.intrinsic(name, left().get_type().into(), &[left().into()]).into_float_value();
        let compare = |predicate| Some(self.bool(self.compare_reals(predicate, left(), right())));
        let result = match prim {
            Prim::FloatAdd => builder.build_float_add(left(), right(), "").built(),
            Prim::FloatSub => builder.build_float_sub(left(), right(), "").built(),
            Prim::FloatMul => builder.build_float_mul(left(), right(), "").built(),
            Prim::FloatDiv => builder.build_float_div(left(), right(), "").built(),
            Prim::FloatNegate => builder.build_float_neg(left(), "").built(),
            Prim::FloatAbs => apply("llvm.fabs"),
            Prim::FloatSqrt => apply("llvm.sqrt"),
            Prim::FloatFloor => apply("llvm.floor"),
            Prim::FloatEqual => return compare(FloatPredicate::OEQ),
            Prim::FloatLess => return compare(FloatPredicate::OLT),
            Prim::FloatLessEqual => return compare(FloatPredicate::OLE),
            Prim::ToFloat => return Some(unit.tagged(Tag::Float, self.rounded_to(Tag::Float))),
            Prim::ToSingle => return Some(unit.tagged(Tag::Single, self.rounded_to(Tag::Single))),
            Prim::ExactFloat => {
                let is_inexact = unit.not(self.is_within(self.int(0), 1 << 53));
                self.require(unit.not(unit.and(is_inexact, unit.has_tag(self.values[0], Tag::Int))));
                return Some(unit.tagged(Tag::Float, self.rounded_to(Tag::Float)));
            }
            Prim::ExactInt | Prim::TruncToInt | Prim::FloorToInt => {
                return Some(unit.tagged(Tag::Int, self.as_integer(prim)));
            }
            Prim::TruncToWhole | Prim::FloorToWhole => {
                let rounded = self.whole(self.as_integer(prim));
                return Some(unit.tagged(Tag::Whole, self.refuse_negative_zero(rounded, self.int(0))));
            }
            _ => return None,
        };
        Some(unit.tagged(width, result))
    }

    fn compare_reals(&self, predicate: FloatPredicate, left: FloatValue<'c>, right: FloatValue<'c>) -> IntValue<'c> {
        self.unit.builder.build_float_compare(predicate, left, right, "").built()
    }

    /// The first operand, whichever kind of number it is.
    fn rounded_to(&self, width: Tag) -> FloatValue<'c> {
        let (unit, number) = (self.unit, self.values[0]);
        let to = unit.payload_type(width.into()).into_float_type();
        let converted = |tag| match tag {
            Tag::Float | Tag::Single => unit.builder.build_float_cast(unit.real(number, tag), to, "").built(),
            _ => unit.builder.build_signed_int_to_float(self.int(0), to, "").built(),
        };
        let mut tags = number.tags.iter();
        let first = converted(tags.next().unwrap_or(width));
        tags.fold(first, |other, tag| unit.select(unit.has_tag(number, tag), converted(tag), other).into_float_value())
    }

    fn as_integer(&self, prim: Prim) -> IntValue<'c> {
        let (unit, number) = (self.unit, self.values[0]);
        let from_real = || {
            let real = self.rounded_to(Tag::Float);
            let magnitude = unit.intrinsic("llvm.fabs", real.get_type().into(), &[real.into()]).into_float_value();
            self.require(self.compare_reals(
                FloatPredicate::OLE,
                magnitude,
                real.get_type().const_float((1_u64 << 62) as f64),
            ));
            let truncated = unit.builder.build_float_to_signed_int(real, unit.word, "").built();
            let back = unit.builder.build_signed_int_to_float(truncated, real.get_type(), "").built();
            match prim {
                Prim::ExactInt => self.require(self.compare_reals(FloatPredicate::OEQ, back, real)),
                Prim::FloorToInt | Prim::FloorToWhole => {
                    return unit.add(truncated, unit.sign_extend(self.compare_reals(FloatPredicate::OGT, back, real)));
                }
                _ => {}
            }
            truncated
        };
        let is_integer = unit.has_tag(number, Tag::Int | Tag::Whole);
        unit.choose(is_integer, Odds::Even, || self.int(0), from_real).into_int_value()
    }
}
