//! Shows diagnostics and errors.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::ValueEnum;
use codespan_reporting::diagnostic::{self, Label};
use codespan_reporting::files::SimpleFiles;
use codespan_reporting::term::termcolor::{Ansi, ColorChoice, NoColor, StandardStream, WriteColor};
use codespan_reporting::term::{self, Config};
use quartet_front::diagnostic::{Diagnostic, MOST_SHOWN, Severity};
use quartet_ir::source::{Sources, Span};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::error::Error;
use super::input::Observation;

/// The files that a build read, and what it found in them.
#[derive(Default)]
pub struct Report {
    /// Those of the sources that are on disk.
    pub files: Vec<PathBuf>,
    pub observations: Vec<Observation>,
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

/// The messages of a build in every form, so that they can be shown again without its sources.
#[derive(Serialize, Deserialize)]
pub struct Transcript {
    plain: String,
    coloured: String,
    short: String,
    json: String,
}

#[derive(Clone, Copy, PartialEq, Eq, Default, ValueEnum)]
pub enum MessageFormat {
    /// With the source quoted, on standard error
    #[default]
    Human,
    /// One line each, on standard error
    Short,
    /// One JSON object a line, on standard output
    Json,
}

/// A longer line is not quoted, since it would drown the message.
const LONGEST_QUOTE: usize = 500;

impl Transcript {
    /// As [`Report::show`] would.
    pub fn show(&self, format: MessageFormat, colour: ColorChoice) {
        let mut errors = StandardStream::stderr(colour);
        _ = match format {
            MessageFormat::Human if errors.supports_color() => errors.write_all(self.coloured.as_bytes()),
            MessageFormat::Human => errors.write_all(self.plain.as_bytes()),
            MessageFormat::Short => errors.write_all(self.short.as_bytes()),
            MessageFormat::Json => io::stdout().write_all(self.json.as_bytes()),
        };
    }
}

impl Report {
    /// A failure to write is ignored: there is nowhere left to report it.
    pub fn show(&self, error: Option<&Error>, format: MessageFormat, colour: ColorChoice) {
        let print =
            |out: &mut dyn Write, lines: Vec<String>| _ = lines.iter().try_for_each(|line| writeln!(out, "{line}"));
        match format {
            MessageFormat::Human => self.write_in_full(error, &mut StandardStream::stderr(colour)),
            MessageFormat::Short => print(&mut io::stderr(), self.short_lines(error)),
            MessageFormat::Json => print(&mut io::stdout(), self.json_lines(error)),
        }
    }

    pub fn transcript(&self) -> Transcript {
        let (mut plain, mut coloured) = (NoColor::new(Vec::new()), Ansi::new(Vec::new()));
        self.write_in_full(None, &mut plain);
        self.write_in_full(None, &mut coloured);
        let joined = |lines: Vec<String>| lines.into_iter().map(|line| line + "\n").collect();
        Transcript {
            plain: String::from_utf8_lossy(plain.get_ref()).into(),
            coloured: String::from_utf8_lossy(coloured.get_ref()).into(),
            short: joined(self.short_lines(None)),
            json: joined(self.json_lines(None)),
        }
    }

    pub fn plain_text(&self, error: &Error) -> String {
        let mut out = NoColor::new(Vec::new());
        self.write_in_full(Some(error), &mut out);
        String::from_utf8_lossy(out.get_ref()).into_owned()
    }

    /// One line for each message, even in the human format.
    pub fn lines(&self, error: Option<&Error>, format: MessageFormat) -> Vec<String> {
        if format == MessageFormat::Json { self.json_lines(error) } else { self.short_lines(error) }
    }

    /// In the form that editors know from C compilers.
    pub fn short_lines(&self, error: Option<&Error>) -> Vec<String> {
        let found = self.diagnostics.iter().take(MOST_SHOWN).map(|found| {
            format!("{}: {}: {}", self.place(found.at), severity_name(found.severity), classed_message(found))
        });
        let failure = unreported(error).map(|error| match error.hint() {
            Some(hint) => format!("error: {error}; {hint}"),
            None => format!("error: {error}"),
        });
        let further = self.further().map(|note| format!("note: {note}"));
        found.chain(further).chain(failure).map(|text| text.replace(['\n', '\r'], " ")).collect()
    }

    fn json_lines(&self, error: Option<&Error>) -> Vec<String> {
        let message = |severity: &str, text: String, at: Option<Span>, hint: Option<String>, related: Vec<Value>| {
            let mut object = self.json_label(at, &text);
            (object["severity"], object["hint"], object["related"]) = (severity.into(), hint.into(), related.into());
            object.to_string()
        };
        let found = self.diagnostics.iter().take(MOST_SHOWN).map(|found| {
            let related = found.related.iter().map(|(at, text)| self.json_label(Some(*at), text)).collect();
            message(severity_name(found.severity), classed_message(found), Some(found.at), found.hint.clone(), related)
        });
        let further = self.further().map(|note| message("note", note, None, None, Vec::new()));
        let failure =
            unreported(error).map(|error| message("error", error.to_string(), None, error.hint(), Vec::new()));
        found.chain(further).chain(failure).collect()
    }

    fn json_label(&self, at: Option<Span>, text: &str) -> Value {
        let place = at.map(|at| (&self.sources[at.file], at));
        json!({
            "message": text,
            "file": place.map(|(file, _)| file.path.to_string_lossy()),
            "line": place.map(|(file, at)| file.line_at(at.start)),
            "column": place.map(|(file, at)| file.column_at(at.start)),
            "end_line": place.map(|(file, at)| file.line_at(at.end)),
            "end_column": place.map(|(file, at)| file.column_at(at.end)),
        })
    }

    fn further(&self) -> Option<String> {
        let count = self.diagnostics.len().saturating_sub(MOST_SHOWN);
        (count > 0).then(|| format!("{count} more are not shown"))
    }

    fn write_in_full(&self, error: Option<&Error>, out: &mut impl WriteColor) {
        let mut files = SimpleFiles::new();
        for file in self.sources.values().filter(|_| !self.diagnostics.is_empty()) {
            files.add(file.path.display().to_string(), as_text(&file.bytes));
        }
        let mut messages: Vec<_> = self.diagnostics.iter().take(MOST_SHOWN).map(|found| self.describe(found)).collect();
        messages.extend(self.further().map(|note| diagnostic::Diagnostic::note().with_message(note)));
        if let Some(error) = unreported(error) {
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
                // A line end is marked on its own line alone.
                let range = if file.bytes[at.range()] == *b"\n" { Span { end: at.start, ..at } } else { at }.range();
                shown.labels.push(Label::new(style, at.file.as_u32() as usize, range).with_message(text));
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

/// The error, unless it has been described already.
fn unreported(error: Option<&Error>) -> Option<&Error> {
    error.filter(|error| !matches!(error, Error::Rejected))
}

fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    }
}

fn classed_message(found: &Diagnostic) -> String {
    found.class.map_or_else(|| found.message.clone(), |class| format!("{class}: {}", found.message))
}

/// Each byte that is not UTF-8, or that a terminal would obey, becomes a question mark, so that offsets stay right.
fn as_text(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            let is_layout = matches!(character, '\t' | '\n') || bytes[text.len()..].starts_with(b"\r\n");
            if character.is_control() && !is_layout {
                text += &"?".repeat(character.len_utf8());
            } else {
                text.push(character);
            }
        }
        text += &"?".repeat(chunk.invalid().len());
    }
    text
}
