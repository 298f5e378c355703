//! What is remembered about strings so as not to work it out twice.

use std::cell::{OnceCell, RefCell};

use hashbrown::HashMap;

use super::text::Guide;
use crate::statics::owner;

owner! {
    pub(in crate::memory) static CACHES: Caches {
        /// Several, since a loop may index several strings by turns. The most recent comes first.
        pub(super) guides: RefCell<[Guide; 8]> = RefCell::new([Guide::UNUSED; 8]),
        /// The index of each of the program's names, for strings that are made while it runs.
        pub(super) name_indices: OnceCell<HashMap<&'static [u8], usize>> = OnceCell::new(),
    }
}
