//! The `native` declarations of a program, which are bound to the host's functions.
//!
//! Each is an ordinary function whose body calls the host, so defaults, decorators and methods need nothing more.

use quartet_front::diagnostic::Diagnostic;
use quartet_ir::{CellId, Const, Lowering, Operand};

use super::functions::FrameKind;
use super::terms::Term;
use super::{Lowerer, ops};
use crate::ast::{CONSTRUCTOR, Function};

impl Lowerer<'_, '_> {
    /// Looks the host's function up where the declaration stands, and gives the cell that then holds it.
    pub(super) fn bind_native(&mut self, name: &str, tree: &Function) -> CellId {
        if !self.context.has_host {
            let error = Diagnostic::error(tree.span, format!("the `native` function `{name}` has no code"));
            self.errors.push(error.with_hint("a `native` is bound to C code that is linked with `--link`"));
        }
        let module = self.modules.all[self.environment.module].name.clone();
        let operands = [self.name(&module), self.name(name)];
        let function = self.op(tree.span, ops::host::RESOLVE, &operands);
        let cell = self.builder.new_cell(Const::Absent);
        self.builder.store(cell, function);
        cell
    }

    /// `values` are `this` and those of the parameters. A method passes `this` on as its first argument.
    pub(super) fn native_body(&mut self, bound: CellId, tree: &Function, kind: &FrameKind, values: &[Term]) {
        let mut values = self.force_all(values);
        let this = values[0];
        let rest = values.pop_if(|_| tree.rest.is_some()).unwrap_or(Operand::ABSENT);
        let named = &values[usize::from(!matches!(kind, FrameKind::Method { .. }))..];
        let operands = [&[self.builder.load(bound), rest], named].concat();
        let result = self.op(tree.span, ops::host::CALL_NATIVE, &operands);
        let is_constructor = matches!(kind, FrameKind::Method { name, .. } if &**name == CONSTRUCTOR);
        self.builder.ret(if is_constructor { this } else { result });
    }
}
