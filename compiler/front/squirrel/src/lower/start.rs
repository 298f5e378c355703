//! What runs before the main file: filling the root table, and making the loaded code known.

use std::rc::Rc;

use quartet_front::provided::Provided;
use quartet_ir::ops::support;
use quartet_ir::{Const, FunctionId, Operand, Signature};

use super::{Lowerer, ops};
use crate::ast::{Constant, Function, Text};
use crate::library;
use crate::load::{Origin, Unit};

impl Lowerer<'_> {
    pub(super) fn program(&mut self, start: FunctionId) {
        let units = self.units;
        for (unit, loader) in units.loaded.values().zip(self.loaders.clone()) {
            self.builder.begin_function(loader);
            self.loader(unit);
            self.builder.end_function();
        }
        // What must be prepared is known only once all the code is lowered.
        let prepare = self.builder.declare_function("<prepare>", Signature::exactly(0));
        self.builder.set_runs_once(prepare);

        self.builder.begin_function(start);
        self.builder.op(support::CALL, &[Const::Function(prepare).into(), Operand::NULL]);
        let operands = [self.unit(&units.main), self.builder.load(self.root)];
        let result = self.builder.op(support::CALL, &operands);
        self.builder.op(ops::root::FINISH, &[result]);
        self.builder.end_function();

        self.builder.begin_function(prepare);
        self.root_table();
        self.literal_classes();
        self.register_loaders();
        if self.has_host {
            self.start_host();
        }
        self.builder.end_function();
    }

    pub(super) fn is_main_file(&self, function: &Function) -> bool {
        std::ptr::eq(function, &self.units.main.tree)
    }

    fn loader(&mut self, unit: &Result<Unit, String>) {
        match unit {
            Ok(unit) => {
                let closure = self.unit(unit);
                self.builder.ret(closure);
            }
            Err(message) => {
                let message = self.builder.string(message);
                self.builder.op(ops::errors::RAISE, &[message]);
                self.builder.unreachable();
            }
        }
    }

    /// Declares the unit's constants, and gives a closure that runs it.
    fn unit(&mut self, unit: &Unit) -> Operand {
        let can_be_seen = ["getconsttable", "setconsttable"].iter().any(|name| self.units.survey.mentions(name));
        if can_be_seen || self.needs.whole_library {
            let constants = self.constant_table(&unit.constants);
            self.builder.op(ops::root::DECLARE_CONSTANTS, &[constants.into()]);
        }
        self.source_name = self.builder.text(&unit.name);
        self.locals.clear();
        self.function(&unit.tree, None)
    }

    fn constant_table(&mut self, constants: &[(Rc<str>, Constant)]) -> Const {
        let mut pairs = Vec::new();
        for (name, constant) in constants {
            pairs.push(self.builder.text(&**name));
            pairs.push(match constant {
                Constant::Scalar(value) => self.constant(value),
                Constant::Enum(members) => {
                    let members =
                        members.iter().flat_map(|(name, value)| [self.builder.text(name), self.constant(value)]);
                    let members = members.collect();
                    self.builder.tuple(members)
                }
            });
        }
        self.builder.tuple(pairs)
    }

    fn root_table(&mut self) {
        if !self.needs.counted_callbacks {
            self.builder.op(ops::classes::INLINE_METAMETHODS, &[]);
        }
        if self.finds_methods {
            self.builder.op(ops::methods::LINK, &[]);
        }
        if self.needs.exact_roots {
            self.builder.op(ops::weak::EXPECT_WEAK_REFERENCES, &[]);
        }
        let class = self.builder.op(ops::tables::LITERAL_CLASS, &[0.into()]);
        let root = self.builder.op(support::NEW_OBJECT, &[class]);
        self.builder.store(self.root, root);
        let cells =
            self.globals.iter().flat_map(|(name, cell)| [self.builder.text(name), Const::Cell(*cell)]).collect();
        let cells = self.builder.tuple(cells);
        self.builder.op(ops::root::INSTALL, &[root, cells.into()]);

        let (survey, is_whole) = (&self.units.survey, self.needs.whole_library);
        for (name, provided) in
            library::globals(self.units.regexp).filter(|(name, _)| is_whole || survey.mentions(name))
        {
            let value = match provided {
                Provided::Const(constant) => constant.into(),
                Provided::Text(text) => self.builder.string(text),
                Provided::Computed(op) => self.builder.op(op, &[]),
            };
            let home = self.globals.get(name.as_bytes()).map_or(root, |cell| (*cell).into());
            let name = self.builder.string(name);
            self.builder.op(ops::root::PROVIDE, &[name, value, home]);
        }
    }

    /// The optimiser is told that the globals which nothing else defines may be the host's.
    fn start_host(&mut self) {
        let is_defined = |name: &Text| {
            let is_provided = library::global_names().any(|provided| *provided.as_bytes() == **name);
            is_provided || self.units.survey.made_slots.contains(name)
        };
        let undefined = self.globals.iter().filter(|(name, _)| !is_defined(name));
        let homes: Vec<_> = undefined.map(|(_, cell)| Operand::from(*cell)).collect();
        self.builder.start_host(ops::host::START, &homes);
    }

    fn register_loaders(&mut self) {
        for (origin, loader) in self.units.loaded.keys().zip(&self.loaders) {
            let (register, mut operands) = match origin {
                Origin::File(path) => (ops::library::loading::REGISTER_FILE, vec![self.builder.string(path)]),
                Origin::Text { text, name } => {
                    (ops::library::loading::REGISTER_TEXT, vec![self.builder.string(text), self.builder.string(name)])
                }
            };
            operands.push(Const::Function(*loader).into());
            self.builder.op(register, &operands);
        }
    }
}
