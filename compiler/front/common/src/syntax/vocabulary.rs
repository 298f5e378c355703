//! How a language declares its kinds of token, and how each is spelt.

use std::fmt::Display;

/// A language's kinds of token. `Display` words one for a message: "`)`", "a number", "the end of the file".
pub trait Vocabulary: Clone + PartialEq + Display + 'static {
    const KEYWORDS: &[(&str, Self)];
    const SYMBOLS: &[(&str, Self)];

    /// The keyword that is spelt so, or else a name.
    fn of_word(word: &str) -> Self;

    fn as_name(&self) -> Option<&str>;

    /// The text of a keyword or a symbol. That of any other token is empty.
    fn spelling(&self) -> &'static str {
        Self::KEYWORDS.iter().chain(Self::SYMBOLS).find(|(_, kind)| kind == self).map_or("", |(text, _)| text)
    }

    fn is_keyword(&self) -> bool {
        Self::KEYWORDS.iter().any(|(_, keyword)| keyword == self)
    }
}

/// Declares `Kind`, a [`Vocabulary`] with the variant `Name`, the variants that are given, and one for each keyword
/// and symbol. After a `;` come the spellings of tokens that share a variant.
#[macro_export]
macro_rules! vocabulary {
    (
        variants { $($variants:tt)* }
        keywords { $($keyword:ident $word:literal),* $(; $($shared_word:literal => $word_kind:expr,)*)? }
        symbols { $($symbol:ident $text:literal),* $(; $($shared_text:literal => $text_kind:expr,)*)? }
    ) => {
        #[derive(Clone, PartialEq, Debug)]
        pub enum Kind {
            Name(std::rc::Rc<str>),
            $($keyword,)*
            $($symbol,)*
            $($variants)*
        }

        impl $crate::syntax::Vocabulary for Kind {
            const KEYWORDS: &[(&str, Self)] = &[$(($word, Self::$keyword),)* $($(($shared_word, $word_kind),)*)?];
            const SYMBOLS: &[(&str, Self)] = &[$(($text, Self::$symbol),)* $($(($shared_text, $text_kind),)*)?];

            fn of_word(word: &str) -> Self {
                match word {
                    $($word => Self::$keyword,)*
                    $($($shared_word => $word_kind,)*)?
                    _ => Self::Name(word.into()),
                }
            }

            fn as_name(&self) -> Option<&str> {
                if let Self::Name(name) = self { Some(name) } else { None }
            }
        }
    };
}
