//! The table of operations: everything that the compiler knows about the runtime's functions.
//!
//! Each entry is declared once, on the Rust function itself, and the build script copies it here. The function
//! `runtime/src/nougaro/math.rs: sqrt` is the constant `ops::nougaro::math::SQRT`. `docs/operations.md` explains how
//! to write one.

mod prim;

pub use prim::{Effect, Prim};
pub use quartet_abi::Role;
use quartet_abi::{Tag, TagSet};

include!(concat!(env!("OUT_DIR"), "/ops.rs"));

/// An `#[operation]` or a `#[builtin]`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Op(u16);

pub struct Definition {
    /// The Rust path within the runtime.
    pub path: &'static str,
    /// What scripts call it, if it is a built-in.
    pub script_name: Option<&'static str>,
    /// Operands stand in this order, with any `Rest` spread out. An omitted `Optional` is `Absent`.
    pub parameters: &'static [Parameter],
    pub throws: bool,
    pub calls_script: bool,
    /// The tags that the Rust result type can have, if the type says. Only a hint.
    pub result: Option<TagSet>,
    pub cases: &'static [Case],
    pub flows: &'static [Flow],
}

pub struct Parameter {
    pub role: Role,
    /// A constant that is passed here gets an index in every class's tables.
    pub is_name: bool,
    /// It takes a line of the source, which a profile does not count as part of the code.
    pub is_line: bool,
}

/// A claim: for operands with these tags, unless a step declines, the steps do what the function does.
pub struct Case {
    pub patterns: &'static [TagSet],
    /// Whether there may be more operands than patterns.
    pub open: bool,
    /// The last gives the result.
    pub steps: &'static [Step],
}

pub enum Step {
    Operand(usize),
    /// The operands of the `Rest` parameter, spread.
    Rest,
    /// The value of an earlier step of the case.
    Earlier(usize),
    Literal(Literal),
    Text(&'static str),
    Is(&'static Step, TagSet),
    /// The value, or declines if its tag is not one of these.
    Guard(&'static Step, TagSet),
    Prim(Prim, &'static [Step]),
    Op(Op, &'static [Step]),
    /// Calls a function or resumes a generator: the callee, `this`, and the arguments.
    Invoke(&'static [Step]),
}

#[derive(Clone, Copy)]
pub enum Literal {
    Absent,
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
}

/// A hint about where the function's values go. A wrong or missing one costs speed, never correctness.
pub struct Flow {
    pub into: Option<Term>,
    pub from: Term,
}

pub enum Term {
    Operand(usize),
    /// Any operand of the `Rest` parameter; all of them, spread, in a `Call`.
    Rest,
    Result,
    Unknown,
    Tag(Tag),
    Text(&'static str),
    /// A container or class that this operation makes.
    New(Tag),
    Either(&'static Term, &'static Term),
    Only(&'static Term, TagSet),
    Items(&'static Term),
    Keys(&'static Term),
    /// The class that a class inherits its members from.
    Parent(&'static Term),
    Class(&'static Term),
    Instance(&'static Term),
    Field(&'static Term, &'static Term),
    Method(&'static Term, &'static Term),
    Call(&'static [Term]),
    /// A function that the runtime may call with anything.
    Escape(&'static Term),
}

impl Op {
    pub fn all() -> impl Iterator<Item = Op> {
        (0..TABLE.len() as u16).map(Op)
    }

    pub fn definition(self) -> &'static Definition {
        &TABLE[usize::from(self.0)]
    }

    /// The name of its wrapper in the runtime's archive.
    pub fn symbol(self) -> String {
        format!("quartet_runtime::{}", self.definition().path)
    }

    /// The built-in among `builtins` that scripts know by `name`.
    pub fn find(builtins: &[Op], name: &str) -> Option<Op> {
        builtins.iter().copied().find(|op| op.definition().script_name == Some(name))
    }
}

impl Definition {
    /// How many operands come before any `Rest`.
    pub fn fixed_count(&self) -> usize {
        self.parameters.len() - usize::from(self.is_variadic())
    }

    pub fn is_variadic(&self) -> bool {
        self.parameters.last().is_some_and(|parameter| parameter.role == Role::Rest)
    }

    pub fn count(&self, role: Role) -> usize {
        self.parameters.iter().filter(|parameter| parameter.role == role).count()
    }

    /// How many operands of a built-in come before its arguments.
    pub fn receiver_count(&self) -> usize {
        self.count(Role::Callee) + self.count(Role::This)
    }

    /// Whether one of its cases has this primitive.
    pub fn uses(&self, prim: Prim) -> bool {
        let is_it = |step: &Step| matches!(step, Step::Prim(used, _) if *used == prim);
        self.cases.iter().flat_map(|case| case.steps).any(|step| step.contains(&is_it))
    }

    /// Whether all that it does is to give a class a method.
    pub fn adds_method(&self) -> bool {
        matches!(self.flows, [Flow { into: Some(Term::Method(..)), .. }])
    }

    /// Whether a script may call this built-in with `count` arguments.
    pub fn accepts(&self, count: usize) -> bool {
        let required = self.count(Role::Required);
        count >= required && (self.is_variadic() || count <= required + self.count(Role::Optional))
    }

    /// The operands that a call of this built-in amounts to, given that it [accepts](Self::accepts) them.
    pub fn bind<T: Clone>(&self, callee: T, this: T, arguments: &[T], absent: T) -> Vec<T> {
        let mut operands = Vec::new();
        if self.count(Role::Callee) > 0 {
            operands.push(callee);
        }
        if self.count(Role::This) > 0 {
            operands.push(this);
        }
        operands.extend_from_slice(arguments);
        operands.resize(operands.len().max(self.fixed_count()), absent);
        operands
    }
}

impl Case {
    /// Whether it applies to a use of its operation with `count` operands.
    pub fn accepts(&self, count: usize) -> bool {
        count == self.patterns.len() || (self.open && count > self.patterns.len())
    }
}

impl Step {
    /// The steps that give its operands, in the order in which they run.
    pub fn inputs(&self) -> &[Step] {
        match self {
            Self::Is(input, _) | Self::Guard(input, _) => std::slice::from_ref(input),
            Self::Prim(_, inputs) | Self::Op(_, inputs) | Self::Invoke(inputs) => inputs,
            _ => &[],
        }
    }

    pub fn contains(&self, wanted: &impl Fn(&Step) -> bool) -> bool {
        wanted(self) || self.inputs().iter().any(|input| input.contains(wanted))
    }
}

impl std::fmt::Debug for Op {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(self.definition().path)
    }
}

#[cfg(test)]
mod tests {
    use super::{Effect, Op, Step, TagSet};

    /// Whether the step declines after an effect. `has_acted` says whether there has been one, and is kept up.
    fn declines_late(step: &Step, has_acted: &mut bool) -> bool {
        let inputs_do = step.inputs().iter().any(|input| declines_late(input, has_acted));
        let (declines, acts) = match step {
            Step::Guard(..) => (true, false),
            Step::Prim(prim, _) => (prim.declines(), prim.effect() == Effect::Writes),
            Step::Op(..) | Step::Invoke(_) => (false, true),
            _ => (false, false),
        };
        let is_late = inputs_do || (declines && *has_acted);
        *has_acted |= acts;
        is_late
    }

    /// Whether the step needs certain tags of what a call gives. They are never sure, so no such case could be used.
    fn tests_a_call(step: &Step, earlier: &[Step]) -> bool {
        let Step::Prim(prim, inputs) = step else { return false };
        inputs.iter().zip(prim.operands()).any(|(input, tags)| {
            let source = if let Step::Earlier(index) = input { &earlier[*index] } else { input };
            matches!(source, Step::Op(..) | Step::Invoke(_)) && *tags != TagSet::ANY
        })
    }

    #[test]
    fn no_case_declines_after_an_effect() {
        let is_faulty = |op: &Op| {
            op.definition().cases.iter().any(|case| {
                let mut has_acted = false;
                case.steps.iter().any(|step| {
                    declines_late(step, &mut has_acted) || step.contains(&|step| tests_a_call(step, case.steps))
                })
            })
        };
        assert_eq!(Op::all().filter(is_faulty).collect::<Vec<_>>(), []);
    }
}
