//! A depth-first search of a call graph.

use cranelift_entity::{EntityRef, EntitySet};

pub struct Search<T: EntityRef> {
    /// All that can be reached, in postorder: each after its callees, but for those that are `recursive`.
    pub postorder: Vec<T>,
    /// The targets of back edges, which include at least one member of every cycle.
    pub recursive: EntitySet<T>,
}

pub fn search<T: EntityRef>(roots: impl IntoIterator<Item = T>, callees: impl Fn(T) -> Vec<T>) -> Search<T> {
    let mut search = Search { postorder: Vec::new(), recursive: EntitySet::new() };
    let (mut seen, mut finished) = (EntitySet::new(), EntitySet::new());
    for root in roots {
        if !seen.insert(root) {
            continue;
        }
        let mut path = vec![(root, callees(root))];
        while let Some((caller, unvisited)) = path.last_mut() {
            let Some(callee) = unvisited.pop() else {
                finished.insert(*caller);
                search.postorder.push(*caller);
                path.pop();
                continue;
            };
            if seen.insert(callee) {
                path.push((callee, callees(callee)));
            } else if !finished.contains(callee) {
                search.recursive.insert(callee);
            }
        }
    }
    search
}
