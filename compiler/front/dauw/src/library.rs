//! The library's names and methods, as the compiler sees them.

use quartet_dauw_abi::BuiltinType;
use quartet_ir::ops::dauw::library::{functions, int, items, map, real, rune, sequence, string};
use quartet_ir::{Op, Tag, TagSet};

use super::types::builtin_named;

/// What a name of the library stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Provided {
    Function(Op),
    Type(BuiltinType),
    Console,
    Arguments,
}

/// It serves only a program that has a host.
pub const NATIVE: Provided = Provided::Function(quartet_ir::ops::dauw::host::NATIVE);

/// The receivers of the methods that walk their items.
pub const ITEMS: TagSet = TagSet::of(&[Tag::List, Tag::Range]);

const METHODS: [(TagSet, &[Op]); 7] = [
    (TagSet::of(&[Tag::Int]), int::BUILTINS),
    (TagSet::of(&[Tag::Float]), real::BUILTINS),
    (TagSet::of(&[Tag::Rune]), rune::BUILTINS),
    (TagSet::of(&[Tag::Str]), string::BUILTINS),
    (TagSet::of(&[Tag::List]), sequence::BUILTINS),
    (TagSet::of(&[Tag::Table]), map::BUILTINS),
    (ITEMS, items::BUILTINS),
];

#[derive(Clone, Copy)]
pub enum Method {
    Builtin(Op),
    Walk(Walk),
}

/// A method that calls a function for each item. It is compiled as a loop, so that the function can be inlined.
#[derive(Clone, Copy, PartialEq)]
pub enum Walk {
    Map,
    Filter,
    Each,
    Fold,
    Any,
    All,
}

pub fn provided(name: &str) -> Option<Provided> {
    match name {
        "console" => Some(Provided::Console),
        "native" => Some(NATIVE),
        "arguments" => Some(Provided::Arguments),
        _ => builtin_named(name).map(Provided::Type).or(Op::find(functions::BUILTINS, name).map(Provided::Function)),
    }
}

/// Every name that [`provided`] knows, for suggestions.
pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    let functions = functions::BUILTINS.iter().filter(|op| **op != functions::GETS);
    let types = BuiltinType::named().map(|builtin| builtin.name());
    functions.filter_map(|op| op.definition().script_name).chain(types).chain(["console", "arguments"])
}

/// The methods with this name, each with the tags of its receivers.
pub fn methods(name: &str) -> Vec<(TagSet, Method)> {
    let walk = match name {
        "map" => Walk::Map,
        "filter" => Walk::Filter,
        "each" => Walk::Each,
        "fold" => Walk::Fold,
        "any" => Walk::Any,
        "all" => Walk::All,
        _ => {
            return METHODS
                .iter()
                .filter_map(|(tags, ops)| Some((*tags, Method::Builtin(Op::find(ops, name)?))))
                .collect();
        }
    };
    vec![(ITEMS, Method::Walk(walk))]
}
