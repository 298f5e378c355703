//! The tags and memory layouts that generated code and the runtime share.
