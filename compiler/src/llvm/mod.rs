//! Translates IR to machine code through LLVM. It decides nothing, and is the only part that names inkwell.

mod calls;
mod emitter;
mod fast;
mod frame;
mod generic;
mod guards;
mod names;
mod prims;
mod sites;
mod statics;
mod unit;
mod value;

use inkwell::OptimizationLevel;
use inkwell::context::Context;
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{CodeModel, FileType, InitializationConfig, RelocMode, Target, TargetMachine};

use crate::ir::Program;
use crate::opt::Level;
use crate::source::Sources;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Object,
    Assembly,
    LlvmIr,
}

/// An error is a fault of the compiler, in LLVM's words.
pub fn compile(program: &Program, sources: &Sources, level: Level, format: Format) -> Result<Vec<u8>, String> {
    let machine = machine(level)?;
    let context = Context::create();
    let module = unit::translate(&context, &machine, program, sources);
    if cfg!(debug_assertions) {
        module.verify().map_err(|problem| problem.to_string())?;
    }
    let pipeline = match level {
        Level::O0 => "globaldce",
        Level::O1 => "default<O1>",
        Level::O2 => "default<O2>",
        Level::O3 => "default<O3>",
    };
    module.run_passes(pipeline, &machine, PassBuilderOptions::create()).map_err(|problem| problem.to_string())?;
    let file_type = match format {
        Format::Object => FileType::Object,
        Format::Assembly => FileType::Assembly,
        Format::LlvmIr => return Ok(module.print_to_string().to_bytes().to_vec()),
    };
    let buffer = machine.write_to_memory_buffer(&module, file_type).map_err(|problem| problem.to_string())?;
    Ok(buffer.as_slice().to_vec())
}

fn machine(level: Level) -> Result<TargetMachine, String> {
    Target::initialize_native(&InitializationConfig::default())?;
    let triple = TargetMachine::get_default_triple();
    let target = Target::from_triple(&triple).map_err(|problem| problem.to_string())?;
    let effort = match level {
        Level::O0 => OptimizationLevel::None,
        Level::O1 => OptimizationLevel::Less,
        Level::O2 => OptimizationLevel::Default,
        Level::O3 => OptimizationLevel::Aggressive,
    };
    let machine = target.create_target_machine(&triple, "generic", "", effort, RelocMode::PIC, CodeModel::Default);
    machine.ok_or_else(|| format!("LLVM cannot generate code for {triple}"))
}
