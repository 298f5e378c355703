//! Name resolution. Each name becomes a local, a constant's value or a slot of `this`, and what cannot be assigned,
//! deleted or jumped to is refused. The walk follows the text, since a constant holds from its declaration onwards.

use std::mem;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::ast::{
    Assignment, Binding, Call, Constant, Expr, ExprKind, Function, Literal, LocalId, Slot, Stmt, StmtKind, Text,
};
use crate::front::diagnostic::{Diagnostic, Parsed};
use crate::source::{FileId, Span};

/// What the source texts of one program share, and what they tell about it as a whole.
#[derive(Default)]
pub struct Survey {
    constants: FxHashMap<Rc<str>, Constant>,
    /// Every string literal and slot name.
    pub texts: IndexSet<Text>,
    /// The names that may be looked up in the root table: bare ones, and those after `this.` or `::`.
    pub globals: IndexSet<Text>,
    /// Whether `this` is used outside a class other than to name a slot. It may then be the root table as a value.
    pub exposes_this: bool,
    /// The names of all the slots that a literal, a class or `<-` makes.
    pub made_slots: IndexSet<Text>,
    /// The names that `<-` adds to what each holder holds.
    pub added_slots: FxHashMap<Holder, IndexSet<Text>>,
}

/// Where a table is kept, as far as the text shows.
#[derive(PartialEq, Eq, Hash)]
pub enum Holder {
    Local(FileId, LocalId),
    /// Any slot with this name.
    Slot(Text),
}

impl Holder {
    pub fn of(place: &Expr) -> Option<Self> {
        match &place.kind {
            ExprKind::Local(id) => Some(Self::Local(place.span.file, *id)),
            ExprKind::Index { key, .. } => key.as_text().cloned().map(Self::Slot),
            _ => None,
        }
    }
}

impl Survey {
    pub fn mentions(&self, name: &str) -> bool {
        self.texts.contains(name.as_bytes())
    }
}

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

pub fn resolve(main: &mut Function, survey: &mut Survey) -> Parsed<Resolved> {
    let mut resolver = Resolver {
        survey,
        resolved: Resolved::default(),
        visible: FxHashMap::default(),
        declared: Vec::new(),
        jumps: Jumps::default(),
        saw_base: false,
        in_class: false,
    };
    resolver.function(main)?;
    Ok(resolver.resolved)
}

struct Resolver<'a> {
    survey: &'a mut Survey,
    resolved: Resolved,
    /// The locals of each name that are in scope, innermost last.
    visible: FxHashMap<Rc<str>, Vec<LocalId>>,
    declared: Vec<Rc<str>>,
    jumps: Jumps,
    /// Whether the function being resolved mentions `base` so far.
    saw_base: bool,
    in_class: bool,
}

/// Which jumps have somewhere to go.
#[derive(Clone, Copy, Default)]
struct Jumps {
    can_break: bool,
    can_continue: bool,
}

impl Resolver<'_> {
    fn scoped(&mut self, visit: impl FnOnce(&mut Self) -> Parsed<()>) -> Parsed<()> {
        let outer = self.declared.len();
        visit(self)?;
        for name in self.declared.drain(outer..) {
            self.visible.entry(name).or_default().pop();
        }
        Ok(())
    }

    fn with_jumps(&mut self, jumps: Jumps, visit: impl FnOnce(&mut Self) -> Parsed<()>) -> Parsed<()> {
        let outer = mem::replace(&mut self.jumps, jumps);
        self.scoped(visit)?;
        self.jumps = outer;
        Ok(())
    }

    fn declare(&mut self, binding: &Binding) {
        self.visible.entry(binding.name.clone()).or_default().push(binding.id);
        self.declared.push(binding.name.clone());
    }

    fn function(&mut self, function: &mut Function) -> Parsed<()> {
        self.expressions(function.environment.iter_mut().chain(&mut function.defaults))?;
        let outer_saw_base = mem::take(&mut self.saw_base);
        self.with_jumps(Jumps::default(), |resolver| {
            function.bindings().for_each(|parameter| resolver.declare(parameter));
            resolver.statements(&mut function.body)
        })?;
        function.uses_base = mem::replace(&mut self.saw_base, outer_saw_base);
        Ok(())
    }

    fn statements(&mut self, statements: &mut [Stmt]) -> Parsed<()> {
        statements.iter_mut().try_for_each(|statement| self.statement(statement))
    }

    fn loop_body(&mut self, body: &mut Stmt) -> Parsed<()> {
        self.with_jumps(Jumps { can_break: true, can_continue: true }, |resolver| resolver.statement(body))
    }

    fn switch_arm(&mut self, body: &mut [Stmt]) -> Parsed<()> {
        self.with_jumps(Jumps { can_break: true, ..self.jumps }, |resolver| resolver.statements(body))
    }

    fn statement(&mut self, statement: &mut Stmt) -> Parsed<()> {
        match &mut statement.kind {
            StmtKind::Expr(value) | StmtKind::Throw(value) => self.expression(value),
            StmtKind::Return(value) | StmtKind::Yield(value) => self.expressions(value),
            StmtKind::Local(locals) => locals.iter_mut().try_for_each(|(binding, value)| {
                self.expressions(value)?;
                self.declare(binding);
                Ok(())
            }),
            StmtKind::Constant(name, constant) => {
                self.survey.constants.insert(name.clone(), constant.clone());
                self.resolved.constants.push((name.clone(), constant.clone()));
                Ok(())
            }
            StmtKind::Block(body) => self.scoped(|resolver| resolver.statements(body)),
            StmtKind::If { branches, otherwise } => {
                for (condition, body) in branches {
                    self.expression(condition)?;
                    self.statement(body)?;
                }
                otherwise.iter_mut().try_for_each(|body| self.statement(body))
            }
            StmtKind::For { start, condition, step, body } => self.scoped(|resolver| {
                start.iter_mut().try_for_each(|start| resolver.statement(start))?;
                resolver.expressions(condition.iter_mut().chain(step))?;
                resolver.loop_body(body)
            }),
            StmtKind::DoWhile { body, condition } => {
                self.loop_body(body)?;
                self.expression(condition)
            }
            StmtKind::Foreach { key, value, container, body } => self.scoped(|resolver| {
                resolver.expression(container)?;
                key.iter().chain([&*value]).for_each(|binding| resolver.declare(binding));
                resolver.loop_body(body)
            }),
            StmtKind::Switch { subject, cases, default } => {
                self.expression(subject)?;
                for (label, body) in cases {
                    self.expression(label)?;
                    self.switch_arm(body)?;
                }
                self.switch_arm(default)
            }
            StmtKind::Try { body, error, handler } => {
                self.scoped(|resolver| resolver.statement(body))?;
                self.scoped(|resolver| {
                    resolver.declare(error);
                    resolver.statement(handler)
                })
            }
            StmtKind::Break if !self.jumps.can_break => {
                Diagnostic::error(statement.span, "`break` is not inside a loop or `switch` of this function").fail()
            }
            StmtKind::Continue if !self.jumps.can_continue => {
                Diagnostic::error(statement.span, "`continue` is not inside a loop of this function").fail()
            }
            StmtKind::Break | StmtKind::Continue => Ok(()),
        }
    }

    fn expressions<'e>(&mut self, expressions: impl IntoIterator<Item = &'e mut Expr>) -> Parsed<()> {
        expressions.into_iter().try_for_each(|expression| self.expression(expression))
    }

    fn slots(&mut self, slots: &mut [Slot]) -> Parsed<()> {
        self.survey.made_slots.extend(slots.iter().filter_map(|slot| slot.key.as_text()).cloned());
        self.expressions(slots.iter_mut().flat_map(|slot| [&mut slot.key, &mut slot.value]))
    }

    fn expression(&mut self, expression: &mut Expr) -> Parsed<()> {
        match &mut expression.kind {
            ExprKind::Literal(Literal::String(text)) => {
                self.survey.texts.insert(text.clone());
            }
            ExprKind::Literal(_) | ExprKind::Local(_) | ExprKind::Root => {}
            ExprKind::Base => self.saw_base = true,
            ExprKind::This => self.survey.exposes_this |= !self.in_class,
            ExprKind::Name(name) => {
                expression.kind = self.meaning(name, expression.span)?;
                self.expression(expression)?;
            }
            ExprKind::Index { object, key } => {
                if let Some(value) = self.enum_member(object, key)? {
                    expression.kind = ExprKind::Literal(value);
                    return self.expression(expression);
                }
                self.index(object, key)?;
            }
            ExprKind::Sequence(parts) | ExprKind::Array(parts) => self.expressions(parts)?,
            ExprKind::Table(slots) => self.slots(slots)?,
            ExprKind::Function(function) => self.function(function)?,
            ExprKind::Class(class) => {
                self.expressions(class.base.iter_mut().chain(&mut class.attributes))?;
                let outer_in_class = mem::replace(&mut self.in_class, true);
                for member in &mut class.members {
                    self.expressions(
                        member.attributes.iter_mut().chain([&mut member.slot.key, &mut member.slot.value]),
                    )?;
                }
                self.in_class = outer_in_class;
            }
            ExprKind::Call(call) => self.call(call, expression.span)?,
            ExprKind::Unary(_, operand) => self.expression(operand)?,
            ExprKind::Binary(_, left, right) | ExprKind::Logical(_, left, right) => {
                self.expressions([&mut **left, right])?;
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.expressions([&mut **condition, then, otherwise])?;
            }
            ExprKind::Assign { how, target, value } => {
                self.target(target, "assign to")?;
                if *how == Assignment::NewSlot {
                    require_slot(target, "only a slot can be made, and this is a local", "assign to a local with `=`")?;
                    self.note_added_slot(target);
                }
                self.expression(value)?;
            }
            ExprKind::Step { by, target, .. } => {
                self.target(target, if *by > 0 { "increment" } else { "decrement" })?
            }
            ExprKind::Delete(target) => {
                self.target(target, "delete")?;
                require_slot(target, "only a slot can be deleted, and this is a local", "set it to `null` instead")?;
            }
        }
        Ok(())
    }

    fn note_added_slot(&mut self, target: &Expr) {
        let ExprKind::Index { object, key } = &target.kind else { return };
        self.survey.made_slots.extend(key.as_text().cloned());
        if let (Some(holder), Some(name)) = (Holder::of(object), key.as_text()) {
            self.survey.added_slots.entry(holder).or_default().insert(name.clone());
        }
    }

    fn local(&self, name: &str) -> Option<LocalId> {
        self.visible.get(name)?.last().copied()
    }

    fn meaning(&self, name: &str, span: Span) -> Parsed<ExprKind> {
        if let Some(local) = self.local(name) {
            return Ok(ExprKind::Local(local));
        }
        match self.survey.constants.get(name) {
            Some(Constant::Scalar(value)) => Ok(ExprKind::Literal(value.clone())),
            Some(Constant::Enum(_)) => Diagnostic::error(span, format!("the enum `{name}` is not a value"))
                .with_hint(format!("name a member, as in `{name}.first`, or use `getconsttable().{name}`"))
                .fail(),
            None => {
                let key = Expr { kind: ExprKind::Literal(Literal::String(name.as_bytes().into())), span };
                Ok(ExprKind::Index { object: Expr { kind: ExprKind::This, span }.into(), key: key.into() })
            }
        }
    }

    fn enum_member(&self, object: &Expr, key: &Expr) -> Parsed<Option<Literal>> {
        let (ExprKind::Name(name), Some(wanted)) = (&object.kind, key.as_text()) else { return Ok(None) };
        let (None, Some(Constant::Enum(members))) = (self.local(name), self.survey.constants.get(name)) else {
            return Ok(None);
        };
        if let Some((_, value)) = members.iter().rfind(|(member, _)| member == wanted) {
            return Ok(Some(value.clone()));
        }
        let wanted = String::from_utf8_lossy(wanted);
        let error = Diagnostic::error(key.span, format!("the enum `{name}` has no member `{wanted}`"));
        if wanted.is_empty() {
            return error.fail();
        }
        error.with_similar(&wanted, members.iter().filter_map(|(member, _)| str::from_utf8(member).ok())).fail()
    }

    fn index(&mut self, object: &mut Expr, key: &mut Expr) -> Parsed<()> {
        if !matches!(object.ungrouped().kind, ExprKind::This | ExprKind::Root) {
            return self.expressions([object, key]);
        }
        self.expression(key)?;
        match key.as_text() {
            Some(name) => drop(self.survey.globals.insert(name.clone())),
            None => self.survey.exposes_this = true,
        }
        Ok(())
    }

    fn call(&mut self, call: &mut Call, span: Span) -> Parsed<()> {
        self.expressions([&mut call.callee].into_iter().chain(&mut call.this).chain(&mut call.arguments))?;
        if let ExprKind::Index { object, key } = &call.callee.kind
            && matches!(object.kind, ExprKind::This | ExprKind::Root)
            && let Some(name) = key.as_text()
            && let Some(function) = Watched::ALL.into_iter().find(|watched| watched.name().as_bytes() == &**name)
        {
            let literal = |argument: &Expr| match &argument.ungrouped().kind {
                ExprKind::Literal(value) => Some(value.clone()),
                _ => None,
            };
            let arguments = call.arguments.iter().map(literal).collect();
            self.resolved.global_calls.push(GlobalCall { function, arguments, span });
        }
        self.slots(&mut call.initializers)
    }

    /// Resolves something that is about to be changed.
    fn target(&mut self, target: &mut Expr, verb: &str) -> Parsed<()> {
        let is_named = matches!(target.kind, ExprKind::Name(_) | ExprKind::Index { .. });
        self.expression(target)?;
        let what = match &target.kind {
            ExprKind::Index { object, .. } if matches!(object.kind, ExprKind::Base) => "a member of `base`",
            ExprKind::Local(_) | ExprKind::This | ExprKind::Index { .. } => return Ok(()),
            ExprKind::Base => "`base`",
            _ if is_named => "a constant",
            _ => "this expression",
        };
        Diagnostic::error(target.span, format!("cannot {verb} {what}")).fail()
    }
}

fn require_slot(target: &Expr, message: &str, hint: &str) -> Parsed<()> {
    match target.kind {
        ExprKind::Index { .. } => Ok(()),
        _ => Diagnostic::error(target.span, message).with_hint(hint).fail(),
    }
}
