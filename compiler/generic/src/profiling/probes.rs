//! Inserts *probes* into generic code: operations that count each block, and note the tags of parameters and results.
//!
//! Blocks and values keep their ids, so a program can use one profile while it records another.

use cranelift_entity::{EntitySet, SecondaryMap};
use quartet_ir::ops::profile as ops;
use quartet_ir::source::{FileId, Sources};
use quartet_ir::{
    Block, Body, Const, FunctionId, Inst, InstKind, Op, Operand, Prim, Program, TagSet, Terminator, Value,
};
use quartet_profile::{Function, FunctionKey, Probe, Profile};

use super::{first_span, keys, values_in_order};

/// What has been inserted into a program.
pub struct Probes {
    /// A record for each probe, with nothing counted.
    pub(super) blank: Profile,
    pub(super) functions: SecondaryMap<FunctionId, ProbedFunction>,
}

#[derive(Clone, Default)]
pub(super) struct ProbedFunction {
    /// In the blank profile.
    pub position: usize,
    /// The instructions that have a probe, by their results.
    pub insts: SecondaryMap<Value, Option<ProbedInst>>,
    /// The line at the end of each block.
    pub last_lines: SecondaryMap<Block, u32>,
}

#[derive(Clone, Copy)]
pub(super) struct ProbedInst {
    /// The position of its probe among all of the program's.
    pub probe: i64,
    /// The profile's number for its result.
    pub number: u32,
    pub line: u32,
}

impl Probes {
    /// Comes before the optimiser. The program is complete only after [`Self::count_exits`].
    pub fn insert(program: &mut Program, sources: &Sources) -> Self {
        let mut probes = Self { blank: Profile::default(), functions: SecondaryMap::new() };
        let mut first_probe = 0;
        for (id, key) in keys::of(program) {
            let function = &mut program.functions[id];
            let start = first_span(&function.body);
            let line = start.map_or(0, |span| sources[span.file].line_at(span.start));
            let mut numbers = SecondaryMap::new();
            for (value, number) in values_in_order(&function.body).zip(0..) {
                numbers[value] = number;
            }
            let mut inserter = Inserter {
                used: function.body.used_values(),
                body: &mut function.body,
                sources,
                file: start.map(|span| span.file),
                has_tail_calls: program.conventions.has_tail_calls,
                key,
                numbers,
                first_probe,
                line,
                records: Vec::new(),
                probed: ProbedFunction { position: probes.blank.functions.len(), ..ProbedFunction::default() },
            };
            for block in inserter.body.blocks.keys() {
                inserter.block(block);
            }
            first_probe += inserter.records.len();
            probes.functions[id] = inserter.probed;
            probes.blank.functions.push(Function {
                key,
                name: function.name.clone(),
                file: start.map(|span| sources[span.file].path.to_string_lossy().into_owned()).unwrap_or_default(),
                line,
                is_outdated: false,
                probes: inserter.records,
                exits: Vec::new(),
            });
        }
        // The optimiser copies it, and its operands are known only once that has run.
        let empty = Operand::from(Const::Str(program.symbols.intern(b"")));
        let main = &mut program.functions[program.main].body;
        let start = main.new_inst(InstKind::Op(ops::START), &[empty, empty]);
        main.blocks[Body::ENTRY].insts.insert(0, start);
        probes
    }

    /// Has the program start by telling the runtime of its probes, and of the file that it is to add its counts to.
    pub(super) fn announce(self, program: &mut Program, path: &str) {
        let texts = [path, &self.blank.to_text()];
        let operands = texts.map(|text| Operand::from(Const::Str(program.symbols.intern(text.as_bytes()))));
        let fast = program.fast.values_mut().map(|fast| &mut fast.body);
        let bodies = fast.chain([&mut program.functions[program.main].body]);
        for inst in bodies.flat_map(|body| body.blocks.values_mut()).flat_map(|block| &mut block.insts) {
            if inst.kind == InstKind::Op(ops::START) {
                inst.operands = operands[..].into();
            }
        }
    }
}

struct Inserter<'a> {
    body: &'a mut Body,
    sources: &'a Sources,
    file: Option<FileId>,
    has_tail_calls: bool,
    key: FunctionKey,
    numbers: SecondaryMap<Value, u32>,
    used: EntitySet<Value>,
    /// How many probes the functions before this one have.
    first_probe: usize,
    /// That of the latest instruction that has one.
    line: u32,
    records: Vec<Probe>,
    probed: ProbedFunction,
}

impl Inserter<'_> {
    fn block(&mut self, block: Block) {
        let insts = std::mem::take(&mut self.body.blocks[block].insts);
        let mut lines: Vec<_> = insts.iter().filter_map(|inst| self.line_of(inst)).collect();
        self.line = lines.first().copied().unwrap_or(self.line);
        lines.sort_unstable();
        lines.dedup();
        let probe = self.add_record(Probe::Block { number: block.as_u32(), count: 0, lines });
        if block == Body::ENTRY {
            self.emit(block, ops::COUNT_CALL, &[probe.into(), (self.key.0 as i64).into()]);
            let parameters = self.body.parameters()[1..].iter().copied();
            for parameter in parameters.filter(|parameter| self.used.contains(*parameter)).collect::<Vec<_>>() {
                let probe = self.add_value_record(parameter);
                self.emit(block, ops::OBSERVE, &[probe.into(), parameter.into()]);
            }
        } else {
            self.emit(block, ops::COUNT_BLOCK, &[probe.into()]);
        }
        let count = insts.len();
        for (index, inst) in insts.into_iter().enumerate() {
            self.inst(block, inst, index + 1 == count);
        }
        self.probed.last_lines[block] = self.line;
    }

    fn inst(&mut self, block: Block, inst: Inst, is_last: bool) {
        self.line = self.line_of(&inst).unwrap_or(self.line);
        let (kind, result) = (inst.kind, inst.result);
        self.body.blocks[block].insts.push(inst);
        if !matches!(kind, InstKind::Op(_) | InstKind::TryOp(_) | InstKind::Prim(Prim::Load | Prim::Capture)) {
            return;
        }
        let probe = self.add_value_record(result);
        self.probed.insts[result] = Some(ProbedInst { probe, number: self.numbers[result], line: self.line });
        // A tail call must stay the last thing that its function does.
        let is_returned =
            matches!(self.body.blocks[block].terminator, Terminator::Return(value) if value == result.into());
        if self.has_tail_calls && kind.may_run_script() && is_last && is_returned {
            return;
        }
        // Fast code tests only the values that are used, and a probe must not add a test.
        if self.used.contains(result) {
            self.emit(block, ops::OBSERVE, &[probe.into(), result.into()]);
        } else {
            self.emit(block, ops::PASS, &[probe.into()]);
        }
    }

    fn line_of(&self, inst: &Inst) -> Option<u32> {
        let span = inst.span.filter(|span| Some(span.file) == self.file)?;
        Some(self.sources[span.file].line_at(span.start))
    }

    fn add_value_record(&mut self, value: Value) -> i64 {
        self.add_record(Probe::Value { number: self.numbers[value], tags: TagSet::EMPTY, callees: Vec::new() })
    }

    fn add_record(&mut self, record: Probe) -> i64 {
        self.records.push(record);
        (self.first_probe + self.records.len() - 1) as i64
    }

    fn emit(&mut self, block: Block, op: Op, operands: &[Operand]) {
        let inst = self.body.new_inst(InstKind::Op(op), operands);
        self.body.blocks[block].insts.push(inst);
    }
}
