//! One pass over the program in the order of evaluation, which tracks the names that are bound for certain.

mod paths;

use rustc_hash::{FxHashMap, FxHashSet};

use self::paths::Flow;
use super::calls::{Calls, Node};
use super::{FRAME_NAMES, Frame, FrameId, FrameKind, Meaning, Scopes, THIS, call_counters};
use crate::ast::{BinaryOp, Expr, ExprKind, Function, Ident, Lookup, Name, Target};

type Variable = (FrameId, Name);

pub fn walk(files: &[&Expr], globals_are_shared: bool) -> (Scopes, Calls) {
    let first = Walker::run(files, globals_are_shared, false);
    // Any call may then leave a loop early, which the first pass could not know.
    if first.0.has_nonlocal_jumps { Walker::run(files, globals_are_shared, true) } else { first }
}

#[derive(Default)]
struct Walker<'a> {
    scopes: Scopes,
    calls: Calls,
    globals_are_shared: bool,
    /// The names that any frame deletes, which are never certain.
    deleted: FxHashSet<Name>,
    flow: Flow,
    /// The functions defined under each name, which escape if the name is read other than to call it.
    definitions: Vec<(Name, FrameId)>,
    read_as_values: FxHashSet<Name>,
    parents: FxHashMap<FrameId, Name>,
    /// Each `this.name` in a method, which is settled once all classes are known.
    own_attributes: Vec<(&'a Ident, FrameId, bool)>,
    rebinds_this: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Called,
    Value,
}

impl<'a> Walker<'a> {
    fn run(files: &[&'a Expr], globals_are_shared: bool, has_nonlocal_jumps: bool) -> (Scopes, Calls) {
        let mut walker = Self { globals_are_shared, ..Self::default() };
        walker.scopes.has_nonlocal_jumps = has_nonlocal_jumps;
        for file in files {
            file.walk(&mut |expr| {
                if let ExprKind::Delete(name) = &expr.node {
                    walker.deleted.insert(name.node.clone());
                }
            });
        }
        for file in files {
            walker.flow = Flow::default();
            walker.open_frame(FrameKind::File, None, file);
            walker.body(file);
        }
        walker.settle_own_attributes();
        for (name, frame) in std::mem::take(&mut walker.definitions) {
            if walker.read_as_values.contains(&name) {
                walker.escape(frame);
            }
        }
        (walker.scopes, walker.calls)
    }

    fn frame(&self) -> FrameId {
        self.flow.frames[self.flow.frames.len() - 1]
    }

    fn escape(&mut self, function: FrameId) {
        self.scopes.frames[function].escapes = true;
        self.calls.add(Node::Escaped, Node::Frame(function));
    }

    fn open_frame(&mut self, kind: FrameKind, parent: Option<FrameId>, body: &Expr) -> FrameId {
        let (bound, published, fields) = Default::default();
        let frame = self.scopes.frames.push(Frame {
            kind,
            parent,
            bound,
            published,
            fields,
            has_exports: false,
            escapes: false,
        });
        self.scopes.by_body.insert(body.span, frame);
        self.flow.frames.push(frame);
        frame
    }

    /// The body of a frame. A block's value is dropped here, so a function defined by a statement does not escape.
    fn body(&mut self, body: &'a Expr) {
        let ExprKind::Block(statements) = &body.node else { return self.expression(body) };
        let result_is_used = self.globals_are_shared && self.scopes.frames[self.frame()].kind == FrameKind::File;
        for statement in statements {
            match &statement.node {
                ExprKind::Def(name, function) if !result_is_used => drop(self.function(name.as_ref(), function)),
                _ => self.expression(statement),
            }
        }
    }

    fn expression(&mut self, expr: &'a Expr) {
        match &expr.node {
            ExprKind::Variable(_) | ExprKind::Attribute(..) => self.access(expr, Use::Value),
            ExprKind::Call(callee, arguments) => {
                self.access(callee, Use::Called);
                let start = self.flow.trail.len();
                for argument in arguments {
                    self.expression(&argument.value);
                }
                // The call undoes its loops' variables, even one that a `var` beside the loop has bound.
                let counters = call_counters(callee, arguments);
                let (undone, kept): (Vec<_>, Vec<_>) =
                    self.flow.trail.drain(start..).partition(|(_, name)| counters.contains(name));
                self.flow.trail.extend(kept);
                for variable in &undone {
                    self.flow.certain.remove(variable);
                }
            }
            ExprKind::Binary(BinaryOp::And | BinaryOp::Or, left, right) => {
                self.expression(left);
                self.branch(|walker| walker.expression(right));
            }
            ExprKind::Assign { targets, op, values } => self.assignment(targets, *op, values),
            ExprKind::Delete(name) => self.declare(&name.node, Meaning::Various),
            ExprKind::Show(name) => name.iter().for_each(|name| self.read(name, Use::Value)),
            ExprKind::Read { path, into, .. } => {
                self.expression(path);
                if let Some(name) = into {
                    self.bind(name, Meaning::Various);
                }
            }
            ExprKind::If { branches, otherwise } => self.conditional(branches, otherwise.as_deref()),
            ExprKind::Loop(repetition) => self.repetition(repetition),
            ExprKind::Def(name, function) => {
                let frame = self.function(name.as_ref(), function);
                self.escape(frame);
            }
            ExprKind::Class { name, parent, body } => self.class(name.as_ref(), parent.as_ref(), body),
            ExprKind::Return(value) => {
                if let Some(value) = value {
                    self.expression(value);
                }
                self.flow.unreachable = true;
            }
            ExprKind::Break { label, value } => {
                if let Some(value) = value {
                    self.expression(value);
                }
                self.jump(label, |target| &mut target.at_break);
            }
            ExprKind::Continue { label } => self.jump(label, |target| &mut target.at_continue),
            ExprKind::Import { path, name } => {
                self.bind(name, Meaning::Module(path.iter().map(|part| part.node.clone()).collect()));
            }
            ExprKind::Export { value, name } => {
                self.expression(value);
                let frame = self.frame();
                self.scopes.frames[frame].has_exports = true;
                self.calls.add(Node::Plain(name.node.clone()), Node::Escaped);
            }
            _ => expr.children().into_iter().for_each(|child| self.expression(child)),
        }
    }

    fn access(&mut self, expr: &'a Expr, usage: Use) {
        let caller = Node::Frame(self.frame());
        let lookup = match &expr.node {
            ExprKind::Variable(lookup) => {
                for name in &lookup.names {
                    self.read(name, usage);
                }
                Some(lookup)
            }
            ExprKind::Attribute(object, lookup) => {
                self.expression(object);
                for name in &lookup.names {
                    self.attribute(object, name, usage);
                }
                Some(lookup)
            }
            _ => {
                self.expression(expr);
                None
            }
        };
        if let Some(Lookup { otherwise: Some(otherwise), .. }) = lookup {
            self.branch(|walker| walker.expression(otherwise));
        }
        if usage == Use::Called && lookup.is_none_or(|lookup| lookup.otherwise.is_some()) {
            self.calls.add(caller, Node::Escaped);
        }
    }

    fn note_use(&mut self, name: &Name, usage: Use) {
        self.scopes.mentioned.insert(name.clone());
        if usage == Use::Called {
            self.calls.add(Node::Frame(self.frame()), Node::Plain(name.clone()));
            self.calls.add(Node::Frame(self.frame()), Node::Methods(name.clone()));
        } else {
            self.read_as_values.insert(name.clone());
        }
    }

    fn read(&mut self, name: &Ident, usage: Use) {
        self.note_use(&name.node, usage);
        if self.is_free(name) {
            self.calls.readers.entry(name.node.clone()).or_default().push(self.flow.frames[0]);
        }
    }

    fn is_free(&mut self, name: &Ident) -> bool {
        let outermost = self.flow.frames[0];
        if FRAME_NAMES.contains(&&*name.node) {
            self.scopes.frames[outermost].bound.insert(name.node.clone());
            return false;
        }
        let mut frames = self.flow.frames.iter().rev();
        let certain = frames.find(|frame| self.flow.certain.contains(&(**frame, name.node.clone())));
        self.scopes.certain.extend(certain.map(|frame| (name.span, *frame)));
        certain.is_none() && self.scopes.frames[outermost].kind != FrameKind::File
    }

    fn attribute(&mut self, object: &Expr, name: &'a Ident, usage: Use) {
        self.note_use(&name.node, usage);
        self.scopes.read_attributes.insert(name.node.clone());
        if usage == Use::Called {
            self.calls.called_attributes.insert(name.node.clone());
        }
        let (frame, is_free) = (self.frame(), self.is_free(name));
        let is_this = object.as_variable().is_some_and(|object| &*object.node == THIS);
        if is_this && self.scopes.frames[frame].kind == FrameKind::Method {
            self.own_attributes.push((name, frame, is_free));
        } else if is_free {
            self.calls.fallback_readers.entry(name.node.clone()).or_default().push(self.flow.frames[0]);
        }
    }

    fn settle_own_attributes(&mut self) {
        for &(name, method, is_free) in &self.own_attributes {
            let parent = |class: &FrameId| match self.scopes.meanings.get(self.parents.get(class)?) {
                Some(Meaning::Class(parent)) => Some(*parent),
                _ => None,
            };
            // Classes that name each other as parents fail when they run, but must not trap us here.
            let classes = std::iter::successors(self.scopes.frames[method].parent, parent);
            let mut classes = classes.take(self.parents.len() + 1);
            if !self.rebinds_this && classes.any(|class| self.scopes.frames[class].fields.contains(&name.node)) {
                self.scopes.present.insert(name.span);
            } else if is_free {
                self.calls.fallback_readers.entry(name.node.clone()).or_default().push(method);
            }
        }
    }

    fn declare(&mut self, name: &Name, meaning: Meaning) {
        let frame = self.frame();
        self.scopes.frames[frame].bound.insert(name.clone());
        let known = self.scopes.meanings.entry(name.clone()).or_insert(meaning.clone());
        if *known != meaning {
            *known = Meaning::Various;
        }
    }

    fn assume_bound(&mut self, variable: Variable) {
        let is_shared = self.globals_are_shared && self.scopes.frames[variable.0].kind == FrameKind::File;
        if !is_shared && !self.deleted.contains(&variable.1) && self.flow.certain.insert(variable.clone()) {
            self.flow.trail.push(variable);
        }
    }

    fn bind(&mut self, name: &Ident, meaning: Meaning) {
        self.rebinds_this |= &*name.node == THIS;
        self.declare(&name.node, meaning);
        self.assume_bound((self.frame(), name.node.clone()));
    }

    /// Binds a name to what may be any function.
    fn bind_unknown(&mut self, name: &Ident) {
        self.calls.add(Node::Plain(name.node.clone()), Node::Escaped);
        self.bind(name, Meaning::Various);
    }

    fn assignment(&mut self, targets: &'a [Target], op: Option<BinaryOp>, values: &'a [Expr]) {
        if let (Some(BinaryOp::And | BinaryOp::Or), [target], [value]) = (op, targets, values) {
            let name = self.prepare_target(target, true);
            self.branch(|walker| walker.expression(value));
            if let Some(name) = name {
                self.bind(name, Meaning::Various);
            }
            return;
        }
        for value in values {
            self.expression(value);
        }
        for (index, target) in targets.iter().enumerate() {
            let may_be_function = op.is_some() || values.get(index).is_none_or(may_be_function);
            match self.prepare_target(target, op.is_some()) {
                Some(name) if may_be_function => self.bind_unknown(name),
                Some(name) => self.bind(name, Meaning::Various),
                None => {}
            }
        }
    }

    /// Returns the variable to bind, if the target is one.
    fn prepare_target(&mut self, target: &'a Target, is_read: bool) -> Option<&'a Ident> {
        match target {
            Target::Variable(name) => {
                if is_read {
                    self.read(name, Use::Value);
                }
                Some(name)
            }
            Target::Attribute(object, name) => {
                self.expression(object);
                let holder = match &object.node {
                    ExprKind::Variable(lookup) | ExprKind::Attribute(_, lookup) => lookup.single(),
                    _ => None,
                };
                let holders = self.scopes.stored_attributes.entry(name.node.clone()).or_default();
                holders.push(holder.map(|holder| holder.node.clone()));
                self.calls.add(Node::Plain(name.node.clone()), Node::Escaped);
                if is_read {
                    self.scopes.read_attributes.insert(name.node.clone());
                }
                None
            }
        }
    }

    fn function(&mut self, name: Option<&Ident>, function: &'a Function) -> FrameId {
        for (_, default) in &function.optional {
            self.expression(default);
        }
        let parent = self.frame();
        let is_method = self.scopes.frames[parent].kind == FrameKind::Class;
        let outer = std::mem::take(&mut self.flow);
        let kind = if is_method { FrameKind::Method } else { FrameKind::Function };
        let frame = self.open_frame(kind, Some(parent), &function.body);
        if is_method {
            self.declare(&THIS.into(), Meaning::Various);
            self.assume_bound((frame, THIS.into()));
        }
        for parameter in function.parameters() {
            self.bind_unknown(parameter);
        }
        self.calls.hiding.extend(self.flow.trail.iter().cloned());
        self.body(&function.body);
        self.flow = outer;
        if let Some(name) = name {
            let holder = if is_method { Node::Methods } else { Node::Plain };
            self.calls.add(holder(name.node.clone()), Node::Frame(frame));
            if is_method {
                self.scopes.methods.insert(name.node.clone());
            }
            self.definitions.push((name.node.clone(), frame));
            self.bind(name, Meaning::Various);
        }
        frame
    }

    fn class(&mut self, name: Option<&Ident>, parent: Option<&Ident>, body: &'a Expr) {
        if let Some(parent) = parent {
            self.read(parent, Use::Value);
        }
        let outer = self.frame();
        let frame = self.open_frame(FrameKind::Class, Some(outer), body);
        self.parents.extend(parent.map(|parent| (frame, parent.node.clone())));
        self.calls.add(Node::Frame(outer), Node::Frame(frame));
        let gained = self.branch(|walker| walker.body(body));
        self.scopes.frames[frame].fields = gained.into_iter().flatten().map(|(_, field)| field).collect();
        self.scopes.members.extend(self.scopes.frames[frame].bound.iter().cloned());
        self.flow.frames.pop();
        if let Some(name) = name {
            self.bind(name, Meaning::Class(frame));
        }
    }
}

fn may_be_function(value: &Expr) -> bool {
    use ExprKind::*;
    match &value.node {
        Number(_) | Text(_) | List(_) | Comparison(..) => false,
        Binary(op, ..) => *op == BinaryOp::Divide,
        _ => true,
    }
}
