//! Turns the text of a pattern into steps. Scripts can catch the messages here, so they are part of the language.

use super::{ByteSet, Pattern, Step};

/// Why a pattern is malformed.
pub type SyntaxError = &'static str;

type Steps = Result<Vec<Step>, SyntaxError>;

const MOST_STEPS: usize = 100_000;
const MOST_NESTING: usize = 250;

impl Pattern {
    pub fn compile(text: &[u8]) -> Result<Self, SyntaxError> {
        let mut reader = Reader { text, at: 0, groups: 0, nesting: 0 };
        let mut steps = reader.capturing_group()?;
        if reader.peek() != 0 {
            return Err("unexpected character");
        }
        // Choices are numbered last, since a counted repeat copies its steps.
        let mut choices = 0;
        for step in &mut steps {
            if let Step::Run { choice, .. } | Step::Either { choice, .. } = step {
                *choice = choices;
                choices += 1;
            }
        }
        Ok(Self { steps, groups: reader.groups, choices })
    }
}

struct Reader<'a> {
    text: &'a [u8],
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

    fn capturing_group(&mut self) -> Steps {
        let first_mark = self.groups * 2;
        self.groups += 1;
        Ok([vec![Step::Mark(first_mark)], self.alternatives()?, vec![Step::Mark(first_mark + 1)]].concat())
    }

    fn alternatives(&mut self) -> Steps {
        self.nesting += 1;
        if self.nesting > MOST_NESTING {
            return Err("pattern is nested too deeply");
        }
        let (mut steps, mut exits) = (Vec::new(), Vec::new());
        let mut branch = self.sequence()?;
        while self.eat(b'|') {
            steps.push(Step::Either { by: branch.len() as isize + 2, choice: 0 });
            steps.append(&mut branch);
            exits.push(steps.len());
            steps.push(Step::Jump { by: 0 });
            check_size(steps.len())?;
            branch = self.sequence()?;
        }
        steps.append(&mut branch);
        for exit in exits {
            steps[exit] = Step::Jump { by: (steps.len() - exit) as isize };
        }
        self.nesting -= 1;
        Ok(steps)
    }

    fn sequence(&mut self) -> Steps {
        let mut steps = Vec::from_iter(self.eat(b'^').then_some(Step::Start));
        loop {
            let item = self.item()?;
            steps.extend(match self.counts()? {
                Some((least, most)) => repeated(&item, least, most)?,
                None => item,
            });
            check_size(steps.len())?;
            if matches!(self.peek(), b'|' | b')' | b'*' | b'+' | 0) {
                return Ok(steps);
            }
        }
    }

    fn item(&mut self) -> Steps {
        if self.eat(b'(') {
            let group = if self.eat(b'?') {
                self.expect(b':').and_then(|()| self.alternatives())?
            } else {
                self.capturing_group()?
            };
            return self.expect(b')').map(|()| group);
        }
        let step = match self.text[self.at..] {
            [b'[', ..] => Step::Byte(self.bracketed_set()?),
            [b'$', ..] => self.skip(1, Step::End),
            [b'.', ..] => self.skip(1, Step::Byte(ByteSet::default().complement())),
            [b'\\', letter @ (b'b' | b'B'), ..] => self.skip(2, Step::WordBoundary { wanted: letter == b'b' }),
            [b'\\', b'm', open @ 1..=255, close @ 1..=255, ..] if open != close => {
                self.skip(4, Step::Balanced { open, close })
            }
            [b'\\', b'm', 1..=255, 1..=255, ..] => return Err("open/close char can't be the same"),
            [b'\\', b'm', ..] => return Err("balanced chars expected"),
            _ => Step::Byte(self.letter()?.set()),
        };
        Ok(vec![step])
    }

    fn skip(&mut self, length: usize, step: Step) -> Step {
        self.at += length;
        step
    }

    fn letter(&mut self) -> Result<Letter, SyntaxError> {
        if let [b'\\', name, ..] = self.text[self.at..]
            && let Some(class) = named_class(name)
        {
            self.at += 2;
            return Ok(Letter::Class(class));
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
        let mut set = ByteSet::default();
        while !self.eat(b']') {
            let mut letter = self.letter()?;
            if self.eat(b'-') {
                let Letter::Byte(low) = letter else { return Err("invalid range") };
                if low > self.peek() {
                    return Err("invalid range");
                }
                let high = self.plain_byte()?;
                letter = Letter::Class(ByteSet::of(&[[low, high]]));
            }
            set = set.union(letter.set());
        }
        Ok(if negated { set.complement() } else { set })
    }

    /// The least and the most times that the item before is to be repeated, if a repeat follows it.
    fn counts(&mut self) -> Result<Option<(usize, Option<usize>)>, SyntaxError> {
        let counts = match self.peek() {
            b'*' => (0, None),
            b'+' => (1, None),
            b'?' => (0, Some(1)),
            b'{' => return self.braced_counts().map(Some),
            _ => return Ok(None),
        };
        self.bump();
        Ok(Some(counts))
    }

    fn braced_counts(&mut self) -> Result<(usize, Option<usize>), SyntaxError> {
        self.bump();
        let least = self.number()?.ok_or("number expected")?;
        match self.bump() {
            b'}' => Ok((least, Some(least))),
            b',' => self.number().and_then(|most| self.expect(b'}').map(|()| (least, most))),
            _ => Err(", or } expected"),
        }
    }

    fn number(&mut self) -> Result<Option<usize>, SyntaxError> {
        let digits = self.text[self.at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        if digits > 9 {
            return Err("overflow in numeric constant");
        }
        Ok((digits > 0).then(|| (0..digits).fold(0, |total, _| total * 10 + usize::from(self.bump() - b'0'))))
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

fn repeated(item: &[Step], least: usize, most: Option<usize>) -> Steps {
    if let [Step::Byte(set)] = item {
        return Ok(vec![Step::Run { set: *set, least, most: most.unwrap_or(usize::MAX), choice: 0 }]);
    }
    check_size((item.len() + 1).saturating_mul(most.unwrap_or(0).max(least)))?;
    let mut steps: Vec<_> = (0..least).flat_map(|_| item.iter().cloned()).collect();
    let stride = item.len() as isize + 1;
    match most {
        Some(most) if most < least => steps.push(Step::Byte(ByteSet::default())),
        Some(most) => {
            for remaining in (1..=most - least).rev() {
                steps.push(Step::Either { by: remaining as isize * stride, choice: 0 });
                steps.extend_from_slice(item);
            }
        }
        None => {
            steps.push(Step::Either { by: stride + 1, choice: 0 });
            steps.extend_from_slice(item);
            steps.push(Step::Jump { by: -stride });
        }
    }
    Ok(steps)
}

fn check_size(steps: usize) -> Result<(), SyntaxError> {
    if steps > MOST_STEPS { Err("pattern is too large") } else { Ok(()) }
}
