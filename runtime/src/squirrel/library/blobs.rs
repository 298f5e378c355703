//! The class `blob`, a stream in memory, and the functions that reinterpret bits.

use std::any::Any;
use std::io::{self, SeekFrom};

use super::streams::{self, Opened, Stream};
use crate::memory::heap;
use crate::squirrel::STATE;
use crate::squirrel::classes::{Instance, ScriptClass};
use crate::squirrel::errors::Convention;
use crate::squirrel::numbers::{Float, Integer, integer_or_bool};
use crate::{Class, Gc, Result, Str, Trace, Value, builtin, operation, throw};

#[derive(Default, Trace)]
pub(super) struct Blob {
    #[trace(skip)]
    bytes: Vec<u8>,
    position: usize,
}

impl Stream for Blob {
    fn read(&mut self, buffer: &mut [u8]) -> usize {
        let count = buffer.len().min(self.bytes.len() - self.position);
        buffer[..count].copy_from_slice(&self.bytes[self.position..][..count]);
        self.position += count;
        count
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let end = self.position + bytes.len();
        self.bytes.resize(end.max(self.bytes.len()), 0);
        self.bytes[self.position..end].copy_from_slice(bytes);
        self.position = end;
        Ok(())
    }

    fn seek(&mut self, to: SeekFrom) -> bool {
        let target = match to {
            SeekFrom::Start(offset) => Some(offset as usize),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset as isize),
            SeekFrom::End(offset) => self.bytes.len().checked_add_signed(offset as isize),
        };
        let Some(target) = target.filter(|target| *target <= self.bytes.len()) else { return false };
        self.position = target;
        true
    }

    fn position(&mut self) -> Option<u64> {
        Some(self.position as u64)
    }

    fn length(&mut self) -> Option<u64> {
        Some(self.bytes.len() as u64)
    }

    fn bytes(&self) -> usize {
        self.bytes.capacity()
    }
}

#[operation]
#[flow(result = new(Class), result.field[""] = Absent, result.method["constructor"] = Function)]
pub fn blob() -> Class {
    let methods = [&CONSTRUCTOR, &RESIZE, &SWAP_PAIRS, &SWAP_FOURS, &SET, &GET, &TYPE_NAME, &NEXT_INDEX, &CLONED];
    ScriptClass::native(&STATE.blob_class, Some(streams::stream), &methods)
}

pub fn new_blob(bytes: Vec<u8>) -> Instance {
    let instance = Instance::new(blob().into());
    instance.set_native_state(Opened::new(Blob { bytes, position: 0 }));
    instance
}

/// A copy of the bytes, if `instance` is a blob.
pub fn contents(instance: Instance) -> Option<Vec<u8>> {
    with_blob(instance, |blob| blob.bytes.clone()).map_err(|thrown| thrown.catch()).ok()
}

#[inline]
fn with_blob<T>(this: Instance, action: impl FnOnce(&mut Blob) -> T) -> Result<T> {
    let invalid = || throw("the blob is invalid");
    let opened: Gc<Opened> = this.native_state(blob())?.to().ok_or_else(invalid)?;
    let stream: &mut dyn Any = &mut **opened.0.borrow_mut();
    stream.downcast_mut().map(action).ok_or_else(invalid)
}

fn fill(this: Instance, bytes: Vec<u8>) -> Result<()> {
    this.native_state(blob())?;
    this.set_native_state(Opened::new(Blob { bytes, position: 0 }));
    Ok(())
}

#[builtin]
fn constructor(this: Instance, size: Option<Integer>) -> Result<()> {
    let size = usize::try_from(size.map_or(0, |size| size.0));
    fill(this, vec![0; size.map_err(|_| throw("cannot create blob with negative size"))?])
}

#[builtin("_cloned")]
fn cloned(this: Instance, original: Instance) -> Result<()> {
    fill(this, with_blob(original, |blob| blob.bytes.clone())?)
}

#[builtin]
fn resize(this: Instance, size: Integer) -> Result<()> {
    let size = usize::try_from(size.0).map_err(|_| throw("resize failed"))?;
    with_blob(this, |blob| {
        heap::charge(size.saturating_sub(blob.bytes.capacity()));
        blob.bytes.resize(size, 0);
        blob.position = blob.position.min(size);
    })
}

#[builtin("swap2")]
fn swap_pairs(this: Instance) -> Result<()> {
    with_blob(this, |blob| blob.bytes.chunks_exact_mut(2).for_each(<[u8]>::reverse))
}

#[builtin("swap4")]
fn swap_fours(this: Instance) -> Result<()> {
    with_blob(this, |blob| blob.bytes.chunks_exact_mut(4).for_each(<[u8]>::reverse))
}

impl Blob {
    fn byte(&mut self, index: Integer) -> Result<&mut u8> {
        let index = index.below(self.bytes.len()).ok_or_else(|| throw("index out of range"))?;
        Ok(&mut self.bytes[index])
    }
}

#[builtin("_set")]
fn set(this: Instance, index: Integer, value: Integer) -> Result<()> {
    with_blob(this, |blob| blob.byte(index).map(|byte| *byte = value.0 as u8))?
}

#[builtin("_get")]
fn get(this: Instance, index: Value) -> Result<i64> {
    with_blob(this, |blob| Ok((*blob.byte(index.to().ok_or_else(|| throw(()))?)?).into()))?
}

#[builtin("_nexti")]
fn next_index(this: Instance, previous: Value) -> Result<Option<i64>> {
    let next = match integer_or_bool(previous) {
        Some(previous) => previous.wrapping_add(1),
        None if previous.is_null() => 0,
        None => return Err(throw("internal error (_nexti) wrong argument type")),
    };
    with_blob(this, |blob| (next < blob.bytes.len() as i64).then_some(next))
}

#[builtin("_typeof")]
fn type_name(_this: Instance) -> Str {
    "blob".into()
}

#[builtin]
pub fn casti2f(bits: Integer) -> f32 {
    f32::from_bits(bits.0 as u32)
}

#[builtin]
pub fn castf2i(float: Float) -> i64 {
    float.portable().to_bits().into()
}

#[builtin]
pub fn swap2(integer: Integer) -> i64 {
    (integer.0 as u16).swap_bytes().into()
}

#[builtin]
pub fn swap4(integer: Integer) -> i64 {
    (integer.0 as u32).swap_bytes().into()
}

#[builtin]
pub fn swapfloat(float: Float) -> f32 {
    f32::from_bits(float.portable().to_bits().swap_bytes())
}
