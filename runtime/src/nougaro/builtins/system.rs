//! The program, the machine and the language itself.

use std::path::Path;
use std::{env, fs};

use super::{Convention, not_available};
use crate::nougaro::error::ErrorKind;
use crate::nougaro::values::Integer;
use crate::os::{console, process};
use crate::{Function, List, Result, Str, Thrown, Value, builtin, operation};

const KEYWORDS: &str = "and as assert break class continue def del do elif else end export for if import in loop not \
    or read return step then to var while write xor";

/// The interpreter's names for its tokens.
const TOKEN_TYPES: &str = "ARROW BITWISEAND BITWISEANDEQ BITWISENOT BITWISEOR BITWISEOREQ BITWISEXOR BITWISEXOREQ \
    ANDEQ COLON COMMA DECREMENT DEFAULT DIV DIVEQ DOLLAR DOT EE EEEQ EOF EQ E_INFIX FLOAT FLOORDIV FLOORDIVEQ GT GTE \
    GTEEQ GTEQ IDENTIFIER INCREMENT INT INTERROGATIVE_PNT KEYWORD LEGACYABS LPAREN LSQUARE LT LTE LTEEQ LTEQ MINUS \
    MINUSEQ MUL MULTEQ NE NEWLINE OREQ PERC PERCEQ PLUS PLUSEQ POW POWEQ RPAREN RSQUARE STRING TO TO_AND_OVERWRITE \
    XOREQ";

#[builtin]
fn void(_ignored: &[Value]) {}

#[builtin]
fn exit(code: Option<Value>) {
    let code = code.unwrap_or(Value::NULL);
    if let Some(message) = code.to::<Str>() {
        console::write_error(format!("{message}\n").as_bytes());
        process::exit(1);
    }
    process::exit(code.to::<Integer>().map_or(0, |status| status.clamped() as i32))
}

#[builtin]
fn system_call(command: Str) -> Result<String> {
    match process::run_command(command.text()) {
        Ok(status) => Ok(status.to_string()),
        Err(error) => ErrorKind::RunTime.fail(format_args!("failed to call '{command}': {error}.")),
    }
}

#[builtin]
fn path_exists(path: Str) -> i64 {
    Path::new(path.text()).exists().into()
}

#[builtin("__is_keyword__")]
fn is_keyword(word: Str) -> i64 {
    KEYWORDS.split(' ').any(|keyword| keyword == word.text()).into()
}

#[builtin("__is_valid_token_type__")]
fn is_valid_token_type(word: Str) -> i64 {
    TOKEN_TYPES.split(' ').any(|token| token == word.text()).into()
}

#[operation]
#[flow(result = new(List), result.items = Str)]
pub fn arguments() -> List {
    process::arguments().map(|argument| String::from_utf8_lossy(&argument).into_owned()).collect()
}

#[operation]
pub fn os_name() -> Str {
    Str::from(match env::consts::OS {
        "linux" => "Linux",
        "windows" => "Windows",
        "macos" => "Darwin",
        other => other,
    })
}

#[operation]
pub fn os_release() -> Str {
    kernel_fact("osrelease")
}

#[operation]
pub fn os_version() -> Str {
    kernel_fact("version")
}

/// Empty on a system that does not tell.
fn kernel_fact(name: &str) -> Str {
    fs::read_to_string(format!("/proc/sys/kernel/{name}")).unwrap_or_default().trim_end().into()
}

#[operation]
pub fn executable_folder() -> Str {
    let executable = env::current_exe().unwrap_or_default();
    Str::from(&*executable.parent().unwrap_or(&executable).to_string_lossy())
}

/// The compiler replaces each call that names its file.
#[builtin]
fn run(_path: Str) -> Thrown {
    ErrorKind::RunTime.throw("'run' needs a literal path in a compiled program.")
}

#[builtin("__python__")]
fn python(callee: Function, _arguments: &[Value]) -> Thrown {
    not_available(callee)
}

#[builtin("__py_type__")]
fn py_type(callee: Function, _arguments: &[Value]) -> Thrown {
    not_available(callee)
}

#[builtin("__test__")]
fn test(callee: Function, _arguments: &[Value]) -> Thrown {
    not_available(callee)
}

#[builtin]
fn example(callee: Function, _arguments: &[Value]) -> Thrown {
    not_available(callee)
}

#[builtin("__how_many_lines_of_code__")]
fn how_many_lines_of_code(callee: Function, _arguments: &[Value]) -> Thrown {
    not_available(callee)
}

#[builtin("__gpl__")]
fn gpl(callee: Function, _arguments: &[Value]) -> Thrown {
    not_available(callee)
}

#[builtin]
fn rickroll(callee: Function, _arguments: &[Value]) -> Thrown {
    not_available(callee)
}

#[builtin]
fn nougaro(callee: Function, _arguments: &[Value]) -> Thrown {
    not_available(callee)
}
