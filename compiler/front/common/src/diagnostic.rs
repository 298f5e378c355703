//! Errors and warnings as plain data. The driver renders them.

use quartet_ir::source::Span;

/// After so many, further diagnostics are only counted, so no time need go into their hints.
pub const MOST_SHOWN: usize = 50;

/// Nobody types a longer name, and comparing two takes quadratic time.
const LONGEST_MISSPELLING: usize = 100;

/// A message is longer than this only if it quotes an absurd token.
const LONGEST_MESSAGE: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Severity {
    Error,
    Warning,
}

/// One message about a place in the source.
#[derive(Clone, PartialEq, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    /// The language's own name for this kind of error, if it has one, such as Dauw's `NameError`.
    pub class: Option<&'static str>,
    pub message: String,
    pub at: Span,
    /// Other places that explain the message, such as the bracket that was never closed.
    pub related: Vec<(Span, String)>,
    pub hint: Option<String>,
}

/// The result of a step that stops at its first error.
pub type Parsed<T> = Result<T, Box<Diagnostic>>;

/// The result of a step that finds all its errors. There is then at least one.
pub type Checked<T> = Result<T, Vec<Diagnostic>>;

impl Diagnostic {
    pub fn error(at: Span, message: impl Into<String>) -> Self {
        let mut message = message.into();
        if message.len() > LONGEST_MESSAGE {
            let kept = LONGEST_MESSAGE / 10;
            let middle = message.floor_char_boundary(kept)..message.floor_char_boundary(message.len() - kept);
            message.replace_range(middle, "…");
        }
        Self { severity: Severity::Error, class: None, message, at, related: Vec::new(), hint: None }
    }

    pub fn warning(at: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(at, message) }
    }

    pub fn with_class(self, class: &'static str) -> Self {
        Self { class: Some(class), ..self }
    }

    pub fn with_related(mut self, at: Span, label: impl Into<String>) -> Self {
        self.related.push((at, label.into()));
        self
    }

    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Adds a "did you mean" hint if one of `candidates` is a likely misspelling of `name`.
    pub fn with_similar<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        let allowed = (name.len() / 3).max(1).min(name.len().saturating_sub(1));
        let is_near = |other: &&str| name.len() <= LONGEST_MISSPELLING && other.len().abs_diff(name.len()) <= allowed;
        let distance =
            |other: &str| if other.eq_ignore_ascii_case(name) { 0 } else { strsim::osa_distance(name, other) };
        let distances = candidates.into_iter().filter(is_near).map(|other| (distance(other), other));
        match distances.filter(|(distance, other)| *distance <= allowed && *other != name).min() {
            Some((_, similar)) => self.with_hint(format!("did you mean `{similar}`?")),
            None => self,
        }
    }

    /// The warning for a name that nothing in the program defines, without a hint so far.
    pub fn undefined_name(at: Span, name: &str) -> Self {
        Self::warning(at, format!("`{name}` is defined nowhere, so this fails if it runs"))
    }

    pub fn fail<T>(self) -> Parsed<T> {
        Err(Box::new(self))
    }
}
