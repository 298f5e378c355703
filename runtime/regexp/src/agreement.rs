//! Proves that a pattern gives the same results in both modes.
//!
//! The reference takes one way through a pattern. It keeps the first alternative that fits, and ends a repeat when no
//! more fits or as soon as the *follower*, the next item, matches. That is what backtracking finds too, provided that
//!
//! - the next byte alone decides each choice, or the rest of the pattern cannot fail, and
//! - no follower can match where its repeat could go on.
//!
//! The reference also records a group only if it is the one that a counter expects, and forgets no earlier match. So
//! each group must be entered exactly once, with the counter at its number.
//!
//! The proof leaves out one difference: the reference ends any repeat after 65,536 turns.

use crate::{Atom, ByteSet, Group, Item, RegexpMode, Repeat, parse};

/// Why the modes may differ.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Difference {
    Syntax,
    WordBoundary,
    Backtracking,
    EarlyStop,
    Captures,
}

/// What a program may do with a pattern besides searching.
#[derive(Clone, Copy)]
pub struct Uses {
    pub matches_whole: bool,
    pub captures: bool,
}

/// The pairs of a longer list of alternatives are not compared.
const MOST_BRANCHES: usize = 1000;

/// Nothing if the modes provably agree.
pub fn difference(pattern: &[u8], uses: Uses) -> Option<Difference> {
    let tree = match (parse(pattern, RegexpMode::Manual), parse(pattern, RegexpMode::Reference)) {
        (manual, reference) if manual != reference => return Some(Difference::Syntax),
        (manual, _) => manual.ok()?,
    };
    let end = if uses.matches_whole { Start::with(ByteSet::END) } else { Start::EMPTY };
    if let Err(difference) = check_group(&tree.whole, end, None) {
        return Some(difference);
    }
    // The reference gives an empty match as 0 to 0, wherever it is.
    let records_alike = || !may_be_empty(&tree.whole) && is_recorded(&tree.whole, &mut Some(0));
    (uses.captures && !records_alike()).then_some(Difference::Captures)
}

/// How a part of a pattern can begin.
#[derive(Clone, Copy)]
struct Start {
    bytes: ByteSet,
    /// It can also match nothing, wherever it is tried, and so never fails.
    is_optional: bool,
}

impl Start {
    const EMPTY: Self = Self { bytes: ByteSet::NONE, is_optional: true };

    fn with(bytes: ByteSet) -> Self {
        Self { bytes, is_optional: false }
    }

    fn then(self, rest: Self) -> Self {
        if self.is_optional { Self { bytes: self.bytes.union(rest.bytes), ..rest } } else { self }
    }

    fn or(self, other: Self) -> Self {
        Self { bytes: self.bytes.union(other.bytes), is_optional: self.is_optional || other.is_optional }
    }

    fn of_items(items: &[Item]) -> Self {
        items.iter().fold(Self::EMPTY, |start, item| if start.is_optional { start.then(Self::of(item)) } else { start })
    }

    fn of(item: &Item) -> Self {
        let once = Self::of_atom(&item.atom);
        if is_skippable(item) { once.or(Self::EMPTY) } else { once }
    }

    fn of_atom(atom: &Atom) -> Self {
        match atom {
            Atom::Byte(set) => Self::with(*set),
            Atom::Group(group) => {
                group.branches.iter().map(|branch| Self::of_items(branch)).fold(Self::with(ByteSet::NONE), Self::or)
            }
            Atom::Start | Atom::WordBoundary { .. } => Self::with(ByteSet::NONE.complement().union(ByteSet::END)),
            Atom::End => Self::with(ByteSet::END),
            Atom::Balanced(brackets) => Self::with(ByteSet::of(&[[brackets.open; 2]])),
        }
    }
}

fn is_skippable(item: &Item) -> bool {
    item.repeat.is_some_and(|repeat| repeat.least == 0)
}

fn may_be_empty(group: &Group) -> bool {
    group.branches.iter().any(|branch| branch.iter().all(|item| is_skippable(item) || may_take_nothing(&item.atom)))
}

fn may_take_nothing(atom: &Atom) -> bool {
    match atom {
        Atom::Byte(_) | Atom::Balanced(_) => false,
        Atom::Group(group) => may_be_empty(group),
        Atom::Start | Atom::End | Atom::WordBoundary { .. } => true,
    }
}

/// `rest` is all that comes after the group, and `follower` the item that its last repeat would stop for.
fn check_group(group: &Group, rest: Start, follower: Option<&Item>) -> Result<(), Difference> {
    let has_choice = group.branches.len() > 1;
    for branch in &group.branches {
        let (mut rest, mut follower) = (rest, follower.filter(|_| !has_choice));
        for item in branch.iter().rev() {
            // Within an alternative, only a repeat is told of its follower.
            check_item(item, rest, follower.filter(|_| !has_choice || item.repeat.is_some()))?;
            (rest, follower) = (Start::of(item).then(rest), Some(item));
        }
    }
    let is_decided = !has_choice || rest.is_optional || exclude_each_other(&group.branches);
    if is_decided { Ok(()) } else { Err(Difference::Backtracking) }
}

fn check_item(item: &Item, mut rest: Start, follower: Option<&Item>) -> Result<(), Difference> {
    if let Some(Repeat { least, most }) = item.repeat {
        let (turn, most) = (Start::of_atom(&item.atom), most.unwrap_or(usize::MAX));
        let stop = follower.filter(|follower| !is_skippable(follower) && most > least.max(1)).map(Start::of);
        if stop.is_some_and(|stop| stop.is_optional || stop.bytes.meets(turn.bytes)) {
            return Err(Difference::EarlyStop);
        }
        if may_take_nothing(&item.atom) || (least < most && !rest.is_optional && rest.bytes.meets(turn.bytes)) {
            return Err(Difference::Backtracking);
        }
        if most > 1 {
            rest = Start { bytes: rest.bytes.union(turn.bytes), is_optional: rest.is_optional && least <= 1 };
        }
    }
    match &item.atom {
        Atom::Group(group) => check_group(group, rest, follower),
        Atom::WordBoundary { .. } => Err(Difference::WordBoundary),
        _ => Ok(()),
    }
}

/// Whether no two can match at one place, since they need different bytes at some distance from it.
fn exclude_each_other(branches: &[Vec<Item>]) -> bool {
    let prefixes: Vec<_> = branches.iter().map(|branch| prefix(branch)).collect();
    let differ = |first: &[ByteSet], second: &[ByteSet]| first.iter().zip(second).any(|(a, b)| !a.meets(*b));
    branches.len() <= MOST_BRANCHES
        && prefixes.iter().enumerate().all(|(at, own)| prefixes[..at].iter().all(|other| differ(own, other)))
}

/// The bytes that a branch needs first, as far as their places are fixed.
fn prefix(branch: &[Item]) -> Vec<ByteSet> {
    let branch = &branch[usize::from(branch[0].atom == Atom::Start)..];
    let single = |item: &Item| if let Item { atom: Atom::Byte(set), repeat: None } = item { Some(*set) } else { None };
    let mut sets: Vec<_> = branch.iter().map_while(single).collect();
    let rest = Start::of_items(&branch[sets.len()..]);
    sets.extend((!rest.is_optional).then_some(rest.bytes));
    sets
}

/// Whether the reference records this group and all within it. `counter` is the number that it expects, if that is known.
fn is_recorded(group: &Group, counter: &mut Option<usize>) -> bool {
    if let Some(number) = group.number {
        if *counter != Some(number) {
            return false;
        }
        *counter = Some(number + 1);
    }
    let [items] = &group.branches[..] else { return !group.branches.iter().flatten().any(captures) };
    // What happens to the counter inside a group is undone at its end.
    let (mut inner, mut is_looking) = (*counter, false);
    for (at, item) in items.iter().enumerate() {
        if captures(item) {
            let Item { atom: Atom::Group(group), repeat: None } = item else { return false };
            if is_looking || !is_recorded(group, &mut inner) {
                return false;
            }
            continue;
        }
        // Trying a follower counts its groups. That is harmless only if it is tried once, where it then matches.
        let is_harmless = matches!(item, Item { atom: Atom::Byte(_), repeat: Some(Repeat { most: Some(1), .. }) })
            && matches!(items.get(at + 1), Some(Item { atom: Atom::Group(Group { number: Some(_), .. }), .. }));
        is_looking |= item.repeat.is_some() && !is_harmless && tries_a_capture(&items[at + 1..]);
    }
    true
}

/// Whether a repeat that these items follow may enter a capturing group when it tries them.
fn tries_a_capture(followers: &[Item]) -> bool {
    let is_plain = |item: &Item| item.repeat.is_none() && !matches!(item.atom, Atom::Group(_));
    followers.iter().take_while(|item| !is_skippable(item) && !is_plain(item)).any(captures)
}

fn captures(item: &Item) -> bool {
    matches!(&item.atom, Atom::Group(group) if group.number.is_some() || group.branches.iter().flatten().any(captures))
}

#[cfg(test)]
mod tests {
    use super::*;

    const ALL: Uses = Uses { matches_whole: true, captures: true };

    #[test]
    fn everyday_patterns_that_agree_are_proved_to() {
        let patterns = r"\d+ ^[a-z_]\w*$ <([^>]+)> (\w+)=(\w+) ^(\d{4})-(\d\d)-(\d\d)$ -?(\d+) \.(jpg|jpeg|png)$
            \d+(?:\.\d+)? (\w+)(\s+) ^(GET|POST|PUT):(.*) (\w+)\m() [a-z]+(?:,[a-z]+)* (a";
        for pattern in patterns.split_whitespace() {
            assert_eq!(difference(pattern.as_bytes(), ALL), None, "{pattern}");
        }
    }

    #[test]
    fn each_difference_is_named() {
        use Difference::*;
        let patterns = ["<(.+)>", r"(\w+)(\s*)", "a|ab", "a?a", r"\bcat", r"\s+(\w+)", "(a)|(b)", "a{70000}"];
        let reasons = [EarlyStop, EarlyStop, Backtracking, Backtracking, WordBoundary, Captures, Captures, Syntax];
        assert_eq!(patterns.map(|pattern| difference(pattern.as_bytes(), ALL)), reasons.map(Some));
    }

    #[test]
    fn only_the_uses_that_a_program_makes_count() {
        for pattern in ["a|ab", r"^\s+|\s+$", r"\s+(\w+)", r"\s*"] {
            assert_eq!(difference(pattern.as_bytes(), Uses { matches_whole: false, captures: false }), None);
        }
    }
}
