//! Turns line breaks and indentation into `Newline`, `Indent` and `Dedent` tokens.
//!
//! Inside brackets a line break is a space, unless it follows a token that a block may follow. That block ends at
//! the first line that is indented less, or at the closing bracket.

use quartet_front::diagnostic::{Diagnostic, Parsed};
use quartet_front::syntax::Token;
use quartet_ir::source::Span;

use super::token::Kind;

#[derive(Clone, Copy, PartialEq)]
enum Level {
    /// With the indentation of its lines.
    Block(usize),
    Brackets,
}

/// The blanks before the first token of a line.
#[derive(Clone, Copy)]
pub struct Indentation {
    pub span: Span,
    pub has_tab: bool,
}

#[derive(Default)]
pub struct Layout {
    tokens: Vec<Token<Kind>>,
    /// What is open inside the file's own block.
    levels: Vec<Level>,
    open_brackets: usize,
    has_failed: bool,
}

impl Layout {
    /// Adds a token, which has an `indentation` if it is the first of its line.
    pub fn push(&mut self, token: Token<Kind>, indentation: Option<Indentation>) -> Parsed<()> {
        if let Some(indentation) = indentation {
            self.start_line(indentation, token.span).inspect_err(|_| self.has_failed = true)?;
        }
        match token.kind {
            Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => {
                self.levels.push(Level::Brackets);
                self.open_brackets += 1;
            }
            Kind::Else => drop(self.tokens.pop_if(|last| last.kind == Kind::Newline)),
            _ if token.kind.is_closing_bracket() && self.open_brackets > 0 => self.close_brackets(token.span),
            _ => {}
        }
        self.tokens.push(token);
        Ok(())
    }

    pub fn open_brackets(&self) -> usize {
        self.open_brackets
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// After an error, forgets all but `count` of the open brackets, whose closing ones may have been skipped.
    pub fn abandon_brackets(&mut self, count: usize, at: Span) {
        while self.open_brackets > count {
            self.close_brackets(at);
        }
    }

    pub fn finish(mut self, mut end: Span) -> Vec<Token<Kind>> {
        // After an error the file seems to end there, so that it explains whatever is left open.
        if !self.has_failed {
            end = self.end_of_last_token().unwrap_or(end);
            self.close_blocks(0, end);
            if self.levels.is_empty() {
                self.end_line();
            }
        }
        self.tokens.push(Token { kind: Kind::EndOfFile, span: end });
        self.tokens
    }

    fn start_line(&mut self, indentation: Indentation, first: Span) -> Parsed<()> {
        let width = indentation.span.range().len();
        let last = self.tokens.last().map(|last| &last.kind);
        let is_in_brackets = self.is_in_brackets();
        if is_in_brackets && !matches!(last, Some(Kind::Assign | Kind::Then | Kind::Else | Kind::Do | Kind::Yield)) {
            return Ok(());
        }
        if indentation.has_tab {
            return Diagnostic::error(indentation.span, "this line is indented with a tab")
                .with_hint("use spaces")
                .fail();
        }
        if width > self.block_indentation() {
            if last.is_none() {
                return Diagnostic::error(first, "the first line is indented").fail();
            }
            self.levels.push(Level::Block(width));
            self.tokens.push(Token { kind: Kind::Indent, span: first });
            return Ok(());
        }
        if is_in_brackets {
            return Diagnostic::error(first, "this line must be indented deeper than the block around it").fail();
        }
        self.close_blocks(width, first);
        if self.is_in_brackets() {
            return Ok(());
        }
        if width != self.block_indentation() {
            return Diagnostic::error(first, "this line is not level with any block around it").fail();
        }
        self.end_line();
        Ok(())
    }

    fn close_brackets(&mut self, at: Span) {
        self.close_blocks(0, at);
        self.levels.pop();
        self.open_brackets -= 1;
    }

    /// Ends the blocks that are indented deeper than `width`, up to the innermost brackets.
    fn close_blocks(&mut self, width: usize, at: Span) {
        while self.levels.pop_if(|level| matches!(level, Level::Block(deeper) if *deeper > width)).is_some() {
            self.end_line();
            self.tokens.push(Token { kind: Kind::Dedent, span: at });
        }
    }

    fn end_line(&mut self) {
        if self.tokens.last().is_some_and(|last| last.kind != Kind::Newline) {
            self.tokens.extend(self.end_of_last_token().map(|span| Token { kind: Kind::Newline, span }));
        }
    }

    fn end_of_last_token(&self) -> Option<Span> {
        let last = self.tokens.iter().rfind(|token| token.kind != Kind::Dedent)?;
        Some(Span { start: last.span.end, ..last.span })
    }

    fn is_in_brackets(&self) -> bool {
        self.levels.last() == Some(&Level::Brackets)
    }

    fn block_indentation(&self) -> usize {
        let width = |level: &Level| if let Level::Block(width) = level { Some(*width) } else { None };
        self.levels.iter().rev().find_map(width).unwrap_or(0)
    }
}
