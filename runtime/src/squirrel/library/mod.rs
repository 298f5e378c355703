//! The functions and classes that start out in the root table. A program links only those that it can reach.

pub mod base;
pub mod blobs;
pub mod files;
pub mod format;
pub mod loading;
pub mod math;
pub mod regexp;
pub mod streams;
pub mod strings;
pub mod system;
