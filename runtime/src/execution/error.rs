//! The error in flight. Throwing stores it here; each frame that it passes adds itself to the traceback.

use super::STATE;
pub use crate::program::Frame;
use crate::program::{SiteId, frame_at};
use crate::{Managed, Trace, Value};

/// Says that an error is in flight.
#[must_use]
#[derive(Debug)]
pub struct Thrown(());

pub type Result<T> = std::result::Result<T, Thrown>;

impl Thrown {
    #[inline]
    pub(crate) fn in_flight() -> Self {
        Self(())
    }

    /// Stops the error, and gives what was thrown.
    pub fn catch(self) -> Value {
        take()
    }
}

#[cold]
pub fn throw(error: impl Into<Value>) -> Thrown {
    STATE.traceback.borrow_mut().0.clear();
    STATE.error_in_flight.set(error);
    Thrown(())
}

/// Throws in place of the error that was just stopped, with the frames that this had passed.
pub fn rethrow(error: Value) -> Thrown {
    STATE.error_in_flight.set(error);
    Thrown(())
}

/// Stops the error in flight, and gives what was thrown. Its traceback stays until the next throw.
pub fn take() -> Value {
    STATE.error_in_flight.take()
}

/// The frames that the latest error has passed, the one that catches it included.
pub fn traceback() -> Traceback {
    STATE.traceback.borrow().clone()
}

pub(crate) fn add_frame(site: SiteId) {
    STATE.traceback.borrow_mut().add(site, 1);
}

/// Sites, innermost first, each with how often it came in a row.
#[derive(Clone, Trace)]
pub struct Traceback(#[trace(skip)] Vec<(SiteId, u32)>);

/// A line of a traceback that has been shortened.
pub enum Folded {
    Frame(Frame),
    /// The last `frames` frames came `times` more times.
    Repeat {
        frames: usize,
        times: usize,
    },
    /// So many frames are left out here.
    Omitted(usize),
}

impl Traceback {
    /// The longest cycle of calls that is folded.
    const LONGEST_CYCLE: usize = 8;
    /// The lines that are kept at each end of a traceback which folding leaves long.
    const KEPT_LINES: usize = 25;

    pub(super) const fn new() -> Self {
        Self(Vec::new())
    }

    fn add(&mut self, site: SiteId, times: u32) {
        match self.0.last_mut() {
            Some((last, count)) if *last == site => *count = count.saturating_add(times),
            _ => self.0.push((site, times)),
        }
    }

    /// Adds the frames that the latest error has passed, as the outer ones.
    pub fn add_latest(&mut self) {
        STATE.traceback.borrow().0.iter().for_each(|(site, count)| self.add(*site, *count));
    }

    /// Outermost first, each frame with how often it came in a row.
    pub fn frames(&self) -> impl DoubleEndedIterator<Item = (Frame, usize)> {
        self.0.iter().rev().map(|(site, count)| (frame_at(*site), *count as usize))
    }

    /// Outermost first, with repeats and cycles folded. It is short however deep the calls went.
    pub fn folded(&self) -> Vec<Folded> {
        let mut lines = Vec::new();
        let mut rest = &self.0[..];
        while !rest.is_empty() {
            let turns = |period: usize| rest.rchunks_exact(period).take_while(|turn| rest.ends_with(turn)).count();
            let cycle = (2..=Self::LONGEST_CYCLE).map(|period| (period, turns(period))).find(|(_, turns)| *turns > 2);
            let (period, turns) = cycle.unwrap_or((1, 1));
            for (site, count) in rest[rest.len() - period..].iter().rev() {
                lines.push(Folded::Frame(frame_at(*site)));
                if *count > 1 {
                    lines.push(Folded::Repeat { frames: 1, times: *count as usize - 1 });
                }
            }
            if turns > 1 {
                lines.push(Folded::Repeat { frames: period, times: turns - 1 });
            }
            rest = &rest[..rest.len() - period * turns];
        }
        if lines.len() > 2 * Self::KEPT_LINES + 1 {
            let middle = Self::KEPT_LINES..lines.len() - Self::KEPT_LINES;
            let omitted = lines[middle.clone()].iter().map(Folded::frame_count).sum();
            lines.splice(middle, [Folded::Omitted(omitted)]);
        }
        lines
    }
}

impl Folded {
    fn frame_count(&self) -> usize {
        match self {
            Self::Frame(_) => 1,
            Self::Repeat { frames, times } => frames * times,
            Self::Omitted(count) => *count,
        }
    }
}

impl Managed for Traceback {
    fn outside_bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}
