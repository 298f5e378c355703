//! `noug_version`: the version of the language, as reports and installers want it.

use crate::nougaro::builtins::Convention;
use crate::nougaro::builtins::console::print_line;
use crate::nougaro::builtins::system::{os_name, os_release, os_version};
use crate::nougaro::values::is_true;
use crate::{List, Value, builtin, operation};

const VERSION: &str = "1.3.0";

#[operation]
pub fn version_list() -> List {
    List::of(&[1_i64.into(), 3_i64.into(), 0_i64.into(), "stable".into(), 0_i64.into()])
}

#[builtin("noug_version.clean_version_for_gh")]
fn clean_version_for_gh(prints: Option<Value>, returns: Option<Value>) -> Value {
    let system = format!("* OS: {}\n* OS version: {} {}", os_name(), os_release(), os_version());
    report(&format!("{system}\n* Nougaro version: {VERSION} (id: 12, data_version: 7)"), prints, returns)
}

#[builtin("noug_version.clean_version_for_nuitka_under_windows")]
fn clean_version_for_nuitka_under_windows(prints: Option<Value>, returns: Option<Value>) -> Value {
    report(VERSION, prints, returns)
}

fn report(text: &str, prints: Option<Value>, returns: Option<Value>) -> Value {
    if prints.is_some_and(is_true) {
        print_line(text);
    }
    returns.is_none_or(is_true).then_some(text).into()
}
