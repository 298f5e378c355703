//! The kinds of token, and how they are spelt.

use std::fmt;

use quartet_front::syntax::Vocabulary;
use quartet_front::vocabulary;

use super::ast::BinaryOp::{self, *};

vocabulary! {
    variants {
        /// Without a sign, which the parser adds. A magnitude that does not fit is `u64::MAX`, here and in the next.
        Int(u64),
        HexInt(u64),
        Real(f64),
        Rune(char),
        /// A string is its opening quote, then any `Text`, names and parenthesised expressions, and its closing quote.
        OpenQuote,
        Text(String),
        CloseQuote,
        Operator(BinaryOp),
        Newline,
        Indent,
        Dedent,
        EndOfFile,
    }
    keywords {
        And "and", Break "break", Continue "continue", Def "def", Discard "discard", Do "do", Echo "echo", Else "else",
        False "false", For "for", If "if", In "in", Let "let", Not "not", Nothing "nothing", Or "or", Return "return",
        Save "save", Then "then", True "true", Until "until", While "while", Yield "yield"
    }
    symbols {
        Assign "=", Hash "#", Dollar "$", Bar "|", Ampersand "&", Question "?", Comma ",", Dot ".", Colon ":",
        Backslash "\\", OpenParen "(", CloseParen ")", OpenBracket "[", CloseBracket "]", OpenBrace "{", CloseBrace "}";
        "+" => Self::Operator(Add), "-" => Self::Operator(Subtract), "*" => Self::Operator(Multiply),
        "/" => Self::Operator(Divide), "//" => Self::Operator(Quotient), "%" => Self::Operator(Remainder),
        ".." => Self::Operator(Range), "<=>" => Self::Operator(Compare), "<" => Self::Operator(Less),
        "<=" => Self::Operator(LessEqual), ">" => Self::Operator(Greater), ">=" => Self::Operator(GreaterEqual),
        "=~" => Self::Operator(Match), "!~" => Self::Operator(NoMatch), "==" => Self::Operator(Equal),
        "!=" => Self::Operator(NotEqual), "===" => Self::Operator(Identical), "!==" => Self::Operator(NotIdentical),
    }
}

impl Kind {
    pub fn is_closing_bracket(&self) -> bool {
        matches!(self, Self::CloseParen | Self::CloseBracket | Self::CloseBrace)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => write!(out, "`{name}`"),
            Self::Int(_) | Self::HexInt(_) | Self::Real(_) => out.write_str("a number"),
            Self::Rune(_) => out.write_str("a rune"),
            Self::OpenQuote | Self::Text(_) | Self::CloseQuote => out.write_str("a string"),
            Self::Newline => out.write_str("the end of the line"),
            Self::Indent => out.write_str("an indented line"),
            Self::Dedent => out.write_str("the end of the block"),
            Self::EndOfFile => out.write_str("the end of the file"),
            spelt => write!(out, "`{}`", spelt.spelling()),
        }
    }
}
