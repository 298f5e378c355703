//! The passes, from what a front end built to what the LLVM layer translates. None knows the language.

mod closures;
mod generators;
mod simplify;
mod ssa;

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
