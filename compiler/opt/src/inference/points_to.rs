//! Guesses about what lies on the heap: contents, members, and where each object comes from.

use quartet_ir::{CellId, Const, FunctionId, InstKind, Op, Prim, Symbol, Tag, TagSet, TupleId};
use smallvec::SmallVec;

use super::lattice::{AllocationSite, Guess};
use super::solver::{Location, NodeId, Phase, Solver};

/// What the index of a [`AllocationSite`] stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    Unknown,
    Made(NodeId, Tag),
    /// Without a node, it is the function's static closure.
    Closure(FunctionId, Option<NodeId>),
    Builtin(Op),
    Cell(CellId),
    Tuple(TupleId),
}

/// Whether a step is expected to succeed, from the worst outlook to the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Outlook {
    Never,
    Sometimes,
    /// It declines only for odd values, such as an index out of bounds.
    Usually,
    Always,
}

const PRESENT: TagSet = TagSet::ANY.without(TagSet::INDIRECT);
/// How many instructions after its making an object is watched for being set up.
const NEARBY: usize = 64;
/// Parts of a longer tuple are not told apart.
const MOST_PARTS: usize = 16;

impl Outlook {
    pub fn of(results: impl IntoIterator<Item = bool>) -> Self {
        let (mut succeeds, mut fails) = (false, false);
        results.into_iter().for_each(|result| *(if result { &mut succeeds } else { &mut fails }) = true);
        match (succeeds, fails) {
            (false, _) => Self::Never,
            (true, true) => Self::Sometimes,
            (true, false) => Self::Always,
        }
    }
}

impl Guess {
    pub(super) fn name(&self) -> Option<Symbol> {
        if let Some(Const::Str(symbol)) = self.constant { Some(symbol) } else { None }
    }

    pub(super) fn index(&self) -> Option<usize> {
        if let Some(Const::Int(index) | Const::Whole(index)) = self.constant { index.try_into().ok() } else { None }
    }

    /// Whether some of its values come from no known site.
    pub(super) fn has_unknown_origin(&self) -> bool {
        self.is_open || self.sites.iter().any(|site| site.is_opaque())
    }

    pub(super) fn known_sites(&self) -> impl Iterator<Item = AllocationSite> {
        self.sites.iter().copied().filter(|site| !site.is_opaque())
    }

    /// The objects of these classes, or the classes of these objects.
    pub(super) fn retagged(&self, from: Tag, to: Tag) -> Self {
        self.only(from.into()).sites.iter().map(|site| Self::at(AllocationSite { tag: to, ..*site })).collect()
    }
}

impl Solver<'_> {
    /// Also says whether the site is new.
    fn site(&mut self, tag: Tag, origin: Origin) -> (AllocationSite, bool) {
        let (index, is_new) = self.origins.insert_full(origin);
        (AllocationSite { tag, index: index as u32 }, is_new)
    }

    pub fn origin(&self, site: AllocationSite) -> Origin {
        self.origins[site.index as usize]
    }

    /// What the running node makes.
    pub fn made(&mut self, tag: Tag) -> AllocationSite {
        self.site(tag, Origin::Made(self.node, tag)).0
    }

    pub fn made_closure(&mut self, tag: Tag, function: FunctionId) -> AllocationSite {
        self.closure_codes.insert(function);
        self.site(tag, Origin::Closure(function, Some(self.node))).0
    }

    pub fn constant(&mut self, constant: Const) -> Guess {
        let origin = match constant {
            Const::Absent => return Guess::of(Tag::Absent),
            Const::Bool(truth) => return Guess { constant: Some(constant), ..Guess::bool([!truth, truth]) },
            Const::Int(integer) | Const::Whole(integer) => {
                let bits = (u64::BITS - integer.unsigned_abs().saturating_sub(1).leading_zeros()) as u8;
                return Guess { constant: Some(constant), bits, ..Guess::of(constant.tag()) };
            }
            Const::Function(function) => Origin::Closure(function, None),
            Const::Builtin(op) => Origin::Builtin(op),
            Const::Cell(cell) => Origin::Cell(cell),
            Const::Tuple(tuple) => Origin::Tuple(tuple),
            _ => return Guess { constant: Some(constant), ..Guess::of(constant.tag()) },
        };
        let (site, is_new) = self.site(constant.tag(), origin);
        match origin {
            Origin::Cell(cell) if is_new && !self.program.variable_cells.contains(cell) => {
                let initial = self.constant(self.program.cells[cell]);
                self.write(Location::Items(site), &initial);
            }
            Origin::Tuple(tuple) if is_new => {
                let parts: Vec<_> = self.program.tuples[tuple].iter().map(|part| self.constant(*part)).collect();
                self.set_parts(site, &parts);
            }
            _ => {}
        }
        Guess { constant: Some(constant), ..Guess::at(site) }
    }

    /// The union of a place of each site.
    pub fn load(&mut self, holder: &Guess, place: impl Fn(AllocationSite) -> Location) -> Guess {
        let known: Guess = holder.known_sites().map(|site| self.read(place(site))).collect();
        if holder.has_unknown_origin() { known.or(&Guess::unknown()) } else { known }
    }

    pub fn store(&mut self, holder: &Guess, place: impl Fn(AllocationSite) -> Location, value: &Guess) {
        let varying = value.varying();
        for site in holder.known_sites() {
            // A static cell that only ever gets one constant is a constant of the program.
            self.write(place(site), if matches!(self.origin(site), Origin::Cell(_)) { value } else { &varying });
        }
    }

    pub fn set_parts(&mut self, site: AllocationSite, parts: &[Guess]) {
        for (index, part) in parts.iter().enumerate() {
            self.write(Location::Items(site), &part.varying());
            if index < MOST_PARTS {
                self.write(Location::Part(site.index, index), &part.varying());
            }
        }
    }

    pub fn part(&mut self, tuple: &Guess, index: Option<usize>) -> Guess {
        let one = |site: AllocationSite| {
            let part =
                index.map(|index| self.read(Location::Part(site.index, index))).filter(|part| !part.is_nothing());
            part.unwrap_or_else(|| self.read(Location::Items(site)))
        };
        let known: Guess = tuple.known_sites().map(one).collect();
        if tuple.has_unknown_origin() { known.or(&Guess::unknown()) } else { known }
    }

    /// Visits a class, and its ancestors for as long as `visit` says to go on.
    fn for_lineage(&mut self, class: u32, mut visit: impl FnMut(&mut Self, u32) -> bool) {
        let (mut classes, mut next) = (SmallVec::<[u32; 4]>::from_slice(&[class]), 0);
        while let Some(class) = classes.get(next).copied() {
            next += 1;
            if visit(self, class) {
                for parent in self.read(Location::Parent(class)).known_sites() {
                    classes.extend((!classes.contains(&parent.index)).then_some(parent.index));
                }
            }
        }
    }

    /// What the nearest of a class and its ancestors holds in `place`.
    fn inherited(&mut self, class: u32, place: impl Fn(u32) -> Location) -> Guess {
        let mut found = Guess::default();
        self.for_lineage(class, |this, class| {
            let own = this.read(place(class));
            found.join(&own);
            own.is_nothing()
        });
        found
    }

    /// For each class that `holder` may have, whether it has a member in `place`. If none is known, it is taken to
    /// have one if `elsewhere` holds anything.
    fn has_member(&mut self, holder: &Guess, place: impl Fn(u32) -> Location + Copy, elsewhere: Location) -> Vec<bool> {
        let found: Vec<_> = holder.known_sites().map(|site| !self.inherited(site.index, place).is_nothing()).collect();
        if found.is_empty() { vec![!self.read(elsewhere).is_nothing()] } else { found }
    }

    /// Whether the field lies inside the objects.
    pub fn has_field(&mut self, holder: &Guess, name: Symbol) -> Vec<bool> {
        self.has_member(holder, |class| Location::Default(class, name), Location::FieldNamed(name))
    }

    pub fn has_method(&mut self, holder: &Guess, name: Symbol) -> Vec<bool> {
        self.has_member(holder, |class| Location::Method(class, name), Location::MethodNamed(name))
    }

    pub fn field(&mut self, holder: &Guess, name: Option<Symbol>) -> Guess {
        let holder = holder.only(Tag::Object | Tag::Class);
        let Some(name) = name else {
            return self.load(&holder, Location::Items).or(&self.load(&holder, |site| Location::AnyField(site.index)));
        };
        let mut held = Guess::default();
        for site in holder.known_sites() {
            held.join(&self.read(Location::Field(site.index, name)));
            // A constructor may yet be seen to overwrite the default, which is then no more than a placeholder.
            let is_early = site.tag == Tag::Class || self.contexts[self.node.context].is_constructor;
            let default = self.inherited(site.index, |class| Location::Default(class, name)).only(PRESENT);
            let (initialised, makers) =
                (self.read(Location::Initialised(site.index, name)), self.read(Location::Makers(site.index)));
            let is_overwritten =
                initialised.tags.contains(Tag::Null) || (!makers.is_nothing() && initialised.sites == makers.sites);
            if !default.is_nothing() && (is_early || (!is_overwritten && self.has_waited(Phase::Settles))) {
                held.join(&default);
            }
            held.join(&self.read(Location::Items(site)));
        }
        if !holder.is_nothing() {
            held.join(&self.read(if holder.has_unknown_origin() {
                Location::FieldNamed(name)
            } else {
                Location::FieldOfUnknownClass(name)
            }));
        }
        held.only(PRESENT)
    }

    /// Notes that the running node makes these objects, and which fields the instructions after it set at once.
    pub fn note_making(&mut self, objects: &Guess) {
        let NodeId { context, point } = self.node;
        let insts = &self.program.functions[self.contexts[context].function].body.blocks[point.block].insts;
        let (object, maker) = (insts[point.index].result.into(), Guess::at(self.made(Tag::Foreign)));
        self.store(objects, |site| Location::Makers(site.index), &maker);
        for user in insts[point.index + 1..].iter().take(NEARBY).filter(|inst| inst.operands.contains(&object)) {
            let InstKind::Op(op) = user.kind else { break };
            let sets = op.definition().uses(Prim::SetField) || op.definition().uses(Prim::ReplaceField);
            let Some(name) = user.operands.get(1).and_then(|name| name.symbol()).filter(|_| sets) else { break };
            self.store(objects, |site| Location::Initialised(site.index, name), &maker);
        }
    }

    pub fn set_field(&mut self, holder: &Guess, name: Option<Symbol>, value: &Guess) {
        let holder = holder.only(Tag::Object | Tag::Class);
        let Some(name) = name else { return self.store(&holder, Location::Items, value) };
        let place = |site: AllocationSite| if site.tag == Tag::Class { Location::Default } else { Location::Field }(site.index, name);
        self.store(&holder, place, value);
        if !value.is_nothing() {
            self.note_declaration(&holder, name);
        }
        if self.is_initialising(&holder) {
            self.store(&holder, |site| Location::Initialised(site.index, name), &Guess::of(Tag::Null));
        }
        self.store(&holder, |site| Location::AnyField(site.index), &value.only(PRESENT));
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
        let methods =
            holder.known_sites().map(|site| self.inherited(site.index, |class| Location::Method(class, name)));
        let mut found: Guess = methods.collect();
        if holder.has_unknown_origin() {
            found.join(&self.read(Location::MethodNamed(name)));
        }
        found
    }

    /// Those of the values that a method can be found in. Where a call has many targets, each gets only its own.
    pub fn receivers(&mut self, function: FunctionId, this: &Guess) -> Guess {
        let definers = self.read(Location::Definers(function));
        if definers.known_sites().next().is_none() {
            return this.clone();
        }
        let mut kept = Guess::default();
        for site in this.known_sites() {
            let mut defines = false;
            self.for_lineage(site.index, |_, class| {
                defines |= definers.known_sites().any(|definer| definer.index == class);
                !defines
            });
            if defines {
                kept.join(&Guess::at(site));
            }
        }
        match kept.is_nothing() {
            true if this.has_unknown_origin() => definers.retagged(Tag::Class, Tag::Object),
            true => this.clone(),
            false => kept,
        }
    }

    pub fn set_method(&mut self, holder: &Guess, name: Option<Symbol>, method: &Guess) {
        let Some(name) = name else { return self.escape(method) };
        self.store(holder, |site| Location::Method(site.index, name), method);
        for site in method.known_sites() {
            if let Origin::Closure(function, _) = self.origin(site) {
                self.write(Location::Definers(function), &holder.varying());
            }
        }
        if !holder.is_nothing() {
            self.write(Location::MethodNamed(name), &method.varying());
        }
    }
}
