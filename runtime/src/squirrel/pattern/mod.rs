//! The engine behind `regexp`: leftmost, greedy and backtracking, over bytes.
//!
//! A pattern compiles to a list of steps. The matcher remembers each choice that it has tried at each position, so no
//! pattern takes exponential time. A zero byte ends both a pattern and a subject.

mod syntax;

use std::ops::Range;

use crate::tried::Tried;

pub struct Pattern {
    steps: Vec<Step>,
    groups: usize,
    choices: usize,
}

#[derive(Clone)]
enum Step {
    Byte(ByteSet),
    /// As many bytes of a set as lead to a match.
    Run {
        set: ByteSet,
        least: usize,
        most: usize,
        choice: usize,
    },
    /// Goes on with the next step, or failing that with the one `by` steps away.
    Either {
        by: isize,
        choice: usize,
    },
    Jump {
        by: isize,
    },
    /// Records the position as the start (an even number) or the end of a group.
    Mark(usize),
    Start,
    End,
    WordBoundary {
        wanted: bool,
    },
    Balanced {
        open: u8,
        close: u8,
    },
}

#[derive(Clone, Copy, Default)]
struct ByteSet([u64; 4]);

impl ByteSet {
    /// Every byte within one of these inclusive ranges.
    fn of(ranges: &[[u8; 2]]) -> Self {
        let below = |end: usize, word: usize| ((1_u128 << end.saturating_sub(64 * word).min(64)) - 1) as u64;
        let within = |[low, high]: [u8; 2], word| below(usize::from(high) + 1, word) & !below(low.max(1).into(), word);
        Self(std::array::from_fn(|word| ranges.iter().fold(0, |bits, range| bits | within(*range, word))))
    }

    fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    fn complement(self) -> Self {
        let all = Self::of(&[[1, u8::MAX]]);
        Self(std::array::from_fn(|word| all.0[word] & !self.0[word]))
    }

    fn has(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl Pattern {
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
        (0..subject.len()).take_while(|start| subject[*start] != 0).find(|start| matcher.matches_at(*start))?;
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
                Step::Balanced { open, close } => at = self.end_of_balanced(at, open, close)?,
            }
            next += 1;
        }
        require(!self.must_reach_end || self.byte(at) == 0)
    }

    fn byte(&self, at: usize) -> u8 {
        self.subject.get(at).copied().unwrap_or(0)
    }

    fn end_of_balanced(&self, start: usize, open: u8, close: u8) -> Option<usize> {
        if self.byte(start) != open {
            return None;
        }
        let mut depth = 0;
        let length = self.subject[start..].iter().take_while(|byte| **byte != 0).position(|byte| {
            depth += isize::from(*byte == open) - isize::from(*byte == close);
            depth == 0
        })?;
        Some(start + length + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(pattern: &str, subject: &str) -> Option<String> {
        let groups = Pattern::compile(pattern.as_bytes()).unwrap().search(subject.as_bytes())?;
        Some(groups.into_iter().map(|group| format!("<{}>", &subject[group.unwrap_or_default()])).collect())
    }

    #[test]
    fn repeats_are_greedy_and_give_back() {
        assert_eq!(found(r"(.+)\.(\w+)", "a.tar.gz").unwrap(), "<a.tar.gz><a.tar><gz>");
        assert_eq!(found("(ab){2,3}a", "xabababab").unwrap(), "<abababa><ab>");
        assert_eq!(found("(a)c|a(b)", "ab").unwrap(), "<ab><><b>");
        assert_eq!(found(r"\m()x", "((a)(b)x)x").unwrap(), "<((a)(b)x)x>");
    }

    #[test]
    fn nested_repeats_end() {
        assert_eq!(found("(a*)*b", &"a".repeat(500)), None);
        assert_eq!(found("(?:a|a)+b", &"a".repeat(500)), None);
        assert_eq!(found("(?:a*)*b", "aab").unwrap(), "<aab>");
    }

    #[test]
    fn absurd_patterns_are_refused() {
        assert!(Pattern::compile(b"((a{999}b){999}){999}").is_err());
        assert!(Pattern::compile("(".repeat(100_000).as_bytes()).is_err());
    }
}
