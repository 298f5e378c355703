//! The collector's inline parts: a bump through the current run of free cells, and the write barrier.

use std::mem::offset_of;

use inkwell::IntPredicate;
use inkwell::values::{IntValue, PointerValue};
use quartet_abi::layout::{CELL_SIZES, Header, Run, size_class};
use quartet_abi::program::{Control, symbol};
use quartet_ir::TagSet;

use super::Primitive;
use crate::llvm::emitter::{Memory, Odds};
use crate::llvm::value::{Dynamic, VALUE_SIZE};

impl<'c> Primitive<'_, 'c> {
    /// A new object with this header, which is stored as `memory`.
    pub(super) fn allocate(&self, size: usize, header: Header, memory: Memory) -> PointerValue<'c> {
        let unit = self.unit;
        let header = unit.int(header.to_bits() as i64);
        let (Some(class), true) = (size_class(size), self.is_fast) else {
            let ty = unit.pointer.fn_type(&[unit.word.into(), unit.word.into()], false);
            let arguments = [unit.size(size).into(), header.into()];
            return unit.call_for_value(unit.runtime_function(symbol::ALLOCATE, ty), &arguments).into_pointer_value();
        };
        let cell = self.take_cell(unit.size(class), unit.size(CELL_SIZES[class]));
        unit.store(cell, 0, header, memory);
        cell
    }

    pub(super) fn take_cell(&self, class: IntValue<'c>, size: IntValue<'c>) -> PointerValue<'c> {
        let unit = self.unit;
        let run = unit.element(unit.at(unit.control(), offset_of!(Control, runs)), class, size_of::<Run>());
        let next = unit.load_pointer(run, offset_of!(Run, next), Memory::Allocator);
        let end = unit.load_word(run, offset_of!(Run, end), Memory::Allocator);
        let bump = || {
            unit.store(run, offset_of!(Run, next), unit.element(next, size, 1), Memory::Allocator);
            next
        };
        let refill = || {
            let refill = unit.runtime_function(symbol::REFILL, unit.pointer.fn_type(&[unit.word.into()], false));
            unit.call_for_value(refill, &[class.into()]).into_pointer_value()
        };
        self.usually(unit.compare(IntPredicate::NE, unit.address(next), end), bump, refill).into_pointer_value()
    }

    /// Comes before storing the last operand into the first.
    pub(super) fn write_barrier(&self) {
        let (unit, last) = (self.unit, self.values.len() - 1);
        let is_static = |index: usize| self.operands[index].constant().is_some();
        if is_static(0) || is_static(last) || !self.values[last].tags.meets(TagSet::HEAP) {
            return;
        }
        let flags = unit.load_int(unit.byte, self.object(0), offset_of!(Header, flags), Memory::Watched);
        let is_watched =
            unit.equals(unit.and(flags, unit.byte.const_int(Header::WATCHED.into(), false)), Header::WATCHED);
        unit.when(is_watched, Odds::Unlikely, || {
            unit.when(unit.has_tag(self.values[last], TagSet::HEAP), Odds::Even, || {
                if self.hints.is_strict {
                    return self.decline();
                }
                let ty = unit.context.void_type().fn_type(&[unit.pointer.into()], false);
                let call = unit.call(unit.runtime_function(symbol::REMEMBER, ty), &[self.object(0).into()]);
                unit.classify(call.try_as_basic_value().unwrap_instruction(), Memory::Watched);
            });
        });
    }

    /// With exact roots: whether the first operand's references are counted as they are now.
    pub(super) fn is_tallied(&self) -> Option<IntValue<'c>> {
        let unit = self.unit;
        unit.program.conventions.exact_roots.then(|| {
            let flags = unit.load_int(unit.byte, self.object(0), offset_of!(Header, flags), Memory::Watched);
            unit.equals(unit.and(flags, unit.byte.const_int(Header::TALLIED.into(), false)), Header::TALLIED)
        })
    }

    /// Comes before storing the last operand over the value at `address`, which lies in the first operand.
    pub(super) fn counting_barrier(&self, address: PointerValue<'c>, memory: Memory) {
        let (unit, stored) = (self.unit, self.values[self.values.len() - 1]);
        let Some(is_tallied) = self.is_tallied() else { return };
        unit.when(is_tallied, Odds::Unlikely, || {
            let earlier = unit.dynamic(TagSet::ANY, unit.load_tag(address, memory), unit.int(0));
            let matters = unit.or(unit.has_tag(earlier, TagSet::COUNTED), unit.has_tag(stored, TagSet::COUNTED));
            unit.when(matters, Odds::Unlikely, || {
                if self.hints.is_strict {
                    return self.decline();
                }
                let ty = unit.context.void_type().fn_type(&[unit.pointer.into()], false);
                unit.call(unit.runtime_function(symbol::NOTE_EDIT, ty), &[self.object(0).into()]);
            });
        });
    }

    /// A new object that is a `T` followed by these values.
    pub(super) fn allocate_with<T>(&self, header: Header, values: &[Dynamic<'c>], memory: Memory) -> PointerValue<'c> {
        let object = self.allocate(size_of::<T>() + values.len() * VALUE_SIZE, header, Memory::Fixed);
        for (index, value) in values.iter().enumerate() {
            self.unit.store_value(self.unit.at(object, size_of::<T>() + index * VALUE_SIZE), *value, memory);
        }
        object
    }
}
