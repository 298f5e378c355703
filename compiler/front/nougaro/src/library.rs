//! The built-in names and the standard modules, as the compiler sees them.

use std::f64::consts::{E, PI, TAU};

use quartet_front::provided::Provided;
use quartet_ir::ops::nougaro::{builtins, modules};
use quartet_ir::{Const, Op};

pub const DEFAULT: Const = Const::Marker(0);
const BASE_VALUE: Const = Const::Marker(1);

pub const MODULES: [&str; 10] =
    ["debug", "hello", "lorem", "math", "noug_version", "random", "statistics", "time", "unicodedata", "webbrowser"];

pub fn builtin(name: &str) -> Option<Provided> {
    Some(match name {
        "None" => Provided::Const(Const::Null),
        "False" | "null" => int(0),
        "True" | "numberOfHornsOnAnUnicorn" | "theLoneliestNumber" => int(1),
        "answerToTheLifeTheUniverseAndEverything" => int(42),
        "__base_value__" => Provided::Const(BASE_VALUE),
        "__noug_version__" => Provided::Text("1.3.0"),
        "__version_id__" => Provided::Text("12"),
        "__data_version__" => Provided::Text("7"),
        "__os_name__" => Provided::Computed(builtins::system::OS_NAME),
        "__os_release__" => Provided::Computed(builtins::system::OS_RELEASE),
        "__os_version__" => Provided::Computed(builtins::system::OS_VERSION),
        "__noug_dir__" => Provided::Computed(builtins::system::EXECUTABLE_FOLDER),
        "esrever" => function(builtins::lists::REVERSE),
        _ => function(Op::find(builtins::BUILTINS, name)?),
    })
}

/// For suggestions.
pub fn common_names<'a>() -> impl Iterator<Item = &'a str> {
    builtins::BUILTINS.iter().filter_map(|op| op.definition().script_name).chain(["None", "False", "True", "null"])
}

pub fn is_module(name: &str) -> bool {
    MODULES.contains(&name)
}

pub fn member(module: &str, name: &str) -> Option<Provided> {
    Some(match (module, name) {
        ("math", "pi") => float(PI),
        ("math", "tau") => float(TAU),
        ("math", "e") => float(E),
        ("math", "sqrt_pi") => float(PI.sqrt()),
        ("math", "sqrt_tau") => float(TAU.sqrt()),
        ("time", "timezone") => Provided::Computed(modules::time::TIMEZONE),
        ("unicodedata", "unicodedata_version") => Provided::Text("15.0.0"),
        ("noug_version", "major") => int(1),
        ("noug_version", "minor") => int(3),
        ("noug_version", "patch" | "release_serial") => int(0),
        ("noug_version", "phase") => Provided::Text("stable"),
        ("noug_version", "version_list") => Provided::Computed(modules::noug_version::VERSION_LIST),
        ("debug", "is_debug_enabled" | "should_print_context" | "should_print_time") => int(0),
        ("debug", "test_pi") => float(314.0 / 100.0),
        ("debug", "enable") => function(modules::debug::DEBUG_MODE_ENABLE),
        ("debug", "disable") => function(modules::debug::DEBUG_MODE_DISABLE),
        _ => function(Op::find(modules::BUILTINS, &format!("{module}.{name}"))?),
    })
}

/// Whether a built-in may store, change or return a string that it is given, and not only read it.
pub fn keeps_arguments(builtin: Op) -> bool {
    use builtins::lists::{APPEND, INSERT, REPLACE, REVERSE};
    [APPEND, INSERT, REPLACE, REVERSE, modules::unicodedata::NAME].contains(&builtin)
}

fn int(value: i64) -> Provided {
    Provided::Const(Const::Int(value))
}

fn float(value: f64) -> Provided {
    Provided::Const(Const::float(value))
}

fn function(op: Op) -> Provided {
    Provided::Const(Const::Builtin(op))
}
