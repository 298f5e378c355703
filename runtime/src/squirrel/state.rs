//! All that Squirrel's operations keep from one call to the next.

use std::cell::{Cell, RefCell};

use super::methods::Finder;
use crate::Root;
use crate::statics::owner;
use crate::text::random::Random;

owner! {
    pub static STATE: State {
        /// How many calls of the running thread a built-in or an operator has made. It cannot suspend under one.
        pub(super) callback_depth: Cell<usize> = Cell::new(0),
        pub(super) inlines_metamethods: Cell<bool> = Cell::new(false),
        /// Nothing in a program that is linked without the built-in methods.
        pub(super) method_finder: Cell<Option<Finder>> = Cell::new(None),
        pub(super) random: RefCell<Option<Random>> = RefCell::new(None),
        pub(super) original_root: Root = Root::new(),
        /// The root table of the running thread.
        pub(super) current_root: Root = Root::new(),
        /// Each global's name followed by its cell, as a tuple.
        pub(super) globals: Root = Root::new(),
        /// A table from each global's name to its position in `globals`.
        pub(super) global_positions: Root = Root::new(),
        pub(super) constants: Root = Root::new(),
        /// The function that `seterrorhandler` was given, or null.
        pub(super) error_handler: Root = Root::new(),
        /// The running thread's record of calls.
        pub(super) frames: Root = Root::new(),
        /// By path.
        pub(super) file_loaders: Root = Root::new(),
        /// For each text, a table of its loaders by the name that it was given.
        pub(super) text_loaders: Root = Root::new(),
        /// This and all below are made when they are first wanted.
        pub(super) type_names: Root = Root::new(),
        pub(super) metamethod_keys: Root = Root::new(),
        pub(super) empty_table_class: Root = Root::new(),
        pub(super) stream_class: Root = Root::new(),
        pub(super) file_class: Root = Root::new(),
        pub(super) blob_class: Root = Root::new(),
        pub(super) regexp_class: Root = Root::new(),
        /// Of the tables that `regexp.search` gives.
        pub(super) bounds_class: Root = Root::new(),
    }
}
