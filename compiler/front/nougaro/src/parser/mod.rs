//! Turns tokens into the syntax tree. This file has the statements and the simple forms that begin with a keyword.

mod compound;
mod operators;

use num_bigint::BigInt;
use quartet_front::diagnostic::{Checked, Diagnostic, Parsed};
use quartet_front::syntax::{self, Parser as _, Tokens, Vocabulary};
use quartet_ir::source::{FileId, SourceFile, Span};

use super::ast::{BinaryOp, Expr, ExprKind, File, Ident, Lookup, Name, Number, Target};
use super::lexer::lex;
use super::token::Kind;

pub fn parse(file: FileId, source: &SourceFile) -> Checked<File> {
    let (lexed, metas) = lex(file, &source.bytes);
    let body = Parser { tokens: Tokens::new(lexed, &source.bytes) }.parse_file(|parser| parser.statements(&[]))?;
    Ok(File { metas, body })
}

struct Parser {
    tokens: Tokens<Kind>,
}

impl syntax::Parser for Parser {
    type Kind = Kind;

    const CONTINUATIONS: &[&str] = &["elif", "else", "end", "then"];

    fn tokens(&mut self) -> &mut Tokens<Kind> {
        &mut self.tokens
    }
}

impl Parser {
    fn finish(&self, start: Span, node: ExprKind) -> Expr {
        Expr { node, span: self.tokens.span_from(start) }
    }

    fn skip_newlines(&mut self) {
        while self.tokens.eat(&Kind::Newline) {}
    }

    fn optional_name(&mut self) -> Option<Ident> {
        let Kind::Name(name) = self.tokens.peek() else { return None };
        Some(Ident { node: name.clone(), span: self.tokens.bump().span })
    }

    fn name(&mut self) -> Parsed<Ident> {
        self.optional_name().ok_or_else(|| {
            let (error, found) = (self.tokens.unexpected("a name"), self.tokens.peek());
            Box::new(if found.is_keyword() { error.with_hint(format!("{found} is a keyword")) } else { error })
        })
    }

    /// Runs `rule` if `introducer` comes next.
    fn after<T>(&mut self, introducer: &Kind, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        if self.tokens.eat(introducer) { rule(self).map(Some) } else { Ok(None) }
    }

    /// The items between brackets, up to and including `closer`.
    fn bracketed<T>(&mut self, closer: &Kind, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let opening = self.tokens.bump().span;
        let mut items = Vec::new();
        self.skip_newlines();
        while !self.tokens.at(closer) && !self.tokens.at(&Kind::EndOfFile) {
            items.push(item(self)?);
            let more = self.tokens.eat(&Kind::Comma);
            let comma = self.tokens.previous().span;
            self.skip_newlines();
            if !more {
                break;
            } else if self.tokens.at(closer) {
                return Diagnostic::error(comma, "a trailing comma is not allowed").fail();
            }
        }
        self.tokens.expect_closing(closer, opening)?;
        Ok(items)
    }

    /// Statements up to one of `enders` or the end of the file.
    fn statements(&mut self, enders: &[Kind]) -> Parsed<Expr> {
        self.skip_newlines();
        let start = self.tokens.span();
        if enders.contains(self.tokens.peek()) {
            return Diagnostic::error(start, "a block cannot be empty").with_hint("put `void()` in it").fail();
        }
        let at_end = |parser: &Self| parser.tokens.at(&Kind::EndOfFile) || enders.contains(parser.tokens.peek());
        let mut statements = Vec::new();
        while !at_end(self) {
            statements.extend(self.recovering(|parser| {
                let statement = parser.statement()?;
                if at_end(parser) || parser.tokens.at(&Kind::Newline) {
                    Ok(statement)
                } else {
                    parser.unended_statement().fail()
                }
            })?);
            self.skip_newlines();
        }
        Ok(self.finish(start, ExprKind::Block(statements)))
    }

    fn unended_statement(&self) -> Diagnostic {
        let error = self.tokens.unexpected("the end of the statement");
        match self.tokens.peek() {
            Kind::Assign(_) | Kind::Increment | Kind::Decrement => {
                error.with_hint("an assignment starts with `var`, as in `var total = 0`")
            }
            _ => error,
        }
    }

    fn statement(&mut self) -> Parsed<Expr> {
        let start = self.tokens.span();
        let rule = match self.tokens.peek() {
            Kind::Return => Self::return_statement,
            Kind::Break => Self::break_statement,
            Kind::Continue => |parser: &mut Self| Ok(ExprKind::Continue { label: parser.label()? }),
            Kind::Import => Self::import,
            Kind::Export => Self::export,
            _ => return self.expression(),
        };
        self.tokens.bump();
        let node = rule(self)?;
        Ok(self.finish(start, node))
    }

    fn return_statement(&mut self) -> Parsed<ExprKind> {
        use Kind::*;
        let bare = matches!(
            self.tokens.peek(),
            Newline | EndOfFile | End | Else | Elif | Then | To | Step | CloseParen | CloseBracket | Comma
        );
        Ok(ExprKind::Return(if bare { None } else { Some(self.boxed_expression()?) }))
    }

    fn label(&mut self) -> Parsed<Option<Name>> {
        Ok(self.after(&Kind::Colon, Self::name)?.map(|label| label.node))
    }

    fn break_statement(&mut self) -> Parsed<ExprKind> {
        let label = self.label()?;
        let value = self.after(&Kind::Operator(BinaryOp::And), |parser| {
            parser.tokens.expect(&Kind::Return)?;
            parser.boxed_expression()
        })?;
        Ok(ExprKind::Break { label, value })
    }

    fn import(&mut self) -> Parsed<ExprKind> {
        let path = self.separated(&Kind::Dot, Self::name)?;
        let name = self.after(&Kind::As, Self::name)?.unwrap_or_else(|| path[path.len() - 1].clone());
        Ok(ExprKind::Import { path, name })
    }

    fn export(&mut self) -> Parsed<ExprKind> {
        let value = self.boxed_expression()?;
        let own_name = value.as_variable().cloned();
        match self.after(&Kind::As, Self::name)?.or(own_name) {
            Some(name) => Ok(ExprKind::Export { value, name }),
            None => self.tokens.unexpected(Kind::As).with_hint("an exported expression needs a name").fail(),
        }
    }

    fn boxed_expression(&mut self) -> Parsed<Box<Expr>> {
        self.expression().map(Box::new)
    }

    fn expression(&mut self) -> Parsed<Expr> {
        self.nested(|parser| {
            let start = parser.tokens.span();
            let rule = match parser.tokens.peek() {
                Kind::Var => Self::assignment,
                Kind::Del => |parser: &mut Self| parser.name().map(ExprKind::Delete),
                Kind::Assert => Self::assertion,
                Kind::Write => Self::write,
                Kind::Read => Self::read,
                _ => return parser.logical(),
            };
            parser.tokens.bump();
            let node = rule(parser)?;
            Ok(parser.finish(start, node))
        })
    }

    fn assignment(&mut self) -> Parsed<ExprKind> {
        let mut targets = vec![self.target()?];
        while self.tokens.eat(&Kind::Comma) && !matches!(self.tokens.peek(), Kind::Assign(_)) {
            targets.push(self.target()?);
        }
        let (op, by_one) = match self.tokens.peek() {
            Kind::Assign(op) => (*op, false),
            Kind::Increment => (Some(BinaryOp::Add), true),
            Kind::Decrement => (Some(BinaryOp::Subtract), true),
            _ => return self.tokens.unexpected("`=` or an operator such as `+=`").fail(),
        };
        let span = self.tokens.bump().span;
        let one = |_| Expr { node: ExprKind::Number(Number::Int(1.into())), span };
        let values =
            if by_one { targets.iter().map(one).collect() } else { self.separated(&Kind::Comma, Self::expression)? };
        Ok(ExprKind::Assign { targets, op, values })
    }

    fn target(&mut self) -> Parsed<Target> {
        let first = self.name()?;
        let first = Expr { span: first.span, node: ExprKind::Variable(Lookup::of(first)) };
        let chain = self.postfix(first, |parser| parser.name().map(Lookup::of))?;
        match chain.node {
            ExprKind::Variable(mut lookup) => Ok(Target::Variable(lookup.names.remove(0))),
            ExprKind::Attribute(object, mut lookup) => Ok(Target::Attribute(*object, lookup.names.remove(0))),
            _ => Diagnostic::error(chain.span, "only a variable or an attribute can be assigned")
                .with_hint("to change an element of a list, write `replace(list, index, value)`")
                .fail(),
        }
    }

    fn assertion(&mut self) -> Parsed<ExprKind> {
        let condition = self.boxed_expression()?;
        Ok(ExprKind::Assert { condition, message: self.after(&Kind::Comma, Self::boxed_expression)? })
    }

    fn write(&mut self) -> Parsed<ExprKind> {
        let text = self.boxed_expression()?;
        let overwrite = self.tokens.eat(&Kind::Overwrite);
        if !overwrite && !self.tokens.eat(&Kind::Append) {
            return self.tokens.unexpected("`>>` or `!>>`").fail();
        }
        let path = self.boxed_expression()?;
        Ok(ExprKind::Write { text, path, overwrite, line: self.line_number() })
    }

    fn read(&mut self) -> Parsed<ExprKind> {
        let path = self.boxed_expression()?;
        let into = self.after(&Kind::Append, Self::name)?;
        Ok(ExprKind::Read { path, into, line: self.line_number() })
    }

    fn line_number(&mut self) -> Option<BigInt> {
        let Kind::Number(Number::Int(line)) = self.tokens.peek().clone() else { return None };
        self.tokens.bump();
        Some(line)
    }
}
