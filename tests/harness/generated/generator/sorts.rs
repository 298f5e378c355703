//! What the generator knows of a value. The compiler knows none of it, and must guess.

#[derive(Clone, PartialEq)]
pub enum Sort {
    Integer,
    Real,
    /// An integer at some times and a real at others.
    Number,
    Bool,
    Text,
    /// Null, one of the above, or a list of numbers.
    Any,
    Optional(Box<Sort>),
    /// It is never empty.
    List(Box<Sort>),
    Table(Box<Sort>),
    /// Of any of the program's classes, which all have the same fields and methods.
    Object,
    /// It has the program's one signature for functions that are values, and at most this allowance.
    Function(Allowance),
}

/// Roughly how many times code may repeat its work. A loop divides it among its turns, and a function calls only those
/// with less than its own, so every program ends.
pub type Allowance = u32;

impl Sort {
    pub fn list(self) -> Self {
        Sort::List(Box::new(self))
    }

    /// Whether a value of this sort may be stored where `wanted` is declared.
    pub fn fits(&self, wanted: &Sort) -> bool {
        match (self, wanted) {
            _ if self == wanted => true,
            (Sort::Integer | Sort::Real, Sort::Number) => true,
            (Sort::Integer | Sort::Real | Sort::Number | Sort::Bool | Sort::Text, Sort::Any) => true,
            (Sort::List(item), Sort::Any) => **item == Sort::Number,
            (Sort::Function(allowance), Sort::Function(most)) => allowance <= most,
            (_, Sort::Optional(inner)) => self.fits(inner),
            _ => false,
        }
    }

    pub fn is_scalar(&self) -> bool {
        matches!(self, Sort::Integer | Sort::Real | Sort::Number | Sort::Bool | Sort::Text)
    }

    /// Whether its text is the same in every run.
    pub fn is_printable(&self) -> bool {
        match self {
            Sort::Optional(inner) | Sort::List(inner) | Sort::Table(inner) => inner.is_printable(),
            Sort::Object | Sort::Function(_) => false,
            _ => true,
        }
    }

    /// Whether a value of it cannot be made without making an object.
    pub fn needs_object(&self) -> bool {
        match self {
            Sort::List(inner) | Sort::Table(inner) => inner.needs_object(),
            sort => *sort == Sort::Object,
        }
    }
}
