//! The class `file`, and the three standard streams.

use std::any::Any;
use std::cell::RefCell;
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, IsTerminal, Read, Seek, SeekFrom, Write};
use std::rc::{Rc, Weak};

use super::streams::{self, Opened, Stream};
use super::system::os_text;
use crate::squirrel::classes::{Instance, ScriptClass};
use crate::squirrel::errors::Convention;
use crate::{Class, Gc, Result, Root, Str, Value, Vm, builtin, console, heap, operation, process, throw};

const BUFFER_SIZE: usize = 8 << 10;

thread_local! {
    /// The files that may hold unwritten bytes.
    static WRITERS: RefCell<Option<Vec<Weak<RefCell<Buffered>>>>> = const { RefCell::new(None) };
}

/// A file that is read and written through buffers, at most one of which holds anything.
struct Buffered {
    reader: BufReader<File>,
    unwritten: Vec<u8>,
    can_write: bool,
    can_seek: bool,
}

impl Buffered {
    fn new(mut file: File, can_write: bool) -> Self {
        let can_seek = file.stream_position().is_ok() && !file.is_terminal();
        Self { reader: BufReader::with_capacity(BUFFER_SIZE, file), unwritten: Vec::new(), can_write, can_seek }
    }

    fn flush(&mut self) -> bool {
        let written = self.reader.get_mut().write_all(&self.unwritten).is_ok();
        self.unwritten.clear();
        written
    }
}

impl Drop for Buffered {
    fn drop(&mut self) {
        self.flush();
    }
}

/// Writes out every file. A dropped file is closed only by a collection, so this must precede any other look at one.
pub fn flush_all() {
    WRITERS.with_borrow_mut(|writers| {
        let Some(writers) = writers else { return };
        writers.retain(|writer| writer.strong_count() > 0);
        for writer in writers.iter().filter_map(Weak::upgrade) {
            // It is borrowed already if memory ran out while it grew.
            let _ = writer.try_borrow_mut().map(|mut writer| writer.flush());
        }
    });
}

struct OpenFile {
    file: Rc<RefCell<Buffered>>,
    is_standard_input: bool,
}

impl Stream for OpenFile {
    fn read(&mut self, buffer: &mut [u8]) -> usize {
        let mut file = self.file.borrow_mut();
        file.flush();
        let mut count = 0;
        while count < buffer.len() {
            if self.is_standard_input && file.reader.buffer().is_empty() {
                console::flush();
            }
            match file.reader.read(&mut buffer[count..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Ok(0) | Err(_) => break,
                Ok(more) => count += more,
            }
        }
        count
    }

    fn write(&mut self, bytes: &[u8]) -> bool {
        let mut file = self.file.borrow_mut();
        if !file.can_write {
            return bytes.is_empty();
        }
        // What was read ahead is given back, so that the bytes land where reading stopped.
        let read_ahead = file.reader.buffer().len();
        if read_ahead > 0 && file.reader.get_mut().seek(SeekFrom::Current(-(read_ahead as i64))).is_ok() {
            file.reader.consume(read_ahead);
        }
        file.unwritten.extend_from_slice(bytes);
        file.unwritten.len() < BUFFER_SIZE || file.flush()
    }

    fn seek(&mut self, to: SeekFrom) -> bool {
        self.flush() && self.file.borrow_mut().reader.seek(to).is_ok()
    }

    fn position(&mut self) -> Option<u64> {
        self.flush();
        let mut file = self.file.borrow_mut();
        file.can_seek.then(|| file.reader.stream_position().ok())?
    }

    fn length(&mut self) -> Option<u64> {
        self.flush();
        let file = self.file.borrow();
        file.can_seek.then(|| file.reader.get_ref().metadata().ok())?.map(|metadata| metadata.len())
    }

    fn is_at_end(&mut self) -> bool {
        let has_read_ahead = self.file.borrow().can_seek && !self.file.borrow().reader.buffer().is_empty();
        !has_read_ahead && self.position() == self.length()
    }

    fn flush(&mut self) -> bool {
        self.file.borrow_mut().flush()
    }

    fn bytes(&self) -> usize {
        2 * BUFFER_SIZE
    }
}

/// Standard output or standard error, in step with `print` and `error`.
struct Console(fn(&[u8]));

impl Stream for Console {
    fn read(&mut self, _: &mut [u8]) -> usize {
        0
    }

    fn write(&mut self, bytes: &[u8]) -> bool {
        self.0(bytes);
        true
    }

    fn seek(&mut self, _: SeekFrom) -> bool {
        false
    }

    fn position(&mut self) -> Option<u64> {
        None
    }

    fn length(&mut self) -> Option<u64> {
        None
    }

    fn flush(&mut self) -> bool {
        console::flush();
        true
    }

    fn bytes(&self) -> usize {
        0
    }
}

#[operation]
pub fn file() -> Class {
    static CLASS: Root = Root::new();
    ScriptClass::native(&CLASS, Some(streams::stream), &[&CONSTRUCTOR, &TYPE_NAME, &CLOSE])
}

fn standard(state: impl Into<Value>) -> Instance {
    let instance = Instance::new(file().into());
    instance.set_native_state(state);
    instance
}

#[operation]
pub fn stdin() -> Instance {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned();
    let file = handle.ok().map(|handle| Rc::new(RefCell::new(Buffered::new(handle.into(), false))));
    standard(file.map(|file| Opened::new(OpenFile { file, is_standard_input: true })))
}

#[operation]
pub fn stdout() -> Instance {
    standard(Opened::new(Console(console::write)))
}

#[operation]
pub fn stderr() -> Instance {
    standard(Opened::new(Console(console::write_error)))
}

#[builtin]
fn constructor(vm: &mut Vm, this: Instance, path: Value, mode: Value) -> Result<()> {
    this.native_state(file())?;
    let (Some(path), Some(mode)) = (path.to::<Str>(), mode.to::<Str>()) else { return Err(throw("wrong parameter")) };
    flush_all();
    let opened = open(path, mode.bytes()).or_else(|error| {
        if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::InvalidInput) {
            return Err(error);
        }
        // Files that the program has dropped may be using up the limit on open ones.
        heap::collect(vm);
        open(path, mode.bytes())
    });
    let file = Rc::new(RefCell::new(opened.map_err(|_| throw("cannot open file"))?));
    if file.borrow().can_write {
        WRITERS.with_borrow_mut(|writers| {
            let first_writer = || {
                process::at_exit(flush_all);
                Vec::new()
            };
            writers.get_or_insert_with(first_writer).push(Rc::downgrade(&file));
        });
    }
    this.set_native_state(Opened::new(OpenFile { file, is_standard_input: false }));
    Ok(())
}

/// `mode` is that of C's `fopen`.
fn open(path: Str, mode: &[u8]) -> io::Result<Buffered> {
    let is_update = mode.contains(&b'+');
    let mut options = OpenOptions::new();
    match mode.first() {
        Some(b'r') => options.read(true).write(is_update),
        Some(b'w') => options.read(is_update).write(true).create(true).truncate(true).create_new(mode.contains(&b'x')),
        Some(b'a') => options.read(is_update).append(true).create(true),
        _ => return Err(io::ErrorKind::InvalidInput.into()),
    };
    let mut file = options.open(os_text(path))?;
    if mode[0] == b'a' && !is_update {
        // A pipe has no end to go to, and is appended to anyway.
        let _ = file.seek(SeekFrom::End(0));
    }
    Ok(Buffered::new(file, is_update || mode[0] != b'r'))
}

/// The standard streams stay open.
#[builtin]
fn close(this: Instance) -> Result<()> {
    let Some(opened) = this.native_state(file())?.to::<Gc<Opened>>() else { return Ok(()) };
    let mut stream = opened.0.borrow_mut();
    if (&**stream as &dyn Any).downcast_ref::<OpenFile>().is_some_and(|file| !file.is_standard_input) {
        // The file is closed by dropping it now, and nothing reaches what takes its place.
        *stream = Box::new(Console(|_| ()));
        this.set_native_state(());
    }
    Ok(())
}

#[builtin("_typeof")]
fn type_name(_this: Instance) -> Str {
    "file".into()
}
