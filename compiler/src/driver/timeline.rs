//! Follows a build through its stages: to show progress on a terminal, and to say afterwards where the time went.

use std::fmt::Write as _;
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// A quicker build shows nothing.
const PATIENCE: Duration = Duration::from_secs(2);
const REFRESH: Duration = Duration::from_millis(200);
/// Goes to the start of the line, and erases it.
const ERASE: &str = "\r\x1b[K";

#[derive(Clone, Copy)]
pub enum Stage {
    CacheLookup,
    FrontEnd,
    GenericCode,
    Optimiser,
    CodeGeneration,
    Linking,
}

#[derive(Default)]
pub struct Timeline(Mutex<Vec<Period>>);

/// It lasts until the next one starts.
struct Period {
    stage: Stage,
    start: Instant,
    /// How many parts of the program are done, and how many there are.
    parts: Option<(usize, usize)>,
}

impl Stage {
    fn name(self) -> &'static str {
        match self {
            Self::CacheLookup => "looking in the cache",
            Self::FrontEnd => "reading the sources",
            Self::GenericCode => "making generic code",
            Self::Optimiser => "optimising",
            Self::CodeGeneration => "generating machine code",
            Self::Linking => "linking",
        }
    }
}

impl Timeline {
    pub fn begin(&self, stage: Stage) {
        self.periods().push(Period { stage, start: Instant::now(), parts: None });
    }

    /// Of the current stage.
    pub fn note_parts(&self, done: usize, total: usize) {
        if let Some(current) = self.periods().last_mut() {
            current.parts = Some((done, total));
        }
    }

    /// Runs `build`. If that takes long and standard error is a terminal, one line there tells how far it has got.
    pub fn showing_progress<T>(&self, build: impl FnOnce() -> T) -> T {
        if !io::stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|name| name == "dumb") {
            return build();
        }
        let (building, ended) = mpsc::channel::<()>();
        let show = move || {
            let (mut wait, mut has_shown) = (PATIENCE, false);
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                wait = REFRESH;
                if let Some(status) = self.status() {
                    has_shown = io::stderr().write_all([ERASE, &status].concat().as_bytes()).is_ok();
                }
            }
            if has_shown {
                _ = io::stderr().write_all(ERASE.as_bytes());
            }
        };
        thread::scope(|scope| {
            // Without the thread, the build is only silent.
            _ = thread::Builder::new().spawn_scoped(scope, show);
            let _until_the_end = building;
            build()
        })
    }

    /// The wall time of each stage up to now, for `--timings`.
    pub fn table(&self) -> String {
        let (periods, now) = (self.periods(), Instant::now());
        let total = periods.first().map_or(Duration::ZERO, |first| now - first.start);
        let ends = periods.iter().skip(1).map(|next| next.start).chain([now]);
        let rows = periods.iter().zip(ends).map(|(period, end)| (period.stage.name(), end - period.start));
        let mut table = String::new();
        for (name, time) in rows.chain([("total", total)]) {
            let percent = 100.0 * time.div_duration_f64(total.max(Duration::from_nanos(1)));
            _ = writeln!(table, "{:8.3} s {percent:3.0}%  {name}", time.as_secs_f64());
        }
        table
    }

    fn status(&self) -> Option<String> {
        let periods = self.periods();
        let (first, current) = periods.first().zip(periods.last())?;
        let parts = current.parts.map(|(done, total)| format!(", {done} of {total} parts done"));
        Some(format!("{} s: {}{}", first.start.elapsed().as_secs(), current.stage.name(), parts.unwrap_or_default()))
    }

    fn periods(&self) -> MutexGuard<'_, Vec<Period>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
