//! Points-to analysis for the fields and methods of objects and classes.
//!
//! A class often declares `x = null` for a field that every object sets before use. Counting that default would make
//! each read of `x` a possible null, so it is left out wherever a constructor or the object's creator overwrites it.
//!
//! Where the class of an object is not known, a member goes by its name alone.

use quartet_ir::{Const, FunctionId, InstKind, Prim, Symbol, Tag, TagSet};
use smallvec::{SmallVec, smallvec};

use super::lattice::{AllocationSite, Guess, OriginId};
use super::points_to::Origin;
use super::solver::{Location, NodeId, Phase, Solver};

const PRESENT: TagSet = TagSet::ANY.without(TagSet::INDIRECT);
/// How many instructions after an object's creation are searched for stores to its fields.
const NEARBY: usize = 64;

impl Solver<'_> {
    /// For each class that `holder` may have, whether the field lies inside its objects.
    pub fn has_field(&mut self, holder: &Guess, name: Symbol) -> Vec<bool> {
        self.has_member(holder, |class| Location::Default(class, name), Location::FieldNamed(name))
    }

    pub fn has_method(&mut self, holder: &Guess, name: Symbol) -> Vec<bool> {
        self.has_member(holder, |class| Location::Method(class, name), Location::MethodNamed(name))
    }

    /// Without a constant name, it may be any field.
    pub fn field(&mut self, holder: &Guess, name: Option<Symbol>) -> Guess {
        let holder = holder.only(Tag::Object | Tag::Class);
        let Some(name) = name else {
            let computed = self.load(&holder, Location::Items);
            return computed.or(&self.load(&holder, |site| Location::AnyField(site.origin)));
        };
        let mut found = Guess::default();
        for site in holder.known_sites() {
            found.join(self.watch(Location::Field(site.origin, name)));
            found.join(&self.visible_default(site, name));
            // A store under a computed name may have hit this field.
            found.join(self.watch(Location::Items(site)));
        }
        if holder.has_unknown_origin() {
            found.join(self.watch(Location::FieldNamed(name)));
        } else if !holder.is_nothing() {
            found.join(self.watch(Location::FieldOfUnknownClass(name)));
        }
        found.only(PRESENT)
    }

    /// The default of a field, or nothing if the running node is not expected to come across it.
    fn visible_default(&mut self, holder: AllocationSite, name: Symbol) -> Guess {
        let default = self.inherited(holder.origin, |class| Location::Default(class, name)).only(PRESENT);
        let is_overwritten = self.is_overwritten_at_creation(holder.origin, name);
        let is_read_before_that = holder.tag == Tag::Class || self.contexts[self.node.context].is_constructor;
        if default.is_nothing() || is_read_before_that {
            default
        } else if is_overwritten {
            Guess::default()
        } else if self.phase < Phase::Defaults {
            // A constructor may yet be seen to overwrite it.
            self.retry_in(Phase::Defaults);
            Guess::default()
        } else {
            default
        }
    }

    fn is_overwritten_at_creation(&mut self, class: OriginId, name: Symbol) -> bool {
        let is_set_by_constructor = self.read(Location::IsSetByConstructor(class, name)).may_be(true);
        let creators_that_set = self.read(Location::CreatorsThatSet(class, name));
        let creators = self.read(Location::Creators(class));
        is_set_by_constructor || (!creators.is_nothing() && creators_that_set.sites == creators.sites)
    }

    /// Notes that the running node makes these objects, and which fields the instructions after it set at once.
    pub fn note_creation(&mut self, objects: &Guess) {
        let NodeId { context, point } = self.node;
        let insts = &self.program.functions[self.contexts[context].function].body.blocks[point.block].insts;
        let object = insts[point.index].result.into();
        // The site serves only to name this node in a set, so its tag does not matter.
        let creator = Guess::at(self.allocate(Tag::Foreign));
        self.store(objects, |site| Location::Creators(site.origin), &creator);
        for user in insts[point.index + 1..].iter().take(NEARBY).filter(|inst| inst.operands.contains(&object)) {
            if let InstKind::Op(op) = user.kind
                && (op.definition().uses(Prim::SetField) || op.definition().uses(Prim::ReplaceField))
                && let Some(name) = user.operands.get(1).and_then(|name| name.symbol())
            {
                self.store(objects, |site| Location::CreatorsThatSet(site.origin, name), &creator);
            } else {
                break;
            }
        }
    }

    /// A store into a class declares the field, and gives it a default.
    pub fn set_field(&mut self, holder: &Guess, name: Option<Symbol>, value: &Guess) {
        let holder = holder.only(Tag::Object | Tag::Class);
        let Some(name) = name else { return self.store(&holder, Location::Items, value) };
        let location = |site: AllocationSite| match site.tag {
            Tag::Class => Location::Default(site.origin, name),
            _ => Location::Field(site.origin, name),
        };
        self.store(&holder, location, value);
        if !value.is_nothing() {
            self.note_declaration(&holder, name);
        }
        if self.is_initialising(&holder) {
            let truth = self.constant(Const::Bool(true));
            self.store(&holder, |site| Location::IsSetByConstructor(site.origin, name), &truth);
        }
        self.store(&holder, |site| Location::AnyField(site.origin), &value.only(PRESENT));
        if !holder.is_nothing() {
            self.write(Location::FieldNamed(name), &value.varying());
        }
        if holder.has_unknown_origin() {
            self.write(Location::FieldOfUnknownClass(name), &value.varying());
        }
    }

    pub fn method(&mut self, holder: &Guess, name: Option<Symbol>) -> Guess {
        let holder = holder.only(Tag::Object | Tag::Class);
        let Some(name) = name else { return if holder.is_nothing() { holder } else { Guess::of(Tag::Function) } };
        let of_site = |site: AllocationSite| self.inherited(site.origin, |class| Location::Method(class, name));
        let mut found: Guess = holder.known_sites().map(of_site).collect();
        if holder.has_unknown_origin() {
            found.join(self.watch(Location::MethodNamed(name)));
        }
        found
    }

    pub fn set_method(&mut self, holder: &Guess, name: Option<Symbol>, method: &Guess) {
        let Some(name) = name else { return self.escape(method) };
        self.store(holder, |site| Location::Method(site.origin, name), method);
        for site in method.known_sites() {
            if let Origin::Closure(function, _) = self.origin(site) {
                self.write(Location::Definers(function), &holder.varying());
            }
        }
        if !holder.is_nothing() {
            self.write(Location::MethodNamed(name), &method.varying());
        }
    }

    /// Those values of `this` whose class has `function` as a method.
    ///
    /// If `shape.area()` may call `Circle.area` or `Square.area`, the first is analysed with circles only.
    pub fn receivers(&mut self, function: FunctionId, this: &Guess) -> Guess {
        let definers = self.read(Location::Definers(function));
        if definers.known_sites().next().is_none() {
            return this.clone();
        }
        let mut receivers = Guess::default();
        for site in this.known_sites() {
            let mut has_method = false;
            self.visit_lineage(site.origin, |_, class| {
                has_method |= definers.known_sites().any(|definer| definer.origin == class);
                if has_method { Ancestors::Skip } else { Ancestors::Visit }
            });
            if has_method {
                receivers.join(&Guess::at(site));
            }
        }
        if !receivers.is_nothing() {
            receivers
        } else if this.has_unknown_origin() {
            definers.instances()
        } else {
            this.clone()
        }
    }

    /// For each class that `holder` may have, whether it has a member in `location`. If no class is known, there is
    /// one answer: whether `by_name` holds anything.
    fn has_member(&mut self, holder: &Guess, location: impl Fn(OriginId) -> Location, by_name: Location) -> Vec<bool> {
        let has_it = |site: AllocationSite| !self.inherited(site.origin, &location).is_nothing();
        let answers: Vec<_> = holder.known_sites().map(has_it).collect();
        if answers.is_empty() { vec![!self.read(by_name).is_nothing()] } else { answers }
    }

    /// What the nearest of a class and its ancestors holds in `location`.
    fn inherited(&mut self, class: OriginId, location: impl Fn(OriginId) -> Location) -> Guess {
        let mut found = Guess::default();
        self.visit_lineage(class, |this, class| {
            let own = this.watch(location(class));
            found.join(own);
            if own.is_nothing() { Ancestors::Visit } else { Ancestors::Skip }
        });
        found
    }

    /// Visits a class and then its ancestors, breadth first: a class may be guessed to have several parents.
    fn visit_lineage(&mut self, class: OriginId, mut visit: impl FnMut(&mut Self, OriginId) -> Ancestors) {
        let mut classes: SmallVec<[OriginId; 4]> = smallvec![class];
        let mut next = 0;
        while let Some(class) = classes.get(next).copied() {
            next += 1;
            if visit(self, class) == Ancestors::Skip {
                continue;
            }
            for parent in self.read(Location::Parent(class)).known_sites() {
                if !classes.contains(&parent.origin) {
                    classes.push(parent.origin);
                }
            }
        }
    }
}

/// What to do about the ancestors of the class that has just been visited.
#[derive(PartialEq)]
enum Ancestors {
    Visit,
    Skip,
}
