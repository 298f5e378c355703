//! A program in no particular language: a tree of forms, which a language spells by filling in a template for each.

use std::fmt::Display;

#[derive(Clone, PartialEq)]
pub enum Node {
    /// A name, a number or an operator, which all languages spell alike.
    Word(String),
    Form(Form, Vec<Node>),
    /// Apart by commas.
    Row(Vec<Node>),
    /// Statements, each on lines of its own.
    Block(Vec<Node>),
}

/// The comments list the parts, which a template names `@0`, `@1` and so on. A part that is *pure* calls nothing, so a
/// template may repeat it or change its order.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// Body. The template holds the helpers that the other templates call.
    Program,

    Null,
    True,
    False,
    Infinity,
    /// Characters.
    Text,
    /// Items.
    List,
    /// Count, item.
    Filled,
    /// Key, value.
    Table,
    /// Parameters, result.
    Lambda,
    /// Name.
    Global,

    /// Left, operator, right: two integers or two reals. The operators are `+ - * %`, and comparisons.
    Binary,
    /// The same for arithmetic on any two numbers.
    MixedArithmetic,
    /// The same for the order of any two numbers.
    MixedOrder,
    /// Left, operator, right. The operators are `& |`.
    Bitwise,
    /// The same for `<< >>`.
    Shift,
    /// Two integers, of which the second is not zero. It gives an integer.
    Quotient,
    /// Any two numbers. It gives a real.
    Ratio,
    And,
    Or,
    /// Condition, value if true, value if false.
    Choice,

    // Each of these has one operand.
    Not,
    Negate,
    Absolute,
    SquareRoot,
    ToReal,
    ToInteger,
    ToText,
    IsNull,
    IsNumber,
    Length,
    TableSize,
    Copy,
    Reversed,
    Sorted,

    /// An integer and a positive one, both pure. It gives the remainder that is not negative.
    Wrap,
    /// List, index.
    Item,
    /// Object, name.
    Field,
    /// Table, key, fallback; all pure.
    Lookup,
    /// Callee, arguments.
    Call,
    /// List, function.
    Map,

    Pass,
    Break,
    Continue,

    // Each of these statements has one operand.
    Print,
    /// Prints a value that may be a container.
    Show,
    Evaluate,
    Return,
    Yield,
    Throw,
    Pop,
    RemoveFirst,

    // Each of these has a target and a value.
    Declare,
    DeclareGlobal,
    /// A variable of the file that is no global.
    DeclarePrivate,
    Assign,
    Increase,
    Push,
    InsertFirst,

    /// List, index, value; all pure.
    SetItem,
    /// Table, key, value; all pure.
    SetKey,
    /// Table, key; both pure.
    DeleteKey,
    /// Object, name, function.
    ReplaceMethod,

    /// Condition, body.
    If,
    /// Condition, body, other body.
    IfElse,
    /// Counter, end, body. It counts up from zero.
    Count,
    /// Counter, start, body. It counts down from one below the start.
    CountDown,
    /// Index, list, body. It reads the list's length anew for each turn. The body has no `Continue`.
    Walk,
    /// Variable, list or generator, body.
    Each,
    /// Body, variable for the error, handler. The error is printed first.
    Try,

    // Each of these has a name, parameters and a body.
    Function,
    Closure,
    /// The body knows its object as `self`.
    Method,

    /// Name, the fields as a row, their declarations, their initialisers, methods. A call of the name makes an object.
    Class,
    /// The same, and then a parent that has the same fields.
    Subclass,
    /// The same parts as `Class`, for objects that have no class.
    Prototype,
    /// Name.
    FieldDeclaration,
    /// Name, which is also that of the parameter with the value.
    FieldInitialiser,
}

/// `node!(Item, list, index)`
macro_rules! node {
    ($form:ident $(, $part:expr)*) => {
        crate::model::Node::Form(crate::model::Form::$form, vec![$($part.clone()),*])
    };
}
pub(crate) use node;

pub fn word(text: impl Display) -> Node {
    let text = text.to_string();
    Node::Word(if text.len() > 1 && text.starts_with('-') { format!("({text})") } else { text })
}

/// None for a form that the language lacks.
pub type Templates = fn(Form) -> Option<&'static str>;

impl Node {
    pub fn spell(&self, templates: Templates) -> String {
        let spell_all = |nodes: &[Node]| nodes.iter().map(|node| node.spell(templates)).collect::<Vec<_>>();
        match self {
            Node::Word(text) => text.clone(),
            Node::Row(items) => spell_all(items).join(", "),
            Node::Block(statements) if statements.is_empty() => Node::Block(vec![node!(Pass)]).spell(templates),
            Node::Block(statements) => {
                spell_all(statements).join("\n").lines().map(|line| format!("  {line}")).collect::<Vec<_>>().join("\n")
            }
            Node::Form(form, parts) => {
                let parts = match (form, &parts[..]) {
                    (Form::Program, [Node::Block(statements)]) => vec![spell_all(statements).join("\n")],
                    _ => spell_all(parts),
                };
                fill(templates(*form).expect("a program has only its language's forms"), &parts)
            }
        }
    }
}

fn fill(template: &str, parts: &[String]) -> String {
    let mut pieces = template.split('@');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.chars().next().and_then(|first| first.to_digit(10)) {
            Some(index) => text.extend([&parts[index as usize], &piece[1..]]),
            None => text.extend(["@", piece]),
        }
    }
    text
}
