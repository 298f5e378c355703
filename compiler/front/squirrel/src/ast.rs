//! The syntax tree. The parser removes sugar, so `function f() {}` arrives as `f <- function() {}`, and name
//! resolution then replaces each [`ExprKind::Name`] by what it means.

use std::fmt;
use std::rc::Rc;

use cranelift_entity::entity_impl;
use quartet_ir::Logical;
use quartet_ir::source::Span;

/// The bytes of a string or of a slot's name.
pub type Text = Rc<[u8]>;

/// A local variable or parameter. Ids are unique within one source text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LocalId(u32);
entity_impl!(LocalId, "local");

/// The declaration of a local.
pub struct Binding {
    pub id: LocalId,
    pub name: Rc<str>,
}

#[derive(Clone, PartialEq)]
pub enum Literal {
    Null,
    Bool(bool),
    Integer(i64),
    Float(f32),
    String(Text),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Binary {
    Arithmetic(Arithmetic),
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    ThreeWay,
    In,
    Instanceof,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Unary {
    Negate,
    Not,
    BitNot,
    Typeof,
    Clone,
    Resume,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Assignment {
    Set,
    NewSlot,
    Compound(Arithmetic),
}

/// Which value `++` or `--` gives.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Fixity {
    Prefix,
    Postfix,
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(Literal),
    /// Only before name resolution.
    Name(Rc<str>),
    /// Only after name resolution.
    Local(LocalId),
    This,
    Base,
    /// The table that `::` reads from.
    Root,
    /// `object.name`, `object[key]`, and a name that is no local or constant, whose object is `this`.
    Index {
        object: Box<Expr>,
        key: Box<Expr>,
    },
    /// Expressions in parentheses or joined by commas. Never empty; its value is the last one's.
    Sequence(Vec<Expr>),
    Array(Vec<Expr>),
    Table(Vec<Slot>),
    Function(Box<Function>),
    Class(Box<Class>),
    Call(Box<Call>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    Logical(Logical, Box<Expr>, Box<Expr>),
    Conditional {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Assign {
        how: Assignment,
        target: Box<Expr>,
        value: Box<Expr>,
    },
    Step {
        by: i64,
        fixity: Fixity,
        target: Box<Expr>,
    },
    Delete(Box<Expr>),
}

impl Expr {
    /// The text of a string literal.
    pub fn as_text(&self) -> Option<&Text> {
        match &self.kind {
            ExprKind::Literal(Literal::String(text)) => Some(text),
            _ => None,
        }
    }

    /// The expression inside any number of plain parentheses.
    pub fn ungrouped(&self) -> &Self {
        match &self.kind {
            ExprKind::Sequence(parts) if parts.len() == 1 => parts[0].ungrouped(),
            _ => self,
        }
    }
}

#[derive(Debug)]
pub struct Slot {
    pub key: Expr,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Call {
    pub callee: Expr,
    /// The `this` that `rawcall` names.
    pub this: Option<Expr>,
    pub arguments: Vec<Expr>,
    /// The slots that `call(...) { slot = value }` assigns in the result.
    pub initializers: Vec<Slot>,
}

#[derive(Debug)]
pub struct Function {
    pub name: Option<Rc<str>>,
    /// What `function[environment](...)` binds `this` to.
    pub environment: Option<Expr>,
    pub parameters: Vec<Binding>,
    /// The values of the last parameters when they are left out.
    pub defaults: Vec<Expr>,
    pub vargv: Option<Binding>,
    pub body: Vec<Stmt>,
    pub is_generator: bool,
    /// Whether its own body mentions `base`. Set by name resolution.
    pub uses_base: bool,
    /// The locals of enclosing functions that it or a function within it uses, by first use. Set by name resolution.
    pub free_variables: Vec<Binding>,
    pub span: Span,
}

impl Function {
    /// One without parameters or statements.
    pub fn new(name: Option<Rc<str>>, span: Span) -> Self {
        Self {
            name,
            environment: None,
            parameters: Vec::new(),
            defaults: Vec::new(),
            vargv: None,
            body: Vec::new(),
            is_generator: false,
            uses_base: false,
            free_variables: Vec::new(),
            span,
        }
    }

    /// The parameters, and `vargv` if there is one.
    pub fn bindings(&self) -> impl Iterator<Item = &Binding> {
        self.parameters.iter().chain(&self.vargv)
    }
}

#[derive(Debug)]
pub struct Class {
    pub base: Option<Expr>,
    pub attributes: Option<Expr>,
    pub members: Vec<Member>,
}

#[derive(Debug)]
pub struct Member {
    pub attributes: Option<Expr>,
    pub is_static: bool,
    pub slot: Slot,
}

/// What `const` or `enum` gives a name to.
#[derive(Clone, Debug)]
pub enum Constant {
    Scalar(Literal),
    Enum(Rc<[(Text, Literal)]>),
}

pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StmtKind {
    Expr(Expr),
    Local(Vec<(Binding, Option<Expr>)>),
    Constant(Rc<str>, Constant),
    Block(Vec<Stmt>),
    /// `if` and each `else if`. A branch that is no block declares its locals in the enclosing scope.
    If {
        branches: Vec<(Expr, Stmt)>,
        otherwise: Option<Box<Stmt>>,
    },
    /// `for`, and `while` as a `for` with only a condition.
    For {
        start: Option<Box<Stmt>>,
        condition: Option<Expr>,
        step: Option<Expr>,
        body: Box<Stmt>,
    },
    DoWhile {
        body: Box<Stmt>,
        condition: Expr,
    },
    Foreach {
        key: Option<Binding>,
        value: Binding,
        container: Expr,
        body: Box<Stmt>,
    },
    Switch {
        subject: Expr,
        cases: Vec<(Expr, Vec<Stmt>)>,
        default: Vec<Stmt>,
    },
    Try {
        body: Box<Stmt>,
        error: Binding,
        handler: Box<Stmt>,
    },
    Break,
    Continue,
    Return(Option<Expr>),
    Yield(Option<Expr>),
    Throw(Expr),
}

// A tree is shown without its places, and with its strings as text.

impl fmt::Debug for Expr {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.kind.fmt(out)
    }
}

impl fmt::Debug for Stmt {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.kind.fmt(out)
    }
}

impl fmt::Debug for Binding {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.name)
    }
}

impl fmt::Debug for Literal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Null => out.write_str("null"),
            Self::Bool(truth) => truth.fmt(out),
            Self::Integer(integer) => integer.fmt(out),
            Self::Float(float) => float.fmt(out),
            Self::String(text) => write!(out, "\"{}\"", text.escape_ascii()),
        }
    }
}
