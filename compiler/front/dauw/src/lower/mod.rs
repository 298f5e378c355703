//! Lowers a checked file to IR.
//!
//! The file's own functions and all methods capture nothing: the variables that they share with the file are static
//! cells, as are the classes. Each is therefore a constant, and a call of one needs no look-up.

mod annotations;
mod calls;
mod classes;
mod control;
mod data;
mod expressions;
mod functions;
mod loops;
mod variables;

use cranelift_entity::PrimaryMap;
use quartet_ir::ops::dauw as ops;
use quartet_ir::{Builder, CellId, Const, Conventions, Lowering, Operand, Program, Signature};
use rustc_hash::{FxHashMap, FxHashSet};

use self::loops::OpenLoop;
use self::variables::Place;
use super::ast::{Expr, Name, NodeId};
use super::check::Knowledge;
use super::resolve::Resolution;
use super::types::{Constraint, TypeId};

pub fn lower<'a>(file: &'a Expr, names: &'a Resolution<'a>, known: &'a Knowledge) -> Program {
    let mut lowerer = Lowerer::new(names, known);
    let main = lowerer.builder.declare_function("<program>", Signature::exactly(0));
    let functions: Vec<_> = file.functions().map(|function| (function, lowerer.declare_constant(function))).collect();

    lowerer.builder.begin_function(main);
    let methods = lowerer.make_classes();
    lowerer.make_library_values();
    let published = lowerer.file_lines(file);
    lowerer.builder.end_function();

    lowerer.places.extend(published.into_iter().map(|(variable, cell)| (variable, Place::Cell(cell))));
    for (function, id) in functions {
        lowerer.function(function, id, functions::FunctionKind::Constant);
    }
    for (method, id) in methods {
        lowerer.function(method, id, functions::FunctionKind::Method);
    }
    lowerer.builder.finish()
}

/// Whether an expression's value is used.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    Effect,
    Value,
}

struct Lowerer<'a> {
    builder: Builder,
    names: &'a Resolution<'a>,
    known: &'a Knowledge,
    /// Where each variable, function and receiver is.
    places: FxHashMap<NodeId, Place>,
    classes: PrimaryMap<TypeId, CellId>,
    /// The class of each of the resolution's shapes.
    shapes: Vec<CellId>,
    console: CellId,
    arguments: CellId,
    /// The names that are a field of some record or type.
    field_names: FxHashSet<Name>,
    activation: Activation,
}

/// The state of the function that is being built.
#[derive(Default)]
struct Activation {
    loops: Vec<OpenLoop>,
    /// What its result must fit.
    results: Vec<Constraint>,
}

impl Lowering for Lowerer<'_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.builder
    }
}

impl<'a> Lowerer<'a> {
    fn new(names: &'a Resolution<'a>, known: &'a Knowledge) -> Self {
        let mut builder = Builder::new(Conventions {
            uncaught: ops::error::UNCAUGHT,
            stack_overflow: ops::error::STACK_OVERFLOW,
            wrong_count: ops::calls::WRONG_COUNT,
            quotes_source: false,
            has_tail_calls: false,
            has_big_integers: false,
            exact_roots: false,
        });
        let declared = names.types.declared.values().flat_map(|declared| declared.fields).map(|field| &field.name.kind);
        let of_console = names.uses_console.then(|| classes::CONSOLE_FIELD.into());
        let mut new_cell = || builder.new_cell(Const::Absent);
        Self {
            names,
            known,
            places: FxHashMap::default(),
            classes: names.types.declared.keys().map(|_| new_cell()).collect(),
            shapes: names.shapes.iter().map(|_| new_cell()).collect(),
            console: new_cell(),
            arguments: new_cell(),
            field_names: declared.chain(names.shapes.iter().flatten()).cloned().chain(of_console).collect(),
            activation: Activation::default(),
            builder,
        }
    }

    fn string(&mut self, text: &str) -> Operand {
        self.builder.string(text)
    }
}
