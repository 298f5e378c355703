//! Gives the runtime its fingerprint.

mod fingerprint;

fn main() -> std::io::Result<()> {
    fingerprint::announce(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default().as_ref())
}
