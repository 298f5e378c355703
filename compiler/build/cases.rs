//! Translates `#[case]` and `#[flow]` attributes into the constants that `src/ops/mod.rs` describes.

use quartet_abi::{Tag, TagSet};
use quartet_signature::Role;
use syn::punctuated::Punctuated;
use syn::{Arm, Attribute, BinOp, Error, Expr, ExprCall, Lit, Member, Pat, Result, Stmt, Token, UnOp};

use crate::table::{Declared, tag_set};

pub struct Translator<'a> {
    pub operation: &'a Declared,
    pub all: &'a [Declared],
}

impl Translator<'_> {
    pub fn case(&self, attribute: &Attribute) -> Result<String> {
        let arm: Arm = attribute.parse_args()?;
        let mut patterns: Vec<&Pat> = match &arm.pat {
            Pat::Tuple(tuple) => tuple.elems.iter().collect(),
            Pat::Paren(single) => vec![&single.pat],
            _ => return fail("a case's patterns go in parentheses"),
        };
        let open = patterns.pop_if(|last| matches!(last, Pat::Rest(_))).is_some();
        let signature = &self.operation.signature;
        let fixed = signature.parameters.len() - signature.count(Role::Rest);
        if (patterns.len() < fixed && !open) || (patterns.len() > fixed && signature.count(Role::Rest) == 0) {
            return fail("a case needs one pattern for each parameter but `vm`, or a final `..`");
        }
        let patterns: Vec<_> =
            patterns.into_iter().map(|pattern| Ok(tag_set(pattern_tags(pattern)?.iter()))).collect::<Result<_>>()?;

        let statements = match *arm.body {
            Expr::Block(block) => block.block.stmts,
            single => vec![Stmt::Expr(single, None)],
        };
        let (mut locals, mut steps) = (Vec::new(), Vec::new());
        for statement in &statements {
            let (name, value) = match statement {
                Stmt::Expr(value, _) => (String::new(), value),
                Stmt::Local(syn::Local { pat: Pat::Ident(name), init: Some(init), .. }) => {
                    (name.ident.to_string(), &*init.expr)
                }
                _ => return fail("a case holds only expressions and `let name = expression`"),
            };
            steps.push(self.step(value, &locals)?);
            locals.push(name);
        }
        Ok(format!("Case {{ patterns: &[{}], open: {open}, steps: &[{}] }}", patterns.join(", "), steps.join(", ")))
    }

    fn step(&self, expression: &Expr, locals: &[String]) -> Result<String> {
        Ok(match expression {
            Expr::Lit(literal) => match &literal.lit {
                Lit::Int(integer) => format!("Step::Const(Const::Int({integer}))"),
                Lit::Float(float) => format!("Step::Const(Const::float({float}))"),
                Lit::Bool(truth) => format!("Step::Const(Const::Bool({}))", truth.value),
                Lit::Str(text) => format!("Step::Text({:?})", text.value()),
                _ => return fail("this kind of literal is not allowed in a case"),
            },
            Expr::Unary(negated) if matches!(negated.op, UnOp::Neg(_)) => {
                self.step(&negated.expr, locals)?.replace("Int(", "Int(-").replace("float(", "float(-")
            }
            Expr::Path(_) => match word(expression).unwrap_or_default().as_str() {
                name @ ("Null" | "Absent") => format!("Step::Const(Const::{name})"),
                name if name.starts_with(char::is_uppercase) => {
                    format!("Step::Const(Const::Builtin(Op({})))", self.find(&name.to_lowercase())?)
                }
                name => match (locals.iter().rposition(|local| local == name), self.parameter(name)) {
                    (Some(index), _) => format!("Step::Earlier({index})"),
                    (None, Some((_, Role::Rest))) => "Step::Rest".into(),
                    (None, Some((index, _))) => format!("Step::Operand({index})"),
                    (None, None) => return fail(&format!("`{name}` is not a parameter")),
                },
            },
            Expr::Index(indexed) => format!("Step::Operand({})", self.rest_item(indexed)?),
            Expr::Call(call) => self.call_step(call, locals)?,
            _ => return fail("a case holds only names, literals and calls"),
        })
    }

    fn call_step(&self, call: &ExprCall, locals: &[String]) -> Result<String> {
        let name = word(&call.func).unwrap_or_default();
        let arguments: Vec<_> = call.args.iter().collect();
        if let ("Is" | "Guard", [value, tags]) = (name.as_str(), &arguments[..]) {
            return Ok(format!(
                "Step::{name}(&{}, {})",
                self.step(value, locals)?,
                tag_set(expression_tags(tags)?.iter())
            ));
        }
        let steps =
            arguments.iter().map(|argument| self.step(argument, locals)).collect::<Result<Vec<_>>>()?.join(", ");
        Ok(match name.as_str() {
            "Invoke" => format!("Step::Invoke(&[{steps}])"),
            "Present" => format!("Step::Guard(&{steps}, {})", tag_set((TagSet::ANY - TagSet::INDIRECT).iter())),
            _ if name.starts_with(char::is_uppercase) => format!("Step::Prim(Prim::{name}, &[{steps}])"),
            _ => format!("Step::Op(Op({}), &[{steps}])", self.find(&name)?),
        })
    }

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

    fn parameter(&self, name: &str) -> Option<(usize, Role)> {
        let parameters = &self.operation.signature.parameters;
        let index = parameters
            .iter()
            .position(|parameter| parameter.name.to_string().trim_start_matches('_') == name.trim_start_matches('_'))?;
        Some((index, parameters[index].role))
    }

    /// The operand that `rest[2]` names.
    fn rest_item(&self, indexed: &syn::ExprIndex) -> Result<usize> {
        match (word(&indexed.expr).and_then(|name| self.parameter(&name)), &*indexed.index) {
            (Some((first, Role::Rest)), Expr::Lit(syn::ExprLit { lit: Lit::Int(offset), .. })) => {
                Ok(first + offset.base10_parse::<usize>()?)
            }
            _ => fail("only a `&[Value]` parameter can be indexed, and only by a literal"),
        }
    }

    /// The nearest operation with this name, in this language or in the core.
    fn find(&self, name: &str) -> Result<usize> {
        let here = &self.operation.module;
        let shared =
            |other: &Declared| other.module.iter().zip(here).take_while(|(theirs, ours)| theirs == ours).count();
        let named = self.all.iter().enumerate().filter(|(_, other)| other.name == name);
        let visible = named.filter(|(_, other)| shared(other) > 0 || other.module.len() == 1);
        let nearest = visible.max_by_key(|(_, other)| shared(other));
        nearest.map_or_else(|| fail(&format!("there is no operation named `{name}`")), |(index, _)| Ok(index))
    }
}

fn pattern_tags(pattern: &Pat) -> Result<TagSet> {
    match pattern {
        Pat::Wild(_) => Ok(TagSet::ANY),
        Pat::Ident(name) => named_tags(&name.ident.to_string()),
        Pat::Or(either) => either.cases.iter().try_fold(TagSet::EMPTY, |tags, case| Ok(tags | pattern_tags(case)?)),
        _ => fail("a pattern is `_`, a tag, or tags joined by `|`"),
    }
}

fn expression_tags(expression: &Expr) -> Result<TagSet> {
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

fn named_tags(name: &str) -> Result<TagSet> {
    match Tag::from_name(name) {
        Some(tag) => Ok(tag.into()),
        None if name == "Any" => Ok(TagSet::ANY),
        None => fail(&format!("`{name}` is not a tag")),
    }
}

fn word(expression: &Expr) -> Option<String> {
    let Expr::Path(path) = expression else { return None };
    Some(path.path.get_ident()?.to_string())
}

fn member(member: &Member) -> String {
    match member {
        Member::Named(name) => name.to_string(),
        Member::Unnamed(position) => position.index.to_string(),
    }
}

fn fail<T>(message: &str) -> Result<T> {
    Err(Error::new_spanned(<Token![!]>::default(), message))
}
