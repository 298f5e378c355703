//! `webbrowser`.

use std::process::{Command, Stdio};

use crate::nougaro::builtins::Convention;
use crate::nougaro::error::ErrorKind;
use crate::nougaro::values::Integer;
use crate::{Result, Str, Value, builtin};

/// The system chooses the browser and the window. Having no browser is not an error.
#[builtin("webbrowser.open")]
fn open(address: Str, window: Option<Integer>, _raise: Option<Value>) -> Result<()> {
    if window.is_some_and(|window| !(0..=2).contains(&window.clamped())) {
        return ErrorKind::RunTime
            .fail("the 'new' argument should either be 0 (same window), 1 (new window), or 2 (new tab)");
    }
    let opener = if cfg!(windows) { "explorer" } else { "xdg-open" };
    drop(
        Command::new(opener)
            .arg(address.text())
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn(),
    );
    Ok(())
}
