//! The methods that only a Sequence has.

use super::{Convention, not_negative};
use crate::dauw::error::{ErrorKind, out_of_range};
use crate::dauw::indexing::position;
use crate::{List, Result, Value, builtin};

#[builtin]
#[case((List, _) => Push(this, item))]
#[flow(this.items = item)]
fn add(this: List, item: Value) {
    this.push(item);
}

#[builtin]
#[flow(this.items = item)]
fn insert(this: List, index: i64, item: Value) -> Result<()> {
    let position = usize::try_from(index).ok().filter(|position| *position <= this.len());
    position.map(|position| this.insert(position, item)).ok_or_else(|| out_of_range(index, this.len()))
}

#[builtin("removeAt")]
#[flow(result = this.items)]
fn remove_at(this: List, index: i64) -> Result<Value> {
    Ok(this.remove(position(index, this)?))
}

#[builtin]
#[case((List,) => Pop(this))]
#[flow(result = this.items)]
fn pop(this: List) -> Result<Value> {
    this.pop().ok_or_else(|| ErrorKind::Index.throw("cannot pop an empty Sequence"))
}

#[builtin]
#[flow(result = new(List), result.items = this.items)]
fn repeat(this: List, times: i64) -> Result<List> {
    Ok(this.repeated(not_negative(times)?))
}
