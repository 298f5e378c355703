//! The buffers of one stream, which may be open for reading and writing at once.

use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use super::device::Device;
use crate::os::{console, signals};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
    Update,
}

/// On a device that can seek, at most one of the two buffers holds anything.
pub struct BufferedFile {
    /// What a message calls it.
    name: String,
    device: Device,
    access: Access,
    buffer_size: usize,
    input: Box<[u8]>,
    read_ahead: Range<usize>,
    /// It never grows, so that running out of memory cannot lose what it holds.
    unwritten: Vec<u8>,
    /// A write that fits the buffer has nothing else to do.
    is_only_buffering: bool,
}

impl BufferedFile {
    pub(super) fn new(name: String, device: Device, access: Access, buffer_size: usize) -> Self {
        Self {
            name,
            device,
            access,
            buffer_size,
            input: Box::default(),
            read_ahead: 0..0,
            unwritten: Vec::new(),
            is_only_buffering: false,
        }
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub fn file(&self) -> &File {
        self.device.file()
    }

    /// False for a pipe or a terminal.
    pub fn can_seek(&self) -> bool {
        self.device.can_seek()
    }

    pub fn has_read_ahead(&self) -> bool {
        !self.read_ahead.is_empty()
    }

    /// Whether reading so many bytes may have to wait for another process or a person.
    pub fn may_wait_for(&self, count: usize) -> bool {
        !self.can_seek() && self.read_ahead.len() < count
    }

    /// Tells whether the buffer has simply taken the bytes. If not, they are for [`Self::put`].
    #[inline(always)]
    pub(super) fn append(&mut self, bytes: &[u8]) -> bool {
        let is_simple = self.is_only_buffering && self.has_room_for(bytes);
        if is_simple {
            self.unwritten.extend_from_slice(bytes);
        }
        is_simple
    }

    #[inline(always)]
    fn has_room_for(&self, bytes: &[u8]) -> bool {
        bytes.len() < self.unwritten.capacity() - self.unwritten.len()
    }

    /// A terminal gets each line at once.
    pub(super) fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.access == Access::Read {
            return Err(wrong_direction());
        }
        self.give_back();
        if !self.has_room_for(bytes) {
            self.flush()?;
            if bytes.len() >= self.buffer_size {
                return self.device.write_all(bytes);
            }
            self.unwritten.reserve_exact(self.buffer_size);
        }
        self.unwritten.extend_from_slice(bytes);
        self.is_only_buffering = !self.device.is_terminal();
        if self.device.is_terminal() && bytes.contains(&b'\n') { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        if self.unwritten.is_empty() {
            return Ok(());
        }
        let written = self.device.write_all(&self.unwritten);
        self.unwritten.clear();
        written
    }

    /// Moves the device back to where reading stopped, if it can go back.
    pub(super) fn give_back(&mut self) {
        let count = self.read_ahead.len() as i64;
        if count > 0 && self.can_seek() && self.file().seek(SeekFrom::Current(-count)).is_ok() {
            self.read_ahead = 0..0;
        }
    }

    /// Brings the device in step with what the program has read and written.
    pub(super) fn settle(&mut self) -> io::Result<()> {
        self.give_back();
        self.flush()
    }

    pub(super) fn replace_device(
        &mut self,
        access: Access,
        replace: impl FnOnce(&mut Device) -> io::Result<()>,
    ) -> io::Result<()> {
        replace(&mut self.device)?;
        self.access = access;
        self.read_ahead = 0..0;
        self.is_only_buffering = false;
        Ok(())
    }

    /// C's `ftell`. A device such as `/dev/zero` stays at 0 however much is read ahead, and so has no position then.
    pub fn position(&mut self) -> io::Result<u64> {
        self.flush()?;
        let position = self.seekable()?.stream_position()?.checked_sub(self.read_ahead.len() as u64);
        position.ok_or_else(|| io::Error::other("Invalid argument"))
    }

    pub fn seek(&mut self, to: SeekFrom) -> io::Result<()> {
        self.settle()?;
        self.seekable()?.seek(to).map(drop)
    }

    fn seekable(&self) -> io::Result<&File> {
        if self.can_seek() { Ok(self.file()) } else { Err(io::Error::other("Illegal seek")) }
    }

    #[cold]
    fn refill(&mut self) -> io::Result<()> {
        if self.access == Access::Write {
            return Err(wrong_direction());
        }
        self.flush()?;
        self.is_only_buffering = false;
        if self.device.is_standard_input() {
            // A prompt must be out before the program waits.
            console::flush();
        }
        if !self.can_seek() {
            // Whoever is to answer may first read what the program has written.
            super::flush_all();
        }
        if self.input.is_empty() {
            self.input = vec![0; self.buffer_size.max(1)].into();
        }
        loop {
            if signals::is_interrupt_pending() && self.device.may_wait_for_ever() {
                return Err(io::Error::other(Interrupt));
            }
            match signals::waiting_for_input(|| self.device.read(&mut self.input)) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                count => return count.map(|count| self.read_ahead = 0..count),
            }
        }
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
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if !self.has_read_ahead() {
            self.refill()?;
        }
        Ok(&self.input[self.read_ahead.clone()])
    }

    fn consume(&mut self, count: usize) {
        self.read_ahead.start += count;
    }
}

/// The error for reading what is open only for writing, or the reverse.
pub fn wrong_direction() -> io::Error {
    io::Error::other("Bad file descriptor")
}

/// Whether a read was broken off by a Ctrl-C that the program is to raise.
pub fn is_interrupt(error: &io::Error) -> bool {
    error.get_ref().is_some_and(|cause| cause.is::<Interrupt>())
}

/// Rust's readers would try again after an error of the kind `Interrupted`.
#[derive(Debug)]
struct Interrupt;

impl fmt::Display for Interrupt {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Interrupted system call")
    }
}

impl std::error::Error for Interrupt {}
