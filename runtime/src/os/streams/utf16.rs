//! Bytes as UTF-16, for a Windows console. What is not UTF-8 becomes U+FFFD, as it does on other terminals.

use std::io;

const BATCH: usize = 1024;

/// Keeps the start of a character that one write ends with, for the next. It does not allocate.
#[derive(Default)]
pub struct Encoder {
    partial: [u8; 4],
    length: usize,
}

impl Encoder {
    pub fn encode(&mut self, mut bytes: &[u8], mut write: impl FnMut(&[u16]) -> io::Result<()>) -> io::Result<()> {
        let (mut units, mut count) = ([0; BATCH], 0);
        while let Some(character) = self.next_character(&mut bytes) {
            count += character.encode_utf16(&mut units[count..]).len();
            if count + 2 > BATCH {
                write(&units[..std::mem::take(&mut count)])?;
            }
        }
        write(&units[..count])
    }

    fn next_character(&mut self, bytes: &mut &[u8]) -> Option<char> {
        loop {
            self.partial[self.length] = *bytes.first()?;
            let character = match str::from_utf8(&self.partial[..=self.length]).map_err(|error| error.error_len()) {
                Ok(text) => text.chars().next(),
                Err(None) => None,
                // The byte that breaks a character off may begin the next.
                Err(Some(_)) if std::mem::take(&mut self.length) > 0 => return Some(char::REPLACEMENT_CHARACTER),
                Err(Some(_)) => Some(char::REPLACEMENT_CHARACTER),
            };
            *bytes = &bytes[1..];
            self.length = if character.is_some() { 0 } else { self.length + 1 };
            if character.is_some() {
                return character;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_split_gives_the_lossy_text() {
        let bytes = [b"caf\xe9 \xe2\x82 \xff\x80\xf0\x9f\xf0".as_slice(), "é€😀.".as_bytes()].concat().repeat(200);
        for size in [1, 2, 3, 7, bytes.len()] {
            let (mut encoder, mut units) = (Encoder::default(), Vec::new());
            for part in bytes.chunks(size) {
                let keep = |more: &[u16]| {
                    units.extend_from_slice(more);
                    Ok(())
                };
                encoder.encode(part, keep).unwrap();
            }
            assert_eq!(String::from_utf16(&units).unwrap(), String::from_utf8_lossy(&bytes));
        }
    }
}
