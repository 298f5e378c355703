//! A depth-first search of a call graph.

use cranelift_entity::{EntityRef, EntitySet};

pub struct Search<T> {
    /// All that can be reached, each after its callees, but for those that are `recursive`.
    pub finished: Vec<T>,
    /// At least one member of every cycle.
    pub recursive: Vec<T>,
}

pub fn search<T: EntityRef>(roots: impl IntoIterator<Item = T>, callees: impl Fn(T) -> Vec<T>) -> Search<T> {
    let mut search = Search { finished: Vec::new(), recursive: Vec::new() };
    let (mut seen, mut finished) = (EntitySet::new(), EntitySet::new());
    for root in roots {
        let mut path: Vec<_> = seen.insert(root).then(|| (root, callees(root))).into_iter().collect();
        while let Some((caller, unvisited)) = path.last_mut() {
            match unvisited.pop() {
                Some(callee) if seen.insert(callee) => path.push((callee, callees(callee))),
                Some(callee) => search.recursive.extend((!finished.contains(callee)).then_some(callee)),
                None => {
                    finished.insert(*caller);
                    search.finished.push(*caller);
                    path.pop();
                }
            }
        }
    }
    search
}
