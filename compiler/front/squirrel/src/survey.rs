//! What name resolution learns about a whole program, from all its source texts.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use quartet_ir::source::{FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Constant, Expr, ExprKind, LocalId, Text};

#[derive(Default)]
pub struct Survey {
    /// Those that are declared so far.
    pub constants: FxHashMap<Rc<str>, Constant>,
    /// Every string literal and slot name.
    pub texts: IndexSet<Text>,
    /// The names that may be looked up in the root table: bare ones, and those after `this.` or `::`. Each has its
    /// first place.
    pub globals: IndexMap<Text, Span>,
    /// The texts that occur in any other way, and so may become the name of a slot; and the names that a `try`
    /// guards, which may be missing on purpose.
    pub other_texts: FxHashSet<Text>,
    /// The name of every local.
    pub locals: FxHashSet<Rc<str>>,
    /// Whether `this` is used outside a class other than to name a slot. It may then be the root table as a value.
    pub exposes_this: bool,
    /// The names of all the slots that a literal, a class or `<-` makes.
    pub made_slots: IndexSet<Text>,
    /// The names that `<-` adds to what each holder holds.
    pub added_slots: FxHashMap<Holder, IndexSet<Text>>,
    /// The literals that are passed to `regexp`.
    pub patterns: Vec<(Text, Span)>,
}

/// Where a table is kept, as far as the text shows.
#[derive(Clone, PartialEq, Eq, Hash)]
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
