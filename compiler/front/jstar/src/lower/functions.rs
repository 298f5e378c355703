//! Functions, generators, and leaving them.

use quartet_ir::source::Span;
use quartet_ir::{Block, Const, FunctionId, Lowering, Operand, Prim, Signature, Tag, TagSet, Variable};

use super::adapters::FusedLoop;
use super::facts::Fact;
use super::handlers::Enclosing;
use super::terms::Term;
use super::{Lowerer, ops};
use crate::ast::{CONSTRUCTOR, Expr, Function, Identifier, Name, Pattern};
use crate::modules::ModuleId;

/// The function body that is being lowered.
#[derive(Default)]
pub struct Frame {
    pub kind: FrameKind,
    pub exit: Exit,
    /// In a generator that is fused with a loop, what its `yield` does.
    pub fused_loop: Option<FusedLoop>,
    pub is_generator: bool,
    /// The tags of what has been returned so far.
    pub returned: TagSet,
    pub enclosing: Vec<Enclosing>,
}

#[derive(Clone, Default)]
pub enum FrameKind {
    #[default]
    Module,
    Function,
    /// `parent` holds the class that `super` looks in, unless that is `Object`.
    Method {
        name: Name,
        parent: Option<Variable>,
        this: TagSet,
    },
}

#[derive(Clone, Copy, Default)]
pub enum Exit {
    #[default]
    Return,
    /// The body stands inside its caller, which finds the result in the variable.
    Jump(Variable, Block),
}

impl Frame {
    pub fn result_tags(&self) -> TagSet {
        if self.returned.is_empty() { TagSet::ANY } else { self.returned }
    }
}

pub fn signature(tree: &Function) -> Signature {
    let optional = tree.defaults.len();
    Signature { required: tree.parameters.len() - optional, optional, variadic: tree.rest.is_some() }
}

/// A function's `this` is declared by an empty span at its start.
pub fn this_of(function: Span) -> Identifier {
    Identifier { name: "this".into(), span: Span { end: function.start, ..function } }
}

impl Lowerer<'_, '_> {
    pub(super) fn qualified(&self, module: ModuleId, name: &str) -> String {
        format!("{}.{name}", self.modules.all[module].name)
    }

    fn declare_function(&mut self, module: ModuleId, name: &str, tree: &Function) -> FunctionId {
        let function = self.builder.declare_function(self.qualified(module, name), signature(tree));
        let mut about = vec![self.builder.text(name)];
        about.extend(tree.defaults.iter().map(|default| self.literal(default)));
        let about = self.builder.tuple(about);
        self.builder.set_about(function, about);
        function
    }

    /// A function that captures nothing. It can be used before its body is lowered.
    pub(super) fn static_function(&mut self, module: ModuleId, name: &str, tree: &Function) -> FunctionId {
        if !self.static_functions.contains_key(&(module, tree.span)) {
            let function = self.declare_function(module, name, tree);
            self.static_functions.insert((module, tree.span), function);
        }
        self.static_functions[&(module, tree.span)]
    }

    pub(super) fn closure(&mut self, name: &str, tree: &Function, kind: FrameKind) -> Term {
        let function = self.declare_function(self.environment.module, name, tree);
        self.function_body(function, name, tree, kind);
        Term::of(self.builder.closure(function, &[]), Tag::Function)
    }

    pub(super) fn anonymous_name(&self, at: Span) -> String {
        let source = &self.context.sources[at.file];
        let line = source.line_at(at.start);
        format!("<anonymous>:{line}:{}", at.start as usize - source.line_range(line).start + 1)
    }

    pub(super) fn function_body(&mut self, function: FunctionId, name: &str, tree: &Function, kind: FrameKind) {
        let native = tree.body.is_none().then(|| self.bind_native(name, tree));
        self.builder.begin_function(function);
        let this_tags = if let FrameKind::Method { this, .. } = kind { this } else { TagSet::ANY };
        let mut values = vec![Term::of(self.builder.this(), this_tags)];
        let required = signature(tree).required;
        for index in 0..tree.parameters.len() {
            let given = self.builder.parameter(index);
            values.push(Term::from(match index.checked_sub(required) {
                Some(optional) => self.or_if_absent(given, |this| this.literal(&tree.defaults[optional]).into()),
                None => given,
            }));
        }
        if tree.rest.is_some() {
            let rest = self.builder.parameter(tree.parameters.len());
            values.push(Term::of(self.builder.op(ops::iteration::LIST_TO_TUPLE, &[rest]), Tag::Tuple));
        }
        if let Some(bound) = native {
            self.native_body(bound, tree, &kind, &values);
        } else if tree.traits.yields > 0 {
            let generator = self.generator(name, tree, kind, values);
            let generator = self.force(&generator);
            self.builder.ret(generator);
        } else {
            self.run_body(Frame { kind, ..Frame::default() }, tree, values);
        }
        self.builder.end_function();
    }

    /// A fresh generator that runs the body. `values` are `this` and those of the parameters.
    pub(super) fn generator(&mut self, name: &str, tree: &Function, kind: FrameKind, mut values: Vec<Term>) -> Term {
        if !tree.traits.uses_this {
            values[0] = Term::NULL;
        }
        let captured: Vec<_> = self.send(&values).into_iter().map(|operand| self.builder.variable(operand)).collect();
        let body = self.builder.declare_generator(self.qualified(self.environment.module, name), 1);
        self.builder.begin_function(body);
        let captured: Vec<_> = captured.into_iter().map(|variable| self.builder.read(variable)).collect();
        let values = self.receive(&values, &mut captured.into_iter());
        self.run_body(Frame { kind, is_generator: true, ..Frame::default() }, tree, values);
        self.builder.end_function();
        let latest_yield = Vec::from_iter(self.generators_keep_yields().then_some(Operand::NULL));
        Term::of(self.builder.closure(body, &latest_yield), Tag::Generator)
    }

    fn generators_keep_yields(&self) -> bool {
        self.knows(Fact::Mentioned("__next__".into()))
    }

    /// Binds `this` and the parameters, and lowers the statements. Gives the frame back.
    pub(super) fn run_body(&mut self, frame: Frame, tree: &Function, values: Vec<Term>) -> Frame {
        let outer = std::mem::replace(&mut self.frame, frame);
        let receiver = values[0].clone();
        self.with_parameters(tree, values, |this| {
            if this.statements(tree.body.as_deref().unwrap_or_default()) {
                this.leave(this.in_constructor().then_some(receiver));
            }
        });
        std::mem::replace(&mut self.frame, outer)
    }

    pub(super) fn with_parameters<T>(
        &mut self,
        tree: &Function,
        values: Vec<Term>,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.scoped(|this| {
            let mut values = values.into_iter();
            this.declare(&this_of(tree.span), values.next().unwrap_or(Term::NULL));
            for (pattern, value) in tree.parameters.iter().zip(&mut values) {
                this.declare_pattern(pattern, value, tree.span);
            }
            if let Some((rest, value)) = tree.rest.as_ref().zip(values.next()) {
                this.declare(rest, value);
            }
            lower(this)
        })
    }

    fn declare_pattern(&mut self, pattern: &Pattern, value: Term, at: Span) {
        let values = match pattern {
            Pattern::Single(_) => vec![value],
            Pattern::Parts(names) => self.unpack(&value, names.len(), at),
        };
        for (name, value) in pattern.names().iter().zip(values) {
            self.declare(name, value);
        }
    }

    fn in_constructor(&self) -> bool {
        matches!(&self.frame.kind, FrameKind::Method { name, .. } if &**name == CONSTRUCTOR)
    }

    fn check_in_function(&mut self, keyword: &str, at: Span) {
        if matches!(self.frame.kind, FrameKind::Module) {
            self.error(at, format!("`{keyword}` can be used only inside a function"));
        } else if self.in_constructor() && !self.in_library() {
            self.error(at, format!("`{keyword}` cannot be used in a constructor"));
        }
    }

    pub(super) fn return_statement(&mut self, value: Option<&Expr>, at: Span) {
        self.check_in_function("return", at);
        let value = value.map(|value| self.expression(value));
        self.leave(value);
    }

    /// Returns, after running each `ensure` on the way. A generator without a value returns `Absent`, so that null
    /// does not seem to be among the things that a loop gets from it.
    pub(super) fn leave(&mut self, value: Option<Term>) {
        let value = value.unwrap_or(if self.frame.is_generator { Const::Absent.into() } else { Term::NULL });
        self.frame.returned = self.frame.returned | value.tags();
        let value = self.force(&value);
        if !self.return_through_ensure(value) {
            match self.frame.exit {
                Exit::Return => self.builder.ret(value),
                Exit::Jump(result, after) => {
                    self.builder.declare(result, value);
                    self.builder.jump(after);
                }
            }
        }
    }

    pub(super) fn yield_expression(&mut self, value: Option<&Expr>, at: Span) -> Term {
        self.check_in_function("yield", at);
        if let Some((fused_loop, value)) = self.frame.fused_loop.take().zip(value) {
            self.fused_yield(fused_loop, value, at);
            return Term::NULL;
        }
        let value = value.map_or(Operand::NULL, |value| self.value(value));
        if !self.frame.is_generator {
            return Term::NULL;
        }
        if self.generators_keep_yields() {
            let generator = self.builder.callee();
            self.builder.prim(Prim::SetCapture, &[generator, 1.into(), value]);
        }
        self.builder.suspend(value);
        let sent = self.builder.parameter(0);
        if !["throw", "close"].into_iter().any(|method| self.knows(Fact::Mentioned(method.into()))) {
            return sent.into();
        }
        let is_interrupted = self.builder.is(sent, Tag::Range);
        self.when(is_interrupted, |this| {
            let result = this.op(at, ops::generators::INTERRUPTION, &[sent]);
            this.leave(Some(result.into()));
        });
        self.builder.expect(sent, TagSet::ANY - Tag::Range).into()
    }
}
