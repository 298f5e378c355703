//! Nested scopes that map names to whatever a front end binds them to.

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub struct Scopes<T> {
    /// For each name, its bindings from the outermost in, with the depth of each.
    bindings: FxHashMap<Rc<str>, Vec<(usize, T)>>,
    /// The names that each open scope has bound, in order.
    open: Vec<Vec<Rc<str>>>,
}

/// One open scope.
impl<T> Default for Scopes<T> {
    fn default() -> Self {
        Self { bindings: FxHashMap::default(), open: vec![Vec::new()] }
    }
}

impl<T> Scopes<T> {
    pub fn enter(&mut self) {
        self.open.push(Vec::new());
    }

    pub fn leave(&mut self) {
        for name in self.open.pop().unwrap_or_default() {
            self.bindings.get_mut(&name).and_then(Vec::pop);
        }
    }

    /// How many scopes are open.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// Hides any earlier binding of the name, even one in the same scope.
    pub fn bind(&mut self, name: &str, binding: T) {
        let name = Rc::<str>::from(name);
        self.bindings.entry(name.clone()).or_default().push((self.open.len(), binding));
        self.open.last_mut().expect("a scope is open").push(name);
    }

    pub fn find(&self, name: &str) -> Option<&T> {
        self.bindings.get(name)?.last().map(|(_, binding)| binding)
    }

    pub fn find_in_innermost(&self, name: &str) -> Option<&T> {
        self.bindings.get(name)?.last().filter(|(depth, _)| *depth == self.depth()).map(|(_, binding)| binding)
    }

    /// Every name that is visible, for suggestions.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.open.iter().flatten().map(|name| &**name)
    }
}
