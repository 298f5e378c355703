//! The operations and library of Squirrel.
