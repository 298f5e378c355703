//! The operations and library of Nougaro.

pub mod error;
pub mod number;
