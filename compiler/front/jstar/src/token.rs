//! The kinds of token, and how they are spelt. A line end is one, since it ends a statement.

use std::fmt;

use quartet_front::syntax::Vocabulary;
use quartet_front::vocabulary;

use super::ast::Literal;

vocabulary! {
    variants {
        Literal(Literal),
        Newline,
        EndOfFile,
    }
    keywords {
        And "and", As "as", Begin "begin", Break "break", Class "class", Construct "construct", Continue "continue",
        Elif "elif", Else "else", End "end", Ensure "ensure", Except "except", For "for", Fun "fun", If "if",
        Import "import", In "in", Is "is", Native "native", Or "or", Raise "raise", Return "return", Static "static",
        Super "super", Try "try", Var "var", While "while", With "with", Yield "yield"
    }
    symbols {
        OpenParen "(", CloseParen ")", OpenBracket "[", CloseBracket "]", OpenBrace "{", CloseBrace "}",
        Comma ",", Dot ".", Ellipsis "...", Colon ":", Semicolon ";", At "@", Arrow "=>",
        Plus "+", Minus "-", Star "*", Slash "/", Percent "%", Caret "^", Bang "!", Hash "#", DoubleHash "##",
        Ampersand "&", Pipe "|", Tilde "~", ShiftLeft "<<", ShiftRight ">>",
        Less "<", LessEqual "<=", Greater ">", GreaterEqual ">=", Equal "==", NotEqual "!=",
        Assign "=", PlusAssign "+=", MinusAssign "-=", StarAssign "*=", SlashAssign "/=", PercentAssign "%="
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => write!(out, "`{name}`"),
            Self::Literal(Literal::Null) => out.write_str("`null`"),
            Self::Literal(Literal::Bool(truth)) => write!(out, "`{truth}`"),
            Self::Literal(Literal::String(_)) => out.write_str("a string"),
            Self::Literal(_) => out.write_str("a number"),
            Self::Newline => out.write_str("the end of the line"),
            Self::EndOfFile => out.write_str("the end of the file"),
            spelt => write!(out, "`{}`", spelt.spelling()),
        }
    }
}
