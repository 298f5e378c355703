//! The rule that tells Make or Ninja which sources an output was built from.

use std::path::{Path, PathBuf};

use super::error::Error;

/// Each import also gets an empty rule, so that Make goes on when one has been removed.
pub fn text(output: &Path, main: &Path, sources: &[PathBuf]) -> Result<Vec<u8>, Error> {
    let mut rule = [quoted(output)?, b":".to_vec()].concat();
    let mut empty_rules = Vec::new();
    for source in sources {
        let name = quoted(source)?;
        rule.extend([b" \\\n  ", &name[..]].concat());
        if source != main {
            empty_rules.extend([&name[..], b":\n"].concat());
        }
    }
    Ok([rule, empty_rules].join(&b'\n'))
}

fn quoted(path: &Path) -> Result<Vec<u8>, Error> {
    let mut name = Vec::new();
    for &byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            b' ' | b'#' | b':' => name.extend([b'\\', byte]),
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
