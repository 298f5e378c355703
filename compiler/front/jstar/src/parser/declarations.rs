//! Variables, functions and classes.

use std::rc::Rc;

use quartet_front::diagnostic::{Diagnostic, Parsed};
use quartet_front::syntax::Parser as _;
use quartet_ir::source::Span;

use super::Parser;
use crate::ast::{
    Body, CONSTRUCTOR, Class, Declaration, Declared, Expr, ExprKind, Function, Literal, Method, Pattern, Traits,
};
use crate::token::Kind;

impl Parser {
    pub(super) fn declaration(&mut self) -> Parsed<Declaration> {
        let decorators = self.decorators()?;
        let is_static = self.accept(&Kind::Static);
        let kind = match self.tokens.peek() {
            Kind::Class => Declared::Class(Rc::new(self.class()?)),
            Kind::Var => {
                let variables = self.variables()?;
                if let (Declared::Variables(Pattern::Parts(_), _), Some(decorator)) = (&variables, decorators.first()) {
                    return Diagnostic::error(decorator.span, "a `var` that unpacks cannot have a decorator").fail();
                }
                self.end_statement()?;
                variables
            }
            Kind::Fun | Kind::Native => {
                let is_native = self.tokens.at(&Kind::Native);
                let opening = self.advance();
                Declared::Function(self.identifier()?, self.function(opening, is_native)?)
            }
            _ => return self.tokens.unexpected("`var`, `fun` or `class`").fail(),
        };
        Ok(Declaration { is_static, decorators, kind })
    }

    fn decorators(&mut self) -> Parsed<Vec<Expr>> {
        let mut decorators = Vec::new();
        while self.tokens.eat(&Kind::At) {
            decorators.push(self.single_expression()?);
            self.skip_newlines();
        }
        Ok(decorators)
    }

    pub(super) fn variables(&mut self) -> Parsed<Declared> {
        self.advance();
        let first = self.identifier()?;
        let pattern = if self.tokens.at(&Kind::Comma) {
            let mut names = vec![first];
            while self.tokens.eat(&Kind::Comma) && matches!(self.tokens.peek(), Kind::Name(_)) {
                names.push(self.identifier()?);
            }
            Pattern::Parts(names)
        } else {
            Pattern::Single(first)
        };
        let value = if self.accept(&Kind::Assign) { Some(Rc::new(self.expression()?)) } else { None };
        Ok(Declared::Variables(pattern, value))
    }

    fn class(&mut self) -> Parsed<Class> {
        let opening = self.advance();
        let name = self.identifier()?;
        self.skip_newlines();
        let parent = if self.accept(&Kind::Is) { Some(self.expression()?) } else { None };
        let mut methods = Vec::new();
        self.skip_newlines();
        while !matches!(self.tokens.peek(), Kind::End | Kind::EndOfFile) {
            methods.extend(self.recovering(Self::method)?);
            self.skip_newlines();
        }
        self.tokens.expect_closing(&Kind::End, opening)?;
        Ok(Class { name, parent, methods })
    }

    fn method(&mut self) -> Parsed<Method> {
        let decorators = self.decorators()?;
        let opening = self.tokens.span();
        let is_native = self.accept(&Kind::Native);
        let name = if self.accept(&Kind::Construct) {
            CONSTRUCTOR.into()
        } else if is_native || self.accept(&Kind::Fun) {
            self.identifier()?.name
        } else {
            return self
                .tokens
                .unexpected("`fun`, `construct` or `end`")
                .with_hint("a class holds only methods")
                .fail();
        };
        Ok(Method { name, decorators, function: self.function(opening, is_native)? })
    }

    /// From the parameters on.
    pub(super) fn function(&mut self, opening: Span, is_native: bool) -> Parsed<Rc<Function>> {
        self.skip_newlines();
        self.function_with(opening, [Kind::OpenParen, Kind::CloseParen], |parser| {
            if is_native { parser.end_statement().map(|()| None) } else { parser.closed_block(opening).map(Some) }
        })
    }

    pub(super) fn function_with(
        &mut self,
        span: Span,
        [open, close]: [Kind; 2],
        body: impl FnOnce(&mut Self) -> Parsed<Option<Body>>,
    ) -> Parsed<Rc<Function>> {
        let mut function = Function {
            parameters: Vec::new(),
            defaults: Vec::new(),
            rest: None,
            body: None,
            traits: Traits::default(),
            span,
        };
        self.delimited(&open, &close, |parser| parser.parameter(&mut function))?;
        let outer = std::mem::take(&mut self.traits);
        function.body = body(self)?;
        function.traits = std::mem::replace(&mut self.traits, outer);
        Ok(Rc::new(function))
    }

    fn parameter(&mut self, function: &mut Function) -> Parsed<()> {
        let start = self.tokens.span();
        if function.rest.is_some() {
            return Diagnostic::error(start, "no parameter can follow the one with `...`").fail();
        }
        if self.accept(&Kind::Ellipsis) {
            function.rest = Some(self.identifier()?);
            return Ok(());
        }
        let pattern = if self.tokens.at(&Kind::OpenParen) && self.tokens.ahead(1).kind != Kind::CloseParen {
            Pattern::Parts(self.delimited(&Kind::OpenParen, &Kind::CloseParen, Self::identifier)?)
        } else {
            Pattern::Single(self.identifier()?)
        };
        self.skip_newlines();
        if matches!(pattern, Pattern::Single(_)) && self.accept(&Kind::Assign) {
            function.defaults.push(self.default_value()?);
        } else if !function.defaults.is_empty() {
            return Diagnostic::error(start, "this parameter needs a default, because an earlier one has one").fail();
        }
        function.parameters.push(pattern);
        Ok(())
    }

    fn default_value(&mut self) -> Parsed<Literal> {
        let start = self.tokens.span();
        match self.unary()?.kind {
            ExprKind::Literal(literal) => Ok(literal),
            _ => Diagnostic::error(
                self.tokens.span_from(start),
                "a default must be a number, a string, a boolean or `null`",
            )
            .fail(),
        }
    }
}
