//! Streams as C's `stdio` gives them: the three standard ones and the files that a program opens, all buffered and all
//! written out however the program ends.
//!
//! One table owns them, and a [`Stream`] is a ticket to it. Every access defers [signals](super::signals), so that a
//! handler finds each buffer in order.

mod buffered;
#[allow(unsafe_code)]
mod device;
#[cfg(any(windows, test))]
mod utf16;

use std::cell::{OnceCell, RefCell};
use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::rc::Rc;

pub use self::buffered::{Access, BufferedFile, is_interrupt, wrong_direction};
use self::device::Device;
use crate::os::process;
use crate::os::signals::Guarded;
use crate::os::system::{os_text, reason};
use crate::statics::owner;
use crate::text::c_text::before_zero;

const FILE_BUFFER: usize = 8 << 10;
const STANDARD_BUFFER: usize = 32 << 10;

/// In the order of their descriptors.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standard {
    Input,
    Output,
    Errors,
}

owner! {
    pub(super) static STATE: Table {
        standard: OnceCell<[RefCell<BufferedFile>; 3]> = OnceCell::new(),
        opened: RefCell<Vec<Rc<RefCell<BufferedFile>>>> = RefCell::new(Vec::new()),
    }
}

const TABLE: Guarded<Table> = Guarded::new(&STATE);

impl Table {
    #[inline]
    fn standard(&self, which: Standard) -> &RefCell<BufferedFile> {
        &self.standard.get().expect("the streams are started before the program")[which as usize]
    }

    /// Standard output comes last, since it is the likeliest to wait. A stream that is in use is passed over: it is
    /// being read, and so has nothing to write.
    fn for_each(&self, mut action: impl FnMut(&mut BufferedFile)) {
        let opened = self.opened.try_borrow();
        let opened = opened.iter().flat_map(|files| files.iter().map(|file| &**file));
        let all = opened.chain(self.standard.get().into_iter().flatten());
        all.filter_map(|file| file.try_borrow_mut().ok()).for_each(|mut file| action(&mut file));
    }
}

/// Takes over the standard streams, before anything else is opened.
pub fn start() {
    let standard = [
        (Standard::Input, "standard input", Access::Read, STANDARD_BUFFER),
        (Standard::Output, "standard output", Access::Write, STANDARD_BUFFER),
        (Standard::Errors, "standard error", Access::Write, 0),
    ];
    let files = standard.map(|(which, name, access, size)| {
        BufferedFile::new(name.into(), Device::standard(which), access, size).into()
    });
    TABLE.with(|table| _ = table.standard.set(files));
}

/// An open stream. Dropping it closes it, unless it is a standard one.
pub struct Stream(Ticket);

enum Ticket {
    Standard(Standard),
    Opened(Rc<RefCell<BufferedFile>>),
}

impl Stream {
    /// The memory that an open file holds.
    pub const BYTES: usize = 2 * FILE_BUFFER;

    #[inline]
    pub fn standard(which: Standard) -> Self {
        Self(Ticket::Standard(which))
    }

    /// C's `fopen`. An unknown `mode` is an error of the kind `InvalidInput`.
    ///
    /// If there may be too many open files, `close_dropped` is called before a second try.
    pub fn open(path: &[u8], mode: &[u8], close_dropped: impl FnOnce()) -> io::Result<Self> {
        let (file, access) = open_file(path, mode, close_dropped)?;
        Ok(Self::adopt(path, Device::new(file), access))
    }

    /// One end of a pipe to `command`.
    pub fn of_pipe(command: &[u8], end: File, access: Access) -> Self {
        Self::adopt(command, Device::command(end), access)
    }

    fn adopt(name: &[u8], device: Device, access: Access) -> Self {
        let name = format!("`{}`", os_text(name).display());
        let file = Rc::new(RefCell::new(BufferedFile::new(name, device, access, FILE_BUFFER)));
        TABLE.with(|table| table.opened.borrow_mut().push(file.clone()));
        Self(Ticket::Opened(file))
    }

    pub fn as_standard(&self) -> Option<Standard> {
        if let Ticket::Standard(which) = self.0 { Some(which) } else { None }
    }

    #[inline(always)]
    pub fn with<T>(&self, action: impl FnOnce(&mut BufferedFile) -> T) -> T {
        TABLE.with(|table| {
            let file = match &self.0 {
                Ticket::Standard(which) => table.standard(*which),
                Ticket::Opened(file) => file,
            };
            action(&mut file.borrow_mut())
        })
    }

    /// A failure of standard output ends the program, and one of standard error has nowhere to be told.
    #[inline(always)]
    pub fn write(&self, bytes: &[u8]) -> io::Result<()> {
        if self.with(|file| file.append(bytes)) { Ok(()) } else { self.write_through(bytes) }
    }

    #[cold]
    fn write_through(&self, bytes: &[u8]) -> io::Result<()> {
        if self.as_standard() == Some(Standard::Errors) {
            crate::os::console::flush();
        }
        self.judge(self.with(|file| file.put(bytes)))
    }

    /// C's `fflush`, which also gives back what was read ahead. It fails as [`Self::write`] does.
    pub fn flush(&self) -> io::Result<()> {
        self.judge(self.with(BufferedFile::settle))
    }

    /// Flushes where a failure cannot be thrown at the script. Tells whether all was written.
    pub fn flush_or_report(&self) -> bool {
        self.flush().map_err(|error| self.report_loss(&error)).is_ok()
    }

    /// The same, but it keeps what was read ahead.
    #[inline]
    pub fn write_out(&self) -> bool {
        self.judge(self.with(BufferedFile::flush)).map_err(|error| self.report_loss(&error)).is_ok()
    }

    #[inline]
    fn judge(&self, written: io::Result<()>) -> io::Result<()> {
        match (self.as_standard(), written) {
            (Some(Standard::Output), Err(error)) => {
                self.report_loss(&error);
                process::exit(0)
            }
            (Some(Standard::Errors), _) => Ok(()),
            (_, written) => written,
        }
    }

    #[cold]
    fn report_loss(&self, error: &io::Error) {
        self.with(|file| report_loss(file, error));
    }
}

impl Drop for Stream {
    #[inline]
    fn drop(&mut self) {
        if let Ticket::Opened(file) = &self.0 {
            close(file);
        }
    }
}

fn close(file: &Rc<RefCell<BufferedFile>>) {
    TABLE.with(|table| {
        flush_or_report(&mut file.borrow_mut());
        let mut opened = table.opened.borrow_mut();
        let position = opened.iter().rposition(|other| Rc::ptr_eq(file, other));
        opened.remove(position.expect("an open file is in the table"));
    });
}

/// C's `freopen` for a standard stream, which host code and commands then see too. A failure leaves it as it was.
pub fn redirect(which: Standard, path: &[u8], mode: &[u8], close_dropped: impl FnOnce()) -> io::Result<()> {
    let stream = Stream::standard(which);
    stream.flush_or_report();
    let (file, access) = open_file(path, mode, close_dropped)?;
    stream.with(|standard| standard.replace_device(access, |device| device.redirect(which, file)))
}

fn open_file(path: &[u8], mode: &[u8], close_dropped: impl FnOnce()) -> io::Result<(File, Access)> {
    let mode = before_zero(mode);
    let (is_update, is_exclusive) = (mode.contains(&b'+'), mode.contains(&b'x'));
    let mut options = OpenOptions::new();
    match mode.first() {
        Some(b'r') => options.read(true).write(is_update),
        Some(b'w') => options.read(is_update).write(true).create(true).truncate(true).create_new(is_exclusive),
        Some(b'a') => options.read(is_update).append(true).create(true).create_new(is_exclusive),
        _ => return Err(ErrorKind::InvalidInput.into()),
    };
    let mut file = options.open(os_text(path)).or_else(|error| {
        if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::AlreadyExists | ErrorKind::InvalidInput) {
            return Err(error);
        }
        // Files that the program has dropped may be using up the limit on open ones.
        close_dropped();
        options.open(os_text(path))
    })?;
    let access = match mode[0] {
        _ if is_update => Access::Update,
        b'r' => Access::Read,
        _ => Access::Write,
    };
    if mode[0] == b'a' && !is_update {
        // A pipe has no end to go to, and is appended to anyway.
        let _ = file.seek(SeekFrom::End(0));
    }
    Ok((file, access))
}

/// Writes out every stream. A dropped file may stay open until a collection, so this precedes any other look at one.
pub fn flush_all() {
    TABLE.with(|table| table.for_each(flush_or_report));
}

/// Writes out standard output, unless it is in use, and does not end the program if that fails.
pub fn flush_output() {
    TABLE.with(|table| {
        let output = table.standard.get().and_then(|all| all[Standard::Output as usize].try_borrow_mut().ok());
        output.into_iter().for_each(|mut output| flush_or_report(&mut output));
    });
}

/// For the end of the program: writes out every stream, and leaves standard input where the program stopped reading.
pub fn finish() {
    flush_all();
    TABLE.with(|table| table.for_each(BufferedFile::give_back));
}

/// [`finish`] for a signal handler, which may not allocate. Tells whether nothing was lost.
pub fn rescue() -> bool {
    let mut is_complete = true;
    TABLE.with(|table| {
        table.for_each(|file| {
            file.give_back();
            if file.flush().is_err_and(|error| is_loss(&error)) {
                is_complete = false;
                for part in ["error: cannot write to ", file.name(), "\n"] {
                    write_unbuffered(Standard::Errors, part.as_bytes());
                }
            }
        });
    });
    is_complete
}

/// For last words, whose loss there is nowhere left to report. It does not allocate.
pub fn write_unbuffered(which: Standard, bytes: &[u8]) {
    let _ = device::with_standard(which, |device| device.write_all(bytes));
}

fn flush_or_report(file: &mut BufferedFile) {
    if let Err(error) = file.flush() {
        report_loss(file, &error);
    }
}

fn report_loss(file: &BufferedFile, error: &io::Error) {
    if is_loss(error) {
        process::report_failure(format_args!("cannot write to {}: {}", file.name(), reason(error)));
    }
}

/// Output is never lost in silence, unless its reader has gone.
fn is_loss(error: &io::Error) -> bool {
    error.kind() != ErrorKind::BrokenPipe
}
