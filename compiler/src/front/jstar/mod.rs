//! The front end for J*.
