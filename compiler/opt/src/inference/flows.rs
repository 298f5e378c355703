//! Follows values through a call of the runtime, by the operation's `#[flow]`s.

use quartet_ir::ops::Term;
use quartet_ir::{Const, Op, Tag, TagSet};

use super::calls::CallKind;
use super::lattice::{AllocationSite, Guess};
use super::solver::{Location, Solver};

struct Scope<'a> {
    operands: &'a [Guess],
    rest: &'a [Guess],
    result: Guess,
}

impl Solver<'_> {
    pub fn flows(&mut self, op: Op, operands: &[Guess]) -> Guess {
        let definition = op.definition();
        if definition.flows.is_empty() && definition.calls_script {
            operands.iter().for_each(|operand| self.escape(operand));
        }
        let mut scope = Scope { operands, rest: &operands[definition.fixed_count()..], result: Guess::default() };
        for flow in definition.flows {
            let value = self.term(&flow.from, &scope);
            match &flow.into {
                Some(Term::Result) => _ = scope.result.join(&value),
                Some(place) => self.assign(place, &value, &scope),
                None => {}
            }
        }
        let declares_result = definition.flows.iter().any(|flow| matches!(flow.into, Some(Term::Result)));
        let is_blind = !definition.cases.is_empty() && operands.iter().any(|operand| operand.is_open);
        match definition.result {
            Some(tags) if !declares_result => Guess::of(tags),
            None if !declares_result || is_blind => scope.result.or(&Guess::unknown()),
            _ => Guess { truths: [scope.result.tags.contains(Tag::Bool); 2], ..scope.result.varying() },
        }
    }

    fn term(&mut self, term: &Term, scope: &Scope) -> Guess {
        let mut of = |inner: &Term| self.term(inner, scope);
        match *term {
            Term::Operand(index) => scope.operands.get(index).cloned().unwrap_or_default(),
            Term::Rest => scope.rest.iter().cloned().collect(),
            Term::Result => scope.result.clone(),
            Term::Unknown => Guess::unknown(),
            Term::Tag(tag) => Guess::of(tag),
            Term::Either(first, second) => of(first).or(&of(second)),
            Term::Only(inner, tags) => of(inner).only(tags),
            Term::Class(object) => of(object).retagged(Tag::Object, Tag::Class),
            Term::Instance(class) => of(class).retagged(Tag::Class, Tag::Object),
            Term::Items(holder) | Term::Keys(holder) | Term::Parent(holder) => {
                let holder = of(holder);
                self.load(&holder, |site| content(term, site))
            }
            Term::Field(holder, name) => {
                let (holder, name) = (of(holder), of(name));
                // An integer key names no field.
                let is_name = name.is_open || name.tags.contains(Tag::Str);
                if is_name {
                    self.field(&holder, name.name())
                } else {
                    self.load(&holder.only(Tag::Object.into()), Location::Items)
                }
            }
            Term::Method(holder, name) => {
                let (holder, name) = (of(holder), of(name));
                self.method(&holder, name.name())
            }
            Term::Call(terms) => {
                let spread = |term| if matches!(term, &Term::Rest) { scope.rest.to_vec() } else { vec![of(term)] };
                let values: Vec<_> = terms.iter().flat_map(spread).collect();
                if values.iter().any(Guess::is_nothing) {
                    Guess::default()
                } else {
                    self.invoke(&values, CallKind::Callback).1
                }
            }
            Term::Escape(function) => {
                let function = of(function);
                self.escape(&function);
                Guess::default()
            }
            Term::Text(text) => {
                let symbol = self.symbols.intern(text.as_bytes());
                self.constant(Const::Str(symbol))
            }
            Term::New(tag) => Guess::at(self.made(tag)),
        }
    }

    fn assign(&mut self, place: &Term, value: &Guess, scope: &Scope) {
        match *place {
            Term::Items(holder) | Term::Keys(holder) | Term::Parent(holder) => {
                let holder = self.term(holder, scope);
                self.store(&holder, |site| content(place, site), &value.only(TagSet::ANY - Tag::Absent));
            }
            Term::Field(holder, name) | Term::Method(holder, name) => {
                let (holder, name) = (self.term(holder, scope), self.term(name, scope).name());
                let set = if matches!(place, Term::Field(..)) { Self::set_field } else { Self::set_method };
                set(self, &holder, name, value);
            }
            _ => {}
        }
    }
}

fn content(term: &Term, site: AllocationSite) -> Location {
    match term {
        Term::Keys(_) => Location::Keys(site.index),
        Term::Parent(_) => Location::Parent(site.index),
        _ => Location::Items(site),
    }
}
