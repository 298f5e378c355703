//! Adds up profiles.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Cause, Exit, Function, Probe, Profile};

impl Profile {
    /// Adds what earlier runs recorded, and drops the records that are still blank. Names and lines stay those of
    /// `self`, which is of the newer source.
    pub fn add_earlier(&mut self, earlier: Self) {
        self.runs = self.runs.saturating_add(earlier.runs);
        let files: BTreeSet<_> = self.functions.iter().map(|function| function.file.clone()).collect();
        let mut unmatched: BTreeMap<_, _> = earlier.functions.into_iter().map(|found| (found.key, found)).collect();
        for function in &mut self.functions {
            function.add(unmatched.remove(&function.key));
        }
        // They may be of another program, or come back when an edit is undone.
        self.functions.extend(unmatched.into_values().map(|function| Function {
            is_outdated: function.is_outdated || files.contains(&function.file),
            ..function
        }));
    }
}

impl Function {
    fn add(&mut self, earlier: Option<Self>) {
        let mut exits = std::mem::take(&mut self.exits);
        if let Some(earlier) = earlier {
            let moved = |line: u32| line.saturating_add(self.line).saturating_sub(earlier.line);
            exits.extend(earlier.exits.into_iter().map(|exit| Exit { line: moved(exit.line), ..exit }));
            let mut by_place: BTreeMap<_, _> = self.probes.iter_mut().map(|probe| (probe.place(), probe)).collect();
            for probe in earlier.probes {
                if let Some(own) = by_place.get_mut(&probe.place()) {
                    own.add(probe);
                }
            }
        }
        self.probes.retain(|probe| !probe.is_blank());
        self.exits = sum_by_cause(exits);
    }
}

/// What tells a probe from the others of its function.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Block(u32),
    Value(u32),
}

impl Probe {
    fn place(&self) -> Place {
        match *self {
            Self::Block { number, .. } => Place::Block(number),
            Self::Value { number, .. } => Place::Value(number),
        }
    }

    /// Both have the same place.
    fn add(&mut self, other: Self) {
        match (&mut *self, other) {
            (Self::Block { count, .. }, Self::Block { count: more, .. }) => *count = count.saturating_add(more),
            (Self::Value { tags, .. }, Self::Value { tags: more, callees, .. }) => {
                *tags = *tags | more;
                for (callee, count) in callees {
                    self.add_calls(callee, count);
                }
            }
            _ => {}
        }
    }
}

fn sum_by_cause(exits: Vec<Exit>) -> Vec<Exit> {
    let mut sums = BTreeMap::<Cause, Exit>::new();
    for exit in exits {
        if let Some(sum) = sums.get_mut(&exit.cause) {
            sum.count = sum.count.saturating_add(exit.count);
            sum.result = sum.result | exit.result;
            sum.add_operands(exit.operands);
        } else {
            sums.insert(exit.cause.clone(), exit);
        }
    }
    sums.into_values().filter(|sum| sum.count > 0).collect()
}
