//! The functions and classes that start out in the root table. A program links only those that it can reach.

mod base;
mod blobs;
mod files;
mod format;
mod loading;
mod math;
mod regexp;
mod streams;
mod strings;
mod system;
