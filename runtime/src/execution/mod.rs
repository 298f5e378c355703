//! Running script code: calls in both directions, errors, fibers, and the limit on recursion.

#[allow(unsafe_code)]
pub mod boundary;
pub mod call;
pub mod descent;
pub mod error;
#[allow(unsafe_code)]
pub mod fiber;
#[allow(unsafe_code)]
pub mod recursion;
pub mod sort;
