//! What `getinfos` tells of a native function's checks on its arguments.
//!
//! These are the checks that `sq` declares. A built-in's own signature cannot stand in for them, since `sq` leaves some
//! to the function's body. They are found by name, so that asking links no function in.

use super::{GENERATOR_METHODS, arrays, classes, functions, scalars, strings, tables, threads};
use crate::{Builtin, Function, List, Value};

const ANY: i64 = -1;
const NULL: i64 = 1;
const NUMBER: i64 = 1 << 1 | 1 << 2;
const BOOL: i64 = 1 << 3;
const STRING: i64 = 1 << 4;
const TABLE: i64 = 1 << 5;
const ARRAY: i64 = 1 << 6;
const FUNCTION: i64 = 1 << 8 | 1 << 9;
const GENERATOR: i64 = 1 << 10;
const THREAD: i64 = 1 << 12;
const CLASS: i64 = 1 << 14;
const INSTANCE: i64 = 1 << 15;

/// Names apart by spaces, and the mask of the types that `this` and each argument may have.
type Row = (&'static str, &'static [i64]);

/// Each type's methods, the mask for `this` of those without a row, and the rows.
static METHODS: [(&&[&Builtin], i64, &[Row]); 9] = [
    (&scalars::METHODS, NUMBER | BOOL, &[]),
    (
        &strings::METHODS,
        STRING,
        &[
            ("slice tolower toupper", &[STRING, NUMBER, NUMBER]),
            ("find", &[STRING, STRING, NUMBER]),
            ("tointeger", &[STRING, NUMBER]),
        ],
    ),
    (
        &tables::METHODS,
        TABLE,
        &[("clear getdelegate", &[ANY]), ("setdelegate", &[ANY, TABLE | NULL]), ("filter map", &[TABLE, FUNCTION])],
    ),
    (
        &arrays::METHODS,
        ARRAY,
        &[
            ("clear", &[ANY]),
            ("filter map sort apply", &[ARRAY, FUNCTION]),
            ("reduce", &[ARRAY, FUNCTION, ANY]),
            ("extend", &[ARRAY, ARRAY]),
            ("insert remove resize", &[ARRAY, NUMBER]),
            ("slice", &[ARRAY, NUMBER, NUMBER]),
            ("find", &[ARRAY, ANY]),
        ],
    ),
    (
        &functions::METHODS,
        FUNCTION,
        &[
            ("acall pacall", &[FUNCTION, ARRAY]),
            ("bindenv", &[FUNCTION, TABLE | CLASS | INSTANCE]),
            ("setroot", &[FUNCTION, TABLE]),
        ],
    ),
    (&GENERATOR_METHODS, GENERATOR, &[]),
    (&threads::METHODS, THREAD, &[("wakeupthrow", &[THREAD, ANY, BOOL]), ("getstackinfos", &[THREAD, NUMBER])]),
    (&classes::CLASS_METHODS, CLASS, &[("getattributes", &[CLASS, ANY]), ("setattributes", &[CLASS, ANY, ANY])]),
    (&classes::INSTANCE_METHODS, INSTANCE, &[]),
];

/// The other functions, each after the number of arguments that it requires, which tells apart those of one name.
const LIBRARY: &[(usize, Row)] = &[
    (0, ("tostring", &[ANY])),
    (0, ("ref", &[1 << 16])),
    (0, ("date", &[ANY, NUMBER, NUMBER])),
    (1, ("abs acos asin atan ceil cos exp fabs floor log log10 sin sqrt srand tan", &[ANY, NUMBER])),
    (1, ("array getstackinfos castf2i casti2f swap2 swap4 swapfloat", &[ANY, NUMBER])),
    (2, ("atan2 pow", &[ANY, NUMBER, NUMBER])),
    (1, ("escape format printf strip lstrip rstrip getenv remove system constructor", &[ANY, STRING])),
    (2, ("startswith endswith rename", &[ANY, STRING, STRING])),
    (2, ("split", &[ANY, STRING, STRING, BOOL])),
    (1, ("compilestring", &[ANY, STRING, STRING])),
    (1, ("dofile loadfile", &[ANY, STRING, BOOL])),
    (2, ("writeclosuretofile", &[ANY, STRING, FUNCTION])),
    (1, ("newthread", &[ANY, FUNCTION])),
    (0, ("eos flush len tell swap2 swap4 close subexpcount", &[INSTANCE])),
    (0, ("constructor", &[INSTANCE, NUMBER])),
    (2, ("constructor", &[INSTANCE])),
    (1, ("readblob readn resize", &[INSTANCE, NUMBER])),
    (1, ("seek", &[INSTANCE, NUMBER, NUMBER])),
    (2, ("writen", &[INSTANCE, NUMBER, NUMBER])),
    (1, ("writeblob", &[INSTANCE, INSTANCE])),
    (1, ("match", &[INSTANCE, STRING])),
    (1, ("search capture", &[INSTANCE, STRING, NUMBER])),
];

/// Those that do not count their arguments at all, which is not the same as asking only for `this`.
const UNCOUNTED: &str = "callee clock collectgarbage dummy resurrectunreachable";
/// The methods of `stream`.
const UNNAMED: &str = "eos flush len readblob readn seek tell writeblob writen";

pub struct Checks {
    pub name: Value,
    /// With `this`; negative if it is only the least.
    pub count: i64,
    pub types: Option<List>,
}

impl Checks {
    pub fn of(native: Function) -> Self {
        let (name, arity) = (native.name(), native.arity());
        let is_among = |names: &str| names.split(' ').any(|listed| listed == name);
        let owner = METHODS.iter().find(|(methods, ..)| methods.iter().any(|method| method.function() == native));
        let types = match owner {
            Some((_, this, rows)) => {
                Some(rows.iter().find(|(names, _)| is_among(names)).map_or(std::slice::from_ref(this), |row| row.1))
            }
            None => LIBRARY.iter().find(|(count, row)| *count == arity.required && is_among(row.0)).map(|row| row.1.1),
        };
        let count = (arity.required as i64 + 1) * if arity.optional > 0 || arity.variadic { -1 } else { 1 };
        Self {
            name: if owner.is_none() && is_among(UNNAMED) { Value::NULL } else { name.into() },
            count: if is_among(UNCOUNTED) { 0 } else { count },
            types: types.map(|types| types.iter().copied().collect()),
        }
    }
}
