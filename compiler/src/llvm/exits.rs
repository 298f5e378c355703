//! Emits the exits of one fast version.
//!
//! Most exits hand over the same few long-lived values. Their stores therefore form a tree: an exit stores what is
//! its own, and jumps towards the root through the stores that it shares.

use inkwell::basic_block::BasicBlock;
use inkwell::values::{IntValue, PhiValue, PointerValue};
use rustc_hash::FxHashMap;

use super::emitter::{Built, Memory};
use super::unit::Unit;
use super::value::Dynamic;
use crate::ir::Operand;

/// The offset of a slot, and what goes there.
pub type Store = (usize, Operand);

pub struct Exits<'a, 'c> {
    unit: &'a Unit<'c>,
    slots: PointerValue<'c>,
    /// Each has a block, which takes the number of the resumption. The first is the root.
    nodes: Vec<(BasicBlock<'c>, PhiValue<'c>)>,
    children: FxHashMap<(usize, Store), usize>,
}

impl<'a, 'c> Exits<'a, 'c> {
    pub fn new(unit: &'a Unit<'c>, slots: PointerValue<'c>) -> Self {
        Self { unit, slots, nodes: Vec::new(), children: FxHashMap::default() }
    }

    /// Ends the current block. The stores are in the order in which their operands were defined, and `leave` fills
    /// the root if this is the first exit.
    pub fn emit(
        &mut self,
        number: usize,
        stores: &[Store],
        read: impl Fn(Operand) -> Dynamic<'c>,
        leave: impl FnOnce(IntValue<'c>),
    ) {
        let (unit, from) = (self.unit, self.unit.here());
        if self.nodes.is_empty() {
            leave(self.begin_node());
        }
        let mut node = 0;
        for store in stores {
            let parent = node;
            node = *self.children.entry((parent, *store)).or_insert(self.nodes.len());
            if node == self.nodes.len() {
                let number = self.begin_node();
                unit.store_value(unit.at(self.slots, store.0), read(store.1), Memory::Any);
                self.go_to(parent, number);
            }
        }
        unit.enter(from);
        self.go_to(node, unit.size(number));
    }

    fn begin_node(&mut self) -> IntValue<'c> {
        let (unit, block) = (self.unit, self.unit.new_block());
        unit.enter(block);
        let number = unit.builder.build_phi(unit.word, "").built();
        self.nodes.push((block, number));
        number.as_basic_value().into_int_value()
    }

    fn go_to(&self, node: usize, number: IntValue<'c>) {
        let (block, merge) = self.nodes[node];
        merge.add_incoming(&[(&number, self.unit.here())]);
        self.unit.jump(block);
    }
}
