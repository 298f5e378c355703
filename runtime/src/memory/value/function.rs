//! Closures: compiled functions, built-ins and generators.

use std::ptr::NonNull;

use quartet_abi::layout::{Closure, Code, Entry, Header, Kind, generator_state};

use super::{Value, trailing};
use crate::Vm;
use crate::memory::heap;
use crate::statics::{OneThread, until_close};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Function(pub(super) NonNull<Closure>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Arity {
    pub required: usize,
    pub optional: usize,
    pub variadic: bool,
}

impl Function {
    /// # Safety
    /// `closure` is live.
    #[inline]
    pub(crate) unsafe fn from_raw(closure: *mut Closure) -> Self {
        // SAFETY: passed on from the caller.
        Self(unsafe { NonNull::new_unchecked(closure) })
    }

    /// A new closure of the same code, with these captures.
    ///
    /// Compiled code trusts its captures, so this is for built-ins and for [`Self::with_extra`].
    fn with_captures(self, captures: &[Value]) -> Self {
        let count = u16::try_from(captures.len()).expect("a closure has at most 65,535 captures");
        // SAFETY: it is filled below.
        let closure =
            unsafe { heap::allocate::<Closure>(size_of::<Closure>() + size_of_val(captures), Kind::Closure, 0, count) };
        // SAFETY: the allocation has room for the code and the captures.
        unsafe {
            (*closure.as_ptr()).code = self.code();
            trailing(closure).copy_from_nonoverlapping(captures.as_ptr(), captures.len());
        }
        Self(closure)
    }

    /// Another closure that does the same, but with `value` as one of the extras that its front end gave it.
    pub fn with_extra(self, index: usize, value: Value) -> Self {
        let mut captures: Vec<_> = self.captures().collect();
        captures[index] = value;
        self.with_captures(&captures)
    }

    #[inline]
    fn code(self) -> &'static Code {
        // SAFETY: a handle's object is live, and code is static.
        unsafe { &*self.0.as_ref().code }
    }

    pub fn has_code_of(self, other: Self) -> bool {
        std::ptr::eq(self.code(), other.code())
    }

    pub fn name(self) -> &'static str {
        let code = self.code();
        // SAFETY: the name is static, and came from a `str`.
        unsafe { str::from_utf8_unchecked(std::slice::from_raw_parts(code.name, code.name_length)) }
    }

    #[inline]
    pub fn arity(self) -> Arity {
        let code = self.code();
        Arity { required: code.required as usize, optional: code.optional as usize, variadic: code.variadic }
    }

    #[inline]
    pub fn is_builtin(self) -> bool {
        self.code().builtin
    }

    /// The constant that the front end attached to the function; null for a built-in.
    #[inline]
    pub fn about(self) -> Value {
        Value::stored(self.code().about)
    }

    /// A compiled function's first captures are the extras that its front end gave it.
    #[inline]
    pub fn capture(self, index: usize) -> Value {
        assert!(index < self.capture_count());
        // SAFETY: the closure is live, and has that many captures.
        unsafe { trailing(self.0).add(index).read() }
    }

    #[inline]
    pub fn captures(self) -> impl Iterator<Item = Value> {
        (0..self.capture_count()).map(move |index| self.capture(index))
    }

    #[inline]
    fn capture_count(self) -> usize {
        // SAFETY: a handle's object is live.
        unsafe { self.0.as_ref() }.header.small.into()
    }

    /// Runs the code. The result may stand for an error or for a tail call.
    #[inline]
    pub(crate) fn enter(self, _: &mut Vm, this: Value, arguments: &[Value]) -> Value {
        let (tag, pointer) = (this.tag() as u64, arguments.as_ptr().cast());
        // SAFETY: the closure is live and of this code, and so are the values.
        Value::stored(unsafe { (self.code().entry)(self.0.as_ptr(), tag, this.payload(), pointer, arguments.len()) })
    }
}

/// A function body that can be suspended. Its code takes what each resumption passes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Generator(pub(super) NonNull<Closure>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GeneratorState {
    Fresh,
    Suspended,
    Running,
    Done,
}

impl Generator {
    /// The code, for its name, its constant and the extras that its front end gave it.
    pub fn body(self) -> Function {
        Function(self.0)
    }

    #[inline]
    pub fn state(self) -> GeneratorState {
        match self.body().capture(0).payload() as i64 {
            generator_state::FRESH => GeneratorState::Fresh,
            generator_state::RUNNING => GeneratorState::Running,
            generator_state::DONE => GeneratorState::Done,
            _ => GeneratorState::Suspended,
        }
    }

    /// Ends it without running any more of it.
    pub fn abandon(self) {
        // SAFETY: the generator is live, and its first capture is its state.
        unsafe { trailing(self.0).write(generator_state::DONE.into()) };
    }
}

/// The static closure that `#[builtin]` makes for a function.
#[repr(transparent)]
pub struct Builtin(OneThread<Closure>);

impl Builtin {
    pub const fn new(code: &'static BuiltinCode) -> Self {
        Self(OneThread::new(Closure { header: Header::new(Kind::Closure, Header::STATIC, 0), code: &code.0 }))
    }

    #[inline]
    pub fn function(&'static self) -> Function {
        // SAFETY: the closure is static.
        unsafe { Function::from_raw(self.0.get()) }
    }

    /// The same code under another name and arity, which the code itself must check.
    pub fn variant(&'static self, name: &'static str, arity: Arity) -> &'static Self {
        let entry = self.function().code().entry;
        // SAFETY: it is the entry of a built-in already.
        let code = unsafe { BuiltinCode::new(entry, name, arity.required, arity.optional, arity.variadic) };
        until_close(Self::new(until_close(code)))
    }

    /// A new closure, which the built-in reads through its `callee` parameter.
    pub fn with_captures(&'static self, captures: &[Value]) -> Function {
        self.function().with_captures(captures)
    }
}

/// The code of a [`Builtin`].
pub struct BuiltinCode(Code);

// SAFETY: it is never changed, and points only at static data.
unsafe impl Sync for BuiltinCode {}

impl BuiltinCode {
    /// # Safety
    /// `entry` is sound for any live closure of this code, receiver and arguments.
    pub const unsafe fn new(
        entry: Entry,
        name: &'static str,
        required: usize,
        optional: usize,
        variadic: bool,
    ) -> Self {
        Self(Code {
            entry,
            name: name.as_ptr(),
            name_length: name.len(),
            required: required as u32,
            optional: optional as u32,
            variadic,
            builtin: true,
            about: Value::NULL.0,
        })
    }
}
