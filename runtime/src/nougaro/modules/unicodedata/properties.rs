//! Character properties, abbreviated as in the Unicode Character Database.
//!
//! The general category decides which characters exist, so newer tables in other crates do not show.

use ucd::{Codepoint, DecompositionType, EastAsianWidth};
use unicode_general_category::{GeneralCategory, get_general_category};

fn is_assigned(character: char) -> bool {
    get_general_category(character) != GeneralCategory::Unassigned
}

pub fn name(character: char) -> Option<String> {
    unicode_names2::name(character).filter(|_| is_assigned(character)).map(|name| name.to_string())
}

pub fn category(character: char) -> &'static str {
    use GeneralCategory::*;
    match get_general_category(character) {
        UppercaseLetter => "Lu",
        LowercaseLetter => "Ll",
        TitlecaseLetter => "Lt",
        ModifierLetter => "Lm",
        OtherLetter => "Lo",
        NonspacingMark => "Mn",
        SpacingMark => "Mc",
        EnclosingMark => "Me",
        DecimalNumber => "Nd",
        LetterNumber => "Nl",
        OtherNumber => "No",
        ConnectorPunctuation => "Pc",
        DashPunctuation => "Pd",
        OpenPunctuation => "Ps",
        ClosePunctuation => "Pe",
        InitialPunctuation => "Pi",
        FinalPunctuation => "Pf",
        OtherPunctuation => "Po",
        MathSymbol => "Sm",
        CurrencySymbol => "Sc",
        ModifierSymbol => "Sk",
        OtherSymbol => "So",
        SpaceSeparator => "Zs",
        LineSeparator => "Zl",
        ParagraphSeparator => "Zp",
        Control => "Cc",
        Format => "Cf",
        Surrogate => "Cs",
        PrivateUse => "Co",
        Unassigned => "Cn",
    }
}

pub fn bidirectional(character: char) -> String {
    if is_assigned(character) { format!("{:?}", unicode_bidi::bidi_class(character)) } else { String::new() }
}

pub fn combining(character: char) -> u8 {
    if is_assigned(character) { unicode_normalization::char::canonical_combining_class(character) } else { 0 }
}

pub fn east_asian_width(character: char) -> &'static str {
    use unicode_width::UnicodeWidthChar;
    match character.east_asian_width() {
        EastAsianWidth::Narrow => "Na",
        EastAsianWidth::Wide => "W",
        EastAsianWidth::Ambiguous => "A",
        EastAsianWidth::FullWidth => "F",
        EastAsianWidth::HalfWidth => "H",
        // `ucd` stops at Unicode 9, and most of the wide characters since then are emoji.
        EastAsianWidth::Neutral
            if character.age().is_none() && is_assigned(character) && character.width() == Some(2) =>
        {
            "W"
        }
        EastAsianWidth::Neutral => "N",
    }
}

pub fn is_mirrored(character: char) -> bool {
    character.bidi_is_mirrored()
}

pub fn decomposition(character: char) -> String {
    let is_hangul_syllable = ('\u{AC00}'..='\u{D7A3}').contains(&character);
    let tag = match character.decomposition_type().filter(|_| !is_hangul_syllable) {
        None => return String::new(),
        Some(DecompositionType::Canonical) => None,
        Some(DecompositionType::Nobreak) => Some("<noBreak>".to_owned()),
        Some(kind) => Some(format!("<{kind:?}>").to_ascii_lowercase()),
    };
    let parts = character.decomposition_map().map(|part| format!("{:04X}", u32::from(part)));
    tag.into_iter().chain(parts).collect::<Vec<_>>().join(" ")
}
