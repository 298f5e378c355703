//! The class `file`, and the three standard streams.

use std::io::{self, Read, SeekFrom};

use super::streams::{self, Opened, Stream};
use crate::memory::heap::{self, counts};
use crate::os::streams::{Standard, Stream as OpenFile, flush_all};
use crate::squirrel::STATE;
use crate::squirrel::classes::{Instance, ScriptClass};
use crate::squirrel::errors::Convention;
use crate::{Class, Gc, Managed, Result, Str, Value, Vm, builtin, operation, throw};

impl Stream for OpenFile {
    fn read(&mut self, buffer: &mut [u8]) -> usize {
        self.write_out();
        self.with(|file| {
            let mut count = 0;
            while count < buffer.len()
                && let Ok(more @ 1..) = file.read(&mut buffer[count..])
            {
                count += more;
            }
            count
        })
    }

    fn may_wait_for(&self, count: usize) -> bool {
        self.with(|file| file.may_wait_for(count))
    }

    fn can_close(&self) -> bool {
        self.as_standard().is_none()
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        OpenFile::write(self, bytes)
    }

    fn seek(&mut self, to: SeekFrom) -> bool {
        self.write_out() && self.with(|file| file.seek(to).is_ok())
    }

    fn position(&mut self) -> Option<u64> {
        self.write_out();
        self.with(|file| file.position().ok())
    }

    fn length(&mut self) -> Option<u64> {
        self.write_out();
        self.with(|file| file.can_seek().then(|| file.file().metadata().ok())?.map(|metadata| metadata.len()))
    }

    fn is_at_end(&mut self) -> bool {
        !self.with(|file| file.has_read_ahead() && file.can_seek()) && self.position() == self.length()
    }

    fn flush(&mut self) -> bool {
        self.flush_or_report()
    }

    fn bytes(&self) -> usize {
        Self::BYTES
    }
}

#[operation]
#[flow(result = new(Class), result.field[""] = Absent, result.method["constructor"] = Function)]
pub fn file() -> Class {
    ScriptClass::native(&STATE.file_class, Some(streams::stream), &[&CONSTRUCTOR, &TYPE_NAME, &CLOSE])
}

/// Comes before anything that could show a dropped file to be open. Without exact roots, each is only written out.
pub fn close_dropped_files(vm: &mut Vm) {
    counts::update_if_counting(vm);
    flush_all();
}

fn standard(which: Standard) -> Instance {
    let instance = Instance::new(file().into());
    instance.set_native_state(Opened::new(OpenFile::standard(which)));
    instance
}

#[operation]
pub fn stdin() -> Instance {
    standard(Standard::Input)
}

#[operation]
pub fn stdout() -> Instance {
    standard(Standard::Output)
}

#[operation]
pub fn stderr() -> Instance {
    standard(Standard::Errors)
}

#[builtin]
fn constructor(vm: &mut Vm, this: Instance, path: Value, mode: Value) -> Result<()> {
    this.native_state(file())?;
    let (Some(path), Some(mode)) = (path.to::<Str>(), mode.to::<Str>()) else { return Err(throw("wrong parameter")) };
    vm.holding([this.into()], close_dropped_files);
    let file =
        OpenFile::open(path.bytes(), mode.bytes(), || heap::collect(vm)).map_err(|_| throw("cannot open file"))?;
    this.set_native_state(Opened::new(file));
    counts::watch(vm, this.into());
    Ok(())
}

/// The standard streams stay open.
#[builtin]
fn close(this: Instance) -> Result<()> {
    let Some(opened) = this.native_state(file())?.to::<Gc<Opened>>() else { return Ok(()) };
    if opened.needs_release() {
        opened.release();
        this.set_native_state(());
    }
    Ok(())
}

#[builtin("_typeof")]
fn type_name(_this: Instance) -> Str {
    "file".into()
}
