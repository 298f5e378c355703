//! Tests with other people's tools. They are ignored until a target of the Makefile has installed those.

mod build_systems;
mod debugger;
#[path = "../desk.rs"]
mod desk;
#[path = "../emulator.rs"]
mod emulator;
mod packages;
mod targets;
