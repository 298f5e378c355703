//! Scalar replacement, by partial escape analysis: keeps short-lived tuples, lists, cells, closures and objects out
//! of the heap.
//!
//! If hot code only reads and writes the parts of a new allocation, each part becomes a variable, and the allocation
//! is *virtual*. It is *materialised* only on the way into cold code that needs it, such as a deoptimisation.

mod rewrite;

use cranelift_entity::EntitySet;
use indexmap::IndexSet;
use quartet_generic::simplify;
use quartet_ir::graph::Graph;
use quartet_ir::ops::support;
use quartet_ir::{Block, Body, Inst, InstKind, Operand, Point, Prim, Symbol, Tag, TagSet, Terminator, Value};

/// Each attempt goes over the whole body, so their number is limited.
const MOST_ATTEMPTS: usize = 120;
/// At how many points one allocation may have to be materialised.
const MOST_MATERIALISATIONS: usize = 48;
const MOST_PARTS: usize = 16;
/// Choosing among more items than this costs more than a load.
const MOST_CHOICES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    /// The allocation itself, once it has been materialised.
    Itself,
    /// By its position among the operands of the allocating instruction.
    Operand(usize),
    Field(Symbol),
}

/// What an instruction does with the allocation, if that needs no memory.
#[derive(Clone, Copy)]
enum Access {
    Read(Part),
    /// Reads the item at a computed index.
    ReadComputed,
    Write(Part),
    /// Its result is known, as the length of a tuple is.
    Known(Operand),
    /// It works as well on the object's class.
    OnClass,
}

/// An allocation that does not escape in hot code.
struct Allocation {
    allocating: Inst,
    prim: Prim,
    /// The block of the allocating instruction.
    home: Block,
    /// The blocks in which it exists in the heap.
    materialised: EntitySet<Block>,
    /// The other blocks in which it is live, `home` among them.
    virtual_blocks: Vec<Block>,
    /// By the index of their variables.
    parts: IndexSet<Part>,
    /// Of each part.
    tags: Vec<TagSet>,
    /// The reads and replacements of a field that a write surely comes before.
    initialised: EntitySet<Value>,
}

pub fn replace_allocations(body: &mut Body) {
    let makes = |inst: &Inst| {
        use Prim::{NewCell, NewClosure, NewGenerator, NewList, NewObject, NewRange, NewTuple};
        matches!(
            inst.kind,
            InstKind::Prim(NewTuple | NewRange | NewList | NewCell | NewClosure | NewGenerator | NewObject)
        )
    };
    let hot = body.blocks.values().filter(|data| data.is_hot()).flat_map(|data| &data.insts);
    // Taken from the end: once a holder is gone, what it held may no longer escape.
    let candidates: Vec<_> =
        hot.filter(|inst| makes(inst) && inst.operands.len() <= MOST_PARTS).map(|inst| inst.result).collect();
    for value in candidates.into_iter().take(MOST_ATTEMPTS).rev() {
        // Most candidates escape, and the body is left alone for those.
        if Allocation::find(body, value).is_none() {
            continue;
        }
        simplify::add_landings(body);
        if let Some(allocation) = Allocation::find(body, value) {
            allocation.rewrite(body);
        }
        simplify::simplify(body);
    }
}

impl Allocation {
    /// Gives nothing if the allocation of `value` cannot be replaced.
    fn find(body: &Body, value: Value) -> Option<Self> {
        let mut insts = body.blocks.iter().flat_map(|(block, data)| data.insts.iter().map(move |inst| (block, inst)));
        let (home, allocating) = insts.find(|(_, inst)| inst.result == value)?;
        let InstKind::Prim(prim) = allocating.kind else { return None };
        let (parts, tags) = ([Part::Itself].into_iter().collect(), vec![body.values[value]]);
        let (materialised, initialised) = (EntitySet::new(), EntitySet::new());
        let mut allocation = Self {
            allocating: allocating.clone(),
            prim,
            home,
            materialised,
            virtual_blocks: Vec::new(),
            parts,
            tags,
            initialised,
        };
        let (mut users, mut escapes) = (Vec::new(), Vec::new());
        for (block, data) in &body.blocks {
            let using = || data.insts.iter().filter(|inst| inst.operands.contains(&value.into()));
            let escapes_here = data.terminator.operands().any(|operand| operand == value.into())
                || using().any(|inst| allocation.access(inst).is_none());
            if escapes_here && data.is_hot() {
                return None;
            }
            if escapes_here {
                escapes.push(block);
            }
            if escapes_here || using().next().is_some() {
                users.push(block);
            }
        }
        let graph = Graph::new(body);
        allocation.find_virtual_blocks(body, &graph, users, escapes)?;
        allocation.find_parts(body, &graph)?;
        Some(allocation)
    }

    /// Gives nothing if the instruction does not use the allocation, or lets it escape.
    fn access(&self, inst: &Inst) -> Option<Access> {
        let (InstKind::Prim(prim), [first, others @ ..]) = (inst.kind, &inst.operands[..]) else { return None };
        let itself = Operand::from(self.allocating.result);
        if *first != itself || others.contains(&itself) {
            return None;
        }
        let count = self.allocating.operands.len();
        let part = |skipped: usize| {
            let index = skipped + usize::try_from(others[0].int()?).ok()?;
            (index < count).then_some(Part::Operand(index))
        };
        Some(match prim {
            Prim::Length => Access::Known((count as i64).into()),
            Prim::HasCode => Access::Known((self.allocating.operands[0] == others[0]).into()),
            Prim::ClassOf => Access::Known(self.allocating.operands[0]),
            Prim::Method | Prim::Lacks => Access::OnClass,
            Prim::Item | Prim::Part if others[0].value().is_some() && (1..=MOST_CHOICES).contains(&count) => {
                Access::ReadComputed
            }
            Prim::Item | Prim::Part => Access::Read(part(0)?),
            Prim::Capture => Access::Read(part(1)?),
            Prim::GeneratorState => Access::Read(Part::Operand(1)),
            Prim::Load => Access::Read(Part::Operand(0)),
            Prim::Field => Access::Read(Part::Field(others[0].symbol()?)),
            Prim::SetItem => Access::Write(part(0)?),
            Prim::SetCapture => Access::Write(part(1)?),
            Prim::Store => Access::Write(Part::Operand(0)),
            Prim::SetField | Prim::ReplaceField => Access::Write(Part::Field(others[0].symbol()?)),
            _ => return None,
        })
    }

    /// Finds where it is live, and where of that it must be materialised. Fails if any of the latter is hot.
    fn find_virtual_blocks(
        &mut self,
        body: &Body,
        graph: &Graph,
        mut users: Vec<Block>,
        mut escapes: Vec<Block>,
    ) -> Option<()> {
        let mut live = EntitySet::new();
        while let Some(block) = users.pop() {
            if block != self.home && live.insert(block) {
                users.extend(&graph.predecessors[block]);
            }
        }
        // Other code could change a class's defaults, and so those of an object that is made late.
        let runs_other_code = |block: &Block| {
            body.blocks[*block].insts.iter().any(|inst| match inst.kind {
                InstKind::Op(op) => op != support::MATERIALISE_OBJECT,
                kind => matches!(kind, InstKind::CallFast(_) | InstKind::CallEntry | InstKind::Resume(_)),
            })
        };
        if self.prim == Prim::NewObject {
            escapes.extend(live.iter().filter(runs_other_code));
            let mut after =
                body.blocks[self.home].insts.iter().skip_while(|inst| inst.result != self.allocating.result);
            let is_call =
                |inst: &Inst| matches!(inst.kind, InstKind::Op(_) | InstKind::CallFast(_) | InstKind::CallEntry);
            if after.any(is_call) {
                return None;
            }
        }
        while let Some(block) = escapes.pop() {
            if live.contains(block) && self.materialised.insert(block) {
                if body.blocks[block].is_hot() {
                    return None;
                }
                escapes.extend(body.blocks[block].successors());
                // Nothing may allocate between a deoptimisation and the generic code that takes over its values.
                let deopts = |from: &&Block| matches!(body.blocks[**from].terminator, Terminator::Deopt(_));
                escapes.extend(graph.predecessors[block].iter().filter(deopts));
            }
        }
        self.virtual_blocks =
            live.iter().filter(|block| !self.materialised.contains(*block)).chain([self.home]).collect();
        (self.materialisation_points(body).len() <= MOST_MATERIALISATIONS).then_some(())
    }

    /// The blocks on the way into which it is materialised.
    fn materialisation_points(&self, body: &Body) -> IndexSet<Block> {
        let onward = self.virtual_blocks.iter().flat_map(|block| body.blocks[*block].successors());
        onward.filter(|next| self.materialised.contains(*next)).collect()
    }

    /// Fails if a read of a field may find either the default or something that was written.
    fn find_parts(&mut self, body: &Body, graph: &Graph) -> Option<()> {
        for (index, operand) in self.allocating.operands.clone().into_iter().enumerate() {
            self.add_part(Part::Operand(index), body.tags(operand));
        }
        let mut accesses = Vec::new();
        for block in self.virtual_blocks.iter().copied() {
            let insts = body.blocks[block].insts.iter().enumerate();
            accesses.extend(insts.filter_map(|(index, inst)| Some((Point { block, index }, inst, self.access(inst)?))));
        }
        for (at, inst, access) in &accesses {
            let (Access::Read(part) | Access::Write(part)) = *access else { continue };
            let writes =
                || accesses.iter().filter(|(.., other)| matches!(other, Access::Write(written) if *written == part));
            let precedes = |from: Point| {
                if from.block == at.block { from.index < at.index } else { graph.dominates(from.block, at.block) }
            };
            if !matches!(part, Part::Field(_)) || writes().any(|(from, ..)| precedes(*from)) {
                self.initialised.insert(inst.result);
            } else if matches!(access, Access::Read(_)) && writes().next().is_some() {
                return None;
            }
            if let (Access::Write(_), Some(written)) = (access, inst.operands.last()) {
                self.add_part(part, body.tags(*written));
            }
        }
        (self.parts.len() <= MOST_PARTS).then_some(())
    }

    fn add_part(&mut self, part: Part, tags: TagSet) {
        let index = self.parts.insert_full(part).0;
        // A field's variable holds `Absent` until it is written.
        let initial = if matches!(part, Part::Field(_)) { Tag::Absent.into() } else { TagSet::EMPTY };
        self.tags.resize(self.parts.len(), initial);
        self.tags[index] = self.tags[index] | tags;
    }
}
