//! What lowering learns about the whole program. Facts are only ever added, so the passes come to an end.

use indexmap::IndexSet;
use quartet_ir::source::Span;
use rustc_hash::FxBuildHasher;

use super::globals::Global;
use crate::ast::Name;

pub type Facts = IndexSet<Fact, FxBuildHasher>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Fact {
    /// The local that is declared here changes, or is used before it has its value.
    Reassigned(Span),
    /// It changes somewhere else than here.
    Assigned(Span),
    /// The module variable changes other than by its declaration.
    Written(Global),
    /// A `std.eval` declares the module variable.
    Evaluated(Global),
    /// The module variable needs a cell, and starts with a value from the library.
    Preset(Global),
    /// A generator of the library that this call makes is not simply used once.
    KeepsGenerator(Span),
    /// This class or variable of the library is used as a value.
    Needed(Global),
    /// Some module is used as a value, and not only to name its variables.
    ModulesEscape,
    /// `type` is used, so a class can be called without being named.
    AsksForClasses,
    /// `implements` is asked about a name that is computed.
    AsksForAnyMethod,
    /// Some `except`, `ensure` or `with` would act on a `ProgramInterrupt`.
    NoticesInterrupts,

    /// The name is read or called as a member of something.
    Mentioned(Name),
    /// The runtime looks it up, but of the built-in classes only in `Object` and `Module`.
    SoughtInObjects(Name),
    /// The runtime looks it up in any class.
    SoughtAnywhere(Name),
    /// It is stored into `this`.
    OwnField(Name),
    /// It is stored into something else.
    OuterField(Name),
    /// A class of the program has this method.
    Method(Name),
    /// A class of this name has no constructor of its own.
    BareClass(Name),
}
