//! *Heat*: how often code runs. A profile measures it. Without one, it is estimated from the depth of loops and the
//! call graph.

use cranelift_entity::SecondaryMap;
use quartet_ir::{Block, Body, Program};

use super::call_graph;
use super::inference::{CallContext, Findings, Guesses};
use super::plan::Call;

/// How often something is taken to run, for each time that what encloses it runs.
const LOOP_ITERATIONS: f64 = 8.0;
const CALLBACKS: f64 = 4.0;
/// Deeper loops seldom go on multiplying the count.
const DEEPEST_COUNTED: u8 = 4;
/// The heat of a function that is called from nobody knows where.
const ESCAPED: f64 = 2.0;
/// It keeps the heat of a long chain of calls finite.
const MOST_HEAT: f64 = 1e30;

/// How often a context is called.
#[derive(Clone, Copy, Default)]
pub struct Calls {
    pub heat: f64,
    /// Of `heat`, what comes through the function's entry: from the runtime, generic code, or a call of many targets.
    pub indirect_heat: f64,
    pub may_repeat: bool,
    /// It is called at all, whether or not it was in the runs that were measured.
    pub is_reached: bool,
}

/// How often the block runs in one call.
pub fn iterations(program: &Program, findings: &Findings, block: Block) -> f64 {
    match &program.functions[findings.function].measured {
        Some(measured) => measured.block_counts[block] as f64 / measured.block_counts[Body::ENTRY].max(1) as f64,
        None => LOOP_ITERATIONS.powi(findings.control_flow.loop_depths[block].min(DEEPEST_COUNTED).into()),
    }
}

pub fn of_calls(program: &Program, guesses: &Guesses) -> SecondaryMap<CallContext, Calls> {
    let calls_of = |context: CallContext| {
        let findings = &guesses.contexts[context];
        findings.calls(&program.functions[findings.function].body)
    };
    let mut calls = SecondaryMap::<CallContext, Calls>::new();
    let main = guesses.contexts.keys().next().expect("the first context is that of `main`");
    calls[main] = Calls { heat: 1.0, indirect_heat: 1.0, may_repeat: false, is_reached: true };
    let mut roots = vec![main];
    for (context, _) in guesses.contexts.iter().filter(|(_, findings)| findings.has_escaped) {
        calls[context] = Calls { heat: ESCAPED, indirect_heat: ESCAPED, may_repeat: true, is_reached: true };
        roots.push(context);
    }
    let callees = |context| calls_of(context).flat_map(|(_, callees)| callees).map(|callee| callee.context).collect();
    let search = call_graph::search(roots, callees);
    for caller in search.postorder.iter().copied().rev() {
        let findings = &guesses.contexts[caller];
        let own = &mut calls[caller];
        own.may_repeat |= search.recursive.contains(caller);
        if let Some(measured) = &program.functions[findings.function].measured {
            own.correct(measured.block_counts[Body::ENTRY] as f64, findings.has_escaped);
        } else if search.recursive.contains(caller) {
            own.heat *= LOOP_ITERATIONS * LOOP_ITERATIONS;
        }
        let Calls { heat, may_repeat, .. } = *own;
        for (block, callees) in calls_of(caller) {
            let repeats = may_repeat || findings.control_flow.loop_depths[block] > 0;
            let heat_of_call = heat * iterations(program, findings, block);
            for callee in callees {
                let share = if callee.is_callback { CALLBACKS } else { 1.0 } / callees.len() as f64;
                let heat = (heat_of_call * share).min(MOST_HEAT);
                let called = &mut calls[callee.context];
                called.heat = called.heat.max(heat);
                if callee.is_callback || callees.len() > Call::MOST_TARGETS || !repeats {
                    called.indirect_heat = called.indirect_heat.max(heat);
                }
                called.may_repeat |= repeats || callee.is_callback;
                called.is_reached = true;
            }
        }
    }
    // A call that closes a cycle has added to a heat that was already settled.
    for context in search.postorder {
        if let Some(measured) = &program.functions[guesses.contexts[context].function].measured {
            calls[context].heat = calls[context].heat.min(measured.block_counts[Body::ENTRY] as f64);
        }
    }
    calls
}

impl Calls {
    /// A profile counts the calls of a function, not of its contexts. Any context that a caller which ran may call is
    /// taken to get them all.
    fn correct(&mut self, count: f64, has_escaped: bool) {
        if self.heat > 0.0 {
            self.indirect_heat = if has_escaped { count } else { count * self.indirect_heat / self.heat };
            self.heat = count;
        }
        self.may_repeat |= count > 1.0;
    }
}
