//! Profiles: makes a program record one, and tells the optimiser what one has measured.
//!
//! A profile speaks of generic code, as [`crate::prepare`] leaves it. [`Probes::insert`] adds ordinary operations to
//! that code before the optimiser runs, so fast versions record just as it does. [`Probes::count_exits`] adds those
//! that count deoptimisations afterwards.

mod exits;
mod keys;
mod measure;
mod probes;

use quartet_ir::source::Span;
use quartet_ir::{Body, Value};

pub use self::measure::{Coverage, measure};
pub use self::probes::Probes;

/// A body's values in the order of their definitions. A profile knows each by its position here.
fn values_in_order(body: &Body) -> impl Iterator<Item = Value> {
    body.blocks.values().flat_map(|block| block.defined())
}

/// The earliest source of a body, in the file that it starts in.
fn first_span(body: &Body) -> Option<Span> {
    let spans = || body.insts().filter_map(|inst| inst.span);
    let file = spans().next()?.file;
    spans().filter(|span| span.file == file).min_by_key(|span| span.start)
}
