//! What Dauw's front end and its runtime must agree on.

#![no_std]

/// A method is filed under its name, this character and its number of parameters. No name can contain it.
pub const ARITY_MARK: char = '`';

/// The hidden method that makes an instance, for a type that is called as a value.
pub const CONSTRUCTOR: &str = "`new";

/// The hidden method that decides `==`, for a type with a `==` or `<=>` method.
pub const EQUALS: &str = "`equals";

macro_rules! builtin_types {
    ($($name:ident),*) => {
        /// As a value, a built-in type is a `Marker` with its number.
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
        pub enum BuiltinType {
            $($name,)*
        }

        impl BuiltinType {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($name),)*
                }
            }
        }
    };
}

builtin_types! {
    Nothing, Bool, Int, Real, Rune, String, Range, Sequence, Record, Map, Function, Type, Any, Number, Collection,
    Callable, Userdata, Handle
}

impl BuiltinType {
    /// Those that a program can name. The host's two are left out, so that their names stay free for its own types.
    pub fn named() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|builtin| !matches!(builtin, Self::Userdata | Self::Handle))
    }
}
