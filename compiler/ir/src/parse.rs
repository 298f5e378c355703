//! Reads the text that `print.rs` writes, so that tests of passes can be written in IR.
//!
//! It panics on bad text, naming the line.

use cranelift_entity::{EntityRef, PrimaryMap};

use super::{
    Block, Body, Builder, Const, Conventions, Deopt, Edge, Entrance, Fast, Function, Inst, InstKind, Op, Operand,
    Point, Prim, Program, Signature, Tag, TagSet, Terminator, Tier, Value, Variable,
};
use crate::ops::support;

/// A variable belongs to the first function that names it.
pub fn parse(text: &str) -> Program {
    let any = support::CHECK_STACK;
    let conventions = Conventions {
        uncaught: any,
        stack_overflow: any,
        wrong_count: any,
        quotes_source: false,
        has_tail_calls: false,
        has_big_integers: false,
        exact_roots: false,
    };
    let mut parser = Parser { program: Builder::new(conventions).finish(), line: "", rest: "", block: Body::ENTRY };
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        (parser.line, parser.rest) = (line, line);
        parser.item();
        assert!(parser.rest.trim().is_empty(), "`{}` is left over in `{line}`", parser.rest);
    }
    for function in parser.program.functions.values_mut() {
        function.signature.required = function.body.parameters().len() - 2 - function.signature.parameter_count();
    }
    parser.program
}

struct Parser<'a> {
    program: Program,
    line: &'a str,
    rest: &'a str,
    block: Block,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a str {
        let rest = self.rest.trim_start();
        let end = match rest.strip_prefix('"') {
            Some(quoted) => quoted.find('"').map(|end| end + 2),
            None => rest.find([' ', '(', ')', ',']).map(|end| end.max(1)),
        };
        let word = &rest[..end.unwrap_or(rest.len())];
        word.strip_suffix(':').filter(|before| !before.is_empty()).unwrap_or(word)
    }

    fn word(&mut self) -> &'a str {
        let word = self.peek();
        self.rest = &self.rest.trim_start()[word.len()..];
        word
    }

    fn eat(&mut self, word: &str) -> bool {
        self.peek() == word && self.word() == word
    }

    fn expect(&mut self, word: &str) {
        assert!(self.eat(word), "expected `{word}` in `{}`", self.line);
    }

    fn read<T>(&mut self, convert: impl FnOnce(&'a str) -> Option<T>) -> T {
        let word = self.word();
        convert(word).unwrap_or_else(|| panic!("`{word}` is out of place in `{}`", self.line))
    }

    fn number<T: std::str::FromStr>(&mut self) -> T {
        self.read(|word| word.parse().ok())
    }

    /// What the next word calls itself, without its number.
    fn prefix(&self) -> &'a str {
        self.peek().trim_end_matches(|letter: char| letter.is_ascii_digit())
    }

    fn id<T: EntityRef>(&mut self) -> T {
        self.read(|word| word.trim_start_matches(char::is_alphabetic).parse().ok().map(T::new))
    }

    /// Items in parentheses, which may be left out if there are none.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut items = Vec::new();
        let is_open = self.eat("(");
        while is_open && !self.eat(")") {
            items.push(item(self));
            self.eat(",");
        }
        items
    }

    fn body(&mut self) -> &mut Body {
        let fast = self.program.fast.values_mut().next_back().map(|fast| &mut fast.body);
        fast.or(self.program.functions.values_mut().next_back().map(|function| &mut function.body)).expect("a function")
    }

    fn item(&mut self) {
        match self.prefix() {
            "cell" | "tuple" => {
                let is_cell = self.word().starts_with("cell");
                self.expect("=");
                if is_cell {
                    let initial = self.constant();
                    self.program.cells.push(initial);
                } else {
                    let parts = self.list(Self::constant);
                    self.program.tuples.push(parts);
                }
            }
            "function" | "generator" => self.function(),
            "fast" => self.fast(Tier::Tuned),
            "typed" if self.eat("typed") => self.fast(Tier::Typed),
            "standby" if self.eat("standby") => self.fast(Tier::Standby),
            "b" => {
                self.block = self.id();
                let (block, parameters) = (self.block, self.list(Self::definition));
                self.expect(":");
                let mut words = [("cold", super::Frequency::Cold), ("detour", super::Frequency::Detour)].into_iter();
                let frequency =
                    words.find(|(word, _)| self.eat(word)).map(|(_, frequency)| frequency).unwrap_or_default();
                grow(&mut self.body().blocks, block, Default::default());
                (self.body().blocks[block].parameters, self.body().blocks[block].frequency) = (parameters, frequency);
            }
            "v" => {
                let (block, inst) = (self.block, self.inst());
                self.body().blocks[block].insts.push(inst);
            }
            _ => {
                let block = self.block;
                self.body().blocks[block].terminator = self.terminator();
            }
        }
    }

    fn function(&mut self) {
        let is_generator = self.word() == "generator";
        self.word();
        let name = String::from_utf8(self.read(unquoted)).expect("a name is text");
        let optional = if self.eat("optional") { self.number() } else { 0 };
        let signature = Signature { required: 0, optional, variadic: self.eat("variadic") };
        let runs_once = self.eat("once");
        let about = if self.eat("about") { self.constant() } else { Const::Null };
        self.program.functions.push(Function {
            name,
            signature,
            about,
            runs_once,
            is_generator,
            body: Body::default(),
            measured: None,
        });
    }

    fn fast(&mut self, tier: Tier) {
        self.word();
        self.expect("of");
        let source = self.id();
        let entrance = match self.word() {
            "dispatcher" => Entrance::Dispatcher,
            "osr" => Entrance::Osr(self.id()),
            _ => Entrance::Direct,
        };
        self.program.fast.push(Fast {
            source,
            entrance,
            is_rarely_used: false,
            heat: 0.0,
            indirect_heat: 0.0,
            iterations: 0.0,
            tier,
            body: Body::default(),
        });
    }

    fn definition(&mut self) -> Value {
        let value = self.id();
        let tags = if self.eat(":") { self.tags() } else { TagSet::ANY };
        grow(&mut self.body().values, value, TagSet::ANY);
        self.body().values[value] = tags;
        value
    }

    fn tags(&mut self) -> TagSet {
        let named = |name| match name {
            "Any" => Some(TagSet::ANY),
            "Never" => Some(TagSet::EMPTY),
            _ => Tag::from_name(name).map(TagSet::from),
        };
        let difference = |part: &'a str| part.split('-').map(named).reduce(|all, one| Some(all? - one?))?;
        self.read(|word| word.split('|').try_fold(TagSet::EMPTY, |all, part| Some(all | difference(part)?)))
    }

    fn op(&mut self) -> Op {
        self.read(|word| Op::all().find(|op| op.definition().path == word))
    }

    fn variable(&mut self) -> Variable {
        let (variable, function) = (self.id(), self.program.functions.keys().next_back().expect("a function"));
        grow(&mut self.program.variables, variable, function);
        variable
    }

    fn inst(&mut self) -> Inst {
        let result = self.definition();
        self.expect("=");
        let kind = if self.peek().contains("::") {
            InstKind::Op(self.op())
        } else {
            match self.word() {
                "try" => InstKind::TryOp(self.op()),
                "is" => InstKind::Is(self.tags()),
                "guard" => InstKind::Guard(self.tags()),
                "declare" => InstKind::Declare(self.variable()),
                "read" => InstKind::Read(self.variable()),
                "write" => InstKind::Write(self.variable()),
                "closure" => InstKind::Closure(self.id()),
                "suspend" => InstKind::Suspend,
                "call" => InstKind::CallFast(self.id()),
                "enter" => InstKind::CallEntry,
                "resume" => InstKind::Resume(self.id()),
                "frame" => InstKind::FromFrame(self.id()),
                "empty" => InstKind::EmptySlot(self.id()),
                "hold" => InstKind::Hold,
                name => InstKind::Prim(*Prim::ALL.iter().find(|prim| format!("{prim:?}") == name).expect(self.line)),
            }
        };
        let operands = self.list(Self::operand).into();
        let storage = self.eat("storage").then(|| super::Storage(self.number()));
        let mut after = |word| self.eat(word).then(|| self.number());
        let field_slot =
            after("slot").and_then(|slot| Some(super::FieldSlot { slot, first: after("of")?, last: after("to")? }));
        let field_count = after("fields");
        let (keeps_tag, is_strict) = (self.eat("alike"), self.eat("strictly"));
        let hints = super::Hints { storage, field_slot, field_count, keeps_tag, is_strict };
        Inst { result, kind, operands, miss: self.eat("else").then(|| self.id()), span: None, within: None, hints }
    }

    fn terminator(&mut self) -> Terminator {
        match self.word() {
            "jump" => Terminator::Jump(self.edge()),
            "branch" => Terminator::Branch(self.operand(), self.edge(), self.edge()),
            "return" => Terminator::Return(self.operand()),
            "propagate" => Terminator::Propagate,
            "unreachable" => Terminator::Unreachable,
            "deopt" => Terminator::Deopt(Deopt {
                function: self.id(),
                point: Point { block: self.id(), index: self.number() },
                values: self.list(|this| {
                    let value = this.id();
                    this.expect("=");
                    (value, this.operand())
                }),
                result: self.eat("with").then(|| self.operand()),
                then: self.eat("then").then(|| self.edge()),
            }),
            _ => panic!("`{}` is no item", self.line),
        }
    }

    fn edge(&mut self) -> Edge {
        self.eat(",");
        Edge { target: self.id(), arguments: self.list(Self::operand) }
    }

    fn operand(&mut self) -> Operand {
        if self.prefix() == "v" { Operand::Value(self.id()) } else { self.constant().into() }
    }

    fn constant(&mut self) -> Const {
        match self.prefix() {
            "" | "-" => return Const::Int(self.number()),
            "tuple" => return Const::Tuple(self.id()),
            "cell" => return Const::Cell(self.id()),
            "f" => return Const::Function(self.id()),
            _ => {}
        }
        match self.word() {
            "absent" => Const::Absent,
            "null" => Const::Null,
            truth @ ("true" | "false") => Const::Bool(truth == "true"),
            "whole" => Const::Whole(self.number()),
            "float" => Const::float(self.number()),
            "single" => Const::single(self.number()),
            "rune" => Const::Rune(self.read(|word| char::from_u32(word.parse().ok()?))),
            "marker" => Const::Marker(self.number()),
            "builtin" => Const::Builtin(self.op()),
            quoted => Const::Str(self.program.symbols.intern(&unquoted(quoted).expect(self.line))),
        }
    }
}

fn grow<K: EntityRef, V: Clone>(map: &mut PrimaryMap<K, V>, key: K, filler: V) {
    while !map.is_valid(key) {
        map.push(filler.clone());
    }
}

fn unquoted(word: &str) -> Option<Vec<u8>> {
    let mut pieces = word.strip_prefix('"')?.strip_suffix('"')?.split("\\x");
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        bytes.push(u8::from_str_radix(piece.get(..2)?, 16).ok()?);
        bytes.extend(piece[2..].bytes());
    }
    Some(bytes)
}
