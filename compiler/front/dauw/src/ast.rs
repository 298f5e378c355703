//! The syntax tree. Everything is an expression, and a file is a block.

use std::fmt;
use std::rc::Rc;

use cranelift_entity::entity_impl;
use quartet_ir::Logical;
use quartet_ir::source::Span;

pub type Name = Rc<str>;

/// What later passes file their findings under. A variable or function is known by the id of its declared name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct NodeId(u32);
entity_impl!(NodeId, "node");

pub struct Node<T> {
    pub id: NodeId,
    pub span: Span,
    pub kind: T,
}

pub type Expr = Node<ExprKind>;
pub type Ident = Node<Name>;
pub type Annotation = Node<AnnotationKind>;

#[derive(Debug)]
pub enum ExprKind {
    Literal(Literal),
    /// A string with insertions. Its fixed parts are literals.
    Interpolation(Vec<Expr>),
    Name(Name),
    /// Parentheses matter: `(f)(x)` is no direct call, and `(a.f)(x)` no method call.
    Group(Box<Expr>),
    Sequence(Vec<Expr>),
    Record(Vec<(Ident, Expr)>),
    Lambda(Box<Function>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    Logical(Logical, Box<Expr>, Box<Expr>),
    Call(Box<Expr>, Vec<Expr>),
    MethodCall(Box<Expr>, Ident, Vec<Expr>),
    Field(Box<Expr>, Ident),
    Index(Box<Expr>, Box<Expr>),
    /// The target is a name, a field or an index.
    Assign(Box<Expr>, Box<Expr>),
    /// A scope. A declaration that is not a whole line gets a block to itself.
    Block(Vec<Expr>),
    /// Each condition with its branch, and the last `else`.
    If(Vec<(Expr, Expr)>, Option<Box<Expr>>),
    Loop(Box<Loop>),
    Echo(Box<Expr>),
    Return(Option<Box<Expr>>),
    Break,
    Continue,
    /// Only as a line of a block, as is the next.
    Variable(Box<Slot>, Box<Expr>),
    Function(Box<Function>),
    /// Only as a line of the file, as is the next.
    Type(Ident, Vec<Slot>),
    Impl(Ident, Vec<Function>),
}

#[derive(Debug)]
pub enum Literal {
    Nothing,
    Bool(bool),
    Int(i64),
    Real(f64),
    Rune(char),
    String(String),
}

/// A variable, a parameter or a field, as it is declared.
#[derive(Debug)]
pub struct Slot {
    pub name: Ident,
    pub annotation: Option<Annotation>,
}

#[derive(Debug)]
pub struct Function {
    pub name: Ident,
    pub parameters: Vec<Slot>,
    pub result: Option<Annotation>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Loop {
    pub header: LoopHeader,
    pub yields: bool,
    pub body: Expr,
}

#[derive(Debug)]
pub enum LoopHeader {
    For(Ident, Expr),
    While(Expr),
    Until(Expr),
}

#[derive(Debug)]
pub enum AnnotationKind {
    Named(Name, Vec<Annotation>),
    Optional(Box<Annotation>),
    Either(Vec<Annotation>),
    Both(Vec<Annotation>),
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum UnaryOp {
    Negate,
    Length,
    Text,
    Not,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    Remainder,
    Range,
    Compare,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Match,
    NoMatch,
    Equal,
    NotEqual,
    Identical,
    NotIdentical,
}

impl Expr {
    pub fn without_parentheses(&self) -> &Self {
        if let ExprKind::Group(inner) = &self.kind { inner.without_parentheses() } else { self }
    }

    /// Where an error about the value is reported: for a block, at its last line.
    pub fn value_span(&self) -> Span {
        self.lines().last().map_or(self.span, Self::value_span)
    }

    /// The lines, if this is a block.
    pub fn lines(&self) -> &[Self] {
        if let ExprKind::Block(lines) = &self.kind { lines } else { &[] }
    }

    /// The functions that this block declares.
    pub fn functions(&self) -> impl Iterator<Item = &Function> {
        self.lines().iter().filter_map(Self::as_function)
    }

    pub fn as_function(&self) -> Option<&Function> {
        if let ExprKind::Function(function) = &self.kind { Some(function) } else { None }
    }
}

impl<T: fmt::Debug> fmt::Debug for Node<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.kind.fmt(out)
    }
}
