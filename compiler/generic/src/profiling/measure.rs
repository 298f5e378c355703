//! Hands what a profile holds to the functions that it knows, as their [`Measured`].

use std::cmp::Reverse;

use quartet_ir::source::Span;
use quartet_ir::{Block, Body, FunctionId, Measured, Program};
use quartet_profile::{FunctionKey, Probe, Profile};
use rustc_hash::FxHashMap;

use super::{first_span, keys, values_in_order};

/// How much of a program a profile knows.
pub struct Coverage {
    pub known_count: usize,
    /// The functions that are new or have changed, each with where its code starts.
    pub unknown: Vec<(FunctionId, Option<Span>)>,
}

pub fn measure(program: &mut Program, profile: &Profile) -> Coverage {
    let keys = keys::of(program);
    let ids: FxHashMap<_, _> = keys.iter().map(|(id, key)| (*key, *id)).collect();
    let records: FxHashMap<_, _> = profile.functions.iter().map(|function| (function.key, function)).collect();
    let mut coverage = Coverage { known_count: 0, unknown: Vec::new() };
    for (id, key) in keys {
        let function = &mut program.functions[id];
        function.measured = records.get(&key).map(|record| measured(&function.body, &record.probes, &ids));
        match function.measured {
            Some(_) => coverage.known_count += 1,
            None => coverage.unknown.push((id, first_span(&function.body))),
        }
    }
    coverage
}

/// A record of a block, a value or a callee that the program lacks is passed over.
fn measured(body: &Body, probes: &[Probe], ids: &FxHashMap<FunctionKey, FunctionId>) -> Measured {
    let values: Vec<_> = values_in_order(body).collect();
    let mut measured = Measured::default();
    for probe in probes {
        match probe {
            Probe::Block { number, count, .. } => {
                if (*number as usize) < body.blocks.len() {
                    measured.block_counts[Block::from_u32(*number)] = *count;
                }
            }
            Probe::Value { number, tags, callees } => {
                let Some(value) = values.get(*number as usize).copied() else { continue };
                let mut callees = callees.clone();
                callees.sort_by_key(|(key, count)| (Reverse(*count), *key));
                measured.tags[value] = *tags;
                measured.callees[value] = callees.iter().filter_map(|(key, _)| ids.get(key).copied()).collect();
            }
        }
    }
    measured
}
