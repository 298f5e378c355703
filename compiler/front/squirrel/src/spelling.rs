//! Warns of names that look misspelt. Slots are made as a program runs, so only a name that it never spells out in any
//! other way is taken to be missing.

use quartet_front::diagnostic::{Diagnostic, MOST_SHOWN};

use super::library;
use super::survey::Survey;

pub fn warnings(survey: &Survey) -> Vec<Diagnostic> {
    // These can answer for any name.
    if survey.mentions("_get") || survey.mentions("_set") {
        return Vec::new();
    }
    let is_defined = |name: &str| {
        survey.made_slots.contains(name.as_bytes())
            || survey.other_texts.contains(name.as_bytes())
            || survey.constants.contains_key(name)
            || library::global_names().any(|global| global == name)
            || library::methods_named(name.as_bytes()).is_some()
    };
    let names = survey.globals.iter().filter_map(|(name, at)| Some((str::from_utf8(name).ok()?, *at)));
    let warnings = names.filter(|(name, _)| !is_defined(name)).take(MOST_SHOWN).map(|(name, at)| {
        let warning = Diagnostic::undefined_name(at, name);
        if survey.locals.contains(name) {
            return warning.with_hint("there is a local of this name, but it is not in scope here");
        }
        let slots = survey.made_slots.iter().filter_map(|slot| str::from_utf8(slot).ok());
        let declared = survey.locals.iter().chain(survey.constants.keys()).map(|name| &**name);
        warning
            .with_similar(name, slots.chain(declared).chain(library::global_names()).chain(["null", "true", "false"]))
    });
    warnings.filter(|warning| warning.hint.is_some()).collect()
}
