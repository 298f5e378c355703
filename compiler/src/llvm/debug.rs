//! DWARF for `-g`: the script function and the line that each machine instruction comes from.

use std::cell::Cell;

use cranelift_entity::PrimaryMap;
use inkwell::debug_info::{
    AsDIScope, DIFile, DIFlags, DIFlagsConstants, DISubprogram, DWARFEmissionKind, DWARFSourceLanguage,
    DebugInfoBuilder, debug_metadata_version,
};
use inkwell::module::FlagBehavior;
use inkwell::values::FunctionValue;

use super::emitter::Emitter;
use super::unit::Unit;
use crate::ir::{Body, FunctionId};
use crate::source::{FileId, Sources, Span};

const DWARF_VERSION: u32 = 4;

pub struct DebugInfo<'c> {
    builder: DebugInfoBuilder<'c>,
    files: PrimaryMap<FileId, DIFile<'c>>,
    /// The function that is being emitted, and its file. None if it has no source.
    current: Cell<Option<(DISubprogram<'c>, FileId)>>,
}

impl<'c> DebugInfo<'c> {
    /// The paths of the sources are relative to `folder`.
    pub fn new(emitter: &Emitter<'c>, sources: &Sources, folder: &str) -> Self {
        for (name, version) in [("Debug Info Version", debug_metadata_version()), ("Dwarf Version", DWARF_VERSION)] {
            let version = emitter.context.i32_type().const_int(version.into(), false);
            emitter.module.add_basic_value_flag(name, FlagBehavior::Warning, version);
        }
        let paths: Vec<_> = sources.values().map(|file| file.path.to_string_lossy()).collect();
        let producer = concat!("quartet ", env!("CARGO_PKG_VERSION"));
        // DWARF has no code for these languages, and debuggers assume least of C.
        let (language, kind) = (DWARFSourceLanguage::C, DWARFEmissionKind::Full);
        let (builder, _) = emitter.module.create_debug_info_builder(
            true, language, &paths[0], folder, producer, false, "", 0, "", kind, 0, false, false, "", "",
        );
        let files = paths.iter().map(|path| builder.create_file(path, folder)).collect();
        Self { builder, files, current: Cell::new(None) }
    }
}

impl<'c> Unit<'c> {
    /// Starts `function`, which is the version of `source` that has this body.
    pub fn describe(&self, function: FunctionValue<'c>, source: FunctionId, body: &Body) {
        let Some(debug) = &self.debug else { return };
        let source = &self.program.functions[source];
        self.end_description();
        let Some(first) = body.insts().chain(source.body.insts()).find_map(|inst| inst.span) else { return };
        let (file, line) = (debug.files[first.file], self.sources[first.file].line_at(first.start));
        let (scope, flags) = (file.as_debug_info_scope(), DIFlags::ZERO);
        let ty = debug.builder.create_subroutine_type(file, None, &[], flags);
        let described =
            debug.builder.create_function(scope, &source.name, None, file, line, ty, true, true, line, flags, false);
        function.set_subprogram(described);
        debug.current.set(Some((described, first.file)));
        self.locate(None);
    }

    /// What is emitted from now on belongs to no script function.
    pub fn end_description(&self) {
        if let Some(debug) = &self.debug {
            debug.current.set(None);
            self.builder.unset_current_debug_location();
        }
    }

    /// What is emitted from now on comes from this place, or from no line in particular.
    pub fn locate(&self, span: Option<Span>) {
        let Some(debug) = &self.debug else { return };
        let Some((function, own_file)) = debug.current.get() else { return };
        let mut scope = function.as_debug_info_scope();
        let line = span.map_or(0, |span| self.sources[span.file].line_at(span.start));
        if let Some(other) = span.filter(|span| span.file != own_file) {
            scope = debug.builder.create_lexical_block(scope, debug.files[other.file], line, 0).as_debug_info_scope();
        }
        self.builder.set_current_debug_location(debug.builder.create_debug_location(
            self.context,
            line,
            0,
            scope,
            None,
        ));
    }
}
