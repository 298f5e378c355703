//! Module variables. Each is a static cell; but one that gets a known value once, and no other, is used as a constant.

use quartet_front::diagnostic::{Diagnostic, MOST_SHOWN};
use quartet_ir::source::Span;
use quartet_ir::{CellId, Const, Lowering, Tag, TagSet};

use super::facts::Fact;
use super::terms::{PRESENT, Term};
use super::{Lowerer, ops};
use crate::ast::{ExprKind, Name};
use crate::modules::{ModuleId, Origin};

/// The variables that every module has besides the core names.
pub const OWN_NAMES: [&str; 3] = ["__name__", "__path__", "__this__"];

/// Modules can import a name from each other in a circle.
const LONGEST_IMPORT_CHAIN: usize = 16;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Global {
    pub module: ModuleId,
    pub name: Name,
}

impl Global {
    pub fn new(module: ModuleId, name: impl Into<Name>) -> Self {
        Self { module, name: name.into() }
    }
}

/// How a variable is reached, which decides the words of the error if it is missing.
#[derive(Clone, Copy)]
pub enum Access {
    ByName,
    Member,
    Call,
    Import,
}

impl Lowerer<'_, '_> {
    /// The variable that a name which is no local stands for. If there is none, that is reported.
    pub(super) fn visible_global(&mut self, name: &Name, at: Span) -> Option<Global> {
        let global = Global::new(self.environment.module, name.clone());
        if self.origin(&global).is_some()
            || self.provided(&global).is_some()
            || self.knows(Fact::Evaluated(global.clone()))
        {
            return Some(global);
        }
        let mut error = Diagnostic::error(at, format!("`{name}` is not declared"));
        if self.errors.len() < MOST_SHOWN {
            let declared = [global.module, ModuleId::CORE].into_iter().flat_map(|module| self.public_names(module));
            let visible = declared.map(|name| &**name).chain(self.environment.scopes.names());
            error = error.with_similar(name, visible.chain(["null", "true", "false"]));
        }
        self.errors.push(error);
        None
    }

    pub(super) fn public_names(&self, module: ModuleId) -> impl Iterator<Item = &Name> {
        self.modules.all[module].variables.iter().filter(|(_, variable)| !variable.is_private).map(|(name, _)| name)
    }

    pub(super) fn origin(&self, global: &Global) -> Option<&Origin> {
        Some(&self.modules.all[global.module].variables.get(&global.name)?.origin)
    }

    pub(super) fn read_global(&mut self, global: &Global, access: Access, at: Span) -> Term {
        let is_defined = global.module == self.environment.module && self.environment.defined.contains(&global.name);
        if !is_defined && self.provided(global).is_none() {
            self.check_defined(global, access, at);
        }
        self.constant(global).unwrap_or_else(|| {
            let (cell, tags) = (self.variable_cell(global), self.tags_of(global));
            self.load_present(cell, tags)
        })
    }

    pub(super) fn load_present(&mut self, cell: CellId, tags: TagSet) -> Term {
        let value = self.builder.load(cell);
        Term::of(self.builder.expect(value, tags & PRESENT), tags)
    }

    fn check_defined(&mut self, global: &Global, access: Access, at: Span) {
        let cell = self.variable_cell(global);
        let value = self.builder.load(cell);
        let is_missing = self.builder.is(value, Tag::Absent);
        self.when(is_missing, |this| {
            let (name, module) = (&global.name, &this.modules.all[global.module].name);
            let message = this.builder.string(match access {
                Access::ByName => format!("Name `{name}` is not defined in module `{module}`."),
                Access::Member => format!("Name `{name}` is not defined in module {module}"),
                Access::Call => format!("Name `{name}` is not defined in module {module}."),
                Access::Import => format!("Name `{name}` not defined in module `{module}`."),
            });
            this.throw(at, ops::modules::UNDEFINED_NAME, &[message]);
        });
    }

    pub(super) fn write_global(&mut self, global: &Global, value: &Term) {
        self.note(Fact::Written(global.clone()));
        self.initialise_global(global, value);
    }

    /// A declaration at the top level.
    pub(super) fn define_global(&mut self, name: &Name, value: &Term) {
        let global = Global::new(self.environment.module, name.clone());
        if self.environment.is_evaluated {
            self.note(Fact::Evaluated(global.clone()));
            self.note(Fact::Written(global.clone()));
        }
        self.initialise_global(&global, value);
        self.environment.defined.insert(name.clone());
    }

    pub(super) fn initialise_global(&mut self, global: &Global, value: &Term) {
        // The cell of a constant only says that it is defined, unless the runtime can look it up.
        let is_unread = !self.knows(Fact::ModulesEscape) && self.constant(global).is_some();
        let (cell, value) = (self.variable_cell(global), if is_unread { true.into() } else { self.force(value) });
        self.builder.store(cell, value);
    }

    pub(super) fn variable_cell(&mut self, global: &Global) -> CellId {
        if !self.variable_cells.contains_key(global) {
            self.variable_cells.insert(global.clone(), self.builder.new_cell(Const::Absent));
            if self.provided(global).is_some() {
                self.note(Fact::Preset(global.clone()));
            }
        }
        self.variable_cells[global]
    }

    pub(super) fn is_written(&self, global: &Global) -> bool {
        self.knows(Fact::Written(global.clone()))
            || (self.knows(Fact::ModulesEscape) && self.knows(Fact::OuterField(global.name.clone())))
    }

    /// The module of the program that an import makes this variable of its package.
    fn submodule(&self, global: &Global) -> Option<ModuleId> {
        let child = self.modules.find(&format!("{}.{}", self.modules.all[global.module].name, global.name))?;
        (!self.modules.all[child].is_library).then_some(child)
    }

    /// What the variable holds whenever it is defined, if that is known.
    pub(super) fn constant(&mut self, global: &Global) -> Option<Term> {
        let mut global = global.clone();
        for _ in 0..LONGEST_IMPORT_CHAIN {
            if self.is_written(&global) {
                return None;
            }
            let is_library = self.modules.all[global.module].is_library;
            let declared = if is_library { None } else { self.origin(&global).cloned() };
            global = match (self.provided(&global), declared, self.submodule(&global)) {
                (Some(provided), None, None) => return Some(provided),
                (None, None, Some(child)) => return Some(Term::Module(child)),
                (None, Some(Origin::Module(name)), child) => {
                    return self
                        .modules
                        .find(&name)
                        .filter(|module| child.is_none_or(|child| child == *module))
                        .map(Term::Module);
                }
                (None, Some(Origin::Literal(literal)), None) => return Some(self.literal(&literal).into()),
                (None, Some(Origin::Function(function)), None) => {
                    return Some(Const::Function(self.static_function(global.module, &global.name, &function)).into());
                }
                (None, Some(Origin::Imported(module, name)), None) => Global::new(self.modules.find(&module)?, name),
                _ => return None,
            };
        }
        None
    }

    /// The tags that a variable which is no constant can have.
    fn tags_of(&mut self, global: &Global) -> TagSet {
        if self.is_written(global) || self.provided(global).is_some() || self.submodule(global).is_some() {
            return TagSet::ANY;
        }
        match self.origin(global) {
            Some(Origin::Computed(value)) if matches!(value.kind, ExprKind::List(_)) => Tag::List.into(),
            Some(Origin::Computed(value)) if matches!(value.kind, ExprKind::Table(_)) => Tag::Table.into(),
            _ => TagSet::ANY,
        }
    }
}
