//! Files, each of which is a function, and `import`, `export` and `run`.

use quartet_front::provided::Provided;
use quartet_ir::ops::support;
use quartet_ir::source::Span;
use quartet_ir::{Const, Lowering, Operand, Variable};

use super::{Activation, Lowerer, Need, ops};
use crate::ast::{Expr, ExprKind, Ident, Metas, Name};
use crate::library;
use crate::load::{Import, Unit, UnitId, UnitKind};
use crate::resolve::{FrameKind, Meaning};

/// The file that is being lowered.
pub struct FileState {
    unit: UnitId,
    /// The object with those of its globals that functions read, if they cannot be in cells alone.
    pub globals: Option<Variable>,
    /// The module that importing it yields.
    module: Option<Operand>,
}

impl FileState {
    pub fn new(unit: UnitId) -> Self {
        Self { unit, globals: None, module: None }
    }
}

impl<'a> Lowerer<'a> {
    fn unit(&self) -> &'a Unit {
        &self.units.all[self.file.unit]
    }

    pub(super) fn unit_kind(&self) -> UnitKind {
        self.unit().kind
    }

    pub(super) fn metas(&self) -> &'a Metas {
        &self.unit().tree.metas
    }

    pub(super) fn file_binds(&self, name: &Name) -> bool {
        self.binds(self.unit(), name)
    }

    fn binds(&self, unit: &Unit, name: &Name) -> bool {
        self.scopes.frames[self.scopes.frame_of(&unit.tree.body)].bound.contains(name)
    }

    /// Whether what the file exports runs on a snapshot of its globals.
    fn takes_snapshots(&self, unit: &Unit) -> bool {
        let shares_globals = unit.kind != UnitKind::Module && self.units.has_scripts();
        self.scopes.frames[self.scopes.frame_of(&unit.tree.body)].has_exports && !shares_globals
    }

    pub(super) fn file_takes_snapshots(&self) -> bool {
        self.takes_snapshots(self.unit())
    }

    fn has_object(&self, unit: &Unit) -> bool {
        unit.kind == UnitKind::Module || self.takes_snapshots(unit)
    }

    /// Whether anything but the main file's globals can lie at the bottom of the running calls.
    pub(super) fn has_other_bases(&self) -> bool {
        self.units.all.values().any(|unit| self.has_object(unit))
    }

    pub(super) fn some_object_holds(&self, name: &Name) -> bool {
        self.units.all.values().any(|unit| self.has_object(unit) && self.binds(unit, name))
    }

    pub(super) fn file(&mut self, id: UnitId) {
        let unit = &self.units.all[id];
        (self.file, self.frame) = (FileState::new(id), self.scopes.frame_of(&unit.tree.body));
        self.activation = Activation::default();
        self.builder.begin_function(self.entries[id]);
        if unit.kind == UnitKind::Main {
            self.builder.op(ops::builtins::console::EXPECT_INTERRUPTS, &[]);
        }
        if unit.kind == UnitKind::Main && self.units.has_host {
            self.builder.start_host(ops::host::START, &[]);
        }
        let mut base = Operand::ABSENT;
        if self.has_object(unit) {
            let shared = self.scopes.frames[self.frame].bound.iter().filter(|name| self.scopes.free.contains(*name));
            let globals = self.new_module(&unit.name, shared.map(|name| (name, Operand::ABSENT)).collect());
            self.file.globals = Some(self.builder.variable(globals));
            if unit.kind == UnitKind::Module {
                base = globals;
                let exports = exported_names(&unit.tree.body).into_iter().map(|name| (name, Operand::ABSENT));
                self.file.module = Some(self.new_module(&unit.name, exports.collect()));
            }
        }
        let mut borrowed = Vec::new();
        if unit.kind != UnitKind::Main {
            borrowed.extend(self.chain_cells().into_iter().chain(self.frame_names.into_iter().flatten()));
        }
        let value = self.preserving(borrowed, |this| {
            if unit.kind != UnitKind::Main {
                this.cut(base);
            }
            this.declare_globals();
            this.expression(&unit.tree.body, if unit.kind == UnitKind::Script { Need::Value } else { Need::Effect })
        });
        self.builder.ret(self.file.module.unwrap_or(value));
        self.builder.end_function();
    }

    fn declare_globals(&mut self) {
        let program = self.builder.string("<program>");
        let mut started_from = self.builder.string("(shell)");
        if let Some([name, path]) = self.frame_names {
            if self.unit_kind() != UnitKind::Main {
                started_from = self.builder.load(name);
            }
            self.builder.store(name, program);
            self.builder.store(path, program);
        }
        if self.unit_kind() == UnitKind::Main {
            // A script's globals may shadow built-ins too, and are there before it runs.
            let mut shadowing: Vec<_> = self.globals.iter().filter(|(name, _)| !self.file_binds(name)).collect();
            shadowing.sort();
            let shadowing: Vec<_> =
                shadowing.iter().filter_map(|(name, cell)| Some((library::builtin(name)?, **cell))).collect();
            for (builtin, cell) in shadowing {
                let value = self.provided(builtin);
                self.builder.store(cell, value);
            }
        }
        self.declare_variables(|this, name| {
            let builtin = if this.unit_kind() == UnitKind::Script { None } else { library::builtin(name) };
            this.frame_value(name, "<program>", started_from).or_else(|| builtin.map(|builtin| this.provided(builtin)))
        });
    }

    fn new_module(&mut self, name: &str, members: Vec<(&Name, Operand)>) -> Operand {
        let name = self.builder.string(name);
        let class = self.builder.op(ops::classes::NEW_MODULE_CLASS, &[name]);
        for (name, value) in members {
            let name = self.builder.string(&**name);
            self.builder.op(support::ADD_FIELD, &[class, name, value]);
        }
        self.builder.op(ops::classes::NEW_MODULE, &[class])
    }

    pub(super) fn import(&mut self, span: Span, path: &[Ident], name: &Ident) -> Operand {
        let path: Vec<Name> = path.iter().map(|part| part.node.clone()).collect();
        let module = self.load(span, &self.units.imports[&path]);
        self.bind(&name.node, module)
    }

    /// Runs a file or puts a standard module together.
    pub(super) fn load(&mut self, span: Span, import: &Import) -> Operand {
        match import {
            Import::Unit(unit) => {
                self.op(span, support::CALL, &[Const::Function(self.entries[*unit]).into(), Operand::NULL])
            }
            Import::Library(module) => {
                if &**module == "hello" {
                    let greeting = self.builder.string("Hello, world!");
                    self.op(span, ops::control::SHOW, &[greeting]);
                }
                // A member that the program never names is left out, and so is not linked.
                let named =
                    self.scopes.read_attributes.iter().filter_map(|name| Some((name, library::member(module, name)?)));
                let members = named.map(|(name, member)| (name, self.provided(member))).collect();
                self.new_module(module, members)
            }
            Import::Host => self.builder.op(ops::host::MODULE, &[]),
            Import::UnknownModule(name) => {
                self.fail(span, ops::error::NOT_DEFINED_ERROR, &format!("name '{name}' is not a module."))
            }
            Import::MissingFile(message) => self.fail(span, ops::error::FILE_NOT_FOUND_ERROR, message),
        }
    }

    /// The constant that `object.name` surely is, if `object` is defined.
    pub(super) fn library_constant(&self, object: &Expr, name: &Ident) -> Option<Const> {
        let object = &object.as_variable()?.node;
        let Meaning::Module(path) = self.scopes.meanings.get(object)? else { return None };
        let Import::Library(module) = &self.units.imports[path] else { return None };
        let Provided::Const(constant) = library::member(module, &name.node)? else { return None };
        let is_stored = |name| self.scopes.stored_attributes.contains_key(name);
        (!is_stored(&name.node) && !is_stored(object) && library::builtin(object).is_none()).then_some(constant)
    }

    pub(super) fn export(&mut self, value: &'a Expr, name: &Ident) -> Operand {
        let value = self.expression(value, Need::Value);
        if self.scopes.frames[self.frame].kind != FrameKind::File {
            return value;
        }
        if let Some(globals) = self.file.globals {
            let globals = self.builder.read(globals);
            self.builder.op(ops::classes::SET_HOME, &[value, globals]);
        }
        if let Some(module) = self.file.module {
            let operands = [module, self.builder.string(&*name.node), self.with_identity(&name.node, value)];
            self.builder.op(support::SET_FIELD, &operands);
        }
        value
    }
}

fn exported_names(body: &Expr) -> Vec<&Name> {
    let mut names = Vec::new();
    body.walk(&mut |expr| {
        if let ExprKind::Export { name, .. } = &expr.node {
            names.push(&name.node);
        }
    });
    names
}
