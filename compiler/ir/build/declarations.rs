//! Finds each `#[operation]` and `#[builtin]` in the runtime's source.

use std::path::{Path, PathBuf};

use quartet_signature::Signature;
use syn::{Attribute, Item, ItemFn, LitStr, Meta};

pub struct Declared {
    pub module: Vec<String>,
    pub name: String,
    pub signature: Signature,
    /// What scripts call it, if it is a built-in.
    pub script_name: Option<String>,
    pub attributes: Vec<Attribute>,
}

/// Each of `paths` is a module at the top of the runtime's crate.
pub fn read(paths: &[PathBuf]) -> Result<Vec<Declared>, String> {
    let mut declared = Vec::new();
    for path in paths {
        read_module(path, &[], &mut declared)?;
    }
    Ok(declared)
}

fn read_module(path: &Path, parent: &[String], declared: &mut Vec<Declared>) -> Result<(), String> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let module = if stem == "mod" { parent.to_vec() } else { [parent, &[stem]].concat() };
    if path.extension().is_some_and(|extension| extension == "rs") {
        read_file(path, &module, declared).map_err(|error| format!("in {}: {error}", path.display()))?;
    } else if path.is_dir() {
        let entries = path.read_dir().map_err(|error| format!("cannot list {}: {error}", path.display()))?;
        let mut children: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
        children.sort();
        for child in children {
            read_module(&child, &module, declared)?;
        }
    }
    Ok(())
}

fn read_file(path: &Path, module: &[String], declared: &mut Vec<Declared>) -> Result<(), Box<dyn std::error::Error>> {
    let text = std::fs::read_to_string(path)?;
    if !text.contains("#[operation") && !text.contains("#[builtin") {
        return Ok(());
    }
    for item in syn::parse_file(&text)?.items {
        let Item::Fn(ItemFn { attrs, sig, .. }) = item else { continue };
        let marked = |name: &str| attrs.iter().find(|attribute| attribute.path().is_ident(name));
        let name = sig.ident.to_string();
        let script_name = match marked("builtin") {
            Some(attribute) if matches!(attribute.meta, Meta::List(_)) => {
                Some(attribute.parse_args::<LitStr>()?.value())
            }
            Some(_) => Some(name.clone()),
            None if marked("operation").is_some() => None,
            None => continue,
        };
        let signature = Signature::read(&sig, script_name.is_some())?;
        declared.push(Declared { module: module.to_vec(), name, signature, script_name, attributes: attrs });
    }
    Ok(())
}
