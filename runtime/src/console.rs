//! The standard streams. Output is buffered, but a terminal sees each line at once, and a prompt is out before
//! input is read.

use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, IsTerminal, Read, Write};

use crate::file::report_loss;
use crate::process;

const BUFFER_SIZE: usize = 32 << 10;

struct Output {
    pending: Vec<u8>,
    is_terminal: Option<bool>,
}

thread_local! {
    static OUTPUT: RefCell<Output> = const { RefCell::new(Output { pending: Vec::new(), is_terminal: None }) };
    static INPUT: RefCell<BufReader<Input>> = RefCell::new(BufReader::with_capacity(BUFFER_SIZE, Input));
}

/// Writes to standard output.
pub fn write(bytes: &[u8]) {
    let is_due = OUTPUT.with_borrow_mut(|output| {
        output.pending.extend_from_slice(bytes);
        let is_terminal = *output.is_terminal.get_or_insert_with(|| io::stdout().is_terminal());
        output.pending.len() >= BUFFER_SIZE || (is_terminal && bytes.contains(&b'\n'))
    });
    if is_due {
        flush();
    }
}

/// Ends the program if the output cannot be written: quietly if its reader has gone, otherwise with a message.
pub fn flush() {
    if !write_pending() {
        process::exit(0);
    }
}

/// Tells whether all was written.
pub(crate) fn write_pending() -> bool {
    // The buffer is borrowed already if memory ran out while it grew.
    let written = OUTPUT.with(|output| match output.try_borrow_mut() {
        Ok(mut output) if !output.pending.is_empty() => {
            let mut stream = io::stdout().lock();
            let written = stream.write_all(&output.pending).and_then(|()| stream.flush());
            output.pending.clear();
            written
        }
        _ => Ok(()),
    });
    written.map_err(|error| report_loss("standard output", &error)).is_ok()
}

/// Writes to standard error, after what is waiting for standard output.
pub fn write_error(bytes: &[u8]) {
    flush();
    // There is nowhere left to report that this failed.
    let _ = io::stderr().write_all(bytes);
}

/// Standard input, behind its buffer. Only a read from here can wait, so only this needs the prompt to be out.
struct Input;

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        flush();
        io::stdin().read(buffer)
    }
}

/// The next line of standard input without its LF or CR LF, or nothing at the end. Bad UTF-8 becomes U+FFFD.
pub fn read_text_line() -> Option<String> {
    let mut line = Vec::new();
    INPUT.with_borrow_mut(|input| input.read_until(b'\n', &mut line)).ok().filter(|count| *count > 0)?;
    if line.pop_if(|byte| *byte == b'\n').is_some() {
        line.pop_if(|byte| *byte == b'\r');
    }
    Some(String::from_utf8_lossy(&line).into_owned())
}
