//! Closure conversion: decides where each variable lives, so that no function uses another's variables.
//!
//! What is left are variables that only their own function touches, for [`crate::ssa`] to remove.

use cranelift_entity::{EntitySet, SecondaryMap};
use indexmap::IndexSet;
use quartet_abi::layout::generator_state;
use quartet_ir::graph::Graph;
use quartet_ir::{
    Body, CellId, Const, FunctionId, Inst, InstKind, Operand, Point, Prim, Program, Terminator, Value, Variable,
};

/// A variable of run-once code that spans more blocks than this goes into a static cell. Otherwise a long script
/// would have thousands of values live across thousands of blocks.
const LONGEST_SPAN: usize = 1500;

#[derive(Clone, Copy, Default, PartialEq)]
enum Home {
    /// In its function's frame. Closures copy it, so if they use it, it is never written.
    #[default]
    Local,
    /// In a heap cell, which the variable and the closures point to.
    Boxed,
    Static(CellId),
}

#[derive(Clone, Default)]
struct Usage {
    is_captured: bool,
    is_written: bool,
    declarations: Vec<Point>,
    /// The first and last position of a block of its own function that names it.
    span: Option<(usize, usize)>,
}

struct Plan {
    homes: SecondaryMap<Variable, Home>,
    /// The variables that each function's closures hold.
    captures: SecondaryMap<FunctionId, IndexSet<Variable>>,
    /// How many captures come before those: a generator's state, and the extras.
    first_variable: SecondaryMap<FunctionId, usize>,
    generators: EntitySet<FunctionId>,
}

pub fn convert(program: &mut Program) {
    drop_unreachable_functions(program);
    let graphs: Vec<_> = program.functions.values().map(|function| Graph::new(&function.body)).collect();
    let usages = survey(program, &graphs);
    let mut plan = Plan {
        homes: choose_homes(program, &graphs, &usages),
        captures: SecondaryMap::new(),
        first_variable: SecondaryMap::new(),
        generators: EntitySet::new(),
    };
    plan.find_captures(program);
    let exact_roots = program.conventions.exact_roots;
    for ((id, function), graph) in program.functions.iter_mut().zip(&graphs) {
        let undeclared = plan.boxes_used_undeclared(id, &function.body, graph, &usages);
        let repeating = graph.repeating_blocks();
        let callee = function.body.parameters()[0];
        for block in graph.order.iter().copied() {
            let insts = std::mem::take(&mut function.body.blocks[block].insts);
            let has_static_closures = function.runs_once && !repeating.contains(block) && !exact_roots;
            let body = &mut function.body;
            let mut rewriter =
                Rewriter { plan: &plan, function: id, callee, has_static_closures, body, out: Vec::new() };
            if block == Body::ENTRY {
                for variable in &undeclared {
                    let declare = rewriter.body.new_inst(InstKind::Declare(*variable), &[Operand::ABSENT]);
                    rewriter.rewrite(declare);
                }
            }
            for inst in insts {
                rewriter.rewrite(inst);
            }
            function.body.blocks[block].insts = rewriter.out;
        }
    }
}

/// Empties the functions that nothing names, so that they capture nothing and cost no time.
fn drop_unreachable_functions(program: &mut Program) {
    let mut pending: Vec<_> = program.cells.values().chain(program.tuples.values().flatten()).copied().collect();
    pending.push(Const::Function(program.main));
    let mut reached = EntitySet::new();
    while let Some(constant) = pending.pop() {
        let Const::Function(id) = constant else { continue };
        if !reached.insert(id) {
            continue;
        }
        let function = &program.functions[id];
        pending.push(function.about);
        pending.extend(function.body.operands().filter_map(Operand::constant));
        pending.extend(function.body.insts().filter_map(|inst| match inst.kind {
            InstKind::Closure(made) => Some(Const::Function(made)),
            _ => None,
        }));
    }
    for (_, function) in program.functions.iter_mut().filter(|(id, _)| !reached.contains(*id)) {
        let entry = &mut function.body.blocks[Body::ENTRY];
        (entry.insts, entry.terminator) = (Vec::new(), Terminator::Unreachable);
        crate::simplify::drop_unreachable_blocks(&mut function.body);
    }
}

fn survey(program: &Program, graphs: &[Graph]) -> SecondaryMap<Variable, Usage> {
    let mut usages = SecondaryMap::<Variable, Usage>::new();
    for ((id, function), graph) in program.functions.iter().zip(graphs) {
        for (position, block) in graph.order.iter().copied().enumerate() {
            for (index, inst) in function.body.blocks[block].insts.iter().enumerate() {
                let Some(variable) = inst.kind.variable() else { continue };
                let usage = &mut usages[variable];
                usage.is_written |= matches!(inst.kind, InstKind::Write(_) | InstKind::CellOf(_));
                usage.is_captured |= matches!(inst.kind, InstKind::CellOf(_));
                if let InstKind::Declare(_) = inst.kind {
                    usage.declarations.push(Point { block, index });
                }
                if program.variables[variable] == id {
                    usage.span = Some((usage.span.map_or(position, |(first, _)| first), position));
                } else {
                    usage.is_captured = true;
                }
            }
        }
    }
    usages
}

fn choose_homes(
    program: &mut Program,
    graphs: &[Graph],
    usages: &SecondaryMap<Variable, Usage>,
) -> SecondaryMap<Variable, Home> {
    let repeating: Vec<_> = graphs.iter().map(Graph::repeating_blocks).collect();
    let mut homes = SecondaryMap::new();
    for (variable, usage) in usages.iter() {
        let owner = program.variables[variable];
        let exists_once = match usage.declarations[..] {
            [] => true,
            [only] => !repeating[owner.as_u32() as usize].contains(only.block),
            _ => false,
        };
        let is_long = usage.span.is_some_and(|(first, last)| last - first > LONGEST_SPAN);
        let may_live_for_ever = !program.conventions.exact_roots || program.lasting_variables.contains(variable);
        let is_worth_a_cell = if usage.is_captured { exists_once } else { is_long };
        if program.functions[owner].runs_once && may_live_for_ever && is_worth_a_cell {
            let cell = program.cells.push(Const::Absent);
            program.variable_cells.insert(cell);
            homes[variable] = Home::Static(cell);
        } else if usage.is_captured && usage.is_written {
            homes[variable] = Home::Boxed;
        }
    }
    homes
}

impl Plan {
    fn find_captures(&mut self, program: &Program) {
        let mut makers = SecondaryMap::<FunctionId, Vec<FunctionId>>::new();
        let mut needs = Vec::new();
        for (id, function) in &program.functions {
            if function.is_generator {
                self.generators.insert(id);
            }
            for inst in function.body.insts() {
                if let InstKind::Closure(made) = inst.kind {
                    makers[made].push(id);
                    let leading = usize::from(program.functions[made].is_generator) + inst.operands.len();
                    self.first_variable[made] = self.first_variable[made].max(leading);
                }
                needs.extend(inst.kind.variable().map(|variable| (id, variable)));
            }
        }
        while let Some((function, variable)) = needs.pop() {
            let is_free = program.variables[variable] != function && !matches!(self.homes[variable], Home::Static(_));
            if is_free && self.captures[function].insert(variable) {
                needs.extend(makers[function].iter().map(|maker| (*maker, variable)));
            }
        }
    }

    /// The boxed variables of this function that some path uses before declaring. They need a box from the start.
    fn boxes_used_undeclared(
        &self,
        function: FunctionId,
        body: &Body,
        graph: &Graph,
        usages: &SecondaryMap<Variable, Usage>,
    ) -> IndexSet<Variable> {
        let mut undeclared = IndexSet::new();
        for (block, data) in &body.blocks {
            for (index, inst) in data.insts.iter().enumerate() {
                let used = match inst.kind {
                    InstKind::Read(variable) | InstKind::Write(variable) | InstKind::CellOf(variable) => vec![variable],
                    InstKind::Closure(made) => self.captures[made].iter().copied().collect(),
                    _ => continue,
                };
                let precedes =
                    |at: &Point| if at.block == block { at.index < index } else { graph.dominates(at.block, block) };
                undeclared.extend(used.into_iter().filter(|variable| {
                    self.homes[*variable] == Home::Boxed
                        && !self.captures[function].contains(variable)
                        && !usages[*variable].declarations.iter().any(precedes)
                }));
            }
        }
        undeclared
    }
}

struct Rewriter<'a> {
    plan: &'a Plan,
    function: FunctionId,
    callee: Value,
    /// The block runs at most once in the whole program, and nothing could see a closure of it die.
    has_static_closures: bool,
    body: &'a mut Body,
    out: Vec<Inst>,
}

impl Rewriter<'_> {
    fn rewrite(&mut self, inst: Inst) {
        let prim = |prim, operands: &[Operand]| (InstKind::Prim(prim), operands.into());
        let home = inst.kind.variable().map(|variable| self.plan.homes[variable]);
        let (kind, operands) = match (inst.kind, home) {
            (InstKind::Closure(made), _) => {
                let (made_by, operands) = self.closure(made, &inst.operands);
                prim(made_by, &operands)
            }
            (InstKind::Read(variable), Some(Home::Local)) | (InstKind::CellOf(variable), _) => {
                prim(Prim::Copy, &[self.holder(variable)])
            }
            (InstKind::Read(variable), _) => prim(Prim::Load, &[self.holder(variable)]),
            (_, None | Some(Home::Local)) => return self.out.push(inst),
            (InstKind::Declare(_), Some(Home::Boxed)) => {
                (inst.kind, [self.emit(InstKind::Prim(Prim::NewCell), &inst.operands)][..].into())
            }
            (InstKind::Declare(variable) | InstKind::Write(variable), _) => {
                prim(Prim::Store, &[self.holder(variable), inst.operands[0]])
            }
            _ => return self.out.push(inst),
        };
        self.out.push(Inst { kind, operands, ..inst });
    }

    fn closure(&mut self, made: FunctionId, extras: &[Operand]) -> (Prim, Vec<Operand>) {
        let plan = self.plan;
        let is_generator = plan.generators.contains(made);
        let mut operands = vec![Const::Function(made).into()];
        if is_generator {
            operands.push(generator_state::FRESH.into());
        }
        operands.extend_from_slice(extras);
        operands.resize(1 + plan.first_variable[made], Operand::ABSENT);
        operands.extend(plan.captures[made].iter().map(|variable| self.holder(*variable)));
        match operands.len() {
            _ if is_generator => (Prim::NewGenerator, operands),
            // Closures have identity, so only one that is made once can be the static one.
            1 if self.has_static_closures => (Prim::Copy, operands),
            _ => (Prim::NewClosure, operands),
        }
    }

    /// The value of a local variable, or the cell of any other.
    fn holder(&mut self, variable: Variable) -> Operand {
        match (self.plan.homes[variable], self.plan.captures[self.function].get_index_of(&variable)) {
            (Home::Static(cell), _) => cell.into(),
            (_, Some(index)) => {
                let index = (self.plan.first_variable[self.function] + index) as i64;
                self.emit(InstKind::Prim(Prim::Capture), &[self.callee.into(), index.into()])
            }
            (_, None) => self.emit(InstKind::Read(variable), &[]),
        }
    }

    fn emit(&mut self, kind: InstKind, operands: &[Operand]) -> Operand {
        let inst = self.body.new_inst(kind, operands);
        let result = inst.result;
        self.out.push(inst);
        result.into()
    }
}
