//! The patterns of `re`, which are Lua's: single-byte classes with repeats, captures and back references.

mod syntax;

use std::ops::Range;

pub use self::syntax::leading_number;
use crate::text::tried::Tried;

/// A search that goes back no more often than this, for each byte that it has passed, is left to remember nothing.
const FREE_RETREATS: usize = 64;
/// Between a capture and a reference back to it, the rest of a match depends on the way there. Only a limit can end
/// such a search in time.
const MOST_RETREATS: usize = 100_000_000;

/// A fault in a pattern counts only once matching gets that far.
pub type Matched<T> = Result<Option<T>, String>;

pub struct Pattern {
    elements: Vec<Element>,
    pub is_anchored: bool,
    /// For each back reference, the elements from its capture's start up to itself.
    dependent: Vec<Range<usize>>,
}

enum Element {
    Bytes(Box<ByteSet>, Repeat),
    /// Starts the capture with this index.
    Open(usize),
    Close(usize),
    /// `()`.
    Position(usize),
    /// `%1`: the text of the capture with this index, again.
    Again(usize),
    End,
    Fault(String),
}

type ByteSet = [bool; 256];

#[derive(Clone, Copy)]
enum Repeat {
    Once,
    /// As many as possible, within these bounds.
    Greedy(usize, usize),
    Lazy,
}

#[derive(Clone)]
pub enum Capture {
    Unfinished(usize),
    Text(Range<usize>),
    Position(usize),
}

pub struct Match {
    pub range: Range<usize>,
    pub captures: Vec<Capture>,
}

impl Pattern {
    /// The first match that starts at `offset` or later.
    pub fn find(&self, text: &[u8], offset: usize) -> Matched<Match> {
        let mut search = Search {
            pattern: self,
            text,
            offset,
            captures: Vec::new(),
            choices: Vec::new(),
            retreats: 0,
            tried: Tried::new(self.elements.len()),
        };
        for start in offset..=if self.is_anchored { offset } else { text.len() } {
            if let Some(end) = search.run(start)? {
                return Ok(Some(Match { range: start..end, captures: search.captures }));
            }
        }
        Ok(None)
    }
}

/// A repeat that can still take another length.
struct Choice {
    element: usize,
    /// Where it ends now.
    end: usize,
    /// The least end of a greedy one.
    shortest: usize,
}

struct Search<'a> {
    pattern: &'a Pattern,
    text: &'a [u8],
    offset: usize,
    /// Every path passes the same captures in order, so going back needs only to overwrite them.
    captures: Vec<Capture>,
    choices: Vec<Choice>,
    retreats: usize,
    /// The ends that each repeat has gone back to, counted from `offset`.
    tried: Tried,
}

impl Search<'_> {
    /// Where a match from `start` ends.
    fn run(&mut self, start: usize) -> Matched<usize> {
        let (mut index, mut at) = (0, start);
        while let Some(element) = self.pattern.elements.get(index) {
            let resumed = match self.step(element, index, at)? {
                Some(end) => Some((index, end)),
                None if self.choices.is_empty() => None,
                None => self.retreat(start)?,
            };
            let Some((passed, end)) = resumed else { return Ok(None) };
            (index, at) = (passed + 1, end);
        }
        Ok(Some(at))
    }

    /// Like [`Self::next_length`], but it passes over what has failed before.
    fn retreat(&mut self, start: usize) -> Matched<(usize, usize)> {
        while let Some((element, end)) = self.next_length() {
            self.retreats += 1;
            let costly_retreats = self.retreats.saturating_sub(FREE_RETREATS * (start - self.offset + 1));
            if !self.pattern.dependent.is_empty() && costly_retreats > MOST_RETREATS {
                return Err("Regex too complex".into());
            }
            let is_dependent = || self.pattern.dependent.iter().any(|span| span.contains(&element));
            if costly_retreats == 0 || is_dependent() || self.tried.insert(element, end - self.offset) {
                return Ok(Some((element, end)));
            }
        }
        Ok(None)
    }

    fn step(&mut self, element: &Element, index: usize, at: usize) -> Matched<usize> {
        let rest = &self.text[at..];
        Ok(match *element {
            Element::Bytes(ref set, Repeat::Once) => {
                rest.first().filter(|byte| set[usize::from(**byte)]).map(|_| at + 1)
            }
            Element::Bytes(ref set, Repeat::Greedy(least, most)) => {
                let count = rest.iter().take(most).take_while(|byte| set[usize::from(**byte)]).count();
                if count > least {
                    self.choices.push(Choice { element: index, end: at + count, shortest: at + least });
                }
                (count >= least).then_some(at + count)
            }
            Element::Bytes(_, Repeat::Lazy) => {
                self.choices.push(Choice { element: index, end: at, shortest: at });
                Some(at)
            }
            Element::Open(capture) | Element::Position(capture) => {
                self.captures.truncate(capture);
                let is_open = matches!(element, Element::Open(_));
                self.captures.push(if is_open { Capture::Unfinished(at) } else { Capture::Position(at) });
                Some(at)
            }
            Element::Close(capture) => {
                self.captures[capture] = Capture::Text(self.captures[capture].range().start..at);
                Some(at)
            }
            Element::Again(capture) => {
                let earlier = &self.text[self.captures[capture].range()];
                rest.starts_with(earlier).then_some(at + earlier.len())
            }
            Element::End => rest.is_empty().then_some(at),
            Element::Fault(ref message) => return Err(message.clone()),
        })
    }

    /// Gives the latest repeat that has one its next length.
    fn next_length(&mut self) -> Option<(usize, usize)> {
        loop {
            let choice = self.choices.last_mut()?;
            let end = match &self.pattern.elements[choice.element] {
                Element::Bytes(set, Repeat::Lazy) => {
                    self.text.get(choice.end).filter(|byte| set[usize::from(**byte)]).map(|_| choice.end + 1)
                }
                _ => (choice.end > choice.shortest).then(|| choice.end - 1),
            };
            if let Some(end) = end {
                choice.end = end;
                return Some((choice.element, end));
            }
            self.choices.pop();
        }
    }
}

impl Capture {
    fn range(&self) -> Range<usize> {
        match *self {
            Self::Text(ref range) => range.clone(),
            Self::Unfinished(at) | Self::Position(at) => at..at,
        }
    }
}
