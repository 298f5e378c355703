//! The front end for Squirrel.
