//! Finds and parses modules, and lists what each declares at its top level.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use indexmap::IndexMap;
use quartet_front::context::Context;
use quartet_front::diagnostic::Diagnostic;
use quartet_front::search_path::{ModuleFiles, SearchPath};
use quartet_ir::source::{FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{
    Body, Class, Declaration, Declared, Expr, ExprKind, Function, Imported, Literal, Name, Pattern, StatementKind,
};
use super::parser;

/// The first [`ALWAYS_LOADED`] need no import.
const LIBRARY: [(&str, &str); 9] = [
    ("__core__", include_str!("../library/core.jsr")),
    ("__core__.excs", include_str!("../library/excs.jsr")),
    ("__core__.iter", include_str!("../library/iter.jsr")),
    ("__core__.std", include_str!("../library/std.jsr")),
    ("debug", include_str!("../library/debug.jsr")),
    ("io", include_str!("../library/io.jsr")),
    ("math", include_str!("../library/math.jsr")),
    ("re", include_str!("../library/re.jsr")),
    ("sys", include_str!("../library/sys.jsr")),
];
const ALWAYS_LOADED: usize = 4;

const MODULE_FILES: ModuleFiles = ModuleFiles { extension: "jsr", package: Some("__package__") };

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ModuleId(u32);
entity_impl!(ModuleId, "module");

impl ModuleId {
    pub const CORE: Self = Self(0);
    pub const EXCEPTIONS: Self = Self(1);
    pub const ITER: Self = Self(2);
    pub const MAIN: Self = Self(ALWAYS_LOADED as u32);
}

pub struct Module {
    pub name: Name,
    pub file: FileId,
    pub is_library: bool,
    pub body: Rc<Body>,
    pub variables: IndexMap<Name, Variable>,
}

pub struct Variable {
    pub origin: Origin,
    /// A `static` of the library. In other modules, statics are locals and are not listed.
    pub is_private: bool,
}

/// What a module variable is declared as.
#[derive(Clone)]
pub enum Origin {
    Literal(Literal),
    Function(Rc<Function>),
    Class(Rc<Class>),
    Computed(Rc<Expr>),
    Module(Name),
    /// A module's name, and that of its variable.
    Imported(Name, Name),
    /// Anything else, or several things in turn.
    Unknown,
}

pub struct Modules {
    pub all: PrimaryMap<ModuleId, Module>,
    pub search_path: SearchPath,
    /// The names of the methods of the library's classes, in the modules that are loaded.
    pub library_methods: FxHashSet<Name>,
    by_name: FxHashMap<Name, Option<ModuleId>>,
}

impl Modules {
    pub fn new(context: &mut Context, main: FileId) -> Self {
        let mut search_path = SearchPath::beside(context, main);
        search_path.folders.extend(context.files.path_variable("JSTARPATH"));
        // The working folder comes last.
        search_path.folders.push(PathBuf::new());
        let mut modules = Self {
            all: PrimaryMap::new(),
            search_path,
            library_methods: FxHashSet::default(),
            by_name: FxHashMap::default(),
        };
        for (name, text) in &LIBRARY[..ALWAYS_LOADED] {
            modules.add_library(context, name, text);
        }
        modules.add(context, "__main__".into(), main, false);
        modules
    }

    /// A module that has been loaded.
    pub fn find(&self, name: &str) -> Option<ModuleId> {
        *self.by_name.get(name)?
    }

    /// Nothing if there is no such module.
    pub fn load(&mut self, context: &mut Context, name: &Name, at: Span) -> Option<ModuleId> {
        if let Some(known) = self.by_name.get(name) {
            return *known;
        }
        if let Some((name, text)) = LIBRARY.iter().find(|(known, _)| **known == **name) {
            return Some(self.add_library(context, name, text));
        }
        self.by_name.insert(name.clone(), None);
        if let Some(file) = self.search_path.load_module(context, &MODULE_FILES, name, at) {
            return Some(self.add(context, name.clone(), file, false));
        }
        let stems = self.search_path.module_stems(&MODULE_FILES, name);
        let mut compiled = stems.iter().map(|stem| stem.with_extension("jsc"));
        if let Some(path) = compiled.find(|path| context.files.read(path).is_ok()) {
            context.report(bytecode_refusal(&path, at));
        }
        None
    }

    fn add_library(&mut self, context: &mut Context, name: &str, text: &str) -> ModuleId {
        let file = context.add_text(name, text.into());
        let module = self.add(context, name.into(), file, true);
        for variable in self.all[module].variables.values() {
            if let Origin::Class(class) = &variable.origin {
                self.library_methods.extend(class.methods.iter().map(|method| method.name.clone()));
            }
        }
        module
    }

    fn add(&mut self, context: &mut Context, name: Name, file: FileId, is_library: bool) -> ModuleId {
        let source = &context.sources[file];
        let body = if source.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("jsc")) {
            context.report(bytecode_refusal(&source.path, Span::new(file, 0..0)));
            Vec::new()
        } else {
            context.parse(file, parser::parse).unwrap_or_default()
        };
        let variables = variables_of(&body, is_library);
        let module = self.all.push(Module { name: name.clone(), file, is_library, body: Rc::new(body), variables });
        self.by_name.insert(name, Some(module));
        module
    }
}

fn bytecode_refusal(path: &Path, at: Span) -> Diagnostic {
    Diagnostic::error(at, "bytecode files are not supported")
        .with_hint(format!("give the source that `{}` was made from", path.display()))
}

fn variables_of(body: &Body, is_library: bool) -> IndexMap<Name, Variable> {
    let mut variables = IndexMap::<Name, Variable>::new();
    for statement in body {
        let (declared, is_private) = match &statement.kind {
            StatementKind::Declaration(declaration) if is_library || !declaration.is_static => {
                (origins(declaration), declaration.is_static)
            }
            StatementKind::Import(import) => {
                let (outermost, innermost) = (&import.modules[0].name, &import.modules[import.modules.len() - 1].name);
                let member = |name: &Name| (name.clone(), Origin::Imported(innermost.clone(), name.clone()));
                let declared = match &import.binds {
                    Imported::Outermost => vec![(outermost.clone(), Origin::Module(outermost.clone()))],
                    Imported::As(alias) => vec![(alias.name.clone(), Origin::Module(innermost.clone()))],
                    Imported::Members(members) => members.iter().map(|identifier| member(&identifier.name)).collect(),
                };
                (declared, false)
            }
            _ => continue,
        };
        for (name, origin) in declared {
            let origin = match (variables.get(&name).map(|earlier| &earlier.origin), &origin) {
                (None, _) => origin,
                (Some(Origin::Module(earlier)), Origin::Module(again)) if earlier == again => origin,
                _ => Origin::Unknown,
            };
            variables.insert(name, Variable { origin, is_private });
        }
    }
    variables
}

fn origins(declaration: &Declaration) -> Vec<(Name, Origin)> {
    let (names, origin) = match &declaration.kind {
        Declared::Function(name, function) => (std::slice::from_ref(name), Origin::Function(function.clone())),
        Declared::Class(class) => (std::slice::from_ref(&class.name), Origin::Class(class.clone())),
        Declared::Variables(pattern @ Pattern::Single(_), Some(value)) => match &value.kind {
            ExprKind::Literal(literal) => (pattern.names(), Origin::Literal(literal.clone())),
            _ => (pattern.names(), Origin::Computed(value.clone())),
        },
        Declared::Variables(pattern, _) => (pattern.names(), Origin::Unknown),
    };
    let origin = if declaration.decorators.is_empty() { origin } else { Origin::Unknown };
    names.iter().map(|identifier| (identifier.name.clone(), origin.clone())).collect()
}
