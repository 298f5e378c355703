//! Gives an index to each constant that the program uses as the name of a field or a method.
//!
//! Every class has a table of methods and one of field offsets, both by this index.

use indexmap::IndexSet;
use quartet_abi::layout::{Class, Closure};
use quartet_ir::{InstKind, Prim, Program, Symbol};

pub struct Members {
    /// Those that may be called as methods come first.
    pub symbols: IndexSet<Symbol>,
    pub method_count: usize,
}

impl Members {
    /// An index has 16 bits. The runtime finds further names by hashing.
    const LIMIT: usize = u16::MAX as usize;

    pub(super) fn of(program: &Program) -> Self {
        let (mut methods, mut others) = (IndexSet::new(), IndexSet::new());
        let generic = program.functions.values().map(|function| &function.body);
        for inst in generic.chain(program.fast.values().map(|fast| &fast.body)).flat_map(|body| body.insts()) {
            match inst.kind {
                InstKind::Prim(Prim::Method) => methods.extend(inst.operands[1].symbol()),
                InstKind::Prim(prim) if prim.takes_name() => others.extend(inst.operands[1].symbol()),
                InstKind::Op(op) | InstKind::TryOp(op) => {
                    let definition = op.definition();
                    let names = definition.parameters.iter().zip(&inst.operands).filter(|(given, _)| given.is_name);
                    // The runtime may call a method that the script only defines.
                    let is_method = definition.uses(Prim::Method) || definition.adds_method();
                    let found = if is_method { &mut methods } else { &mut others };
                    found.extend(names.filter_map(|(_, operand)| operand.symbol()));
                }
                _ => {}
            }
        }
        let method_count = methods.len().min(Self::LIMIT);
        methods.extend(program.hidden_classes.iter().flatten().flatten());
        methods.extend(others);
        methods.truncate(Self::LIMIT);
        Self { symbols: methods, method_count }
    }

    pub fn index(&self, symbol: Symbol) -> Option<usize> {
        self.symbols.get_index_of(&symbol)
    }

    /// Where a class holds the method with this index.
    pub fn method_entry(&self, index: usize) -> usize {
        size_of::<Class>() + index * size_of::<*const Closure>()
    }

    /// Where a class holds the offset of the field with this index.
    pub fn offset_entry(&self, index: usize) -> usize {
        self.method_entry(self.method_count) + index * size_of::<u16>()
    }
}
