//! Name resolution. Each name becomes a local, a constant's value or a slot of `this`, and what cannot be assigned,
//! deleted or jumped to is refused. The walk follows the text, since a constant holds from its declaration onwards.

use std::mem;
use std::rc::Rc;

use indexmap::IndexMap;
use quartet_front::diagnostic::{Checked, Diagnostic};
use quartet_front::scopes::Scopes;
use quartet_ir::source::Span;

use super::ast::{
    Arithmetic, Assignment, Binary, Binding, Call, Constant, Expr, ExprKind, Function, Literal, LocalId, Slot, Stmt,
    StmtKind,
};
use super::survey::{Holder, Survey};

/// What one source text declares and asks for.
#[derive(Default)]
pub struct Resolved {
    pub constants: Vec<(Rc<str>, Constant)>,
    pub global_calls: Vec<GlobalCall>,
}

/// A call of one of the [`Watched`] functions by its name.
pub struct GlobalCall {
    pub function: Watched,
    /// Each argument that is a literal.
    pub arguments: Vec<Option<Literal>>,
    pub span: Span,
}

/// The library functions whose calls matter at build time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Watched {
    Dofile,
    Loadfile,
    Compilestring,
    Writeclosuretofile,
    Setdebughook,
}

impl Watched {
    const ALL: [Self; 5] =
        [Self::Dofile, Self::Loadfile, Self::Compilestring, Self::Writeclosuretofile, Self::Setdebughook];

    pub fn name(self) -> &'static str {
        match self {
            Self::Dofile => "dofile",
            Self::Loadfile => "loadfile",
            Self::Compilestring => "compilestring",
            Self::Writeclosuretofile => "writeclosuretofile",
            Self::Setdebughook => "setdebughook",
        }
    }
}

pub fn resolve(main: &mut Function, survey: &mut Survey) -> Checked<Resolved> {
    let mut resolver = Resolver {
        survey,
        resolved: Resolved::default(),
        errors: Vec::new(),
        locals: Scopes::default(),
        free_variables: Vec::new(),
        jumps: Jumps::default(),
        saw_base: false,
        in_class: false,
        in_try: false,
    };
    resolver.function(main);
    if resolver.errors.is_empty() { Ok(resolver.resolved) } else { Err(resolver.errors) }
}

/// The value of a string literal, or of several that `+` joins.
fn joined_text(expression: &Expr) -> Option<Vec<u8>> {
    match &expression.ungrouped().kind {
        ExprKind::Literal(Literal::String(text)) => Some(text.to_vec()),
        ExprKind::Binary(Binary::Arithmetic(Arithmetic::Add), left, right) => {
            let mut text = joined_text(left)?;
            text.extend(joined_text(right)?);
            Some(text)
        }
        _ => None,
    }
}

struct Resolver<'a> {
    survey: &'a mut Survey,
    resolved: Resolved,
    errors: Vec<Diagnostic>,
    /// Each with how many functions are open where it is declared.
    locals: Scopes<(LocalId, usize)>,
    /// Of each function that is being resolved, outermost first.
    free_variables: Vec<IndexMap<LocalId, Rc<str>>>,
    jumps: Jumps,
    /// Whether the function being resolved mentions `base` so far.
    saw_base: bool,
    in_class: bool,
    in_try: bool,
}

/// Which jumps have somewhere to go.
#[derive(Clone, Copy, Default)]
struct Jumps {
    can_break: bool,
    can_continue: bool,
}

impl Resolver<'_> {
    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        self.locals.enter();
        visit(self);
        self.locals.leave();
    }

    fn with_jumps(&mut self, jumps: Jumps, visit: impl FnOnce(&mut Self)) {
        let outer = mem::replace(&mut self.jumps, jumps);
        self.scoped(visit);
        self.jumps = outer;
    }

    fn declare(&mut self, binding: &Binding) {
        self.survey.locals.insert(binding.name.clone());
        self.locals.bind(&binding.name, (binding.id, self.free_variables.len()));
    }

    fn function(&mut self, function: &mut Function) {
        self.expressions(function.environment.iter_mut().chain(&mut function.defaults));
        let outer_saw_base = mem::take(&mut self.saw_base);
        self.free_variables.push(IndexMap::new());
        self.with_jumps(Jumps::default(), |resolver| {
            function.bindings().for_each(|parameter| resolver.declare(parameter));
            resolver.statements(&mut function.body)
        });
        let free_variables = self.free_variables.pop().unwrap_or_default();
        function.free_variables = free_variables.into_iter().map(|(id, name)| Binding { id, name }).collect();
        function.uses_base = mem::replace(&mut self.saw_base, outer_saw_base);
    }

    fn statements(&mut self, statements: &mut [Stmt]) {
        statements.iter_mut().for_each(|statement| self.statement(statement))
    }

    fn loop_body(&mut self, body: &mut Stmt) {
        self.with_jumps(Jumps { can_break: true, can_continue: true }, |resolver| resolver.statement(body))
    }

    fn switch_arm(&mut self, body: &mut [Stmt]) {
        self.with_jumps(Jumps { can_break: true, ..self.jumps }, |resolver| resolver.statements(body))
    }

    fn statement(&mut self, statement: &mut Stmt) {
        match &mut statement.kind {
            StmtKind::Expr(value) | StmtKind::Throw(value) => self.expression(value),
            StmtKind::Return(value) | StmtKind::Yield(value) => self.expressions(value),
            StmtKind::Local(locals) => locals.iter_mut().for_each(|(binding, value)| {
                self.expressions(value);
                self.declare(binding);
            }),
            StmtKind::Constant(name, constant) => {
                self.survey.constants.insert(name.clone(), constant.clone());
                self.resolved.constants.push((name.clone(), constant.clone()));
            }
            StmtKind::Block(body) => self.scoped(|resolver| resolver.statements(body)),
            StmtKind::If { branches, otherwise } => {
                for (condition, body) in branches {
                    self.expression(condition);
                    self.statement(body);
                }
                otherwise.iter_mut().for_each(|body| self.statement(body))
            }
            StmtKind::For { start, condition, step, body } => self.scoped(|resolver| {
                start.iter_mut().for_each(|start| resolver.statement(start));
                resolver.expressions(condition.iter_mut().chain(step));
                resolver.loop_body(body)
            }),
            StmtKind::DoWhile { body, condition } => {
                self.loop_body(body);
                self.expression(condition)
            }
            StmtKind::Foreach { key, value, container, body } => self.scoped(|resolver| {
                resolver.expression(container);
                key.iter().chain([&*value]).for_each(|binding| resolver.declare(binding));
                resolver.loop_body(body)
            }),
            StmtKind::Switch { subject, cases, default } => {
                self.expression(subject);
                for (label, body) in cases {
                    self.expression(label);
                    self.switch_arm(body);
                }
                self.switch_arm(default)
            }
            StmtKind::Try { body, error, handler } => {
                let outer_in_try = mem::replace(&mut self.in_try, true);
                self.scoped(|resolver| resolver.statement(body));
                self.in_try = outer_in_try;
                self.scoped(|resolver| {
                    resolver.declare(error);
                    resolver.statement(handler)
                })
            }
            StmtKind::Break if !self.jumps.can_break => {
                self.errors.push(Diagnostic::error(
                    statement.span,
                    "`break` is not inside a loop or `switch` of this function",
                ));
            }
            StmtKind::Continue if !self.jumps.can_continue => {
                self.errors.push(Diagnostic::error(statement.span, "`continue` is not inside a loop of this function"));
            }
            StmtKind::Break | StmtKind::Continue => {}
        }
    }

    fn expressions<'e>(&mut self, expressions: impl IntoIterator<Item = &'e mut Expr>) {
        expressions.into_iter().for_each(|expression| self.expression(expression))
    }

    fn slots(&mut self, slots: &mut [Slot]) {
        self.survey.made_slots.extend(slots.iter().filter_map(|slot| slot.key.as_text()).cloned());
        self.expressions(slots.iter_mut().flat_map(|slot| [&mut slot.key, &mut slot.value]))
    }

    fn expression(&mut self, expression: &mut Expr) {
        match &mut expression.kind {
            ExprKind::Literal(Literal::String(text)) => {
                self.survey.texts.insert(text.clone());
                self.survey.other_texts.insert(text.clone());
            }
            ExprKind::Literal(_) | ExprKind::Local(_) | ExprKind::Root => {}
            ExprKind::Base => self.saw_base = true,
            ExprKind::This => self.survey.exposes_this |= !self.in_class,
            ExprKind::Name(name) => {
                expression.kind = self.meaning(name, expression.span);
                self.expression(expression);
            }
            ExprKind::Index { object, key } => {
                if let Some(value) = self.enum_member(object, key) {
                    expression.kind = ExprKind::Literal(value);
                    return self.expression(expression);
                }
                self.index(object, key);
            }
            ExprKind::Sequence(parts) | ExprKind::Array(parts) => self.expressions(parts),
            ExprKind::Table(slots) => self.slots(slots),
            ExprKind::Function(function) => self.function(function),
            ExprKind::Class(class) => {
                self.expressions(class.base.iter_mut().chain(&mut class.attributes));
                let outer_in_class = mem::replace(&mut self.in_class, true);
                for member in &mut class.members {
                    self.survey.made_slots.extend(member.slot.key.as_text().cloned());
                    self.expressions(
                        member.attributes.iter_mut().chain([&mut member.slot.key, &mut member.slot.value]),
                    );
                }
                self.in_class = outer_in_class;
            }
            ExprKind::Call(call) => self.call(call, expression.span),
            ExprKind::Unary(_, operand) => self.expression(operand),
            ExprKind::Binary(_, left, right) | ExprKind::Logical(_, left, right) => {
                self.expressions([&mut **left, right]);
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.expressions([&mut **condition, then, otherwise]);
            }
            ExprKind::Assign { how, target, value } => {
                let is_place = self.target(target, "assign to");
                if is_place && *how == Assignment::NewSlot {
                    self.require_slot(
                        target,
                        "only a slot can be made, and this is a local",
                        "assign to a local with `=`",
                    );
                    self.note_added_slot(target);
                }
                self.expression(value);
            }
            ExprKind::Step { by, target, .. } => {
                self.target(target, if *by > 0 { "increment" } else { "decrement" });
            }
            ExprKind::Delete(target) => {
                if self.target(target, "delete") {
                    self.require_slot(
                        target,
                        "only a slot can be deleted, and this is a local",
                        "set it to `null` instead",
                    );
                }
            }
        }
    }

    fn note_added_slot(&mut self, target: &Expr) {
        let ExprKind::Index { object, key } = &target.kind else { return };
        self.survey.made_slots.extend(key.as_text().cloned());
        if let (Some(holder), Some(name)) = (Holder::of(object), key.as_text()) {
            self.survey.added_slots.entry(holder).or_default().insert(name.clone());
        }
    }

    fn meaning(&mut self, name: &str, span: Span) -> ExprKind {
        if let Some(&(local, depth)) = self.locals.find(name) {
            for free_variables in self.free_variables[depth..].iter_mut().rev() {
                if free_variables.insert(local, name.into()).is_some() {
                    break;
                }
            }
            return ExprKind::Local(local);
        }
        match self.survey.constants.get(name) {
            Some(Constant::Scalar(value)) => return ExprKind::Literal(value.clone()),
            Some(Constant::Enum(_)) => self.errors.push(
                Diagnostic::error(span, format!("the enum `{name}` is not a value"))
                    .with_hint(format!("name a member, as in `{name}.first`, or use `getconsttable().{name}`")),
            ),
            None => {}
        }
        let key = Expr { kind: ExprKind::Literal(Literal::String(name.as_bytes().into())), span };
        ExprKind::Index { object: Expr { kind: ExprKind::This, span }.into(), key: key.into() }
    }

    /// Nothing unless `object` names an enum.
    fn enum_member(&mut self, object: &Expr, key: &Expr) -> Option<Literal> {
        let (ExprKind::Name(name), Some(wanted)) = (&object.kind, key.as_text()) else { return None };
        let (None, Some(Constant::Enum(members))) = (self.locals.find(name), self.survey.constants.get(name)) else {
            return None;
        };
        if let Some((_, value)) = members.iter().rfind(|(member, _)| member == wanted) {
            return Some(value.clone());
        }
        let wanted = String::from_utf8_lossy(wanted);
        let error = Diagnostic::error(key.span, format!("the enum `{name}` has no member `{wanted}`"));
        self.errors
            .push(error.with_similar(&wanted, members.iter().filter_map(|(member, _)| str::from_utf8(member).ok())));
        Some(Literal::Null)
    }

    fn index(&mut self, object: &mut Expr, key: &mut Expr) {
        if !matches!(object.ungrouped().kind, ExprKind::This | ExprKind::Root) {
            return self.expressions([object, key]);
        }
        if key.as_text().is_none() {
            self.expression(key);
        }
        match key.as_text() {
            Some(name) => {
                self.survey.texts.insert(name.clone());
                self.survey.globals.entry(name.clone()).or_insert(key.span);
                if self.in_try {
                    self.survey.other_texts.insert(name.clone());
                }
            }
            None => self.survey.exposes_this = true,
        }
    }

    fn call(&mut self, call: &mut Call, span: Span) {
        self.expressions([&mut call.callee].into_iter().chain(&mut call.this).chain(&mut call.arguments));
        let global = match &call.callee.kind {
            ExprKind::Index { object, key } if matches!(object.kind, ExprKind::This | ExprKind::Root) => key.as_text(),
            _ => None,
        };
        let calls = |name: &str| global.is_some_and(|global| **global == *name.as_bytes());
        if let (true, [pattern]) = (calls("regexp"), &call.arguments[..]) {
            self.survey.patterns.extend(joined_text(pattern).map(|text| (text.into(), pattern.span)));
        }
        if let Some(function) = Watched::ALL.into_iter().find(|watched| calls(watched.name())) {
            let literal = |argument: &Expr| match &argument.ungrouped().kind {
                ExprKind::Literal(value) => Some(value.clone()),
                _ => None,
            };
            let arguments = call.arguments.iter().map(literal).collect();
            self.resolved.global_calls.push(GlobalCall { function, arguments, span });
        }
        self.slots(&mut call.initializers)
    }

    /// Resolves something that is about to be changed, and says whether it can be.
    fn target(&mut self, target: &mut Expr, verb: &str) -> bool {
        let is_named = matches!(target.kind, ExprKind::Name(_) | ExprKind::Index { .. });
        self.expression(target);
        let what = match &target.kind {
            ExprKind::Index { object, .. } if matches!(object.kind, ExprKind::Base) => "a member of `base`",
            ExprKind::Local(_) | ExprKind::This | ExprKind::Index { .. } => return true,
            ExprKind::Base => "`base`",
            _ if is_named => "a constant",
            _ => "this expression",
        };
        self.errors.push(Diagnostic::error(target.span, format!("cannot {verb} {what}")));
        false
    }

    fn require_slot(&mut self, target: &Expr, message: &str, hint: &str) {
        if !matches!(target.kind, ExprKind::Index { .. }) {
            self.errors.push(Diagnostic::error(target.span, message).with_hint(hint));
        }
    }
}
