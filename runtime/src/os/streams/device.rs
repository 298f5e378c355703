//! What lies behind a stream's buffers: a descriptor, or on Windows a handle.

use std::cell::OnceCell;
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, Write};
use std::mem::ManuallyDrop;

use super::Standard;
use crate::os::signals;

pub struct Device {
    /// Dropping the device closes it, unless it is a standard stream, which belongs to the process.
    file: ManuallyDrop<File>,
    origin: Origin,
    is_terminal: OnceCell<bool>,
    can_seek: OnceCell<bool>,
    #[cfg(windows)]
    encoder: super::utf16::Encoder,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Standard(Standard),
    Path,
    Command,
}

impl Device {
    pub fn new(file: File) -> Self {
        Self::of(ManuallyDrop::new(file), Origin::Path)
    }

    pub fn command(pipe: File) -> Self {
        Self::of(ManuallyDrop::new(pipe), Origin::Command)
    }

    pub fn standard(which: Standard) -> Self {
        os::prepare(which);
        Self::of(os::standard_file(which), Origin::Standard(which))
    }

    fn of(file: ManuallyDrop<File>, origin: Origin) -> Self {
        Self {
            file,
            origin,
            is_terminal: OnceCell::new(),
            can_seek: OnceCell::new(),
            #[cfg(windows)]
            encoder: Default::default(),
        }
    }

    /// Has the standard stream that this is lead to `file`.
    pub fn redirect(&mut self, which: Standard, file: File) -> io::Result<()> {
        os::redirect(which, file)?;
        *self = Self::standard(which);
        Ok(())
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn is_standard_input(&self) -> bool {
        self.origin == Origin::Standard(Standard::Input)
    }

    #[inline]
    pub fn is_terminal(&self) -> bool {
        *self.is_terminal.get_or_init(|| self.file.is_terminal())
    }

    pub fn can_seek(&self) -> bool {
        *self.can_seek.get_or_init(|| !os::is_pipe(&self.file) && self.file().stream_position().is_ok())
            && !self.is_terminal()
    }

    /// A command gets the same Ctrl-C as the program, and is left to answer it.
    pub fn may_wait_for_ever(&self) -> bool {
        self.origin != Origin::Command && !self.can_seek()
    }

    pub fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // Rust's own standard input turns what a Windows console gives into UTF-8.
        let is_console = cfg!(windows) && self.is_standard_input() && self.is_terminal();
        if is_console { io::stdin().read(buffer) } else { self.file.read(buffer) }.map_err(os::portable)
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        if !matches!(self.origin, Origin::Standard(_)) {
            // SAFETY: nothing uses the file after this.
            unsafe { ManuallyDrop::drop(&mut self.file) };
        }
    }
}

impl Write for Device {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        #[cfg(windows)]
        if self.is_terminal()
            && let Some(written) = os::write_to_console(&self.file, &mut self.encoder, bytes)
        {
            return written.map(|()| bytes.len());
        }
        match self.file.write(bytes) {
            Err(error) if error.kind() == ErrorKind::Interrupted && signals::is_overdue() => {
                Err(ErrorKind::BrokenPipe.into())
            }
            written => written,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A way to a standard stream that needs no table.
pub fn with_standard<T>(which: Standard, action: impl FnOnce(&mut Device) -> T) -> T {
    action(&mut Device::of(os::standard_file(which), Origin::Standard(which)))
}

#[cfg(unix)]
mod os {
    use std::os::fd::{AsRawFd, FromRawFd};

    use super::{File, ManuallyDrop, Standard, io};

    /// If the program was started without this stream, the next file to be opened would take its descriptor. A
    /// stand-in holds the place, and refuses what the stream is for just as a closed one does.
    pub fn prepare(which: Standard) {
        let access = if which == Standard::Input { libc::O_WRONLY } else { libc::O_RDONLY };
        // SAFETY: any descriptor may be asked about, and the path is a C string.
        unsafe {
            if libc::fcntl(which as i32, libc::F_GETFD) < 0 {
                libc::open(c"/dev/null".as_ptr(), access | libc::O_CLOEXEC);
            }
        }
    }

    pub fn standard_file(which: Standard) -> ManuallyDrop<File> {
        // SAFETY: the descriptor is open from the start, and is never closed.
        ManuallyDrop::new(unsafe { File::from_raw_fd(which as i32) })
    }

    pub fn redirect(which: Standard, file: File) -> io::Result<()> {
        // SAFETY: the standard descriptor stays open.
        if unsafe { libc::dup2(file.as_raw_fd(), which as i32) } < 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
    }

    /// A pipe refuses to seek, so it need not be told apart.
    pub fn is_pipe(_: &File) -> bool {
        false
    }

    pub fn portable(error: io::Error) -> io::Error {
        error
    }
}

#[cfg(windows)]
mod os {
    use std::os::windows::io::{AsRawHandle, FromRawHandle, IntoRawHandle, RawHandle};

    use super::{ErrorKind, File, ManuallyDrop, Standard, io};
    use crate::os::streams::utf16::Encoder;

    const FILE_TYPE_PIPE: u32 = 3;
    const ERROR_OPERATION_ABORTED: i32 = 995;

    unsafe extern "system" {
        fn GetStdHandle(number: i32) -> RawHandle;
        fn SetStdHandle(number: i32, handle: RawHandle) -> i32;
        fn GetFileType(file: RawHandle) -> u32;
        fn GetConsoleMode(console: RawHandle, mode: *mut u32) -> i32;
        fn WriteConsoleW(console: RawHandle, text: *const u16, length: u32, written: *mut u32, _: usize) -> i32;
    }

    unsafe extern "C" {
        fn _setmode(descriptor: i32, mode: i32) -> i32;
    }

    fn number(which: Standard) -> i32 {
        -10 - which as i32
    }

    /// What host code prints then ends its lines as scripts do.
    pub fn prepare(which: Standard) {
        if which == Standard::Output {
            // SAFETY: any descriptor may be given.
            unsafe { _setmode(which as i32, libc::O_BINARY) };
        }
    }

    pub fn standard_file(which: Standard) -> ManuallyDrop<File> {
        // SAFETY: the handle is never closed. If the program has none, each use of it fails.
        ManuallyDrop::new(unsafe { File::from_raw_handle(GetStdHandle(number(which))) })
    }

    /// The C library has descriptors of its own, which host code uses.
    pub fn redirect(which: Standard, file: File) -> io::Result<()> {
        // SAFETY: the C library takes the handle over, and keeps its copy open.
        unsafe {
            let descriptor = libc::open_osfhandle(file.into_raw_handle() as isize, libc::O_BINARY);
            let is_done = descriptor >= 0 && libc::dup2(descriptor, which as i32) >= 0;
            libc::close(descriptor);
            if !is_done || SetStdHandle(number(which), libc::get_osfhandle(which as i32) as RawHandle) == 0 {
                return Err(io::Error::last_os_error());
            }
        }
        Ok(())
    }

    /// Seeking in a pipe may seem to succeed.
    pub fn is_pipe(file: &File) -> bool {
        // SAFETY: any handle may be asked about.
        unsafe { GetFileType(file.as_raw_handle()) == FILE_TYPE_PIPE }
    }

    pub fn portable(error: io::Error) -> io::Error {
        if error.raw_os_error() == Some(ERROR_OPERATION_ABORTED) { ErrorKind::Interrupted.into() } else { error }
    }

    /// A console takes UTF-16, and would read bytes in its own code page. Nothing for another kind of terminal.
    pub fn write_to_console(file: &File, encoder: &mut Encoder, bytes: &[u8]) -> Option<io::Result<()>> {
        let console = file.as_raw_handle();
        // SAFETY: the call only writes the mode.
        if unsafe { GetConsoleMode(console, &mut 0) } == 0 {
            return None;
        }
        Some(encoder.encode(bytes, |mut units| {
            while !units.is_empty() {
                let mut written = 0;
                // SAFETY: the call reads that many units, and writes the count.
                if unsafe { WriteConsoleW(console, units.as_ptr(), units.len() as u32, &mut written, 0) } == 0 {
                    return Err(io::Error::last_os_error());
                }
                units = &units[written as usize..];
            }
            Ok(())
        }))
    }
}
