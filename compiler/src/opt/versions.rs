//! Decides which fast versions to make: of functions that run often, and of the loops in the rest.

use cranelift_entity::{EntitySet, SecondaryMap};
use indexmap::IndexMap;

use super::Level;
use super::guess::{Context, Guesses};
use crate::ir::graph::Loop;
use crate::ir::{FunctionId, Program};

/// How many generic instructions may get fast versions whose only use is to recover from an exit.
const RECOVERY_BUDGET: usize = 3000;

#[derive(Default)]
pub struct Versions {
    /// The contexts that are compiled whole, by function.
    pub whole: IndexMap<FunctionId, Vec<Context>>,
    pub loops: Vec<(Context, Loop)>,
}

pub fn choose(program: &Program, guesses: &Guesses, level: Level) -> Versions {
    let (live, hot) = find_hot(program, guesses);
    let mut by_function = IndexMap::<FunctionId, Vec<Context>>::new();
    live.into_iter()
        .for_each(|context| by_function.entry(guesses.contexts[context].function).or_default().push(context));
    let mut versions = Versions::default();
    let mut recoveries = Vec::new();
    for (function, contexts) in by_function {
        let loops = guesses.contexts[contexts[0]].shape.graph.loops();
        // Generic code cannot tell which context it is in, so a loop has a version of its own for only one.
        let is_ambiguous = contexts.len() > 1 && !loops.is_empty();
        let whole: Vec<_> = contexts
            .iter()
            .copied()
            .filter(|context| is_ambiguous || level == Level::O3 || hot.contains(*context))
            .collect();
        let context = contexts[0];
        for found in loops.into_iter().filter(|found| guesses.contexts[context].reached.contains(found.header)) {
            match found.depth + usize::from(!whole.is_empty()) {
                0 => versions.loops.push((context, found)),
                distance => recoveries.push((distance, context, found)),
            }
        }
        if !whole.is_empty() {
            versions.whole.insert(function, whole);
        }
    }
    recoveries.sort_by_key(|(distance, ..)| *distance);
    let mut spent = 0;
    for (_, context, found) in recoveries {
        let body = &program.functions[guesses.contexts[context].function].body;
        let size: usize = found.blocks.iter().map(|block| body.blocks[*block].insts.len() + 1).sum();
        if spent + size <= RECOVERY_BUDGET {
            spent += size;
            versions.loops.push((context, found));
        }
    }
    versions
}

/// The contexts that are still called, and those among them that may be called many times.
fn find_hot(program: &Program, guesses: &Guesses) -> (Vec<Context>, EntitySet<Context>) {
    let mut callees = SecondaryMap::<Context, Vec<Context>>::new();
    let mut repeated = SecondaryMap::<Context, Vec<Context>>::new();
    for (context, findings) in &guesses.contexts {
        for (block, callee) in findings.calls(&program.functions[findings.function].body) {
            callees[context].push(callee.context);
            repeated[context]
                .extend((callee.is_callback || findings.shape.repeating.contains(block)).then_some(callee.context));
        }
    }
    let escaped = || guesses.contexts.iter().filter(|(_, findings)| findings.has_escaped).map(|(context, _)| context);
    let roots = guesses.contexts.keys().take(1).chain(escaped());
    let search = super::calls::search(roots, |context| callees[context].clone());
    let mut pending: Vec<_> = search.finished.iter().flat_map(|context| repeated[*context].iter().copied()).collect();
    pending.extend(escaped().chain(search.recursive));
    let mut hot = EntitySet::new();
    while let Some(context) = pending.pop() {
        if hot.insert(context) {
            pending.extend(&callees[context]);
        }
    }
    let mut live = search.finished;
    live.sort();
    (live, hot)
}
