//! The class `regexp`.

use std::ops::Range;

use crate::squirrel::classes::{Instance, ScriptClass};
use crate::squirrel::errors::Convention;
use crate::squirrel::numbers::Integer;
use crate::squirrel::pattern::Pattern;
use crate::squirrel::tables::Table;
use crate::{Class, Gc, List, Result, Root, Str, Trace, Tracer, builtin, operation, throw};

impl Trace for Pattern {
    fn trace(&self, _: &mut Tracer) {}

    fn outside_bytes(&self) -> usize {
        self.bytes()
    }
}

#[operation]
#[flow(result = new(Class), result.field[""] = Absent, result.method["constructor"] = Function)]
pub fn regexp() -> Class {
    static CLASS: Root = Root::new();
    ScriptClass::native(&CLASS, None, &[&CONSTRUCTOR, &SEARCH, &MATCHES, &CAPTURE, &SUBEXPCOUNT, &TYPE_NAME])
}

fn pattern_of(instance: Instance) -> Result<Gc<Pattern>> {
    instance.native_state(regexp())?.to().ok_or_else(|| throw("invalid regexp object"))
}

#[builtin]
fn constructor(this: Instance, pattern: Str) -> Result<()> {
    if !this.native_state(regexp())?.is_null() {
        return Err(throw("invalid regexp object"));
    }
    this.set_native_state(Gc::new(Pattern::compile(pattern.bytes()).map_err(throw)?));
    Ok(())
}

#[builtin("match")]
fn matches(this: Instance, subject: Str) -> Result<bool> {
    Ok(pattern_of(this)?.matches_whole(subject.bytes()))
}

#[builtin]
fn search(this: Instance, subject: Str, start: Option<Integer>) -> Result<Option<Table>> {
    Ok(groups(this, subject, start)?.and_then(|mut groups| groups.next()))
}

#[builtin]
fn capture(this: Instance, subject: Str, start: Option<Integer>) -> Result<Option<List>> {
    Ok(groups(this, subject, start)?.map(List::from_iter))
}

#[builtin]
fn subexpcount(this: Instance) -> Result<i64> {
    Ok(pattern_of(this)?.groups() as i64)
}

#[builtin("_typeof")]
fn type_name(_this: Instance) -> Str {
    "regexp".into()
}

fn groups(this: Instance, subject: Str, start: Option<Integer>) -> Result<Option<impl Iterator<Item = Table>>> {
    let pattern = pattern_of(this)?;
    let Some(start) = start.unwrap_or(Integer(0)).below(subject.len()) else { return Ok(None) };
    let shifted = move |group: Range<usize>| start + group.start..start + group.end;
    let groups = pattern.search(&subject.bytes()[start..]);
    Ok(groups.map(|groups| groups.into_iter().map(move |group| bounds(group.map_or(0..0, shifted)))))
}

fn bounds(range: Range<usize>) -> Table {
    static CLASS: Root = Root::new();
    Table::with_fields(&CLASS, [("begin", (range.start as i64).into()), ("end", (range.end as i64).into())])
}
