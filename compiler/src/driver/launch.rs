//! Runs a program that has been compiled, for `quartet run`.

use std::ffi::{CString, OsString};
use std::fs::File;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::{io, ptr};

use super::cache::Entry;
use super::error::Error;
use super::output::{self, Mode};
use super::scratch::Scratch;

/// Becomes the program, which then gets each signal once, and gives its own status. It returns only if that fails.
/// `words` are the script's name and its arguments.
pub fn run(executable: &[u8], words: &[OsString]) -> Result<u8, Error> {
    let folder = Scratch::new().map_err(Error::Scratch)?;
    let path = folder.path().join("program");
    output::write(&path, executable, Mode::Executable)?;
    let program = File::open(path).map_err(Error::Start)?;
    drop(folder);
    run_file(&program, words)
}

/// The same for an entry of the cache. It is copied only if programs may not run from there.
pub fn run_cached(entry: &Entry, words: &[OsString]) -> Result<u8, Error> {
    run_file(&entry.file, words).or_else(|_| run(&entry.executable, words))
}

fn run_file(program: &File, words: &[OsString]) -> Result<u8, Error> {
    // Users of `cargo run` and its like put `--` before the arguments.
    let arguments = words[1..].strip_prefix(&["--".into()]).unwrap_or(&words[1..]);
    let words = words[..1].iter().chain(arguments).map(|word| CString::new(word.as_bytes()).map_err(io::Error::from));
    Err(Error::Start(execute(program, &words.collect::<Result<Vec<_>, _>>().map_err(Error::Start)?)))
}

#[expect(unsafe_code, reason = "the call lies at the C boundary")]
fn execute(program: &File, words: &[CString]) -> io::Error {
    unsafe extern "C" {
        static environ: *const *const libc::c_char;
    }
    let words: Vec<_> = words.iter().map(|word| word.as_ptr()).chain([ptr::null()]).collect();
    // SAFETY: both lists hold C strings and end in a null pointer. Rust has ignored SIGPIPE, which would be inherited.
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_DFL);
        libc::fexecve(program.as_raw_fd(), words.as_ptr(), environ);
    }
    io::Error::last_os_error()
}
