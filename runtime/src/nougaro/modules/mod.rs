//! The standard modules. The compiler knows their members and constants, and puts each module together.

mod debug;
mod lorem;
mod math;
mod noug_version;
pub mod random;
mod statistics;
mod time;
mod unicodedata;
mod webbrowser;
