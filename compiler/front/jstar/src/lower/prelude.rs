//! The code that runs before the program: it makes as much of the library as the [facts](super::facts) call for.

use quartet_ir::ops::support;
use quartet_ir::{CellId, Const, Operand};
use rustc_hash::FxHashSet;

use super::facts::Fact;
use super::globals::{Global, OWN_NAMES};
use super::library::instance_tags;
use super::terms::Term;
use super::{Environment, Lowerer, ops};
use crate::ast::{CONSTRUCTOR, Name};
use crate::modules::{ModuleId, Origin};

/// What a class with tags of its own calls its constructor.
const CONVERTER: &str = "@convert";

/// The classes of the library that have been dealt with, and those that the program can make objects of.
#[derive(Default)]
struct Classes {
    visited: FxHashSet<Global>,
    instantiable: FxHashSet<Global>,
}

impl Lowerer<'_, '_> {
    pub(super) fn prelude(&mut self) {
        let modules: Vec<_> = self.modules.all.keys().collect();
        if self.knows(Fact::ModulesEscape) {
            for module in &modules {
                self.make_module(*module);
            }
        }
        let library = modules.into_iter().filter(|module| self.modules.all[*module].is_library);
        let declared =
            |module| self.modules.all[module].variables.keys().map(move |name| Global::new(module, name.clone()));
        let globals: Vec<_> = library.flat_map(declared).collect();

        let mut classes = Classes::default();
        for global in &globals {
            let is_instantiable = self.knows(Fact::Needed(global.clone())) && instance_tags(global).is_none();
            let mut ancestor = is_instantiable.then(|| global.clone());
            while let Some(class) = ancestor {
                ancestor = self.library_parent(&class);
                classes.instantiable.insert(class);
            }
        }
        for global in &globals {
            self.make_class(global, &mut classes);
        }

        // A variable's initialiser may call a class through a cell; no class needs a variable.
        let presets = self
            .facts
            .iter()
            .filter_map(|fact| if let Fact::Preset(global) = fact { Some(global.clone()) } else { None });
        let presets: Vec<_> = presets.collect();
        let presets: Vec<_> =
            presets.into_iter().filter_map(|global| Some((self.provided_within(&global)?, global))).collect();
        let (late, early): (Vec<_>, Vec<_>) = presets
            .into_iter()
            .partition(|(value, _)| matches!(value, Term::Prepared(made) if self.library_class(made).is_none()));
        self.preset(&early);
        for global in &globals {
            self.make_variable(global);
        }
        self.preset(&late);
    }

    fn provided_within(&mut self, global: &Global) -> Option<Term> {
        self.in_environment(Environment::new(global.module), |this| this.provided(global))
    }

    fn preset(&mut self, presets: &[(Term, Global)]) {
        for (value, global) in presets {
            let (cell, value) = (self.variable_cell(global), self.force(value));
            self.builder.store(cell, value);
        }
    }

    pub(super) fn module_cell(&mut self, module: ModuleId) -> CellId {
        *self.module_cells.entry(module).or_insert_with(|| self.builder.new_cell(Const::Absent))
    }

    /// The value knows only those variables that the program could ask it for.
    fn make_module(&mut self, module: ModuleId) {
        let declared = self.public_names(module).chain(self.public_names(ModuleId::CORE)).cloned();
        let used =
            self.variable_cells.keys().filter(|global| global.module == module).map(|global| global.name.clone());
        let mut names: Vec<Name> = declared.chain(used).chain(OWN_NAMES.map(Name::from)).collect();
        let is_listed = self.knows(Fact::Mentioned("globals".into()));
        names.retain(|name| {
            is_listed || self.knows(Fact::Mentioned(name.clone())) || self.knows(Fact::OuterField(name.clone()))
        });
        names.sort();
        names.dedup();
        let pairs = names
            .into_iter()
            .flat_map(|name| [self.builder.text(&*name), Const::Cell(self.variable_cell(&Global::new(module, name)))]);
        let pairs = pairs.collect();
        let variables = self.builder.tuple(pairs).into();
        let [name, path] = ["__name__", "__path__"].map(|name| {
            let text = self.provided(&Global::new(module, name)).unwrap_or(Term::NULL);
            self.force(&text)
        });
        let (cell, value) =
            (self.module_cell(module), self.builder.op(ops::modules::NEW_MODULE, &[name, path, variables]));
        self.builder.store(cell, value);
    }

    /// A class copies its parent's methods, so the parent comes first.
    fn make_class(&mut self, global: &Global, classes: &mut Classes) {
        let Some(tree) = self.library_class(global) else { return };
        if !classes.visited.insert(global.clone()) {
            return;
        }
        let parent = self.library_parent(global);
        if let Some(parent) = &parent {
            self.make_class(parent, classes);
        }
        let is_instantiable = classes.instantiable.contains(global);
        let methods: Vec<_> =
            tree.methods.iter().filter(|method| self.needs_method(global, &method.name, is_instantiable)).collect();
        if methods.is_empty() && !is_instantiable && !self.knows(Fact::Needed(global.clone())) {
            return;
        }
        // The runtime knows the parents of those classes that are made without their being instantiable.
        let parent = match parent {
            Some(parent) if is_instantiable => self.force(&Term::Prepared(parent)),
            _ => Operand::ABSENT,
        };
        let name = self.name(&global.name);
        let class = self.builder.op(ops::classes::LIBRARY_CLASS, &[name, parent]);
        let cell = self.library_cell(global);
        self.builder.store(cell, class);
        self.with_own_fields(class, |this| {
            for method in methods {
                let converts = &*method.name == CONSTRUCTOR && instance_tags(global).is_some();
                let name = this.name(if converts { CONVERTER } else { &method.name });
                let function = this.force(&this.library_method(global, method));
                this.builder.op(ops::classes::DEFINE_METHOD, &[class, name, function]);
            }
        });
    }

    fn needs_method(&self, class: &Global, name: &Name, is_instantiable: bool) -> bool {
        let is_tagged = instance_tags(class).is_some();
        // The runtime makes the instances of these itself.
        let is_everywhere = class.module == ModuleId::EXCEPTIONS || (class.module == ModuleId::CORE && !is_tagged);
        let is_inherited_by_tagged = class.module == ModuleId::ITER && matches!(&*class.name, "Iterable" | "Sequence");
        if &**name == CONSTRUCTOR {
            return self.knows(Fact::Needed(class.clone()))
                || is_instantiable
                || ((is_tagged || is_everywhere) && self.knows(Fact::AsksForClasses));
        }
        let is_sought_anywhere = self.knows(Fact::AsksForAnyMethod) || self.knows(Fact::SoughtAnywhere(name.clone()));
        let is_sought = is_sought_anywhere || self.knows(Fact::SoughtInObjects(name.clone()));
        (is_instantiable && (is_sought || name.starts_with("__")))
            || (is_everywhere && is_sought)
            || ((is_tagged || is_inherited_by_tagged) && is_sought_anywhere)
    }

    fn make_variable(&mut self, global: &Global) {
        let Some(Origin::Computed(initial)) = self.origin(global).cloned() else { return };
        if !self.knows(Fact::Needed(global.clone())) {
            return;
        }
        let value = if *global == Global::new(ModuleId::CORE, "importPaths") {
            let shown = self.modules.search_path.folders.iter().map(|folder| folder.as_os_str().as_encoded_bytes());
            let folders: Vec<_> =
                shown.map(|folder| self.builder.string(if folder.is_empty() { b"./" } else { folder })).collect();
            self.builder.op(support::NEW_LIST, &folders)
        } else {
            self.in_environment(Environment::new(global.module), |this| this.value(&initial))
        };
        let cell = self.library_cell(global);
        self.builder.store(cell, value);
    }
}
