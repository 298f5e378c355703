//! The characters that word processors put in place of ASCII ones.

pub struct Lookalike {
    pub name: &'static str,
    /// What it stands for.
    pub meant: &'static str,
}

impl Lookalike {
    pub fn of(character: char) -> Option<Self> {
        let (name, meant) = match character {
            '\u{201C}' | '\u{201D}' | '\u{201E}' => ("curly double quote", "a straight quote, `\"`"),
            '\u{2018}' | '\u{2019}' | '\u{201A}' => ("curly single quote", "a straight quote, `'`"),
            '\u{A0}' | '\u{202F}' | '\u{2007}' => ("no-break space", "an ordinary space"),
            '\u{2000}'..='\u{200A}' | '\u{3000}' => ("typographic space", "an ordinary space"),
            '\u{200B}' | '\u{FEFF}' => ("zero-width space", "nothing here"),
            '\u{2013}' | '\u{2014}' | '\u{2212}' => ("long dash", "a minus sign, `-`"),
            '\u{2026}' => ("ellipsis character", "three dots, `...`"),
            '\u{D7}' => ("multiplication sign", "an asterisk, `*`"),
            _ => return None,
        };
        Some(Self { name, meant })
    }

    pub fn of_windows_1252(byte: u8) -> Option<Self> {
        Self::of(match byte {
            0x82 | 0x91 | 0x92 => '\u{2019}',
            0x84 | 0x93 | 0x94 => '\u{201D}',
            0x85 => '\u{2026}',
            0x96 | 0x97 => '\u{2013}',
            same_as_in_unicode => same_as_in_unicode.into(),
        })
    }

    pub fn hint(&self) -> String {
        format!("this often comes from pasted text; you probably meant {}", self.meant)
    }
}
