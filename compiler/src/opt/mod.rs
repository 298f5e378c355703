//! The passes, from what a front end built to what the LLVM layer translates. None knows the language.

mod calls;
mod closures;
mod escapes;
mod generators;
mod guess;
mod inlining;
mod plan;
mod quotients;
mod simplify;
mod specialise;
mod ssa;
mod straightening;
#[cfg(test)]
mod tests;
mod versions;

use crate::ir::{Program, TagSet};

/// How hard to optimise.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default, Debug)]
pub enum Level {
    /// Generic code only. It builds fastest.
    O0,
    /// As `O2`, but LLVM is given less to do.
    O1,
    /// Optimises loops and functions that may run often.
    #[default]
    O2,
    /// Also gives fast versions to code that seems to run only once.
    O3,
}

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub level: Level,
    /// At any level, all code gets fast versions, which compare their results with the runtime's.
    pub is_checked: bool,
}

/// Turns a front end's program into generic code.
pub fn prepare(program: &mut Program) {
    program.functions.values_mut().for_each(|function| simplify::drop_unreachable_blocks(&mut function.body));
    closures::convert(program);
    for function in program.functions.values_mut() {
        ssa::promote_variables(&mut function.body, |_| TagSet::ANY);
        simplify::simplify(&mut function.body);
    }
    generators::split(program);
}

/// Adds fast versions to generic code.
pub fn optimise(program: &mut Program, Options { level, is_checked }: Options) {
    if level == Level::O0 && !is_checked {
        return;
    }
    let guesses = guess::guess(program);
    let versions = versions::choose(program, &guesses, level == Level::O3 || is_checked);
    specialise::specialise(program, &guesses, &versions, is_checked);
    inlining::inline(program);
    if level != Level::O1 {
        straightening::straighten(program, level == Level::O3 || is_checked);
    }
}
