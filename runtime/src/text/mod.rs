//! Text and numbers as plain Rust data, with the same results on every target. Nothing here knows of values.

pub mod c_numbers;
pub mod c_text;
pub mod decimal;
pub mod random;
pub mod scratch;
pub mod tried;
