//! Reads the runtime's source, and holds it to the layers that `lib.rs` describes.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom. A module may use those of earlier rows, and none of its own row.
const LAYERS: &[&[&str]] = &[
    &["statics"],
    &["program", "text"],
    &["os"],
    &["memory"],
    &["execution"],
    &["host", "profile", "support"],
    &["dauw", "jstar", "nougaro", "squirrel"],
    &["lifecycle"],
];

const FREE_OF_UNSAFE: &[&str] = &["dauw", "jstar", "nougaro", "profile", "squirrel", "support", "text"];
const MOST_FILES_BESIDE_LIB: usize = 5;

#[test]
fn dependencies_point_down() {
    let prelude = prelude();
    let faults: Vec<_> = sources().iter().flat_map(|source| upward_uses(source, &prelude)).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn an_upward_use_is_found_however_it_is_written() {
    let check = |path: &str, text: &str| upward_uses(&Source { path: path.into(), text: text.into() }, &prelude());
    assert_eq!(check("os/a.rs", "use crate::memory::heap;"), ["os/a.rs uses memory"]);
    assert_eq!(check("os/a.rs", "use crate::{text::{a, b}, Value};"), ["os/a.rs uses memory"]);
    assert_eq!(check("memory/a.rs", "fn f() { crate::throw(1) }"), ["memory/a.rs uses execution"]);
    assert_eq!(check("dauw/a.rs", "use super::super::jstar;"), ["dauw/a.rs uses jstar"]);
    assert_eq!(check("dauw/mod.rs", "use super::jstar;"), ["dauw/mod.rs uses jstar"]);
    assert!(check("dauw/a.rs", "use crate::{Value, os}; use super::jstar; // crate::jstar").is_empty());
}

#[test]
fn few_files_lie_beside_lib() {
    let loose = sources().iter().filter(|source| source.path.iter().count() == 1).count();
    assert!(loose <= MOST_FILES_BESIDE_LIB, "{loose} files are in no folder");
}

/// The lint cannot be forbidden there, because the wrappers that the macros write must allow it.
#[test]
fn the_languages_have_no_unsafe_code() {
    for source in sources().iter().filter(|source| FREE_OF_UNSAFE.contains(&source.top_module())) {
        let is_safe = tokens(&source.text).iter().all(|token| !token.starts_with("unsafe"));
        assert!(is_safe, "{} has unsafe code", source.path.display());
    }
}

struct Source {
    /// Within `src`.
    path: PathBuf,
    text: String,
}

impl Source {
    fn top_module(&self) -> &str {
        self.path.iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs")
    }

    /// How many times `super` leads to the crate's root.
    fn depth(&self) -> usize {
        self.path.iter().filter(|part| *part != "mod.rs").count()
    }
}

fn source_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// All but `lib.rs`.
fn sources() -> Vec<Source> {
    let (mut pending, mut sources) = (vec![source_folder()], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if !path.ends_with("src/lib.rs") {
            let text = fs::read_to_string(&path).unwrap();
            sources.push(Source { path: path.strip_prefix(source_folder()).unwrap().into(), text });
        }
    }
    sources
}

/// The module or crate behind each name that `lib.rs` imports, such as `memory` for `crate::Value`.
fn prelude() -> HashMap<String, String> {
    let text = fs::read_to_string(source_folder().join("lib.rs")).unwrap();
    let mut homes = HashMap::new();
    for statement in tokens(&text).split(|token| *token == ";") {
        if let ["use", home, names @ ..] = statement {
            homes.extend(names.iter().map(|name| (name.to_string(), home.to_string())));
        }
    }
    homes
}

fn upward_uses(source: &Source, prelude: &HashMap<String, String>) -> Vec<String> {
    let layer_of = |module: &str| LAYERS.iter().position(|row| row.contains(&module));
    let user = source.top_module();
    let own_layer = layer_of(user).unwrap_or_else(|| panic!("`{user}` is in no layer"));
    let names = names_from_root(&tokens(&source.text), source.depth());
    let modules = names.into_iter().map(|name| prelude.get(name).map_or(name, String::as_str));
    let upward = modules.filter(|module| *module != user && layer_of(module).is_some_and(|layer| layer >= own_layer));
    upward.map(|module| format!("{} uses {module}", source.path.display())).collect()
}

/// The first segment of each path that starts at the crate's root: `a` and `c` for `crate::{a::b, c}`.
fn names_from_root<'a>(tokens: &[&'a str], depth: usize) -> Vec<&'a str> {
    let roots = [vec!["crate", ":", ":"], ["super", ":", ":"].repeat(depth)];
    let mut names = Vec::new();
    for start in 0..tokens.len() {
        let Some(path) = roots.iter().find_map(|root| tokens[start..].strip_prefix(&root[..])) else { continue };
        if path[0] != "{" {
            names.push(path[0]);
            continue;
        }
        let mut nesting = 0;
        for pair in path.windows(2) {
            nesting += i32::from(pair[0] == "{") - i32::from(pair[0] == "}");
            match (nesting, pair[0]) {
                (0, _) => break,
                (1, "{" | ",") => names.push(pair[1]),
                _ => {}
            }
        }
    }
    names
}

/// Words and single marks, without comments.
fn tokens(text: &str) -> Vec<&str> {
    let is_mark = |character: char| !character.is_alphanumeric() && character != '_';
    let code = text.lines().map(|line| line.split_once("//").map_or(line, |(code, _)| code));
    let pieces = code.flat_map(|line| line.split_inclusive(is_mark)).flat_map(|piece| {
        let word = piece.trim_end_matches(is_mark);
        [word, piece[word.len()..].trim()]
    });
    pieces.filter(|token| !token.is_empty()).collect()
}
