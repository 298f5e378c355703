//! The passes that turn what a front end built into generic code. None knows the language or the back end.
//!
//! The optimiser uses [`simplify`] and [`ssa`] again, on fast versions. [`numbering`] is the last step before
//! any back end. [`profiling`] makes a program record a profile, and hands one to the optimiser.

#![forbid(clippy::disallowed_methods, clippy::disallowed_types)]

mod closures;
mod generators;
pub mod numbering;
pub mod profiling;
pub mod simplify;
pub mod ssa;

use quartet_ir::{Program, TagSet};

/// Turns a front end's program into generic code.
pub fn prepare(program: &mut Program) {
    for function in program.functions.values_mut() {
        simplify::drop_unreachable_blocks(&mut function.body);
    }
    closures::convert(program);
    for function in program.functions.values_mut() {
        ssa::promote_variables(&mut function.body, |_| TagSet::ANY);
        simplify::simplify(&mut function.body);
    }
    generators::split(program);
}
