//! Writes a profile as text: one record to a line, and then a checksum.

use std::fmt::{self, Display, Formatter};

use quartet_abi::TagSet;

use crate::{Cause, Exit, Function, FunctionKey, MAGIC, Probe, Profile, StableHash, VERSION};

impl Profile {
    pub fn to_text(&self) -> String {
        let mut text = format!("{MAGIC} {VERSION}\nruns {}\n", self.runs);
        text.extend(self.functions.iter().map(|function| Stored(function).to_string()));
        let checksum = StableHash::of(text.as_bytes());
        text + &format!("end {checksum:016x}\n")
    }
}

/// Displays as in the file.
struct Stored<T>(T);

impl Display for Stored<&Function> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Function { key, name, file, line, is_outdated, probes, exits } = self.0;
        let kind = if *is_outdated { "outdated" } else { "function" };
        writeln!(out, "{kind} {} {} {} {line}", Stored(*key), Stored(name), Stored(file))?;
        probes.iter().try_for_each(|probe| writeln!(out, "{}", Stored(probe)))?;
        exits.iter().try_for_each(|exit| writeln!(out, "{}", Stored(exit)))
    }
}

impl Display for Stored<&Probe> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self.0 {
            Probe::Block { number, count, lines } => {
                write!(out, "block {number} {count}")?;
                lines.iter().try_for_each(|line| write!(out, " {line}"))
            }
            Probe::Value { number, tags, callees } => {
                write!(out, "value {number} {}", Stored(*tags))?;
                callees.iter().try_for_each(|(callee, count)| write!(out, " {} {count}", Stored(*callee)))
            }
        }
    }
}

impl Display for Stored<&Exit> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Exit { cause, line, count, operands, result } = self.0;
        match cause {
            Cause::Arguments => write!(out, "exit arguments")?,
            Cause::LoopEntry { block } => write!(out, "exit loop {block}")?,
            Cause::Path { block } => write!(out, "exit path {block}")?,
            Cause::Operation { value, name } => write!(out, "exit operation {value} {}", Stored(name))?,
        }
        write!(out, " {line} {count} {}", Stored(*result))?;
        operands.iter().try_for_each(|tags| write!(out, " {}", Stored(*tags)))
    }
}

impl Display for Stored<FunctionKey> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{:016x}", self.0.0)
    }
}

impl Display for Stored<TagSet> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let names: Vec<_> = self.0.iter().map(|tag| tag.name()).collect();
        if names.is_empty() { out.write_str("-") } else { out.write_str(&names.join("|")) }
    }
}

impl Display for Stored<&String> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str("\"")?;
        for byte in self.0.bytes() {
            if byte.is_ascii_graphic() && !matches!(byte, b'%' | b'"') {
                write!(out, "{}", char::from(byte))?;
            } else {
                write!(out, "%{byte:02x}")?;
            }
        }
        out.write_str("\"")
    }
}
