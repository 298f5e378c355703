//! Files as C's `fopen` gives them: buffered, open for reading and writing at once, and flushed at exit.

use std::cell::RefCell;
use std::ffi::OsString;
use std::fmt::Display;
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, ErrorKind, IsTerminal, Read, Seek, SeekFrom, Write};
use std::rc::{Rc, Weak};

use crate::system::{os_text, reason};
use crate::{Str, Vm, console, heap, process};

const BUFFER_SIZE: usize = 8 << 10;

thread_local! {
    /// The files that may hold unwritten bytes.
    static WRITERS: RefCell<Option<Vec<Weak<RefCell<BufferedFile>>>>> = const { RefCell::new(None) };
}

pub type SharedFile = Rc<RefCell<BufferedFile>>;

/// At most one of its two buffers holds anything.
pub struct BufferedFile {
    /// Its path or command.
    name: OsString,
    reader: BufReader<File>,
    unwritten: Vec<u8>,
    can_write: bool,
    can_seek: bool,
    is_standard_input: bool,
}

impl BufferedFile {
    /// The memory that an open file holds.
    pub const BYTES: usize = 2 * BUFFER_SIZE;

    /// An unknown `mode` is an error of the kind `InvalidInput`.
    pub fn open(vm: &mut Vm, path: Str, mode: &[u8]) -> io::Result<SharedFile> {
        let is_update = mode.contains(&b'+');
        let mut options = OpenOptions::new();
        match mode.first() {
            Some(b'r') => options.read(true).write(is_update),
            Some(b'w') => {
                options.read(is_update).write(true).create(true).truncate(true).create_new(mode.contains(&b'x'))
            }
            Some(b'a') => options.read(is_update).append(true).create(true),
            _ => return Err(ErrorKind::InvalidInput.into()),
        };
        let mut file = options.open(os_text(path)).or_else(|error| {
            if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::InvalidInput) {
                return Err(error);
            }
            // Files that the program has dropped may be using up the limit on open ones.
            heap::collect(vm);
            options.open(os_text(path))
        })?;
        if mode[0] == b'a' && !is_update {
            // A pipe has no end to go to, and is appended to anyway.
            let _ = file.seek(SeekFrom::End(0));
        }
        Ok(Self::share(os_text(path), file, is_update || mode[0] != b'r'))
    }

    /// Nothing if the program was started without one.
    pub fn standard_input() -> Option<SharedFile> {
        #[cfg(unix)]
        let handle = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned();
        #[cfg(windows)]
        let handle = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned();
        let file = Self::share(OsString::new(), handle.ok()?.into(), false);
        file.borrow_mut().is_standard_input = true;
        Some(file)
    }

    pub fn share(name: OsString, mut file: File, can_write: bool) -> SharedFile {
        let can_seek = file.stream_position().is_ok() && !file.is_terminal();
        let reader = BufReader::with_capacity(BUFFER_SIZE, file);
        let file = Self { name, reader, unwritten: Vec::new(), can_write, can_seek, is_standard_input: false };
        let file = Rc::new(RefCell::new(file));
        if can_write {
            let first_writer = || {
                process::at_exit(flush_all);
                Vec::new()
            };
            WRITERS.with_borrow_mut(|writers| {
                let writers = writers.get_or_insert_with(first_writer);
                writers.retain(|writer| writer.strong_count() > 0);
                writers.push(Rc::downgrade(&file));
            });
        }
        file
    }

    pub fn file(&self) -> &File {
        self.reader.get_ref()
    }

    /// False for a pipe or a terminal.
    pub fn can_seek(&self) -> bool {
        self.can_seek
    }

    pub fn is_standard_input(&self) -> bool {
        self.is_standard_input
    }

    pub fn has_read_ahead(&self) -> bool {
        !self.reader.buffer().is_empty()
    }

    /// Flushes where a failure cannot be thrown at the script. Tells whether all was written.
    pub fn flush_or_report(&mut self) -> bool {
        self.flush().map_err(|error| report_loss(format_args!("`{}`", self.name.display()), &error)).is_ok()
    }
}

impl Read for BufferedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for BufferedFile {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.flush()?;
        if self.is_standard_input && !self.has_read_ahead() {
            // A prompt must be out before the program waits.
            console::flush();
        }
        self.reader.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.reader.consume(count);
    }
}

impl Write for BufferedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.can_write {
            return Err(wrong_direction());
        }
        // What was read ahead is given back, so that the bytes land where reading stopped.
        let read_ahead = self.reader.buffer().len();
        if read_ahead > 0 && self.reader.get_mut().seek(SeekFrom::Current(-(read_ahead as i64))).is_ok() {
            self.reader.consume(read_ahead);
        }
        self.unwritten.extend_from_slice(bytes);
        if self.unwritten.len() >= BUFFER_SIZE {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let written = self.reader.get_mut().write_all(&self.unwritten);
        self.unwritten.clear();
        written
    }
}

impl Seek for BufferedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.flush()?;
        self.reader.seek(to)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        self.flush()?;
        self.reader.stream_position()
    }
}

impl Drop for BufferedFile {
    fn drop(&mut self) {
        self.flush_or_report();
    }
}

/// Output is never lost in silence, unless its reader has gone.
pub(crate) fn report_loss(destination: impl Display, error: &io::Error) {
    if error.kind() != ErrorKind::BrokenPipe {
        process::report_failure(format_args!("cannot write to {destination}: {}", reason(error)));
    }
}

/// The error for reading what is open only for writing, or the reverse.
pub fn wrong_direction() -> io::Error {
    io::Error::other("Bad file descriptor")
}

/// Writes out every file. A dropped file is closed only by a collection, so this must precede any other look at one.
pub fn flush_all() {
    WRITERS.with_borrow(|writers| {
        for writer in writers.iter().flatten().filter_map(Weak::upgrade) {
            // It is borrowed already if memory ran out while it grew.
            let _ = writer.try_borrow_mut().map(|mut writer| writer.flush_or_report());
        }
    });
}
