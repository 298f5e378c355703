//! The methods of a Rune. Letters, digits and space are those of ASCII.

use super::Convention;
use crate::builtin;

#[builtin("toInt")]
#[case((Rune,) => AsInt(this))]
fn to_int(this: char) -> i64 {
    u32::from(this).into()
}

#[builtin("isLetter")]
#[case((Rune,) => Below(WrappingSub(BitOr(this, 32), 97), 26))]
fn is_letter(this: char) -> bool {
    this.is_ascii_alphabetic()
}

#[builtin("isDigit")]
#[case((Rune,) => Below(WrappingSub(this, 48), 10))]
fn is_digit(this: char) -> bool {
    this.is_ascii_digit()
}

#[builtin("isSpace")]
#[case((Rune,) => Or(IntEqual(this, 32), Below(WrappingSub(this, 9), 5)))]
pub fn is_space(this: char) -> bool {
    matches!(this, ' ' | '\t'..='\r')
}
