//! Decides which fast versions to make: of functions that run often, and of the loops in the rest, which generic code
//! enters by on-stack replacement (OSR).
//!
//! All code that may repeat gets one, whatever its heat. [`tiers`](super::tiers) decides how much work goes into each.

use cranelift_entity::EntitySet;
use indexmap::IndexMap;
use quartet_ir::graph::Loop;
use quartet_ir::{Block, Body, FunctionId, Point, Program};
use rustc_hash::FxHashMap;

use super::heat;
use super::inference::{CallContext, Findings, Guesses};

/// The passes' time grows faster than a version's size, in instructions, and the depth of its loops. Code that is
/// beyond either of these stays generic, apart from the loops within it.
const LARGEST_VERSION: usize = 100_000;
const DEEPEST_LOOPS: u8 = 12;
/// What goes to versions of loops whose only use is to recover from a deoptimisation: so many instructions, and an eighth as
/// many as the other versions have.
const RECOVERY_BUDGET: usize = 2500;
/// Of the runs of a loop, the share that is taken to deoptimise.
const RECOVERIES: f64 = 0.05;

#[derive(Default)]
pub struct Versions {
    /// The contexts that get a version of their entire function.
    pub functions: IndexMap<FunctionId, Vec<CallContext>>,
    pub osr: Vec<OsrVersion>,
    /// Of each version, by its context and the header of its loop.
    pub heats: FxHashMap<(CallContext, Option<Block>), Heat>,
}

/// See [`quartet_ir::Fast`].
#[derive(Clone, Copy)]
pub struct Heat {
    pub all: f64,
    pub indirect: f64,
    pub iterations: f64,
}

pub struct OsrVersion {
    pub context: CallContext,
    pub region: Loop,
    /// Another version holds the loop too, so this one runs only after a deoptimisation.
    pub is_recovery: bool,
}

struct Candidate {
    context: CallContext,
    /// Without one, it is the entire function.
    region: Option<Loop>,
    is_recovery: bool,
    heat: Heat,
    size: usize,
}

/// With `is_aggressive`, code that seems to run only once gets versions too.
pub fn choose(program: &Program, guesses: &Guesses, is_aggressive: bool) -> Versions {
    let mut candidates = find_candidates(program, guesses, is_aggressive);
    candidates.sort_by(|first, second| second.heat.all.total_cmp(&first.heat.all).then(first.size.cmp(&second.size)));
    let needed: usize = candidates.iter().filter(|found| !found.is_recovery).map(|found| found.size).sum();
    let mut recovery_budget = RECOVERY_BUDGET + needed / 8;
    let mut versions = Versions::default();
    for Candidate { context, region, is_recovery, size, heat } in candidates {
        if is_recovery {
            let Some(left) = recovery_budget.checked_sub(size) else { continue };
            recovery_budget = left;
        }
        versions.heats.insert((context, region.as_ref().map(|found| found.header)), heat);
        match region {
            Some(found) => versions.osr.push(OsrVersion { context, region: found, is_recovery }),
            None => versions.functions.entry(guesses.contexts[context].function).or_default().push(context),
        }
    }
    versions
}

fn find_candidates(program: &Program, guesses: &Guesses, is_aggressive: bool) -> Vec<Candidate> {
    let calls = heat::of_calls(program, guesses);
    let mut by_function = IndexMap::<FunctionId, Vec<CallContext>>::new();
    for (context, findings) in guesses.contexts.iter().filter(|(context, _)| calls[*context].is_reached) {
        by_function.entry(findings.function).or_default().push(context);
    }
    let mut candidates = Vec::new();
    by_function.retain(|function, _| program.functions[*function].body.blocks[Body::ENTRY].is_hot());
    for (function, mut contexts) in by_function {
        contexts.sort_by(|first, second| calls[*second].heat.total_cmp(&calls[*first].heat));
        let hottest = contexts[0];
        let candidate = |context: CallContext, blocks: &[Block]| {
            let (iterations, size) = weigh(program, &guesses.contexts[context], blocks);
            let heat = Heat {
                all: calls[context].heat * iterations,
                indirect: calls[context].indirect_heat * iterations,
                iterations,
            };
            Candidate { context, region: None, is_recovery: false, heat, size }
        };
        let graph = &guesses.contexts[hottest].control_flow.graph;
        let loops = graph.loops();
        // Generic code cannot tell which context it is in, so a loop has a version of its own for only one.
        let is_ambiguous = contexts.len() > 1 && !loops.is_empty();
        // In a version of the entire function, scalar replacement can remove what is allocated before the loops.
        let (once, repeated): (Vec<_>, Vec<_>) =
            graph.order.iter().partition(|block| guesses.contexts[hottest].control_flow.loop_depths[**block] == 0);
        let size = |blocks: &[Block]| weigh(program, &guesses.contexts[hottest], blocks).1;
        let is_mostly_loops = !program.functions[function].runs_once && size(&once) < size(&repeated);
        let loop_depths = &guesses.contexts[hottest].control_flow.loop_depths;
        let is_manageable = |blocks: &[Block]| {
            blocks.iter().all(|block| loop_depths[*block].saturating_sub(loop_depths[blocks[0]]) < DEEPEST_LOOPS)
                && size(blocks) <= LARGEST_VERSION
        };
        let can_have_version = is_manageable(&graph.order);
        let gets_version = |context: &CallContext| {
            can_have_version && (is_ambiguous || is_mostly_loops || is_aggressive || calls[*context].may_repeat)
        };
        candidates
            .extend(contexts.iter().copied().filter(gets_version).map(|context| candidate(context, &graph.order)));
        let is_possible =
            |found: &Loop| guesses.contexts[hottest].reached.contains(found.header) && is_manageable(&found.blocks);
        let mut covered = EntitySet::new();
        for found in loops.into_iter().filter(is_possible) {
            let is_recovery = covered.contains(found.header) || gets_version(&hottest);
            for block in &found.blocks {
                covered.insert(*block);
            }
            let plain = candidate(hottest, &found.blocks);
            let heat =
                Heat { all: plain.heat.all * if is_recovery { RECOVERIES } else { 1.0 }, indirect: 0.0, ..plain.heat };
            candidates.push(Candidate { region: Some(found), is_recovery, heat, ..plain });
        }
    }
    candidates
}

/// How often the hottest of the blocks runs in one call, and roughly how much fast code they all make.
fn weigh(program: &Program, findings: &Findings, blocks: &[Block]) -> (f64, usize) {
    let body = &program.functions[findings.function].body;
    let (mut most_iterations, mut size) = (0.0_f64, 0);
    for block in blocks.iter().copied().filter(|block| findings.reached.contains(*block)) {
        most_iterations = most_iterations.max(heat::iterations(program, findings, block));
        let plans = (0..body.blocks[block].insts.len()).map(|index| findings.plan(Point { block, index }));
        size += 1 + plans.map(|plan| plan.map_or(1, |plan| plan.size())).sum::<usize>();
    }
    (most_iterations, size)
}
