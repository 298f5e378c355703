//! Ends a walk over a value that contains itself.

use crate::execution::recursion::{self, throw_stack_overflow};
use crate::{Result, Value};

/// How far a walk has gone into nested values.
///
/// A cycle would overflow the stack in the end, but a wide one would use up time and memory first. So the walk uses
/// Brent's cycle detection: it moves a landmark at each depth that is a power of two, and fails on meeting it again.
#[derive(Clone, Copy, Default)]
pub struct Descent {
    depth: usize,
    landmark: [u64; 2],
}

impl Descent {
    /// Steps into a container, or into two that are compared.
    #[inline]
    pub fn enter(self, containers: [Value; 2]) -> Result<Self> {
        recursion::check()?;
        let (depth, here) = (self.depth + 1, containers.map(Value::payload));
        if here == self.landmark {
            return Err(throw_stack_overflow());
        }
        Ok(Self { depth, landmark: if depth.is_power_of_two() { here } else { self.landmark } })
    }
}
