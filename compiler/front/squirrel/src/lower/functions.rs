//! Functions and generators: what a closure carries, its parameters and locals, and the ways out of it.
//!
//! The runtime's `About` reads the description and the extras that are made here.

use quartet_ir::{Const, Lowering, Operand, Prim, Signature, Variable};

use super::frames::Local;
use super::statements::Exits;
use super::{Lowerer, ops};
use crate::ast::{Binding, Expr, ExprKind, Function};

/// The state of a function that is being built.
pub struct Activation {
    pub this: Variable,
    pub inherited: Inherited,
    /// In a generator: the `this` of the call that made it, held loosely if the program has exact roots.
    held_this: Option<Variable>,
    /// The function's place in the record of calls, if the program keeps one.
    pub depth: Variable,
    /// The locals that are in scope.
    pub in_scope: Vec<Local>,
    pub free_variables: Vec<Local>,
    /// The open loops and switches.
    pub exits: Vec<Exits>,
    /// Whether nothing remains to be done here after the call in a `return`.
    pub allows_tail_calls: bool,
}

/// What a function gets from its closure. A generator gets it from the call that made it.
#[derive(Clone, Copy)]
pub struct Inherited {
    callee: Variable,
    pub base: Option<Variable>,
    /// The cell that holds the function's root table, if the program can change that.
    pub root: Option<Variable>,
}

impl Lowerer<'_> {
    /// A closure. `base` is what the class that it is written in extends.
    pub(super) fn function(&mut self, function: &Function, base: Option<Operand>) -> Operand {
        let environment = function.environment.as_ref().map(|environment| self.expression(environment));
        let defaults: Vec<_> = function.defaults.iter().map(|default| self.expression(default)).collect();
        let constants: Option<Vec<_>> = defaults.iter().map(|default| default.constant()).collect();
        let mut extras = Vec::new();
        if function.uses_base {
            extras.push(base.unwrap_or_else(|| self.builder.op(ops::classes::declaring::BASE_TO_COME, &[])));
        }
        if self.needs.changing_root {
            let root = self.builder.op(ops::root::CURRENT, &[]);
            extras.push(self.builder.prim(Prim::NewCell, &[root]));
        }
        if constants.is_none() {
            extras.extend(&defaults);
        }

        let signature = Signature {
            required: function.parameters.len() - defaults.len(),
            optional: defaults.len(),
            variadic: function.vargv.is_some() && !self.is_main_file(function),
        };
        let id = self.builder.declare_function(shown_name(function), signature);
        let about = self.describe(function, constants.clone());
        self.builder.set_about(id, about);
        // `callee` could run the file again.
        if self.is_main_file(function) && !self.needs.frames {
            self.builder.set_runs_once(id);
        }
        self.builder.begin_function(id);
        self.entry(function, constants.as_deref());
        self.builder.end_function();

        let closure = self.builder.closure(id, &extras);
        environment.map_or(closure, |bound| self.op(function.span, ops::calls::BIND_ENVIRONMENT, &[closure, bound]))
    }

    fn describe(&mut self, function: &Function, defaults: Option<Vec<Const>>) -> Const {
        let names = ["this"].into_iter().chain(function.bindings().map(|binding| &*binding.name));
        let names = names.map(|name| self.builder.text(name)).collect();
        let parts = vec![
            function.name.as_ref().map_or(Const::Null, |name| self.builder.text(&**name)),
            self.source_name,
            self.builder.tuple(names),
            defaults.map_or(Const::Null, |defaults| self.builder.tuple(defaults)),
            Const::Bool(function.uses_base),
            Const::Bool(self.needs.changing_root),
        ];
        self.builder.tuple(parts)
    }

    fn entry(&mut self, function: &Function, constant_defaults: Option<&[Const]>) {
        let mut extras = 0..;
        let mut next_extra = |this: &mut Self| this.builder.extra(extras.next().unwrap_or_default());
        let [base, root] = [function.uses_base, self.needs.changing_root].map(|is_there| {
            if !is_there {
                return None;
            }
            let extra = next_extra(self);
            Some(self.builder.variable(extra))
        });
        let (callee, this) = (self.builder.callee(), self.builder.this());
        let inherited = Inherited { callee: self.builder.variable(callee), base, root };

        let required = function.parameters.len() - function.defaults.len();
        let mut arguments: Vec<_> = (0..required).map(|index| self.builder.parameter(index)).collect();
        for index in 0..function.defaults.len() {
            let given = self.builder.parameter(required + index);
            let default = constant_defaults.map_or_else(|| next_extra(self), |defaults| defaults[index].into());
            arguments.push(self.or_if_absent(given, |_| default));
        }
        if self.is_main_file(function) {
            arguments.push(self.builder.op(ops::root::COMMAND_LINE, &[]));
        } else if function.vargv.is_some() {
            arguments.push(self.builder.parameter(arguments.len()));
        }
        if function.is_generator {
            self.generator(function, inherited, this, &arguments);
        } else {
            let this = self.builder.variable(this);
            self.body(function, inherited, this, None, &arguments);
        }
    }

    fn generator(&mut self, function: &Function, inherited: Inherited, this: Operand, arguments: &[Operand]) {
        let this = if self.needs.exact_roots { self.builder.op(ops::weak::LOOSEN, &[this]) } else { this };
        let held_this = self.builder.variable(this);
        let held: Vec<_> = arguments.iter().map(|argument| self.builder.variable(*argument)).collect();
        let id = self.builder.declare_generator(shown_name(function), 0);
        self.builder.begin_function(id);
        // The body has parameters of its own, so that assigning to one does not make it a shared cell.
        let arguments: Vec<_> = held.iter().map(|argument| self.builder.read(*argument)).collect();
        let this = self.builder.read(held_this);
        let this = self.builder.variable(this);
        self.body(function, inherited, this, Some(held_this), &arguments);
        self.builder.end_function();
        let generator = self.builder.closure(id, &[]);
        self.builder.ret(generator);
    }

    fn body(
        &mut self,
        function: &Function,
        inherited: Inherited,
        this: Variable,
        held_this: Option<Variable>,
        arguments: &[Operand],
    ) {
        let is_file = self.activations.is_empty();
        let free_variable = |free: &Binding| Local { variable: self.locals[&free.id].0, name: free.name.clone() };
        self.activations.push(Activation {
            this,
            inherited,
            held_this,
            depth: self.builder.new_variable(),
            in_scope: vec![Local { variable: this, name: "this".into() }],
            free_variables: function.free_variables.iter().map(free_variable).collect(),
            exits: Vec::new(),
            allows_tail_calls: !function.is_generator && !is_file,
        });
        self.arrive();
        for (binding, argument) in function.bindings().zip(arguments) {
            self.declare(binding, *argument);
        }
        for statement in &function.body {
            self.statement(statement);
        }
        for local in self.activation().in_scope.clone() {
            self.builder.set_lasting(local.variable);
        }
        self.leave_with(Operand::NULL);
        self.activations.pop();
    }

    /// At the start of the body, and wherever a generator is resumed.
    fn arrive(&mut self) {
        let &mut Activation { this, inherited, held_this, .. } = self.activation();
        if self.needs.exact_roots
            && let Some(held) = held_this
        {
            let held = self.builder.read(held);
            let target = self.builder.op(ops::weak::TIGHTEN, &[held]);
            self.builder.declare(this, target);
        }
        self.enter_frame(inherited.callee);
    }

    pub(super) fn declare(&mut self, binding: &Binding, value: Operand) {
        let owner = self.builder.current_function();
        let (variable, _) = *self.locals.entry(binding.id).or_insert_with(|| (self.builder.new_variable(), owner));
        self.builder.declare(variable, value);
        self.add_to_scope(variable, binding.name.clone());
    }

    /// Keeps the values of the locals from position `outer` on alive up to here, if the program could see them die.
    pub(super) fn keep_alive(&mut self, outer: usize) {
        if self.needs.exact_roots {
            let activation = self.activation();
            let mut variables: Vec<_> = activation.in_scope[outer..].iter().map(|local| local.variable).collect();
            // A closure lives while it runs, and with it all that it has captured.
            if outer == 0 {
                variables.push(activation.inherited.callee);
            }
            for variable in variables {
                self.keep(variable);
            }
        }
    }

    pub(super) fn keep(&mut self, variable: Variable) {
        if self.needs.exact_roots {
            let value = self.builder.read(variable);
            self.builder.prim(Prim::Keep, &[value]);
        }
    }

    pub(super) fn return_statement(&mut self, value: Option<&Expr>) {
        if let Some(Expr { kind: ExprKind::Call(call), span }) = value.map(Expr::ungrouped)
            && call.initializers.is_empty()
            && self.activation().allows_tail_calls
        {
            return self.tail_call(call, *span);
        }
        let value = value.map_or(Operand::NULL, |value| self.expression(value));
        self.leave_with(value);
    }

    fn leave_with(&mut self, value: Operand) {
        self.keep_alive(0);
        self.leave_frame();
        self.builder.ret(value);
    }

    pub(super) fn yield_statement(&mut self, value: Option<&Expr>) {
        let value = value.map_or(Operand::NULL, |value| self.expression(value));
        self.keep_alive(0);
        self.leave_frame();
        self.builder.suspend(value);
        self.arrive();
    }
}

fn shown_name(function: &Function) -> &str {
    function.name.as_deref().unwrap_or("<function>")
}
