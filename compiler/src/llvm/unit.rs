//! The LLVM module of one part of a program: its functions, and its declarations of what is defined elsewhere.

use std::cell::RefCell;
use std::ops::Deref;

use inkwell::GlobalVisibility;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::context::Context;
use inkwell::module::{Linkage, Module};
use inkwell::targets::TargetMachine;
use inkwell::types::FunctionType;
use inkwell::values::{FunctionValue, GlobalValue, PointerValue};
use quartet_abi::layout;
use quartet_abi::program::symbol;
use quartet_generic::numbering::parts::Part;
use quartet_generic::numbering::{Code, Numbering};
use quartet_ir::source::Sources;
use quartet_ir::{Entrance, FastId, FunctionId, Op, Program, Tier};
use rustc_hash::FxHashMap;

use super::debug::DebugInfo;
use super::emitter::Emitter;
use super::{Input, Options, fast, generic};

pub struct Unit<'c> {
    /// Dropping it completes it.
    pub debug: Option<DebugInfo<'c>>,
    emitter: Emitter<'c>,
    /// LLVM's number for the convention of [`quartet_abi::value_call`].
    pub value_convention: u32,
    pub program: &'c Program,
    pub sources: &'c Sources,
    pub numbering: &'c Numbering,
    /// See [`Program::has_wholes`].
    pub has_wholes: bool,
    pub statics: GlobalValue<'c>,
    pub cells: GlobalValue<'c>,
    /// Laid out like a generic frame, it carries the values of a deoptimisation to the generic code.
    pub deopt_buffer: PointerValue<'c>,
    declared: RefCell<FxHashMap<Code, FunctionValue<'c>>>,
}

impl<'c> Deref for Unit<'c> {
    type Target = Emitter<'c>;

    fn deref(&self) -> &Emitter<'c> {
        &self.emitter
    }
}

pub fn translate<'c>(
    context: &'c Context,
    machine: &TargetMachine,
    Input { program, sources, numbering }: Input<'c>,
    part: &Part,
    options: &Options,
) -> Module<'c> {
    let emitter = Emitter::new(context);
    emitter.module.set_triple(&machine.get_triple());
    emitter.module.set_data_layout(&machine.get_target_data().get_data_layout());
    // The builder folds constants without a block, but inkwell wants it to be in one.
    let scaffold = emitter.module.add_function("", context.void_type().fn_type(&[], false), Some(Linkage::Private));
    emitter.begin(scaffold);
    let unit = Unit {
        debug: options.debug_folder.as_ref().map(|folder| DebugInfo::new(&emitter, sources, folder)),
        value_convention: if options.target.is_windows() { Unit::SYSV64_CONVENTION } else { Unit::C_CONVENTION },
        program,
        sources,
        numbering,
        has_wholes: numbering.has_wholes,
        statics: emitter.shared_data("statics", numbering.statics.size, part.has_data),
        cells: emitter.shared_data("cells", program.cells.len() * size_of::<layout::Cell>(), part.has_data),
        deopt_buffer: emitter
            .shared_data("deopt_buffer", numbering.deopt_buffer_size, part.has_data)
            .as_pointer_value(),
        declared: RefCell::default(),
        emitter,
    };
    unit.unreachable();
    for code in part.code.iter().copied() {
        let function = unit.function(code);
        if !part.exported.contains(&code) {
            function.as_global_value().set_visibility(GlobalVisibility::Default);
            function.set_linkage(Linkage::Internal);
        }
        if code.tier(program) < Tier::Tuned && part.tier >= Tier::Typed {
            unit.add_attributes(function, &["noinline", "optnone"]);
        }
        unit.begin(function);
        match code {
            Code::Generic(id) => generic::emit(&unit, id, function),
            Code::Fast(id) => fast::emit(&unit, id, function),
        }
    }
    unit.end_description();
    if part.has_data {
        unit.define_data();
    }
    drop(unit.debug);
    unit.emitter.module
}

impl<'c> Unit<'c> {
    const C_CONVENTION: u32 = 0;
    const SYSV64_CONVENTION: u32 = 78;
    /// LLVM's `fastcc`.
    const FAST_CONVENTION: u32 = 8;

    /// The type of [`layout::Entry`].
    pub fn entry_type(&self) -> FunctionType<'c> {
        let (pointer, word) = (self.pointer.into(), self.word.into());
        self.pair_type().fn_type(&[pointer, word, word, pointer, word], false)
    }

    /// The function is declared when it is first named, which also decides where it lies in the object file.
    pub fn function(&self, code: Code) -> FunctionValue<'c> {
        *self.declared.borrow_mut().entry(code).or_insert_with(|| match code {
            Code::Generic(id) => self.declare_generic(id),
            Code::Fast(id) => self.declare_fast(id),
        })
    }

    fn declare_generic(&self, id: FunctionId) -> FunctionValue<'c> {
        let function = self.declare(id, &format!("generic{}", id.as_u32()), self.entry_type());
        self.add_attributes(function, &["noinline"]);
        function
    }

    fn declare_fast(&self, id: FastId) -> FunctionValue<'c> {
        let fast = &self.program.fast[id];
        let function = self.declare(fast.source, &id.to_string(), fast::function_type(self, fast));
        match fast.entrance {
            Entrance::Dispatcher => {}
            Entrance::Osr(_) => self.add_attributes(function, &["noinline"]),
            Entrance::Direct => {
                function.set_call_conventions(Self::FAST_CONVENTION);
                self.add_attributes(function, &["noinline"]);
            }
        }
        function
    }

    fn declare(&self, source: FunctionId, version: &str, ty: FunctionType<'c>) -> FunctionValue<'c> {
        let name = &self.program.functions[source].name;
        let plain: String = name.chars().map(|letter| if letter.is_alphanumeric() { letter } else { '_' }).collect();
        let function = self.module.add_function(&format!("script.{plain}.{version}"), ty, None);
        function.as_global_value().set_visibility(GlobalVisibility::Hidden);
        function.set_call_conventions(self.value_convention);
        self.add_attributes(function, &["nounwind"]);
        self.add_unwind_table(function);
        function
    }

    /// Errors are returned and need none. It is for debuggers, profilers and a host's `backtrace`.
    pub fn add_unwind_table(&self, function: FunctionValue<'c>) {
        const ASYNCHRONOUS: u64 = 2;
        let attribute = self.context.create_enum_attribute(Attribute::get_named_enum_kind_id("uwtable"), ASYNCHRONOUS);
        function.add_attribute(AttributeLoc::Function, attribute);
    }

    pub fn operation(&self, op: Op) -> FunctionValue<'c> {
        let definition = op.definition();
        let words = vec![self.word.into(); 2 * definition.parameters.len()];
        let ty =
            if definition.script_name.is_some() { self.entry_type() } else { self.pair_type().fn_type(&words, false) };
        let function = self.runtime_function(&op.symbol(), ty);
        function.set_call_conventions(self.value_convention);
        function
    }

    pub fn runtime_function(&self, name: &str, ty: FunctionType<'c>) -> FunctionValue<'c> {
        self.module.get_function(name).unwrap_or_else(|| {
            let function = self.module.add_function(name, ty, None);
            // The runtime is linked statically, so nothing needs to go through the global offset table.
            function.as_global_value().set_visibility(GlobalVisibility::Hidden);
            self.add_attributes(function, &["nounwind"]);
            function
        })
    }

    /// Static data of the runtime.
    pub fn external(&self, name: &str) -> PointerValue<'c> {
        let global = self.module.get_global(name).unwrap_or_else(|| {
            let global = self.module.add_global(self.word.array_type(0), None, name);
            global.set_visibility(GlobalVisibility::Hidden);
            global
        });
        global.as_pointer_value()
    }

    pub fn control(&self) -> PointerValue<'c> {
        self.external(symbol::CONTROL)
    }
}
