//! Running modules, and the texts that `std.eval` is given.

use std::rc::Rc;

use quartet_front::diagnostic::Diagnostic;
use quartet_ir::source::Span;
use quartet_ir::{CellId, Const, FunctionId, Lowering, Signature};
use rustc_hash::FxHashMap;

use super::functions::this_of;
use super::globals::{Access, Global};
use super::terms::Term;
use super::{Environment, Lowerer, ops};
use crate::ast::{Body, Identifier, Import, Imported};
use crate::modules::ModuleId;
use crate::parser::parse;

/// The tree of the text of each call of `std.eval`, unless that has a syntax error.
pub type Evaluated = FxHashMap<Span, Option<Rc<Body>>>;

#[derive(Clone, Copy)]
pub struct Loading {
    pub body: FunctionId,
    /// True until the body starts.
    is_waiting: CellId,
}

impl Lowerer<'_, '_> {
    pub(super) fn loading(&mut self, module: ModuleId) -> Loading {
        let name = self.qualified(module, "<main>");
        *self.loadings.entry(module).or_insert_with(|| {
            let body = self.builder.declare_function(name, Signature::exactly(0));
            self.builder.set_runs_once(body);
            Loading { body, is_waiting: self.builder.new_cell(Const::Bool(module != ModuleId::MAIN)) }
        })
    }

    pub(super) fn module_body(&mut self, environment: Environment, body: &Body) {
        let outer = std::mem::take(&mut self.frame);
        let start = Span::new(self.modules.all[environment.module].file, 0..0);
        self.in_environment(environment, |this| {
            // A function may start the file too, and its `this` is another.
            this.define_local(&Identifier { span: Span { end: 1, ..start }, ..this_of(start) }, Term::NULL);
            this.statements(body);
        });
        self.frame = outer;
    }

    pub(super) fn import(&mut self, import: &Import, at: Span) {
        let mut loaded = Vec::new();
        for Identifier { name, span } in &import.modules {
            let Some(module) = self.modules.load(self.context, name, *span) else {
                self.missing_module(name, *span);
                break;
            };
            let simple_name = name.rsplit('.').next().unwrap_or_default();
            self.start_module(module, loaded.last().map(|parent| Global::new(*parent, simple_name)), at);
            loaded.push(module);
        }
        // After a missing module the names are still declared, in code that never runs.
        let innermost = loaded.get(import.modules.len() - 1).copied();
        match &import.binds {
            Imported::Outermost => {
                self.declare(&import.modules[0], loaded.first().copied().map_or(Term::NULL, Term::Module))
            }
            Imported::As(alias) => self.declare(alias, innermost.map_or(Term::NULL, Term::Module)),
            Imported::Members(members) => {
                for member in members {
                    let global = innermost.map(|module| Global::new(module, member.name.clone()));
                    let value =
                        global.map_or(Term::NULL, |global| self.read_global(&global, Access::Import, member.span));
                    self.declare(member, value);
                }
            }
        }
    }

    /// Runs the module if it has not begun to, once its package has it as `variable`.
    fn start_module(&mut self, module: ModuleId, variable: Option<Global>, at: Span) {
        if self.modules.all[module].is_library {
            return;
        }
        let Loading { body, is_waiting } = self.loading(module);
        let must_start = self.builder.load(is_waiting);
        self.when(must_start, |this| {
            this.builder.store(is_waiting, false.into());
            if let Some(variable) = variable {
                this.initialise_global(&variable, &Term::Module(module));
            }
            this.at(at);
            this.run(body);
        });
    }

    fn missing_module(&mut self, name: &str, at: Span) {
        if self.at_top_level() && !self.environment.is_evaluated {
            let folders = self.modules.search_path.folders.iter().filter(|folder| !folder.as_os_str().is_empty());
            let folders: String = folders.map(|folder| format!("`{}` or in ", folder.display())).collect();
            let path = name.replace('.', "/");
            let hint = format!("there is no `{path}.jsr` or `{path}/__package__.jsr` in {folders}the current folder");
            self.errors.push(Diagnostic::error(at, format!("Cannot load module `{name}`.")).with_hint(hint));
        }
        let name = self.name(name);
        self.throw(at, ops::modules::MISSING_MODULE, &[name]);
    }

    /// `std.eval(text)`. What would be a build error in a file is raised when the call is reached.
    pub(super) fn evaluate(&mut self, text: &[u8], at: Span) -> Term {
        let tree = self.evaluated.entry(at).or_insert_with(|| {
            let file = self.context.add_text("<eval>", text.into());
            parse(file, &self.context.sources[file]).ok().map(Rc::new)
        });
        let earlier_errors = self.errors.len();
        let function = tree.clone().map(|tree| {
            let function =
                self.builder.declare_function(self.qualified(self.environment.module, "<main>"), Signature::exactly(0));
            self.builder.begin_function(function);
            self.module_body(Environment { is_evaluated: true, ..Environment::new(self.environment.module) }, &tree);
            self.builder.end_function();
            function
        });
        if let Some(function) = function
            && self.errors.len() == earlier_errors
        {
            self.run(function);
        } else {
            self.builder.op(ops::exceptions::SYNTAX_ERROR, &[]);
        }
        self.errors.truncate(earlier_errors);
        Term::NULL
    }
}
