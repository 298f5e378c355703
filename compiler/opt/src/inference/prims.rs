//! What each primitive is expected to give, and whether it is expected to decline.

use quartet_ir::{Const, Prim, Tag, TagSet};

use super::lattice::{Guess, PLACEHOLDERS};
use super::outlook::Outlook;
use super::solver::{Location, Phase, Solver};

/// A product with a factor of fewer bits is taken not to grow, so that `2 * i + 1` in a loop stays small.
const LARGE_FACTOR: u8 = 8;
/// A longer list or tuple is made by the runtime, since inline code would be large.
const LONGEST_INLINE: usize = 24;

impl Solver<'_> {
    pub fn primitive(&mut self, prim: Prim, given: &[Guess]) -> (Guess, Outlook) {
        let first = given.first().map_or(TagSet::EMPTY, Guess::likely);
        let operands: Vec<_> =
            given.iter().enumerate().map(|(index, guess)| guess.only(prim.operand(index, first))).collect();
        if operands.iter().any(Guess::is_nothing) {
            return (Guess::default(), Outlook::Never);
        }
        let (result, outlook) = match prim {
            _ if prim.takes_name() => self.member(prim, &operands),
            Prim::Require => {
                (Guess::of(Tag::Null), if operands[0].may_be(true) { Outlook::Usually } else { Outlook::Never })
            }
            Prim::IntMul | Prim::WholeMul => {
                product(prim, [operands[0].bits, operands[1].bits], self.program.conventions.has_big_integers)
            }
            Prim::NewList | Prim::NewTuple if operands.len() > LONGEST_INLINE => (Guess::default(), Outlook::Never),
            _ => {
                let result = self.on_heap(prim, &operands).unwrap_or_else(|| computed(prim, &operands));
                (result, if prim.declines() { Outlook::Usually } else { Outlook::Always })
            }
        };
        (result, outlook)
    }

    fn member(&mut self, prim: Prim, operands: &[Guess]) -> (Guess, Outlook) {
        let (holder, Some(name)) = (&operands[0], operands[1].name()) else {
            return (Guess::default(), Outlook::Never);
        };
        let found = match prim {
            Prim::Method => self.has_method(holder, name),
            Prim::Lacks => {
                let members = self.has_field(holder, name).into_iter().zip(self.has_method(holder, name));
                members.map(|(field, method)| !field && !method).collect()
            }
            _ => self.has_field(holder, name),
        };
        let outlook =
            Outlook::of(&found).min(if holder.has_unknown_origin() { Outlook::Sometimes } else { Outlook::Always });
        let result = match prim {
            _ if outlook == Outlook::Never => Guess::default(),
            Prim::Method => self.method(holder, Some(name)).only(Tag::Function.into()),
            Prim::Lacks => Guess::of(Tag::Null),
            Prim::Field => self.field(holder, Some(name)),
            _ => {
                self.set_field(holder, Some(name), &operands[2]);
                operands[2].clone()
            }
        };
        (result, outlook)
    }

    /// A constant that is stored outside any loop is an [outlier](Guess::regular), as is whatever is stored only once.
    fn as_item(&self, stored: &Guess) -> Guess {
        let findings = &self.contexts[self.node.context];
        let is_outlier = findings.control_flow.loop_depths[self.node.point.block] == 0
            && (stored.constant.is_some() || self.program.functions[findings.function].runs_once);
        Guess { regular: if is_outlier { TagSet::EMPTY } else { stored.regular }, ..stored.clone() }
    }

    /// Where outliers are all that a list gets, they are its regular items after all: its numbers, if it has any.
    fn item(&mut self, lists: &Guess) -> Guess {
        let mut items = self.load(lists, Location::Items).only(TagSet::ANY - TagSet::INDIRECT);
        let wanted = if items.tags.meets(TagSet::NUMBERS) { items.tags & TagSet::NUMBERS } else { items.tags };
        if (items.regular - PLACEHOLDERS).is_empty() && !wanted.is_empty() {
            if self.phase < Phase::Defaults {
                self.retry_in(Phase::Defaults);
            } else {
                items.regular = items.regular | wanted;
            }
        }
        items
    }

    /// Gives nothing for a primitive that touches no memory.
    fn on_heap(&mut self, prim: Prim, operands: &[Guess]) -> Option<Guess> {
        Some(match prim {
            Prim::Item | Prim::Pop => self.item(&operands[0]),
            Prim::Load => self.load(&operands[0], Location::Items),
            Prim::Store => {
                self.store(&operands[0], Location::Items, &operands[1]);
                operands[1].clone()
            }
            Prim::SetItem | Prim::Push => {
                let stored = operands.last()?;
                self.store(&operands[0], Location::Items, &self.as_item(stored));
                if prim == Prim::Push { Guess::of(Tag::Null) } else { stored.clone() }
            }
            Prim::NewList => {
                let (made, mut items) = (Guess::at(self.allocate(Tag::List)), operands.iter().cloned().collect());
                self.store(&made, Location::InitialItems, &items);
                if let [only] = operands {
                    items = self.as_item(only);
                }
                self.store(&made, Location::Items, &items.only(TagSet::ANY - Tag::Absent));
                made
            }
            Prim::NewCell => {
                let made = Guess::at(self.allocate(Tag::Cell));
                // It starts absent only until its variable is set.
                self.store(&made, Location::Items, &operands[0].only(TagSet::ANY - Tag::Absent));
                made
            }
            Prim::NewTuple | Prim::NewRange => {
                let site = self.allocate(if prim == Prim::NewTuple { Tag::Tuple } else { Tag::Range });
                self.set_parts(site, operands);
                Guess::at(site)
            }
            Prim::Part => self.part(&operands[0], operands[1].index()),
            Prim::NewObject => {
                let objects = operands[0].instances();
                self.note_creation(&objects);
                objects
            }
            Prim::ClassOf => operands[0].classes(),
            Prim::ClassData => Guess::unknown(),
            Prim::NewClosure | Prim::NewGenerator => {
                let Const::Function(function) = operands[0].constant? else { return None };
                let site = self.allocate_closure(prim.result(&[]).single()?, function);
                for (index, capture) in operands[1..].iter().enumerate() {
                    // A generator's saved values start absent, and are set before they are read.
                    if prim == Prim::NewClosure || capture.tags != Tag::Absent.into() {
                        self.write(Location::Part(site.origin, index), &capture.varying());
                    }
                }
                Guess::at(site)
            }
            Prim::Capture => {
                let index = operands[1].index()?;
                self.load(&operands[0], |site| Location::Part(site.origin, index))
            }
            Prim::SetCapture => {
                let index = operands[1].index()?;
                // A capture that is emptied is set again before it is read.
                if operands[2].tags != Tag::Absent.into() {
                    self.store(&operands[0], |site| Location::Part(site.origin, index), &operands[2]);
                }
                Guess::of(Tag::Null)
            }
            _ => return None,
        })
    }
}

fn product(prim: Prim, [left, right]: [u8; 2], may_be_big: bool) -> (Guess, Outlook) {
    let bits = if left.min(right) < LARGE_FACTOR { left.max(right) } else { (left + right).min(64) };
    match prim {
        Prim::WholeMul if bits > 53 => (Guess::default(), Outlook::Never),
        Prim::WholeMul => (Guess { bits, ..Guess::of(Tag::Whole) }, Outlook::Usually),
        _ if bits > 63 && may_be_big => (Guess { bits, ..Guess::of(Tag::Int | Tag::Big) }, Outlook::Sometimes),
        _ => (Guess { bits, ..Guess::of(Tag::Int) }, Outlook::Usually),
    }
}

/// The result of a primitive that touches no memory.
fn computed(prim: Prim, operands: &[Guess]) -> Guess {
    let may_be = |index: usize, truth| operands[index].may_be(truth);
    let bits = |index: usize| operands[index].bits;
    let bits = match prim {
        Prim::Not => return Guess::bool([may_be(0, true), may_be(0, false)]),
        Prim::And => return Guess::bool([may_be(0, false) || may_be(1, false), may_be(0, true) && may_be(1, true)]),
        Prim::Or => return Guess::bool([may_be(0, false) && may_be(1, false), may_be(0, true) || may_be(1, true)]),
        Prim::Select => {
            let chosen = [(true, 1), (false, 2)].into_iter().filter(|(truth, _)| may_be(0, *truth));
            return chosen.map(|(_, index)| operands[index].varying()).collect();
        }
        Prim::Copy => return operands[0].clone(),
        Prim::FloorMod | Prim::TruncMod | Prim::WholeMod => bits(1),
        Prim::BitAnd if operands[1].constant.is_some() => bits(1),
        Prim::FloorDiv | Prim::TruncDiv => bits(0).saturating_sub(bits(1)),
        Prim::ShiftLeft => (bits(0) as usize + operands[1].index().unwrap_or(0)).min(64) as u8,
        Prim::ShiftRight | Prim::ShiftRightUnsigned => {
            (bits(0) as usize).saturating_sub(operands[1].index().unwrap_or(0)) as u8
        }
        _ => operands.iter().map(|operand| operand.bits).max().unwrap_or(0),
    };
    let tags: Vec<_> = operands.iter().map(Guess::likely).collect();
    Guess { bits, ..Guess::of(prim.result(&tags)) }
}
