//! The operations that `--profile-generate` adds to a program. No other program links any of this.
//!
//! The operands `probe` and `exit` are positions among all those of the blank profile that [`start`] gets.

mod file;

use std::cell::RefCell;
use std::path::PathBuf;

use quartet_profile::{Exit, FunctionKey, Probe, Profile};

use crate::os::{process, signals};
use crate::statics::owner;
use crate::{Str, Value, operation};

owner! {
    pub static STATE: Profiling {
        /// From the program's start until the profile is saved.
        recording: RefCell<Option<Recording>> = RefCell::new(None),
    }
}

struct Recording {
    path: PathBuf,
    blank: Profile,
    probes: Vec<Probe>,
    exits: Vec<Exit>,
    /// Each instruction that may call has a probe, and a block's probes are numbered in order. The one after the last
    /// that ran is therefore that of the instruction in progress.
    next_probe: usize,
    /// The latest exit, until generic code has run the instruction at fault.
    open_exit: Option<OpenExit>,
}

struct OpenExit {
    exit: usize,
    probe: usize,
}

#[operation]
pub fn start(path: Str, blank: Str) {
    let blank = Profile::from_text(blank.bytes()).expect("the compiler wrote it");
    let path = PathBuf::from(path.text());
    STATE.recording.replace(Some(Recording {
        // Host code may change the current folder.
        path: std::path::absolute(&path).unwrap_or(path),
        probes: blank.functions.iter().flat_map(|function| &function.probes).cloned().collect(),
        exits: blank.functions.iter().flat_map(|function| &function.exits).cloned().collect(),
        blank,
        next_probe: 0,
        open_exit: None,
    }));
    process::at_exit(save);
    signals::before_ending(save);
}

/// Counts the entry block of the function with this key, and the call that led there.
#[operation]
pub fn count_call(probe: i64, key: i64) {
    record(|recording| {
        if let Some(caller) = recording.probes.get_mut(recording.next_probe) {
            caller.add_calls(FunctionKey(key as u64), 1);
        }
    });
    count_block(probe);
}

#[operation]
pub fn count_block(probe: i64) {
    signals::end_if_requested();
    record(|recording| {
        if let Probe::Block { count, .. } = recording.pass(probe) {
            *count += 1;
        }
    });
}

#[operation]
pub fn observe(probe: i64, value: Value) {
    record(|recording| {
        if let Probe::Value { tags, .. } = recording.pass(probe) {
            *tags = *tags | value.tag();
        }
        if let Some(open) = recording.open_exit.take_if(|open| open.probe == probe as usize) {
            let exit = &mut recording.exits[open.exit];
            exit.result = exit.result | value.tag();
        }
    });
}

/// Follows an instruction whose result nothing uses.
#[operation]
pub fn pass(probe: i64) {
    record(|recording| _ = recording.pass(probe));
}

/// Counts a deoptimisation. `probe` is that of the instruction at fault if this is yet to run, and otherwise negative.
#[operation]
pub fn count_exit(exit: i64, probe: i64, operands: &[Value]) {
    record(|recording| {
        let exit = exit as usize;
        recording.open_exit = usize::try_from(probe).ok().map(|probe| OpenExit { exit, probe });
        recording.exits[exit].count += 1;
        recording.exits[exit].add_operands(operands.iter().map(|operand| operand.tag().into()));
    });
}

/// Counts a deoptimisation for what an instruction gave.
#[operation]
pub fn count_exit_with_result(exit: i64, result: Value) {
    record(|recording| {
        let exit = &mut recording.exits[exit as usize];
        exit.count += 1;
        exit.result = exit.result | result.tag();
    });
}

#[inline]
fn record(action: impl FnOnce(&mut Recording)) {
    if let Some(recording) = &mut *STATE.recording.borrow_mut() {
        action(recording);
    }
}

impl Recording {
    #[inline]
    fn pass(&mut self, probe: i64) -> &mut Probe {
        self.next_probe = probe as usize + 1;
        &mut self.probes[probe as usize]
    }
}

fn save() {
    // It is in use only if memory ran out in a probe.
    let recording = STATE.recording.try_borrow_mut().ok().and_then(|mut recording| recording.take());
    let Some(Recording { path, blank: mut profile, probes, exits, .. }) = recording else { return };
    let (mut probes, mut exits) = (probes.into_iter(), exits.into_iter());
    for function in &mut profile.functions {
        function.probes = probes.by_ref().take(function.probes.len()).collect();
        function.exits = exits.by_ref().take(function.exits.len()).collect();
    }
    profile.runs = 1;
    if let Err(error) = file::add(&path, profile) {
        process::report_failure(format_args!("cannot add this run to the profile `{}`: {error}", path.display()));
    }
}
