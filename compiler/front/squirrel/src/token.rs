//! The kinds of token, and how they are spelt. A line end is no token: it is a flag on the token that follows it.

use std::fmt;

use quartet_front::syntax::Vocabulary;
use quartet_front::vocabulary;

use super::ast::Arithmetic::{self, *};
use super::ast::Text;

vocabulary! {
    variants {
        Integer(i64),
        Float(f32),
        String(Text),
        Arithmetic(Arithmetic),
        Compound(Arithmetic),
        EndOfFile,
    }
    keywords {
        Base "base", Break "break", Case "case", Catch "catch", Class "class", Clone "clone", Const "const",
        Constructor "constructor", Continue "continue", Default "default", Delete "delete", Do "do", Else "else",
        Enum "enum", Extends "extends", False "false", File "__FILE__", For "for", Foreach "foreach",
        Function "function", If "if", In "in", Instanceof "instanceof", Line "__LINE__", Local "local", Null "null",
        Rawcall "rawcall", Resume "resume", Return "return", Static "static", Switch "switch", This "this",
        Throw "throw", True "true", Try "try", Typeof "typeof", While "while", Yield "yield"
    }
    symbols {
        OpenParen "(", CloseParen ")", OpenBracket "[", CloseBracket "]", OpenBrace "{", CloseBrace "}",
        OpenAttributes "</", CloseAttributes "/>", Comma ",", Semicolon ";", Colon ":", DoubleColon "::", Dot ".",
        Ellipsis "...", Question "?", At "@", Assign "=", NewSlot "<-", Increment "++", Decrement "--", Equal "==",
        NotEqual "!=", Less "<", LessOrEqual "<=", Greater ">", GreaterOrEqual ">=", ThreeWay "<=>", And "&&", Or "||",
        Not "!", BitAnd "&", BitOr "|", BitXor "^", BitNot "~", ShiftLeft "<<", ShiftRight ">>",
        ShiftRightUnsigned ">>>";
        "+" => Self::Arithmetic(Add), "-" => Self::Arithmetic(Subtract), "*" => Self::Arithmetic(Multiply),
        "/" => Self::Arithmetic(Divide), "%" => Self::Arithmetic(Modulo), "+=" => Self::Compound(Add),
        "-=" => Self::Compound(Subtract), "*=" => Self::Compound(Multiply), "/=" => Self::Compound(Divide),
        "%=" => Self::Compound(Modulo),
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => write!(out, "`{name}`"),
            Self::Integer(_) | Self::Float(_) => out.write_str("a number"),
            Self::String(_) => out.write_str("a string"),
            Self::EndOfFile => out.write_str("the end of the file"),
            spelt => write!(out, "`{}`", spelt.spelling()),
        }
    }
}
