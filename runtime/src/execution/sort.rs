//! A stable sort by an order that may fail or contradict itself.
//!
//! The library's sort cannot stop at an error, and may panic on an order with NaN in it.

use crate::{Result, Value};

/// `precedes(later, earlier)` says whether two items must change places. If it runs script code, the items must
/// come from [`crate::RootedVec::rearrange`].
pub fn merge_sort(items: &mut [Value], mut precedes: impl FnMut(Value, Value) -> Result<bool>) -> Result<()> {
    sort_part(items, &mut Vec::new(), &mut precedes)
}

fn sort_part(
    items: &mut [Value],
    first_half: &mut Vec<Value>,
    precedes: &mut impl FnMut(Value, Value) -> Result<bool>,
) -> Result<()> {
    if items.len() < 2 {
        return Ok(());
    }
    let mut next = items.len().div_ceil(2);
    sort_part(&mut items[..next], first_half, precedes)?;
    sort_part(&mut items[next..], first_half, precedes)?;
    first_half.clear();
    first_half.extend(&items[..next]);
    let mut filled = 0;
    for waiting in first_half.iter() {
        while next < items.len() && precedes(items[next], *waiting)? {
            items[filled] = items[next];
            (filled, next) = (filled + 1, next + 1);
        }
        items[filled] = *waiting;
        filled += 1;
    }
    Ok(())
}
