//! The module `io`. A `File` is an ordinary object, which keeps a [`Handle`] in a field.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufRead, ErrorKind, Read, SeekFrom};
use std::process::{Child, Stdio};

use super::sys::status_number;
use crate::jstar::classes::Core;
use crate::jstar::exceptions::{interrupt, required_field};
use crate::jstar::members::store;
use crate::jstar::special::Special;
use crate::jstar::{Convention, Integer, is_true, number, operand};
use crate::memory::heap;
use crate::os::process::shell;
use crate::os::streams::{self, Access, BufferedFile, Standard, Stream, is_interrupt, wrong_direction};
use crate::os::system::{self, os_text, reason};
use crate::{Gc, Managed, Object, Result, Str, Thrown, Trace, Value, Vm, builtin};

#[derive(Trace)]
struct Opened {
    stream: Stream,
    /// The command at the other end of a pipe.
    #[trace(skip)]
    command: Option<Child>,
}

/// Empty once it is closed.
#[derive(Trace)]
struct Handle(RefCell<Option<Opened>>);

impl Managed for Handle {
    fn outside_bytes(&self) -> usize {
        Stream::BYTES
    }
}

fn new_handle(stream: Stream, command: Option<Child>) -> Gc<Handle> {
    Gc::new(Handle(RefCell::new(Some(Opened { stream, command }))))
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
    if is_interrupt(&error) { interrupt() } else { Core::IOException.raise(reason(&error)) }
}

fn failure_at(path: Str, error: &io::Error) -> Thrown {
    Core::IOException.raise(format!("{path}: {}", reason(error)))
}

fn with_stream<T>(handle: Gc<Handle>, action: impl FnOnce(&Stream) -> io::Result<T>) -> Result<T> {
    let result = handle.0.borrow().as_ref().ok_or_else(wrong_direction).and_then(|opened| action(&opened.stream));
    result.map_err(failure)
}

fn with_file<T>(file: Object, action: impl FnOnce(&mut BufferedFile) -> io::Result<T>) -> Result<T> {
    with_stream(open_handle(file)?, |stream| stream.with(action))
}

#[builtin("io.standardStream")]
fn standard_stream(descriptor: Integer) -> Gc<Handle> {
    let which = match descriptor.saturated() {
        0 => Standard::Input,
        1 => Standard::Output,
        _ => Standard::Errors,
    };
    new_handle(Stream::standard(which), None)
}

#[builtin("io.File.@construct")]
#[flow(result = this)]
fn construct_file(vm: &mut Vm, this: Object, path: Value, mode: Value, handle: Option<Value>) -> Result<Object> {
    let handle = match handle.filter(|handle| !handle.is_null()) {
        Some(given) => given.to().ok_or_else(|| Core::TypeException.raise("Provided FILE* handle is not valid"))?,
        None => new_handle(open(vm, operand(path, "path")?, operand(mode, "mode")?)?, None),
    };
    Ok(attach(this, handle))
}

fn open(vm: &mut Vm, path: Str, mode: Str) -> Result<Stream> {
    Stream::open(path.bytes(), mode.bytes(), || heap::collect(vm)).map_err(|error| refusal(path, mode, &error))
}

fn refusal(path: Str, mode: Str, error: &io::Error) -> Thrown {
    match error.kind() {
        ErrorKind::NotFound => Core::FileNotFoundException.raise(format!("Couldn't find file `{path}`")),
        ErrorKind::InvalidInput => invalid_mode(mode),
        _ => failure_at(path, error),
    }
}

fn invalid_mode(mode: Str) -> Thrown {
    Core::InvalidArgException.raise(format!("invalid mode string `{mode}`"))
}

#[builtin("io.File.reopen")]
fn reopen(vm: &mut Vm, this: Object, path: Str, mode: Str) -> Result<()> {
    let handle = handle_of(this)?;
    let standard = handle.0.borrow().as_ref().and_then(|opened| opened.stream.as_standard());
    if let Some(which) = standard {
        streams::redirect(which, path.bytes(), mode.bytes(), || heap::collect(vm))
            .map_err(|error| refusal(path, mode, &error))?;
    } else {
        handle.0.take();
        handle.0.replace(Some(Opened { stream: open(vm, path, mode)?, command: None }));
    }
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
    let mut command = shell(os_text(name.bytes()));
    match mode.bytes() {
        b"r" => command.stdout(Stdio::piped()),
        b"w" => command.stdin(Stdio::piped()),
        _ => return Err(invalid_mode(mode)),
    };
    let mut child = command.spawn().map_err(|error| failure_at(name, &error))?;
    let end = child.stdout.take().map(End::from).or_else(|| child.stdin.take().map(End::from));
    let access = if mode.bytes() == b"w" { Access::Write } else { Access::Read };
    let pipe = Stream::of_pipe(name.bytes(), File::from(end.expect("one end is piped")), access);
    Ok(attach(this, new_handle(pipe, Some(child))))
}

/// For a command, its status.
#[builtin("io.File.close")]
fn close(this: Object) -> Result<Value> {
    let flushed = flush(this);
    let opened = open_handle(this)?.0.take();
    store(this, Special::Closed.name(), true);
    store(this, Special::Handle.name(), Value::NULL);
    let Some(Opened { stream, command: Some(mut child) }) = opened else { return flushed.map(Value::from) };
    drop(stream);
    child.wait().map(status_number).map_err(failure)
}

#[builtin("io.File.flush")]
fn flush(this: Object) -> Result<()> {
    with_stream(open_handle(this)?, Stream::flush)
}

#[builtin("io.File.write")]
fn write(this: Object, data: Value) -> Result<()> {
    let (handle, data) = (open_handle(this)?, operand::<Str>(data, "data")?);
    with_stream(handle, |stream| stream.write(data.bytes()))
}

fn read_with(file: Object, read: impl FnOnce(&mut BufferedFile, &mut Vec<u8>) -> io::Result<usize>) -> Result<Str> {
    let mut bytes = Vec::new();
    with_file(file, |file| read(file, &mut bytes))?;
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
            file.seek(SeekFrom::Start(0))?;
        }
        file.read_to_end(bytes)
    })
}

#[builtin("io.File.tell")]
#[flow(result = Whole)]
fn tell(this: Object) -> Result<Value> {
    Ok(number(with_file(this, BufferedFile::position)? as usize))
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
    with_file(this, |file| file.seek(to))
}

/// A stream that cannot go back stays where it is.
#[builtin("io.File.rewind")]
fn rewind(this: Object) -> Result<()> {
    with_file(this, |file| file.flush().map(|()| _ = file.seek(SeekFrom::Start(0))))
}

#[builtin("io.File.fileno")]
#[flow(result = Whole)]
fn descriptor(this: Object) -> Result<Value> {
    #[cfg(unix)]
    let of_file = |file: &mut BufferedFile| std::os::fd::AsRawFd::as_raw_fd(file.file()).into();
    #[cfg(windows)]
    let of_file = |file: &mut BufferedFile| std::os::windows::io::AsRawHandle::as_raw_handle(file.file()) as i64;
    let of_stream = |stream: &Stream| stream.as_standard().map_or_else(|| stream.with(of_file), |which| which as i64);
    with_stream(open_handle(this)?, |stream| Ok(Value::whole(of_stream(stream))))
}

/// Removes a file, or an empty folder.
#[builtin("io.remove")]
fn remove(path: Str) -> Result<()> {
    system::remove(path.bytes()).map_err(|error| failure_at(path, &error))
}

#[builtin("io.rename")]
fn rename(oldpath: Str, newpath: Str) -> Result<()> {
    std::fs::rename(os_text(oldpath.bytes()), os_text(newpath.bytes())).map_err(|error| failure_at(oldpath, &error))
}
