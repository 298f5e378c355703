//! What a profile says of one function. It only guides the optimiser, so none of it need be true of a later run.

use cranelift_entity::SecondaryMap;

use super::{Block, FunctionId, TagSet, Value};

/// Blocks and values are those of the function's generic code. If the function never ran, all is zero or empty.
#[derive(Clone, Default)]
pub struct Measured {
    /// How often each block ran. The entry's count is the number of calls.
    pub block_counts: SecondaryMap<Block, u64>,
    /// The tags that each parameter and each result of an instruction had. Empty where none was recorded.
    pub tags: SecondaryMap<Value, TagSet>,
    /// The functions that each instruction called, by its result, with the most called first.
    pub callees: SecondaryMap<Value, Vec<FunctionId>>,
}
