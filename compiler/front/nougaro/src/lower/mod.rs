//! Lowers the syntax trees of a whole program to IR.
//!
//! Three things that Nougaro allows would slow every program if they were always paid for, so the program is
//! surveyed for each: dynamic scope (see [`names`]), strings that can change, and attributes on numbers.

mod assignments;
mod calls;
mod classes;
mod control;
mod data;
mod expressions;
mod files;
mod frames;
mod functions;
mod names;

use cranelift_entity::PrimaryMap;
use indexmap::IndexMap;
use quartet_front::provided::Provided;
use quartet_ir::ops::nougaro as ops;
use quartet_ir::source::Span;
use quartet_ir::{
    Builder, CellId, Const, Conventions, FunctionId, Lowering, Op, Operand, Program, Signature, Variable,
};
use rustc_hash::{FxHashMap, FxHashSet};

use self::control::OpenLoop;
use self::files::FileState;
use self::frames::Saved;
use super::ast::{Function, Name};
use super::load::{UnitId, UnitKind, Units};
use super::resolve::{FrameId, Scopes, THIS};

pub fn lower(units: &Units, scopes: &Scopes) -> Program {
    let mut lowerer = Lowerer::new(units, scopes);
    for unit in units.all.keys() {
        lowerer.file(unit);
    }
    lowerer.builder.finish()
}

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    /// Nothing: a loop or a block need not build its list.
    Effect,
    /// It is read at once and not kept, so a shared string will do.
    Glance,
    Value,
}

struct Lowerer<'a> {
    builder: Builder,
    units: &'a Units,
    scopes: &'a Scopes,
    /// The function that runs each file.
    entries: PrimaryMap<UnitId, FunctionId>,
    /// Whether the program can tell two equal strings apart.
    strings_have_identity: bool,
    /// The variables and attributes whose value may be given an attribute that no class has, and so may be anything.
    holders: FxHashSet<Name>,
    /// Those whose value is given any attribute, and is taken to be an object unless it is a literal.
    owners: FxHashSet<Name>,
    /// Numbers each distinct syntax of a function, for `==`.
    syntaxes: FxHashMap<&'a Function, i64>,

    variables: FxHashMap<(FrameId, Name), Variable>,
    /// The main file's globals that other code reads.
    globals: FxHashMap<Name, CellId>,
    /// The innermost binding of each dynamic name among the running calls.
    dynamic: IndexMap<Name, CellId>,
    /// The object of globals at the bottom of the running calls, or `Absent` for the main file's.
    base: CellId,
    /// The running frame's name, and that with its caller's, if the program asks for `__exec_from__`.
    frame_names: Option<[CellId; 2]>,

    file: FileState,
    frame: FrameId,
    activation: Activation,
}

/// The state of the function that is being built.
#[derive(Default)]
struct Activation {
    loops: Vec<OpenLoop>,
    /// What each open frame must restore when it is left.
    saved: Vec<Saved>,
}

impl Lowering for Lowerer<'_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.builder
    }
}

impl<'a> Lowerer<'a> {
    fn new(units: &'a Units, scopes: &'a Scopes) -> Self {
        let mut builder = Builder::new(Conventions {
            uncaught: ops::error::UNCAUGHT,
            stack_overflow: ops::error::STACK_OVERFLOW,
            wrong_count: ops::calls::WRONG_COUNT,
            quotes_source: true,
            has_tail_calls: false,
            has_big_integers: true,
            exact_roots: false,
        });
        let entries = units.all.keys().map(|_| builder.declare_function("<program>", Signature::exactly(0))).collect();

        let undeclared = scopes.stored_attributes.iter().filter(|(name, _)| !scopes.members.contains(*name));
        let owners: Vec<_> =
            undeclared.flat_map(|(_, owners)| owners).filter(|owner| owner.as_deref() != Some(THIS)).collect();
        let reverses = ["reverse", "esrever"].iter().any(|name| scopes.mentioned.contains(*name));

        let mut new_cell = || builder.new_cell(Const::Absent);
        let mut globals = FxHashMap::default();
        for unit in units.all.values().filter(|unit| unit.kind != UnitKind::Module) {
            let bound = scopes.frames[scopes.frame_of(&unit.tree.body)].bound.iter();
            for name in bound.filter(|name| units.has_scripts() || scopes.free.contains(*name)) {
                globals.entry(name.clone()).or_insert_with(&mut new_cell);
            }
        }
        let main = units.all.keys().next().expect("there is a main file");
        Self {
            globals,
            dynamic: scopes.dynamic.iter().map(|name| (name.clone(), new_cell())).collect(),
            base: new_cell(),
            frame_names: scopes.mentioned.contains("__exec_from__").then(|| [new_cell(), new_cell()]),
            strings_have_identity: reverses || !owners.is_empty(),
            holders: owners.into_iter().flatten().cloned().collect(),
            owners: scopes.stored_attributes.values().flatten().flatten().cloned().collect(),
            syntaxes: FxHashMap::default(),
            variables: FxHashMap::default(),
            file: FileState::new(main),
            frame: scopes.frame_of(&units.all[main].tree.body),
            activation: Activation::default(),
            builder,
            units,
            scopes,
            entries,
        }
    }

    fn fail(&mut self, span: Span, error: Op, message: &str) -> Operand {
        let message = self.builder.string(message);
        self.throw(span, error, &[message])
    }

    fn text(&mut self, text: &str, need: Need) -> Operand {
        let shared = self.builder.string(text);
        if need == Need::Value && self.has_identity(text) {
            self.builder.op(ops::attributes::FRESH, &[shared])
        } else {
            shared
        }
    }

    fn has_identity(&self, text: &str) -> bool {
        // One character is its own reverse.
        self.strings_have_identity && text.chars().nth(1).is_some()
    }

    fn provided(&mut self, provided: Provided) -> Operand {
        match provided {
            Provided::Const(constant) => constant.into(),
            Provided::Text(text) => self.text(text, Need::Value),
            Provided::Computed(op) => self.builder.op(op, &[]),
        }
    }
}
