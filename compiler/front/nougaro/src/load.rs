//! Finds and parses every file that a program may import or `run`.

use std::path::{Path, PathBuf};

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use indexmap::IndexSet;
use quartet_front::context::Context;
use quartet_front::diagnostic::Diagnostic;
use quartet_front::search_path::{ModuleFiles, SearchPath};
use quartet_ir::source::{FileId, Span};
use rustc_hash::FxHashMap;

use super::ast::{Expr, ExprKind, File, Ident, Item, Lookup, Metas, Name, Target};
use super::library;
use super::parser::parse;

const MODULE_FILES: ModuleFiles = ModuleFiles { extension: "noug", package: None };

/// A file, as one kind of unit. The same file may be both imported and run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct UnitId(u32);
entity_impl!(UnitId, "unit");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum UnitKind {
    Main,
    /// Imported, with new globals each time.
    Module,
    /// Named by `run`, and sharing the main file's globals.
    Script,
}

pub struct Unit {
    pub kind: UnitKind,
    pub name: String,
    pub tree: File,
}

#[derive(Clone)]
pub enum Import {
    Unit(UnitId),
    Library(Name),
    /// The module of the host's functions.
    Host,
    UnknownModule(Name),
    /// With the message.
    MissingFile(String),
}

#[derive(Default)]
pub struct Units {
    /// The first is the main file.
    pub all: PrimaryMap<UnitId, Unit>,
    pub imports: FxHashMap<Vec<Name>, Import>,
    /// The calls of `run` with a literal path, by the span of that.
    pub runs: FxHashMap<Span, Import>,
    pub has_host: bool,
}

impl Units {
    pub fn has_scripts(&self) -> bool {
        self.all.values().any(|unit| unit.kind == UnitKind::Script)
    }
}

pub fn load(context: &mut Context, main: FileId) -> Option<Units> {
    let mut loader =
        Loader { context, main, units: Units::default(), wanted: IndexSet::from([(main, UnitKind::Main)]) };
    while let Some(&(file, kind)) = loader.wanted.get_index(loader.units.all.len()) {
        loader.add(file, kind);
    }
    let units = Units { has_host: loader.context.has_host, ..loader.units };
    (!context.has_errors()).then_some(units)
}

/// The literal path, if `expr` looks like `run("path")`.
pub fn run_path(expr: &Expr) -> Option<(&str, Span)> {
    let ExprKind::Call(callee, arguments) = &expr.node else { return None };
    let [Item { value: Expr { node: ExprKind::Text(path), span }, spread: false }] = &arguments[..] else {
        return None;
    };
    (&*callee.as_variable()?.node == "run").then_some((path, *span))
}

struct Loader<'a, 'b> {
    context: &'a mut Context<'b>,
    main: FileId,
    units: Units,
    /// By unit, including those that are not yet parsed.
    wanted: IndexSet<(FileId, UnitKind)>,
}

impl Loader<'_, '_> {
    fn add(&mut self, mut file: FileId, kind: UnitKind) {
        let path = self.context.sources[file].path.clone();
        let mut tree = self.context.parse(file, parse);
        // Spans identify frames and reads, so a second unit of one file needs spans of its own.
        if tree.is_some() && self.wanted[..self.units.all.len()].iter().any(|(earlier, _)| *earlier == file) {
            file = self.context.add_text(&path, self.context.sources[file].bytes.clone());
            tree = self.context.parse(file, parse);
        }
        // An empty file stands in for one with errors, so that those of the other files are found too.
        let body = Expr { node: ExprKind::Block(Vec::new()), span: Span::new(file, 0..0) };
        let mut tree = tree.unwrap_or(File { metas: Metas::default(), body });
        define_test_value(&mut tree, file);
        let mut runs = Vec::new();
        tree.body.walk(&mut |expr| match &expr.node {
            ExprKind::Import { path, .. } => self.import(path, expr.span),
            _ => runs.extend(run_path(expr)),
        });
        // The argument of a function of the file's own that is named `run` need not be a script.
        let defines_run =
            tree.body.children().into_iter().filter_map(Expr::defined_function).any(|name| &**name == "run");
        if !defines_run {
            for (path, at) in runs {
                self.run(path, file, at);
            }
        }
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        self.units.all.push(Unit { kind, name, tree });
    }

    fn want(&mut self, file: FileId, kind: UnitKind) -> Import {
        Import::Unit(UnitId::new(self.wanted.insert_full((file, kind)).0))
    }

    /// `run(path)`, in the file `caller`.
    fn run(&mut self, path: &str, caller: FileId, at: Span) {
        let target = match SearchPath::beside(self.context, caller).load_file(self.context, Path::new(path), at) {
            Some(found) => self.want(found, UnitKind::Script),
            None => {
                let warning =
                    Diagnostic::warning(at, format!("there is no file `{path}`, so this call fails if it runs"));
                self.context.report(warning.with_hint("a path is relative to the folder of the calling file"));
                missing("file", path)
            }
        };
        self.units.runs.insert(at, target);
    }

    fn import(&mut self, path: &[Ident], at: Span) {
        let names: Vec<Name> = path.iter().map(|part| part.node.clone()).collect();
        let relative = names.iter().map(|name| &**name).collect::<PathBuf>().with_extension(MODULE_FILES.extension);
        let name = names.join(".");
        let found = SearchPath::beside(self.context, self.main).load_module(self.context, &MODULE_FILES, &name, at);
        let target = match (found, &names[..]) {
            (Some(file), _) => self.want(file, UnitKind::Module),
            (None, [name]) if library::is_module(name) => Import::Library(name.clone()),
            (None, [name]) if &**name == "host" && self.context.has_host => Import::Host,
            (None, [name]) => Import::UnknownModule(name.clone()),
            (None, _) => self.first_missing_part(&relative),
        };
        if matches!(target, Import::UnknownModule(_) | Import::MissingFile(_)) {
            let hint =
                format!("there is no `{}` in the main file's folder, or in one that `-I` names", relative.display());
            let warning =
                Diagnostic::warning(at, format!("there is no module `{name}`, so this import fails if it runs"));
            self.context.report(warning.with_hint(hint).with_similar(&name, library::MODULES));
        }
        self.units.imports.insert(names, target);
    }

    fn first_missing_part(&self, relative: &Path) -> Import {
        let base = self.context.folder_of(self.main);
        let is_missing = |part: &&Path| {
            self.context.files.read(&base.join(part)).is_err_and(|error| error.kind() == std::io::ErrorKind::NotFound)
        };
        let part = relative
            .ancestors()
            .filter(|part| part.file_name().is_some())
            .filter(is_missing)
            .last()
            .unwrap_or(relative);
        missing(
            if part == relative { "file" } else { "directory" },
            &part.file_name().unwrap_or_default().to_string_lossy(),
        )
    }
}

fn missing(kind: &str, name: &str) -> Import {
    Import::MissingFile(format!("{kind} '{name}' does not exist."))
}

/// Turns the meta `setTheTestValueTo` into the file's first statement.
fn define_test_value(tree: &mut File, file: FileId) {
    let (Some(text), ExprKind::Block(statements)) = (tree.metas.test_value.take(), &mut tree.body.node) else { return };
    let span = Span::new(file, 0..0);
    let name = |name: &str| Ident { node: name.into(), span };
    let node = if text.is_empty() { ExprKind::Variable(Lookup::of(name("None"))) } else { ExprKind::Text(text) };
    let (targets, values) = (vec![Target::Variable(name("__the_test_value__"))], vec![Expr { node, span }]);
    statements.insert(0, Expr { node: ExprKind::Assign { targets, op: None, values }, span });
}
