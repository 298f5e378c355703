//! Lowers the syntax trees of a whole program to IR.
//!
//! Some things that Squirrel allows would slow every program if they were always paid for, so only a program that
//! names them pays; [`Needs`] lists them.

mod calls;
mod classes;
mod data;
mod expressions;
mod frames;
mod functions;
mod places;
mod start;
mod statements;
mod tables;
mod walks;

use indexmap::IndexMap;
use quartet_front::context::Context;
use quartet_ir::ops::squirrel as ops;
use quartet_ir::source::Sources;
use quartet_ir::{Builder, CellId, Const, Conventions, FunctionId, Lowering, Program, Signature, Variable};
use rustc_hash::FxHashMap;

use self::functions::Activation;
use self::tables::Shape;
use super::ast::{Literal, LocalId, Text};
use super::load::Units;
use super::survey::Survey;

pub fn lower(units: &Units, context: &Context) -> Program {
    let needs = Needs::of(&units.survey, context);
    let mut builder = Builder::new(Conventions {
        uncaught: ops::errors::UNCAUGHT,
        stack_overflow: ops::errors::STACK_OVERFLOW,
        wrong_count: ops::calls::WRONG_COUNT,
        quotes_source: false,
        has_tail_calls: true,
        has_big_integers: false,
        exact_roots: needs.exact_roots,
    });
    let start = builder.declare_function("<start>", Signature::exactly(0));
    let loaders = units.loaded.keys().map(|_| builder.declare_function("<load>", Signature::exactly(0))).collect();
    let mut lowerer = Lowerer {
        root: builder.new_cell(Const::Absent),
        source_name: Const::Null,
        builder,
        units,
        sources: &context.sources,
        has_host: context.has_host,
        needs,
        loaders,
        globals: IndexMap::new(),
        shapes: IndexMap::new(),
        finds_methods: false,
        locals: FxHashMap::default(),
        activations: Vec::new(),
    };
    lowerer.program(start);
    lowerer.builder.finish()
}

/// The costly features that a program may use.
#[derive(Clone, Copy)]
struct Needs {
    /// Another root table: each closure remembers its own, and globals are not static cells.
    changing_root: bool,
    /// The root table as a value, in which any function of the library may be found by a computed name.
    whole_library: bool,
    /// A record of the running calls.
    frames: bool,
    /// The locals of each call in that record.
    listed_locals: bool,
    /// Seeing values die: a variable keeps its value until its scope ends, and nothing else does.
    exact_roots: bool,
    /// Threads, which cannot suspend inside a metamethod, so that the runtime must make each call of one.
    counted_callbacks: bool,
    /// Objects that may have a slot of any name: delegates, `_get` and `_set`.
    hooks: bool,
}

impl Needs {
    fn of(survey: &Survey, context: &Context) -> Self {
        let any = |names: &[&str]| names.iter().any(|name| survey.mentions(name));
        let changing_root = any(&["setroottable", "setroot"]);
        // A program that names no slot of the result must be walking it.
        let wants_locals = survey.mentions("locals") || !any(&["func", "src", "line"]);
        Self {
            changing_root,
            whole_library: survey.exposes_this || changing_root || any(&["getroottable", "getroot"]),
            frames: survey.mentions("getstackinfos") || survey.globals.contains_key(&b"callee"[..]),
            listed_locals: survey.mentions("getstackinfos") && wants_locals,
            exact_roots: any(&["weakref", "collectgarbage", "resurrectunreachable"])
                || sees_files_close(survey, context),
            counted_callbacks: survey.mentions("newthread"),
            hooks: any(&["setdelegate", "_get", "_set"]),
        }
    }
}

/// Whether it could show that a dropped file is still open, even though all that it was given has been written out:
/// by its name, or by a reader at the other end of a pipe that must finish before this program's input can come.
fn sees_files_close(survey: &Survey, context: &Context) -> bool {
    let uses = |name: &str| survey.globals.contains_key(name.as_bytes());
    let is_writing_mode = |text: &Text| matches!(**text, [b'w' | b'a'] | [b'w' | b'a', b'b']);
    let waits_after_writing = uses("stdin") && survey.texts.iter().any(is_writing_mode);
    uses("file") && (waits_after_writing || (context.open_files_keep_names && (uses("remove") || uses("rename"))))
}

struct Lowerer<'a> {
    builder: Builder,
    units: &'a Units,
    sources: &'a Sources,
    has_host: bool,
    needs: Needs,
    /// For each piece of loaded code, the function that loads it.
    loaders: Vec<FunctionId>,
    /// Holds the root table that the program starts with.
    root: CellId,
    /// The slots of that table which the program names.
    globals: IndexMap<Text, CellId>,
    /// The cell that holds the class of each kind of table literal.
    shapes: IndexMap<Shape, CellId>,
    /// Whether some key that is read may be the name of a built-in method.
    finds_methods: bool,

    /// Of the unit that is being lowered.
    source_name: Const,
    /// Each local of that unit, with the function that declares it.
    locals: FxHashMap<LocalId, (Variable, FunctionId)>,
    /// The functions that are being built, innermost last.
    activations: Vec<Activation>,
}

impl Lowering for Lowerer<'_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.builder
    }
}

impl Lowerer<'_> {
    fn constant(&mut self, literal: &Literal) -> Const {
        match literal {
            Literal::Null => Const::Null,
            Literal::Bool(truth) => Const::Bool(*truth),
            Literal::Integer(integer) => Const::Int(*integer),
            Literal::Float(float) => Const::single(*float),
            Literal::String(text) => self.builder.text(text),
        }
    }

    fn activation(&mut self) -> &mut Activation {
        self.activations.last_mut().expect("a function is being built")
    }
}
