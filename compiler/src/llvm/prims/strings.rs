//! Strings of bytes.

use std::mem::offset_of;

use inkwell::IntPredicate;
use inkwell::values::{IntValue, PointerValue};
use quartet_abi::layout::{Header, Str};
use quartet_abi::program::symbol;
use quartet_ir::ops::support;
use quartet_ir::{Prim, Tag};

use super::Primitive;
use crate::llvm::emitter::{Memory, Odds};
use crate::llvm::value::Dynamic;

/// A constant up to this long is compared byte by byte, inline.
const SHORT: usize = 16;

impl<'c> Primitive<'_, 'c> {
    pub(super) fn string(&self, prim: Prim) -> Option<Dynamic<'c>> {
        let unit = self.unit;
        Some(match prim {
            Prim::Byte | Prim::SignedByte => {
                let index = self.index_below(self.length());
                let byte = unit.load_int(unit.byte, unit.element(self.text(0), index, 1), 0, Memory::Fixed);
                unit.tagged(
                    Tag::Int,
                    if prim == Prim::Byte { unit.resize(byte, unit.word) } else { unit.sign_extend(byte) },
                )
            }
            Prim::IsAscii => {
                let flags = unit.load_int(unit.byte, self.object(0), offset_of!(Header, flags), Memory::Fixed);
                self.bool(unit.equals(unit.and(flags, unit.byte.const_int(Header::ASCII.into(), false)), Header::ASCII))
            }
            Prim::ByteString => {
                let byte = unit.and(self.int(0), unit.int(0xff));
                unit.tagged(Tag::Str, unit.element(unit.external(symbol::BYTE_STRINGS), byte, size_of::<Str>()))
            }
            Prim::HasByte => self.bool(self.has_byte()),
            Prim::SameText => self.bool(self.same_text()),
            _ => return None,
        })
    }

    fn text(&self, index: usize) -> PointerValue<'c> {
        self.unit.load_pointer(self.object(index), offset_of!(Str, data), Memory::Fixed)
    }

    /// A constant string becomes a set of bits.
    fn has_byte(&self) -> IntValue<'c> {
        let unit = self.unit;
        let Some(symbol) = self.operands[0].symbol() else {
            return unit
                .truth(unit.call_simple(support::HAS_BYTE, &[self.values[0], unit.tagged(Tag::Int, self.int(1))]));
        };
        let mut words = [0; 4];
        for byte in unit.program.symbols.bytes(symbol) {
            words[usize::from(byte / 64)] |= 1 << (byte % 64);
        }
        let (quarter, bit) = (unit.and(self.int(1), unit.int(0xc0)), unit.and(self.int(1), unit.int(0x3f)));
        let word = (0..).zip(words).fold(unit.int(0), |other, (index, word): (u8, _)| {
            unit.select(unit.equals(quarter, index * 64), unit.int(word), other).into_int_value()
        });
        unit.resize(unit.shift_right(word, bit, false), unit.context.bool_type())
    }

    fn same_text(&self) -> IntValue<'c> {
        let unit = self.unit;
        let length = |index| unit.load_word(self.object(index), offset_of!(Str, length), Memory::Fixed);
        let if_then = |condition, then: &dyn Fn() -> IntValue<'c>| {
            unit.choose(condition, Odds::Even, then, || unit.flag(false)).into_int_value()
        };
        for (constant, other) in [(0, 1), (1, 0)] {
            let bytes = self.operands[constant].symbol().map(|symbol| unit.program.symbols.bytes(symbol));
            if let Some(bytes) = bytes.filter(|bytes| bytes.len() <= SHORT) {
                return if_then(unit.equals(length(other), bytes.len() as u64), &|| {
                    let text = self.text(other);
                    let same = |(at, byte): (usize, &u8)| {
                        unit.equals(unit.load_int(unit.byte, text, at, Memory::Fixed), *byte)
                    };
                    bytes.iter().enumerate().map(same).fold(unit.flag(true), |all, one| unit.and(all, one))
                });
            }
        }
        if_then(unit.compare(IntPredicate::EQ, length(0), length(1)), &|| {
            let first = |index| unit.load_int(unit.byte, self.text(index), 0, Memory::Fixed);
            let single = || unit.compare(IntPredicate::EQ, first(0), first(1));
            let longer = || unit.truth(unit.call_simple(support::SAME_TEXT, self.values));
            unit.choose(unit.equals(length(0), 1_u8), Odds::Even, single, longer).into_int_value()
        })
    }
}
