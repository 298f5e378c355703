//! DWARF for `-g`: the script function and the line that each machine instruction comes from.

use std::cell::{Cell, RefCell};

use cranelift_entity::PrimaryMap;
use inkwell::debug_info::{
    AsDIScope, DIFile, DIFlags, DIFlagsConstants, DILocation, DIScope, DISubprogram, DWARFEmissionKind,
    DWARFSourceLanguage, DebugInfoBuilder, debug_metadata_version,
};
use inkwell::module::FlagBehavior;
use inkwell::values::FunctionValue;
use quartet_ir::source::{FileId, Sources, Span};
use quartet_ir::{BlockData, Body, Frequency, FunctionId, Inlining, InliningId};
use rustc_hash::FxHashMap;

use super::emitter::Emitter;
use super::unit::Unit;

const DWARF_VERSION: u32 = 4;
const DW_ATE_UNSIGNED: u32 = 7;

type Inlinings = PrimaryMap<InliningId, Inlining>;

/// A further copy of a function's lines, in the same fast version.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum LineCopy {
    Detour,
    AfterPeeledIteration,
}

pub struct DebugInfo<'c> {
    builder: DebugInfoBuilder<'c>,
    files: PrimaryMap<FileId, DIFile<'c>>,
    /// The function that is being emitted, and its file. None if it has no source.
    current: Cell<Option<(DISubprogram<'c>, FileId)>>,
    /// The scope of each [`LineCopy`] in that function, and of the one that is being emitted.
    line_copies: RefCell<FxHashMap<LineCopy, DIScope<'c>>>,
    line_copy: Cell<Option<DIScope<'c>>>,
    /// The one description that all inlined copies of a function share.
    inlined: RefCell<FxHashMap<FunctionId, Option<(DISubprogram<'c>, FileId)>>>,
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
        let (current, line_copies, line_copy, inlined) = Default::default();
        Self { builder, files, current, line_copies, line_copy, inlined }
    }
}

impl<'c> Unit<'c> {
    /// Starts `function`, which is the version of `source` that has this body.
    pub fn describe(&self, function: FunctionValue<'c>, source: FunctionId, body: &Body) {
        let Some(debug) = &self.debug else { return };
        self.end_description();
        let Some((described, file)) = self.subprogram(debug, source, Some(body)) else { return };
        function.set_subprogram(described);
        debug.current.set(Some((described, file)));
        self.locate(None);
    }

    /// A new description of a function, and its file.
    fn subprogram(
        &self,
        debug: &DebugInfo<'c>,
        source: FunctionId,
        body: Option<&Body>,
    ) -> Option<(DISubprogram<'c>, FileId)> {
        let source = &self.program.functions[source];
        let mut own = body.into_iter().chain([&source.body]).flat_map(Body::insts).filter(|inst| inst.within.is_none());
        let first = own.find_map(|inst| inst.span)?;
        let (file, line) = (debug.files[first.file], self.sources[first.file].line_at(first.start));
        let (scope, flags) = (file.as_debug_info_scope(), DIFlags::ZERO);
        let ty = debug.builder.create_subroutine_type(file, None, &[], flags);
        let described =
            debug.builder.create_function(scope, &source.name, None, file, line, ty, true, true, line, flags, false);
        Some((described, first.file))
    }

    /// What is emitted from now on belongs to no script function.
    pub fn end_description(&self) {
        if let Some(debug) = &self.debug {
            debug.current.set(None);
            debug.line_copies.take();
            debug.line_copy.set(None);
            self.builder.unset_current_debug_location();
        }
    }

    /// Starts a block of fast code.
    ///
    /// gdb breaks at one address of a line in each scope, so each copy has a scope, and a variable to make it count.
    pub fn begin_block(&self, block: &BlockData) {
        let Some((debug, (function, file))) = self.debug.as_ref().and_then(|debug| Some((debug, debug.current.get()?)))
        else {
            return;
        };
        let new_scope = || {
            let (builder, file) = (&debug.builder, debug.files[file]);
            let scope = builder.create_lexical_block(function.as_debug_info_scope(), file, 0, 0).as_debug_info_scope();
            let ty = builder.create_basic_type("byte", 8, DW_ATE_UNSIGNED, DIFlags::ZERO).expect("it has a name");
            builder.create_auto_variable(scope, "__twin", file, 0, ty.as_type(), true, DIFlags::ARTIFICIAL, 0);
            scope
        };
        let line_copy = match block.frequency {
            Frequency::Detour => Some(LineCopy::Detour),
            _ => block.is_after_peeled_iteration.then_some(LineCopy::AfterPeeledIteration),
        };
        debug
            .line_copy
            .set(line_copy.map(|line_copy| *debug.line_copies.borrow_mut().entry(line_copy).or_insert_with(new_scope)));
        self.locate(None);
    }

    /// What is emitted from now on comes from this span, or from no line in particular.
    pub fn locate(&self, span: Option<Span>) {
        self.locate_within(span, None, &Inlinings::new());
    }

    /// The same, for a span that may be in the copy of a callee.
    pub fn locate_within(&self, span: Option<Span>, within: Option<InliningId>, inlinings: &Inlinings) {
        if let Some(location) = self.location(span, within, inlinings) {
            self.builder.set_current_debug_location(location);
        }
    }

    fn location(
        &self,
        span: Option<Span>,
        within: Option<InliningId>,
        inlinings: &Inlinings,
    ) -> Option<DILocation<'c>> {
        let debug = self.debug.as_ref()?;
        let (mut described, mut inlined_at) = (debug.current.get()?, None);
        if let Some(Inlining { callee, call, within }) = within.map(|copy| inlinings[copy]) {
            inlined_at = self.location(call, within, inlinings);
            let known =
                *debug.inlined.borrow_mut().entry(callee).or_insert_with(|| self.subprogram(debug, callee, None));
            // A callee without source is shown as part of its call.
            let Some(callee) = known else { return inlined_at };
            described = callee;
        }
        let (function, own_file) = described;
        let mut scope = match (debug.line_copy.get(), within) {
            (Some(copy), None) => copy,
            _ => function.as_debug_info_scope(),
        };
        let line = span.map_or(0, |span| self.sources[span.file].line_at(span.start));
        if let Some(other) = span
            && other.file != own_file
        {
            scope = debug.builder.create_lexical_block(scope, debug.files[other.file], line, 0).as_debug_info_scope();
        }
        Some(debug.builder.create_debug_location(self.context, line, 0, scope, inlined_at))
    }
}
