//! The front end for Nougaro.
