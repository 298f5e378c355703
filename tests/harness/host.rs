//! Host code in C: the header, the ways to link, and the SQLite example. `tests/host/` has the cases for scripts.

mod desk;

use std::collections::BTreeSet;

use desk::Desk;
use syn::{Expr, ExprLit, Fields, FnArg, GenericArgument, Item, Lit, PathArguments, ReturnType, Type};

const TWICE: (&str, &str) = (
    "twice.c",
    r#"#include "quartet.h"
    static quartet_value twice(void *data) {
        int64_t integer;
        (void)data;
        return quartet_to_integer(quartet_argument(0), &integer) ? quartet_integer(2 * integer) : NULL;
    }
    void quartet_host_init(void) { quartet_register("twice", twice, 1, 1, NULL); }
    "#,
);
const SCRIPT: (&str, &str) = ("main.nut", "print(twice(21))");

/// A desk with the header and `twice.o`.
fn desk() -> Desk {
    let desk = Desk::with(&[TWICE, SCRIPT]);
    desk.shell(r#""$QUARTET" header >quartet.h; cc -fPIC -c twice.c"#);
    desk
}

#[test]
fn the_sqlite_example_works_in_every_language_also_under_stress() {
    let check = r#"make -C "$SOURCE/examples/host" check QUARTET="$QUARTET" BUILD="$PWD/build""#;
    let printed =
        Desk::with(&[]).shell(&format!("{check} CFLAGS='-Wall -Wextra -Werror'; QUARTET_GC_STRESS=1 {check}"));
    assert_eq!(printed.matches("diff -u").count(), 8, "{printed}");
}

/// C rejects a second declaration that differs from the first, so the runtime's are translated and appended.
#[test]
fn the_header_agrees_with_the_runtime() {
    let sources = [
        include_str!("../../runtime/src/host/api.rs"),
        include_str!("../../runtime/src/host/mod.rs"),
        include_str!("../../runtime/src/host/userdata.rs"),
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
    let desk = desk();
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
    let printed = desk().shell(
        r#"strict='-Wall -Wextra -Wpedantic -Werror'
        cc -std=c99 $strict -Wstrict-prototypes -fsyntax-only twice.c
        c++ -std=c++11 $strict -x c++ -c twice.c -o plus.o
        "$QUARTET" run --link plus.o -l stdc++ main.nut"#,
    );
    assert_eq!(printed, "42");
}

#[test]
fn host_code_can_be_an_object_an_archive_or_a_library() {
    let desk = desk();
    desk.shell("mkdir lib; ar rc lib/libstatic.a twice.o; cc -shared twice.o -o lib/libshared.so");
    let ways =
        ["--link twice.o", "--link twice.c --static", "--link lib/libstatic.a", "-l static", "--link lib/libshared.so"];
    for flags in ways {
        for linker in ["", "--linker cc"] {
            let build = format!(r#"LIBRARY_PATH=lib "$QUARTET" build -O0 main.nut {flags} {linker}"#);
            assert_eq!(desk.shell(&format!("{build}; cd /; $OLDPWD/main")), "42", "{build}");
        }
    }
    assert_eq!(desk.shell("mkdir moved; mv main lib/libshared.so moved; moved/main"), "42");
}

#[test]
fn what_is_linked_is_a_dependency_and_is_never_overwritten() {
    let desk = desk();
    let rule = desk.shell(r#""$QUARTET" build main.nut --link twice.o -l sqlite3 --dep-file main.d; cat main.d"#);
    assert!(rule.contains("  twice.o") && rule.contains("/libsqlite3.so"), "{rule}");
    desk.quartet("build main.nut --link twice.o -o twice.o").assert_failure(1, "would overwrite");

    let built =
        quartet::Build::new(desk.path("main.nut")).link(desk.path("twice.o")).library("m").compile(desk.path("api"));
    assert!(built.unwrap().sources().contains(&desk.path("twice.o")));
    assert_eq!(desk.run("api", &[], "").out, "42");
}

#[test]
fn faulty_host_code_gets_an_error_that_names_the_fault() {
    let desk = desk();
    desk.quartet("build main.nut --link absent.o").assert_failure(1, "cannot read `absent.o`");
    desk.quartet("build main.nut --link twice.o -l absent").assert_failure(1, "-labsent");
    desk.quartet("build main.nut -l m").assert_failure(1, "host code defines `void quartet_host_init(void)`");
    assert!(!desk.path("main").exists());

    let twice_over = TWICE.1.replace("{ quartet_register", "{ for (int n = 0; n < 2; n++) quartet_register");
    desk.write("twice.c", &twice_over);
    for script in ["main.nut", "main.jsr", "main.noug", "main.dauw"] {
        desk.write(script, "print(1)\n");
        let ran = desk.quartet(&format!("run -O0 --link twice.c {script}"));
        ran.assert_failure(1, "cannot register `twice`: the name is taken");
        assert_eq!(ran.out, "");
    }
}

#[test]
fn a_program_without_a_host_holds_none_of_the_interface() {
    let desk = desk();
    let symbols = |flags: &str| desk.shell(&format!(r#""$QUARTET" build -g {flags} -o program; nm -C program"#));
    assert!(symbols("main.nut --link twice.o").contains("quartet_runtime::host::"));
    for script in ["main.nut", "main.jsr", "main.noug", "main.dauw"] {
        desk.write(script, "print([1])\n");
        assert!(!symbols(script).contains("::host::"), "{script}");
    }
}
