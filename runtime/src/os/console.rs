//! Printing, and reading lines. Output is buffered, but a terminal sees each line at once, and a prompt is out before
//! input is read.

use std::io::BufRead;

use crate::os::streams::{Standard, Stream};

/// Writes to standard output. Like [`flush`], it ends the program if that cannot be done: quietly if the reader has
/// gone, otherwise with a message.
pub fn write(bytes: &[u8]) {
    let _ = Stream::standard(Standard::Output).write(bytes);
}

pub fn flush() {
    let _ = Stream::standard(Standard::Output).flush();
}

/// Writes to standard error, after what is waiting for standard output.
pub fn write_error(bytes: &[u8]) {
    let _ = Stream::standard(Standard::Errors).write(bytes);
}

/// The next line of standard input without its LF or CR LF, or nothing at the end. Bad UTF-8 becomes U+FFFD.
pub fn read_text_line() -> Option<String> {
    let mut line = Vec::new();
    let read = Stream::standard(Standard::Input).with(|input| input.read_until(b'\n', &mut line));
    read.ok().filter(|count| *count > 0)?;
    if line.pop_if(|byte| *byte == b'\n').is_some() {
        line.pop_if(|byte| *byte == b'\r');
    }
    Some(String::from_utf8_lossy(&line).into_owned())
}
