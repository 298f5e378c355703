//! Decides which fast versions to make: of functions that run often, and of the loops in the rest, which generic code
//! enters by on-stack replacement (OSR).
//!
//! LLVM's time goes into fast code, so there is a budget for it, which is spent on the hottest code first. *Heat* is a
//! static estimate of how often code runs, from the depth of its loops and the call graph.

use cranelift_entity::{EntitySet, SecondaryMap};
use indexmap::IndexMap;
use quartet_ir::graph::Loop;
use quartet_ir::{Block, Body, FunctionId, Point, Program};
use rustc_hash::FxHashMap;

use super::call_graph;
use super::inference::{CallContext, Findings, Guesses};

/// In instructions of fast code: so many for any program, and one more for each of its generic instructions.
const LEAST_BUDGET: usize = 7000;
const MOST_BUDGET: usize = 27_000;
/// What a version costs LLVM however small it is.
const OVERHEAD: usize = 20;
/// LLVM's time grows faster than a function's size and the depth of its loops. Code that is beyond either of these
/// stays generic, apart from the loops within it.
const LARGEST_VERSION: usize = 6000;
const DEEPEST_LOOPS: u8 = 12;
/// The most that goes to versions of loops whose only use is to recover from a deoptimisation.
const RECOVERY_BUDGET: usize = 2500;

/// How often something is taken to run, for each time that what encloses it runs.
const LOOP_ITERATIONS: f64 = 8.0;
const CALLBACKS: f64 = 4.0;
const RECOVERIES: f64 = 0.05;
/// The heat of a function that is called from nobody knows where.
const ESCAPED: f64 = 2.0;
/// It keeps the heat of a long chain of calls finite.
const MOST_HEAT: f64 = 1e30;

#[derive(Default)]
pub struct Versions {
    /// The contexts that get a version of their entire function.
    pub functions: IndexMap<FunctionId, Vec<CallContext>>,
    pub osr: Vec<OsrVersion>,
    /// Of each version, by its context and the header of its loop.
    pub heats: FxHashMap<(CallContext, Option<Block>), f64>,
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
    heat: f64,
    size: usize,
}

/// How often a context is expected to be called.
#[derive(Clone, Copy, Default)]
struct Calls {
    heat: f64,
    may_repeat: bool,
}

/// `is_aggressive` doubles the budget, and lets it go to code that seems to run only once.
pub fn choose(program: &Program, guesses: &Guesses, is_aggressive: bool) -> Versions {
    let mut candidates = find_candidates(program, guesses, is_aggressive);
    candidates.sort_by(|first, second| second.heat.total_cmp(&first.heat).then(first.size.cmp(&second.size)));
    let generic: usize = program.functions.values().map(|function| function.body.insts().count()).sum();
    let mut budget = (LEAST_BUDGET + generic).min(MOST_BUDGET) * if is_aggressive { 2 } else { 1 };
    let mut recovery_budget = RECOVERY_BUDGET;
    let mut versions = Versions::default();
    for Candidate { context, region, is_recovery, size, heat } in candidates {
        if size + OVERHEAD > budget || (is_recovery && size > recovery_budget) {
            continue;
        }
        budget -= size + OVERHEAD;
        if is_recovery {
            recovery_budget -= size;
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
    let calls = estimate_calls(program, guesses);
    let mut by_function = IndexMap::<FunctionId, Vec<CallContext>>::new();
    for (context, findings) in guesses.contexts.iter().filter(|(context, _)| calls[*context].heat > 0.0) {
        by_function.entry(findings.function).or_default().push(context);
    }
    let mut candidates = Vec::new();
    for (function, mut contexts) in by_function {
        contexts.sort_by(|first, second| calls[*second].heat.total_cmp(&calls[*first].heat));
        let (body, hottest) = (&program.functions[function].body, contexts[0]);
        let candidate = |context: CallContext, blocks: &[Block]| {
            let (iterations, size) = weigh(body, &guesses.contexts[context], blocks);
            Candidate { context, region: None, is_recovery: false, heat: calls[context].heat * iterations, size }
        };
        let graph = &guesses.contexts[hottest].control_flow.graph;
        let loops = graph.loops();
        // Generic code cannot tell which context it is in, so a loop has a version of its own for only one.
        let is_ambiguous = contexts.len() > 1 && !loops.is_empty();
        // In a version of the entire function, scalar replacement can remove what is allocated before the loops.
        let (once, repeated): (Vec<_>, Vec<_>) =
            graph.order.iter().partition(|block| guesses.contexts[hottest].control_flow.loop_depths[**block] == 0);
        let size = |blocks: &[Block]| weigh(body, &guesses.contexts[hottest], blocks).1;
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
            let heat = plain.heat * if is_recovery { RECOVERIES } else { 1.0 };
            candidates.push(Candidate { region: Some(found), is_recovery, heat, ..plain });
        }
    }
    candidates
}

/// How often the hottest of the blocks runs in one call, and roughly how much fast code they all make.
fn weigh(body: &Body, findings: &Findings, blocks: &[Block]) -> (f64, usize) {
    let (mut most_iterations, mut size) = (1.0_f64, 0);
    for block in blocks.iter().copied().filter(|block| findings.reached.contains(*block)) {
        most_iterations = most_iterations.max(iterations(findings, block));
        let plans = (0..body.blocks[block].insts.len()).map(|index| findings.plan(Point { block, index }));
        size += 1 + plans.map(|plan| plan.map_or(1, |plan| plan.size())).sum::<usize>();
    }
    (most_iterations, size)
}

fn iterations(findings: &Findings, block: Block) -> f64 {
    LOOP_ITERATIONS.powi(findings.control_flow.loop_depths[block].min(4).into())
}

/// A context that is no longer called has no heat.
fn estimate_calls(program: &Program, guesses: &Guesses) -> SecondaryMap<CallContext, Calls> {
    let calls_of = |context: CallContext| {
        let findings = &guesses.contexts[context];
        findings.calls(&program.functions[findings.function].body)
    };
    let mut calls = SecondaryMap::<CallContext, Calls>::new();
    let main = guesses.contexts.keys().next().expect("the first context is that of `main`");
    calls[main].heat = 1.0;
    let mut roots = vec![main];
    for (context, _) in guesses.contexts.iter().filter(|(_, findings)| findings.has_escaped) {
        calls[context] = Calls { heat: ESCAPED, may_repeat: true };
        roots.push(context);
    }
    let callees = |context| calls_of(context).flat_map(|(_, callees)| callees).map(|callee| callee.context).collect();
    let search = call_graph::search(roots, callees);
    for caller in search.postorder.into_iter().rev() {
        if search.recursive.contains(caller) {
            calls[caller] = Calls { heat: calls[caller].heat * LOOP_ITERATIONS * LOOP_ITERATIONS, may_repeat: true };
        }
        let Calls { heat, may_repeat } = calls[caller];
        for (block, callees) in calls_of(caller) {
            let iterations = iterations(&guesses.contexts[caller], block);
            for callee in callees {
                let share = if callee.is_callback { CALLBACKS } else { 1.0 } / callees.len() as f64;
                let called = &mut calls[callee.context];
                called.heat = called.heat.max((heat * iterations * share).clamp(f64::MIN_POSITIVE, MOST_HEAT));
                called.may_repeat |= may_repeat || callee.is_callback || iterations > 1.0;
            }
        }
    }
    calls
}
