//! The errors that end a Nougaro program.

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Class {
    RunTime,
    Arithmetic,
    Index,
    Type,
    NotDefined,
    Attribute,
    Assertion,
    FileNotFound,
    Overflow,
    Recursion,
    Statistics,
}

#[derive(PartialEq, Debug)]
pub struct Error {
    class: Class,
    message: String,
}

pub type Fallible<T> = Result<T, Error>;

impl Class {
    pub fn error(self, message: impl Into<String>) -> Error {
        Error { class: self, message: message.into() }
    }

    pub fn fail<T>(self, message: impl Into<String>) -> Fallible<T> {
        Err(self.error(message))
    }
}
