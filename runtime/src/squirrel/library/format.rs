//! `format` and `printf`: the conversions of C's `printf`, written out so that they are the same on every target.

use crate::os::console;
use crate::squirrel::errors::Convention;
use crate::squirrel::numbers::{Float, integer_or_bool};
use crate::text::c_text::before_zero;
use crate::text::{decimal, scratch};
use crate::{Result, Str, Value, builtin, throw};

#[builtin]
pub fn format(template: Str, values: &[Value]) -> Result<Str> {
    scratch::with_bytes(|text| append(text, template.bytes(), values).map(|()| Str::new(text)))
}

#[builtin]
pub fn printf(template: Str, values: &[Value]) -> Result<()> {
    scratch::with_bytes(|text| append(text, template.bytes(), values).map(|()| console::write(before_zero(text))))
}

fn append(text: &mut Vec<u8>, mut template: &[u8], values: &[Value]) -> Result<()> {
    let mut values = values.iter();
    loop {
        text.extend(take_while(&mut template, |byte| byte != b'%'));
        template = match template {
            [] => return Ok(()),
            [_, b'%', rest @ ..] => {
                text.push(b'%');
                rest
            }
            [_, rest @ ..] => {
                let value = values.next().ok_or_else(|| throw("not enough parameters for the given format string"))?;
                let (conversion, rest) = Conversion::read(rest)?;
                conversion.write(*value, text)?;
                rest
            }
        };
    }
}

fn take_while<'a>(text: &mut &'a [u8], wanted: impl Fn(u8) -> bool) -> &'a [u8] {
    let (taken, rest) = text.split_at(text.iter().take_while(|byte| wanted(**byte)).count());
    *text = rest;
    taken
}

struct Conversion<'a> {
    flags: &'a [u8],
    width: usize,
    precision: Option<usize>,
    letter: u8,
}

impl<'a> Conversion<'a> {
    fn read(mut text: &'a [u8]) -> Result<(Self, &'a [u8])> {
        let number = |text: &mut &[u8], too_long: &str| match take_while(text, |byte| byte.is_ascii_digit()) {
            [_, _, _, ..] => Err(throw(too_long)),
            digits => Ok(digits.iter().fold(0, |total, digit| total * 10 + usize::from(digit - b'0'))),
        };
        let length = text.len();
        let flags = take_while(&mut text, |byte| b"-+ #0".contains(&byte));
        let width = number(&mut text, "width format too long")?;
        let mut precision = None;
        if let [b'.', rest @ ..] = text {
            text = rest;
            precision = Some(number(&mut text, "precision format too long")?);
        }
        if length - text.len() > 20 {
            return Err(throw("format too long"));
        }
        let (letter, rest) = text.split_first().ok_or_else(|| throw("invalid format"))?;
        Ok((Self { flags, width, precision, letter: *letter }, rest))
    }

    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn write(&self, value: Value, out: &mut Vec<u8>) -> Result<()> {
        let expected = |what: &str| throw(format!("{what} expected for the specified format"));
        let integer = || integer_or_bool(value).ok_or_else(|| expected("integer"));
        match self.letter {
            b's' => {
                let text: Str = value.to().ok_or_else(|| expected("string"))?;
                let text = before_zero(text.bytes());
                self.pad("", &text[..text.len().min(self.precision.unwrap_or(usize::MAX))], false, out);
            }
            b'c' => self.pad("", &[integer()? as u8], false, out),
            b'd' | b'i' | b'o' | b'u' | b'x' | b'X' => self.write_integer(integer()?, out),
            b'f' | b'g' | b'G' | b'e' | b'E' => {
                self.write_float(value.to::<Float>().ok_or_else(|| expected("float"))?.0.into(), out);
            }
            _ => return Err(throw("invalid format")),
        }
        Ok(())
    }

    fn sign(&self, is_negative: bool) -> &'static str {
        let signs = [(is_negative, "-"), (self.has(b'+'), "+"), (self.has(b' '), " ")];
        signs.iter().find(|(applies, _)| *applies).map_or("", |(_, sign)| sign)
    }

    fn write_integer(&self, integer: i64, out: &mut Vec<u8>) {
        if matches!(self.letter, b'd' | b'i') && self.precision.is_none() {
            let mut room = itoa::Buffer::new();
            return self.pad(self.sign(integer < 0), room.format(integer.unsigned_abs()).as_bytes(), true, out);
        }
        let if_alternate = |prefix| if self.has(b'#') && integer != 0 { prefix } else { "" };
        let (prefix, mut digits) = match self.letter {
            b'o' => ("", format!("{integer:o}")),
            b'u' => ("", (integer as u64).to_string()),
            b'x' => (if_alternate("0x"), format!("{integer:x}")),
            b'X' => (if_alternate("0X"), format!("{integer:X}")),
            _ => (self.sign(integer < 0), integer.unsigned_abs().to_string()),
        };
        if let Some(least) = self.precision {
            digits = format!("{:0>least$}", digits.trim_start_matches('0'));
        }
        if self.letter == b'o' && self.has(b'#') && !digits.starts_with('0') {
            digits.insert(0, '0');
        }
        self.pad(prefix, digits.as_bytes(), self.precision.is_none(), out);
    }

    fn write_float(&self, number: f64, out: &mut Vec<u8>) {
        let (magnitude, precision) = (number.abs(), self.precision.unwrap_or(6));
        let is_alternate = self.has(b'#') && number.is_finite();
        let mut text = match self.letter {
            b'f' => decimal::fixed(magnitude, precision),
            b'e' | b'E' => decimal::scientific(magnitude, precision),
            _ if is_alternate => general_with_zeros(magnitude, precision.max(1)),
            _ => decimal::general(magnitude, precision),
        };
        if is_alternate && !text.contains('.') {
            text.insert(text.find('e').unwrap_or(text.len()), '.');
        }
        if self.letter.is_ascii_uppercase() {
            text.make_ascii_uppercase();
        }
        self.pad(self.sign(number.is_sign_negative() && !number.is_nan()), text.as_bytes(), number.is_finite(), out);
    }

    fn pad(&self, prefix: &str, body: &[u8], allows_zeros: bool, out: &mut Vec<u8>) {
        let missing = self.width.saturating_sub(prefix.len() + body.len());
        if missing == 0 && prefix.is_empty() {
            return out.extend(body);
        }
        let (before, zeros, after) = match (self.has(b'-'), allows_zeros && self.has(b'0')) {
            (true, _) => (0, 0, missing),
            (false, true) => (0, missing, 0),
            (false, false) => (missing, 0, 0),
        };
        out.resize(out.len() + before, b' ');
        out.extend(prefix.bytes());
        out.resize(out.len() + zeros, b'0');
        out.extend(body);
        out.resize(out.len() + after, b' ');
    }
}

/// `%#g`, which keeps its trailing zeros.
fn general_with_zeros(magnitude: f64, precision: usize) -> String {
    let scientific = decimal::scientific(magnitude, precision - 1);
    match scientific.split_once('e').and_then(|(_, exponent)| exponent.parse::<isize>().ok()) {
        Some(exponent) if (-4..precision as isize).contains(&exponent) => {
            decimal::fixed(magnitude, (precision as isize - 1 - exponent) as usize)
        }
        _ => scientific,
    }
}
