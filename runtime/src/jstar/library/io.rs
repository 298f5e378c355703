//! The module `io`. A `File` is an ordinary object, which keeps a [`Handle`] in a field.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom, Write};
use std::process::{Child, Stdio};

use super::sys::status_number;
use crate::file::{BufferedFile, SharedFile, wrong_direction};
use crate::jstar::classes::Core;
use crate::jstar::exceptions::required_field;
use crate::jstar::members::store;
use crate::jstar::special::Special;
use crate::jstar::{Convention, Integer, is_true, number, operand};
use crate::process::shell;
use crate::system::{self, os_text, reason};
use crate::{Gc, Object, Result, Str, Thrown, Trace, Tracer, Value, Vm, builtin, console};

enum Stream {
    File(SharedFile),
    /// One end of a pipe to a command.
    Command(SharedFile, Child),
    Output,
    Errors,
    Closed,
}

struct Handle(RefCell<Stream>);

impl Trace for Handle {
    fn trace(&self, _: &mut Tracer) {}

    fn outside_bytes(&self) -> usize {
        BufferedFile::BYTES
    }
}

fn new_handle(stream: Stream) -> Gc<Handle> {
    Gc::new(Handle(RefCell::new(stream)))
}

fn attach(file: Object, handle: Gc<Handle>) -> Object {
    store(file, Special::Handle.name(), handle);
    store(file, Special::Closed.name(), false);
    file
}

fn handle_of(file: Object) -> Result<Gc<Handle>> {
    required_field(file, Special::Handle)?.to().ok_or_else(|| Core::TypeException.raise("_handle must be an Handle."))
}

fn open_handle(file: Object) -> Result<Gc<Handle>> {
    if is_true(required_field(file, Special::Closed)?) {
        return Err(Core::IOException.raise("closed file"));
    }
    handle_of(file)
}

fn failure(error: io::Error) -> Thrown {
    Core::IOException.raise(reason(&error))
}

fn failure_at(path: Str, error: &io::Error) -> Thrown {
    Core::IOException.raise(format!("{path}: {}", reason(error)))
}

/// The output streams can be neither read nor positioned; for them the error is `refusal`.
fn with_file<T>(
    file: Object,
    refusal: fn() -> io::Error,
    action: impl FnOnce(&mut BufferedFile) -> io::Result<T>,
) -> Result<T> {
    match &*open_handle(file)?.0.borrow() {
        Stream::File(file) | Stream::Command(file, _) => action(&mut file.borrow_mut()),
        _ => Err(refusal()),
    }
    .map_err(failure)
}

fn cannot_seek() -> io::Error {
    io::Error::other("Illegal seek")
}

#[builtin("io.standardStream")]
fn standard_stream(descriptor: Integer) -> Gc<Handle> {
    new_handle(match descriptor.saturated() {
        0 => BufferedFile::standard_input().map_or(Stream::Closed, Stream::File),
        1 => Stream::Output,
        _ => Stream::Errors,
    })
}

#[builtin("io.File.@construct")]
#[flow(result = this)]
fn construct_file(vm: &mut Vm, this: Object, path: Value, mode: Value, handle: Option<Value>) -> Result<Object> {
    let handle = match handle.filter(|handle| !handle.is_null()) {
        Some(given) => given.to().ok_or_else(|| Core::TypeException.raise("Provided FILE* handle is not valid"))?,
        None => new_handle(open(vm, operand(path, "path")?, operand(mode, "mode")?)?),
    };
    Ok(attach(this, handle))
}

fn open(vm: &mut Vm, path: Str, mode: Str) -> Result<Stream> {
    BufferedFile::open(vm, path, mode.bytes()).map(Stream::File).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Core::FileNotFoundException.raise(format!("Couldn't find file `{path}`")),
        ErrorKind::InvalidInput => invalid_mode(mode),
        _ => failure_at(path, &error),
    })
}

fn invalid_mode(mode: Str) -> Thrown {
    Core::InvalidArgException.raise(format!("invalid mode string `{mode}`"))
}

#[builtin("io.File.reopen")]
fn reopen(vm: &mut Vm, this: Object, path: Str, mode: Str) -> Result<()> {
    let handle = handle_of(this)?;
    handle.0.replace(Stream::Closed);
    handle.0.replace(open(vm, path, mode)?);
    attach(this, handle);
    Ok(())
}

#[builtin("io.Popen.@construct")]
#[flow(result = this)]
fn construct_pipe(this: Object, name: Str, mode: Str) -> Result<Object> {
    #[cfg(unix)]
    use std::os::fd::OwnedFd as End;
    #[cfg(windows)]
    use std::os::windows::io::OwnedHandle as End;
    let mut command = shell(os_text(name));
    match mode.bytes() {
        b"r" => command.stdout(Stdio::piped()),
        b"w" => command.stdin(Stdio::piped()),
        _ => return Err(invalid_mode(mode)),
    };
    let mut child = command.spawn().map_err(|error| failure_at(name, &error))?;
    let end = child.stdout.take().map(End::from).or_else(|| child.stdin.take().map(End::from));
    let file = BufferedFile::share(os_text(name), File::from(end.expect("one end is piped")), mode.bytes() == b"w");
    Ok(attach(this, new_handle(Stream::Command(file, child))))
}

/// For a command, its status.
#[builtin("io.File.close")]
fn close(this: Object) -> Result<Value> {
    let flushed = flush(this);
    let stream = open_handle(this)?.0.replace(Stream::Closed);
    store(this, Special::Closed.name(), true);
    store(this, Special::Handle.name(), Value::NULL);
    let Stream::Command(pipe, mut child) = stream else { return flushed.map(Value::from) };
    drop(pipe);
    child.wait().map(status_number).map_err(failure)
}

#[builtin("io.File.flush")]
fn flush(this: Object) -> Result<()> {
    match &*open_handle(this)?.0.borrow() {
        Stream::File(file) | Stream::Command(file, _) => file.borrow_mut().flush().map_err(failure)?,
        _ => console::flush(),
    }
    Ok(())
}

#[builtin("io.File.write")]
fn write(this: Object, data: Value) -> Result<()> {
    let (handle, data) = (open_handle(this)?, operand::<Str>(data, "data")?);
    match &*handle.0.borrow() {
        Stream::File(file) | Stream::Command(file, _) => file.borrow_mut().write_all(data.bytes()).map_err(failure)?,
        Stream::Output => console::write(data.bytes()),
        Stream::Errors => console::write_error(data.bytes()),
        Stream::Closed => return Err(failure(wrong_direction())),
    }
    Ok(())
}

fn read_with(file: Object, read: impl FnOnce(&mut BufferedFile, &mut Vec<u8>) -> io::Result<usize>) -> Result<Str> {
    let mut bytes = Vec::new();
    with_file(file, wrong_direction, |file| read(file, &mut bytes))?;
    Ok(Str::new(&bytes))
}

#[builtin("io.File.read")]
fn read(this: Object, bytes: Integer) -> Result<Str> {
    let count = u64::try_from(bytes.saturated()).map_err(|_| Core::InvalidArgException.raise("bytes must be >= 0"))?;
    read_with(this, |file, bytes| file.take(count).read_to_end(bytes))
}

#[builtin("io.File.readLine")]
fn read_line(this: Object) -> Result<Option<Str>> {
    Ok(Some(read_with(this, |file, bytes| file.read_until(b'\n', bytes))?).filter(|line| !line.is_empty()))
}

#[builtin("io.File.readAll")]
fn read_all(this: Object) -> Result<Str> {
    read_with(this, |file, bytes| {
        if file.can_seek() {
            file.rewind()?;
        }
        file.read_to_end(bytes)
    })
}

#[builtin("io.File.tell")]
#[flow(result = Whole)]
fn tell(this: Object) -> Result<Value> {
    Ok(number(with_file(this, cannot_seek, Seek::stream_position)? as usize))
}

#[builtin("io.File.seek")]
fn seek(this: Object, off: Integer, whence: Option<Integer>) -> Result<()> {
    let to = match (whence.map_or(0, Integer::saturated), off.saturated()) {
        // The system refuses a negative offset, which it gets back from this cast.
        (0, offset) => SeekFrom::Start(offset as u64),
        (1, offset) => SeekFrom::Current(offset),
        (2, offset) => SeekFrom::End(offset),
        (other, _) => return Err(Core::InvalidArgException.raise(format!("Invalid whence ({other})"))),
    };
    with_file(this, cannot_seek, |file| file.seek(to)).map(drop)
}

/// A stream that cannot go back stays where it is.
#[builtin("io.File.rewind")]
fn rewind(this: Object) -> Result<()> {
    if let Stream::File(file) = &*open_handle(this)?.0.borrow() {
        file.borrow_mut().flush().map_err(failure)?;
        let _ = file.borrow_mut().rewind();
    }
    Ok(())
}

#[builtin("io.File.fileno")]
#[flow(result = Whole)]
fn descriptor(this: Object) -> Result<Value> {
    Ok(Value::whole(match &*open_handle(this)?.0.borrow() {
        Stream::File(file) if file.borrow().is_standard_input() => 0,
        Stream::Output => 1,
        Stream::Errors => 2,
        #[cfg(unix)]
        Stream::File(file) | Stream::Command(file, _) => std::os::fd::AsRawFd::as_raw_fd(file.borrow().file()).into(),
        #[cfg(windows)]
        Stream::File(file) | Stream::Command(file, _) => {
            std::os::windows::io::AsRawHandle::as_raw_handle(file.borrow().file()) as i64
        }
        _ => return Err(failure(wrong_direction())),
    }))
}

/// Removes a file, or an empty folder.
#[builtin("io.remove")]
fn remove(path: Str) -> Result<()> {
    system::remove(path).map_err(|error| failure_at(path, &error))
}

#[builtin("io.rename")]
fn rename(oldpath: Str, newpath: Str) -> Result<()> {
    std::fs::rename(os_text(oldpath), os_text(newpath)).map_err(|error| failure_at(oldpath, &error))
}
