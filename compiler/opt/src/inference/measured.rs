//! Sharpens guesses with what a profile has seen: the tags of values, and the targets of calls.
//!
//! A profile sums over all contexts of a function, so it can rule a tag out, but cannot say which context had it. It
//! therefore only narrows a guess, or stands in for an unknown one.

use quartet_ir::{Const, FunctionId, Measured, Tag, TagSet, Value};

use super::lattice::Guess;
use super::solver::{Location, Phase, Solver};
use crate::plan::{Call, Target};

/// An unknown value that had more tags than this stays unknown, since each would get cases of its own.
const MOST_TAGS: usize = 4;

impl<'a> Solver<'a> {
    /// The guess for the result of the running node, less what the profile never saw there.
    pub fn as_measured(&mut self, result: Value, guess: Guess) -> Guess {
        let function = self.contexts[self.node.context].function;
        let seen = self.seen_tags(function, result);
        if seen.is_empty() || guess.may_be_unknown {
            return with_tags_for_unknown(guess, seen);
        }
        let narrowed = guess.only(seen | Tag::Error | other_form_of_doubles(seen, guess.tags));
        if narrowed.tags.meets(TagSet::ANY) {
            narrowed
        } else if self.phase < Phase::Defaults && !guess.is_nothing() {
            // What was seen may yet turn up. If not, this context never ran.
            self.retry_in(Phase::Defaults);
            Guess::default()
        } else {
            guess
        }
    }

    /// The arguments of a call, with the tags that `function` was seen to get in place of unknown ones.
    pub fn measured_parameters(&self, function: FunctionId, given: &[Guess]) -> Vec<Guess> {
        let parameters = self.program.functions[function].body.parameters().iter().zip(given);
        parameters
            .map(|(value, guess)| with_tags_for_unknown(guess.clone(), self.seen_tags(function, *value)))
            .collect()
    }

    /// Adds closures of the functions that the running node was seen to call, even to a saturated guess.
    pub fn with_measured_callees(&mut self, callee: Guess) -> Guess {
        let callees = self.seen_callees();
        let closures = |function: &FunctionId| {
            let made = self.read(Location::Closures(*function));
            if made.known_sites().next().is_some() { made } else { self.constant(Const::Function(*function)) }
        };
        let seen: Guess = callees.iter().take(Call::MOST_TARGETS).map(closures).collect();
        Guess { saturated: TagSet::EMPTY, ..callee }.or(&seen.varying())
    }

    /// Puts the most called targets first. Where there are too many to test for, it leaves the rest to their entries.
    pub fn rank_targets(&self, call: &mut Call) {
        let callees = self.seen_callees();
        if callees.is_empty() {
            return;
        }
        let rank = |target: &Target| match target {
            Target::Script(context) => callees.iter().position(|callee| *callee == self.contexts[*context].function),
            // A profile does not count the calls of built-ins.
            Target::Builtin(_) => Some(callees.len()),
        };
        call.targets.sort_by_key(|target| rank(target).unwrap_or(usize::MAX));
        if call.targets.len() > Call::MOST_TARGETS {
            call.targets.retain(|target| rank(target).is_some());
            call.targets.truncate(Call::MOST_TARGETS);
            call.has_unknown_targets = true;
        }
    }

    fn measured(&self, function: FunctionId) -> Option<&'a Measured> {
        self.program.functions[function].measured.as_ref()
    }

    fn seen_tags(&self, function: FunctionId, value: Value) -> TagSet {
        self.measured(function).map_or(TagSet::EMPTY, |measured| measured.tags[value] & TagSet::ANY)
    }

    fn seen_callees(&self) -> &'a [FunctionId] {
        let (function, point) = (self.contexts[self.node.context].function, self.node.point);
        let inst = self.program.functions[function].body.blocks[point.block].insts.get(point.index);
        self.measured(function).zip(inst).map_or(&[], |(measured, inst)| &measured.callees[inst.result])
    }
}

/// If `guess` may be unknown, takes it to have the tags that were `seen`. Where its objects come from stays unknown.
fn with_tags_for_unknown(guess: Guess, seen: TagSet) -> Guess {
    if !guess.may_be_unknown || seen.is_empty() || seen.len() > MOST_TAGS {
        return guess;
    }
    let known = Guess { may_be_unknown: false, ..guess }.only(seen | Tag::Error);
    known.or(&Guess::of(seen)).varying()
}

/// Fast code may hold a double in either form, so one that was seen only in the other is no reason to drop it.
fn other_form_of_doubles(seen: TagSet, guessed: TagSet) -> TagSet {
    let doubles = Tag::Whole | Tag::Float;
    if seen.meets(doubles) && !(seen & doubles).meets(guessed) { doubles } else { TagSet::EMPTY }
}
