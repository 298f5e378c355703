//! The operations and library of J*.
