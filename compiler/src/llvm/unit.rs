//! One program's LLVM module. Functions are declared as something names them, and only those are emitted.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeSet;
use std::ops::Deref;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use inkwell::GlobalVisibility;
use inkwell::context::Context;
use inkwell::module::{Linkage, Module};
use inkwell::targets::TargetMachine;
use inkwell::types::FunctionType;
use inkwell::values::{FunctionValue, GlobalValue, PointerValue};
use quartet_abi::layout;
use quartet_abi::program::symbol;
use quartet_ir::source::Sources;
use quartet_ir::{Const, Deopt, Entrance, FastId, FunctionId, Op, Operand, Point, Program, Terminator};
use rustc_hash::FxHashMap;

use super::debug::DebugInfo;
use super::emitter::Emitter;
use super::frame::Frame;
use super::names::Names;
use super::sites::Sites;
use super::value::VALUE_SIZE;
use super::{Options, fast, generic};

pub struct Unit<'c> {
    /// Dropping it completes it.
    pub debug: Option<DebugInfo<'c>>,
    emitter: Emitter<'c>,
    /// LLVM's number for the convention of [`quartet_abi::value_call`].
    pub value_convention: u32,
    pub program: &'c Program,
    pub sources: &'c Sources,
    pub names: Names,
    /// The program holds some doubles as integers.
    pub has_wholes: bool,
    pub sites: RefCell<Sites>,
    pub cells: GlobalValue<'c>,
    pub largest_frame: Cell<usize>,
    pub links: SecondaryMap<FunctionId, Links>,
    /// Laid out like a generic frame, it carries the values of an exit. Its size is known only at the end.
    deopt_buffer: GlobalValue<'c>,
    frames: PrimaryMap<FunctionId, OnceCell<Frame>>,
    declared: RefCell<FxHashMap<Code, FunctionValue<'c>>>,
    pending: RefCell<Vec<(Code, FunctionValue<'c>)>>,
}

/// How a function's generic code and its fast versions reach each other.
#[derive(Clone, Default)]
pub struct Links {
    pub entry: Option<FastId>,
    pub loops: Vec<FastId>,
    /// Sorted. Generic code knows each by its position.
    pub resume_points: Vec<ResumePoint>,
}

/// A point that fast code exits to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ResumePoint {
    pub point: Point,
    /// The instruction there has run, and what it returned is in the spare slot.
    pub has_run: bool,
}

impl ResumePoint {
    pub fn of(deopt: &Deopt) -> Self {
        Self { point: deopt.point, has_run: deopt.result.is_some() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Code {
    Generic(FunctionId),
    Fast(FastId),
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
    program: &'c Program,
    sources: &'c Sources,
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
        names: Names::of(program),
        has_wholes: program
            .functions
            .values()
            .flat_map(|function| function.body.operands())
            .any(|operand| matches!(operand, Operand::Const(Const::Whole(_)))),
        sites: RefCell::default(),
        cells: emitter.zeroed("cells", program.cells.len() * size_of::<layout::Cell>()),
        largest_frame: Cell::new(0),
        links: find_links(program),
        deopt_buffer: emitter.zeroed("", 0),
        frames: program.functions.keys().map(|_| OnceCell::new()).collect(),
        declared: RefCell::default(),
        pending: RefCell::default(),
        emitter,
    };
    unit.fill_cells();
    unit.code(program.main);
    unit.builder.build_unreachable().expect("the builder is in the scaffold");
    for (code, function) in std::iter::from_fn(|| unit.pending.borrow_mut().pop()) {
        unit.begin(function);
        match code {
            Code::Generic(id) => generic::emit(&unit, id, function),
            Code::Fast(id) => fast::emit(&unit, id, function),
        }
    }
    unit.end_description();
    unit.size_deopt_buffer();
    unit.add_main();
    drop(unit.debug);
    unit.emitter.module
}

fn find_links(program: &Program) -> SecondaryMap<FunctionId, Links> {
    let mut links = SecondaryMap::<FunctionId, Links>::new();
    for (id, fast) in &program.fast {
        match fast.entrance {
            Entrance::Dispatcher => links[fast.source].entry = Some(id),
            Entrance::Osr(_) => links[fast.source].loops.push(id),
            Entrance::Direct => {}
        }
        for block in fast.body.blocks.values() {
            if let Terminator::Deopt(deopt) = &block.terminator {
                links[deopt.function].resume_points.push(ResumePoint::of(deopt));
            }
        }
    }
    for links in links.values_mut() {
        links.resume_points = links.resume_points.iter().copied().collect::<BTreeSet<_>>().into_iter().collect();
    }
    links
}

impl<'c> Unit<'c> {
    const C_CONVENTION: u32 = 0;
    const SYSV64_CONVENTION: u32 = 78;
    /// LLVM's `fastcc`.
    const FAST_CONVENTION: u32 = 8;

    pub fn frame(&self, function: FunctionId) -> &Frame {
        self.frames[function].get_or_init(|| Frame::of(&self.program.functions[function].body))
    }

    pub fn deopt_buffer(&self) -> PointerValue<'c> {
        self.deopt_buffer.as_pointer_value()
    }

    fn size_deopt_buffer(&self) {
        let resumed = self.links.iter().filter(|(_, links)| !links.resume_points.is_empty());
        let slots = resumed.filter_map(|(id, _)| self.frames[id].get()).map(|frame| frame.slot_count).max();
        self.deopt_buffer()
            .replace_all_uses_with(self.zeroed("transfer", slots.unwrap_or(0) * VALUE_SIZE).as_pointer_value());
    }

    /// The type of [`layout::Entry`].
    pub fn entry_type(&self) -> FunctionType<'c> {
        let (pointer, word) = (self.pointer.into(), self.word.into());
        self.pair_type().fn_type(&[pointer, word, word, pointer, word], false)
    }

    /// What the function's closures are called through.
    pub fn entry(&self, function: FunctionId) -> FunctionValue<'c> {
        self.links[function].entry.map_or_else(|| self.generic(function), |entry| self.fast(entry))
    }

    pub fn generic(&self, id: FunctionId) -> FunctionValue<'c> {
        self.declare(Code::Generic(id), || {
            let function = self.define(id, "generic", self.entry_type());
            // Little time is spent here, so it is compiled as quickly as LLVM can.
            self.add_attributes(function, &["noinline", "optnone"]);
            function
        })
    }

    pub fn fast(&self, id: FastId) -> FunctionValue<'c> {
        self.declare(Code::Fast(id), || {
            let fast = &self.program.fast[id];
            let function = self.define(fast.source, &id.to_string(), fast::function_type(self, fast));
            match fast.entrance {
                Entrance::Dispatcher => {}
                Entrance::Osr(_) => self.add_attributes(function, &["noinline"]),
                Entrance::Direct => {
                    function.set_call_conventions(Self::FAST_CONVENTION);
                    self.add_attributes(function, &["noinline"]);
                }
            }
            function
        })
    }

    fn declare(&self, code: Code, make: impl FnOnce() -> FunctionValue<'c>) -> FunctionValue<'c> {
        *self.declared.borrow_mut().entry(code).or_insert_with(|| {
            let function = make();
            self.pending.borrow_mut().push((code, function));
            function
        })
    }

    fn define(&self, source: FunctionId, version: &str, ty: FunctionType<'c>) -> FunctionValue<'c> {
        let name = &self.program.functions[source].name;
        let plain: String = name.chars().map(|letter| if letter.is_alphanumeric() { letter } else { '_' }).collect();
        let function = self.module.add_function(&format!("script.{plain}.{version}"), ty, Some(Linkage::Internal));
        function.set_call_conventions(self.value_convention);
        self.add_attributes(function, &["nounwind"]);
        function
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
