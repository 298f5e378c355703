//! Constants and the program's tables, as static data.

use std::mem::offset_of;

use inkwell::GlobalVisibility;
use inkwell::module::Linkage;
use inkwell::values::{BasicValue, GlobalValue, IntValue, PointerValue};
use quartet_abi::layout::{Cell, Closure, Code, Header, Kind, RawValue, Str, Tuple};
use quartet_abi::program::{self, symbol};
use quartet_generic::numbering::Static;
use quartet_ir::{Const, FunctionId, Symbol};

use super::generic;
use super::unit::Unit;
use super::value::{Dynamic, VALUE_SIZE};

/// The words of one static structure, filled in by the offsets of its fields.
struct Record<'u, 'c> {
    unit: &'u Unit<'c>,
    words: Vec<IntValue<'c>>,
}

impl<'c> Record<'_, 'c> {
    fn word(&mut self, offset: usize, word: IntValue<'c>) {
        self.words[offset / 8] = word;
    }

    /// For a field of any width.
    fn number(&mut self, offset: usize, number: usize) {
        let others =
            self.words[offset / 8].get_zero_extended_constant().expect("a number shares no word with an address");
        self.word(offset, self.unit.int((others | (number as u64) << (offset % 8 * 8)) as i64));
    }

    fn pointer(&mut self, offset: usize, pointer: PointerValue<'c>) {
        self.word(offset, pointer.const_to_int(self.unit.word));
    }

    fn header(&mut self, offset: usize, kind: Kind, flags: u8, small: usize) {
        self.number(offset, Header::new(kind, Header::STATIC | flags, small as u16).to_bits() as usize);
    }

    fn value(&mut self, offset: usize, constant: Const) {
        self.number(offset + offset_of!(RawValue, tag), constant.tag() as usize);
        self.word(offset + offset_of!(RawValue, payload), self.unit.bits(self.unit.constant(constant)));
    }

    fn string(&mut self, offset: usize, symbol: Symbol, data: PointerValue<'c>) {
        let bytes = self.unit.program.symbols.bytes(symbol);
        let name = self.unit.numbering.members.index(symbol);
        let properties = [
            (bytes.is_ascii(), Header::ASCII),
            (str::from_utf8(bytes).is_ok(), Header::UTF8),
            (name.is_some(), Header::NAME),
        ];
        let flags = properties.iter().filter(|(holds, _)| *holds).map(|(_, flag)| flag).sum();
        self.header(offset, Kind::Str, flags, name.unwrap_or(0));
        self.number(offset + offset_of!(Str, length), bytes.len());
        self.pointer(offset + offset_of!(Str, data), data);
    }

    fn tuple(&mut self, offset: usize, parts: &[Const]) {
        self.header(offset, Kind::Tuple, 0, 0);
        self.number(offset + offset_of!(Tuple, length), parts.len());
        for (index, part) in parts.iter().enumerate() {
            self.value(offset + size_of::<Tuple>() + index * VALUE_SIZE, *part);
        }
    }

    fn code(&mut self, offset: usize, id: FunctionId, name: PointerValue<'c>) {
        let function = &self.unit.program.functions[id];
        let entry = self.unit.function(self.unit.numbering.links[id].entry(id));
        self.pointer(offset + offset_of!(Code, entry), entry.as_global_value().as_pointer_value());
        self.pointer(offset + offset_of!(Code, name), name);
        self.number(offset + offset_of!(Code, name_length), function.name.len());
        self.number(offset + offset_of!(Code, required), function.signature.required);
        self.number(offset + offset_of!(Code, optional), function.signature.optional);
        self.number(offset + offset_of!(Code, variadic), function.signature.variadic.into());
        self.value(offset + offset_of!(Code, about), function.about);
    }
}

impl<'c> Unit<'c> {
    pub fn constant(&self, constant: Const) -> Dynamic<'c> {
        let payload = match constant {
            Const::Absent | Const::Null => 0,
            Const::Bool(truth) => truth.into(),
            Const::Int(integer) | Const::Whole(integer) => integer,
            Const::Float(bits) => bits as i64,
            Const::Single(bits) | Const::Marker(bits) => bits.into(),
            Const::Rune(rune) => u32::from(rune).into(),
            Const::Str(symbol) => return self.tagged(constant.tag(), self.string(symbol)),
            Const::Tuple(tuple) => return self.tagged(constant.tag(), self.static_object(Static::Tuple(tuple))),
            Const::Function(function) => return self.tagged(constant.tag(), self.closure(function)),
            Const::Cell(cell) => {
                let address = self.at(self.cells.as_pointer_value(), cell.as_u32() as usize * size_of::<Cell>());
                return self.tagged(constant.tag(), address);
            }
            Const::Builtin(op) => {
                return self.tagged(constant.tag(), self.external(&format!("{}::closure", op.symbol())));
            }
        };
        self.tagged(constant.tag(), self.int(payload))
    }

    /// A static array of these values.
    pub fn constants(&self, constants: &[Const]) -> PointerValue<'c> {
        let global = self.record("values", constants.len() * VALUE_SIZE, |record| {
            for (index, constant) in constants.iter().enumerate() {
                record.value(index * VALUE_SIZE, *constant);
            }
        });
        global.as_pointer_value()
    }

    fn static_object(&self, object: Static) -> PointerValue<'c> {
        self.at(self.statics.as_pointer_value(), self.numbering.statics.offset(object))
    }

    fn string(&self, symbol: Symbol) -> PointerValue<'c> {
        self.static_object(Static::String(symbol))
    }

    fn closure(&self, function: FunctionId) -> PointerValue<'c> {
        self.static_object(Static::Closure(function))
    }

    pub fn code(&self, function: FunctionId) -> PointerValue<'c> {
        self.static_object(Static::Code(function))
    }

    /// Defines all static data, and `main`.
    pub fn define_data(&self) {
        self.fill_statics();
        self.fill_cells();
        self.add_main();
    }

    /// The bytes of the strings and of the functions' names lie in one block of their own, which is read-only.
    fn fill_statics(&self) {
        let text_of = |object| match object {
            Static::String(symbol) => self.program.symbols.bytes(symbol),
            Static::Code(function) => self.program.functions[function].name.as_bytes(),
            Static::Tuple(_) | Static::Closure(_) => &[],
        };
        let texts: Vec<_> = self.numbering.statics.iter().flat_map(|(object, _)| text_of(object)).copied().collect();
        let (texts, mut texts_used) = (self.bytes(&texts, 1), 0);
        self.fill(self.statics, |record| {
            for (object, offset) in self.numbering.statics.iter() {
                let text = self.at(texts, texts_used);
                texts_used += text_of(object).len();
                match object {
                    Static::String(symbol) => record.string(offset, symbol, text),
                    Static::Tuple(tuple) => record.tuple(offset, &self.program.tuples[tuple]),
                    Static::Closure(function) => {
                        record.header(offset, Kind::Closure, 0, 0);
                        record.pointer(offset + offset_of!(Closure, code), self.code(function));
                    }
                    Static::Code(function) => record.code(offset, function, text),
                }
            }
        });
    }

    fn fill_cells(&self) {
        self.fill(self.cells, |record| {
            for (index, initial) in self.program.cells.values().enumerate() {
                record.header(index * size_of::<Cell>(), Kind::Cell, 0, 0);
                record.value(index * size_of::<Cell>() + offset_of!(Cell, value), *initial);
            }
        });
    }

    /// Adds `main`, which hands the program's tables to the runtime.
    fn add_main(&self) {
        use program::Program as Tables;
        let (sites, texts) = self.numbering.sites.tables(self.program, self.sources);
        let names = self.record("names", self.numbering.members.symbols.len() * 8, |record| {
            for (index, name) in self.numbering.members.symbols.iter().enumerate() {
                record.pointer(index * 8, self.string(*name));
            }
        });
        let hidden_classes = self.program.hidden_classes.iter().flat_map(|hidden_class| {
            let name = |slot| self.numbering.members.index(hidden_class.get(slot).copied().flatten()?);
            (0..program::HIDDEN_CLASS_SLOTS).map(move |slot| name(slot).map_or(program::NAMELESS, |index| index as u16))
        });
        let hidden_classes: Vec<_> = hidden_classes.flat_map(u16::to_le_bytes).collect();
        let operation = |op| self.operation(op).as_global_value().as_pointer_value();
        let tables = self.record("program", size_of::<Tables>(), |record| {
            record.pointer(offset_of!(Tables, main), self.closure(self.program.main));
            record.pointer(offset_of!(Tables, cells), self.cells.as_pointer_value());
            record.number(offset_of!(Tables, cell_count), self.program.cells.len());
            record.pointer(offset_of!(Tables, names), names.as_pointer_value());
            record.number(offset_of!(Tables, name_count), self.numbering.members.symbols.len());
            record.number(offset_of!(Tables, method_count), self.numbering.members.method_count);
            record.pointer(offset_of!(Tables, hidden_classes), self.bytes(&hidden_classes, 2));
            record.number(offset_of!(Tables, hidden_class_count), self.program.hidden_classes.len());
            record.pointer(offset_of!(Tables, sites), self.bytes(&sites, 4));
            record.pointer(offset_of!(Tables, texts), self.bytes(&texts, 1));
            record.number(offset_of!(Tables, largest_frame), generic::largest_frame(self.program, self.numbering));
            record.pointer(offset_of!(Tables, uncaught), operation(self.program.conventions.uncaught));
            record.pointer(offset_of!(Tables, stack_overflow), operation(self.program.conventions.stack_overflow));
            if self.program.has_host {
                let init =
                    self.module.add_function(symbol::HOST_INIT, self.context.void_type().fn_type(&[], false), None);
                record.pointer(offset_of!(Tables, host_init), init.as_global_value().as_pointer_value());
            }
        });
        let status = self.context.i32_type();
        let main = self.module.add_function("main", status.fn_type(&[], false), None);
        self.add_unwind_table(main);
        self.begin(main);
        let start = self
            .runtime_function(&super::start_symbol(), self.context.void_type().fn_type(&[self.pointer.into()], false));
        self.call(start, &[tables.as_basic_value_enum()]);
        self.ret(status.const_zero());
    }

    fn bytes(&self, bytes: &[u8], alignment: u32) -> PointerValue<'c> {
        let text = self.context.const_string(bytes, false);
        let global = self.module.add_global(text.get_type(), None, "");
        global.set_initializer(&text);
        global.set_linkage(Linkage::Private);
        global.set_constant(true);
        global.set_alignment(alignment);
        global.as_pointer_value()
    }

    /// It is writable, since the runtime keeps hashes and annexes in static objects too.
    fn record(&self, name: &str, size: usize, fill: impl FnOnce(&mut Record<'_, 'c>)) -> GlobalValue<'c> {
        let global = self.module.add_global(self.word.array_type(size.div_ceil(8) as u32), None, name);
        global.set_linkage(Linkage::Private);
        global.set_alignment(8);
        self.fill(global, fill);
        global
    }

    fn fill(&self, global: GlobalValue<'c>, fill: impl FnOnce(&mut Record<'_, 'c>)) {
        let count = global.get_value_type().into_array_type().len() as usize;
        let mut record = Record { unit: self, words: vec![self.int(0); count] };
        fill(&mut record);
        global.set_initializer(&self.word.const_array(&record.words));
    }
}

impl<'c> super::emitter::Emitter<'c> {
    /// Writable data that all parts share. The part that has the program's data defines it, as zeros at first.
    pub fn shared_data(&self, name: &str, size: usize, is_defined: bool) -> GlobalValue<'c> {
        let words = self.word.array_type(size.div_ceil(8) as u32);
        let global = self.module.add_global(words, None, &format!("script.{name}"));
        if is_defined {
            global.set_initializer(&words.const_zero());
        }
        global.set_visibility(GlobalVisibility::Hidden);
        global.set_alignment(8);
        global
    }
}
