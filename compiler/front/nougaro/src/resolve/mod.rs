//! Works out where each name can be found, so that only names that need dynamic scope pay for it.
//!
//! A read looks in its own frame, then in its callers' frames, then in the globals, and last in the frames that
//! defined its function. Most reads stop at the first step for certain, and those names are plain variables. A read
//! that may go further is *free*. A frame *publishes* a name if it binds it and something that it may call reads it
//! freely: it keeps the value in the name's cell while it runs, and restores the cell when it ends.

mod calls;
mod walk;

use cranelift_entity::{PrimaryMap, entity_impl};
use indexmap::{IndexMap, IndexSet};
use quartet_ir::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Expr, ExprKind, Ident, Item, LoopKind, Name};

pub const THIS: &str = "this";

/// Names that every file and every call binds anew.
pub const FRAME_NAMES: [&str; 3] = ["__args__", "__actual_context__", "__exec_from__"];

/// A file, a function or a class body.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FrameId(u32);
entity_impl!(FrameId, "frame");

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FrameKind {
    File,
    Function,
    Method,
    Class,
}

pub struct Frame {
    pub kind: FrameKind,
    /// The frame in whose text this one stands.
    pub parent: Option<FrameId>,
    pub bound: IndexSet<Name>,
    pub published: IndexSet<Name>,
    /// The names that are bound for certain when a class body ends.
    pub fields: FxHashSet<Name>,
    pub has_exports: bool,
    /// Whether this function is used as a value, and not only called by its name.
    pub escapes: bool,
}

/// What is true of every binding of one variable name in the whole program.
#[derive(Clone, PartialEq)]
pub enum Meaning {
    /// `import` of this path.
    Module(Vec<Name>),
    /// This one `class`.
    Class(FrameId),
    Various,
}

#[derive(Default)]
pub struct Scopes {
    pub frames: PrimaryMap<FrameId, Frame>,
    by_body: FxHashMap<Span, FrameId>,
    /// For a read, the innermost frame in which its name is bound for certain.
    certain: FxHashMap<Span, FrameId>,
    /// The attribute reads that cannot fall back to a variable.
    present: FxHashSet<Span>,
    pub meanings: FxHashMap<Name, Meaning>,
    /// The names that some function reads freely.
    pub free: FxHashSet<Name>,
    /// The names that have a cell for shallow binding.
    pub dynamic: IndexSet<Name>,
    /// For `x.f()`, by `f`: the attributes of `x` that a plain function may read as variables.
    pub lent: FxHashMap<Name, IndexSet<Name>>,
    /// The attributes that are read anywhere.
    pub read_attributes: IndexSet<Name>,
    /// The names that class bodies bind, and those of them that `def` binds.
    pub members: FxHashSet<Name>,
    pub methods: FxHashSet<Name>,
    /// The attributes that `var x.name` assigns, each with the last name in every such `x`.
    pub stored_attributes: IndexMap<Name, Vec<Option<Name>>>,
    /// Whether a `break` or `continue` may unwind out of a function.
    pub has_nonlocal_jumps: bool,
    /// Whether a plain name or an attribute is spelled like this anywhere.
    pub mentioned: FxHashSet<Name>,
}

/// `globals_are_shared` says that `run` may change a file's globals behind its back.
pub fn resolve(files: &[&Expr], globals_are_shared: bool, has_host: bool) -> Scopes {
    let (mut scopes, mut calls) = walk::walk(files, globals_are_shared);
    if has_host {
        calls.add_host_callbacks();
    }
    calls.publish(&mut scopes);
    scopes
}

impl Scopes {
    pub fn frame_of(&self, body: &Expr) -> FrameId {
        self.by_body[&body.span]
    }

    pub fn is_certain(&self, read: &Ident, frame: FrameId) -> bool {
        self.certain.get(&read.span) == Some(&frame)
    }

    pub fn is_present(&self, attribute: &Ident) -> bool {
        self.present.contains(&attribute.span)
    }

    /// `frame` and the frames around it, out to its file.
    pub fn outwards(&self, frame: FrameId) -> impl Iterator<Item = FrameId> {
        std::iter::successors(Some(frame), |frame| self.frames[*frame].parent)
    }
}

/// The variables of the `for` loops among the arguments of a plain call, which are as before once it returns.
pub fn call_counters<'a>(callee: &Expr, arguments: &'a [Item]) -> IndexSet<&'a Name> {
    let mut found = IndexSet::new();
    if !matches!(callee.node, ExprKind::Attribute(..)) {
        for argument in arguments {
            loop_variables(&argument.value, &mut found);
        }
    }
    found
}

/// The names that `for` binds in the current frame while `expr` is evaluated.
fn loop_variables<'a>(expr: &'a Expr, found: &mut IndexSet<&'a Name>) {
    match &expr.node {
        ExprKind::Def(..) | ExprKind::Class { .. } => return,
        // That call looks after its own arguments.
        ExprKind::Call(callee, _) if !matches!(callee.node, ExprKind::Attribute(..)) => {
            return loop_variables(callee, found);
        }
        ExprKind::Loop(repetition) => {
            if let LoopKind::Range { variable, .. } | LoopKind::Each { variable, .. } = &repetition.kind {
                found.insert(&variable.node);
            }
        }
        _ => {}
    }
    for child in expr.children() {
        loop_variables(child, found);
    }
}
