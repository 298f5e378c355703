//! The table of places that tracebacks can name.

use indexmap::IndexSet;
use quartet_abi::program::TracebackSite;
use quartet_ir::source::{Sources, Span};
use quartet_ir::{FunctionId, Program};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Sites(IndexSet<(FunctionId, Span)>);

/// Texts one after another, each behind its length.
#[derive(Default)]
struct Texts {
    bytes: Vec<u8>,
    offsets: FxHashMap<String, u32>,
}

/// A longer source line is left out of tracebacks, where it would drown the message.
const LONGEST_LINE: usize = 1000;

impl Sites {
    pub fn index(&mut self, function: FunctionId, span: Span) -> usize {
        self.0.insert_full((function, span)).0
    }

    /// The bytes of the sites, and those of their texts.
    pub fn tables(&self, program: &Program, sources: &Sources) -> (Vec<u8>, Vec<u8>) {
        let mut texts = Texts::default();
        let mut table = Vec::new();
        for (function, span) in &self.0 {
            let file = &sources[span.file];
            let line = file.line_at(span.start);
            let whole = file.line_range(line);
            let is_short = whole.len() <= LONGEST_LINE;
            let quoted = if program.conventions.quotes_source && is_short { &file.bytes[whole.clone()] } else { &[] };
            let end = span.end.min(whole.end as u32).max(span.start);
            // Counting characters for each site of a huge line would take quadratic time.
            let column_at =
                |offset: u32| if is_short { file.column_at(offset) } else { offset + 1 - whole.start as u32 };
            let TracebackSite { function, file, source_line, line, column, width } = TracebackSite {
                function: texts.offset(&program.functions[*function].name),
                file: texts.offset(&file.path.to_string_lossy()),
                source_line: texts.offset(String::from_utf8_lossy(quoted).trim_end_matches('\r')),
                line,
                column: column_at(span.start),
                width: column_at(end).saturating_sub(column_at(span.start)),
            };
            table.extend([function, file, source_line, line, column, width].into_iter().flat_map(u32::to_le_bytes));
        }
        (table, texts.bytes)
    }
}

impl Texts {
    fn offset(&mut self, text: &str) -> u32 {
        *self.offsets.entry(text.to_owned()).or_insert_with(|| {
            let offset = self.bytes.len() as u32;
            self.bytes.extend((text.len() as u32).to_le_bytes().into_iter().chain(text.bytes()));
            offset
        })
    }
}
