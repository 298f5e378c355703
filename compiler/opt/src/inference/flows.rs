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
            for operand in operands {
                self.escape(operand);
            }
        }
        let mut scope = Scope { operands, rest: &operands[definition.fixed_count()..], result: Guess::default() };
        for flow in definition.flows {
            let value = self.term(&flow.from, &scope);
            match &flow.into {
                Some(Term::Result) => scope.result = scope.result.or(&value),
                Some(location) => self.assign(location, &value, &scope),
                None => {}
            }
        }
        let declares_result = definition.flows.iter().any(|flow| matches!(flow.into, Some(Term::Result)));
        let is_blind = !definition.cases.is_empty() && operands.iter().any(|operand| operand.may_be_unknown);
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
            Term::Class(object) => of(object).classes(),
            Term::Instance(class) => of(class).instances(),
            Term::Items(holder) | Term::Keys(holder) | Term::Parent(holder) => {
                let holder = of(holder);
                self.load(&holder, |site| content(term, site))
            }
            Term::Field(holder, name) => {
                let (holder, name) = (of(holder), of(name));
                // An integer key names no field.
                let is_name = name.may_be_unknown || name.tags.contains(Tag::Str);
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
            Term::New(tag) => Guess::at(self.allocate(tag)),
        }
    }

    fn assign(&mut self, location: &Term, value: &Guess, scope: &Scope) {
        match *location {
            Term::Items(holder) | Term::Keys(holder) | Term::Parent(holder) => {
                let holder = self.term(holder, scope);
                self.store(&holder, |site| content(location, site), &value.only(TagSet::ANY - Tag::Absent));
            }
            Term::Field(holder, name) | Term::Method(holder, name) => {
                let (holder, name) = (self.term(holder, scope), self.term(name, scope).name());
                if matches!(location, Term::Field(..)) {
                    self.set_field(&holder, name, value);
                } else {
                    self.set_method(&holder, name, value);
                }
            }
            _ => {}
        }
    }
}

fn content(term: &Term, site: AllocationSite) -> Location {
    match term {
        Term::Keys(_) => Location::Keys(site.origin),
        Term::Parent(_) => Location::Parent(site.origin),
        _ => Location::Items(site),
    }
}
