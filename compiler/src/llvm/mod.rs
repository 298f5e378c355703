//! Translates IR to machine code through LLVM. It is the only part that names inkwell.
//!
//! It selects instructions, and decides nothing else: the IR says what to speculate on, and the [`Numbering`] where
//! everything lies.

mod calls;
mod debug;
mod deopts;
mod emitter;
mod fast;
mod generic;
mod guards;
mod prims;
mod statics;
mod unit;
mod value;

use std::sync::Once;

use inkwell::OptimizationLevel;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::context::Context;
use inkwell::module::Module;
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{CodeModel, FileType, InitializationConfig, RelocMode, TargetMachine, TargetTriple};
use quartet_generic::numbering::Numbering;
use quartet_generic::numbering::parts::Part;
use quartet_ir::source::Sources;
use quartet_ir::{Program, Tier};
use quartet_opt::Level;

use crate::target::{Architecture, Cpu, Target};

/// What to translate.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
    pub numbering: &'a Numbering,
}

/// What code to generate.
pub struct Options {
    pub level: Level,
    pub target: Target,
    pub cpu: Cpu,
    /// Asks for debug information, in which the sources' paths are relative to this folder.
    pub debug_folder: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Object,
    Assembly,
    LlvmIr,
}

/// An error is a fault of the compiler, in LLVM's words.
pub fn compile(input: Input, part: &Part, options: &Options, format: Format) -> Result<Vec<u8>, String> {
    tune();
    let (pipeline, effort) = match (part.tier, options.level) {
        (Tier::Generic | Tier::Standby, _) | (_, Level::O0) => ("globaldce", Level::O0),
        // Its functions are marked `optnone`, so all that they gain from this level is LLVM's good register allocator.
        (Tier::Typed, _) => ("globaldce", Level::O1),
        (Tier::Tuned, Level::O1) => ("default<O1>", Level::O1),
        (Tier::Tuned, Level::O2) => ("default<O2>", Level::O2),
        (Tier::Tuned, Level::O3) => ("default<O3>", Level::O3),
    };
    let machine = machine(options, effort)?;
    let context = Context::create();
    let module = unit::translate(&context, &machine, input, part, options);
    if cfg!(debug_assertions) {
        module.verify().map_err(|problem| problem.to_string())?;
    }
    module.run_passes(pipeline, &machine, PassBuilderOptions::create()).map_err(|problem| problem.to_string())?;
    keep_endless_calls(&module);
    let file_type = match format {
        Format::Object => FileType::Object,
        Format::Assembly => FileType::Assembly,
        Format::LlvmIr => return Ok(module.print_to_string().to_bytes().to_vec()),
    };
    let buffer = machine.write_to_memory_buffer(&module, file_type).map_err(|problem| problem.to_string())?;
    Ok(buffer.as_slice().to_vec())
}

/// Has LLVM call `handler` with the reason, as a C string, before an error of its own ends the process.
#[expect(unsafe_code)]
pub fn on_fatal_error(handler: extern "C" fn(*const std::ffi::c_char)) {
    // SAFETY: LLVM only keeps the pointer, which is valid for ever.
    unsafe { inkwell::support::error_handling::install_fatal_error_handler(handler) }
}

/// In unoptimised code, LLVM drops a call that is known to write no memory, even if it would never return.
fn keep_endless_calls(module: &Module) {
    let memory = Attribute::get_named_enum_kind_id("memory");
    for function in module.get_functions().filter(|function| function.count_basic_blocks() > 0) {
        function.remove_enum_attribute(AttributeLoc::Function, memory);
    }
}

/// Sets the options that LLVM has only as flags of the whole process.
#[expect(unsafe_code)]
fn tune() {
    static ONCE: Once = Once::new();
    let flags = [
        c"quartet",
        // Two tests with one miss would be joined into a boolean, which costs more than two branches never taken.
        c"-simplifycfg-branch-fold-threshold=0",
        // Straightening peels the loops that gain by it. After LLVM's peeling, gdb breaks only in the first iteration.
        c"-unroll-peel-max-count=0",
    ]
    .map(std::ffi::CStr::as_ptr);
    // SAFETY: these are so many C strings, and no other thread gets past here until they are read.
    ONCE.call_once(|| unsafe {
        inkwell::llvm_sys::support::LLVMParseCommandLineOptions(flags.len() as i32, flags.as_ptr(), c"".as_ptr());
    });
}

/// The runtime's entry point. Only a runtime of this compiler's version has it.
pub fn start_symbol() -> String {
    [quartet_abi::program::symbol::START, env!("QUARTET_FINGERPRINT")].concat()
}

/// No choice of processor changes how floats round, since no instruction is marked as one that LLVM may fuse.
fn machine(options: &Options, level: Level) -> Result<TargetMachine, String> {
    use inkwell::targets::Target as Backend;
    let (initialise, portable, baseline): (fn(&InitializationConfig), _, _) = match options.target.architecture() {
        Architecture::X86 => (Backend::initialize_x86, "generic", ""),
        Architecture::Arm => (Backend::initialize_aarch64, "generic", ""),
        Architecture::RiscV => (Backend::initialize_riscv, "generic-rv64", "+m,+a,+f,+d,+c"),
    };
    // LLVM's registry of targets is not safe to add to while another thread reads it.
    static READY: [Once; 3] = [const { Once::new() }; 3];
    READY[options.target.architecture() as usize].call_once(|| initialise(&InitializationConfig::default()));
    let (cpu, features) = match options.cpu {
        Cpu::Portable => (portable.to_owned(), baseline.to_owned()),
        Cpu::Named(name) => (name.to_owned(), baseline.to_owned()),
        Cpu::Native => {
            (TargetMachine::get_host_cpu_name().to_string(), TargetMachine::get_host_cpu_features().to_string())
        }
    };
    let triple = TargetTriple::create(&options.target.triple().replace("riscv64gc", "riscv64"));
    let target = Backend::from_triple(&triple).map_err(|problem| problem.to_string())?;
    let effort = match level {
        Level::O0 => OptimizationLevel::None,
        Level::O1 => OptimizationLevel::Less,
        Level::O2 => OptimizationLevel::Default,
        Level::O3 => OptimizationLevel::Aggressive,
    };
    let machine = target.create_target_machine(&triple, &cpu, &features, effort, RelocMode::PIC, CodeModel::Default);
    machine.ok_or_else(|| format!("LLVM cannot generate code for {triple}"))
}
