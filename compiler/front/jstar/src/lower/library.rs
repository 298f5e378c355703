//! The library as the program sees it: the values of its names, the methods of its classes, and calls into it.
//!
//! The optimiser guesses one set of types for each function, and a single `map` for the whole program would meet them
//! all. Each direct call therefore gets the library's code to itself: inlined, or cloned if it has a loop.

use std::rc::Rc;

use quartet_ir::ops::support;
use quartet_ir::{CellId, Const, FunctionId, Op, Operand, Signature, Tag, TagSet};

use super::functions::{Exit, Frame, FrameKind, signature};
use super::globals::Global;
use super::terms::{NUMBER, Term};
use super::{Environment, Lowerer, ops};
use crate::ast::{Class, Expr, ExprKind, Function, Method, Name, Statement, StatementKind};
use crate::modules::{ModuleId, Origin};

/// Past these, calls share one function, so that a large program still builds quickly.
const MOST_COPIES: usize = 250;
const DEEPEST_COPY: usize = 8;

/// The classes whose instances have tags of their own.
const TAGGED_CLASSES: [(&str, TagSet); 10] = [
    ("List", TagSet::of(&[Tag::List])),
    ("Table", TagSet::of(&[Tag::Table])),
    ("String", TagSet::of(&[Tag::Str])),
    ("Tuple", TagSet::of(&[Tag::Tuple])),
    ("Generator", TagSet::of(&[Tag::Generator])),
    ("Number", NUMBER),
    ("Boolean", TagSet::of(&[Tag::Bool])),
    ("Null", TagSet::of(&[Tag::Null, Tag::Handle])),
    ("Function", TagSet::of(&[Tag::Function])),
    ("Class", TagSet::of(&[Tag::Class])),
];

pub struct Routine {
    module: ModuleId,
    /// Without the module's.
    pub name: String,
    pub tree: Rc<Function>,
}

/// The tags of the instances of a class of the library, if they have their own.
pub fn instance_tags(class: &Global) -> Option<TagSet> {
    let tagged = TAGGED_CLASSES.iter().find(|(name, _)| class.module == ModuleId::CORE && **name == *class.name);
    tagged.map(|(_, tags)| *tags)
}

impl Lowerer<'_, '_> {
    /// What a variable holds before the program does anything to it.
    pub(super) fn provided(&mut self, global: &Global) -> Option<Term> {
        let module = &self.modules.all[global.module];
        let path = &self.context.sources[module.file].path;
        match &*global.name {
            "__name__" => return Some(self.builder.text(&*module.name).into()),
            "__path__" => return Some(self.builder.text(path.as_os_str().as_encoded_bytes()).into()),
            "__this__" => return Some(Term::Module(global.module)),
            _ => {}
        }
        let declared = if module.is_library { module.variables.get(&global.name) } else { None };
        let Some(variable) = declared else {
            let is_core_name = !self.modules.all[ModuleId::CORE].variables.get(&global.name)?.is_private;
            let value = self.provided(&Global::new(ModuleId::CORE, global.name.clone()));
            return if is_core_name { value } else { None };
        };
        if variable.is_private && self.environment.module != global.module {
            return None;
        }
        Some(match variable.origin.clone() {
            Origin::Literal(literal) => self.literal(&literal).into(),
            Origin::Function(function) => self.routine(global.module, global.name.to_string(), &function),
            Origin::Module(name) => Term::Module(self.modules.find(&name)?),
            Origin::Imported(module, name) => self.provided(&Global::new(self.modules.find(&module)?, name))?,
            Origin::Class(_) | Origin::Computed(_) | Origin::Unknown => Term::Prepared(global.clone()),
        })
    }

    fn routine(&self, module: ModuleId, name: String, tree: &Rc<Function>) -> Term {
        if tree.body.is_some() {
            return Term::Routine(Rc::new(Routine { module, name, tree: tree.clone() }));
        }
        let builtin = Op::find(ops::BUILTINS, &self.qualified(module, &name));
        Const::Builtin(builtin.expect("each `native` of the library has its built-in")).into()
    }

    pub(super) fn library_cell(&mut self, global: &Global) -> CellId {
        *self.library_cells.entry(global.clone()).or_insert_with(|| self.builder.new_cell(Const::Absent))
    }

    pub(super) fn library_class(&self, global: &Global) -> Option<Rc<Class>> {
        if let Origin::Class(class) = self.origin(global)? { Some(class.clone()) } else { None }
    }

    /// Nothing for a class whose parent is `Object`.
    pub(super) fn library_parent(&mut self, class: &Global) -> Option<Global> {
        let tree = self.library_class(class)?;
        match self.provided_path(class.module, tree.parent.as_ref()?)? {
            Term::Prepared(parent) => Some(parent),
            _ => None,
        }
    }

    fn provided_path(&mut self, module: ModuleId, path: &Expr) -> Option<Term> {
        let global = match &path.kind {
            ExprKind::Name(name) => Global::new(module, name.clone()),
            ExprKind::Member(holder, name) => match self.provided_path(module, holder)? {
                Term::Module(holder) => Global::new(holder, name.clone()),
                _ => return None,
            },
            _ => return None,
        };
        self.provided(&global)
    }

    pub(super) fn library_method(&self, class: &Global, method: &Method) -> Term {
        self.routine(class.module, format!("{}.{}", class.name, method.name), &method.function)
    }

    /// The method, and the class that declares it.
    pub(super) fn inherited_method(&mut self, class: &Global, name: &str) -> Option<(Term, Global)> {
        match self.library_class(class)?.methods.iter().find(|method| *method.name == *name) {
            Some(method) => Some((self.library_method(class, method), class.clone())),
            None => self.library_parent(class).and_then(|parent| self.inherited_method(&parent, name)),
        }
    }

    /// What `name` is a method of among the classes with tags of their own.
    pub(super) fn tagged_methods(&mut self, name: &Name) -> Vec<(TagSet, Term)> {
        let mut found: Vec<(TagSet, Term, Global)> = Vec::new();
        if !self.modules.library_methods.contains(name) {
            return Vec::new();
        }
        for (class, tags) in TAGGED_CLASSES {
            let Some((method, owner)) = self.inherited_method(&Global::new(ModuleId::CORE, class), name) else {
                continue;
            };
            match found.iter_mut().find(|(.., other)| *other == owner) {
                Some((shared, ..)) => *shared = *shared | tags,
                None => found.push((tags, method, owner)),
            }
        }
        found.into_iter().map(|(tags, method, _)| (tags, method)).collect()
    }

    /// The routine as a value.
    pub(super) fn shared_routine(&mut self, routine: &Routine) -> FunctionId {
        let is_lowered = self.static_functions.contains_key(&(routine.module, routine.tree.span));
        let function = self.static_function(routine.module, &routine.name, &routine.tree);
        if !is_lowered {
            // The only `super` of the library is in a class whose parent adds nothing to that method of `Object`.
            let method = routine.name.split_once('.').map(|(_, method)| method.into());
            let kind =
                method.map_or(FrameKind::Function, |name| FrameKind::Method { name, parent: None, this: TagSet::ANY });
            let environment = Environment { depth: DEEPEST_COPY, ..Environment::new(routine.module) };
            self.in_environment(environment, |this| this.function_body(function, &routine.name, &routine.tree, kind));
        }
        function
    }

    /// Nothing if the call has to go to the shared function.
    pub(super) fn call_routine(&mut self, routine: &Rc<Routine>, this: &Term, arguments: &[Term]) -> Option<Term> {
        let traits = routine.tree.traits;
        if (traits.loops || traits.yields > 0) && self.copies >= MOST_COPIES {
            return None;
        }
        let values = self.entry_values(routine, this, arguments)?;
        if traits.yields > 0 {
            return Some(self.defer(routine, values));
        }
        let lower = if traits.loops { Self::call_copy } else { Self::expand };
        Some(self.in_environment(self.environment_of(routine), |lowerer| lower(lowerer, routine, values)))
    }

    pub(super) fn environment_of(&self, routine: &Routine) -> Environment {
        Environment { depth: self.environment.depth + 1, ..Environment::new(routine.module) }
    }

    /// `this`, and a value for each parameter.
    fn entry_values(&mut self, routine: &Routine, this: &Term, arguments: &[Term]) -> Option<Vec<Term>> {
        let (tree, signature) = (&routine.tree, signature(&routine.tree));
        if self.environment.depth >= DEEPEST_COPY || !signature.accepts(arguments.len()) {
            return None;
        }
        let (named, rest) = arguments.split_at(arguments.len().min(tree.parameters.len()));
        let mut values = [std::slice::from_ref(this), named].concat();
        values.extend(
            tree.defaults[named.len() - signature.required..].iter().map(|default| self.literal(default).into()),
        );
        if signature.variadic {
            let rest = self.force_all(rest);
            values.push(Term::of(self.builder.op(support::NEW_TUPLE, &rest), Tag::Tuple));
        }
        Some(values)
    }

    fn expand(&mut self, routine: &Routine, values: Vec<Term>) -> Term {
        if let Some([Statement { kind: StatementKind::Return(Some(result)), .. }]) = routine.tree.body.as_deref() {
            // The term is passed on as it is, so a call that waits can go on waiting.
            return self.with_parameters(&routine.tree, values, |this| this.expression(result));
        }
        let (result, after) = (self.builder.new_variable(), self.builder.new_block());
        let frame = Frame { kind: FrameKind::Function, exit: Exit::Jump(result, after), ..Frame::default() };
        let returned = self.run_body(frame, &routine.tree, values).result_tags();
        self.builder.switch_to(after);
        Term::of(self.builder.read(result), returned)
    }

    fn call_copy(&mut self, routine: &Routine, values: Vec<Term>) -> Term {
        self.copies += 1;
        let arguments = self.send(&values);
        let name = self.qualified(routine.module, &routine.name);
        let copy = self.builder.declare_function(name, Signature::exactly(arguments.len()));
        self.builder.begin_function(copy);
        let parameters: Vec<_> = (0..arguments.len()).map(|index| self.builder.parameter(index)).collect();
        let received = self.receive(&values, &mut parameters.into_iter());
        let returned = self
            .run_body(Frame { kind: FrameKind::Function, ..Frame::default() }, &routine.tree, received)
            .result_tags();
        self.builder.end_function();
        let operands = [vec![Const::Function(copy).into(), Operand::NULL], arguments].concat();
        Term::of(self.builder.op(support::CALL, &operands), returned)
    }
}
