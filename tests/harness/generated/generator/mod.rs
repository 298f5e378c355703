//! Makes a program from a seed. It is valid, it ends, and it raises no uncaught error before it prints [`LAST_WORDS`].
//!
//! The compiler guesses types over the whole program, so one that used everything would have only mixed guesses. Each
//! program therefore draws a few sorts and a few kinds of statement, and keeps to them.

mod declarations;
mod expressions;
mod numbers;
mod sorts;
mod statements;

use fastrand::Rng;

use self::sorts::{Allowance, Sort};
use self::statements::Maker;
use crate::languages::{Depth, Language};
use crate::model::{Form, Node, node, word};

/// After this line, some programs run a loop into an error on purpose.
pub const LAST_WORDS: &str = "the end";

const LEAF_ALLOWANCE: Allowance = 1;
const METHOD_ALLOWANCE: Allowance = 4;
const CALLBACK_ALLOWANCE: Allowance = 10;
const MAIN_ALLOWANCE: Allowance = 1200;

pub struct Program {
    pub root: Node,
    /// It keeps clear of what the language's page lists as departures from the reference.
    pub suits_reference: bool,
}

pub fn generate(language: &'static Language, seed: u64) -> Program {
    let mut generator = Generator::new(language, seed);
    let root = node!(Program, Node::Block(generator.program()));
    Program { root, suits_reference: generator.captures <= language.reference_captures }
}

struct Generator {
    language: &'static Language,
    random: Rng,

    sorts: Vec<Sort>,
    makers: Vec<Maker>,
    /// In percent: how often a literal is at the edge of a representation.
    edginess: u32,
    /// In percent: how often a place that may hold several types gets another than its usual one.
    mixing: u32,
    usual_number: Sort,
    /// Closures capture variables down to this depth.
    captures: Depth,
    has_exceptions: bool,
    /// Loops print their variables in each turn. That shows more, but leaves the optimiser less to do.
    is_talkative: bool,
    /// That of methods, and of functions that are values.
    signature: Signature,
    fields: Vec<Variable>,

    classes: Vec<Class>,
    functions: Vec<Function>,
    names: usize,
    scope: Scope,
}

/// What the code that is being made may use.
#[derive(Clone)]
struct Scope {
    variables: Vec<Variable>,
    depth: Depth,
    /// How many blocks enclose it.
    nesting: u32,
    allowance: Allowance,
    result: Option<Sort>,
    may_break: bool,
    may_continue: bool,
    may_fail: bool,
    /// The references detach closures from the variables of a generator.
    is_generator: bool,
}

#[derive(Clone)]
struct Variable {
    name: Node,
    sort: Sort,
    depth: Depth,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Plain,
    Constant,
    /// A constant that is small and not negative.
    Counter,
    /// An integer that is only added to, so that a wrong value still shows after it has been overwritten.
    Tally,
}

#[derive(Clone)]
struct Signature {
    parameters: Vec<Sort>,
    result: Sort,
}

#[derive(Clone)]
struct Function {
    name: Node,
    signature: Signature,
    allowance: Allowance,
    kind: FunctionKind,
}

#[derive(Clone, Copy, PartialEq)]
enum FunctionKind {
    Plain,
    /// It has a further, first parameter, which counts down.
    Recursive,
    Generator,
}

#[derive(Clone)]
struct Class {
    name: Node,
    /// In the order of its constructor's parameters.
    fields: Vec<Variable>,
}

impl Generator {
    fn new(language: &'static Language, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut generator = Self {
            language,
            sorts: vec![Sort::Integer],
            makers: statements::some_makers(&mut random),
            edginess: [2, 10, 30][random.usize(..3)],
            mixing: [0, 5, 15, 50][random.usize(..4)],
            usual_number: if random.u8(..3) == 0 { Sort::Real } else { Sort::Integer },
            captures: if random.u8(..4) == 0 { Depth::Block } else { language.reference_captures },
            has_exceptions: language.has(Form::Try) && random.bool(),
            is_talkative: random.u8(..4) == 0,
            signature: Signature { parameters: Vec::new(), result: Sort::Integer },
            fields: Vec::new(),
            classes: Vec::new(),
            functions: Vec::new(),
            names: 0,
            scope: Scope {
                variables: Vec::new(),
                depth: Depth::File,
                nesting: 0,
                allowance: 0,
                result: None,
                may_break: false,
                may_continue: false,
                may_fail: false,
                is_generator: false,
            },
            random,
        };
        generator.choose_sorts();
        generator
    }

    fn choose_sorts(&mut self) {
        let scalars = [Sort::Integer, Sort::Real, Sort::Number, Sort::Number, Sort::Any, Sort::Bool, Sort::Text];
        for _ in 0..2 {
            let scalar = self.pick(&scalars);
            self.sorts.push(scalar);
        }
        // Only these, so that making a function or its result never needs another function or an object.
        let plain = [self.sorts.clone(), vec![self.sort().list()]].concat();
        let parameters = (0..self.random.usize(1..=2)).map(|_| self.pick(&plain)).collect();
        self.signature = Signature { parameters, result: self.sort() };
        for sort in [Sort::Object, Sort::Function(LEAF_ALLOWANCE), Sort::Function(CALLBACK_ALLOWANCE)] {
            if self.chance(if sort == Sort::Object { 50 } else { 30 }) {
                self.sorts.push(sort);
            }
        }
        for _ in 0..self.random.usize(1..=4) {
            let inner = self.sort();
            let may_be_null = matches!(inner, Sort::Any | Sort::Optional(_));
            self.sorts.extend(match self.random.u8(..8) {
                0 if self.language.has(Form::Table) => vec![Sort::Table(Box::new(inner))],
                1 if !may_be_null => vec![Sort::Optional(Box::new(inner))],
                2 | 3 if !may_be_null => vec![Sort::Optional(Box::new(inner)).list()],
                4 => vec![inner.clone().list(), inner.list().list()],
                _ => vec![inner.list()],
            });
        }
        for _ in 0..self.random.usize(2..=4) {
            let sort = self.sort();
            let sort = if sort.needs_object() { Sort::Optional(Box::new(sort)) } else { sort };
            let name = self.name("field");
            self.fields.push(Variable { name, sort, depth: Depth::File, role: Role::Plain });
        }
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn sort(&mut self) -> Sort {
        self.sorts[self.random.usize(..self.sorts.len())].clone()
    }

    /// No two are alike, so even under dynamic scope a name has one sort.
    fn name(&mut self, stem: &str) -> Node {
        self.names += 1;
        word(format!("{stem}{}", self.names))
    }

    fn declare(&mut self, stem: &str, sort: Sort, role: Role) -> Node {
        let name = self.name(stem);
        self.scope.variables.push(Variable { name: name.clone(), sort, depth: self.scope.depth, role });
        name
    }

    /// It favours the latest.
    fn variable(&mut self, is_wanted: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let wanted: Vec<_> = self.scope.variables.iter().filter(|variable| is_wanted(variable)).collect();
        let mut draw = || self.random.choice(0..wanted.len());
        Some(wanted[draw().max(draw())?].clone())
    }

    /// Whatever `make` does to the scope ends with it.
    fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let made = make(self);
        self.scope = outer;
        made
    }

    /// Makes an expression that calls nothing.
    fn purely<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| {
            this.scope.allowance = 0;
            make(this)
        })
    }
}
