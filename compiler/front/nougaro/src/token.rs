//! The tokens, and how each is spelled.

use std::fmt;

use num_bigint::BigInt;
use quartet_front::syntax::Vocabulary;
use quartet_front::vocabulary;

use super::ast::BinaryOp::{self, *};
use super::ast::Number;

vocabulary! {
    variants {
        Number(Number),
        /// The `e3` of `2e3`.
        Exponent(BigInt),
        Text(String),
        Operator(BinaryOp),
        /// `=`, or an operator that edits a variable, such as `+=`.
        Assign(Option<BinaryOp>),
        /// `|` where the meta `legacyAbs` holds.
        AbsBar,
        /// A line end or `;`.
        Newline,
        EndOfFile,
    }
    keywords {
        As "as", Assert "assert", Break "break", Class "class", Continue "continue", Def "def", Del "del", Do "do",
        Elif "elif", Else "else", End "end", Export "export", For "for", If "if", Import "import", Loop "loop",
        Not "not", Read "read", Return "return", Step "step", Then "then", To "to", Var "var", While "while",
        Write "write";
        "and" => Self::Operator(And), "in" => Self::Operator(In), "or" => Self::Operator(Or),
        "xor" => Self::Operator(Xor),
    }
    symbols {
        Increment "++", Decrement "--", Tilde "~", Append ">>", Overwrite "!>>", Arrow "->", Default "<default>",
        Dot ".", Comma ",", Colon ":", Question "?", Dollar "$", OpenParen "(", CloseParen ")", OpenBracket "[",
        CloseBracket "]";
        "+" => Self::Operator(Add), "-" => Self::Operator(Subtract), "*" => Self::Operator(Multiply),
        "/" => Self::Operator(Divide), "//" => Self::Operator(FloorDivide), "%" => Self::Operator(Modulo),
        "^" => Self::Operator(Power), "&" => Self::Operator(BitAnd), "|" => Self::Operator(BitOr),
        "^^" => Self::Operator(BitXor), "==" => Self::Operator(Equal), "!=" => Self::Operator(NotEqual),
        "<" => Self::Operator(Less), "<=" => Self::Operator(LessEqual), ">" => Self::Operator(Greater),
        ">=" => Self::Operator(GreaterEqual), "=" => Self::Assign(None), "+=" => Self::Assign(Some(Add)),
        "-=" => Self::Assign(Some(Subtract)), "*=" => Self::Assign(Some(Multiply)), "/=" => Self::Assign(Some(Divide)),
        "//=" => Self::Assign(Some(FloorDivide)), "%=" => Self::Assign(Some(Modulo)), "^=" => Self::Assign(Some(Power)),
        "&&=" => Self::Assign(Some(And)), "||=" => Self::Assign(Some(Or)), "^^^=" => Self::Assign(Some(Xor)),
        "&=" => Self::Assign(Some(BitAnd)), "|=" => Self::Assign(Some(BitOr)), "^^=" => Self::Assign(Some(BitXor)),
        "===" => Self::Assign(Some(Equal)), "<<=" => Self::Assign(Some(Less)), "<==" => Self::Assign(Some(LessEqual)),
        ">>=" => Self::Assign(Some(Greater)), ">==" => Self::Assign(Some(GreaterEqual)),
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(_) => formatter.write_str("a number"),
            Self::Exponent(_) => formatter.write_str("an exponent"),
            Self::Text(_) => formatter.write_str("a string"),
            Self::Name(name) => write!(formatter, "`{name}`"),
            Self::AbsBar => formatter.write_str("`|`"),
            Self::Newline => formatter.write_str("the end of the line"),
            Self::EndOfFile => formatter.write_str("the end of the file"),
            spelt => write!(formatter, "`{}`", spelt.spelling()),
        }
    }
}
