//! Emits the stores by which a fast version's deoptimisations hand their values to generic code.
//!
//! Most hand over the same few long-lived values. The stores therefore form trees: a deoptimisation stores what is
//! its own, and jumps towards a root through the stores that it shares.

use inkwell::basic_block::BasicBlock;
use inkwell::values::PointerValue;
use quartet_ir::{Edge, Operand};
use rustc_hash::FxHashMap;

use super::emitter::{Emitter, Memory};
use super::value::Dynamic;

/// The offset of a slot, and what goes there.
pub type Store = (usize, Operand);

#[derive(Default)]
pub struct Deopts<'c> {
    /// By where control goes afterwards.
    roots: FxHashMap<Option<Edge>, BasicBlock<'c>>,
    /// By the block that each goes on to.
    nodes: FxHashMap<(BasicBlock<'c>, Store), BasicBlock<'c>>,
}

impl<'c> Deopts<'c> {
    /// The root of the deoptimisations that go on along `then`. If it is new, `fill` ends it.
    pub fn root(&mut self, emitter: &Emitter<'c>, then: Option<Edge>, fill: impl FnOnce()) -> BasicBlock<'c> {
        *self.roots.entry(then).or_insert_with(|| out_of_line(emitter, fill))
    }

    /// Ends the current block. The stores are in the order in which their operands were defined.
    pub fn emit(
        &mut self,
        emitter: &Emitter<'c>,
        root: BasicBlock<'c>,
        slots: PointerValue<'c>,
        stores: &[Store],
        read: impl Fn(Operand) -> Dynamic<'c>,
    ) {
        let leaf = stores.iter().fold(root, |parent, (offset, operand)| {
            *self.nodes.entry((parent, (*offset, *operand))).or_insert_with(|| {
                out_of_line(emitter, || {
                    emitter.store_value(emitter.at(slots, *offset), read(*operand), Memory::Any);
                    emitter.jump(parent);
                })
            })
        });
        emitter.jump(leaf);
    }
}

/// Fills a new block at the end of the function, and comes back.
fn out_of_line<'c>(emitter: &Emitter<'c>, fill: impl FnOnce()) -> BasicBlock<'c> {
    let (current, block) = (emitter.here(), emitter.new_block());
    emitter.enter(block);
    fill();
    emitter.enter(current);
    block
}
