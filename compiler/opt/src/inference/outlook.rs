//! Whether a step of a case is expected to succeed or to decline.

use quartet_ir::TagSet;

use super::lattice::{Guess, PLACEHOLDERS};

/// How often a step succeeds, from the worst outlook to the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Outlook {
    Never,
    Sometimes,
    /// It declines only for odd values, such as an index out of bounds.
    Usually,
    Always,
}

impl Outlook {
    /// Given whether the step succeeds for each class that its operand may have.
    pub fn of(successes: &[bool]) -> Self {
        match (successes.contains(&true), successes.contains(&false)) {
            (false, _) => Self::Never,
            (true, true) => Self::Sometimes,
            (true, false) => Self::Always,
        }
    }

    /// Of a test that `value` has one of `tags`.
    pub fn of_guard(value: &Guess, tags: TagSet) -> Self {
        let refused = value.tags - tags;
        if value.may_be_unknown {
            Self::Usually
        } else if refused.is_empty() {
            Self::Always
        } else if refused == value.tags {
            Self::Never
        } else if refused.is_within(PLACEHOLDERS) {
            Self::Usually
        } else {
            Self::Sometimes
        }
    }
}
