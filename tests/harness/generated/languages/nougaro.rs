//! The model in Nougaro. A function that assigns to an outer variable binds its own, which its callees then see.

use super::{Depth, Language, Overflow};
use crate::model::Form::{self, *};

pub const NOUGARO: Language = Language {
    name: "nougaro",
    extension: "noug",
    templates,
    overflow: Overflow::Widens,
    jumps_leave_try: false,
    reference_captures: Depth::File,
};

fn templates(form: Form) -> Option<&'static str> {
    Some(match form {
        Program => "import math\ndef ratio(a, b) -> if b == 0 then a * 1.0 else a / b\n@0\n",
        Null => "None",
        True => "True",
        False => "False",
        Infinity => "float(\"inf\")",
        Text => "\"@0\"",
        List => "[@0]",
        Filled => "([@1] * @0)",
        Lambda => "(def (@0) -> @1)",
        Global => "@0",
        Binary | MixedArithmetic | MixedOrder | Bitwise => "(@0 @1 @2)",
        Quotient => "(@0 // @1)",
        Ratio => "ratio(@0, @1)",
        And => "(@0 and @1)",
        Or => "(@0 or @1)",
        Choice => "(if @0 then @1 else @2)",
        Not => "(not @0)",
        Negate => "(-(@0))",
        Absolute => "math.abs(@0)",
        SquareRoot => "math.sqrt(@0)",
        ToReal => "float(@0)",
        ToInteger => "int(@0)",
        ToText => "str(@0)",
        IsNull => "is_none(@0)",
        IsNumber => "is_num(@0)",
        Length => "len(@0)",
        Copy => "list(@0)",
        Reversed => "reverse(list(@0))",
        Sorted => "sort(@0)",
        Wrap => "(@0 % @1)",
        Item => "get(@0, @1)",
        Field => "@0.@1",
        Call => "@0(@1)",
        Map => "(for item in @0 then @1(item))",
        Pass => "None",
        Break => "break",
        Continue => "continue",
        Print | Show => "print(@0)",
        Evaluate => "@0",
        Return => "return @0",
        Pop => "pop(@0)",
        RemoveFirst => "pop(@0, 0)",
        Declare | DeclareGlobal | DeclarePrivate | Assign => "var @0 = @1",
        // The reference refuses `+=` on an outer variable.
        Increase => "var @0 = @0 + @1",
        Push => "append(@0, @1)",
        InsertFirst => "insert(@0, @1, 0)",
        SetItem => "replace(@0, @1, @2)",
        ReplaceMethod => "var @0.@1 = @2",
        If => "if @0 then\n@1\nend",
        IfElse => "if @0 then\n@1\nelse\n@2\nend",
        Count => "for @0 = 0 to @1 then\n@2\nend",
        CountDown => "for @0 = @1 - 1 to -1 step -1 then\n@2\nend",
        Walk => "var @0 = 0\nwhile @0 < len(@1) then\n@2\n  var @0 += 1\nend",
        Each => "for @0 in @1 then\n@2\nend",
        Function | Closure => "def @0(@1)\n@2\nend",
        Method => "def @0(@1)\n  var self = this\n@2\nend",
        Class => "class Of@0\n@2\n@4\nend\ndef @0(@1)\n  var made = Of@0()\n@3\n  return made\nend",
        FieldDeclaration => "var @0 = 0",
        FieldInitialiser => "var made.@0 = @0",
        Table | TableSize | Lookup | SetKey | DeleteKey | Shift | Yield | Throw | Try | Subclass | Prototype => {
            return None;
        }
    })
}
