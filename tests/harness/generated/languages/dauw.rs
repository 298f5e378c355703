//! The model in Dauw. Nothing converts by itself there, so arithmetic on mixed numbers goes through functions.

use super::{Depth, Language, Overflow};
use crate::model::Form::{self, *};

pub const DAUW: Language = Language {
    name: "dauw",
    extension: "dauw",
    templates,
    overflow: Overflow::Fails,
    jumps_leave_try: false,
    reference_captures: Depth::Block,
};

const PROGRAM: &str = "def isNumber(a) = typeOf(a) == Int or typeOf(a) == Real
def areInts(a, b) = typeOf(a) == Int and typeOf(b) == Int
def `mixed +`(a, b) = if areInts(a, b) then a + b else a.toReal() + b.toReal()
def `mixed -`(a, b) = if areInts(a, b) then a - b else a.toReal() - b.toReal()
def `mixed *`(a, b) = if areInts(a, b) then a * b else a.toReal() * b.toReal()
def `mixed %`(a, b) = if areInts(a, b) then a % b else a.toReal() % b.toReal()
def mapOf(key, value) =
  let map = Map()
  map[key] = value
  map
@0
";

fn templates(form: Form) -> Option<&'static str> {
    Some(match form {
        Program => PROGRAM,
        Null | Pass => "nothing",
        True => "true",
        False => "false",
        Infinity => "(1 / 0)",
        Text => "\"@0\"",
        List => "[@0]",
        Filled => "[@1].repeat(@0)",
        Table => "mapOf(@0, @1)",
        Lambda => "(\\(@0) = @1)",
        Global => "@0",
        Binary => "(@0 @1 @2)",
        MixedArithmetic => "`mixed @1`(@0, @2)",
        MixedOrder => "((@0).toReal() @1 (@2).toReal())",
        Quotient => "(@0 // @1)",
        Ratio => "(@0 / @1)",
        And => "(@0 and @1)",
        Or => "(@0 or @1)",
        Choice => "(if @0 then @1 else @2)",
        Not => "(not @0)",
        Negate => "(-@0)",
        Absolute => "(@0).abs()",
        SquareRoot => "(@0).sqrt()",
        ToReal => "(@0).toReal()",
        ToInteger => "(@0).toInt()",
        ToText => "($@0)",
        IsNull => "(@0 == nothing)",
        IsNumber => "isNumber(@0)",
        Length | TableSize => "(#@0)",
        Copy => "@0.toSequence()",
        Reversed => "@0.reversed()",
        Sorted => "@0.sorted()",
        Wrap => "(@0 % @1)",
        Item => "@0[@1]",
        Field => "@0.@1",
        Lookup => "@0.get(@1, @2)",
        Call => "@0(@1)",
        Map => "@0.map(@1)",
        Break => "break",
        Continue => "continue",
        Print | Show => "echo @0",
        Evaluate => "@0",
        Return => "return @0",
        Pop => "@0.pop()",
        RemoveFirst => "@0.removeAt(0)",
        Declare | DeclareGlobal | DeclarePrivate => "let @0 = @1",
        Assign => "@0 = @1",
        Increase => "@0 = @0 + @1",
        Push => "@0.add(@1)",
        InsertFirst => "@0.insert(0, @1)",
        SetItem | SetKey => "@0[@1] = @2",
        DeleteKey => "if @0.contains(@1) then @0.remove(@1)",
        If => "if @0 then\n@1",
        IfElse => "if @0 then\n@1\nelse\n@2",
        Count => "for @0 in 0..@1 do\n@2",
        CountDown => "let @0 = @1\nwhile @0 > 0 do\n  @0 = @0 - 1\n@2",
        Walk => "let @0 = 0\nwhile @0 < #@1 do\n@2\n  @0 = @0 + 1",
        Each => "for @0 in @1 do\n@2",
        Function | Closure | Method => "def @0(@1) =\n@2",
        Class => "type @0 = {\n@2\n}\nimpl @0\n@4",
        FieldDeclaration => "@0: Any,",
        FieldInitialiser => "",
        Bitwise | Shift | Yield | Throw | Try | ReplaceMethod | Subclass | Prototype => return None,
    })
}
