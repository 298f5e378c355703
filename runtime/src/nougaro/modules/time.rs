//! `time`.

use std::thread;
use std::time::Duration;

use crate::nougaro::builtins::Convention;
use crate::nougaro::error::ErrorKind;
use crate::nougaro::number::Number;
use crate::nougaro::values::Index;
use crate::os::{calendar, console, signals};
use crate::{Result, Str, builtin, operation};

#[builtin("time.time")]
fn time() -> f64 {
    calendar::seconds_now()
}

#[builtin("time.sleep")]
fn sleep(seconds: Number) -> Result<()> {
    let Ok(duration) = Duration::try_from_secs_f64(seconds.to_float()?) else {
        return ErrorKind::RunTime.fail(format_args!("cannot sleep for {seconds} seconds."));
    };
    console::flush();
    signals::waiting_for_input(|| thread::sleep(duration));
    Ok(())
}

#[builtin("time.sleep_milliseconds")]
fn sleep_milliseconds(milliseconds: Index) -> Result<()> {
    sleep(milliseconds.0.0.divide(&Number::Int(1000))?)
}

#[builtin("time.epoch")]
fn epoch() -> Str {
    "1970/1/1 0:0:0".into()
}

/// The seconds by which local standard time is behind UTC. Summer time is the larger of this year's offsets in January
/// and in July.
#[operation]
pub fn timezone() -> i64 {
    const YEAR: i64 = (365 * 24 + 6) * 60 * 60;
    let january = time() as i64 / YEAR * YEAR;
    -calendar::utc_offset(january).min(calendar::utc_offset(january + YEAR / 2)).unwrap_or(0)
}
