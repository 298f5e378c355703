//! The escapes in strings that Squirrel and J* take from C.

/// The byte that `letter` stands for after a backslash.
pub fn c_escape(letter: char) -> Option<u8> {
    Some(match letter {
        '0' => 0,
        'a' => 0x07,
        'b' => 0x08,
        't' => b'\t',
        'n' => b'\n',
        'v' => 0x0B,
        'f' => 0x0C,
        'r' => b'\r',
        '\\' | '"' | '\'' => letter as u8,
        _ => return None,
    })
}
