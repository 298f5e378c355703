//! Generated programs must do the same at every level of optimisation, under collector stress, and in a reference
//! interpreter if one is named. `docs/testing.md` lists the settings.

mod generator;
mod languages;
mod model;
mod reducer;
mod trial;

use std::path::Path;
use std::time::{Duration, Instant};

use languages::{LANGUAGES, Language};
use model::Node;
use trial::{Fault, Mode, Trial};

const QUICK_COUNT: u64 = 4;
const MOST_FAULTS: usize = 5;
const REDUCTION_TIME: Duration = Duration::from_secs(120);
/// On average. Fewer would mean that programs skip most of their work.
const LEAST_LINES: usize = 30;

#[test]
fn generated_programs_do_the_same_in_every_mode() {
    let setting = |name| std::env::var(name).ok().map(|digits| digits.parse::<u64>().expect("a whole number"));
    let deadline = setting("QUARTET_FUZZ_SECONDS").map(|seconds| Instant::now() + Duration::from_secs(seconds));
    let first_seed = setting("QUARTET_FUZZ_SEED").unwrap_or(0);
    let (mut tried, mut compared, mut lines, mut faults) = (0, 0, 0, Vec::new());
    for seed in first_seed.. {
        let language = LANGUAGES[seed as usize % LANGUAGES.len()];
        let program = generator::generate(language, seed);
        let has_reference = program.suits_reference && trial::reference(language).is_some();
        let mut modes = vec![Mode::Generic, Mode::Optimised, Mode::Checked];
        modes.extend(has_reference.then_some(Mode::Reference));
        match Trial::new(language, &program.root.spell(language.templates)).check(&modes) {
            Ok(printed) => lines += printed,
            Err(fault) => {
                println!("seed {seed}: {fault}");
                keep(language, seed, program.root, &fault);
                faults.push(seed);
            }
        }
        (tried, compared) = (tried + 1, compared + u64::from(has_reference));
        if faults.len() == MOST_FAULTS || deadline.map_or(tried == QUICK_COUNT, |deadline| Instant::now() >= deadline) {
            break;
        }
    }
    println!("{tried} programs from seed {first_seed} printed {lines} lines; {compared} met a reference");
    assert!(faults.is_empty(), "these seeds show faults: {faults:?}");
    assert!(tried < QUICK_COUNT || lines >= LEAST_LINES * tried as usize, "the programs print too little");
}

/// Saves the program whole, and reduced.
fn keep(language: &'static Language, seed: u64, program: Node, fault: &Fault) {
    let save = |suffix: &str, program: &Node| {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("seed-{seed}{suffix}.{}", language.extension));
        std::fs::write(&path, program.spell(language.templates)).unwrap();
        println!("kept {}", path.display());
    };
    save("", &program);
    // Deleting statements makes any program invalid, which these faults could not be told from.
    if fault.mode == Mode::Generic && fault.symptom != trial::Symptom::DiffersUnderStress {
        return;
    }
    let deadline = Instant::now() + REDUCTION_TIME;
    let shows_fault = |smaller: &Node| {
        let check = || Trial::new(language, &smaller.spell(language.templates)).check(&[fault.mode]);
        Instant::now() < deadline && check().is_err_and(|it| (it.mode, it.symptom) == (fault.mode, fault.symptom))
    };
    save("-reduced", &reducer::reduce(program, shows_fault));
}
