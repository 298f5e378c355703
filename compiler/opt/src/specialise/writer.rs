//! Appends to the body of a fast version, keeping track of the tags that each value is proved to have.

use quartet_ir::source::Span;
use quartet_ir::{
    Block, Body, Edge, Frequency, FunctionId, Hints, Inst, InstKind, Operand, Prim, Tag, TagSet, Terminator,
};

pub struct Writer {
    pub body: Body,
    pub block: Block,
    /// The source of what is appended, for debuggers.
    pub span: Option<Span>,
}

impl Writer {
    pub fn new() -> Self {
        let mut body = Body::default();
        Self { block: body.new_block(), body, span: None }
    }

    pub fn new_block(&mut self, is_cold: bool) -> Block {
        let block = self.body.new_block();
        self.body.blocks[block].frequency = if is_cold { Frequency::Cold } else { Frequency::Hot };
        block
    }

    pub fn is_cold(&self) -> bool {
        !self.body.blocks[self.block].is_hot()
    }

    pub fn tags(&self, operand: Operand) -> TagSet {
        self.body.tags(operand)
    }

    pub fn emit(&mut self, kind: InstKind, operands: &[Operand], tags: TagSet, miss: Option<Block>) -> Operand {
        let result = self.body.values.push(tags);
        self.body.blocks[self.block].insts.push(Inst {
            result,
            kind,
            operands: operands.into(),
            miss,
            span: self.span,
            within: None,
            hints: Hints::default(),
        });
        result.into()
    }

    /// Gives the last instruction its hints.
    pub fn set_hints(&mut self, hints: Hints) {
        self.body.blocks[self.block].insts.last_mut().expect("an instruction has been emitted").hints = hints;
    }

    pub fn end(&mut self, terminator: Terminator) {
        self.body.blocks[self.block].terminator = terminator;
    }

    pub fn jump(&mut self, target: Block, arguments: Vec<Operand>) {
        self.end(Terminator::Jump(Edge { target, arguments }));
    }

    /// Fills a new cold block, and comes back.
    pub fn out_of_line(&mut self, fill: impl FnOnce(&mut Self)) -> Block {
        let block = self.new_block(true);
        let current = std::mem::replace(&mut self.block, block);
        fill(self);
        self.block = current;
        block
    }

    /// The way to a new block that has generic code finish the function after a deoptimisation.
    pub fn continuation(&mut self, function: FunctionId, exact_roots: bool) -> Edge {
        Edge::to(self.out_of_line(|out| {
            if exact_roots {
                // Inlining adds what the callers hold.
                out.emit(InstKind::Hold, &[], Tag::Null.into(), None);
            }
            let result = out.emit(InstKind::Resume(function), &[], TagSet::RETURNED, None);
            out.end(Terminator::Return(result));
        }))
    }

    pub fn is(&mut self, value: Operand, tags: TagSet) -> Operand {
        match self.tags(value) {
            known if known.is_within(tags) => true.into(),
            known if !known.meets(tags) => false.into(),
            _ => self.emit(InstKind::Is(tags), &[value], Tag::Bool.into(), None),
        }
    }

    pub fn has(&self, value: Operand, tags: TagSet) -> bool {
        self.tags(value).is_within(tags)
    }

    /// The value, proved to have one of `tags`.
    pub fn guard(&mut self, value: Operand, tags: TagSet, miss: Block) -> Operand {
        if self.has(value, tags) {
            return value;
        }
        // Where the two share no tag, the guard either always declines or changes the form of a double.
        let shared = self.tags(value) & tags;
        let converts = self.tags(value).contains(Tag::Whole) && !tags.contains(Tag::Whole);
        let proved = if shared.is_empty() {
            tags
        } else if converts {
            shared | (tags & Tag::Float)
        } else {
            shared
        };
        self.emit(InstKind::Guard(proved), &[value], proved, Some(miss))
    }

    pub fn require(&mut self, test: Prim, operands: &[Operand], miss: Block) {
        let holds = self.emit(InstKind::Prim(test), operands, Tag::Bool.into(), None);
        self.emit(InstKind::Prim(Prim::Require), &[holds], Tag::Null.into(), Some(miss));
    }
}
