//! The clock, the environment, commands and the file system.

use super::files::close_dropped_files;
use crate::os::calendar;
use crate::os::process::run_command;
use crate::os::system::{self, os_text};
use crate::squirrel::errors::Convention;
use crate::squirrel::numbers::Integer;
use crate::squirrel::tables::Table;
use crate::{Result, Str, Value, Vm, builtin, throw};

#[builtin]
pub fn getenv(name: Str) -> Option<Str> {
    system::variable(name.bytes()).map(|value| Str::new(&value))
}

/// Gives what C's `system` gives: on Unix the wait status, and -1 if no shell could be started.
#[builtin]
pub fn system(vm: &mut Vm, command: Str) -> i64 {
    close_dropped_files(vm);
    run_command(os_text(command.bytes())).unwrap_or(-1).into()
}

#[builtin]
pub fn clock(_others: &[Value]) -> f32 {
    calendar::processor_seconds() as f32
}

#[builtin]
pub fn time() -> i64 {
    calendar::seconds_now() as i64
}

/// The zone is `'u'` for UTC, and otherwise local.
#[builtin]
pub fn date(seconds: Option<Integer>, zone: Option<Integer>) -> Result<Table> {
    let seconds = seconds.map_or_else(time, |seconds| seconds.0);
    let is_utc = zone.is_some_and(|zone| zone.0 == b'u'.into());
    let date = calendar::date(seconds, if is_utc { calendar::Zone::Utc } else { calendar::Zone::Local });
    let date = date.ok_or_else(|| throw("crt api failure"))?;
    let slots = [
        ("sec", date.tm_sec.into()),
        ("min", date.tm_min.into()),
        ("hour", date.tm_hour.into()),
        ("day", date.tm_mday.into()),
        ("month", date.tm_mon.into()),
        ("year", i64::from(date.tm_year) + 1900),
        ("wday", date.tm_wday.into()),
        ("yday", date.tm_yday.into()),
    ];
    Ok(Table::of(&slots.map(|(name, number)| (name, number.into()))))
}

/// Removes a file or an empty folder.
#[builtin]
pub fn remove(vm: &mut Vm, path: Str) -> Result<()> {
    close_dropped_files(vm);
    system::remove(path.bytes()).map_err(|_| throw("remove() failed"))
}

#[builtin]
pub fn rename(vm: &mut Vm, from: Str, to: Str) -> Result<()> {
    close_dropped_files(vm);
    std::fs::rename(os_text(from.bytes()), os_text(to.bytes())).map_err(|_| throw("rename() failed"))
}
