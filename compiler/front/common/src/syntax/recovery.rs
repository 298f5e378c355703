//! Going on after a syntax error, so that one run shows several.
//!
//! A statement that fails is skipped up to the next line that is indented no deeper. Brackets are no guide, since
//! they may be what is wrong. An error that may only follow from an earlier one is dropped.

use std::ops::Range;

use quartet_ir::source::Span;

use super::{Token, Tokens, Vocabulary};
use crate::diagnostic::{Diagnostic, MOST_SHOWN};

const BRACKETS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];

const TAB_WIDTH: usize = 4;

pub struct Recovery {
    /// Those that have a token, in order.
    lines: Vec<Line>,
    /// The lexer's errors, in order. The rest of the line is missing at each.
    gaps: Vec<Diagnostic>,
    /// How many of the gaps a failed statement has been blamed on.
    blamed_gaps: usize,
    errors: Vec<Diagnostic>,
    /// The openings whose closing token is indented less than they are, and so was probably meant for another.
    suspects: Vec<Span>,
}

#[derive(Clone, Copy)]
struct Line {
    first_token: usize,
    indentation: usize,
}

impl Recovery {
    pub fn new<K>(tokens: &[Token<K>], gaps: Vec<Diagnostic>, source: &[u8]) -> Self {
        let line = |(first_token, token): (usize, &Token<K>)| {
            let (before, own) = source.split_at(token.span.start as usize);
            let blanks = before.iter().rev().take_while(|byte| matches!(byte, b' ' | b'\t'));
            let is_first = matches!(before[..before.len() - blanks.clone().count()], [] | [.., b'\n']);
            let indentation = blanks.map(|blank| if *blank == b'\t' { TAB_WIDTH } else { 1 }).sum();
            (is_first && !matches!(own, [] | [b'\n', ..])).then_some(Line { first_token, indentation })
        };
        let lines = tokens.iter().enumerate().filter_map(line).collect();
        Self { lines, gaps, blamed_gaps: 0, errors: Vec::new(), suspects: Vec::new() }
    }

    pub fn take_errors(&mut self) -> Vec<Diagnostic> {
        let mut errors: Vec<_> = self.gaps.drain(..).chain(self.errors.drain(..)).collect();
        errors.sort_by_key(|error| error.at.start);
        errors.dedup_by_key(|error| error.at.start);
        errors
    }

    /// The line that holds the token with this index, and those after it.
    fn lines_from(&self, token: usize) -> &[Line] {
        &self.lines[self.lines.partition_point(|line| line.first_token <= token).saturating_sub(1)..]
    }

    fn indentation_at(&self, token: usize) -> usize {
        self.lines_from(token).first().map_or(0, |line| line.indentation)
    }

    /// The indices of the gaps that lie between these offsets.
    fn gaps_within(&self, first: u32, last: u32) -> Range<usize> {
        self.gaps.partition_point(|gap| gap.at.start < first)..self.gaps.partition_point(|gap| gap.at.start <= last)
    }
}

impl<K: Vocabulary> Tokens<K> {
    pub(super) fn starts_line(&self, token: usize) -> bool {
        self.recovery.lines_from(token).first().is_some_and(|line| line.first_token == token)
    }

    /// The first token that may lie beyond the failed statement which began at `start`. A statement that the lexer has
    /// cut short may have run on into the next lines, which are then read again.
    pub(super) fn earliest_resumption(&mut self, start: usize) -> usize {
        let gaps = self.recovery.gaps_within(self.tokens[start].span.start, self.reach());
        let first = gaps.start.max(self.recovery.blamed_gaps);
        let mut earliest = self.next;
        if first < gaps.end {
            self.recovery.blamed_gaps = first + 1;
            earliest = self.index_at(self.recovery.gaps[first].at);
        }
        earliest.min(self.last()).max(start + 1)
    }

    pub(super) fn end_by_indentation(&self, start: usize, earliest: usize, continuations: &[&str]) -> usize {
        let own = self.recovery.indentation_at(start);
        let is_beyond = |line: &&Line| {
            line.indentation < own || (line.indentation == own && !self.continues(line.first_token, continuations))
        };
        let mut later = self.recovery.lines_from(earliest).iter().filter(|line| line.first_token >= earliest);
        later.find(is_beyond).map_or(self.last(), |line| line.first_token)
    }

    fn continues(&self, token: usize, continuations: &[&str]) -> bool {
        let spelling = self.tokens[token].kind.spelling();
        continuations.contains(&spelling) || BRACKETS.iter().any(|(_, closing)| *closing == spelling)
    }

    /// Keeps the error of the statement with these tokens, unless an earlier one may explain it.
    pub(super) fn keep_error(&mut self, error: Diagnostic, statement: Range<usize>, continuations: &[&str]) {
        let (recovery, start) = (&self.recovery, self.tokens[statement.start].span.start);
        let starts_no_statement = statement.start == self.last() || self.continues(statement.start, continuations);
        let doubtful_from = if starts_no_statement { 0 } else { start };
        let follows_another = !recovery.gaps_within(doubtful_from, self.reach()).is_empty()
            || recovery.errors.last().is_some_and(|earlier| earlier.at.start >= doubtful_from);
        if !follows_another {
            let error = if recovery.errors.len() < MOST_SHOWN { self.explain(error, statement) } else { error };
            self.recovery.errors.push(error);
        }
    }

    /// How far the parser has looked. A token without text may stand before the gap that it is there for.
    fn reach(&self) -> u32 {
        self.ahead(usize::from(self.span().range().is_empty())).span.start
    }

    fn explain(&self, error: Diagnostic, statement: Range<usize>) -> Diagnostic {
        let (failed, is_plain) = (self.index_at(error.at), error.hint.is_none() && error.related.is_empty());
        if is_plain && let Some(opening) = self.unclosed_bracket(statement.clone(), failed) {
            return error.with_related(opening, "this is still open");
        }
        // A misspelt keyword reads as a name that something unexpected follows.
        let is_lone = self.next == statement.start + 1 && (is_plain || failed == statement.start);
        match self.tokens[statement.start].kind.as_name() {
            Some(name) if is_lone && name.len() > 2 => {
                error.with_similar(name, K::KEYWORDS.iter().map(|(word, _)| *word))
            }
            _ => error,
        }
    }

    /// The innermost bracket that is open at the token `failed`, and that the statement does not close.
    fn unclosed_bracket(&self, statement: Range<usize>, failed: usize) -> Option<Span> {
        let mut open = Vec::new();
        for index in statement {
            let spelling = self.tokens[index].kind.spelling();
            if let Some((_, closing)) = BRACKETS.iter().find(|(opening, _)| *opening == spelling) {
                open.push((index, *closing));
            } else if self.continues(index, &[]) && open.pop_if(|(_, closing)| *closing == spelling).is_none() {
                break;
            }
        }
        let innermost = open.iter().rfind(|(index, _)| *index <= failed).filter(|(index, _)| *index < failed);
        innermost.map(|(index, _)| self.tokens[*index].span)
    }

    /// The next token closes `opening`.
    pub(super) fn compare_indentation(&mut self, opening: Span) {
        let indentation = |token| self.recovery.indentation_at(token);
        if self.starts_line(self.next) && indentation(self.next) < indentation(self.index_at(opening)) {
            self.recovery.suspects.push(opening);
        }
    }

    pub(super) fn never_closed(&self, closing: &K, opening: Span) -> Diagnostic {
        let error = Diagnostic::error(opening, format!("this is never closed by {closing}"));
        match self.recovery.suspects.iter().find(|suspect| suspect.start > opening.start) {
            Some(suspect) => error.with_related(*suspect, "by the indentation, this is the one that is left open"),
            None => error,
        }
    }

    /// The index of the first token at or after the start of `span`.
    fn index_at(&self, span: Span) -> usize {
        self.tokens.partition_point(|token| token.span.start < span.start)
    }
}
