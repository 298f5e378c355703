//! The library that compiled programs link against: a shared core, and one folder for each language.

pub mod dauw;
pub mod jstar;
pub mod nougaro;
pub mod squirrel;
