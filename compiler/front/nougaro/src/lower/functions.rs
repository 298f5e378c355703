//! Functions and methods: their defaults, their frames, and `return`.

use quartet_ir::ops::support;
use quartet_ir::source::Span;
use quartet_ir::{Const, Lowering, Operand, Prim, Signature, Tag, TagSet, Variable};

use super::{Lowerer, Need, ops};
use crate::ast::{Expr, ExprKind, Function, Ident, Name};
use crate::resolve::{FrameKind, THIS};

/// The field that holds the globals under the methods of an exported class.
pub const HOME: &str = "<home>";

impl<'a> Lowerer<'a> {
    pub(super) fn definition(&mut self, name: Option<&Ident>, function: &'a Function) -> Operand {
        let mut defaults = Vec::new();
        for (_, default) in &function.optional {
            let default = self.expression(default, Need::Value);
            defaults.push(self.builder.variable(default));
        }
        let parameters: Vec<&Ident> = function.parameters().collect();
        if let Some(repeated) = parameters.iter().find(|one| parameters.iter().filter(|other| other == one).count() > 1)
        {
            let message = format!("duplicate argument '{}' in function definition.", repeated.node);
            return self.fail(repeated.span, ops::error::RUN_TIME_ERROR, &message);
        }

        let frame = self.scopes.frame_of(&function.body);
        let is_method = self.scopes.frames[frame].kind == FrameKind::Method;
        let has_home = !is_method && self.scopes.frames[frame].escapes && self.file_takes_snapshots();
        let shown_name = name.map_or("<function>", |name| &name.node);
        let signature = Signature { required: function.required.len(), optional: defaults.len(), variadic: false };
        let id = self.builder.declare_function(shown_name, signature);
        // The runtime's `About` takes this apart.
        let next_syntax = self.syntaxes.len() as i64;
        let syntax = *self.syntaxes.entry(function).or_insert(next_syntax);
        self.builder.set_about(id, Const::Int(syntax << 2 | i64::from(has_home) << 1 | i64::from(is_method)));

        let outer = (std::mem::replace(&mut self.frame, frame), std::mem::take(&mut self.activation));
        self.builder.begin_function(id);
        let home = self.home(has_home, is_method);
        let chain = home.map_or_else(Vec::new, |_| self.chain_cells());
        let result = self.preserving(chain, |this| {
            if let Some(home) = home {
                let is_exported = this.builder.is(home, Tag::Object);
                this.when(is_exported, |this| this.cut(home));
            }
            this.function_body(shown_name, function, &defaults)
        });
        self.builder.ret(result);
        self.builder.end_function();
        (self.frame, self.activation) = outer;

        let extras = has_home.then(|| {
            let home = self.builder.prim(Prim::NewCell, &[Operand::ABSENT]);
            let globals = self.file.globals.map_or(Operand::ABSENT, |globals| self.builder.read(globals));
            self.builder.op(ops::classes::EXPECT_HOME, &[home, globals]);
            home
        });
        let closure = self.builder.closure(id, extras.as_slice());
        name.map_or(closure, |name| self.bind(&name.node, closure))
    }

    /// If the running function may have been exported: a value that is then the globals it runs on.
    fn home(&mut self, has_home: bool, is_method: bool) -> Option<Operand> {
        if has_home {
            let cell = self.builder.extra(0);
            Some(self.builder.prim(Prim::Load, &[cell]))
        } else if is_method && self.file_takes_snapshots() {
            let operands = [self.builder.this(), self.builder.string(HOME)];
            Some(self.builder.op(ops::attributes::ATTRIBUTE, &operands))
        } else {
            None
        }
    }

    fn function_body(&mut self, name: &str, function: &'a Function, defaults: &[Variable]) -> Operand {
        let mut arguments: Vec<Operand> =
            (0..function.required.len()).map(|index| self.builder.parameter(index)).collect();
        for default in defaults {
            let given = self.builder.parameter(arguments.len());
            let is_omitted = self.builder.op(ops::calls::IS_OMITTED, &[given]);
            let passed = |this: &mut Self| this.builder.expect(given, TagSet::ANY - Tag::Absent - Tag::Marker);
            arguments.push(self.choose(is_omitted, |this| this.builder.read(*default), passed));
        }
        let mut borrowed = self.published_cells();
        borrowed.extend(self.frame_names.into_iter().flatten());
        self.preserving(borrowed, |this| {
            let called_from = this.record_frame_name(name);
            let is_method = this.scopes.frames[this.frame].kind == FrameKind::Method;
            this.declare_variables(|this, variable| {
                match function.parameters().position(|known| known.node == *variable) {
                    Some(index) => Some(arguments[index]),
                    None if is_method && &**variable == THIS => Some(this.builder.this()),
                    None => this.frame_value(variable, name, called_from),
                }
            });
            if let ExprKind::Block(_) = function.body.node {
                this.expression(&function.body, Need::Effect);
                Operand::NULL
            } else {
                this.expression(&function.body, Need::Value)
            }
        })
    }

    /// Returns what `__exec_from__` is in the new frame.
    fn record_frame_name(&mut self, name: &str) -> Operand {
        let Some([name_cell, path_cell]) = self.frame_names else { return Operand::ABSENT };
        let called_from = self.builder.load(path_cell);
        let operands = [self.builder.string(format!("{name} from ")), self.builder.load(name_cell)];
        let path = self.builder.op(support::CONCAT, &operands);
        self.builder.store(path_cell, path);
        let name = self.builder.string(name);
        self.builder.store(name_cell, name);
        called_from
    }

    /// The value of a name that every frame starts with.
    pub(super) fn frame_value(&mut self, name: &Name, frame_name: &str, called_from: Operand) -> Option<Operand> {
        match &**name {
            "__args__" => Some(self.builder.op(ops::builtins::system::ARGUMENTS, &[])),
            "__actual_context__" => Some(self.text(frame_name, Need::Value)),
            "__exec_from__" => Some(called_from),
            _ => None,
        }
    }

    pub(super) fn return_statement(&mut self, span: Span, value: Option<&'a Expr>) -> Operand {
        let value = value.map_or(Operand::NULL, |value| self.expression(value, Need::Value));
        let mut kinds = self.scopes.outwards(self.frame).map(|frame| self.scopes.frames[frame].kind);
        if kinds.find(|kind| *kind != FrameKind::Class) == Some(FrameKind::File) {
            return self.fail(span, ops::error::RUN_TIME_ERROR, "'return' outside of a function.");
        }
        self.restore_down_to(0);
        self.builder.ret(value);
        Operand::NULL
    }
}
