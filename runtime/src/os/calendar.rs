//! The clocks, and the local time zone.

use std::time::SystemTime;

#[derive(Clone, Copy)]
pub enum Zone {
    Utc,
    Local,
}

/// Since the start of 1970.
pub fn seconds_now() -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or_else(|early| -early.duration().as_secs_f64(), |since| since.as_secs_f64())
}

/// The processor time that the program has used.
#[cfg(unix)]
pub fn processor_seconds() -> f64 {
    let mut used = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call only writes to `used`.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut used) };
    used.tv_sec as f64 + used.tv_nsec as f64 / 1e9
}

/// The time since the program began, which is what C's `clock` gives on Windows.
#[cfg(windows)]
pub fn processor_seconds() -> f64 {
    // SAFETY: the call has no preconditions.
    f64::from(unsafe { libc::clock() }) / 1e3
}

/// The date at `seconds` after the start of 1970, unless that is out of the C library's range.
pub fn date(seconds: i64, zone: Zone) -> Option<libc::tm> {
    // Windows knows only the years 1970 to 3000, but the calendar repeats after 400.
    const CYCLE: i64 = 146_097 * 24 * 60 * 60;
    let cycles = if cfg!(windows) { seconds.div_euclid(CYCLE) } else { 0 };
    let mut date = system_date(if cycles == 0 { seconds } else { seconds.rem_euclid(CYCLE) }, zone)?;
    date.tm_year = (i64::from(date.tm_year) + 400 * cycles).try_into().ok()?;
    Some(date)
}

/// The seconds by which local time is ahead of UTC at that moment.
pub fn utc_offset(seconds: i64) -> Option<i64> {
    let (local, utc) = (date(seconds, Zone::Local)?, date(seconds, Zone::Utc)?);
    let days = (local.tm_year, local.tm_yday).cmp(&(utc.tm_year, utc.tm_yday)) as i32;
    let clock = |date: libc::tm| (date.tm_hour * 60 + date.tm_min) * 60 + date.tm_sec;
    Some((days * 24 * 60 * 60 + clock(local) - clock(utc)).into())
}

fn system_date(seconds: i64, zone: Zone) -> Option<libc::tm> {
    // SAFETY: all zeros is a valid `tm`, and each call only reads `seconds` and writes to `date`.
    unsafe {
        let mut date = std::mem::zeroed();
        #[cfg(unix)]
        let converted = match zone {
            Zone::Utc => !libc::gmtime_r(&seconds, &mut date).is_null(),
            Zone::Local => !libc::localtime_r(&seconds, &mut date).is_null(),
        };
        #[cfg(windows)]
        let converted = match zone {
            Zone::Utc => libc::gmtime_s(&mut date, &seconds) == 0,
            Zone::Local => libc::localtime_s(&mut date, &seconds) == 0,
        };
        converted.then_some(date)
    }
}
