//! `read` and `write`. Text is read with any line end turned into a newline.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};

use super::builtins::console::{clear_screen, print_line, read_line};
use super::error::ErrorKind;
use super::values::{Integer, type_name};
use crate::{Result, Str, Value, operation};

#[operation]
pub fn as_text(operand: Value) -> Result<Str> {
    operand.to().ok_or_else(|| ErrorKind::Type.throw(format_args!("expected str, got {}.", type_name(operand))))
}

#[operation]
pub fn read(path: Str, line: Option<Integer>) -> Result<Str> {
    if path.text() == "<stdin>" {
        return Ok(read_line().into());
    }
    let text = read_text(path.text()).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => ErrorKind::FileNotFound.throw(format_args!("file '{path}' does not exist.")),
        _ => ErrorKind::RunTime.throw(format_args!("unable to read file '{path}'. More info: {error}")),
    })?;
    let Some(line) = line else { return Ok(text.into()) };
    let found = (line.clamped() as usize).checked_sub(1).and_then(|index| text.split_inclusive('\n').nth(index));
    found.map(Str::from).ok_or_else(|| ErrorKind::Index.throw(format_args!("{}.", line.0)))
}

#[operation]
pub fn write(text: Str, path: Str, overwrite: bool, line: Option<Integer>) -> Result<Str> {
    if path.text() == "<stdout>" {
        if overwrite {
            clear_screen();
        }
        print_line(text.text());
        return Ok(text);
    }
    let written = match line {
        Some(line) => write_line(path.text(), text.text(), overwrite, line.clamped() as usize),
        None if overwrite => fs::write(path.text(), text.bytes()),
        None => append(path.text(), text.text()),
    };
    match written {
        Ok(()) => Ok(text),
        Err(error) => ErrorKind::RunTime.fail(format_args!("unable to write in file '{path}'. More info: {error}")),
    }
}

fn read_text(path: &str) -> io::Result<String> {
    let text = fs::read_to_string(path)?;
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

fn append(path: &str, text: &str) -> io::Result<()> {
    OpenOptions::new().create(true).append(true).open(path)?.write_all(text.as_bytes())
}

fn write_line(path: &str, text: &str, overwrite: bool, line: usize) -> io::Result<()> {
    let is_new = !fs::exists(path)?;
    let old = if is_new { String::new() } else { read_text(path)? };
    let lines: Vec<&str> = old.split_inclusive('\n').collect();
    if line > lines.len() {
        return append(path, &("\n".repeat(line - lines.len() - usize::from(is_new)) + text));
    }
    let (before, after) = (&lines[..line.saturating_sub(1)], &lines[line..]);
    let kept = if overwrite || line == 0 { "" } else { lines[line - 1].trim_end_matches('\n') };
    fs::write(path, [before, &[kept, text, "\n"], after].concat().concat())
}
