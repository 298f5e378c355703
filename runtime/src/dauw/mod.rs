//! The operations and library of Dauw.
