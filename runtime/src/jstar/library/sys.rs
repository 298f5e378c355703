//! The module `sys`.

use std::process::{ExitStatus, Stdio};

use crate::jstar::classes::Core;
use crate::jstar::{Convention, Integer, operand};
use crate::os::calendar;
use crate::os::process::{self, run_command, shell, wait_status};
use crate::os::system::{self, os_text, reason};
use crate::{Result, Str, Tuple, Value, builtin};

#[builtin("sys.clock")]
fn clock() -> f64 {
    calendar::processor_seconds()
}

#[builtin("sys.time")]
pub fn seconds_since_epoch() -> f64 {
    calendar::seconds_now().floor()
}

#[builtin("sys.exit")]
fn exit(n: Option<Integer>) {
    process::exit(n.map_or(0, Integer::saturated) as i32)
}

#[builtin("sys.getenv")]
fn getenv(name: Str) -> Option<Str> {
    system::variable(name.bytes()).map(|value| Str::new(&value))
}

#[builtin("sys.isPosix")]
fn is_posix() -> bool {
    cfg!(unix)
}

#[builtin("sys.platform")]
fn platform() -> &'static str {
    match std::env::consts::OS {
        "linux" => "Linux",
        "macos" => "OS X",
        "windows" => "Windows",
        "freebsd" => "FreeBSD",
        "openbsd" => "OpenBSD",
        _ => "Unknown",
    }
}

/// What the command wrote, and its status.
#[builtin("sys.exec")]
fn exec(cmd: Str) -> Result<Tuple> {
    let output = shell(os_text(cmd.bytes())).stdin(Stdio::inherit()).stderr(Stdio::inherit()).output();
    let output = output.map_err(|error| Core::Exception.raise(reason(&error)))?;
    Ok(Tuple::new(&[Str::new(&output.stdout).into(), status_number(output.status)]))
}

/// For null, whether there is a shell.
#[builtin("sys.system")]
#[flow(result = Whole)]
fn system(cmd: Value) -> Result<Value> {
    if cmd.is_null() {
        return Ok(Value::whole(run_command("exit").is_ok().into()));
    }
    Ok(Value::whole(run_command(os_text(operand::<Str>(cmd, "cmd")?.bytes())).unwrap_or(-1).into()))
}

pub fn status_number(status: ExitStatus) -> Value {
    Value::whole(wait_status(status).into())
}
