//! What the generator needs to know of each language, and how each spells the model.

mod dauw;
mod jstar;
mod nougaro;
mod squirrel;

use crate::model::{Form, Templates};

pub const LANGUAGES: [&Language; 4] = [&nougaro::NOUGARO, &squirrel::SQUIRREL, &jstar::JSTAR, &dauw::DAUW];

pub struct Language {
    pub name: &'static str,
    pub extension: &'static str,
    pub templates: Templates,
    pub overflow: Overflow,
    /// `break` and `continue` may leave a `try`.
    pub jumps_leave_try: bool,
    /// The reference mishandles closures that capture variables from deeper than this.
    pub reference_captures: Depth,
}

/// What becomes of an integer that outgrows its representation.
#[derive(Clone, Copy, PartialEq)]
pub enum Overflow {
    Wraps,
    /// To a big integer, or to a double that is no longer exact.
    Widens,
    Fails,
}

/// Where a variable is declared.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Depth {
    File,
    Function,
    Block,
}

impl Language {
    pub fn has(&self, form: Form) -> bool {
        (self.templates)(form).is_some()
    }
}
