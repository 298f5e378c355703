//! Writes `ops.rs`: a `Definition` for each operation, and a constant for it in a module with the runtime's path.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use quartet_abi::Tag;
use quartet_signature::{type_name, wrapped_type};
use syn::Type;

use crate::declarations::Declared;
use crate::translator::{Translator, tag_set};

pub fn write(declared: &[Declared], out: &Path) -> Result<(), String> {
    let mut text = format!("static TABLE: [Definition; {}] = [\n", declared.len());
    for operation in declared {
        let place = format!("{}::{}", operation.module.join("::"), operation.name);
        text += &definition(operation, declared).map_err(|error| format!("in the runtime's {place}: {error}"))?;
    }
    text += "];\n";
    write_module(&mut text, &declared.iter().enumerate().collect::<Vec<_>>(), 0);
    std::fs::write(out.join("ops.rs"), text).map_err(|error| format!("cannot write the table: {error}"))
}

fn definition(operation: &Declared, all: &[Declared]) -> syn::Result<String> {
    let Declared { module, name, signature, script_name, attributes } = operation;
    let marked = |name: &'static str| attributes.iter().filter(move |attribute| attribute.path().is_ident(name));
    let translator = Translator { operation, all };
    let cases: Vec<_> = marked("case").map(|attribute| translator.case(attribute)).collect::<Result<_, _>>()?;
    let flows: Vec<_> = marked("flow").map(|attribute| translator.flows(attribute)).collect::<Result<_, _>>()?;
    let parameters = signature.parameters.iter().map(|parameter| {
        let [is_name, is_line] =
            ["Name", "SourceLine"].map(|wanted| type_name(&parameter.ty).is_some_and(|name| name == wanted));
        format!("Parameter {{ role: Role::{:?}, is_name: {is_name}, is_line: {is_line} }}", parameter.role)
    });
    Ok(format!(
        "Definition {{ path: \"{}::{name}\", script_name: {script_name:?}, parameters: &[{}], throws: {}, \
         calls_script: {}, result: {}, cases: &[{}], flows: &[{}] }},\n",
        module.join("::"),
        parameters.collect::<Vec<_>>().join(", "),
        signature.throws || script_name.is_some(),
        signature.calls_script,
        signature
            .result
            .as_ref()
            .map_or(Some(vec![Tag::Null]), result_tags)
            .map_or("None".into(), |tags| { format!("Some({})", tag_set(tags)) }),
        cases.join(", "),
        flows.join(", "),
    ))
}

/// The tags that a Rust type converts to, if its name says.
fn result_tags(ty: &Type) -> Option<Vec<Tag>> {
    if let Some(inner) = wrapped_type(ty, "Option") {
        return Some([result_tags(inner)?, vec![Tag::Null]].concat());
    }
    let tag = match ty {
        Type::Tuple(unit) if unit.elems.is_empty() => Tag::Null,
        Type::Reference(text) if type_name(&text.elem)? == "str" => Tag::Str,
        _ => match type_name(ty)?.to_string().as_str() {
            "Thrown" => return Some(Vec::new()),
            "bool" => Tag::Bool,
            "i64" => Tag::Int,
            "f64" => Tag::Float,
            "f32" => Tag::Single,
            "char" => Tag::Rune,
            "String" | "Name" => Tag::Str,
            name => Tag::from_name(name)?,
        },
    };
    Some(vec![tag])
}

fn write_module(text: &mut String, operations: &[(usize, &Declared)], depth: usize) {
    let mut children = BTreeMap::<_, Vec<_>>::new();
    let mut builtins = String::new();
    for (index, operation) in operations {
        if operation.script_name.is_some() {
            let _ = write!(builtins, "crate::ops::Op({index}), ");
        }
        match operation.module.get(depth) {
            Some(child) => children.entry(child).or_default().push((*index, *operation)),
            None => {
                *text +=
                    &format!("pub const {}: crate::ops::Op = crate::ops::Op({index});\n", operation.name.to_uppercase())
            }
        }
    }
    if depth > 0 {
        let _ = writeln!(text, "/// The built-ins of this module and those inside it.");
        let _ = writeln!(text, "pub const BUILTINS: &[crate::ops::Op] = &[{builtins}];");
    }
    for (name, operations) in children {
        let _ = writeln!(text, "#[allow(clippy::module_inception)]\npub mod {name} {{");
        write_module(text, &operations, depth + 1);
        *text += "}\n";
    }
}
