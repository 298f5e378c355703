//! What an expression stands for, as far as lowering can tell: the values of a small partial evaluator.

use std::rc::Rc;

use quartet_ir::{Const, Lowering, Operand, Prim, Tag, TagSet};

use super::Lowerer;
use super::adapters::Deferred;
use super::facts::Fact;
use super::globals::Global;
use super::library::Routine;
use crate::ast::Literal;
use crate::modules::ModuleId;

pub const NUMBER: TagSet = TagSet::of(&[Tag::Whole, Tag::Float]);
pub const SEQUENCE: TagSet = TagSet::of(&[Tag::List, Tag::Tuple, Tag::Str]);
pub const PRESENT: TagSet = TagSet::ANY.without(TagSet::of(&[Tag::Absent]));

/// All but `Value` cost nothing until they are [forced](Lowerer::force), and a call or an access need not force them.
#[derive(Clone)]
pub enum Term {
    /// It surely has one of these tags.
    Value(Operand, TagSet),
    Module(ModuleId),
    /// A function of the library that is written in J*.
    Routine(Rc<Routine>),
    /// A class or a variable of the library, which the prelude makes.
    Prepared(Global),
    Deferred(Rc<Deferred>),
}

impl Term {
    pub const NULL: Self = Self::Value(Operand::NULL, TagSet::of(&[Tag::Null]));

    pub fn of(operand: Operand, tags: impl Into<TagSet>) -> Self {
        operand.constant().map_or(Self::Value(operand, tags.into()), Self::from)
    }

    pub fn tags(&self) -> TagSet {
        match self {
            Self::Value(_, tags) => *tags,
            Self::Module(_) => Tag::Foreign.into(),
            Self::Deferred(_) => Tag::Generator.into(),
            Self::Routine(_) => Tag::Function.into(),
            Self::Prepared(_) => Tag::Class | Tag::List | Tag::Object | Tag::Float,
        }
    }

    /// The operand, if the term is a value of the current function.
    pub fn local_value(&self) -> Option<Operand> {
        if let Self::Value(operand @ Operand::Value(_), _) = self { Some(*operand) } else { None }
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Value(Operand::Const(Const::Whole(whole)), _) => Some(*whole as f64),
            Self::Value(Operand::Const(Const::Float(bits)), _) => Some(f64::from_bits(*bits)),
            _ => None,
        }
    }
}

impl From<Const> for Term {
    fn from(constant: Const) -> Self {
        // Either tag of a number may take the other's place.
        let tags = if NUMBER.contains(constant.tag()) { NUMBER } else { constant.tag().into() };
        Self::Value(constant.into(), tags)
    }
}

impl From<Operand> for Term {
    fn from(operand: Operand) -> Self {
        Self::of(operand, TagSet::ANY)
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn force(&mut self, term: &Term) -> Operand {
        let cell = match term {
            Term::Value(operand, _) => {
                self.note_builtin(*operand);
                return *operand;
            }
            Term::Routine(routine) => return Const::Function(self.shared_routine(routine)).into(),
            Term::Deferred(call) => return self.force_deferred(call),
            Term::Module(module) => {
                self.note(Fact::ModulesEscape);
                self.module_cell(*module)
            }
            Term::Prepared(global) => {
                self.note(Fact::Needed(global.clone()));
                self.library_cell(global)
            }
        };
        let value = self.builder.load(cell);
        self.builder.expect(value, PRESENT)
    }

    fn note_builtin(&mut self, used: Operand) {
        if used == Const::Builtin(super::ops::library::standard::TYPE_OF).into() {
            self.note(Fact::AsksForClasses);
        }
    }

    pub(super) fn force_all(&mut self, terms: &[Term]) -> Vec<Operand> {
        terms.iter().map(|term| self.force(term)).collect()
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> Const {
        match *literal {
            Literal::Null => Const::Null,
            Literal::Bool(truth) => Const::Bool(truth),
            Literal::Count(number) if is_whole(number) => Const::Whole(number as i64),
            Literal::Count(number) | Literal::Measure(number) => Const::float(number),
            Literal::String(ref bytes) => self.builder.text(bytes),
        }
    }

    /// A `Bool`: whether the term has one of these tags.
    pub(super) fn has_tag(&mut self, term: &Term, tags: impl Into<TagSet>) -> Operand {
        let tags = tags.into();
        if term.tags().is_within(tags) || !term.tags().meets(tags) {
            return term.tags().meets(tags).into();
        }
        let value = self.force(term);
        self.builder.is(value, tags)
    }

    /// A `Bool`: whether the term is neither null nor false.
    pub(super) fn truth(&mut self, term: &Term) -> Operand {
        let is_null = self.has_tag(term, Tag::Null);
        match term {
            Term::Value(truth, tags) if *tags == Tag::Bool.into() => *truth,
            Term::Value(value, tags) if tags.contains(Tag::Bool) => {
                let is_false = self.builder.prim(Prim::Same, &[*value, false.into()]);
                let is_either = self.builder.prim(Prim::Or, &[is_null, is_false]);
                self.not(is_either)
            }
            _ => self.not(is_null),
        }
    }

    pub(super) fn not(&mut self, condition: Operand) -> Operand {
        match condition {
            Operand::Const(Const::Bool(truth)) => (!truth).into(),
            _ => self.builder.prim(Prim::Not, &[condition]),
        }
    }

    /// What a condition is known to be, where the other way may be left out. A program's own text is always lowered
    /// whole, for the errors that it may hold.
    pub(super) fn settled(&self, condition: Operand) -> Option<bool> {
        match condition {
            Operand::Const(Const::Bool(truth)) if self.in_library() => Some(truth),
            _ => None,
        }
    }

    /// The term of whichever side runs.
    pub(super) fn either(
        &mut self,
        condition: Operand,
        yes: impl FnOnce(&mut Self) -> Term,
        no: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        match self.settled(condition) {
            Some(true) => return yes(self),
            Some(false) => return no(self),
            None => {}
        }
        let tags = std::cell::Cell::new(TagSet::EMPTY);
        let side = |this: &mut Self, term: Term| {
            tags.set(tags.get() | term.tags());
            this.force(&term)
        };
        let yes = |this: &mut Self| {
            let term = yes(this);
            side(this, term)
        };
        let value = self.choose(condition, yes, |this| {
            let term = no(this);
            side(this, term)
        });
        Term::of(value, tags.get())
    }

    /// The term of the first arm whose tags the subject has. The last arm must take all that are left.
    pub(super) fn by_tags<T>(
        &mut self,
        subject: &Term,
        arms: &[(TagSet, T)],
        lower: &impl Fn(&mut Self, &T, Term) -> Term,
    ) -> Term {
        let ((tags, arm), others) = arms.split_first().expect("the last arm takes every tag");
        if subject.tags().is_within(*tags) {
            return lower(self, arm, subject.clone());
        }
        if !subject.tags().meets(*tags) {
            return self.by_tags(subject, others, lower);
        }
        let value = self.force(subject);
        let narrowed = |this: &mut Self, tags: TagSet| Term::of(this.builder.expect(value, tags), tags);
        let matches = self.builder.is(value, *tags);
        let matching = |this: &mut Self| {
            let subject = narrowed(this, subject.tags() & *tags);
            lower(this, arm, subject)
        };
        self.either(matches, matching, |this| {
            let subject = narrowed(this, subject.tags() - *tags);
            this.by_tags(&subject, others, lower)
        })
    }
}

fn is_whole(number: f64) -> bool {
    (number as i64 as f64).to_bits() == number.to_bits() && number.abs() <= quartet_abi::WHOLE_LIMIT as f64
}
