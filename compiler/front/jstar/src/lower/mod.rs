//! Lowers a whole program, with the parts of the library that it reaches, to IR.
//!
//! Most of J*'s freedom goes unused by any one program: a module variable could be changed from anywhere, any method
//! could be passed around, any operator overloaded. Lowering assumes that none of this happens until it meets it, and
//! notes each thing that it meets as a [`Fact`]. A pass that learns something new is thrown away and made again, so
//! the last one has seen the whole truth from its start.

mod adapters;
mod calls;
mod classes;
mod data;
mod expressions;
mod facts;
mod functions;
mod globals;
mod handlers;
mod imports;
mod interrupts;
mod library;
mod locals;
mod loops;
mod natives;
mod operators;
mod prelude;
mod statements;
mod terms;

use indexmap::{IndexMap, IndexSet};
use quartet_front::context::Context;
use quartet_front::diagnostic::Diagnostic;
use quartet_front::scopes::Scopes;
use quartet_ir::ops::{jstar as ops, support};
use quartet_ir::source::{FileId, Span};
use quartet_ir::{Builder, CellId, Const, Conventions, FunctionId, Lowering, Operand, Program, Signature};
use rustc_hash::{FxHashMap, FxHashSet};

use self::facts::{Fact, Facts};
use self::functions::Frame;
use self::globals::Global;
use self::imports::{Evaluated, Loading};
use self::locals::Binding;
use super::ast::Name;
use super::modules::{ModuleId, Modules};

pub fn lower(context: &mut Context, main: FileId) -> Option<Program> {
    let mut survey =
        Survey { modules: Modules::new(context, main), facts: Facts::default(), evaluated: Evaluated::default() };
    while !context.has_errors() {
        let known = survey.size();
        let (program, errors) = Lowerer::new(context, &mut survey).program();
        if survey.size() == known {
            let mut reported = FxHashSet::default();
            let errors: Vec<_> = errors.into_iter().filter(|error| reported.insert(error.at)).collect();
            return context.accept(if errors.is_empty() { Ok(program) } else { Err(errors) });
        }
    }
    None
}

/// What one pass hands to the next.
struct Survey {
    modules: Modules,
    facts: Facts,
    evaluated: Evaluated,
}

impl Survey {
    fn size(&self) -> usize {
        self.modules.all.len() + self.facts.len()
    }
}

struct Lowerer<'a, 'files> {
    builder: Builder,
    context: &'a mut Context<'files>,
    modules: &'a mut Modules,
    facts: &'a mut Facts,
    evaluated: &'a mut Evaluated,
    errors: Vec<Diagnostic>,

    environment: Environment,
    frame: Frame,
    /// The latest place in the program's own text.
    latest_span: Option<Span>,
    /// How many loops are being lowered, in all the frames.
    loop_depth: usize,
    /// For each class statement that is being lowered, the fields that its methods store into `this`.
    own_fields: Vec<IndexSet<Name>>,

    variable_cells: IndexMap<Global, CellId>,
    /// The library's classes and variables as it made them, whatever a program has assigned since.
    library_cells: FxHashMap<Global, CellId>,
    module_cells: FxHashMap<ModuleId, CellId>,
    /// The functions that have one static closure, by their first token. The main file can be a second module too.
    static_functions: FxHashMap<(ModuleId, Span), FunctionId>,
    loadings: IndexMap<ModuleId, Loading>,
    /// How many library functions have been copied for their callers.
    copies: usize,
}

/// The text that is being lowered, and the names that it sees.
struct Environment {
    module: ModuleId,
    scopes: Scopes<Binding>,
    /// The module's variables whose statements have surely run.
    defined: FxHashSet<Name>,
    /// The text of a `std.eval`.
    is_evaluated: bool,
    /// How many calls of library functions led here.
    depth: usize,
}

impl Environment {
    fn new(module: ModuleId) -> Self {
        Self { module, scopes: Scopes::default(), defined: FxHashSet::default(), is_evaluated: false, depth: 0 }
    }
}

impl Lowering for Lowerer<'_, '_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.builder
    }

    /// Errors in the library are reported where the program called it.
    fn at(&mut self, span: Span) -> &mut Builder {
        if self.in_library() {
            return &mut self.builder;
        }
        self.latest_span = Some(span);
        self.builder.at(span)
    }
}

impl<'a, 'files> Lowerer<'a, 'files> {
    fn new(context: &'a mut Context<'files>, Survey { modules, facts, evaluated }: &'a mut Survey) -> Self {
        let builder = Builder::new(Conventions {
            uncaught: ops::exceptions::REPORT_UNCAUGHT,
            stack_overflow: ops::exceptions::STACK_OVERFLOW,
            wrong_count: ops::calls::WRONG_COUNT,
            quotes_source: false,
            has_tail_calls: false,
            has_big_integers: false,
            exact_roots: false,
        });
        Self {
            builder,
            context,
            modules,
            facts,
            evaluated,
            errors: Vec::new(),
            environment: Environment::new(ModuleId::MAIN),
            frame: Frame::default(),
            latest_span: None,
            loop_depth: 0,
            own_fields: Vec::new(),
            variable_cells: IndexMap::new(),
            library_cells: FxHashMap::default(),
            module_cells: FxHashMap::default(),
            static_functions: FxHashMap::default(),
            loadings: IndexMap::new(),
            copies: 0,
        }
    }

    fn program(mut self) -> (Program, Vec<Diagnostic>) {
        let main = self.loading(ModuleId::MAIN).body;
        let prelude = self.builder.declare_function("__core__.<main>", Signature::exactly(0));
        self.builder.set_runs_once(prelude);
        // A module joins the queue when an import of it is lowered.
        let mut next = 0;
        while let Some((&module, loading)) = self.loadings.get_index(next) {
            let (function, body) = (loading.body, self.modules.all[module].body.clone());
            self.builder.begin_function(function);
            if function == main {
                self.run(prelude);
            }
            self.module_body(Environment::new(module), &body);
            self.poll_for_interrupt();
            self.builder.end_function();
            next += 1;
        }
        self.builder.begin_function(prelude);
        self.expect_interrupts();
        self.prelude();
        if self.context.has_host {
            self.builder.start_host(ops::host::START, &[]);
        }
        self.builder.end_function();
        (self.builder.finish(), self.errors)
    }

    /// Calls a function that takes and captures nothing.
    fn run(&mut self, function: FunctionId) {
        self.builder.op(support::CALL, &[Const::Function(function).into(), Operand::NULL]);
    }

    fn in_environment<T>(&mut self, environment: Environment, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.environment, environment);
        let result = lower(self);
        self.environment = outer;
        result
    }

    fn in_library(&self) -> bool {
        self.modules.all[self.environment.module].is_library
    }

    fn name(&mut self, name: &str) -> Operand {
        self.builder.string(name)
    }

    fn error(&mut self, at: Span, message: impl Into<String>) {
        self.errors.push(Diagnostic::error(at, message));
    }

    fn note(&mut self, fact: Fact) {
        self.facts.insert(fact);
    }

    fn knows(&self, fact: Fact) -> bool {
        self.facts.contains(&fact)
    }
}
