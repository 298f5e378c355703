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

use std::cell::RefCell;

use self::error::Traceback;
use self::fiber::Fibers;
use crate::Root;
use crate::statics::owner;

owner! {
    pub static STATE: Execution {
        error_in_flight: Root = Root::new(),
        /// Of the latest error.
        traceback: RefCell<Traceback> = RefCell::new(Traceback::new()),
        /// The callee, `this` and arguments of a tail call, between the return of its caller and its start.
        deferred_call: Root = Root::new(),
        fibers: Fibers = Fibers::new(),
    }
}
