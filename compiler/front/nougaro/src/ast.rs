//! The syntax tree. Statements are expressions too, since every one of them has a value.
//!
//! Trees compare and hash without their spans, because `==` on two functions compares their syntax.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use num_bigint::BigInt;
use quartet_ir::source::Span;

pub type Name = Rc<str>;

#[derive(Debug)]
pub struct File {
    pub metas: Metas,
    /// Always a block.
    pub body: Expr,
}

/// The `@meta` lines at the top of a file.
#[derive(Clone, Default, Debug)]
pub struct Metas {
    pub legacy_abs: bool,
    pub spaces_in_guillemets: bool,
    pub append_none_on_break: bool,
    pub append_none_on_continue: bool,
    /// The argument of `setTheTestValueTo`, which may be empty.
    pub test_value: Option<String>,
}

#[derive(Clone)]
pub struct Spanned<T> {
    pub node: T,
    pub span: Span,
}

pub type Expr = Spanned<ExprKind>;
pub type Ident = Spanned<Name>;

#[derive(PartialEq, Eq, Hash, Debug)]
pub enum ExprKind {
    Number(Number),
    Text(String),
    Default,
    List(Vec<Item>),
    /// Yields the list of its statements' values.
    Block(Vec<Expr>),
    Variable(Lookup),
    Attribute(Box<Expr>, Lookup),
    Call(Box<Expr>, Vec<Item>),
    Index(Box<Expr>, Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// `a < b <= c`, with at least one link.
    Comparison(Box<Expr>, Vec<(BinaryOp, Expr)>),
    /// `var a, b += 1, 2`. The parser turns `++` and `--` into this form.
    Assign {
        targets: Vec<Target>,
        op: Option<BinaryOp>,
        values: Vec<Expr>,
    },
    Delete(Ident),
    /// `$name`, or a lone `$`.
    Show(Option<Ident>),
    Assert {
        condition: Box<Expr>,
        message: Option<Box<Expr>>,
    },
    Write {
        text: Box<Expr>,
        path: Box<Expr>,
        overwrite: bool,
        line: Option<BigInt>,
    },
    Read {
        path: Box<Expr>,
        into: Option<Ident>,
        line: Option<BigInt>,
    },
    If {
        branches: Vec<(Expr, Expr)>,
        otherwise: Option<Box<Expr>>,
    },
    Loop(Box<Loop>),
    Def(Option<Ident>, Box<Function>),
    Class {
        name: Option<Ident>,
        parent: Option<Ident>,
        body: Box<Expr>,
    },
    Return(Option<Box<Expr>>),
    Break {
        label: Option<Name>,
        value: Option<Box<Expr>>,
    },
    Continue {
        label: Option<Name>,
    },
    Import {
        path: Vec<Ident>,
        name: Ident,
    },
    Export {
        value: Box<Expr>,
        name: Ident,
    },
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Number {
    Int(BigInt),
    Float(FloatBits),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FloatBits(u64);

/// An element of a list or an argument of a call.
#[derive(PartialEq, Eq, Hash, Debug)]
pub struct Item {
    pub value: Expr,
    pub spread: bool,
}

/// `a`, or `a ? b ? otherwise`: the first of the names that is defined.
#[derive(PartialEq, Eq, Hash, Debug)]
pub struct Lookup {
    pub names: Vec<Ident>,
    pub otherwise: Option<Box<Expr>>,
}

#[derive(PartialEq, Eq, Hash, Debug)]
pub enum Target {
    Variable(Ident),
    Attribute(Expr, Ident),
}

#[derive(PartialEq, Eq, Hash, Debug)]
pub struct Loop {
    pub label: Option<Name>,
    pub kind: LoopKind,
    pub body: Expr,
}

#[derive(PartialEq, Eq, Hash, Debug)]
pub enum LoopKind {
    Range { variable: Ident, start: Expr, end: Expr, step: Option<Expr> },
    Each { variable: Ident, items: Expr },
    While(Expr),
    DoWhile(Expr),
    Forever,
}

#[derive(PartialEq, Eq, Hash, Debug)]
pub struct Function {
    pub required: Vec<Ident>,
    pub optional: Vec<(Ident, Expr)>,
    /// A block yields None unless it meets `return`; any other body is the result.
    pub body: Expr,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum UnaryOp {
    Plus,
    Minus,
    Not,
    Invert,
    Abs,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    Power,
    And,
    Or,
    Xor,
    BitAnd,
    BitOr,
    BitXor,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    In,
}

impl Expr {
    /// Visits this expression and all that it contains, parents first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        for child in self.children() {
            child.walk(visit);
        }
    }

    pub fn children(&self) -> Vec<&Expr> {
        use ExprKind::*;
        let mut children = Vec::new();
        match &self.node {
            Number(_) | Text(_) | Default | Delete(_) | Show(_) | Continue { .. } | Import { .. } => {}
            List(items) => children.extend(items.iter().map(|item| &item.value)),
            Block(statements) => children.extend(statements),
            Variable(lookup) => children.extend(lookup.otherwise.as_deref()),
            Attribute(object, lookup) => children.extend([&**object].into_iter().chain(lookup.otherwise.as_deref())),
            Call(callee, items) => children.extend([&**callee].into_iter().chain(items.iter().map(|item| &item.value))),
            Index(left, right) | Binary(_, left, right) | Write { text: left, path: right, .. } => {
                children.extend([&**left, right]);
            }
            Unary(_, only) | Read { path: only, .. } | Class { body: only, .. } | Export { value: only, .. } => {
                children.push(&**only);
            }
            Comparison(first, links) => children.extend([&**first].into_iter().chain(links.iter().map(|link| &link.1))),
            Assign { targets, values, .. } => {
                children.extend(values);
                children.extend(targets.iter().filter_map(|target| match target {
                    Target::Attribute(object, _) => Some(object),
                    Target::Variable(_) => None,
                }));
            }
            Assert { condition, message } => children.extend([&**condition].into_iter().chain(message.as_deref())),
            If { branches, otherwise } => {
                children.extend(branches.iter().flat_map(|(condition, body)| [condition, body]));
                children.extend(otherwise.as_deref());
            }
            Loop(repetition) => {
                match &repetition.kind {
                    LoopKind::Range { start, end, step, .. } => children.extend([start, end].into_iter().chain(step)),
                    LoopKind::Each { items: head, .. } | LoopKind::While(head) | LoopKind::DoWhile(head) => {
                        children.push(head);
                    }
                    LoopKind::Forever => {}
                }
                children.push(&repetition.body);
            }
            Def(_, function) => children.extend(function.optional.iter().map(|pair| &pair.1).chain([&function.body])),
            Return(value) | Break { value, .. } => children.extend(value.as_deref()),
        }
        children
    }

    /// The name, if this is a `def` that has one.
    pub fn defined_function(&self) -> Option<&Name> {
        if let ExprKind::Def(Some(name), _) = &self.node { Some(&name.node) } else { None }
    }

    /// The name, if this is a plain variable.
    pub fn as_variable(&self) -> Option<&Ident> {
        if let ExprKind::Variable(lookup) = &self.node { lookup.single() } else { None }
    }
}

impl Lookup {
    pub fn of(name: Ident) -> Self {
        Self { names: vec![name], otherwise: None }
    }

    /// The name, if there is no `?`.
    pub fn single(&self) -> Option<&Ident> {
        match (self.names.as_slice(), &self.otherwise) {
            ([name], None) => Some(name),
            _ => None,
        }
    }
}

impl Function {
    pub fn parameters(&self) -> impl Iterator<Item = &Ident> {
        self.required.iter().chain(self.optional.iter().map(|(name, _)| name))
    }
}

impl Number {
    pub fn float(value: f64) -> Self {
        Self::Float(FloatBits(value.to_bits()))
    }
}

impl FloatBits {
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl<T: PartialEq> PartialEq for Spanned<T> {
    fn eq(&self, other: &Self) -> bool {
        self.node == other.node
    }
}

impl<T: Eq> Eq for Spanned<T> {}

impl<T: Hash> Hash for Spanned<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.node.hash(state);
    }
}

impl<T: fmt::Debug> fmt::Debug for Spanned<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.node.fmt(formatter)
    }
}

impl fmt::Debug for FloatBits {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.get().fmt(formatter)
    }
}
