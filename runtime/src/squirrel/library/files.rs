//! The class `file`, and the three standard streams.

use std::any::Any;
use std::io::{self, Read, Seek, SeekFrom, Write};

use super::streams::{self, Opened, Stream};
use crate::file::{BufferedFile, SharedFile, flush_all};
use crate::squirrel::classes::{Instance, ScriptClass};
use crate::squirrel::errors::Convention;
use crate::{Class, Gc, Result, Root, Str, Value, Vm, builtin, console, operation, throw};

struct OpenFile(SharedFile);

impl Stream for OpenFile {
    fn read(&mut self, buffer: &mut [u8]) -> usize {
        self.flush();
        let mut count = 0;
        while count < buffer.len() {
            match self.0.borrow_mut().read(&mut buffer[count..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Ok(0) | Err(_) => break,
                Ok(more) => count += more,
            }
        }
        count
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.borrow_mut().write_all(bytes)
    }

    fn seek(&mut self, to: SeekFrom) -> bool {
        self.flush() && self.0.borrow_mut().seek(to).is_ok()
    }

    fn position(&mut self) -> Option<u64> {
        self.flush();
        let mut file = self.0.borrow_mut();
        file.can_seek().then(|| file.stream_position().ok())?
    }

    fn length(&mut self) -> Option<u64> {
        self.flush();
        let file = self.0.borrow();
        file.can_seek().then(|| file.file().metadata().ok())?.map(|metadata| metadata.len())
    }

    fn is_at_end(&mut self) -> bool {
        let has_read_ahead = self.0.borrow().can_seek() && self.0.borrow().has_read_ahead();
        !has_read_ahead && self.position() == self.length()
    }

    fn flush(&mut self) -> bool {
        self.0.borrow_mut().flush_or_report()
    }

    fn bytes(&self) -> usize {
        BufferedFile::BYTES
    }
}

/// Standard output or standard error, in step with `print` and `error`.
struct Console(fn(&[u8]));

impl Stream for Console {
    fn read(&mut self, _: &mut [u8]) -> usize {
        0
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0(bytes);
        Ok(())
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
#[flow(result = new(Class), result.field[""] = Absent, result.method["constructor"] = Function)]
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
    standard(BufferedFile::standard_input().map(|file| Opened::new(OpenFile(file))))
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
    let file = BufferedFile::open(vm, path, mode.bytes()).map_err(|_| throw("cannot open file"))?;
    this.set_native_state(Opened::new(OpenFile(file)));
    Ok(())
}

/// The standard streams stay open.
#[builtin]
fn close(this: Instance) -> Result<()> {
    let Some(opened) = this.native_state(file())?.to::<Gc<Opened>>() else { return Ok(()) };
    let mut stream = opened.0.borrow_mut();
    if (&**stream as &dyn Any).downcast_ref::<OpenFile>().is_some_and(|file| !file.0.borrow().is_standard_input()) {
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
