//! The front end for Dauw.
