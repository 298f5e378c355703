//! The operations and library of Nougaro.
