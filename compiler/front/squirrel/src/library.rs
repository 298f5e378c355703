//! The standard library, as the compiler sees it.

use quartet_front::provided::Provided;
use quartet_ir::ops::squirrel::library::{self, blobs, files, regexp, streams};
use quartet_ir::ops::squirrel::methods;
use quartet_ir::{Const, Op};
use quartet_regexp::RegexpMode;

/// In the order in which the reference defines them, which fixes the order of the root table.
const GLOBALS: &str = "seterrorhandler setdebughook enabledebuginfo getstackinfos getroottable setroottable \
    getconsttable setconsttable assert print error compilestring newthread suspend array type callee dummy \
    collectgarbage resurrectunreachable _versionnumber_ _version_ _charsize_ _intsize_ _floatsize_ \
    stream casti2f castf2i swap2 swap4 swapfloat blob loadfile dofile writeclosuretofile file stdout stdin stderr \
    getenv system clock time date remove rename \
    sqrt sin cos asin acos log log10 tan atan atan2 pow floor ceil exp srand rand fabs abs RAND_MAX PI \
    regexp format printf strip lstrip rstrip split escape startswith endswith";

pub fn globals(mode: RegexpMode) -> impl Iterator<Item = (&'static str, Provided)> {
    global_names().map(move |name| (name, global(name, mode)))
}

pub fn global_names<'a>() -> impl Iterator<Item = &'a str> {
    GLOBALS.split(' ')
}

fn global(name: &str, mode: RegexpMode) -> Provided {
    let function = |op| Provided::Const(Const::Builtin(op));
    match name {
        "_versionnumber_" => Provided::Const(Const::Int(320)),
        "_version_" => Provided::Text("Squirrel 3.2 stable"),
        "_charsize_" => Provided::Const(Const::Int(1)),
        "_intsize_" => Provided::Const(Const::Int(8)),
        "_floatsize_" => Provided::Const(Const::Int(4)),
        "RAND_MAX" => Provided::Const(Const::Int(i32::MAX.into())),
        "PI" => Provided::Const(Const::single(std::f32::consts::PI)),
        "stream" => Provided::Computed(streams::STREAM),
        "blob" => Provided::Computed(blobs::BLOB),
        "file" => Provided::Computed(files::FILE),
        "stdin" => Provided::Computed(files::STDIN),
        "stdout" => Provided::Computed(files::STDOUT),
        "stderr" => Provided::Computed(files::STDERR),
        "regexp" if mode == RegexpMode::Reference => Provided::Computed(regexp::REFERENCE_REGEXP),
        "regexp" => Provided::Computed(regexp::REGEXP),
        // A blob has methods with these two names.
        "swap2" => function(blobs::SWAP2),
        "swap4" => function(blobs::SWAP4),
        "newthread" => function(methods::threads::NEWTHREAD),
        "suspend" => function(methods::threads::SUSPEND),
        _ => function(Op::find(library::BUILTINS, name).expect("the runtime has every global")),
    }
}

/// If some type has a built-in method of this name: that of arrays, strings, numbers, tables and functions, or null.
pub fn methods_named(name: &[u8]) -> Option<[Const; 5]> {
    let name = str::from_utf8(name).ok().filter(|name| !["newthread", "suspend"].contains(name))?;
    Op::find(methods::BUILTINS, name)?;
    let common = Op::find(&[methods::TOSTRING, methods::WEAKREF], name);
    let types = [
        methods::arrays::BUILTINS,
        methods::strings::BUILTINS,
        methods::scalars::BUILTINS,
        methods::tables::BUILTINS,
        methods::functions::BUILTINS,
    ];
    Some(types.map(|own| common.or_else(|| Op::find(own, name)).map_or(Const::Null, Const::Builtin)))
}

pub fn is_arithmetic_metamethod(name: &[u8]) -> bool {
    matches!(name, b"_add" | b"_sub" | b"_mul" | b"_div" | b"_modulo" | b"_unm")
}
