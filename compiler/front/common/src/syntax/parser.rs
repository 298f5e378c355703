//! What every recursive-descent parser does alike: it limits how deep its tree is, and goes on after an error.

use super::{Token, Tokens, Vocabulary};
use crate::diagnostic::{Checked, Diagnostic, Parsed};

/// How deep brackets, blocks and prefix operators may nest.
const NESTING_LIMIT: usize = 1_000;

/// How long a chain such as `a + b + c` or `a.b().c` may be. Its tree is as deep as the chain is long.
const CHAIN_LIMIT: usize = 20_000;

/// How many links the chains that lie within each other may have in all. The driver's stack is sized for it.
const LINK_LIMIT: usize = 100_000;

/// Of the innermost [`Parser::nested`] rule.
#[derive(Clone, Copy, Default)]
pub struct Depth {
    nesting: usize,
    own_links: usize,
    /// The most in any rule within it.
    inner_links: usize,
}

pub trait Parser: Sized {
    type Kind: Vocabulary;

    /// The words that start a line but no statement, apart from closing brackets.
    const CONTINUATIONS: &[&str];

    fn tokens(&mut self) -> &mut Tokens<Self::Kind>;

    /// Runs a rule that may recurse.
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let tokens = self.tokens();
        let outer = tokens.depth;
        if outer.nesting >= NESTING_LIMIT {
            return tokens.refuse(format!("this is nested more than {NESTING_LIMIT} levels deep"));
        }
        tokens.depth = Depth { nesting: outer.nesting + 1, ..Depth::default() };
        let result = rule(self);
        let tokens = self.tokens();
        let links = tokens.depth.own_links + tokens.depth.inner_links;
        tokens.depth = Depth { inner_links: outer.inner_links.max(links), ..outer };
        if links > LINK_LIMIT && result.is_ok() {
            return tokens.refuse(format!("this expression has more than {LINK_LIMIT} operators within each other"));
        }
        result
    }

    /// One item or more, with a `separator` between each two.
    fn separated<T>(&mut self, separator: &Self::Kind, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.tokens().eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Runs the rule for one of a list of statements or members. If it fails, the error is kept and the rest of the
    /// statement is skipped. Where it is unclear how far that reaches, the statement around it fails instead.
    fn recovering<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        let start = self.tokens().next;
        let error = match rule(self) {
            Ok(statement) => return Ok(Some(statement)),
            Err(error) => error,
        };
        let tokens = self.tokens();
        let is_outermost = tokens.depth.nesting == 0;
        if start == tokens.last() || !(is_outermost || tokens.starts_line(start)) {
            return Err(error);
        }
        let earliest = tokens.earliest_resumption(start);
        let end = match Self::statement_length(&tokens.tokens[start..], earliest - start) {
            Some(length) => tokens.last().min(start + length),
            None => tokens.end_by_indentation(start, earliest, Self::CONTINUATIONS),
        };
        tokens.keep_error(*error, start..end, Self::CONTINUATIONS);
        tokens.next = end;
        Ok(None)
    }

    /// For a language whose tokens show where a statement ends: how many of `tokens` belong to the first statement,
    /// which has at least `least`. Otherwise indentation decides.
    fn statement_length(_tokens: &[Token<Self::Kind>], _least: usize) -> Option<usize> {
        None
    }

    /// Runs the rule for a whole file. It gives the tree only if there was no error at all.
    fn parse_file<T>(mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Checked<T> {
        let tree = rule(&mut self);
        let tokens = self.tokens();
        match tree {
            Ok(tree) => {
                let errors = tokens.recovery.take_errors();
                if errors.is_empty() { Ok(tree) } else { Err(errors) }
            }
            Err(error) => {
                tokens.keep_error(*error, tokens.next..tokens.next, Self::CONTINUATIONS);
                Err(tokens.recovery.take_errors())
            }
        }
    }
}

impl<K: Vocabulary> Tokens<K> {
    /// Counts a link of a chain that has then grown to `length`, and refuses it if that is too long.
    pub fn check_chain(&mut self, length: usize) -> Parsed<()> {
        self.depth.own_links += 1;
        if length <= CHAIN_LIMIT {
            Ok(())
        } else {
            self.refuse(format!("this chain has more than {CHAIN_LIMIT} links"))
        }
    }

    /// Past a limit, the rest of the file is not read, since it would only bring more of the same.
    fn refuse<T>(&mut self, message: String) -> Parsed<T> {
        let error = Diagnostic::error(self.span(), message).with_hint("split it up, with variables or functions");
        self.next = self.last();
        error.fail()
    }
}
