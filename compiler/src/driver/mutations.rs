//! Feeds damaged copies of the cases to the front ends. Each must end in diagnostics that can be shown, or in IR that
//! the verifier accepts; never in a panic or a hang.
//!
//! `QUARTET_FUZZ_SECONDS` sets how long to go on, in place of a fixed count, and `QUARTET_FUZZ_SEED` where to start.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use fastrand::Rng;
use quartet_front::FrontEnd;
use quartet_front::context::Context;

use super::error::Error;
use super::input::Disk;
use super::report::Report;
use super::{FRONT_ENDS, STACK_SIZE};

const QUICK_COUNT: u64 = 600;

/// No case needs a hundredth of this, even on a busy machine.
const HANG: Duration = Duration::from_secs(120);

/// What the cases have too little of.
const ODDITIES: [&[u8]; 14] = [
    b"\0",
    b"\r",
    b"\t",
    b"\\",
    b"\xFF",
    b"\xEF\xBB\xBF",
    b"\xE2\x80\x9C",
    b"\xC2\xA0",
    b"\xF0\x9F\x98\x80",
    b"9223372036854775808",
    b"1e999",
    b"0x",
    b"\"\"",
    b"/*",
];

#[derive(Clone)]
struct Sample {
    language: &'static FrontEnd,
    path: PathBuf,
    text: Vec<u8>,
}

#[test]
fn damaged_source_ends_in_diagnostics_or_in_valid_ir() {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().expect("a whole number"));
    let deadline = setting("QUARTET_FUZZ_SECONDS").map(|seconds| Instant::now() + Duration::from_secs(seconds));
    let mut random = Rng::with_seed(setting("QUARTET_FUZZ_SEED").unwrap_or(1));
    let cases: Vec<_> = FRONT_ENDS.iter().map(|language| cases_of(language)).collect();

    let ((to_worker, samples), (to_test, outcomes)) = (mpsc::channel(), mpsc::channel());
    let work = move || {
        samples.iter().try_for_each(|sample| to_test.send(catch_unwind(AssertUnwindSafe(|| is_accepted(&sample))).ok()))
    };
    std::thread::Builder::new().stack_size(STACK_SIZE).spawn(work).unwrap();

    let (mut tried, mut accepted, mut faults) = (0, 0, Vec::new());
    while faults.len() < 20 && deadline.map_or(tried < QUICK_COUNT, |deadline| Instant::now() < deadline) {
        let sample = mutant(&cases[tried as usize % cases.len()], &mut random);
        to_worker.send(sample.clone()).unwrap();
        match outcomes.recv_timeout(HANG) {
            Ok(Some(is_accepted)) => accepted += u64::from(is_accepted),
            Ok(None) => faults.push(keep(&sample)),
            Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => panic!("{:?} hangs", keep(&sample)),
        }
        tried += 1;
    }
    println!("{tried} damaged programs, of which {accepted} compiled");
    assert!(faults.is_empty(), "these programs break the compiler: {faults:#?}");
    assert!(accepted > tried / 20 && accepted < tried, "the damage must leave some programs valid, and others not");
}

fn is_accepted(sample: &Sample) -> bool {
    let disk = Disk::default();
    let mut context = Context::new(&disk, sample.language.encoding, Vec::new());
    let file = context.add_file(sample.path.clone(), sample.text.clone());
    let program = if context.has_errors() { None } else { (sample.language.lower)(&mut context, file) };
    assert!(program.is_some() || context.has_errors(), "a refusal has a diagnostic");
    let program = program.filter(|_| !context.has_errors());

    let report = Report { sources: context.sources, diagnostics: context.diagnostics, ..Report::default() };
    let [full, short] = [report.plain_text(&Error::Rejected), report.short_lines(None).concat()];
    assert_eq!([full.is_empty(), short.is_empty()], [report.diagnostics.is_empty(); 2]);

    let Some(mut program) = program else { return false };
    quartet_ir::verify(&program).unwrap();
    quartet_generic::prepare(&mut program);
    quartet_ir::verify(&program).unwrap();
    true
}

fn mutant(cases: &[Sample], random: &mut Rng) -> Sample {
    let [case, donor] = [(); 2].map(|()| &cases[random.usize(..cases.len())]);
    let mut text = case.text.clone();
    for _ in 0..[1, 1, 1, 2, 2, 5][random.usize(..6)] {
        text = mutated(&text, &donor.text, random);
    }
    Sample { text, ..case.clone() }
}

/// Changes to whole lines, and words put in place of words, tend to leave a program valid, and so reach lowering.
fn mutated(text: &[u8], donor: &[u8], random: &mut Rng) -> Vec<u8> {
    let split = [lines, lines, words, words, bytes][random.usize(..5)];
    let (mut pieces, foreign) = (split(text), split(donor));
    if pieces.is_empty() || foreign.is_empty() {
        return donor.to_vec();
    }
    let run = |random: &mut Rng, length: usize| {
        let start = random.usize(..length);
        start..length.min(start + [1, 1, 2, 6][random.usize(..4)])
    };
    let (here, there) = (run(random, pieces.len()), run(random, pieces.len()));
    match random.u8(..12) {
        0 | 1 => drop(pieces.drain(here)),
        2 => pieces.swap(here.start, there.start),
        3 | 4 => drop(pieces.splice(here.start..here.start, pieces[there].to_vec())),
        5 => drop(pieces.splice(here, foreign[run(random, foreign.len())].to_vec())),
        6 => pieces.insert(here.start, ODDITIES[random.usize(..ODDITIES.len())]),
        7 => pieces.truncate(here.start),
        _ => {
            let is_word = |piece: &[u8]| piece[0].is_ascii_alphanumeric();
            let mut alike = pieces[there.start..].iter().filter(|piece| is_word(piece) == is_word(pieces[here.start]));
            pieces[here.start] = alike.next().copied().unwrap_or_default();
        }
    }
    pieces.concat()
}

fn lines(text: &[u8]) -> Vec<&[u8]> {
    text.split_inclusive(|byte| *byte == b'\n').collect()
}

fn words(text: &[u8]) -> Vec<&[u8]> {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    text.chunk_by(|one, next| (is_in_word(one) && is_in_word(next)) || *next == b' ').collect()
}

fn bytes(text: &[u8]) -> Vec<&[u8]> {
    text.chunks(1).collect()
}

fn cases_of(language: &'static FrontEnd) -> Vec<Sample> {
    let mut pending = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases").join(language.name)];
    let mut cases = Vec::new();
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == language.extension) {
            cases.push(Sample { language, text: std::fs::read(&path).unwrap(), path });
        }
    }
    cases.sort_by(|one, other| one.path.cmp(&other.path));
    cases
}

/// Saves a program that broke the compiler.
fn keep(sample: &Sample) -> PathBuf {
    let suffix = format!("-{}", sample.path.file_name().unwrap().display());
    let path = tempfile::Builder::new().prefix("quartet-fault-").suffix(&suffix).tempfile().unwrap().keep().unwrap().1;
    std::fs::write(&path, &sample.text).unwrap();
    eprintln!("kept {}", path.display());
    path
}
