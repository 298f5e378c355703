//! The model in Squirrel.

use super::{Depth, Language, Overflow};
use crate::model::Form::{self, *};

pub const SQUIRREL: Language = Language {
    name: "squirrel",
    extension: "nut",
    templates,
    overflow: Overflow::Wraps,
    jumps_leave_try: true,
    reference_captures: Depth::Function,
};

const PROGRAM: &str = r#"function show(value) {
  if (typeof value != "array" && typeof value != "table") return value + " ";
  local text = "[";
  foreach (key, item in value) text += key + ":" + show(item);
  return text + "]";
}
function isNumber(value) { return typeof value == "integer" || typeof value == "float"; }
function reversed(list) { list.reverse(); return list; }
function sorted(list) { list.sort(); return list; }
@0
"#;

fn templates(form: Form) -> Option<&'static str> {
    Some(match form {
        Program => PROGRAM,
        Null => "null",
        True => "true",
        False => "false",
        Infinity => "(1.0 / 0.0)",
        Text => "\"@0\"",
        List => "([@0])",
        Filled => "array(@0, @1)",
        Table => "({[@0] = @1})",
        Lambda => "(@(@0) @1)",
        Global => "::@0",
        Binary | MixedArithmetic | MixedOrder | Bitwise | Shift => "(@0 @1 @2)",
        Quotient => "(@0 / @1)",
        Ratio => "(@0 / (@1).tofloat())",
        And => "(@0 && @1)",
        Or => "(@0 || @1)",
        Choice => "(@0 ? @1 : @2)",
        Not => "(!@0)",
        Negate => "(-(@0))",
        Absolute => "fabs(@0)",
        SquareRoot => "sqrt(@0)",
        ToReal => "(@0).tofloat()",
        ToInteger => "(@0).tointeger()",
        ToText => "(@0).tostring()",
        IsNull => "(@0 == null)",
        IsNumber => "isNumber(@0)",
        Length | TableSize => "@0.len()",
        Copy => "(clone @0)",
        Reversed => "reversed(clone @0)",
        Sorted => "sorted(clone @0)",
        Wrap => "((@0 % @1 + @1) % @1)",
        Item => "@0[@1]",
        Field => "@0.@1",
        Lookup => "(@1 in @0 ? @0[@1] : @2)",
        Call => "@0(@1)",
        // The reference reads past the end of an array that the callback shortens.
        Map => "(clone @0).map(@1)",
        Pass => ";",
        Break => "break;",
        Continue => "continue;",
        Print => "print(@0 + \"\\n\");",
        Show => "print(show(@0) + \"\\n\");",
        Evaluate => "@0;",
        Return => "return @0;",
        Yield => "yield @0;",
        Throw => "throw @0;",
        Pop => "@0.pop();",
        RemoveFirst => "@0.remove(0);",
        Declare | DeclarePrivate => "local @0 = @1;",
        DeclareGlobal => "::@0 <- @1;",
        Assign => "@0 = @1;",
        Increase => "@0 += @1;",
        Push => "@0.append(@1);",
        InsertFirst => "@0.insert(0, @1);",
        SetItem => "@0[@1] = @2;",
        SetKey => "@0[@1] <- @2;",
        DeleteKey => "if (@1 in @0) { delete @0[@1]; }",
        ReplaceMethod => "(typeof @0 == \"table\" ? @0 : @0.getclass()).@1 <- @2;",
        If => "if (@0) {\n@1\n}",
        IfElse => "if (@0) {\n@1\n} else {\n@2\n}",
        Count => "for (local @0 = 0; @0 < @1; @0++) {\n@2\n}",
        CountDown => "for (local @0 = @1 - 1; @0 >= 0; @0--) {\n@2\n}",
        Walk => "for (local @0 = 0; @0 < @1.len(); @0++) {\n@2\n}",
        Each => "foreach (@0 in @1) {\n@2\n}",
        Try => "try {\n@0\n} catch (@1) {\n  print(@1 + \"\\n\");\n@2\n}",
        Function => "function @0(@1) {\n@2\n}",
        Closure => "local @0 = function(@1) {\n@2\n};",
        Method => "function @0(@1) {\n  local self = this;\n@2\n}",
        Class => "class @0 {\n@2\n  constructor(@1) {\n@3\n  }\n@4\n}",
        Subclass => "class @0 extends @5 {\n  constructor(@1) {\n@3\n  }\n@4\n}",
        Prototype => {
            "function @0(@1) {\n  return {\n@2\n  function start(@1) {\n@3\n  return this; }\n@4\n  }.start(@1);\n}"
        }
        FieldDeclaration => "@0 = null",
        FieldInitialiser => "this.@0 = @0;",
    })
}
