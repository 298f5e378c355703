//! The engine for `--regexp manual`: leftmost, greedy and backtracking.
//!
//! A pattern compiles to a list of steps. The matcher remembers each choice that it has tried at each position, so no
//! pattern takes exponential time.

use std::ops::Range;

use quartet_regexp::{RegexpMode, SyntaxError, parse};

use super::steps::{self, Step};
use super::{byte_at, starts};
use crate::Trace;
use crate::text::tried::Tried;

#[derive(Trace)]
pub struct Pattern {
    #[trace(skip)]
    steps: Vec<Step>,
    groups: usize,
    choices: usize,
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl Pattern {
    pub fn compile(text: &[u8]) -> Result<Self, SyntaxError> {
        let tree = parse(text, RegexpMode::Manual)?;
        let (mut steps, mut choices) = (steps::of_group(&tree.whole)?, 0);
        for step in &mut steps {
            if let Step::Run { choice, .. } | Step::Either { choice, .. } = step {
                *choice = choices;
                choices += 1;
            }
        }
        Ok(Self { steps, groups: tree.group_count, choices })
    }

    /// The number of groups, the whole match included.
    pub fn groups(&self) -> usize {
        self.groups
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.steps[..])
    }

    pub fn matches_whole(&self, subject: &[u8]) -> bool {
        Matcher::new(self, subject, true).matches_at(0)
    }

    /// Where each group lies in the first match. A group that is empty or took no part is `None`, except the first.
    pub fn search(&self, subject: &[u8]) -> Option<Vec<Option<Range<usize>>>> {
        let mut matcher = Matcher::new(self, subject, false);
        starts(subject).find(|start| matcher.matches_at(*start))?;
        let groups = matcher.marks.chunks(2).map(|marks| marks[0]..marks[1]).enumerate();
        Some(groups.map(|(number, group)| (number == 0 || !group.is_empty()).then_some(group)).collect())
    }
}

/// What to do when the path being followed fails.
enum Retreat {
    /// Resume at `step` from each of `positions`, last first.
    Retry {
        step: usize,
        positions: Range<usize>,
    },
    Unmark {
        mark: usize,
        previous: usize,
    },
}

struct Matcher<'a> {
    pattern: &'a Pattern,
    subject: &'a [u8],
    must_reach_end: bool,
    marks: Vec<usize>,
    retreats: Vec<Retreat>,
    tried: Tried,
}

impl<'a> Matcher<'a> {
    fn new(pattern: &'a Pattern, subject: &'a [u8], must_reach_end: bool) -> Self {
        let marks = vec![0; pattern.groups * 2];
        Self { pattern, subject, must_reach_end, marks, retreats: Vec::new(), tried: Tried::new(pattern.choices) }
    }

    fn matches_at(&mut self, start: usize) -> bool {
        if self.follow(0, start).is_some() {
            return true;
        }
        while let Some(retreat) = self.retreats.pop() {
            match retreat {
                Retreat::Unmark { mark, previous } => self.marks[mark] = previous,
                Retreat::Retry { step, mut positions } => {
                    let Some(position) = positions.next_back() else { continue };
                    self.retreats.push(Retreat::Retry { step, positions });
                    if self.follow(step, position).is_some() {
                        return true;
                    }
                }
            }
        }
        false
    }

    /// Takes the first option of every choice, until the pattern ends or a step fails.
    fn follow(&mut self, mut next: usize, mut at: usize) -> Option<()> {
        let require = |holds: bool| holds.then_some(());
        while let Some(step) = self.pattern.steps.get(next) {
            match *step {
                Step::Byte(ref set) => {
                    require(set.has(self.byte(at)))?;
                    at += 1;
                }
                Step::Run { ref set, least, most, choice } => {
                    require(self.tried.insert(choice, at))?;
                    let length = self.subject[at..].iter().take(most).take_while(|byte| set.has(**byte)).count();
                    require(length >= least)?;
                    self.retreats.push(Retreat::Retry { step: next + 1, positions: at + least..at + length });
                    at += length;
                }
                Step::Either { by, choice } => {
                    require(self.tried.insert(choice, at))?;
                    self.retreats.push(Retreat::Retry { step: next.wrapping_add_signed(by), positions: at..at + 1 });
                }
                Step::Jump { by } => {
                    next = next.wrapping_add_signed(by);
                    continue;
                }
                Step::Mark(mark) => {
                    self.retreats.push(Retreat::Unmark { mark, previous: self.marks[mark] });
                    self.marks[mark] = at;
                }
                Step::Start => require(at == 0)?,
                Step::End => require(self.byte(at) == 0)?,
                Step::WordBoundary { wanted } => {
                    let after_word = at > 0 && is_word(self.byte(at - 1));
                    require((after_word != is_word(self.byte(at))) == wanted)?;
                }
                Step::Balanced(brackets) => at += brackets.length_in(&self.subject[at..])?,
            }
            next += 1;
        }
        require(!self.must_reach_end || self.byte(at) == 0)
    }

    fn byte(&self, at: usize) -> u8 {
        byte_at(self.subject, at)
    }
}
