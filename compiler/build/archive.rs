//! Compiles the runtime into a static library, with a Cargo run of its own so that it gets its own profile.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

pub fn build(workspace: &Path, out: &Path) -> Result<(), String> {
    let profile = if env::var("PROFILE").is_ok_and(|profile| profile == "release") { "runtime" } else { "runtime-dev" };
    // Beside the outer build's own folders, so that `cargo build`, `check` and `clippy` share one copy.
    let target = out.ancestors().nth(3).unwrap_or(out).join("runtime");
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(workspace).args([
        "rustc",
        "--quiet",
        "--package",
        "quartet-runtime",
        "--crate-type",
        "staticlib",
    ]);
    cargo.args(["--profile", profile, "--target-dir"]).arg(&target);
    cargo.env_remove("RUSTC_WORKSPACE_WRAPPER").env_remove("CARGO_BUILD_TARGET");
    cargo.env("CARGO_ENCODED_RUSTFLAGS", path_remapping());
    if !cargo.status().map_err(|error| format!("cannot run cargo: {error}"))?.success() {
        return Err("the runtime does not compile".into());
    }

    // Each build of a program writes the archive out and links it, so what no program needs is taken out here.
    let (built, embedded) = (target.join(profile).join("libquartet_runtime.a"), out.join("runtime.a"));
    let mut strip = Command::new("objcopy");
    strip.args(["--strip-debug", "--remove-section=.llvmbc", "--remove-section=.llvmcmd"]).args([&built, &embedded]);
    if !strip.output().is_ok_and(|output| output.status.success()) {
        std::fs::copy(&built, &embedded).map_err(|error| format!("cannot copy {}: {error}", built.display()))?;
    }
    Ok(())
}

/// Keeps the builder's home folder out of the panic locations in users' programs.
fn path_remapping() -> String {
    let home = env::var_os("CARGO_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".cargo")));
    let registries = home.unwrap_or_default().join("registry/src").read_dir().into_iter().flatten().flatten();
    let mut flags: Vec<_> =
        registries.map(|entry| format!("--remap-path-prefix={}=crates", entry.path().display())).collect();
    flags.sort();
    flags.join("\x1f")
}
