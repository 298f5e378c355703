//! Shows diagnostics and errors.

use std::borrow::Cow;

use codespan_reporting::diagnostic::{self, Label};
use codespan_reporting::files::SimpleFiles;
use codespan_reporting::term::termcolor::WriteColor;
use codespan_reporting::term::{self, Config};

use super::error::Error;
use crate::front::diagnostic::{Diagnostic, Severity};
use crate::source::{Sources, Span};

/// The files that a build read, and what it found in them.
#[derive(Default)]
pub struct Report {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

/// A longer line is not quoted, since it would drown the message.
const LONGEST_QUOTE: usize = 500;
/// After so many, further diagnostics are only counted.
const MOST_SHOWN: usize = 50;

impl Report {
    /// A failure to write is ignored: there is nowhere left to report it.
    pub fn show(&self, error: Option<&Error>, out: &mut impl WriteColor) {
        let mut files = SimpleFiles::new();
        for file in self.sources.values().filter(|_| !self.diagnostics.is_empty()) {
            files.add(file.path.display().to_string(), as_text(&file.bytes));
        }
        let mut messages: Vec<_> = self.diagnostics.iter().take(MOST_SHOWN).map(|found| self.describe(found)).collect();
        if let further @ 1.. = self.diagnostics.len().saturating_sub(MOST_SHOWN) {
            messages.push(diagnostic::Diagnostic::note().with_message(format!("{further} more are not shown")));
        }
        if let Some(error) = error.filter(|error| !matches!(error, Error::Rejected)) {
            let hints = error.hint().map(|hint| format!("hint: {hint}"));
            messages.push(diagnostic::Diagnostic::error().with_message(error).with_notes_iter(hints));
        }
        for message in messages {
            _ = term::emit_to_write_style(out, &Config::default(), &files, &message);
        }
    }

    fn describe(&self, found: &Diagnostic) -> diagnostic::Diagnostic<usize> {
        let severity = match found.severity {
            Severity::Error => diagnostic::Severity::Error,
            Severity::Warning => diagnostic::Severity::Warning,
        };
        let mut shown = diagnostic::Diagnostic::new(severity).with_message(match found.class {
            Some(class) => format!("{}: {class}: {}", self.place(found.at), found.message),
            None => found.message.clone(),
        });
        let related = found.related.iter().map(|(at, text)| (diagnostic::LabelStyle::Secondary, *at, text.as_str()));
        for (style, at, text) in [(diagnostic::LabelStyle::Primary, found.at, "")].into_iter().chain(related) {
            let file = &self.sources[at.file];
            if [at.start, at.end].iter().all(|end| file.line_range(file.line_at(*end)).len() <= LONGEST_QUOTE) {
                shown.labels.push(Label::new(style, at.file.as_u32() as usize, at.range()).with_message(text));
            } else {
                shown.notes.push(format!("at {} {text}", self.place(at)).trim_end().to_owned());
            }
        }
        shown.with_notes_iter(found.hint.iter().map(|hint| format!("hint: {hint}")))
    }

    fn place(&self, at: Span) -> String {
        let file = &self.sources[at.file];
        format!("{}:{}:{}", file.path.display(), file.line_at(at.start), file.column_at(at.start))
    }
}

/// Each byte that is not UTF-8 becomes a question mark, so that offsets stay right.
fn as_text(bytes: &[u8]) -> Cow<'_, str> {
    let marked =
        || bytes.utf8_chunks().map(|chunk| chunk.valid().to_owned() + &"?".repeat(chunk.invalid().len())).collect();
    str::from_utf8(bytes).map_or_else(|_| Cow::Owned(marked()), Cow::Borrowed)
}
