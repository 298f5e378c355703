//! Numbers the points in the source that a traceback can name, and encodes their table for the runtime.
//!
//! Only generic code has sites, since fast code deoptimises when it meets an error.

use indexmap::IndexSet;
use quartet_abi::program::TracebackSite;
use quartet_ir::graph::reverse_postorder;
use quartet_ir::source::{Sources, Span};
use quartet_ir::{Body, FunctionId, InstKind, Point, Program};
use rustc_hash::FxHashMap;

use super::{Links, ResumePoint};

#[derive(Default)]
pub struct TracebackSites(IndexSet<(FunctionId, Span)>);

/// Texts one after another, each behind its length.
#[derive(Default)]
struct Texts {
    bytes: Vec<u8>,
    offsets: FxHashMap<String, u32>,
}

/// A longer source line is left out of tracebacks, where it would drown the message.
const LONGEST_LINE: usize = 1000;

impl TracebackSites {
    /// An instruction has a site if it may throw, or if fast code may hand over its result, which may be an error.
    pub(super) fn add_function(&mut self, function: FunctionId, body: &Body, links: &Links) {
        for block in reverse_postorder(body) {
            for (index, inst) in body.blocks[block].insts.iter().enumerate() {
                let throws = matches!(inst.kind, InstKind::Op(op) | InstKind::TryOp(op) if op.definition().throws);
                let after = ResumePoint { point: Point { block, index }, has_run: true };
                if let Some(span) = inst.span
                    && (throws || links.number(after).is_some())
                {
                    self.0.insert((function, span));
                }
            }
        }
    }

    /// The index of the site of an instruction that has one.
    pub fn index(&self, function: FunctionId, span: Span) -> usize {
        self.0.get_index_of(&(function, span)).expect("an instruction that may fail has a site")
    }

    /// The bytes of the sites, and those of their texts.
    pub fn tables(&self, program: &Program, sources: &Sources) -> (Vec<u8>, Vec<u8>) {
        let mut texts = Texts::default();
        let mut table = Vec::new();
        for (function, span) in &self.0 {
            let file = &sources[span.file];
            let line = file.line_at(span.start);
            let line_range = file.line_range(line);
            let is_short = line_range.len() <= LONGEST_LINE;
            let quoted =
                if program.conventions.quotes_source && is_short { &file.bytes[line_range.clone()] } else { &[] };
            let end = span.end.min(line_range.end as u32).max(span.start);
            // Counting characters for each site of a huge line would take quadratic time.
            let column_at =
                |offset: u32| if is_short { file.column_at(offset) } else { offset + 1 - line_range.start as u32 };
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
