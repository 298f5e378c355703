//! The passes, from what a front end built to what the LLVM layer translates. None knows the language.

mod calls;
mod closures;
mod generators;
mod guess;
mod inlining;
mod plan;
mod simplify;
mod specialise;
mod ssa;
mod versions;

use crate::ir::Program;

/// How hard to optimise.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default, Debug)]
pub enum Level {
    /// Generic code only. It builds fastest.
    O0,
    O1,
    #[default]
    O2,
    O3,
}

/// Turns a front end's program into generic code.
pub fn prepare(program: &mut Program) {
    program.functions.values_mut().for_each(|function| simplify::drop_unreachable_blocks(&mut function.body));
    closures::convert(program);
    for function in program.functions.values_mut() {
        ssa::promote_variables(&mut function.body);
        simplify::simplify(&mut function.body);
    }
    generators::split(program);
}

/// Adds fast versions to generic code.
pub fn optimise(program: &mut Program, level: Level) {
    // Fast code keeps values in registers, where the collector could not tell the dead from the living.
    if level == Level::O0 || program.conventions.exact_roots {
        return;
    }
    let guesses = guess::guess(program);
    let versions = versions::choose(program, &guesses);
    specialise::specialise(program, &guesses, &versions);
    inlining::decide(program);
}
