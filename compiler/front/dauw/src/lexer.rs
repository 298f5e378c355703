//! Cuts source text into tokens. [`super::layout`] adds those for lines and blocks.

use quartet_front::diagnostic::{Diagnostic, Parsed};
use quartet_front::syntax::{Cursor, Lexed, Token, Vocabulary};
use quartet_ir::source::{FileId, Span};

use super::ErrorClass;
use super::layout::{Indentation, Layout};
use super::token::Kind;

pub fn lex(file: FileId, bytes: &[u8]) -> Lexed<Kind> {
    let mut lexer = Lexer { cursor: Cursor::new(file, bytes), layout: Layout::default(), strings: Vec::new() };
    let mut errors = Vec::new();
    while lexer.cursor.peek().is_some() {
        let brackets = lexer.layout.open_brackets();
        let Err(error) = lexer.line() else { continue };
        // The blocks are unknown from here on.
        if lexer.layout.has_failed() {
            if errors.is_empty() {
                errors.push(*error);
            } else {
                // What was skipped of an earlier line may be the cause, so nothing more can be trusted.
                lexer.layout = Layout::default();
            }
            break;
        }
        lexer.cursor.skip_line();
        lexer.strings.clear();
        lexer.layout.abandon_brackets(brackets, error.at);
        errors.push(*error);
    }
    Lexed { tokens: lexer.layout.finish(lexer.cursor.span_from(lexer.cursor.offset())), errors }
}

struct Lexer<'a> {
    cursor: Cursor<'a>,
    layout: Layout,
    /// The strings whose `$(…)` is being read, from the outermost in.
    strings: Vec<OpenString>,
}

#[derive(Clone, Copy)]
struct OpenString {
    quote: Span,
    /// How many brackets were open around the string.
    brackets: usize,
}

impl Lexer<'_> {
    fn line(&mut self) -> Parsed<()> {
        let start = self.cursor.offset();
        let has_tab = self.cursor.eat_while(is_blank).contains(&b'\t');
        let mut indentation = Some(Indentation { span: self.cursor.span_from(start), has_tab });
        loop {
            self.cursor.eat_while(is_blank);
            if self.strings.is_empty() && self.cursor.eat("--") {
                self.cursor.skip_line();
            }
            if matches!(self.cursor.peek(), None | Some(b'\n')) {
                self.strings
                    .last()
                    .map_or(Ok(()), |string| self.cursor.unclosed_on_line(string.quote, "string").fail())?;
                self.cursor.bump();
                return Ok(());
            }
            let start = self.cursor.offset();
            let kind = self.token()?;
            let (opens_string, span) = (kind == Kind::OpenQuote, self.cursor.span_from(start));
            self.layout.push(Token { kind, span }, indentation.take())?;
            let brackets = self.layout.open_brackets();
            if opens_string {
                self.string(OpenString { quote: span, brackets })?;
            } else if let Some(string) = self.strings.pop_if(|string| string.brackets == brackets) {
                self.string(string)?;
            }
        }
    }

    fn token(&mut self) -> Parsed<Kind> {
        let start = self.cursor.offset();
        match self.cursor.peek() {
            Some(b'0'..=b'9') => self.number(),
            Some(first) if starts_name(first) => Ok(Kind::of_word(self.cursor.eat_word())),
            _ if self.cursor.eat("\"") => Ok(Kind::OpenQuote),
            _ if self.cursor.eat("'") => self.rune(start),
            _ if self.cursor.eat("`") => self.backticked_name(start),
            _ => self.cursor.eat_longest(Kind::SYMBOLS).map_or_else(|| self.stray_character(), Ok),
        }
    }

    fn stray_character(&mut self) -> Parsed<Kind> {
        let hint = match self.cursor.peek_char() {
            Some('!') => "`not` negates a truth value",
            Some(';') => "each expression has a line of its own, with nothing at its end",
            Some(letter) if letter.is_alphabetic() => "a name with letters outside ASCII goes between backticks",
            _ => return self.cursor.stray_character().fail(),
        };
        self.cursor.stray_character().with_hint(hint).fail()
    }

    fn backticked_name(&mut self, start: usize) -> Parsed<Kind> {
        let name = self.cursor.eat_while(|byte| byte != b'`' && byte != b'\n');
        if !self.cursor.eat("`") {
            return self.cursor.unclosed_on_line(self.cursor.span_from(start), "name").fail();
        }
        if name.is_empty() {
            return Diagnostic::error(self.cursor.span_from(start), "a name cannot be empty").fail();
        }
        Ok(Kind::Name(String::from_utf8_lossy(name).into()))
    }

    fn number(&mut self) -> Parsed<Kind> {
        let start = self.cursor.offset();
        let digits = |bytes: &[u8]| String::from_utf8_lossy(bytes).replace('_', "");
        if matches!(self.cursor.rest(), [b'0', b'x' | b'X', first, ..] if first.is_ascii_hexdigit()) {
            self.cursor.bump();
            self.cursor.bump();
            let digits = digits(self.cursor.eat_while(|byte| byte.is_ascii_hexdigit() || byte == b'_'));
            return Ok(Kind::HexInt(u64::from_str_radix(&digits, 16).unwrap_or(u64::MAX)));
        }
        self.decimal_digits()?;
        let whole_end = self.cursor.offset();
        if matches!(self.cursor.rest(), [b'.', b'0'..=b'9', ..]) {
            self.cursor.bump();
            self.cursor.eat_while(continues_number);
        }
        if matches!(self.cursor.rest(), [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..]) {
            self.cursor.bump();
            self.cursor.eat_sign();
            self.decimal_digits()?;
        }
        let text = digits(self.cursor.bytes_from(start));
        Ok(if self.cursor.offset() == whole_end {
            Kind::Int(text.parse().unwrap_or(u64::MAX))
        } else {
            Kind::Real(text.parse().unwrap_or(f64::INFINITY))
        })
    }

    fn decimal_digits(&mut self) -> Parsed<()> {
        let start = self.cursor.offset();
        match self.cursor.eat_while(continues_number) {
            [b'0', _, ..] => Diagnostic::error(self.cursor.span_from(start), "these digits have a leading zero").fail(),
            _ => Ok(()),
        }
    }

    fn rune(&mut self, start: usize) -> Parsed<Kind> {
        let mut runes = Vec::new();
        while !self.cursor.eat("'") {
            match self.quoted_character("'")? {
                Some(rune) => runes.push(rune),
                None => return self.cursor.unclosed_on_line(self.cursor.span_from(start), "rune").fail(),
            }
        }
        match runes[..] {
            [rune] => Ok(Kind::Rune(rune)),
            _ => Diagnostic::error(self.cursor.span_from(start), "a rune is exactly one code point")
                .with_hint("a string goes between double quotes")
                .fail(),
        }
    }

    /// Reads on in a string, up to its end or its next `$(`.
    fn string(&mut self, string: OpenString) -> Parsed<()> {
        loop {
            let (start, mut text) = (self.cursor.offset(), String::new());
            while !ends_text(self.cursor.rest()) {
                match self.quoted_character("\"$")? {
                    Some(character) => text.push(character),
                    None => return self.cursor.unclosed_on_line(string.quote, "string").fail(),
                }
            }
            if !text.is_empty() {
                self.push(Kind::Text(text), start)?;
            }
            let start = self.cursor.offset();
            if self.cursor.eat("\"") {
                return self.push(Kind::CloseQuote, start);
            }
            if self.cursor.eat("$(") {
                self.strings.push(string);
                return self.push(Kind::OpenParen, start + 1);
            }
            self.cursor.bump();
            let name = self.cursor.eat_word().into();
            self.push(Kind::Name(name), start + 1)?;
        }
    }

    /// The next character or escape, unless the line ends. A backslash may also stand before one of `escapable`.
    fn quoted_character(&mut self, escapable: &str) -> Parsed<Option<char>> {
        let start = self.cursor.offset();
        let is_escape = self.cursor.eat("\\");
        let Some(character) = self.cursor.peek_char().filter(|character| *character != '\n') else { return Ok(None) };
        self.cursor.bump_char();
        Ok(Some(match character {
            _ if !is_escape || character == '\\' || escapable.contains(character) => character,
            'b' => '\u{8}',
            'f' => '\u{c}',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'u' => self.code_point(start)?,
            _ => {
                let own: String = escapable.chars().map(|character| format!("\\{character} ")).collect();
                return Diagnostic::error(self.cursor.span_from(start), format!("unknown escape `\\{character}`"))
                    .with_hint(format!(r"the escapes here are {own}\\ \b \f \n \r \t and \u{{…}}"))
                    .fail();
            }
        }))
    }

    fn code_point(&mut self, start: usize) -> Parsed<char> {
        let digits = if self.cursor.eat("{") { self.cursor.eat_while(|byte| byte.is_ascii_hexdigit()) } else { &[] };
        let is_well_formed = (1..=6).contains(&digits.len()) && self.cursor.eat("}");
        let span = self.cursor.span_from(start);
        match u32::from_str_radix(&String::from_utf8_lossy(digits), 16) {
            Ok(code) if is_well_formed => char::from_u32(code).map_or_else(
                || ErrorClass::ValueOverflow.at(span, format!("U+{code:X} is not a Unicode scalar value")).fail(),
                Ok,
            ),
            _ => Diagnostic::error(span, r"expected 1 to 6 hexadecimal digits in braces, as in `\u{1F600}`").fail(),
        }
    }

    fn push(&mut self, kind: Kind, start: usize) -> Parsed<()> {
        self.layout.push(Token { kind, span: self.cursor.span_from(start) }, None)
    }
}

fn ends_text(rest: &[u8]) -> bool {
    matches!(rest, [b'"', ..] | [b'$', b'(', ..]) || matches!(rest, [b'$', first, ..] if starts_name(*first))
}

fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

fn continues_number(byte: u8) -> bool {
    byte.is_ascii_digit() || byte == b'_'
}
