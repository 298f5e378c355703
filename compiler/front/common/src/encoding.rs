//! Turns a file as people save it into the bytes that a lexer reads.

use quartet_ir::source::{FileId, Span};

use super::diagnostic::Diagnostic;

const SAVE_AS_UTF8: &str = "save it as UTF-8";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    /// The lexer gets UTF-8 with LF line ends.
    Text,
    /// The lexer gets every byte, since string literals keep them.
    Bytes,
}

/// Drops a byte-order mark and converts UTF-16. Where that fails, it still gives text to show in the diagnostic.
pub fn decode(file: FileId, bytes: Vec<u8>, encoding: Encoding) -> (Vec<u8>, Option<Diagnostic>) {
    let place = |offset: usize| Span::new(file, offset..offset);
    let refuse = |what: &str| (Vec::new(), Some(Diagnostic::error(place(0), what).with_hint(SAVE_AS_UTF8)));
    let (bytes, broken_at) = match &bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return refuse("this file is marked as UTF-32"),
        [1..0x80, 0, 1..0x80, 0, ..] | [0, 1..0x80, 0, 1..0x80, ..] => {
            return refuse("this file looks like UTF-16 without a byte-order mark");
        }
        [0xEF, 0xBB, 0xBF, rest @ ..] => (rest.to_vec(), None),
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        _ => (bytes, None),
    };
    if let Some(offset) = broken_at {
        return (bytes, Some(Diagnostic::error(place(offset), "this file is marked as UTF-16, but is damaged here")));
    }
    // Only in a file with no LF at all is a CR alone meant as a line end.
    let lone_cr = if bytes.contains(&b'\n') { None } else { memchr::memchr(b'\r', bytes.trim_ascii_end()) };
    if encoding == Encoding::Bytes {
        let warning = |offset| {
            Diagnostic::warning(place(offset), "a CR alone ends no line, so this whole file is one line")
                .with_hint("save it with LF or CR LF line ends")
        };
        return (bytes, lone_cr.map(warning));
    }
    match String::from_utf8(bytes) {
        Ok(text) => (text.replace(if lone_cr.is_some() { "\r" } else { "\r\n" }, "\n").into_bytes(), None),
        Err(error) => {
            let offset = error.utf8_error().valid_up_to();
            let message =
                format!("the byte 0x{:02X} is not UTF-8; the file is probably Windows-1252", error.as_bytes()[offset]);
            let shown = String::from_utf8_lossy(error.as_bytes()).into_owned();
            (shown.into_bytes(), Some(Diagnostic::error(place(offset), message).with_hint(SAVE_AS_UTF8)))
        }
    }
}

/// The text as UTF-8, and where in it the first damage is.
fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (Vec<u8>, Option<usize>) {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::new();
    let mut broken_at = None;
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        broken_at = broken_at.or(decoded.is_err().then_some(text.len()));
        text.push(decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    let broken_at = broken_at.or((!odd.is_empty()).then_some(text.len()));
    (text.into_bytes(), broken_at)
}
