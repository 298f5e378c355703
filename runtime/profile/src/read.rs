//! Reads a profile's text, and refuses whatever is not exactly one.

use std::fmt;
use std::iter::Peekable;
use std::str::{FromStr, SplitAsciiWhitespace};

use quartet_abi::{Tag, TagSet};

use crate::{Cause, Exit, Function, FunctionKey, MAGIC, Probe, Profile, StableHash, VERSION};

/// It displays as the rest of a sentence that starts with the file's name.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ReadError {
    NotAProfile,
    UnknownVersion(u64),
    CutShort,
    WrongChecksum,
    /// Counted from 1.
    BadLine(usize),
}

impl Profile {
    pub fn from_text(bytes: &[u8]) -> Result<Self, ReadError> {
        // Version control may have changed the line ends.
        let text = String::from_utf8_lossy(bytes).replace("\r\n", "\n");
        let mut header = Words::of(text.lines().next().unwrap_or_default());
        match (header.word(), header.number()) {
            (Some(MAGIC), Some(VERSION)) => {}
            (Some(MAGIC), Some(version)) => return Err(ReadError::UnknownVersion(version)),
            (Some(MAGIC), None) => return Err(ReadError::BadLine(1)),
            _ => return Err(ReadError::NotAProfile),
        }
        let (records, last_line) = text.split_at(text.rfind("\nend ").ok_or(ReadError::CutShort)? + 1);
        if last_line.trim_end() != format!("end {:016x}", StableHash::of(records.as_bytes())) {
            return Err(ReadError::WrongChecksum);
        }
        let mut profile = Self::default();
        for (index, line) in records.lines().enumerate().skip(1) {
            profile.add_record(Words::of(line)).ok_or(ReadError::BadLine(index + 1))?;
        }
        Ok(profile)
    }

    fn add_record(&mut self, mut words: Words) -> Option<()> {
        match words.word()? {
            "runs" => self.runs = words.number()?,
            kind @ ("function" | "outdated") => self.functions.push(Function {
                key: words.key()?,
                name: words.text()?,
                file: words.text()?,
                line: words.number()?,
                is_outdated: kind == "outdated",
                probes: Vec::new(),
                exits: Vec::new(),
            }),
            "block" => self.functions.last_mut()?.probes.push(Probe::Block {
                number: words.number()?,
                count: words.number()?,
                lines: words.remaining(Words::number)?,
            }),
            "value" => self.functions.last_mut()?.probes.push(Probe::Value {
                number: words.number()?,
                tags: words.tags()?,
                callees: words.remaining(|words| Some((words.key()?, words.number()?)))?,
            }),
            "exit" => self.functions.last_mut()?.exits.push(Exit {
                cause: words.cause()?,
                line: words.number()?,
                count: words.number()?,
                result: words.tags()?,
                operands: words.remaining(Words::tags)?,
            }),
            _ => return None,
        }
        words.word().is_none().then_some(())
    }
}

/// What is left of a line.
struct Words<'a>(Peekable<SplitAsciiWhitespace<'a>>);

impl<'a> Words<'a> {
    fn of(line: &'a str) -> Self {
        Self(line.split_ascii_whitespace().peekable())
    }

    fn word(&mut self) -> Option<&'a str> {
        self.0.next()
    }

    fn number<T: FromStr>(&mut self) -> Option<T> {
        self.word()?.parse().ok()
    }

    fn key(&mut self) -> Option<FunctionKey> {
        u64::from_str_radix(self.word()?, 16).ok().map(FunctionKey)
    }

    fn tags(&mut self) -> Option<TagSet> {
        match self.word()? {
            "-" => Some(TagSet::EMPTY),
            names => names.split('|').try_fold(TagSet::EMPTY, |tags, name| Some(tags | Tag::from_name(name)?)),
        }
    }

    fn text(&mut self) -> Option<String> {
        let mut pieces = self.word()?.strip_prefix('"')?.strip_suffix('"')?.split('%');
        let mut bytes = pieces.next()?.as_bytes().to_vec();
        for piece in pieces {
            let (digits, plain) = piece.split_at_checked(2)?;
            bytes.push(u8::from_str_radix(digits, 16).ok()?);
            bytes.extend(plain.bytes());
        }
        String::from_utf8(bytes).ok()
    }

    fn cause(&mut self) -> Option<Cause> {
        Some(match self.word()? {
            "arguments" => Cause::Arguments,
            "loop" => Cause::LoopEntry { block: self.number()? },
            "path" => Cause::Path { block: self.number()? },
            "operation" => Cause::Operation { value: self.number()?, name: self.text()? },
            _ => return None,
        })
    }

    fn remaining<T>(&mut self, read: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while self.0.peek().is_some() {
            items.push(read(self)?);
        }
        Some(items)
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NotAProfile => write!(out, "is not a profile"),
            Self::UnknownVersion(version) => {
                write!(out, "is a profile of version {version}, and this quartet knows only version {VERSION}")
            }
            Self::CutShort => write!(out, "is a damaged profile: its end is missing"),
            Self::WrongChecksum => write!(out, "is a damaged profile: it does not match its checksum"),
            Self::BadLine(line) => write!(out, "is a damaged profile: line {line} is malformed"),
        }
    }
}

impl std::error::Error for ReadError {}
