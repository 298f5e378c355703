//! Rewrites a body so that the parts of a virtual allocation live in variables.

use cranelift_entity::EntityRef;
use quartet_generic::ssa;
use quartet_ir::ops::support;
use quartet_ir::{
    Block, BlockData, Body, Const, Edge, Hints, Inst, InstKind, Operand, Prim, Tag, Terminator, Variable,
};
use rustc_hash::FxHashMap;

use super::{Access, Allocation, Part};

impl Allocation {
    fn variable(&self, part: Part) -> Variable {
        Variable::new(self.parts.get_index_of(&part).expect("every part has been found"))
    }

    pub(super) fn rewrite(&self, body: &mut Body) {
        for block in self.materialised.iter() {
            let read = body.new_inst(InstKind::Read(self.variable(Part::Itself)), &[]);
            let (data, itself) = (&mut body.blocks[block], read.result.into());
            data.for_each_operand(|operand| {
                if *operand == self.allocating.result.into() {
                    *operand = itself;
                }
            });
            data.insts.insert(0, read);
        }
        let materialisers: FxHashMap<_, _> = self
            .materialisation_points(body)
            .into_iter()
            .map(|target| (target, self.materialise_before(target, body)))
            .collect();
        for block in self.virtual_blocks.iter().copied() {
            let mut terminator = std::mem::take(&mut body.blocks[block].terminator);
            for edge in terminator.edges_mut() {
                edge.target = *materialisers.get(&edge.target).unwrap_or(&edge.target);
            }
            let mut current = block;
            for inst in std::mem::take(&mut body.blocks[block].insts) {
                for inst in self.replace(inst, body) {
                    // A miss must see the variables as they were before any later write.
                    if matches!(inst.kind, InstKind::Declare(_))
                        && body.blocks[current].insts.iter().any(|inst| inst.miss.is_some())
                    {
                        let BlockData { frequency, is_after_peeled_iteration, .. } = body.blocks[block];
                        let next = body.blocks.push(BlockData {
                            frequency,
                            is_after_peeled_iteration,
                            ..BlockData::default()
                        });
                        body.blocks[current].terminator = Terminator::Jump(Edge::to(next));
                        current = next;
                    }
                    body.blocks[current].insts.push(inst);
                }
            }
            body.blocks[current].terminator = terminator;
        }
        ssa::promote_variables(body, |variable| self.tags[variable.index()]);
    }

    /// What takes the place of an instruction where the allocation is virtual.
    fn replace(&self, inst: Inst, body: &mut Body) -> Vec<Inst> {
        let is_allocating = inst.result == self.allocating.result;
        if !is_allocating && self.access(&inst).is_none() {
            return vec![inst];
        }
        let inst = Inst { hints: Hints::default(), miss: if is_allocating { None } else { inst.miss }, ..inst };
        let declare = |body: &mut Body, part, value| body.new_inst(InstKind::Declare(self.variable(part)), &[value]);
        let with =
            |prim, operands: &[Operand]| Inst { kind: InstKind::Prim(prim), operands: operands.into(), ..inst.clone() };
        let copy = |value| Inst { miss: None, ..with(Prim::Copy, &[value]) };
        let of_class = |prim| with(prim, &[self.allocating.operands[0], inst.operands[1]]);
        if is_allocating {
            let initial = |part| if let Part::Operand(index) = part { inst.operands[index] } else { Operand::ABSENT };
            let mut insts: Vec<_> =
                self.parts.iter().skip(1).map(|part| declare(body, *part, initial(*part))).collect();
            if self.prim == Prim::NewObject {
                insts.push(Inst { result: body.values.push(Tag::Null.into()), ..with(Prim::UseClass, &inst.operands) });
            }
            return insts;
        }
        let is_initialised = self.initialised.contains(inst.result);
        match self.access(&inst) {
            None => vec![inst],
            Some(Access::Known(value)) => vec![copy(value)],
            Some(Access::OnClass) => vec![Inst { kind: inst.kind, ..of_class(Prim::Method) }],
            Some(Access::ReadComputed) => self.read_computed(inst, body),
            Some(Access::Read(_)) if !is_initialised => vec![of_class(Prim::DefaultField)],
            Some(Access::Read(part)) => {
                let read = body.new_inst(InstKind::Read(self.variable(part)), &[]);
                let (copied, tags) = (copy(read.result.into()), body.values[inst.result]);
                vec![
                    read,
                    if inst.miss.is_some() {
                        Inst { kind: InstKind::Guard(tags), miss: inst.miss, ..copied }
                    } else {
                        copied
                    },
                ]
            }
            Some(Access::Write(part)) => {
                let value = inst.operands[inst.operands.len() - 1];
                let mut insts = Vec::new();
                if !is_initialised {
                    // The first store must still decline if the class has no such field.
                    let test =
                        if inst.kind == InstKind::Prim(Prim::SetField) { Prim::HasField } else { Prim::DefaultField };
                    insts.push(Inst { result: body.values.push(test.result(&[])), ..of_class(test) });
                }
                let result = if inst.kind == InstKind::Prim(Prim::SetCapture) { Operand::NULL } else { value };
                insts.extend([declare(body, part, value), copy(result)]);
                insts
            }
        }
    }

    /// What takes the place of a read at a computed index.
    fn read_computed(&self, read: Inst, body: &mut Body) -> Vec<Inst> {
        let (index, count, mut insts) = (read.operands[1], self.allocating.operands.len(), Vec::new());
        let mut emit = |kind, operands: &[Operand], tags, miss| {
            let result = body.values.push(tags);
            insts.push(Inst { result, kind, operands: operands.into(), miss, ..read.clone() });
            Operand::from(result)
        };
        let is_within = emit(InstKind::Prim(Prim::Below), &[index, (count as i64).into()], Tag::Bool.into(), None);
        emit(InstKind::Prim(Prim::Require), &[is_within], Tag::Null.into(), read.miss);
        let mut variables = (0..count).map(|at| (at as i64, self.variable(Part::Operand(at))));
        let (_, first) = variables.next().expect("there is an item to choose");
        let mut tags = self.tags[first.index()];
        let mut chosen = emit(InstKind::Read(first), &[], tags, None);
        for (at, variable) in variables {
            let item = emit(InstKind::Read(variable), &[], self.tags[variable.index()], None);
            let is_wanted = emit(InstKind::Prim(Prim::IntEqual), &[index, at.into()], Tag::Bool.into(), None);
            tags = tags | self.tags[variable.index()];
            chosen = emit(InstKind::Prim(Prim::Select), &[is_wanted, item, chosen], tags, None);
        }
        insts.push(Inst { kind: InstKind::Guard(body.values[read.result]), operands: [chosen][..].into(), ..read });
        insts
    }

    /// A block that materialises the allocation from its parts as they are then, and passes its arguments on to
    /// `target`.
    fn materialise_before(&self, target: Block, body: &mut Body) -> Block {
        let (mut insts, mut operands) = (Vec::new(), Vec::new());
        for part in self.parts.iter().skip(1).copied() {
            if let Part::Field(name) = part {
                operands.push(Const::Str(name).into());
            }
            insts.push(body.new_inst(InstKind::Read(self.variable(part)), &[]));
            operands.push(insts[insts.len() - 1].result.into());
        }
        let kind =
            if self.prim == Prim::NewObject { InstKind::Op(support::MATERIALISE_OBJECT) } else { self.allocating.kind };
        let allocating = body.new_inst(kind, &operands);
        body.values[allocating.result] = self.tags[0];
        let itself = body.new_inst(InstKind::Declare(self.variable(Part::Itself)), &[allocating.result.into()]);
        insts.extend([allocating, itself]);
        let BlockData { parameters, frequency, .. } = &body.blocks[target];
        let parameters: Vec<_> = parameters.iter().map(|taken| body.values.push(body.values[*taken])).collect();
        let onward = Edge { target, arguments: parameters.iter().copied().map(Operand::from).collect() };
        body.blocks.push(BlockData { parameters, insts, ..BlockData::passage(onward, *frequency) })
    }
}
