//! Objects and their members; cells and closures.

use std::mem::offset_of;

use inkwell::IntPredicate;
use inkwell::values::{IntValue, PointerValue};
use quartet_abi::layout::{CELL_SIZES, Cell, Class, Closure, Header, Kind, Object, RawValue};
use quartet_ir::ops::support;
use quartet_ir::{FieldSlot, Hints, Prim, Tag, TagSet};

use super::Primitive;
use crate::llvm::emitter::{Built, Memory, Odds};
use crate::llvm::value::{Dynamic, VALUE_SIZE};

/// Up to this many fields, an object's size class is its number of fields.
const FEW_FIELDS: usize = 7;
const _: () = assert!(CELL_SIZES[FEW_FIELDS] == size_of::<Object>() + FEW_FIELDS * VALUE_SIZE);

impl<'c> Primitive<'_, 'c> {
    pub(super) fn member(&self, prim: Prim) -> Option<Dynamic<'c>> {
        let unit = self.unit;
        Some(match prim {
            Prim::NewObject => unit.tagged(Tag::Object, self.new_object()),
            Prim::ClassOf => unit.tagged(Tag::Class, self.class()),
            Prim::ClassData => {
                unit.load_value(unit.at(self.object(0), offset_of!(Class, data)), TagSet::ANY, Memory::Class)
            }
            Prim::Field => {
                let (offset, memory) = self.field_offset_in_object();
                self.load_field(unit.element(self.object(0), offset, 1), memory)
            }
            Prim::SetField | Prim::ReplaceField => {
                let (offset, memory) = self.field_offset_in_object();
                let address = unit.element(self.object(0), offset, 1);
                if self.strict_hints().keeps_tag {
                    self.require(unit.compare(IntPredicate::EQ, unit.load_tag(address, memory), self.values[2].tag));
                    if self.values[2].tags.meets(TagSet::COUNTED) {
                        self.counting_barrier(address, memory);
                    }
                    self.write_barrier();
                    unit.store(address, offset_of!(RawValue, payload), unit.stored_payload(self.values[2]), memory);
                    return Some(self.values[2]);
                }
                self.require(match prim {
                    Prim::SetField => {
                        unit.compare(IntPredicate::UGE, self.field_offset().0, unit.size(size_of::<Object>()))
                    }
                    _ => unit.not(unit.equals(unit.load_tag(address, memory), Tag::Absent as u8)),
                });
                self.counting_barrier(address, memory);
                self.write_barrier();
                unit.store_value(address, self.values[2], memory);
                self.values[2]
            }
            Prim::Method => {
                let method =
                    unit.load_pointer(self.class(), unit.numbering.members.method_entry(self.name()), Memory::Class);
                self.require(unit.builder.build_is_not_null(method, "").built());
                unit.tagged(Tag::Function, method)
            }
            Prim::UseClass => {
                self.note_use();
                self.null()
            }
            Prim::HasField | Prim::DefaultField => {
                let position = unit.sub(self.field_offset().0, unit.size(size_of::<Object>()));
                self.require(unit.not(unit.is_negative(position)));
                if prim == Prim::HasField {
                    return Some(self.null());
                }
                let template = unit.load_pointer(self.object(0), offset_of!(Class, template), Memory::Class);
                self.load_result(unit.element(template, position, 1), Memory::Class)
            }
            Prim::Lacks => {
                self.require(unit.equals(self.field_offset().0, Class::LACKING));
                self.null()
            }
            _ => return None,
        })
    }

    /// The first operand if it is a class, or else its class.
    fn class(&self) -> PointerValue<'c> {
        let unit = self.unit;
        let of_object = || unit.load_pointer(self.object(0), offset_of!(Object, class), Memory::Fixed);
        match self.values[0].tags.single() {
            Some(Tag::Class) => self.object(0),
            Some(_) => of_object(),
            None => {
                let is_class = unit.has_tag(self.values[0], Tag::Class);
                unit.choose(is_class, Odds::Even, || self.object(0), of_object).into_pointer_value()
            }
        }
    }

    /// The index of the second operand. Declines if the name has none.
    fn name(&self) -> usize {
        let index = self.operands[1].symbol().and_then(|name| self.unit.numbering.members.index(name));
        self.require(self.unit.flag(index.is_some()));
        index.unwrap_or(0)
    }

    fn field_offset(&self) -> (IntValue<'c>, Memory) {
        let (unit, name) = (self.unit, self.name());
        let offset = unit.load_int(
            unit.context.i16_type(),
            self.class(),
            unit.numbering.members.offset_entry(name),
            Memory::Class,
        );
        (unit.resize(offset, unit.word), Memory::Field(name))
    }

    /// The same for an object, where strict code tests its hidden class instead. That may give a slot which is only
    /// reserved for the field, and so holds `Absent`.
    fn field_offset_in_object(&self) -> (IntValue<'c>, Memory) {
        let Some(FieldSlot { slot, first, last }) = self.strict_hints().field_slot else {
            return self.field_offset();
        };
        let unit = self.unit;
        let [least, spread] = [first + 1, last - first].map(|number| unit.byte.const_int(number.into(), false));
        let hidden_class = unit.load_int(unit.byte, self.object(0), Object::HIDDEN_CLASS, Memory::HiddenClass);
        self.require(unit.compare(IntPredicate::ULE, unit.sub(hidden_class, least), spread));
        (unit.size(size_of::<Object>() + usize::from(slot) * VALUE_SIZE), Memory::Field(self.name()))
    }

    /// A `Whole` that is read as a `Float` is stored back as one, so that strict code need not expect it.
    fn load_field(&self, address: PointerValue<'c>, memory: Memory) -> Dynamic<'c> {
        let unit = self.unit;
        if self.result != Tag::Float.into() || !unit.has_wholes {
            return self.load_result(address, memory);
        }
        let tag = unit.load_tag(address, memory);
        let load = |tag: Tag| unit.load_value(address, tag.into(), memory);
        let convert = || {
            self.require(unit.equals(tag, Tag::Whole as u8));
            let float = unit.whole_as_float(load(Tag::Whole));
            unit.store_value(address, float, memory);
            float.payload
        };
        unit.tagged(Tag::Float, self.usually(unit.equals(tag, Tag::Float as u8), || load(Tag::Float).payload, convert))
    }

    /// The hints that the primitive may insist on, by declining where they are wrong.
    fn strict_hints(&self) -> Hints {
        if self.hints.is_strict { self.hints } else { Hints::default() }
    }

    fn note_use(&self) {
        let used = self.unit.context.i16_type().const_int(Class::USED.into(), false);
        self.unit.store(self.object(0), offset_of!(Header, small), used, Memory::ClassUse);
    }

    fn new_object(&self) -> PointerValue<'c> {
        let (unit, class) = (self.unit, self.object(0));
        let mut count = unit.load_word(class, offset_of!(Class, field_count), Memory::Class);
        if let Some(usual) = self.strict_hints().field_count {
            self.require(unit.equals(count, usual));
            count = unit.int(usual.into());
        }
        let inline = || {
            let size = unit.add(unit.mul(count, unit.size(VALUE_SIZE)), unit.size(size_of::<Object>()));
            let object = self.take_cell(count, size);
            self.note_use();
            unit.store(
                object,
                0,
                unit.load_word(class, offset_of!(Class, object_header), Memory::Class),
                Memory::Object,
            );
            unit.store(object, offset_of!(Object, class), class, Memory::Fixed);
            self.copy_template(unit.load_pointer(class, offset_of!(Class, template), Memory::Class), object, count);
            object
        };
        let by_runtime = || unit.object(unit.call_simple(support::NEW_OBJECT, self.values));
        let is_small = unit.compare(IntPredicate::ULE, count, unit.size(FEW_FIELDS));
        unit.choose(is_small, Odds::Likely, inline, by_runtime).into_pointer_value()
    }

    /// Unrolled, since LLVM would turn a loop into a call.
    fn copy_template(&self, template: PointerValue<'c>, object: PointerValue<'c>, count: IntValue<'c>) {
        let (unit, done) = (self.unit, self.unit.next_block());
        let both_words = unit.word.vec_type(2);
        for index in 0..FEW_FIELDS {
            unit.continue_if(unit.compare(IntPredicate::UGT, count, unit.size(index)), done, Odds::Even);
            // The template lies in memory from `malloc` and the object in a cell, so both are aligned for this.
            let field = unit.load(both_words, unit.at(template, index * VALUE_SIZE), Memory::Class);
            unit.store(object, size_of::<Object>() + index * VALUE_SIZE, field, Memory::Object);
        }
        unit.jump(done);
        unit.enter(done);
    }

    pub(super) fn closure(&self, prim: Prim) -> Option<Dynamic<'c>> {
        let unit = self.unit;
        let capture = |index: i64| unit.at(self.object(0), size_of::<Closure>() + index as usize * VALUE_SIZE);
        let held = || unit.at(self.object(0), offset_of!(Cell, value));
        Some(match prim {
            Prim::NewCell => {
                let cell = self.allocate_with::<Header>(Header::new(Kind::Cell, 0, 0), self.values, Memory::Cell);
                unit.tagged(Tag::Cell, cell)
            }
            Prim::Load => unit.load_value(held(), TagSet::ANY, Memory::Cell),
            Prim::Store => {
                self.counting_barrier(held(), Memory::Cell);
                self.write_barrier();
                unit.store_value(held(), self.values[1], Memory::Cell);
                self.values[1]
            }
            Prim::NewClosure | Prim::NewGenerator => {
                let captures = &self.values[1..];
                let header = Header::new(Kind::Closure, 0, captures.len() as u16);
                let closure = self.allocate_with::<Closure>(header, captures, Memory::Capture);
                unit.store(closure, offset_of!(Closure, code), self.code(0), Memory::Fixed);
                unit.tagged(if prim == Prim::NewClosure { Tag::Function } else { Tag::Generator }, closure)
            }
            Prim::Capture => unit.load_value(capture(self.operands[1].int()?), TagSet::ANY, Memory::Capture),
            Prim::SetCapture => {
                let address = capture(self.operands[1].int()?);
                self.counting_barrier(address, Memory::Capture);
                self.write_barrier();
                unit.store_value(address, self.values[2], Memory::Capture);
                self.null()
            }
            Prim::HasCode => {
                self.bool(unit.compare(IntPredicate::EQ, unit.address(self.code(0)), unit.address(self.code(1))))
            }
            Prim::GeneratorState => unit.load_value(capture(0), Tag::Int.into(), Memory::Capture),
            _ => return None,
        })
    }

    fn code(&self, index: usize) -> PointerValue<'c> {
        let loaded = || self.unit.load_pointer(self.object(index), offset_of!(Closure, code), Memory::Fixed);
        self.operands[index].function().map_or_else(loaded, |function| self.unit.code(function))
    }
}
