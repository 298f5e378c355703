//! A call graph by names, which errs on the side of more edges, and what it says about dynamic scope.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{FrameId, FrameKind, Scopes};
use crate::ast::Name;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Node {
    Frame(FrameId),
    /// What a variable or an attribute of this name may hold, other than the methods defined under it.
    Plain(Name),
    /// The methods defined under this name.
    Methods(Name),
    /// Every function that is used as a value. Indexing a list looks like a call of one.
    Escaped,
}

#[derive(Default)]
pub struct Calls {
    callers: FxHashMap<Node, FxHashSet<Node>>,
    /// For each name, the functions that read it freely.
    pub readers: IndexMap<Name, Vec<FrameId>>,
    /// The same, where the read only stands in for a missing attribute.
    pub fallback_readers: IndexMap<Name, Vec<FrameId>>,
    /// Parameters that are never deleted, which hide the callers' bindings for the whole call.
    pub hiding: FxHashSet<(FrameId, Name)>,
    pub called_attributes: FxHashSet<Name>,
}

impl Calls {
    pub fn add(&mut self, caller: Node, callee: Node) {
        self.callers.entry(callee).or_default().insert(caller);
    }

    /// Any attribute that is called may be a host function, which may call any function that it has been given.
    pub fn add_host_callbacks(&mut self) {
        let attributes = self.called_attributes.iter().cloned().map(Node::Plain);
        self.callers.entry(Node::Escaped).or_default().extend(attributes);
    }

    pub fn publish(&self, scopes: &mut Scopes) {
        for (name, readers) in self.readers.iter().chain(&self.fallback_readers) {
            scopes.free.insert(name.clone());
            if !scopes.meanings.contains_key(name) {
                continue;
            }
            for node in self.seeing(name, readers) {
                let Node::Frame(frame) = node else { continue };
                let frame = &mut scopes.frames[*frame];
                if frame.kind != FrameKind::File && frame.bound.contains(name) {
                    frame.published.insert(name.clone());
                    scopes.dynamic.insert(name.clone());
                }
            }
        }
        for (name, readers) in &self.readers {
            if !scopes.members.contains(name) && !scopes.stored_attributes.contains_key(name) {
                continue;
            }
            for node in self.seeing(name, readers) {
                if let Node::Plain(function) = node
                    && self.called_attributes.contains(function)
                {
                    scopes.lent.entry(function.clone()).or_default().insert(name.clone());
                    scopes.dynamic.insert(name.clone());
                }
            }
        }
    }

    /// The direct and indirect callers of `readers` whose binding of `name` the readers would see.
    fn seeing(&self, name: &Name, readers: &[FrameId]) -> FxHashSet<&Node> {
        let mut seen = FxHashSet::default();
        let mut pending: Vec<Node> = readers.iter().copied().map(Node::Frame).collect();
        while let Some(node) = pending.pop() {
            for caller in self.callers.get(&node).into_iter().flatten() {
                let hides = matches!(caller, Node::Frame(frame) if self.hiding.contains(&(*frame, name.clone())));
                if seen.insert(caller) && !hides {
                    pending.push(caller.clone());
                }
            }
        }
        seen
    }
}
