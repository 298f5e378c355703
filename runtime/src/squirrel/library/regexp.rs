//! The class `regexp`.

use std::cell::RefCell;
use std::ops::Range;

use quartet_regexp::{Item, RegexpMode, Tree, parse};

use crate::squirrel::STATE;
use crate::squirrel::classes::{Instance, ScriptClass};
use crate::squirrel::errors::Convention;
use crate::squirrel::numbers::Integer;
use crate::squirrel::pattern::{backtracking, one_way};
use crate::squirrel::tables::Table;
use crate::{Builtin, Class, Gc, List, Managed, Result, Str, Trace, Value, builtin, operation, throw};

type Groups = Vec<Option<Range<usize>>>;

/// A pattern in one of the modes. Only the engine that a program's constructor makes is linked.
trait Engine: Trace {
    fn group_count(&self) -> usize;

    fn matches_whole(&self, subject: Str) -> Result<bool>;

    /// The first match from `start` on, and then its groups. Those that are left out show as 0 to 0.
    fn search(&self, subject: Str, start: usize, wants_groups: bool) -> Result<Option<Groups>>;

    fn bytes(&self) -> usize;
}

#[derive(Trace)]
struct Pattern(Box<dyn Engine>);

impl Managed for Pattern {
    fn outside_bytes(&self) -> usize {
        self.0.bytes()
    }
}

#[operation]
#[flow(result = new(Class), result.field[""] = Absent, result.method["constructor"] = Function)]
pub fn regexp() -> Class {
    class_with(&CONSTRUCTOR)
}

/// Takes the place of [`regexp`] under `--regexp reference`.
#[operation]
#[flow(result = new(Class), result.field[""] = Absent, result.method["constructor"] = Function)]
pub fn reference_regexp() -> Class {
    class_with(&REFERENCE_CONSTRUCTOR)
}

fn class_with(constructor: &'static Builtin) -> Class {
    ScriptClass::native(
        &STATE.regexp_class,
        None,
        &[constructor, &SEARCH, &MATCHES, &CAPTURE, &SUBEXPCOUNT, &TYPE_NAME],
    )
}

fn state_of(instance: Instance) -> Result<Value> {
    instance.native_state(STATE.regexp_class.get().to().expect("a method is reached only through its class"))
}

fn pattern_of(instance: Instance) -> Result<Gc<Pattern>> {
    state_of(instance)?.to().ok_or_else(|| throw("invalid regexp object"))
}

#[builtin]
fn constructor(this: Instance, pattern: Str) -> Result<()> {
    construct(this, || backtracking::Pattern::compile(pattern.bytes()).map_err(throw))
}

#[builtin("constructor")]
fn reference_constructor(this: Instance, pattern: Str) -> Result<()> {
    construct(this, || {
        let tree = parse(pattern.bytes(), RegexpMode::Reference).map_err(throw)?;
        let (subjects, groups) = (List::filled(Value::NULL, tree.group_count), vec![0..0; tree.group_count].into());
        Ok(Reference { tree, length: pattern.len(), subjects, groups })
    })
}

fn construct<E: Engine + 'static>(this: Instance, compile: impl FnOnce() -> Result<E>) -> Result<()> {
    if !state_of(this)?.is_null() {
        return Err(throw("invalid regexp object"));
    }
    this.set_native_state(Gc::new(Pattern(Box::new(compile()?))));
    Ok(())
}

#[builtin("match")]
fn matches(this: Instance, subject: Str) -> Result<bool> {
    pattern_of(this)?.0.matches_whole(subject)
}

#[builtin]
fn search(this: Instance, subject: Str, start: Option<Integer>) -> Result<Option<Table>> {
    Ok(find(this, subject, start, false)?.and_then(|groups| groups.into_iter().next()).map(bounds))
}

#[builtin]
fn capture(this: Instance, subject: Str, start: Option<Integer>) -> Result<Option<List>> {
    Ok(find(this, subject, start, true)?.map(|groups| groups.into_iter().map(bounds).collect()))
}

#[builtin]
fn subexpcount(this: Instance) -> Result<i64> {
    Ok(pattern_of(this)?.0.group_count() as i64)
}

#[builtin("_typeof")]
fn type_name(_this: Instance) -> Str {
    "regexp".into()
}

fn find(this: Instance, subject: Str, start: Option<Integer>, wants_groups: bool) -> Result<Option<Groups>> {
    let pattern = pattern_of(this)?;
    let start = start.unwrap_or(Integer(0)).below(subject.len());
    start.map_or(Ok(None), |start| pattern.0.search(subject, start, wants_groups))
}

fn bounds(range: Option<Range<usize>>) -> Table {
    let Range { start, end } = range.unwrap_or_default();
    Table::with_fields(&STATE.bounds_class, [("begin", (start as i64).into()), ("end", (end as i64).into())])
}

fn shifted(range: &Range<usize>, by: usize) -> Range<usize> {
    range.start + by..range.end + by
}

impl Engine for backtracking::Pattern {
    fn group_count(&self) -> usize {
        self.groups()
    }

    fn matches_whole(&self, subject: Str) -> Result<bool> {
        Ok(self.matches_whole(subject.bytes()))
    }

    fn search(&self, subject: Str, start: usize, _: bool) -> Result<Option<Groups>> {
        let mut groups = self.search(&subject.bytes()[start..]);
        groups.iter_mut().flatten().flatten().for_each(|group| *group = shifted(group, start));
        Ok(groups)
    }

    fn bytes(&self) -> usize {
        self.bytes()
    }
}

/// A group that a match does not record keeps what an earlier one did.
#[derive(Trace)]
struct Reference {
    #[trace(skip)]
    tree: Tree,
    /// Of the pattern's text, which has a byte or more for each item.
    length: usize,
    /// For each group, the subject in which it was last recorded, and where.
    subjects: List,
    #[trace(skip)]
    groups: RefCell<Vec<Range<usize>>>,
}

impl Reference {
    fn run<T>(&self, subject: Str, start: usize, action: impl FnOnce(&mut one_way::Matcher) -> T) -> T {
        let mut matcher = one_way::Matcher::new(&self.tree, &subject.bytes()[start..]);
        let result = action(&mut matcher);
        for (number, group) in matcher.groups.iter().enumerate() {
            if let Some(group) = group {
                self.subjects.set(number, subject.into());
                self.groups.borrow_mut()[number] = shifted(group, start);
            }
        }
        result
    }
}

impl Engine for Reference {
    fn group_count(&self) -> usize {
        self.tree.group_count
    }

    fn matches_whole(&self, subject: Str) -> Result<bool> {
        self.run(subject, 0, |matcher| matcher.matches_whole())
    }

    fn search(&self, subject: Str, start: usize, wants_groups: bool) -> Result<Option<Groups>> {
        let Some(whole) = self.run(subject, start, |matcher| matcher.search())? else { return Ok(None) };
        if !wants_groups {
            return Ok(Some(vec![Some(shifted(&whole, start))]));
        }
        // For a group that lies in another subject, `sq` gives the distance between two addresses.
        let shown = |(group, of): (&Range<usize>, Value)| {
            (!group.is_empty() && of.to() == Some(subject)).then(|| group.clone())
        };
        Ok(Some(self.groups.borrow().iter().zip(self.subjects.iter()).map(shown).collect()))
    }

    fn bytes(&self) -> usize {
        self.length * size_of::<Item>()
    }
}
