//! The optimiser: it guesses types, and adds fast versions to generic code. It knows neither the language nor LLVM.

#![forbid(clippy::disallowed_methods, clippy::disallowed_types)]

mod call_graph;
mod decision_trees;
mod heat;
mod inference;
mod inlining;
mod plan;
mod quotients;
mod scalar_replacement;
mod specialise;
mod straightening;
mod tiers;
mod versions;

use quartet_ir::Program;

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
    /// Triples the budget for tuned code, and lets what is left of it go to code that seems to run only once.
    O3,
}

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub level: Level,
    /// At any level, code gets fast versions as at `O3`. They have the runtime repeat each inline case that has no
    /// effect, and compare the results.
    pub is_checked: bool,
}

/// Adds fast versions to generic code.
pub fn optimise(program: &mut Program, Options { level, is_checked }: Options) {
    if level == Level::O0 && !is_checked {
        return;
    }
    let is_aggressive = level == Level::O3 || is_checked;
    let guesses = inference::infer(program);
    let versions = versions::choose(program, &guesses, is_aggressive);
    specialise::specialise(program, &guesses, &versions, is_checked);
    tiers::assign(program, level, is_aggressive);
}
