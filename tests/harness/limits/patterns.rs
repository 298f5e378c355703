//! Mutated patterns, for the engines behind regular expressions and formats. None may panic or hang.
//!
//! `QUARTET_FUZZ_SECONDS` makes it go on for that long, and `QUARTET_FUZZ_SEED` gives other patterns.

use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::script::{MEMORY_CAP, Script};

const BATCH_SIZE: usize = 4000;
/// A script reads the length of a text as one byte.
const LONGEST: usize = u8::MAX as usize;

/// Each list has its items apart by spaces.
struct Dialect {
    extension: &'static str,
    /// They use every feature, and some take a plain backtracking matcher exponential time.
    patterns: &'static str,
    pieces: &'static str,
}

const DIALECTS: [Dialect; 2] = [
    Dialect {
        extension: "nut",
        patterns: r"^(\w+)@(\w+)\.(?:com|org)$ (a*)*b (?:a|a)+b ((a?){2,9}){3}c [^a-c\d]+\b\B \m()x (a|b|)*\s\S{0,3}
            \a\A\x\X\c\C\p\P\l\u %s%d%f %-+08.3d %#o%#X%c %#.0g%20.99e%G %%%5.2s%u",
        pieces: r"( ) (?: [ ] [^ - | * + ? { } , {2} {0,} {999} {99,999} 999999999 ^ $ . \ \b \m \w % %# .99 0 d s g",
    },
    Dialect {
        extension: "jsr",
        patterns: "^(%w+)@(%w+)%.(%a-)$ a*a*a*a*a*a*a*a*a*a*b .-.-.-.-.-.-.-.-c a?a?a?a?a?a?a?a?a?a?a?a?aaaaaaaaaaaab
            (a+)(.)%2%1 ()[^%d%]a-c]*() ((%s?)%S+) %c%l%p%u%x%W <%0%1%2> {0}{1}{2} {{0}}{12}",
        pieces: "( ) () [ ] [^ - * + ? ^ $ . % %1 %2 %0 %a %] .* a? { } {0} {3} 99999999999999999999",
    },
];

const SUBJECTS: [&str; 7] =
    ["", "a", "ada@example.com", "((a)(b)x)x", "ab 12\tCD_é\n", "abcabcabc", "aaaaaaaaaaaaaaaaaaaa"];

#[test]
fn mutated_patterns_end_in_a_result_or_an_error() {
    let setting = |name| std::env::var(name).ok().map(|digits| digits.parse().expect("it is a number"));
    let mut random = Rng::with_seed(setting("QUARTET_FUZZ_SEED").unwrap_or(0));
    let engines = [(&DIALECTS[0], "--regexp manual"), (&DIALECTS[0], "--regexp reference"), (&DIALECTS[1], "")];
    let scripts = engines.map(|(dialect, flags)| (Script::build_with("patterns", dialect.extension, flags), dialect));
    let end = Instant::now() + Duration::from_secs(setting("QUARTET_FUZZ_SECONDS").unwrap_or(0));
    for round in 1.. {
        scripts.iter().for_each(|(script, dialect)| check_batch(script, dialect, &mut random));
        if Instant::now() >= end {
            return println!("{} patterns", round * scripts.len() * BATCH_SIZE);
        }
    }
}

fn check_batch(script: &Script, dialect: &Dialect, random: &mut Rng) {
    let [patterns, pieces] = [dialect.patterns, dialect.pieces].map(|list| Vec::from_iter(list.split_whitespace()));
    let draw = || [mutated(&patterns, &pieces, random), mutated(&SUBJECTS, &SUBJECTS, random)];
    let pairs: Vec<_> = std::iter::repeat_with(draw).take(BATCH_SIZE).collect();
    let input: Vec<_> = pairs.iter().flatten().flat_map(|text| [&[text.len() as u8], &text[..]].concat()).collect();
    std::fs::write(script.desk.path("input"), input).unwrap();

    let ran = script.run(MEMORY_CAP, &format!("program {BATCH_SIZE} <input"));
    let results: Vec<u32> = ran.out.lines().map_while(|line| line.parse().ok()).collect();
    if let Some([pattern, subject]) = pairs.get(results.len()) {
        let (pattern, subject) = (pattern.escape_ascii(), subject.escape_ascii());
        panic!("status {} for \"{pattern}\" on \"{subject}\": {}", ran.status, ran.err);
    }
    assert_eq!(ran.status, 0, "{}", ran.err);
    let accepted = results.iter().filter(|count| **count >= 3).count();
    assert!(accepted > BATCH_SIZE / 4, "only {accepted} patterns reached the matcher of {}", script.name);
}

fn mutated(originals: &[&str], pieces: &[&str], random: &mut Rng) -> Vec<u8> {
    let pick = |texts: &[&str], random: &mut Rng| texts[random.usize(..texts.len())].as_bytes().to_vec();
    let mut text = pick(originals, random);
    for _ in 0..random.usize(..6) {
        let start = random.usize(..=text.len());
        let part = start..random.usize(start..=text.len());
        let (replaced, new) = match random.u8(..8) {
            0 => (part, Vec::new()),
            1 => (start..start, text[part].repeat(random.usize(1..8))),
            2 => (start..text.len().min(start + 1), vec![random.u8(..)]),
            3 => (start..text.len(), pick(originals, random)),
            _ => (start..start, pick(pieces, random)),
        };
        text.splice(replaced, new);
        text.truncate(LONGEST);
    }
    text
}
