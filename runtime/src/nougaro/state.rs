//! All that Nougaro's operations keep from one call to the next.

use std::cell::RefCell;

use super::modules::random::Generator;
use crate::Root;
use crate::statics::owner;

owner! {
    pub static STATE: State {
        /// There is one None, so it has one table.
        pub(super) attributes_of_none: Root = Root::new(),
        pub(super) jump_result: Root = Root::new(),
        pub(super) random: RefCell<Option<Box<Generator>>> = RefCell::new(None),
    }
}
