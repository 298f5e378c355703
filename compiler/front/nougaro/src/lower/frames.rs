//! Entering and leaving frames: the dynamic cells that a frame borrows, and gives back however it ends.

use quartet_ir::{CellId, Operand};

use super::Lowerer;

/// Cells that a frame has borrowed, with what they held.
pub type Saved = Vec<(CellId, Operand)>;

impl Lowerer<'_> {
    /// The cells of the names that the current frame publishes.
    pub(super) fn published_cells(&self) -> Vec<CellId> {
        self.scopes.frames[self.frame].published.iter().map(|name| self.dynamic[name]).collect()
    }

    /// Runs `code`, and gives `cells` back their values however it ends.
    pub(super) fn preserving<T>(&mut self, cells: Vec<CellId>, code: impl FnOnce(&mut Self) -> T) -> T {
        let cells: Vec<_> = cells.into_iter().map(|cell| (cell, self.builder.load(cell))).collect();
        // An error ends the program, so only a jump needs a handler.
        let handler = (self.scopes.has_nonlocal_jumps && !cells.is_empty()).then(|| self.builder.new_block());
        let outer_handler = handler.map(|handler| self.builder.set_handler(Some(handler)));
        let depth = self.activation.saved.len();
        self.activation.saved.push(cells);
        let result = code(self);
        self.restore_down_to(depth);
        if let (Some(handler), Some(outer)) = (handler, outer_handler) {
            let after = self.builder.new_block();
            self.builder.jump(after);
            self.builder.set_handler(outer);
            self.builder.switch_to(handler);
            self.restore_down_to(depth);
            self.builder.propagate();
            self.builder.switch_to(after);
        }
        self.activation.saved.pop();
        result
    }

    /// Leaves all but `depth` of the open frames.
    pub(super) fn restore_down_to(&mut self, depth: usize) {
        for (cell, value) in self.activation.saved[depth..].iter().rev().flatten() {
            self.builder.store(*cell, *value);
        }
    }

    /// The cells that [`Self::cut`] changes.
    pub(super) fn chain_cells(&self) -> Vec<CellId> {
        self.dynamic.values().copied().chain([self.base]).collect()
    }

    /// Hides all running calls, and puts `base` in their place.
    pub(super) fn cut(&mut self, base: Operand) {
        self.builder.store(self.base, base);
        for cell in self.dynamic.values() {
            self.builder.store(*cell, Operand::ABSENT);
        }
    }
}
