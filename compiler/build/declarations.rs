//! Finds each `#[operation]` and `#[builtin]` in the runtime's source.

use std::path::Path;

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

pub fn read(source: &Path) -> Result<Vec<Declared>, String> {
    let mut declared = Vec::new();
    read_folder(source, &[], &mut declared)?;
    Ok(declared)
}

fn read_folder(folder: &Path, module: &[String], declared: &mut Vec<Declared>) -> Result<(), String> {
    let entries = folder.read_dir().map_err(|error| format!("cannot list {}: {error}", folder.display()))?;
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    for path in paths {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let inner = if stem == "mod" || stem == "lib" { module.to_vec() } else { [module, &[stem]].concat() };
        if path.is_dir() {
            read_folder(&path, &inner, declared)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            read_file(&path, &inner, declared).map_err(|error| format!("in {}: {error}", path.display()))?;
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
