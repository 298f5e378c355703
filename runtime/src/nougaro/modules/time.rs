//! `time`.

use std::time::Duration;
use std::{env, thread};

use tz::TimeZone;

use crate::nougaro::builtins::Convention;
use crate::nougaro::error::ErrorKind;
use crate::nougaro::number::Number;
use crate::nougaro::values::Index;
use crate::{Result, Str, builtin, calendar, console, operation};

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
    thread::sleep(duration);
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

/// The seconds by which local standard time is behind UTC: summer time is the larger of two offsets half a year apart.
#[operation]
pub fn timezone() -> i64 {
    const HALF_YEAR: i64 = 183 * 24 * 60 * 60;
    let zone = env::var("TZ").map_or_else(|_| TimeZone::local(), |name| TimeZone::from_posix_tz(&name));
    let offset = |moment: i64| Some(zone.as_ref().ok()?.find_local_time_type(moment).ok()?.ut_offset());
    let now = time() as i64;
    -i64::from(offset(now).min(offset(now + HALF_YEAR)).unwrap_or(0))
}
