//! How front ends make IR.
//!
//! A front end works with variables and plain jumps. It never makes a block parameter and never decides what a
//! closure captures: a function may use any variable of a function that (directly or not) creates it, and
//! `opt::prepare` works out the rest. An [`Operand`] may be used wherever its instruction has surely run.

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap};

use super::{
    Block, Body, CellId, Const, Conventions, Edge, Frequency, Function, FunctionId, InstKind, Op, Operand, Prim,
    Program, Signature, Symbols, Tag, TagSet, Terminator, Variable,
};
use crate::ops::Role;
use crate::source::Span;

pub struct Builder {
    program: Program,
    /// The functions that are being built; code goes into the last.
    open: Vec<Open>,
}

struct Open {
    function: FunctionId,
    /// None after a terminator. What is emitted then is dead, and gets a block that nothing jumps to.
    block: Option<Block>,
    handler: Option<Block>,
    span: Option<Span>,
}

impl Builder {
    pub fn new(conventions: Conventions) -> Self {
        let program = Program {
            hidden_classes: Vec::new(),
            functions: PrimaryMap::new(),
            main: FunctionId::new(0),
            fast: PrimaryMap::new(),
            cells: PrimaryMap::new(),
            variable_cells: EntitySet::new(),
            tuples: PrimaryMap::new(),
            variables: PrimaryMap::new(),
            lasting_variables: EntitySet::new(),
            symbols: Symbols::default(),
            conventions,
            has_host: false,
        };
        Self { program, open: Vec::new() }
    }

    pub fn finish(self) -> Program {
        assert!(self.open.is_empty(), "every function that was begun has been ended");
        self.program
    }

    // Constants.

    pub fn text(&mut self, bytes: impl AsRef<[u8]>) -> Const {
        Const::Str(self.program.symbols.intern(bytes.as_ref()))
    }

    /// [`Self::text`], as an operand.
    pub fn string(&mut self, bytes: impl AsRef<[u8]>) -> Operand {
        self.text(bytes).into()
    }

    pub fn tuple(&mut self, parts: Vec<Const>) -> Const {
        Const::Tuple(self.program.tuples.push(parts))
    }

    pub fn new_cell(&mut self, initial: Const) -> CellId {
        self.program.cells.push(initial)
    }

    /// Emits the language's operation that has the host register its functions.
    pub fn start_host(&mut self, start: Op, operands: &[Operand]) {
        self.program.has_host = true;
        self.op(start, operands);
    }

    // Functions.

    /// The first function that is declared is the program's main function.
    pub fn declare_function(&mut self, name: impl Into<String>, signature: Signature) -> FunctionId {
        let mut body = Body::default();
        let entry = body.new_block();
        for _ in 0..2 + signature.parameter_count() {
            body.add_parameter(entry, TagSet::ANY);
        }
        let runs_once = self.program.functions.is_empty();
        let name = name.into();
        self.program.functions.push(Function {
            name,
            signature,
            about: Const::Null,
            runs_once,
            is_generator: false,
            body,
            measured: None,
        })
    }

    /// The body of a generator, which takes `count` values at each resumption.
    ///
    /// A [`Self::closure`] of it is a fresh generator, so a generator function is an ordinary function that returns
    /// one. The body gets that function's arguments as any closure does, through variables. It is done when it
    /// returns or fails.
    pub fn declare_generator(&mut self, name: impl Into<String>, count: usize) -> FunctionId {
        let function = self.declare_function(name, Signature::exactly(count));
        self.program.functions[function].is_generator = true;
        function
    }

    pub fn set_about(&mut self, function: FunctionId, about: Const) {
        self.program.functions[function].about = about;
    }

    /// Promises that the function runs at most once, so that its variables and closures can be static.
    pub fn set_runs_once(&mut self, function: FunctionId) {
        self.program.functions[function].runs_once = true;
    }

    /// Keeps the function generic, loops and all. Its entry block is then cold.
    pub fn set_cold(&mut self, function: FunctionId) {
        self.program.functions[function].body.blocks[Body::ENTRY].frequency = Frequency::Cold;
    }

    /// Sends code to `function` until the matching [`Self::end_function`].
    pub fn begin_function(&mut self, function: FunctionId) {
        self.open.push(Open { function, block: Some(Body::ENTRY), handler: None, span: None });
        if self.program.functions[function].is_generator {
            let failed = self.new_block();
            self.set_handler(Some(failed));
            self.body().blocks[failed].terminator = Terminator::Propagate;
        }
    }

    /// If the end of the function can be reached, it returns null there.
    pub fn end_function(&mut self) {
        self.ret(Operand::NULL);
        self.open.pop();
    }

    pub fn current_function(&self) -> FunctionId {
        self.open.last().expect("a function has been begun").function
    }

    /// The closure that is running. In a generator's body, the generator.
    pub fn callee(&mut self) -> Operand {
        self.body().parameters()[0].into()
    }

    pub fn this(&mut self) -> Operand {
        self.entry_parameter(1)
    }

    /// In a generator's body, this is what the latest resumption passed.
    pub fn parameter(&mut self, index: usize) -> Operand {
        self.entry_parameter(2 + index)
    }

    fn entry_parameter(&mut self, index: usize) -> Operand {
        let parameter = self.body().parameters()[index].into();
        let is_generator = self.program.functions[self.current_function()].is_generator;
        if is_generator { self.prim(Prim::Copy, &[parameter]) } else { parameter }
    }

    /// A new closure. It reads its `extras` with [`Self::extra`], and the runtime with `Function::capture`; in a
    /// generator they come after the state, from capture 1 on.
    pub fn closure(&mut self, function: FunctionId, extras: &[Operand]) -> Operand {
        self.emit(InstKind::Closure(function), extras)
    }

    pub fn extra(&mut self, index: usize) -> Operand {
        let state = usize::from(self.program.functions[self.current_function()].is_generator);
        let callee = self.callee();
        self.prim(Prim::Capture, &[callee, ((state + index) as i64).into()])
    }

    /// Yields `value`. Afterwards [`Self::parameter`] gives what the generator was resumed with.
    pub fn suspend(&mut self, value: Operand) {
        self.emit(InstKind::Suspend, &[value]);
    }

    // Variables.

    /// A variable of the current function. It holds `Absent` until it is declared.
    pub fn new_variable(&mut self) -> Variable {
        self.program.variables.push(self.current_function())
    }

    /// Makes the variable afresh: closures that were made earlier keep the one they had. Only its own function may
    /// do this. A variable that is declared and never written is captured by value, which is cheaper.
    pub fn declare(&mut self, variable: Variable, initial: Operand) {
        self.emit(InstKind::Declare(variable), &[initial]);
    }

    /// A new variable, declared.
    pub fn variable(&mut self, initial: Operand) -> Variable {
        let variable = self.new_variable();
        self.declare(variable, initial);
        variable
    }

    /// Promises that the variable stays in scope until its function ends. With exact roots, no other can be static.
    pub fn set_lasting(&mut self, variable: Variable) {
        self.program.lasting_variables.insert(variable);
    }

    pub fn read(&mut self, variable: Variable) -> Operand {
        self.emit(InstKind::Read(variable), &[])
    }

    pub fn write(&mut self, variable: Variable, value: Operand) {
        self.emit(InstKind::Write(variable), &[value]);
    }

    /// A cell that always holds the variable's value, until it is declared again.
    pub fn cell_of(&mut self, variable: Variable) -> Operand {
        self.emit(InstKind::CellOf(variable), &[])
    }

    pub fn load(&mut self, cell: CellId) -> Operand {
        self.prim(Prim::Load, &[cell.into()])
    }

    pub fn store(&mut self, cell: CellId, value: Operand) {
        self.prim(Prim::Store, &[cell.into(), value]);
    }

    // Instructions.

    /// Sets where errors are reported from now on. Until then, this function is left out of tracebacks.
    pub fn at(&mut self, span: impl Into<Option<Span>>) -> &mut Self {
        self.state().span = span.into();
        self
    }

    /// One operand for each parameter but `vm`; trailing optional ones may be left out. If it fails, the frame is
    /// added to the traceback and control goes to the handler, or out of the function.
    pub fn op(&mut self, op: Op, operands: &[Operand]) -> Operand {
        let definition = op.definition();
        let mut operands = operands.to_vec();
        if operands.len() + definition.count(Role::Optional) >= definition.fixed_count() {
            operands.resize(operands.len().max(definition.fixed_count()), Operand::ABSENT);
        }
        let (Some(handler), true) = (self.state().handler, definition.throws) else {
            return self.emit(InstKind::Op(op), &operands);
        };
        let result = self.emit(InstKind::TryOp(op), &operands);
        let failed = self.is(result, Tag::Error);
        let succeeded = self.new_block();
        self.branch(failed, handler, succeeded);
        self.switch_to(succeeded);
        self.expect(result, TagSet::ANY)
    }

    /// A primitive that cannot decline. The caller vouches for the tags of the operands.
    pub fn prim(&mut self, prim: Prim, operands: &[Operand]) -> Operand {
        self.emit(InstKind::Prim(prim), operands)
    }

    /// A `Bool`: whether the value has one of these tags.
    pub fn is(&mut self, value: Operand, tags: impl Into<TagSet>) -> Operand {
        self.emit(InstKind::Is(tags.into()), &[value])
    }

    /// The same value, with a hint that it has one of these tags. Use it on each side of a branch on [`Self::is`],
    /// and for what a checker knows. Fast code tests the hint, so a wrong one costs only speed.
    pub fn expect(&mut self, value: Operand, tags: impl Into<TagSet>) -> Operand {
        self.emit(InstKind::Guard(tags.into()), &[value])
    }

    fn emit(&mut self, kind: InstKind, operands: &[Operand]) -> Operand {
        let (block, span) = (self.current_block(), self.state().span);
        let mut inst = self.body().new_inst(kind, operands);
        inst.span = span;
        let result = inst.result;
        self.body().blocks[block].insts.push(inst);
        result.into()
    }

    // Control.

    pub fn new_block(&mut self) -> Block {
        self.body().new_block()
    }

    /// Sends code to `block`. If the current block has not been ended, it jumps there.
    pub fn switch_to(&mut self, block: Block) {
        self.jump(block);
        self.state().block = Some(block);
    }

    pub fn jump(&mut self, target: Block) {
        self.terminate(Terminator::Jump(Edge::to(target)));
    }

    /// `condition` must be a `Bool`.
    pub fn branch(&mut self, condition: Operand, yes: Block, no: Block) {
        self.terminate(Terminator::Branch(condition, Edge::to(yes), Edge::to(no)));
    }

    pub fn ret(&mut self, value: Operand) {
        self.terminate(Terminator::Return(value));
    }

    /// Ends the block after an operation that always throws or exits.
    pub fn unreachable(&mut self) {
        self.terminate(Terminator::Unreachable);
    }

    /// Sends errors to `handler` from now on, and returns the handler that they went to before.
    ///
    /// In a handler the error is still in flight: end it with an operation that catches, or [`Self::propagate`].
    pub fn set_handler(&mut self, handler: Option<Block>) -> Option<Block> {
        std::mem::replace(&mut self.state().handler, handler)
    }

    /// Passes the error in flight on, to the current handler or out of the function.
    pub fn propagate(&mut self) {
        match self.state().handler {
            Some(handler) => self.jump(handler),
            None => self.terminate(Terminator::Propagate),
        }
    }

    fn terminate(&mut self, terminator: Terminator) {
        if let Some(block) = self.state().block.take() {
            self.body().blocks[block].terminator = terminator;
        }
    }

    fn current_block(&mut self) -> Block {
        let block = self.state().block.unwrap_or_else(|| self.new_block());
        *self.state().block.insert(block)
    }

    fn state(&mut self) -> &mut Open {
        self.open.last_mut().expect("a function has been begun")
    }

    fn body(&mut self) -> &mut Body {
        let function = self.current_function();
        &mut self.program.functions[function].body
    }
}
