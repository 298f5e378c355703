//! The class `stream`: what blobs and files can both do.

use std::cell::RefCell;
use std::io::{self, SeekFrom};

use super::blobs;
use super::files::close_dropped_files;
use crate::memory::heap::{self, counts};
use crate::squirrel::STATE;
use crate::squirrel::classes::{Instance, ScriptClass};
use crate::squirrel::errors::Convention;
use crate::squirrel::numbers::{Float, Integer};
use crate::{Class, Gc, Managed, Result, Thrown, Trace, Value, Vm, builtin, operation, throw};

pub trait Stream: Trace + std::any::Any {
    /// Fills as much of `buffer` as it can, and tells how much that is.
    fn read(&mut self, buffer: &mut [u8]) -> usize;

    /// Whether reading so many bytes may have to wait.
    fn may_wait_for(&self, _count: usize) -> bool {
        false
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Whether it has a file of the system open, other than a standard stream.
    fn can_close(&self) -> bool {
        false
    }

    /// Tells whether it moved.
    fn seek(&mut self, to: SeekFrom) -> bool;

    /// Nothing for a pipe or a terminal, as with [`Self::length`].
    fn position(&mut self) -> Option<u64>;

    fn length(&mut self) -> Option<u64>;

    fn is_at_end(&mut self) -> bool {
        self.position() == self.length()
    }

    /// Tells whether all was written.
    fn flush(&mut self) -> bool {
        true
    }

    /// The memory that it holds.
    fn bytes(&self) -> usize;
}

/// The native state of an instance of `stream`.
#[derive(Trace)]
pub struct Opened(pub RefCell<Box<dyn Stream>>);

impl Opened {
    pub fn new(stream: impl Stream) -> Gc<Self> {
        Gc::new(Self(RefCell::new(Box::new(stream))))
    }
}

impl Managed for Opened {
    fn outside_bytes(&self) -> usize {
        self.0.borrow().bytes()
    }

    fn needs_release(&self) -> bool {
        self.0.borrow().can_close()
    }

    /// Closes the file by dropping it.
    fn release(&self) {
        self.0.replace(Box::new(blobs::Blob::default()));
    }
}

#[operation]
#[flow(result = new(Class), result.field[""] = Absent, result.method["constructor"] = Function)]
pub fn stream() -> Class {
    let methods = [&READBLOB, &READN, &WRITEBLOB, &WRITEN, &SEEK, &TELL, &LEN, &EOS, &FLUSH, &CLONED];
    ScriptClass::native(&STATE.stream_class, None, &methods)
}

fn with_stream<T>(this: Instance, action: impl FnOnce(&mut dyn Stream) -> T) -> Result<T> {
    let opened: Gc<Opened> = this.native_state(stream())?.to().ok_or_else(|| throw("the stream is invalid"))?;
    let mut stream = opened.0.borrow_mut();
    let before = stream.bytes();
    let result = action(&mut **stream);
    heap::charge(stream.bytes().saturating_sub(before));
    Ok(result)
}

/// Whoever is to answer may be waiting for the end of a file that the program has dropped.
#[inline]
fn prepare_to_read(vm: &mut Vm, this: Instance, count: usize) -> Result<()> {
    if counts::can_count() && with_stream(this, |stream| stream.may_wait_for(count))? {
        vm.holding([this.into()], close_dropped_files);
    }
    Ok(())
}

#[builtin]
#[flow(result = Object)]
fn readblob(vm: &mut Vm, this: Instance, most: Integer) -> Result<Instance> {
    prepare_to_read(vm, this, usize::try_from(most.0).unwrap_or(0))?;
    let mut bytes = Vec::new();
    with_stream(this, |stream| {
        // In steps, so that asking for far more than there is costs nothing.
        let mut wanted = usize::try_from(most.0).unwrap_or(0);
        while wanted > 0 {
            let (start, step) = (bytes.len(), wanted.min(64 << 10));
            bytes.resize(start + step, 0);
            let count = stream.read(&mut bytes[start..]);
            bytes.truncate(start + count);
            wanted = if count < step { 0 } else { wanted - step };
        }
    })?;
    bytes.shrink_to_fit();
    if bytes.is_empty() { Err(throw("no data left to read")) } else { Ok(blobs::new_blob(bytes)) }
}

#[builtin]
fn writeblob(this: Instance, source: Instance, _others: &[Value]) -> Result<i64> {
    with_stream(this, |_| ())?;
    // A copy, since the source may be this very stream.
    let bytes = blobs::contents(source).ok_or_else(|| throw("invalid parameter"))?;
    with_stream(this, |stream| stream.write(&bytes))?.map(|()| bytes.len() as i64).map_err(|_| throw("io error"))
}

/// The letter that names a kind of number, and its width in bytes.
fn number_format(format: Integer) -> Result<(u8, usize)> {
    match u8::try_from(format.0) {
        Ok(letter @ (b'c' | b'b')) => Ok((letter, 1)),
        Ok(letter @ (b's' | b'w')) => Ok((letter, 2)),
        Ok(letter @ (b'i' | b'f')) => Ok((letter, 4)),
        Ok(letter @ (b'l' | b'd')) => Ok((letter, 8)),
        _ => Err(throw("invalid format")),
    }
}

#[builtin]
#[flow(result = Int | Single)]
fn readn(vm: &mut Vm, this: Instance, format: Integer) -> Result<Value> {
    prepare_to_read(vm, this, size_of::<i64>())?;
    with_stream(this, |stream| {
        let (letter, width) = number_format(format)?;
        let mut bytes = [0; 8];
        if stream.read(&mut bytes[..width]) < width {
            return Err(throw("io error"));
        }
        let bits = i64::from_le_bytes(bytes);
        Ok(match letter {
            b'f' => f32::from_bits(bits as u32).into(),
            b'd' => (f64::from_le_bytes(bytes) as f32).into(),
            b'b' | b'w' => bits.into(),
            _ => (bits << (64 - 8 * width) >> (64 - 8 * width)).into(),
        })
    })?
}

#[builtin]
fn writen(this: Instance, number: Number, format: Integer) -> Result<()> {
    with_stream(this, |stream| {
        let (letter, width) = number_format(format)?;
        let bits = match letter {
            b'f' => number.float.portable().to_bits().into(),
            b'd' => f64::from(number.float.portable()).to_bits(),
            _ => number.integer.0 as u64,
        };
        match stream.write(&bits.to_le_bytes()[..width]) {
            // The language passes over a write to a file that is open only for reading, but a full disk must show.
            Err(error) if error.raw_os_error().is_some() => Err(throw("io error")),
            _ => Ok(()),
        }
    })?
}

/// A number in both of its conversions.
struct Number {
    integer: Integer,
    float: Float,
}

impl crate::FromValue for Number {
    const TAGS: crate::TagSet = Integer::TAGS;

    fn from_value(value: Value) -> Option<Self> {
        Some(Self { integer: value.to()?, float: value.to()? })
    }
}

/// Gives 0, or -1 if it cannot go there.
#[builtin]
fn seek(this: Instance, offset: Integer, origin: Option<Integer>) -> Result<i64> {
    with_stream(this, |stream| {
        let to = match origin.map_or(Ok(b'b'), |origin| u8::try_from(origin.0)) {
            Ok(b'b') => u64::try_from(offset.0).ok().map(SeekFrom::Start),
            Ok(b'c') => Some(SeekFrom::Current(offset.0)),
            Ok(b'e') => Some(SeekFrom::End(offset.0)),
            _ => return Err(throw("invalid origin")),
        };
        Ok(if to.is_some_and(|to| stream.seek(to)) { 0 } else { -1 })
    })?
}

#[builtin]
fn tell(this: Instance) -> Result<i64> {
    with_stream(this, |stream| stream.position().map_or(-1, |position| position as i64))
}

#[builtin]
fn len(this: Instance) -> Result<i64> {
    with_stream(this, |stream| stream.length().map_or(-1, |length| length as i64))
}

#[builtin]
fn eos(this: Instance) -> Result<Option<i64>> {
    with_stream(this, |stream| stream.is_at_end().then_some(1))
}

#[builtin]
fn flush(this: Instance) -> Result<Option<i64>> {
    with_stream(this, |stream| stream.flush().then_some(1))
}

#[builtin("_cloned")]
fn cloned(_others: &[Value]) -> Thrown {
    throw("this object cannot be cloned")
}
