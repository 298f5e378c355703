//! Gives the runtime its fingerprint.

mod fingerprint;

fn main() -> std::io::Result<()> {
    fingerprint::announce(env!("CARGO_MANIFEST_DIR").as_ref())
}
