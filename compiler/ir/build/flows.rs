//! Translates `#[flow]` attributes into the constants that `src/ops/mod.rs` describes.

use quartet_abi::Tag;
use quartet_signature::Role;
use syn::punctuated::Punctuated;
use syn::{Attribute, BinOp, Expr, Lit, Member, Result, Token};

use crate::translator::{Translator, expression_tags, fail, tag_set, word};

impl Translator<'_> {
    pub fn flows(&self, attribute: &Attribute) -> Result<String> {
        let flows = attribute.parse_args_with(Punctuated::<Expr, Token![,]>::parse_terminated)?;
        let flows = flows.iter().map(|flow| match flow {
            Expr::Assign(assign) => {
                Ok(format!("Flow {{ into: Some({}), from: {} }}", self.term(&assign.left)?, self.term(&assign.right)?))
            }
            _ => Ok(format!("Flow {{ into: None, from: {} }}", self.term(flow)?)),
        });
        Ok(flows.collect::<Result<Vec<_>>>()?.join(", "))
    }

    fn term(&self, expression: &Expr) -> Result<String> {
        Ok(match expression {
            Expr::Paren(inner) => self.term(&inner.expr)?,
            Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => format!("Term::Text({:?})", text.value()),
            Expr::Binary(either) if matches!(either.op, BinOp::BitOr(_)) => {
                format!("Term::Either(&{}, &{})", self.term(&either.left)?, self.term(&either.right)?)
            }
            Expr::Path(_) => match word(expression).unwrap_or_default().as_str() {
                "result" => "Term::Result".into(),
                "unknown" => "Term::Unknown".into(),
                name => match (self.parameter(name), Tag::from_name(name)) {
                    (Some((_, Role::Rest)), _) => "Term::Rest".into(),
                    (Some((index, _)), _) => format!("Term::Operand({index})"),
                    (None, Some(tag)) => format!("Term::Tag(Tag::{tag:?})"),
                    (None, None) => return fail(&format!("`{name}` is neither a parameter nor a tag")),
                },
            },
            Expr::Field(field) => match member(&field.member).as_str() {
                "items" => format!("Term::Items(&{})", self.term(&field.base)?),
                "keys" => format!("Term::Keys(&{})", self.term(&field.base)?),
                "parent" => format!("Term::Parent(&{})", self.term(&field.base)?),
                "class" => format!("Term::Class(&{})", self.term(&field.base)?),
                other => return fail(&format!("a flow has no `.{other}`")),
            },
            Expr::Index(indexed) => match &*indexed.expr {
                Expr::Field(field) if matches!(member(&field.member).as_str(), "field" | "method") => {
                    let variant = if member(&field.member) == "field" { "Field" } else { "Method" };
                    format!("Term::{variant}(&{}, &{})", self.term(&field.base)?, self.term(&indexed.index)?)
                }
                _ => format!("Term::Operand({})", self.rest_item(indexed)?),
            },
            Expr::Call(call) => {
                match (word(&call.func).unwrap_or_default().as_str(), &call.args.iter().collect::<Vec<_>>()[..]) {
                    ("new", [tag]) => format!("Term::New(Tag::{:?})", expression_tags(tag)?),
                    ("instance", [class]) => format!("Term::Instance(&{})", self.term(class)?),
                    ("escape", [value]) => format!("Term::Escape(&{})", self.term(value)?),
                    ("only", [value, tags]) => {
                        format!("Term::Only(&{}, {})", self.term(value)?, tag_set(expression_tags(tags)?.iter()))
                    }
                    ("call", terms @ [_, _, ..]) => {
                        format!(
                            "Term::Call(&[{}])",
                            terms.iter().map(|term| self.term(term)).collect::<Result<Vec<_>>>()?.join(", ")
                        )
                    }
                    (other, _) => return fail(&format!("a flow has no `{other}` with these arguments")),
                }
            }
            _ => return fail("this is not a term of a flow"),
        })
    }
}

fn member(member: &Member) -> String {
    match member {
        Member::Named(name) => name.to_string(),
        Member::Unnamed(position) => position.index.to_string(),
    }
}
