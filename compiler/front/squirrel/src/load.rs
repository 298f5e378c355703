//! Finds all the code of a program: the main file, and what `dofile`, `loadfile` and `compilestring` name by constants.
//!
//! The order matters, since each unit sees the constants of those before it.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::rc::Rc;

use indexmap::IndexMap;
use quartet_front::context::Context;
use quartet_front::diagnostic::{Checked, Diagnostic, Severity};
use quartet_front::search_path::SearchPath;
use quartet_ir::source::{FileId, Span};
use quartet_regexp::RegexpMode;
use rustc_hash::FxHashMap;

use super::ast::{Constant, Function, Literal, Text};
use super::parser::parse;
use super::resolve::{GlobalCall, Watched, resolve};
use super::survey::Survey;
use super::{patterns, spelling};

const BYTECODE_MARK: &[u8] = &[0xFA, 0xFA];

pub struct Units {
    pub main: Unit,
    /// Each piece of loaded code, or the error that loading it raises.
    pub loaded: IndexMap<Origin, Result<Unit, String>>,
    /// What each call that loads code asks for.
    pub requests: FxHashMap<Span, (Watched, Origin)>,
    pub survey: Survey,
    pub regexp: RegexpMode,
}

/// How the program names a piece of code.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Origin {
    File(Text),
    Text { text: Text, name: Text },
}

pub struct Unit {
    /// What `getinfos` gives as the source of its functions.
    pub name: Text,
    pub tree: Function,
    pub constants: Vec<(Rc<str>, Constant)>,
}

pub fn load(context: &mut Context, file: FileId) -> Option<Units> {
    let search_path = SearchPath::beside(context, file);
    let mut loader = Loader { context, search_path, survey: Survey::default(), calls: Vec::new() };
    let main = loader.unit(file, loader.context.sources[file].path.as_os_str().as_encoded_bytes().into());
    let main = loader.context.accept(main)?;
    let (mut loaded, mut requests) = (IndexMap::new(), FxHashMap::default());
    while let Some(call) = loader.calls.pop() {
        let Some(origin) = loader.origin(&call) else { continue };
        if !loaded.contains_key(&origin) {
            let Some(unit) = loader.load(&origin, call.span) else { continue };
            loaded.insert(origin.clone(), unit);
        }
        requests.insert(call.span, (call.function, origin));
    }
    let survey = loader.survey;
    // The host may define any name, and so might code that could not be loaded.
    if !context.has_host && context.diagnostics.is_empty() {
        context.diagnostics = spelling::warnings(&survey);
    }
    if context.regexp.is_none() {
        context.diagnostics.extend(patterns::warnings(&survey));
    }
    let regexp = context.regexp.unwrap_or_default();
    (!context.has_errors()).then_some(Units { main, loaded, requests, survey, regexp })
}

struct Loader<'a, 'b> {
    context: &'a mut Context<'b>,
    search_path: SearchPath,
    survey: Survey,
    /// The calls that are still to be followed, the next one last. So a unit's own come right after it, as they run.
    calls: Vec<GlobalCall>,
}

impl Loader<'_, '_> {
    fn unit(&mut self, file: FileId, name: Text) -> Checked<Unit> {
        let mut tree = parse(file, &self.context.sources[file])?;
        let resolved = resolve(&mut tree, &mut self.survey)?;
        self.calls.extend(resolved.global_calls.into_iter().rev());
        Ok(Unit { name, tree, constants: resolved.constants })
    }

    /// The code that the call loads. Warns of a call that cannot work in a compiled program.
    fn origin(&mut self, call: &GlobalCall) -> Option<Origin> {
        let text = |index: usize| match call.arguments.get(index) {
            Some(Some(Literal::String(text))) => Some(text.clone()),
            _ => None,
        };
        let name = call.function.name();
        let warning = |problem: &str| Diagnostic::warning(call.span, format!("`{name}` {problem}"));
        let warning = match (call.function, text(0)) {
            (Watched::Dofile | Watched::Loadfile, Some(path)) => return Some(Origin::File(path)),
            (Watched::Compilestring, Some(code)) => {
                return Some(Origin::Text { text: code, name: text(1).unwrap_or_else(|| (*b"unnamedbuffer").into()) });
            }
            // Anything but a function is accepted or refused as it is in the reference.
            _ if call.arguments.first().is_none_or(Option::is_some) && call.function != Watched::Writeclosuretofile => {
                return None;
            }
            (Watched::Writeclosuretofile | Watched::Setdebughook, _) => {
                warning("is not available in a compiled program, and throws when it is called")
            }
            _ => warning("can load only code that is named at build time, and throws for any other")
                .with_hint("give it a string literal or a `const`"),
        };
        self.context.report(warning);
        None
    }

    /// Nothing for bytecode, which is treated like code that is not known.
    fn load(&mut self, origin: &Origin, at: Span) -> Option<Result<Unit, String>> {
        let (file, name) = match origin {
            Origin::Text { text, name } => {
                (self.context.add_text(&*String::from_utf8_lossy(name), text.to_vec()), name)
            }
            Origin::File(path) => {
                let shown = String::from_utf8_lossy(path);
                let Some(file) = self.search_path.load_file(self.context, OsStr::from_bytes(path).as_ref(), at) else {
                    let warning = Diagnostic::warning(at, format!("there is no file `{shown}`, so this call throws"));
                    self.context.report(warning.with_hint("a path is relative to the folder of the main file"));
                    return Some(Err("cannot open the file".into()));
                };
                if self.context.sources[file].bytes.starts_with(BYTECODE_MARK) {
                    let warning = Diagnostic::warning(at, format!("`{shown}` is bytecode, so this call throws"));
                    self.context.report(warning.with_hint("name its source instead"));
                    return None;
                }
                (file, path)
            }
        };
        Some(self.unit(file, name.clone()).map_err(|errors| {
            let thrown = errors[0].message.clone();
            let warnings = errors.into_iter().map(|error| Diagnostic { severity: Severity::Warning, ..error });
            self.context.diagnostics.extend(warnings.map(|warning| warning.with_related(at, "so this call throws")));
            thrown
        }))
    }
}
