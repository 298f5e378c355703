//! `quartet.h` agrees with the runtime, and suits strict C and C++ compilers.

use std::collections::BTreeSet;

use syn::{Expr, ExprLit, Fields, FnArg, GenericArgument, Item, Lit, PathArguments, ReturnType, Type};

use crate::desk_with_host;

/// C rejects a second declaration that differs from the first, so the runtime's are translated and appended.
#[test]
fn the_header_agrees_with_the_runtime() {
    let sources = [
        include_str!("../../../runtime/src/host/api.rs"),
        include_str!("../../../runtime/src/host/mod.rs"),
        include_str!("../../../runtime/src/host/userdata.rs"),
    ];
    let mut defined = BTreeSet::from(["quartet_host_init".to_owned()]);
    let mut check = String::from("#include \"quartet.h\"\n");
    for item in sources.iter().flat_map(|source| syn::parse_file(source).unwrap().items) {
        match item {
            Item::Fn(function) if function.sig.ident.to_string().starts_with("quartet_") => {
                let parameters = function.sig.inputs.iter().map(|input| match input {
                    FnArg::Typed(parameter) => &*parameter.ty,
                    FnArg::Receiver(_) => panic!("a method"),
                });
                check +=
                    &format!("{};\n", c_function(&function.sig.ident.to_string(), parameters, &function.sig.output));
                defined.insert(function.sig.ident.to_string());
            }
            Item::Type(alias) if alias.ident == "HostFunction" => {
                check += &format!("typedef {} quartet_function;\n", c_type(&alias.ty));
            }
            Item::Enum(kinds) if kinds.ident == "Kind" => {
                check += "void kinds(quartet_kind kind) { switch (kind) {\n";
                for kind in kinds.variants {
                    let Some((_, Expr::Lit(ExprLit { lit: Lit::Int(number), .. }))) = kind.discriminant else {
                        panic!()
                    };
                    let name = format!("QUARTET_{}", kind.ident.to_string().to_uppercase());
                    check += &format!("case {name}: {{ _Static_assert({name} == {number}, \"\"); break; }}\n");
                }
                check += "} }\n";
            }
            Item::Struct(record) if record.ident == "Type" => {
                let Fields::Named(fields) = record.fields else { panic!() };
                check += &format!(
                    "_Static_assert(sizeof(quartet_type) == {} * sizeof(void *), \"\");\n",
                    fields.named.len()
                );
                for (index, field) in fields.named.iter().enumerate() {
                    let (name, ty) = (field.ident.as_ref().unwrap(), c_type(&field.ty));
                    check +=
                        &format!("_Static_assert(offsetof(quartet_type, {name}) == {index} * sizeof(void *), \"\");\n");
                    check += &format!("typedef {ty} {name}; typedef __typeof__(((quartet_type *)0)->{name}) {name};\n");
                }
            }
            _ => {}
        }
    }
    assert!(["quartet_function;", "switch", "offsetof"].iter().all(|part| check.contains(part)), "{check}");
    let desk = desk_with_host();
    desk.write("check.c", &check);
    desk.shell("cc -std=c11 -Wall -Werror -fsyntax-only check.c");

    let code = desk.shell("cc -E -P quartet.h");
    let before_brackets = code.split('(').filter_map(|text| text.rsplit([' ', '*', ')', '\n']).next());
    let declared: BTreeSet<_> = before_brackets.filter(|name| name.starts_with("quartet_")).map(String::from).collect();
    assert_eq!(declared, defined);
}

fn c_function<'a>(name: &str, parameters: impl Iterator<Item = &'a Type>, result: &ReturnType) -> String {
    let parameters: Vec<_> = parameters.map(c_type).collect();
    let result = if let ReturnType::Type(_, result) = result { c_type(result) } else { "void".into() };
    format!("{result} {name}({})", if parameters.is_empty() { "void".into() } else { parameters.join(", ") })
}

fn c_type(rust: &Type) -> String {
    let path = match rust {
        Type::Ptr(to) => {
            return format!("{} {}*", c_type(&to.elem), if to.mutability.is_some() { "" } else { "const " });
        }
        Type::Reference(to) => return format!("{} const *", c_type(&to.elem)),
        Type::BareFn(code) => {
            return format!(
                "__typeof__({})",
                c_function("(*)", code.inputs.iter().map(|input| &input.ty), &code.output)
            );
        }
        Type::Path(path) => path.path.segments.last().unwrap(),
        _ => panic!("a type that C lacks"),
    };
    let argument = || {
        let PathArguments::AngleBracketed(list) = &path.arguments else { panic!("a type argument is missing") };
        let Some(GenericArgument::Type(inner)) = list.args.last() else { panic!("the argument is no type") };
        c_type(inner)
    };
    match path.ident.to_string().as_str() {
        "Option" => argument(),
        "Out" => argument() + " *",
        name => match name {
            "Held" => "quartet_value",
            "HostFunction" => "quartet_function",
            "Kind" => "quartet_kind",
            "Type" => "quartet_type",
            "bool" => "bool",
            "c_char" => "char",
            "c_void" => "void",
            "f64" => "double",
            "i64" => "int64_t",
            "usize" => "size_t",
            _ => panic!("C has no name for {name}"),
        }
        .into(),
    }
}

#[test]
fn the_header_is_clean_c99_and_serves_cpp() {
    let printed = desk_with_host().shell(
        r#"strict='-Wall -Wextra -Wpedantic -Werror'
        cc -std=c99 $strict -Wstrict-prototypes -fsyntax-only twice.c
        c++ -std=c++11 $strict -x c++ -c twice.c -o plus.o
        "$QUARTET" run --link plus.o -l stdc++ main.nut"#,
    );
    assert_eq!(printed, "42");
}
