//! Calls that can be suspended at any depth.
//!
//! All fibers run on one shared stack. When another fiber needs it, the frames of the one that is there are copied to
//! the heap, and they go back to the same addresses before it runs again. A suspended fiber therefore costs only the
//! bytes of its frames. The main stack does all the copying: a fiber that wants to run another asks it to.

use std::cell::{Cell, OnceCell, RefCell};
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use corosensei::stack::{DefaultStack, Stack, StackPointer};
use corosensei::{Coroutine, CoroutineResult, Yielder};

use crate::execution::STATE;
use crate::execution::recursion::throw_stack_overflow;
use crate::memory::heap::{self, counts};
use crate::memory::stack::{self, StackState};
use crate::{Function, Gc, Managed, Result, Root, Trace, Tracer, Tuple, Value, Vm};

/// Small, since frames that tail calls leave behind would be copied at each switch.
const TAIL_CALL_DEPTH: usize = 4 << 10;
/// More than a switch pushes below the frame that asks for it, on any target. [`move_out`] asserts it.
const SWITCH_BYTES: usize = 320;
/// How many fibers may wait for one another. Each has the whole stack, so nothing else would stop endless recursion.
const NESTING_LIMIT: usize = 20_000;

type Call = Coroutine<Result<Value>, Request, Result<Value>, SharedStack>;
type Link = Yielder<Result<Value>, Request>;

/// Why a fiber hands control to the main stack.
enum Request {
    Suspend(Value),
    Run(Gc<Fiber>, Result<Value>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FiberState {
    /// Not started, or finished.
    Idle,
    /// Running, or waiting for a fiber that it has resumed.
    Running,
    Suspended,
}

pub struct Fiber {
    state: Cell<FiberState>,
    /// Never dropped, which would unwind it. A suspended call's frames own nothing outside the heap.
    call: Cell<Option<ManuallyDrop<Call>>>,
    link: Cell<Option<NonNull<Link>>>,
    /// The lowest address that its frames used when it last stopped.
    lowest: Cell<usize>,
    /// Its frames, unless they are on the shared stack.
    copied: RefCell<Vec<usize>>,
    /// While it is stopped: the exact roots of its frames.
    roots: RefCell<Vec<Value>>,
    resumer: Cell<Option<Gc<Fiber>>>,
    /// While it runs: how many fibers wait for it.
    nesting: Cell<usize>,
}

pub(super) struct Fibers {
    /// The fiber that is running.
    current: Root,
    /// The fiber whose frames are on the shared stack. It stays there until another needs the room.
    resident: Root,
    /// Allocated when the first fiber starts.
    shared_stack: OnceCell<DefaultStack>,
}

impl Fibers {
    pub(super) const fn new() -> Self {
        Self { current: Root::new(), resident: Root::uncounted(), shared_stack: OnceCell::new() }
    }
}

impl Fiber {
    pub fn new() -> Gc<Self> {
        heap::keep_collections_full();
        Gc::new(Self {
            state: Cell::new(FiberState::Idle),
            call: Cell::new(None),
            link: Cell::new(None),
            lowest: Cell::new(0),
            copied: RefCell::default(),
            roots: RefCell::default(),
            resumer: Cell::new(None),
            nesting: Cell::new(0),
        })
    }

    pub fn state(&self) -> FiberState {
        self.state.get()
    }

    /// Where the switch left the stack pointer of a fiber that has stopped.
    fn saved_stack_pointer(&self) -> usize {
        let call = self.call.take().expect("the fiber has stopped");
        // The coroutine does not tell. It consists of that pointer, a higher one and a function's address.
        // SAFETY: `transmute` checks the size, and three such fields leave no padding.
        let words = unsafe { std::mem::transmute::<ManuallyDrop<Call>, [usize; 3]>(std::ptr::read(&call)) };
        self.call.set(Some(call));
        let stack = SharedStack::memory();
        let stack = stack.limit().get()..stack.base().get();
        words.into_iter().filter(|word| stack.contains(word)).min().expect("the coroutine is on the shared stack")
    }

    fn words_in_place(&self) -> *mut [usize] {
        // The last of them lie below where the stack pointer stopped.
        stack::permit_in_valgrind(self.lowest.get() as *mut usize, SWITCH_BYTES);
        let count = (SharedStack.base().get() - self.lowest.get()) / size_of::<usize>();
        std::ptr::slice_from_raw_parts_mut(self.lowest.get() as *mut usize, count)
    }
}

impl Gc<Fiber> {
    pub fn is_current(self) -> bool {
        STATE.fibers.current.get().is(self)
    }

    /// Makes a call on an idle fiber. Gives its result, or what it passes to [`suspend`].
    pub fn start(self, _: &mut Vm, function: Function, this: Value, arguments: &[Value]) -> Result<Value> {
        assert!(self.state() == FiberState::Idle);
        run(self, Ok(Tuple::new(&[&[function.into(), this], arguments].concat()).into()))
    }

    /// Lets a suspended fiber's [`suspend`] return `outcome`.
    pub fn resume(self, _: &mut Vm, outcome: Result<Value>) -> Result<Value> {
        assert!(self.state() == FiberState::Suspended);
        run(self, outcome)
    }
}

/// Whether the caller runs on a fiber.
pub fn is_running() -> bool {
    !STATE.fibers.current.get().is_absent()
}

/// Stops the running fiber, whose `start` or `resume` returns `value`.
///
/// No Rust frame on the fiber may own memory or a borrow, since the fiber may never be resumed.
pub fn suspend(_: &mut Vm, value: Value) -> Result<Value> {
    ask(STATE.fibers.current.get().to().expect("a fiber is running"), Request::Suspend(value))
}

fn run(fiber: Gc<Fiber>, input: Result<Value>) -> Result<Value> {
    let current = STATE.fibers.current.get().to::<Gc<Fiber>>();
    fiber.nesting.set(current.map_or(0, |current| current.nesting.get() + 1));
    match current {
        Some(_) if fiber.nesting.get() > NESTING_LIMIT => Err(throw_stack_overflow()),
        Some(current) => ask(current, Request::Run(fiber, input)),
        None => stack::leaving_main_stack(|| schedule(fiber, input)),
    }
}

#[inline(never)]
fn ask(current: Gc<Fiber>, request: Request) -> Result<Value> {
    let state = StackState::current();
    if counts::can_count() {
        heap::list_fiber_roots(&mut current.edit().roots.borrow_mut());
    }
    // The switch saves the registers in this frame or just below it.
    current.lowest.set((stack::below_this_frame() - SWITCH_BYTES) & !(size_of::<usize>() - 1));
    // SAFETY: the link lies on the shared stack, which holds this fiber's frames while it runs.
    let answer = unsafe { current.link.get().expect("the fiber has started").as_ref() }.suspend(request);
    // SAFETY: the fiber's frames are back where they were.
    unsafe { state.restore() };
    answer
}

/// Runs `first` until it stops, and on the way each fiber that is asked for.
fn schedule(first: Gc<Fiber>, mut input: Result<Value>) -> Result<Value> {
    let mut fiber = first;
    loop {
        move_in(fiber);
        STATE.fibers.current.set(fiber);
        fiber.state.set(FiberState::Running);
        fiber.edit().roots.borrow_mut().clear();
        counts::note_fiber_switch();
        let mut call =
            fiber.call.take().unwrap_or_else(|| ManuallyDrop::new(Coroutine::with_stack(SharedStack, begin)));
        input = match call.resume(input) {
            CoroutineResult::Yield(Request::Run(next, next_input)) => {
                fiber.call.set(Some(call));
                next.edit().resumer.set(Some(fiber));
                (fiber, input) = (next, next_input);
                continue;
            }
            CoroutineResult::Yield(Request::Suspend(value)) => {
                fiber.call.set(Some(call));
                fiber.state.set(FiberState::Suspended);
                Ok(value)
            }
            CoroutineResult::Return(result) => {
                fiber.state.set(FiberState::Idle);
                STATE.fibers.resident.take();
                result
            }
        };
        STATE.fibers.current.take();
        match fiber.edit().resumer.take() {
            Some(resumer) => fiber = resumer,
            None => return input,
        }
    }
}

fn begin(link: &Link, call: Result<Value>) -> Result<Value> {
    let fiber: Gc<Fiber> = STATE.fibers.current.get().to().expect("a fiber is running");
    fiber.link.set(Some(link.into()));
    // SAFETY: this is the first frame on the shared stack, and whoever started the fiber has a `Vm`.
    let mut vm = unsafe {
        StackState::fresh(SharedStack.base().get(), SharedStack::size(), TAIL_CALL_DEPTH).restore();
        Vm::enter()
    };
    let call: Tuple = call?.to().expect("a fiber starts with a call");
    let [function, this, arguments @ ..] = call.parts() else { unreachable!("a call has a callee and a receiver") };
    vm.call(function.to().expect("only functions are called"), *this, arguments)
}

/// Gives `fiber` the shared stack. Only for the main stack to call.
fn move_in(fiber: Gc<Fiber>) {
    match STATE.fibers.resident.get().to::<Gc<Fiber>>() {
        Some(resident) if resident == fiber => return,
        Some(resident) => move_out(&resident),
        None => {}
    }
    STATE.fibers.resident.set(fiber);
    let mut copied = fiber.copied.borrow_mut();
    if !copied.is_empty() {
        stack::permit_in_valgrind(fiber.words_in_place().cast(), size_of_val(&copied[..]));
        // SAFETY: the words came from this part of the shared stack, which no fiber is using.
        unsafe { fiber.words_in_place().cast::<usize>().copy_from_nonoverlapping(copied.as_ptr(), copied.len()) };
        copied.clear();
    }
}

fn move_out(resident: &Fiber) {
    assert!(resident.saved_stack_pointer() >= resident.lowest.get(), "a switch took more than SWITCH_BYTES");
    let mut copied = resident.copied.borrow_mut();
    let room = copied.capacity();
    // SAFETY: the resident has stopped, and these are its frames.
    copied.extend_from_slice(unsafe { &*resident.words_in_place() });
    heap::charge((copied.capacity() - room) * size_of::<usize>());
}

// SAFETY: its frames are scanned here while it is stopped, and as the stack in use while it runs.
unsafe impl Trace for Fiber {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.mark(self.resumer.get());
        self.roots.borrow().iter().for_each(|root| tracer.mark(*root));
        if tracer.is_counting() {
            return;
        }
        let copied = self.copied.borrow();
        stack::mark_words(tracer, copied.iter().copied());
        if self.state() == FiberState::Suspended && copied.is_empty() {
            // SAFETY: a suspended fiber that has no copy is the resident.
            stack::mark_words(tracer, unsafe { &*self.words_in_place() }.iter().copied());
        }
    }
}

impl Managed for Fiber {
    fn outside_bytes(&self) -> usize {
        self.copied.borrow().capacity() * size_of::<usize>()
    }
}

struct SharedStack;

impl SharedStack {
    fn size() -> usize {
        stack::main_size() / 2
    }

    fn memory() -> &'static DefaultStack {
        STATE.fibers.shared_stack.get_or_init(|| stack::allocate(Self::size()))
    }
}

// SAFETY: it stands for one guarded stack that outlasts the fibers, and `move_in` lets one coroutine use it at a time.
unsafe impl Stack for SharedStack {
    fn base(&self) -> StackPointer {
        Self::memory().base()
    }

    fn limit(&self) -> StackPointer {
        Self::memory().limit()
    }

    #[cfg(windows)]
    fn teb_fields(&self) -> corosensei::stack::StackTebFields {
        Self::memory().teb_fields()
    }

    /// Called only when a coroutine gives its stack up, which these never do.
    #[cfg(windows)]
    fn update_teb_fields(&mut self, _: usize, _: usize) {}
}
