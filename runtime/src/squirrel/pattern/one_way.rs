//! The engine for `--regexp reference`, which takes one way through a pattern, as `sq` does.
//!
//! - The first alternative that fits is kept, and so is each turn of a repeat.
//! - After each turn, a repeat tries its *follower*, the item that comes next, and stops if that matches. It does not try
//!   a follower that may be left out. The last item of a group has the group's follower, but not within an alternative.
//! - A group is recorded only if a counter stands at its number, and then counts itself. A group that matches undoes the
//!   counting within it. Groups that are only tried, or that fail, count too.
//! - Counts have 16 bits, and the greatest stands for one more.

use std::ops::Range;

use quartet_regexp::{Atom, Group, Item, Repeat, Tree};
use rustc_hash::FxHashMap;

use super::{byte_at, starts};
use crate::Result;
use crate::execution::recursion;

const MOST_TURNS: usize = 1 << 16;

/// The turns, for each byte of the subject and in all, after which an attempt begins to remember its repeats.
const TURNS_PER_BYTE: usize = 16;
const FREE_TURNS: usize = 4 * MOST_TURNS;

/// Where a part of a pattern ends, if it matches. Only a full stack is an error.
type End = Result<Option<usize>>;

pub struct Matcher<'a> {
    tree: &'a Tree,
    subject: &'a [u8],
    /// Where each group was last recorded. A failure is recorded as an empty range.
    pub groups: Vec<Option<Range<usize>>>,
    counter: usize,
    turns_left: usize,
    memory: Option<Memory>,
}

/// What repeats have done. They try each other, which would otherwise take exponential time.
#[derive(Default)]
struct Memory {
    outcomes: FxHashMap<Situation, Outcome>,
    /// The groups that the repeats under way have recorded.
    recorded: Vec<usize>,
}

/// All that the outcome of a repeat depends on.
#[derive(PartialEq, Eq, Hash)]
struct Situation {
    item: *const Item,
    followers: *const [Item],
    at: usize,
    counter: usize,
}

#[derive(Clone)]
struct Outcome {
    end: Option<usize>,
    counter: usize,
    groups: Vec<(usize, Range<usize>)>,
}

impl<'a> Matcher<'a> {
    pub fn new(tree: &'a Tree, subject: &'a [u8]) -> Self {
        Self { tree, subject, groups: vec![None; tree.group_count], counter: 0, turns_left: 0, memory: None }
    }

    pub fn matches_whole(&mut self) -> Result<bool> {
        Ok(self.attempt(0)?.is_some_and(|end| self.is_end(end)))
    }

    pub fn search(&mut self) -> Result<Option<Range<usize>>> {
        for start in starts(self.subject) {
            if let Some(end) = self.attempt(start)? {
                return Ok(Some(start..end));
            }
        }
        Ok(None)
    }

    fn attempt(&mut self, start: usize) -> End {
        (self.counter, self.turns_left) = (0, FREE_TURNS + TURNS_PER_BYTE * self.subject.len());
        self.group(&self.tree.whole, start, &[])
    }

    fn is_end(&self, at: usize) -> bool {
        byte_at(self.subject, at) == 0
    }

    fn group(&mut self, group: &Group, start: usize, followers: &[Item]) -> End {
        recursion::check()?;
        let number = group.number.filter(|number| *number == self.counter);
        self.counter += usize::from(number.is_some());
        let (counter, has_choice) = (self.counter, group.branches.len() > 1);
        let mut end = None;
        for branch in &group.branches {
            end = self.sequence(branch, start, (!has_choice).then_some(followers))?;
            if end.is_some() {
                self.counter = counter;
                break;
            }
        }
        if let Some(number) = number {
            self.record(number, start..end.unwrap_or(start));
        }
        Ok(end)
    }

    /// `outer` is what follows the sequence, or nothing within an alternative.
    fn sequence(&mut self, mut items: &[Item], mut at: usize, outer: Option<&[Item]>) -> End {
        while let [item, rest @ ..] = items {
            let followers = match outer {
                Some(outer) if rest.is_empty() => outer,
                None if item.repeat.is_none() => &[],
                _ => rest,
            };
            let Some(end) = self.item(item, at, followers)? else { return Ok(None) };
            (items, at) = (rest, end);
        }
        Ok(Some(at))
    }

    #[inline]
    fn item(&mut self, item: &Item, at: usize, followers: &[Item]) -> End {
        match item.repeat {
            None => self.atom(&item.atom, at, followers),
            Some(repeat) if self.memory.is_some() => self.recall(item, repeat, at, followers),
            Some(repeat) => self.repeat(&item.atom, repeat, at, followers),
        }
    }

    #[inline]
    fn atom(&mut self, atom: &Atom, at: usize, followers: &[Item]) -> End {
        Ok(match atom {
            Atom::Byte(set) => set.has(byte_at(self.subject, at)).then_some(at + 1),
            Atom::Group(group) => return self.group(group, at, followers),
            Atom::Start => (at == 0).then_some(at),
            Atom::End => self.is_end(at).then_some(at),
            Atom::WordBoundary { wanted } => (self.is_boundary(at) == *wanted).then_some(at),
            Atom::Balanced(brackets) => brackets.length_in(&self.subject[at..]).map(|length| at + length),
        })
    }

    /// Only spaces part words, and within the subject a boundary lies one byte before the change.
    fn is_boundary(&self, at: usize) -> bool {
        let is_space = |at| matches!(byte_at(self.subject, at), b' ' | b'\t'..=b'\r');
        let is_at_edge = if at == 0 { !is_space(0) } else { self.is_end(at) && !is_space(at - 1) };
        is_at_edge || is_space(at) != is_space(at + 1)
    }

    fn repeat(&mut self, atom: &Atom, Repeat { least, most }: Repeat, mut at: usize, followers: &[Item]) -> End {
        recursion::check()?;
        let most = most.filter(|most| *most < MOST_TURNS - 1).unwrap_or(MOST_TURNS);
        let stop = followers.split_first().filter(|(first, _)| first.repeat.is_none_or(|repeat| repeat.least > 0));
        let mut turns = 0;
        while turns < most {
            let before = (at, self.counter);
            let Some(end) = self.atom(atom, at, followers)? else { break };
            (at, turns) = (end, turns + 1);
            self.spend_turn();
            let is_followed = match stop {
                Some((follower, rest)) => self.item(follower, at, rest)?.is_some(),
                None => false,
            };
            if (is_followed && turns >= least) || self.is_end(at) {
                break;
            }
            if (at, self.counter) == before {
                // Every further turn would do just the same.
                turns = most;
            }
        }
        Ok((turns >= least).then_some(at))
    }

    #[inline]
    fn spend_turn(&mut self) {
        self.turns_left = self.turns_left.saturating_sub(1);
        if self.turns_left == 0 {
            self.memory.get_or_insert_default();
        }
    }

    /// [`Self::repeat`], done at most once in each situation.
    fn recall(&mut self, item: &Item, repeat: Repeat, at: usize, followers: &[Item]) -> End {
        let situation = Situation { item, followers, at, counter: self.counter };
        let memory = self.memory.get_or_insert_default();
        if let Some(Outcome { end, counter, groups }) = memory.outcomes.get(&situation).cloned() {
            groups.into_iter().for_each(|(number, range)| self.record(number, range));
            self.counter = counter;
            return Ok(end);
        }
        let mut outer = std::mem::take(&mut memory.recorded);
        let end = self.repeat(&item.atom, repeat, at, followers)?;
        let memory = self.memory.get_or_insert_default();
        let groups = memory.recorded.iter().filter_map(|number| Some((*number, self.groups[*number].clone()?)));
        memory.outcomes.insert(situation, Outcome { end, counter: self.counter, groups: groups.collect() });
        outer.retain(|number| !memory.recorded.contains(number));
        memory.recorded.append(&mut outer);
        Ok(end)
    }

    fn record(&mut self, number: usize, range: Range<usize>) {
        self.groups[number] = Some(range);
        if let Some(memory) = self.memory.as_mut().filter(|memory| !memory.recorded.contains(&number)) {
            memory.recorded.push(number);
        }
    }

    #[cfg(test)]
    pub fn remembering_at_once(self) -> Self {
        Self { memory: Some(Memory::default()), ..self }
    }
}
