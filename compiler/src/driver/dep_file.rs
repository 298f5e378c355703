//! The rule that tells Make or Ninja which sources an output was built from.

use std::path::{Path, PathBuf};

use super::error::Error;

/// Make takes a name that is one of these for a directive.
const DIRECTIVES: [&str; 6] = ["define", "undefine", "export", "unexport", "override", "private"];

/// Each import also gets an empty rule, so that Make goes on when one has been removed.
pub fn text(output: &Path, main: &Path, sources: &[PathBuf]) -> Result<Vec<u8>, Error> {
    let mut rule = [quoted(output, Position::Output)?, b":".to_vec()].concat();
    let mut empty_rules = Vec::new();
    for source in sources {
        rule.extend([b" \\\n  ", &quoted(source, Position::Prerequisite)?[..]].concat());
        if source != main {
            empty_rules.extend([&quoted(source, Position::EmptyRule)?[..], b":\n"].concat());
        }
    }
    Ok([rule, empty_rules].join(&b'\n'))
}

#[derive(Clone, Copy, PartialEq)]
enum Position {
    Output,
    Prerequisite,
    EmptyRule,
}

fn quoted(path: &Path, position: Position) -> Result<Vec<u8>, Error> {
    let bytes = path.as_os_str().as_encoded_bytes();
    let mut name = Vec::new();
    if DIRECTIVES.iter().any(|directive| path == *directive) {
        name.extend(b"./");
    }
    // Once Make has matched a target against the files, its `%` has lost the escape.
    let must_not_match = position == Position::Output && bytes.contains(&b'%');
    for (at, &byte) in bytes.iter().enumerate() {
        match byte {
            b'*' | b'?' if must_not_match => return Err(Error::Unquotable(path.into(), byte.into())),
            b' ' | b'#' | b':' | b'*' | b'?' => name.extend([b'\\', byte]),
            // Ninja keeps these two escapes, so they are used only where Make needs them.
            b'[' if !must_not_match && bytes[at..].contains(&b']') => name.extend(br"\["),
            b'%' if position != Position::Prerequisite => name.extend(br"\%"),
            b'$' => name.extend(b"$$"),
            // Make gives these a meaning, and has no escape for them that Ninja reads too.
            b';' | b'|' | b'=' | b'\\' | b'\t' | b'\n' | b'\r' => {
                return Err(Error::Unquotable(path.into(), byte.into()));
            }
            _ => name.push(byte),
        }
    }
    Ok(name)
}
