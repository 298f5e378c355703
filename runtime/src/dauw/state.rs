//! All that Dauw's operations keep from one call to the next.

use super::objects::Special;
use crate::memory::known_name::KnownName;
use crate::statics::owner;

owner! {
    pub static STATE: State {
        pub(super) special_names: [KnownName; Special::COUNT] = [const { KnownName::new() }; _],
    }
}
