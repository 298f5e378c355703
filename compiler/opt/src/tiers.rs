//! Decides how much work goes into each fast version: its [`Tier`].
//!
//! A tuned version is inlined into, straightened, and given all of LLVM's passes, which takes some ten times as long
//! as a typed one. Each of the two tiers has a budget, which goes to the hottest code first. A version that misses one
//! falls to the next tier, which is slower but not by much.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cranelift_entity::{EntitySet, PrimaryMap};
use quartet_ir::graph::Graph;
use quartet_ir::{Entrance, Fast, FastId, Program, Tier};

use super::inlining::{self, warm_callees};
use super::{Level, decision_trees, straightening};

/// For tuned code, in instructions after inlining: so many for any program, and one more for every few of its generic
/// instructions.
const LEAST_BUDGET: usize = 3500;
const GENERIC_PER_TUNED: usize = 40;
/// With a profile, little code is typed, and the time that this saves goes to tuning.
const GENERIC_PER_MEASURED: usize = 10;
/// For typed code: so many instructions for any program, and one more for each of its generic instructions.
const LEAST_TYPED_BUDGET: usize = 20_000;
/// An estimate of heat can be far out. One part in so many of the budget therefore goes to the smallest loops and
/// recursions that missed the rest of it.
const INSURANCE: usize = 5;
/// While a program has less tuned code than this, versions that seem to be of little use are tuned too.
const SMALL_PROGRAM: usize = 2500;
/// What a version costs LLVM however small it is.
const OVERHEAD: usize = 20;
/// LLVM's time grows faster than a function's size.
const LARGEST_TUNED: usize = 9000;
const LARGEST_TYPED: usize = 15_000;
/// Code with less heat has little to gain.
const LEAST_HEAT: f64 = 4.0;
/// With a profile, neither has code with less than this share of the greatest heat.
const LEAST_MEASURED_SHARE: f64 = 1e-4;

/// `is_aggressive` triples the budgets.
pub fn assign(program: &mut Program, level: Level, is_aggressive: bool) {
    let plain = program.fast.clone();
    inlining::inline(program);
    let generic: usize = program.functions.values().map(|function| function.body.insts().count()).sum();
    let is_measured = program.functions.values().any(|function| function.measured.is_some());
    let scale = if is_aggressive { 3 } else { 1 };
    let budget = scale * (LEAST_BUDGET + generic / if is_measured { GENERIC_PER_MEASURED } else { GENERIC_PER_TUNED });
    let tuned = Choice::new(program, &plain).make(budget, if is_aggressive { budget } else { SMALL_PROGRAM });

    for (id, mut original) in plain {
        if tuned.contains(id) {
            program.fast[id].tier = Tier::Tuned;
        } else {
            decision_trees::search_long_chains(&mut original.body);
            program.fast[id] = original;
        }
    }
    promote_to_typed(program, scale * (LEAST_TYPED_BUDGET + generic));
    if level != Level::O1 {
        straightening::straighten(program, is_aggressive);
    }
}

fn promote_to_typed(program: &mut Program, mut budget: usize) {
    let is_worth_it = |fast: &Fast| fast.tier == Tier::Standby && !fast.is_rarely_used && fast.heat >= LEAST_HEAT;
    for id in hottest_first(program, program.fast.keys().filter(|id| is_worth_it(&program.fast[*id]))) {
        let cost = cost(&program.fast[id]);
        if cost <= budget.min(LARGEST_TYPED) {
            budget -= cost;
            program.fast[id].tier = Tier::Typed;
        }
    }
}

/// The choice of the versions to tune.
struct Choice<'a> {
    /// Its versions have taken in their callees.
    program: &'a Program,
    /// The same versions before that.
    plain: &'a PrimaryMap<FastId, Fast>,
    least_heat: f64,
    /// By the bits of a heat, which order as it does. Of two that are as hot, the smaller comes first.
    queue: BinaryHeap<(u64, Reverse<usize>, FastId)>,
    tuned: EntitySet<FastId>,
    spent: usize,
}

impl<'a> Choice<'a> {
    fn new(program: &'a Program, plain: &'a PrimaryMap<FastId, Fast>) -> Self {
        let measured = plain.values().filter(|fast| program.functions[fast.source].measured.is_some());
        let least_heat = measured.map(|fast| fast.heat * LEAST_MEASURED_SHARE).fold(LEAST_HEAT, f64::max);
        Self { program, plain, least_heat, queue: BinaryHeap::new(), tuned: EntitySet::new(), spent: 0 }
    }

    fn make(mut self, budget: usize, budget_for_rest: usize) -> EntitySet<FastId> {
        let versions = &self.program.fast;
        // A version whose every call was inlined is left only for indirect calls.
        let mut called = EntitySet::new();
        for callee in versions.values().filter(|fast| !fast.is_rarely_used).flat_map(|fast| warm_callees(&fast.body)) {
            called.insert(callee);
        }
        for (id, fast) in versions.iter().filter(|(_, fast)| !fast.is_rarely_used) {
            let is_left_over = fast.entrance == Entrance::Direct && !called.contains(id);
            let calls = if is_left_over { fast.indirect_heat / self.plain[id].heat } else { 1.0 };
            self.offer(id, fast.heat * calls.min(1.0));
        }
        let missed = self.take_hottest(budget - budget / INSURANCE);

        let mut insured: Vec<_> = missed.iter().copied().filter(|id| self.is_unmeasured_cycle(*id)).collect();
        insured.sort_by_key(|id| cost(&versions[*id]));
        for id in insured.into_iter().chain(missed) {
            self.take(id, budget);
        }

        let may_run = |id: &FastId| versions[*id].entrance != Entrance::Dispatcher && versions[*id].heat > 0.0;
        for id in hottest_first(self.program, versions.keys().filter(may_run)) {
            self.take(id, budget_for_rest);
        }

        // A dispatcher is small, and on the way of every indirect call.
        for (id, fast) in versions.iter().filter(|(_, fast)| fast.entrance == Entrance::Dispatcher) {
            let is_used = |callee| versions[callee].indirect_heat >= self.least_heat || self.spent <= budget_for_rest;
            if warm_callees(&fast.body).any(|callee| self.tuned.contains(callee) && is_used(callee)) {
                self.tuned.insert(id);
            }
        }
        self.tuned
    }

    fn offer(&mut self, id: FastId, heat: f64) {
        if heat >= self.least_heat {
            self.queue.push((heat.to_bits(), Reverse(cost(&self.program.fast[id])), id));
        }
    }

    /// Gives those that did not fit, the hottest first.
    fn take_hottest(&mut self, budget: usize) -> Vec<FastId> {
        let (mut seen, mut missed) = (EntitySet::new(), Vec::new());
        while let Some((_, _, id)) = self.queue.pop() {
            if seen.insert(id) && !self.take(id, budget) {
                missed.push(id);
                // It stays as it was, and so calls what it would have taken in.
                for callee in warm_callees(&self.plain[id].body) {
                    self.offer(callee, self.program.fast[callee].heat);
                }
            }
        }
        missed
    }

    /// Tunes the version if it fits, and says whether it is tuned.
    fn take(&mut self, id: FastId, budget: usize) -> bool {
        let cost = cost(&self.program.fast[id]);
        if cost <= LARGEST_TUNED && self.spent + cost <= budget && self.tuned.insert(id) {
            self.spent += cost;
        }
        self.tuned.contains(id)
    }

    fn is_unmeasured_cycle(&self, id: FastId) -> bool {
        let fast = &self.plain[id];
        self.program.functions[fast.source].measured.is_none()
            && (warm_callees(&fast.body).any(|callee| callee == id) || !Graph::new(&fast.body).loops().is_empty())
    }
}

fn cost(fast: &Fast) -> usize {
    OVERHEAD + fast.body.blocks.values().map(|block| block.insts.len()).sum::<usize>()
}

fn hottest_first(program: &Program, ids: impl Iterator<Item = FastId>) -> Vec<FastId> {
    let mut sorted: Vec<_> = ids.collect();
    sorted.sort_by(|first, second| program.fast[*second].heat.total_cmp(&program.fast[*first].heat));
    sorted
}
