//! The IR as text, for `--emit ir` and for tests. `parse.rs` reads it back.

use std::fmt::{Display, Formatter, Result};

use super::{
    Body, Const, Deopt, Edge, Entrance, Function, Inst, InstKind, Operand, Program, TagSet, Terminator, Tier, Value,
};

impl Display for Program {
    fn fmt(&self, out: &mut Formatter) -> Result {
        for (cell, initial) in &self.cells {
            writeln!(out, "{cell} = {}", self.show(*initial))?;
        }
        for (tuple, parts) in &self.tuples {
            writeln!(out, "{tuple} = ({})", self.list(parts.iter().map(|part| Operand::Const(*part))))?;
        }
        for (id, function) in &self.functions {
            let Function { name, signature, about, runs_once, is_generator, body, .. } = function;
            write!(out, "\n{} {id} {}", if *is_generator { "generator" } else { "function" }, quoted(name.as_bytes()))?;
            if signature.optional > 0 {
                write!(out, " optional {}", signature.optional)?;
            }
            write!(
                out,
                "{}{}",
                if signature.variadic { " variadic" } else { "" },
                if *runs_once { " once" } else { "" }
            )?;
            if *about != Const::Null {
                write!(out, " about {}", self.show(*about))?;
            }
            self.write_body(out, body)?;
        }
        for (id, fast) in &self.fast {
            let tier = match fast.tier {
                Tier::Standby => "standby ",
                Tier::Typed => "typed ",
                Tier::Generic | Tier::Tuned => "",
            };
            match fast.entrance {
                Entrance::Dispatcher => write!(out, "\n{tier}{id} of {} dispatcher", fast.source)?,
                Entrance::Direct => write!(out, "\n{tier}{id} of {}", fast.source)?,
                Entrance::Osr(header) => write!(out, "\n{tier}{id} of {} osr {header}", fast.source)?,
            }
            self.write_body(out, &fast.body)?;
        }
        Ok(())
    }
}

impl Program {
    fn write_body(&self, out: &mut Formatter, body: &Body) -> Result {
        writeln!(out)?;
        for (block, data) in &body.blocks {
            let parameters: Vec<_> = data.parameters.iter().map(|parameter| defined(body, *parameter)).collect();
            let parameters = if parameters.is_empty() { String::new() } else { format!("({})", parameters.join(", ")) };
            let frequency = match data.frequency {
                super::Frequency::Hot => "",
                super::Frequency::Detour => " detour",
                super::Frequency::Cold => " cold",
            };
            writeln!(out, "{block}{parameters}:{frequency}")?;
            for inst in &data.insts {
                writeln!(out, "    {} = {}", defined(body, inst.result), self.inst(inst))?;
            }
            writeln!(out, "    {}", self.terminator(&data.terminator))?;
        }
        Ok(())
    }

    fn inst(&self, inst: &Inst) -> String {
        let head = match inst.kind {
            InstKind::Op(op) => format!("{op:?}"),
            InstKind::TryOp(op) => format!("try {op:?}"),
            InstKind::Prim(prim) => format!("{prim:?}"),
            InstKind::Is(tags) => format!("is {tags:?}"),
            InstKind::Guard(tags) => format!("guard {tags:?}"),
            InstKind::Declare(variable) => format!("declare {variable}"),
            InstKind::Read(variable) => format!("read {variable}"),
            InstKind::Write(variable) => format!("write {variable}"),
            InstKind::CellOf(variable) => format!("cell_of {variable}"),
            InstKind::Closure(function) => format!("closure {function}"),
            InstKind::Suspend => "suspend".into(),
            InstKind::CallFast(fast) => format!("call {fast}"),
            InstKind::CallEntry => "enter".into(),
            InstKind::Resume(function) => format!("resume {function}"),
            InstKind::FromFrame(value) => format!("frame {value}"),
            InstKind::EmptySlot(value) => format!("empty {value}"),
            InstKind::Hold => "hold".into(),
        };
        let miss = inst.miss.map(|miss| format!(" else {miss}")).unwrap_or_default();
        let storage = inst.hints.storage.map(|storage| format!(" storage {}", storage.0)).unwrap_or_default();
        let field_slot = inst.hints.field_slot.map(|at| format!(" slot {} of {} to {}", at.slot, at.first, at.last));
        let field_count = inst.hints.field_count.map(|count| format!(" fields {count}"));
        let shape = storage + &field_slot.or(field_count).unwrap_or_default();
        let alike = if inst.hints.keeps_tag { " alike" } else { "" };
        let strictly = if inst.hints.is_strict { " strictly" } else { "" };
        format!("{head}({}){shape}{alike}{strictly}{miss}", self.list(inst.operands.iter().copied()))
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Jump(edge) => format!("jump {}", self.edge(edge)),
            Terminator::Branch(test, yes, no) => {
                format!("branch {}, {}, {}", self.show(*test), self.edge(yes), self.edge(no))
            }
            Terminator::Return(value) => format!("return {}", self.show(*value)),
            Terminator::Propagate => "propagate".into(),
            Terminator::Deopt(Deopt { function, point, values, result, then }) => {
                let values: Vec<_> =
                    values.iter().map(|(slot, value)| format!("{slot} = {}", self.show(*value))).collect();
                let result = result.map(|result| format!(" with {}", self.show(result))).unwrap_or_default();
                let then = then.as_ref().map(|edge| format!(" then {}", self.edge(edge))).unwrap_or_default();
                format!("deopt {function} {} {} ({}){result}{then}", point.block, point.index, values.join(", "))
            }
            Terminator::Unreachable => "unreachable".into(),
        }
    }

    fn edge(&self, edge: &Edge) -> String {
        match &edge.arguments[..] {
            [] => edge.target.to_string(),
            arguments => format!("{}({})", edge.target, self.list(arguments.iter().copied())),
        }
    }

    fn list(&self, operands: impl Iterator<Item = Operand>) -> String {
        operands.map(|operand| self.show(operand)).collect::<Vec<_>>().join(", ")
    }

    fn show(&self, operand: impl Into<Operand>) -> String {
        match operand.into() {
            Operand::Value(value) => value.to_string(),
            Operand::Const(Const::Absent) => "absent".into(),
            Operand::Const(Const::Null) => "null".into(),
            Operand::Const(Const::Bool(truth)) => truth.to_string(),
            Operand::Const(Const::Int(integer)) => integer.to_string(),
            Operand::Const(Const::Whole(integer)) => format!("whole {integer}"),
            Operand::Const(Const::Float(bits)) => format!("float {:?}", f64::from_bits(bits)),
            Operand::Const(Const::Single(bits)) => format!("single {:?}", f32::from_bits(bits)),
            Operand::Const(Const::Rune(rune)) => format!("rune {}", u32::from(rune)),
            Operand::Const(Const::Marker(meaning)) => format!("marker {meaning}"),
            Operand::Const(Const::Str(symbol)) => quoted(self.symbols.bytes(symbol)),
            Operand::Const(Const::Tuple(tuple)) => tuple.to_string(),
            Operand::Const(Const::Cell(cell)) => cell.to_string(),
            Operand::Const(Const::Function(function)) => function.to_string(),
            Operand::Const(Const::Builtin(op)) => format!("builtin {op:?}"),
        }
    }
}

fn defined(body: &Body, value: Value) -> String {
    match body.values[value] {
        TagSet::ANY => value.to_string(),
        tags => format!("{value}: {tags:?}"),
    }
}

fn quoted(bytes: &[u8]) -> String {
    let shown = bytes.iter().map(|byte| match byte {
        b' '..=b'~' if !matches!(byte, b'"' | b'\\') => char::from(*byte).to_string(),
        _ => format!("\\x{byte:02x}"),
    });
    format!("\"{}\"", shown.collect::<String>())
}
