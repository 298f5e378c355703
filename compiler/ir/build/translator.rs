//! What the attributes of an operation can name: its parameters, other operations and tags.

use quartet_abi::{Tag, TagSet};
use quartet_signature::Role;
use syn::{BinOp, Error, Expr, Lit, Result, Token};

use crate::declarations::Declared;

pub struct Translator<'a> {
    pub operation: &'a Declared,
    pub all: &'a [Declared],
}

impl Translator<'_> {
    pub fn parameter(&self, name: &str) -> Option<(usize, Role)> {
        let parameters = &self.operation.signature.parameters;
        let index = parameters
            .iter()
            .position(|parameter| parameter.name.to_string().trim_start_matches('_') == name.trim_start_matches('_'))?;
        Some((index, parameters[index].role))
    }

    /// The operand that `rest[2]` names.
    pub fn rest_item(&self, indexed: &syn::ExprIndex) -> Result<usize> {
        match (word(&indexed.expr).and_then(|name| self.parameter(&name)), &*indexed.index) {
            (Some((first, Role::Rest)), Expr::Lit(syn::ExprLit { lit: Lit::Int(offset), .. })) => {
                Ok(first + offset.base10_parse::<usize>()?)
            }
            _ => fail("only a `&[Value]` parameter can be indexed, and only by a literal"),
        }
    }

    /// The nearest operation with this name, in this language or in the core.
    pub fn find(&self, name: &str) -> Result<usize> {
        let here = &self.operation.module;
        let shared =
            |other: &Declared| other.module.iter().zip(here).take_while(|(theirs, ours)| theirs == ours).count();
        let named = self.all.iter().enumerate().filter(|(_, other)| other.name == name);
        let visible = named.filter(|(_, other)| shared(other) > 0 || other.module.len() == 1);
        let nearest = visible.max_by_key(|(_, other)| shared(other));
        nearest.map_or_else(|| fail(&format!("there is no operation named `{name}`")), |(index, _)| Ok(index))
    }
}

pub fn tag_set(tags: impl IntoIterator<Item = Tag>) -> String {
    format!("TagSet::of(&[{}])", tags.into_iter().map(|tag| format!("Tag::{tag:?}, ")).collect::<String>())
}

pub fn expression_tags(expression: &Expr) -> Result<TagSet> {
    match expression {
        Expr::Binary(pair) if matches!(pair.op, BinOp::BitOr(_)) => {
            Ok(expression_tags(&pair.left)? | expression_tags(&pair.right)?)
        }
        Expr::Binary(pair) if matches!(pair.op, BinOp::Sub(_)) => {
            Ok(expression_tags(&pair.left)? - expression_tags(&pair.right)?)
        }
        _ => named_tags(&word(expression).unwrap_or_default()),
    }
}

pub fn named_tags(name: &str) -> Result<TagSet> {
    match Tag::from_name(name) {
        Some(tag) => Ok(tag.into()),
        None if name == "Any" => Ok(TagSet::ANY),
        None => fail(&format!("`{name}` is not a tag")),
    }
}

pub fn word(expression: &Expr) -> Option<String> {
    let Expr::Path(path) = expression else { return None };
    Some(path.path.get_ident()?.to_string())
}

pub fn fail<T>(message: &str) -> Result<T> {
    Err(Error::new_spanned(<Token![!]>::default(), message))
}
