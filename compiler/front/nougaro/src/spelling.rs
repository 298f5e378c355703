//! Warns of names that look misspelt. Scope is dynamic, so only one that the whole program never binds is sure to fail.

use indexmap::IndexMap;
use quartet_front::diagnostic::{Diagnostic, MOST_SHOWN};
use rustc_hash::FxHashSet;

use super::ast::{Expr, ExprKind};
use super::library;
use super::resolve::{FRAME_NAMES, Scopes, THIS};

pub fn warnings(files: &[&Expr], scopes: &Scopes) -> Vec<Diagnostic> {
    // A function that is called as an attribute sees the other attributes as variables.
    let bound = scopes.meanings.keys().chain(scopes.stored_attributes.keys());
    let mut defined: FxHashSet<&str> = bound.map(|name| &**name).chain(FRAME_NAMES).chain([THIS]).collect();
    let mut first_reads = IndexMap::new();
    for file in files {
        file.walk(&mut |expr| {
            if let ExprKind::Export { name, .. } = &expr.node {
                defined.insert(&name.node);
            }
            let parent = if let ExprKind::Class { parent, .. } = &expr.node { parent.as_ref() } else { None };
            if let Some(name) = parent.or(expr.as_variable()) {
                first_reads.entry(&*name.node).or_insert(name.span);
            }
        });
    }
    let undefined = first_reads.iter().filter(|(name, _)| !defined.contains(*name) && library::builtin(name).is_none());
    let warnings = undefined.take(MOST_SHOWN).map(|(name, at)| {
        let warning = Diagnostic::undefined_name(*at, name);
        if library::is_module(name) {
            return warning.with_hint(format!("did you forget `import {name}`?"));
        }
        warning.with_similar(name, defined.iter().copied().chain(library::common_names()))
    });
    warnings.filter(|warning| warning.hint.is_some()).collect()
}
