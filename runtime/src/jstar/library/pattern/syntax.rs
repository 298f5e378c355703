//! Turns the text of a pattern into elements.

use super::{ByteSet, Capture, Element, Pattern, Repeat};
use crate::text::c_text::is_space;

const MOST_CAPTURES: usize = 30;

impl Pattern {
    pub fn new(text: &[u8]) -> Self {
        let unanchored = text.strip_prefix(b"^");
        let mut reader = Reader { rest: unanchored.unwrap_or(text), captures: Vec::new() };
        let mut elements = Vec::new();
        while !reader.rest.is_empty() && !matches!(elements.last(), Some(Element::Fault(_))) {
            elements.push(reader.element().unwrap_or_else(Element::Fault));
        }
        let opening = |capture| elements.iter().position(|open| matches!(open, Element::Open(own) if *own == capture));
        let span = |(index, element): (usize, &Element)| match element {
            Element::Again(capture) => Some(opening(*capture)?..index),
            _ => None,
        };
        let dependent = elements.iter().enumerate().filter_map(span).collect();
        Self { elements, is_anchored: unanchored.is_some(), dependent }
    }
}

struct Reader<'a> {
    rest: &'a [u8],
    captures: Vec<Capture>,
}

impl Reader<'_> {
    fn element(&mut self) -> Result<Element, String> {
        let next = self.captures.len();
        let (element, length) = match self.rest {
            [b'(', ..] if next == MOST_CAPTURES => return Err(format!("Max capture number exceeded: {}", next + 1)),
            [b'(', b')', ..] => {
                self.captures.push(Capture::Position(0));
                (Element::Position(next), 2)
            }
            [b'(', ..] => {
                self.captures.push(Capture::Unfinished(0));
                (Element::Open(next), 1)
            }
            [b')', ..] => {
                let open = self.captures.iter().rposition(|capture| matches!(capture, Capture::Unfinished(_)));
                let open = open.ok_or("Invalid regex capture")?;
                self.captures[open] = Capture::Text(0..0);
                (Element::Close(open), 1)
            }
            [b'$'] => (Element::End, 1),
            [b'%', digits @ ..] if digits.first().is_some_and(u8::is_ascii_digit) => {
                let (number, length) = leading_number(digits);
                match self.captures.get(number.wrapping_sub(1)) {
                    Some(Capture::Text(_)) => (Element::Again(number - 1), 1 + length),
                    _ => return Err(format!("Invalid capture index %{number}")),
                }
            }
            _ => {
                let set = Box::new(self.class()?);
                let repeat = match self.rest.first() {
                    Some(b'?') => Repeat::Greedy(0, 1),
                    Some(b'*') => Repeat::Greedy(0, usize::MAX),
                    Some(b'+') => Repeat::Greedy(1, usize::MAX),
                    Some(b'-') => Repeat::Lazy,
                    _ => Repeat::Once,
                };
                (Element::Bytes(set, repeat), usize::from(!matches!(repeat, Repeat::Once)))
            }
        };
        self.rest = &self.rest[length..];
        Ok(element)
    }

    fn class(&mut self) -> Result<ByteSet, String> {
        let set_of = |holds: &dyn Fn(u8) -> bool| std::array::from_fn(|byte| holds(byte as u8));
        let (set, length) = match *self.rest {
            [b'.', ..] => ([true; 256], 1),
            [b'%', name, ..] => (set_of(&|byte| is_in_class(byte, name)), 2),
            [b'[', ..] => {
                // The first byte never closes the set, even if it is `^`.
                let mut end = 1;
                while end == 1 || self.rest.get(end) != Some(&b']') {
                    end += if *self.rest.get(end).ok_or("Malformed regex, unmatched `[`")? == b'%' { 2 } else { 1 };
                }
                let inside = &self.rest[1..end];
                let excluded = inside.strip_prefix(b"^");
                (set_of(&|byte| is_in_set(byte, excluded.unwrap_or(inside)) != excluded.is_some()), end + 1)
            }
            [] | [b'%'] => return Err("Malformed regex, unmatched `%`".into()),
            [literal, ..] => (set_of(&|byte| byte == literal), 1),
        };
        self.rest = &self.rest[length..];
        Ok(set)
    }
}

/// The value of the digits that `text` starts with, and how many they are.
pub fn leading_number(text: &[u8]) -> (usize, usize) {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit());
    let add = |number: usize, digit: &u8| number.saturating_mul(10).saturating_add(usize::from(digit - b'0'));
    (digits.clone().fold(0, add), digits.count())
}

fn is_in_class(byte: u8, name: u8) -> bool {
    let is_member = match name.to_ascii_lowercase() {
        b'a' => byte.is_ascii_alphabetic(),
        b'c' => byte.is_ascii_control(),
        b'd' => byte.is_ascii_digit(),
        b'l' => byte.is_ascii_lowercase(),
        b'p' => byte.is_ascii_punctuation(),
        b's' => is_space(byte),
        b'u' => byte.is_ascii_uppercase(),
        b'w' => byte.is_ascii_alphanumeric(),
        b'x' => byte.is_ascii_hexdigit(),
        _ => return byte == name,
    };
    is_member != name.is_ascii_uppercase()
}

/// Ranges compare bytes as signed, like the rest of the language.
fn is_in_set(byte: u8, mut set: &[u8]) -> bool {
    loop {
        let (is_member, length) = match *set {
            [] => return false,
            [b'%', name, ..] => (is_in_class(byte, name), 2),
            [low, b'-', high, ..] => ((low as i8..=high as i8).contains(&(byte as i8)), 3),
            [single, ..] => (byte == single, 1),
        };
        if is_member {
            return true;
        }
        set = &set[length..];
    }
}
