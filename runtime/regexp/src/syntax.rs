//! Turns the text of a pattern into a tree. Scripts can catch the messages here, so they are part of the language.

use crate::{Atom, Brackets, ByteSet, Group, Item, RegexpMode, Repeat, Tree};

/// Why a pattern is malformed.
pub type SyntaxError = &'static str;

const MOST_NESTING: usize = 250;

/// The modes differ only in corners: the reference's bytes are signed, and its counts have 16 bits.
pub fn parse(text: &[u8], mode: RegexpMode) -> Result<Tree, SyntaxError> {
    let mut reader = Reader { text, mode, at: 0, groups: 0, nesting: 0 };
    let whole = reader.group(true)?;
    if reader.peek() == 0 { Ok(Tree { whole, group_count: reader.groups }) } else { Err("unexpected character") }
}

struct Reader<'a> {
    text: &'a [u8],
    mode: RegexpMode,
    at: usize,
    groups: usize,
    nesting: usize,
}

/// What one character or escape stands for.
#[derive(Clone, Copy)]
enum Letter {
    Byte(u8),
    Class(ByteSet),
}

impl Letter {
    fn set(self) -> ByteSet {
        match self {
            Self::Byte(byte) => ByteSet::of(&[[byte, byte]]),
            Self::Class(set) => set,
        }
    }
}

impl Reader<'_> {
    fn peek(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(0)
    }

    fn bump(&mut self) -> u8 {
        let byte = self.peek();
        self.at += usize::from(byte != 0);
        byte
    }

    fn eat(&mut self, byte: u8) -> bool {
        self.peek() == byte && self.bump() == byte
    }

    fn expect(&mut self, byte: u8) -> Result<(), SyntaxError> {
        self.eat(byte).then_some(()).ok_or("expected paren")
    }

    fn group(&mut self, captures: bool) -> Result<Group, SyntaxError> {
        let number = captures.then_some(self.groups);
        self.groups += usize::from(captures);
        self.nesting += 1;
        if self.nesting > MOST_NESTING {
            return Err("pattern is nested too deeply");
        }
        let mut branches = vec![self.sequence()?];
        while self.eat(b'|') {
            branches.push(self.sequence()?);
        }
        self.nesting -= 1;
        Ok(Group { number, branches })
    }

    fn sequence(&mut self) -> Result<Vec<Item>, SyntaxError> {
        let mut items = Vec::from_iter(self.eat(b'^').then_some(Item { atom: Atom::Start, repeat: None }));
        loop {
            items.push(Item { atom: self.atom()?, repeat: self.repeat()? });
            if matches!(self.peek(), b'|' | b')' | b'*' | b'+' | 0) {
                return Ok(items);
            }
        }
    }

    fn atom(&mut self) -> Result<Atom, SyntaxError> {
        if self.eat(b'(') {
            let captures = !self.eat(b'?');
            if !captures {
                self.expect(b':')?;
            }
            let group = self.group(captures)?;
            return self.expect(b')').map(|()| Atom::Group(group));
        }
        Ok(match self.text[self.at..] {
            [b'[', ..] => Atom::Byte(self.bracketed_set()?),
            [b'$', ..] => self.skip(1, Atom::End),
            [b'.', ..] => self.skip(1, Atom::Byte(ByteSet::NONE.complement())),
            [b'\\', letter @ (b'b' | b'B'), ..] => self.skip(2, Atom::WordBoundary { wanted: letter == b'b' }),
            [b'\\', b'm', ..] => Atom::Balanced(self.brackets()?),
            _ => Atom::Byte(self.letter()?.set()),
        })
    }

    fn brackets(&mut self) -> Result<Brackets, SyntaxError> {
        match self.text[self.at + 2..] {
            [open @ 1..=255, close @ 1..=255, ..] if open != close => Ok(self.skip(4, Brackets { open, close })),
            [1..=255, 1..=255, ..] => Err("open/close char can't be the same"),
            _ => Err("balanced chars expected"),
        }
    }

    fn skip<T>(&mut self, length: usize, read: T) -> T {
        self.at += length;
        read
    }

    fn letter(&mut self) -> Result<Letter, SyntaxError> {
        if let [b'\\', name, ..] = self.text[self.at..]
            && let Some(class) = named_class(name)
        {
            self.at += 2;
            return Ok(Letter::Class(class));
        }
        if self.mode == RegexpMode::Reference && self.text[self.at..].starts_with(br"\m") {
            return self.brackets().map(|_| Letter::Class(ByteSet::NONE));
        }
        self.plain_byte().map(Letter::Byte)
    }

    fn plain_byte(&mut self) -> Result<u8, SyntaxError> {
        match self.bump() {
            b'\\' => match self.bump() {
                b'n' => Ok(b'\n'),
                b't' => Ok(b'\t'),
                b'r' => Ok(b'\r'),
                b'f' => Ok(0x0C),
                b'v' => Ok(0x0B),
                0 => Err("letter expected for argument of escape sequence"),
                itself => Ok(itself),
            },
            printable @ b' '..=b'~' => Ok(printable),
            _ => Err("letter expected"),
        }
    }

    fn bracketed_set(&mut self) -> Result<ByteSet, SyntaxError> {
        self.bump();
        let negated = self.eat(b'^');
        if self.peek() == b']' {
            return Err("empty class");
        }
        let mut set = ByteSet::NONE;
        while !self.eat(b']') {
            let mut letter = self.letter()?;
            if self.eat(b'-') {
                let Letter::Byte(low) = letter else { return Err("invalid range") };
                letter = Letter::Class(self.range_from(low)?);
            }
            set = set.union(letter.set());
        }
        Ok(if negated { set.complement() } else { set })
    }

    fn range_from(&mut self, low: u8) -> Result<ByteSet, SyntaxError> {
        let is_signed = self.mode == RegexpMode::Reference;
        let rank = |byte: u8| if is_signed { byte ^ 0x80 } else { byte };
        if rank(low) > rank(self.peek()) {
            return Err("invalid range");
        }
        let high = self.plain_byte()?;
        Ok(match rank(low) <= rank(high) {
            true if low > high => ByteSet::of(&[[low, u8::MAX], [0, high]]),
            true => ByteSet::of(&[[low, high]]),
            false => ByteSet::NONE,
        })
    }

    fn repeat(&mut self) -> Result<Option<Repeat>, SyntaxError> {
        let (least, most) = match self.peek() {
            b'*' => (0, None),
            b'+' => (1, None),
            b'?' => (0, Some(1)),
            b'{' => return self.braced_repeat().map(Some),
            _ => return Ok(None),
        };
        Ok(self.skip(1, Some(Repeat { least, most })))
    }

    fn braced_repeat(&mut self) -> Result<Repeat, SyntaxError> {
        self.bump();
        let least = self.number()?.ok_or("number expected")?;
        match self.bump() {
            b'}' => Ok(Repeat { least, most: Some(least) }),
            b',' => self.number().and_then(|most| self.expect(b'}').map(|()| Repeat { least, most })),
            _ => Err(", or } expected"),
        }
    }

    fn number(&mut self) -> Result<Option<usize>, SyntaxError> {
        let digits = self.text[self.at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        if digits > 9 {
            return Err("overflow in numeric constant");
        }
        let number = (0..digits).fold(0, |total, _| total * 10 + usize::from(self.bump() - b'0'));
        Ok((digits > 0).then_some(if self.mode == RegexpMode::Reference { number % (1 << 16) } else { number }))
    }
}

fn named_class(name: u8) -> Option<ByteSet> {
    let set = match name {
        b'a' | b'A' => ByteSet::of(&[*b"az", *b"AZ"]),
        b'w' | b'W' => ByteSet::of(&[*b"az", *b"AZ", *b"09", *b"__"]),
        b's' | b'S' => ByteSet::of(&[*b"  ", *b"\t\r"]),
        b'd' | b'D' => ByteSet::of(&[*b"09"]),
        b'x' | b'X' => ByteSet::of(&[*b"09", *b"af", *b"AF"]),
        b'c' | b'C' => ByteSet::of(&[[0, 0x1F], [0x7F, 0x7F]]),
        b'p' | b'P' => ByteSet::of(&[*b"!/", *b":@", *b"[`", *b"{~"]),
        b'l' => ByteSet::of(&[*b"az"]),
        b'u' => ByteSet::of(&[*b"AZ"]),
        _ => return None,
    };
    Some(if name.is_ascii_lowercase() { set } else { set.complement() })
}
