//! Gives each function the key by which a profile knows it: a hash of its name and its generic code.
//!
//! The hash leaves out all that an edit to another function would change: places in the source, and the program's
//! numbering of functions, cells, strings and tuples.

use cranelift_entity::{EntityRef, SecondaryMap};
use indexmap::IndexSet;
use quartet_ir::ops::Parameter;
use quartet_ir::{
    Body, CellId, Const, Function, FunctionId, Inst, InstKind, Operand, Program, TagSet, Terminator, Value,
};
use quartet_profile::{FunctionKey, StableHash};
use rustc_hash::FxHashMap;

use super::values_in_order;

/// A function that nothing names has been emptied, and has no key.
pub fn of(program: &Program) -> Vec<(FunctionId, FunctionKey)> {
    let mut twin_counts = FxHashMap::<u64, u64>::default();
    let key = |(id, function): (FunctionId, &Function)| {
        let mut hash = FunctionHash::of(program, function);
        // Functions that are alike in name and code are told apart by their order.
        let twins = twin_counts.entry(hash.finish()).or_default();
        hash.add_number(*twins);
        *twins += 1;
        (id, FunctionKey(hash.finish()))
    };
    program.functions.iter().filter(|(_, function)| !is_emptied(&function.body)).map(key).collect()
}

fn is_emptied(body: &Body) -> bool {
    let entry = &body.blocks[Body::ENTRY];
    entry.insts.is_empty() && matches!(entry.terminator, Terminator::Unreachable)
}

/// A function that has no name in the source may be named after its line and column, as in `<anonymous>:3:14`.
fn without_place(name: &str) -> &str {
    match name.rsplit_once(':') {
        Some((start, number)) if number.parse::<u32>().is_ok() => without_place(start),
        _ => name,
    }
}

struct FunctionHash<'a> {
    program: &'a Program,
    hash: StableHash,
    value_numbers: SecondaryMap<Value, usize>,
    /// In the order of their first use.
    cells: IndexSet<CellId>,
}

impl<'a> FunctionHash<'a> {
    fn of(program: &'a Program, function: &Function) -> StableHash {
        let mut this =
            Self { program, hash: StableHash::default(), value_numbers: SecondaryMap::new(), cells: IndexSet::new() };
        for (number, value) in values_in_order(&function.body).enumerate() {
            this.value_numbers[value] = number;
        }
        this.hash.add_text(without_place(&function.name));
        for block in function.body.blocks.values() {
            this.numbered("block", block.parameters.len());
            for inst in &block.insts {
                this.inst(inst);
            }
            this.terminator(&block.terminator);
        }
        this.hash
    }

    fn numbered(&mut self, kind: &str, number: usize) {
        self.hash.add_text(kind);
        self.hash.add_number(number as u64);
    }

    fn inst(&mut self, inst: &Inst) {
        let mut parameters: &[Parameter] = &[];
        match inst.kind {
            InstKind::Op(op) | InstKind::TryOp(op) => {
                self.hash.add_text(op.definition().path);
                parameters = op.definition().parameters;
            }
            InstKind::Prim(prim) => self.hash.add_text(format!("{prim:?}")),
            InstKind::Is(tags) => self.test("is", tags),
            InstKind::Guard(tags) => self.test("guard", tags),
            kind => unreachable!("{kind:?} is not generic code"),
        }
        for (index, operand) in inst.operands.iter().enumerate() {
            if parameters.get(index).is_none_or(|parameter| !parameter.is_line) {
                self.operand(*operand);
            }
        }
    }

    fn test(&mut self, kind: &str, tags: TagSet) {
        self.hash.add_text(kind);
        for tag in tags.iter() {
            self.hash.add_text(tag.name());
        }
    }

    fn terminator(&mut self, terminator: &Terminator) {
        for edge in terminator.edges() {
            self.numbered("edge", edge.target.index());
        }
        for operand in terminator.operands() {
            self.operand(operand);
        }
    }

    fn operand(&mut self, operand: Operand) {
        match operand {
            Operand::Value(value) => self.numbered("value", self.value_numbers[value]),
            Operand::Const(constant) => self.constant(constant),
        }
    }

    fn constant(&mut self, constant: Const) {
        let (program, hash) = (self.program, &mut self.hash);
        hash.add_text(constant.tag().name());
        match constant {
            Const::Absent | Const::Null => {}
            Const::Bool(truth) => hash.add_number(truth.into()),
            Const::Int(integer) | Const::Whole(integer) => hash.add_number(integer as u64),
            Const::Float(bits) => hash.add_number(bits),
            Const::Single(bits) | Const::Marker(bits) => hash.add_number(bits.into()),
            Const::Rune(rune) => hash.add_number(rune.into()),
            Const::Str(symbol) => hash.add_text(program.symbols.bytes(symbol)),
            Const::Cell(cell) => hash.add_number(self.cells.insert_full(cell).0 as u64),
            Const::Function(function) => hash.add_text(without_place(&program.functions[function].name)),
            Const::Builtin(op) => hash.add_text(op.definition().path),
            Const::Tuple(tuple) => {
                hash.add_number(program.tuples[tuple].len() as u64);
                for part in &program.tuples[tuple] {
                    self.constant(*part);
                }
            }
        }
    }
}
