//! Errors and warnings as plain data. The driver renders them.

use crate::source::Span;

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

impl Diagnostic {
    pub fn error(at: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, class: None, message: message.into(), at, related: Vec::new(), hint: None }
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
        let allowed = name.len().div_ceil(3).min(name.len() - 1);
        let distances =
            candidates.into_iter().map(|candidate| (strsim::damerau_levenshtein(name, candidate), candidate));
        match distances.filter(|(distance, _)| (1..=allowed).contains(distance)).min() {
            Some((_, similar)) => self.with_hint(format!("did you mean `{similar}`?")),
            None => self,
        }
    }

    pub fn fail<T>(self) -> Parsed<T> {
        Err(Box::new(self))
    }
}
