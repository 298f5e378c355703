//! Runs a program that has just been compiled, for `quartet run`.

use std::ffi::OsString;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};

use super::error::Error;
use super::output::{self, Mode};
use super::scratch::Scratch;

/// `words` are the script's name and its arguments.
pub fn run(executable: &[u8], words: &[OsString]) -> Result<u8, Error> {
    let folder = Scratch::new().map_err(Error::Scratch)?;
    let path = folder.path().join("program");
    output::write(&path, executable, Mode::Executable)?;
    let mut program = Command::new(path);
    end_with_this_thread(&mut program);
    // Users of `cargo run` and its like put `--` before the arguments.
    let arguments = words[1..].strip_prefix(&["--".into()]).unwrap_or(&words[1..]);
    let mut running = program.arg0(&words[0]).args(arguments).spawn().map_err(Error::Start)?;
    // Removed before the wait, so that an interrupt leaves nothing behind.
    drop(folder);
    running.wait().map(as_shells_give_it).map_err(Error::Start)
}

/// Whoever kills `quartet run` means the program, which would otherwise run on and hold their pipes open.
#[expect(unsafe_code, reason = "the request lies at the C boundary")]
fn end_with_this_thread(program: &mut Command) {
    // SAFETY: it is one system call, which takes no pointer and may be made between `fork` and `exec`.
    unsafe {
        program.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM as libc::c_ulong);
            Ok(())
        })
    };
}

fn as_shells_give_it(status: ExitStatus) -> u8 {
    status.signal().map(|signal| 128 + signal).or(status.code()).unwrap_or(1) as u8
}
