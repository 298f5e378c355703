//! What `docs/limits.md` promises of running programs and of a build's files. The scripts are in `tests/limits/`.

mod builds;
#[path = "../desk.rs"]
mod desk;
mod patterns;
mod resources;
mod script;
mod signals;
mod streams;
