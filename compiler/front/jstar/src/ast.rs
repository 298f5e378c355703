//! The syntax tree of J*.

use std::rc::Rc;

use quartet_ir::source::Span;

pub type Name = Rc<str>;

/// The name of a class's `construct`, which no other method can have.
pub const CONSTRUCTOR: &str = "@construct";

pub type Body = Vec<Statement>;

#[derive(Clone, Debug)]
pub struct Identifier {
    pub name: Name,
    pub span: Span,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    /// Its first token.
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Expr(Expr),
    Declaration(Declaration),
    Import(Import),
    Block(Body),
    If {
        branches: Vec<(Expr, Body)>,
        otherwise: Body,
    },
    /// `while` is one with nothing but a condition.
    Loop {
        start: Option<Box<Statement>>,
        condition: Option<Expr>,
        step: Option<Expr>,
        body: Body,
    },
    ForIn {
        pattern: Pattern,
        iterable: Expr,
        body: Body,
    },
    Break,
    Continue,
    Return(Option<Expr>),
    Raise(Expr),
    Try {
        body: Body,
        handlers: Vec<Handler>,
        ensure: Option<Body>,
    },
    With {
        resource: Expr,
        name: Identifier,
        body: Body,
    },
}

#[derive(Debug)]
pub struct Declaration {
    pub is_static: bool,
    pub decorators: Vec<Expr>,
    pub kind: Declared,
}

#[derive(Debug)]
pub enum Declared {
    Variables(Pattern, Option<Rc<Expr>>),
    Function(Identifier, Rc<Function>),
    Class(Rc<Class>),
}

#[derive(Debug)]
pub enum Pattern {
    Single(Identifier),
    /// Unpacks a list or a tuple.
    Parts(Vec<Identifier>),
}

impl Pattern {
    pub fn names(&self) -> &[Identifier] {
        match self {
            Self::Single(name) => std::slice::from_ref(name),
            Self::Parts(names) => names,
        }
    }
}

#[derive(Debug)]
pub struct Import {
    /// `a`, `a.b` and `a.b.c`, for `import a.b.c`.
    pub modules: Vec<Identifier>,
    pub binds: Imported,
}

#[derive(Debug)]
pub enum Imported {
    Outermost,
    As(Identifier),
    Members(Vec<Identifier>),
}

#[derive(Debug)]
pub struct Handler {
    pub class: Expr,
    pub name: Identifier,
    pub body: Body,
}

#[derive(Debug)]
pub struct Class {
    pub name: Identifier,
    pub parent: Option<Expr>,
    pub methods: Vec<Method>,
}

#[derive(Debug)]
pub struct Method {
    pub name: Name,
    pub decorators: Vec<Expr>,
    pub function: Rc<Function>,
}

#[derive(Debug)]
pub struct Function {
    pub parameters: Vec<Pattern>,
    /// Those of the last parameters.
    pub defaults: Vec<Literal>,
    pub rest: Option<Identifier>,
    /// A `native` has none.
    pub body: Option<Body>,
    pub traits: Traits,
    /// Its first token, which also identifies it.
    pub span: Span,
}

/// What a function's own body contains.
#[derive(Clone, Copy, Default, Debug)]
pub struct Traits {
    /// How many times it says `yield`.
    pub yields: usize,
    pub loops: bool,
    /// `this` or `super`.
    pub uses_this: bool,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// The token that errors point at: for an operator, a call or an access, its symbol.
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(Literal),
    Name(Name),
    Tuple(Vec<Item>),
    List(Vec<Item>),
    Table(Vec<Entry>),
    Function(Rc<Function>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Conditional {
        condition: Box<Expr>,
        yes: Box<Expr>,
        no: Box<Expr>,
    },
    Call(Box<Expr>, Vec<Item>),
    Member(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    /// Without a name, the parent's method that is named like this one.
    Super(Option<Name>),
    Assign {
        target: Box<Expr>,
        operator: Option<Binary>,
        value: Box<Expr>,
    },
    Yield(Option<Box<Expr>>),
}

#[derive(Clone, PartialEq, Debug)]
pub enum Literal {
    Null,
    Bool(bool),
    /// A number that is written without a point.
    Count(f64),
    /// One that has a point, and so is likely to meet other fractions.
    Measure(f64),
    String(Rc<[u8]>),
}

/// An element of a list, a tuple or a call.
#[derive(Debug)]
pub struct Item {
    pub value: Expr,
    pub is_spread: bool,
}

#[derive(Debug)]
pub enum Entry {
    Pair(Expr, Expr),
    Spread(Expr),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Unary {
    Negate,
    Not,
    Invert,
    Length,
    Stringify,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitXor,
    BitOr,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
    Is,
}
