//! Translates `#[case]` attributes into the constants that `src/ops/mod.rs` describes.

use quartet_abi::TagSet;
use quartet_signature::Role;
use syn::{Arm, Attribute, Expr, ExprCall, Lit, Pat, Result, Stmt, UnOp};

use crate::translator::{Translator, expression_tags, fail, named_tags, tag_set, word};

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
                Lit::Int(integer) => format!("Step::Literal(Literal::Int({integer}))"),
                Lit::Float(float) => format!("Step::Literal(Literal::Float({float}))"),
                Lit::Bool(truth) => format!("Step::Literal(Literal::Bool({}))", truth.value),
                Lit::Str(text) => format!("Step::Text({:?})", text.value()),
                _ => return fail("this kind of literal is not allowed in a case"),
            },
            Expr::Unary(negated) if matches!(negated.op, UnOp::Neg(_)) => {
                self.step(&negated.expr, locals)?.replace("Int(", "Int(-").replace("Float(", "Float(-")
            }
            Expr::Path(_) => match word(expression).unwrap_or_default().as_str() {
                name @ ("Null" | "Absent") => format!("Step::Literal(Literal::{name})"),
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
}

fn pattern_tags(pattern: &Pat) -> Result<TagSet> {
    match pattern {
        Pat::Wild(_) => Ok(TagSet::ANY),
        Pat::Ident(name) => named_tags(&name.ident.to_string()),
        Pat::Or(either) => either.cases.iter().try_fold(TagSet::EMPTY, |tags, case| Ok(tags | pattern_tags(case)?)),
        _ => fail("a pattern is `_`, a tag, or tags joined by `|`"),
    }
}
