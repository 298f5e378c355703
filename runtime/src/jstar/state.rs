//! All that J*'s operations keep from one call to the next.

use std::cell::RefCell;

use super::classes::CORE_COUNT;
use super::library::re::Patterns;
use super::special::Special;
use crate::Root;
use crate::memory::known_name::KnownName;
use crate::statics::owner;
use crate::text::random::Random;

owner! {
    pub static STATE: State {
        /// Each is made when it is first wanted.
        pub(super) core_classes: [Root; CORE_COUNT] = [const { Root::new() }; _],
        pub(super) special_names: [KnownName; Special::COUNT] = [const { KnownName::new() }; _],
        pub(super) patterns: RefCell<Option<Patterns>> = RefCell::new(None),
        pub(super) random: RefCell<Option<Random>> = RefCell::new(None),
    }
}
