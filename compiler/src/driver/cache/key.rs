//! Sums up what is known of a build before it starts: the compiler, the flags, the folder and the host code.

use std::ffi::OsString;
use std::hash::Hash;
use std::os::unix::fs::MetadataExt;
use std::process::{Command, Stdio};
use std::{env, fmt, fs};

use xxhash_rust::xxh3::Xxh3;

use crate::driver::host::as_operand;
use crate::driver::link::c_compiler;
use crate::driver::scratch::Scratch;
use crate::driver::{Job, STANDARD_STREAM};

/// They change where the C compiler and the linker look, or what the executable records.
const LINKER_VARIABLES: [&str; 4] = ["LIBRARY_PATH", "LD_RUN_PATH", "COMPILER_PATH", "GCC_EXEC_PREFIX"];

/// The lines of `/proc/cpuinfo` that list a processor's instructions, on each architecture.
const FEATURE_LINES: [&str; 3] = ["flags", "Features", "isa"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Key(u128);

impl Key {
    pub fn of(job: &Job, arguments: &[OsString]) -> Option<Self> {
        // Standard input can be read only once, and a linker of the user's own may read anything.
        if job.source == *STANDARD_STREAM || job.linking.command.is_some() {
            return None;
        }
        let mut hasher = Xxh3::new();
        hash_compiler(&mut hasher)?;
        (arguments, &job.source, env::current_dir().ok()?, LINKER_VARIABLES.map(env::var_os)).hash(&mut hasher);
        if job.cpu.as_deref() == Some("native") {
            // Machines may share a home folder.
            let processors = fs::read_to_string("/proc/cpuinfo").ok()?;
            let lists_features = |line: &&str| FEATURE_LINES.iter().any(|name| line.starts_with(name));
            processors.lines().find(lists_features)?.hash(&mut hasher);
        }
        if !job.linking.host.is_empty() {
            hash_host_code(job, &mut hasher)?;
        }
        Some(Self(hasher.digest128()))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:032x}", self.0)
    }
}

/// The compiler is too large to read at each start. No write to it can keep its time of last status change.
fn hash_compiler(hasher: &mut Xxh3) -> Option<()> {
    let file = fs::metadata("/proc/self/exe").ok()?;
    (env!("CARGO_PKG_VERSION"), env!("QUARTET_FINGERPRINT")).hash(hasher);
    (file.ino(), file.size(), file.ctime(), file.ctime_nsec()).hash(hasher);
    Some(())
}

fn hash_host_code(job: &Job, hasher: &mut Xxh3) -> Option<()> {
    let host = &job.linking.host;
    let libraries = job.linking.linker().ok()?.library_files;
    if libraries.len() < host.libraries.len() {
        return None;
    }
    for file in host.files.iter().chain(&libraries) {
        let bytes = file.is_file().then(|| fs::read(file).ok())??;
        // A thin archive only names its members.
        if bytes.starts_with(b"!<thin>") {
            return None;
        }
        bytes.hash(hasher);
    }
    for source in host.sources() {
        // Its text after preprocessing covers the headers that it includes, and those that it does not find.
        let folder = Scratch::new().ok()?;
        let mut preprocessor = Command::new(c_compiler(job.linking.target).0);
        preprocessor.args(host.compiler_arguments(folder.path(), &job.include_folders).ok()?);
        let ran = preprocessor.args(["-E", "-P"]).arg(as_operand(source)).stdin(Stdio::null()).output().ok()?;
        ran.status.success().then_some(ran.stdout)?.hash(hasher);
    }
    Some(())
}
