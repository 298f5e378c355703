//! Points-to analysis: names each object by its allocation site, and follows what is stored in it.
//!
//! It is inclusion-based, as Andersen's is, and ignores the order of stores. A load gives the union of all that is
//! stored at any site that the holder may point to. The items of a list are one location, while each part of a tuple
//! and each capture of a closure has its own. [`super::members`] does the same for objects and classes.

use cranelift_entity::EntityRef;
use quartet_ir::{CellId, Const, FunctionId, Op, Tag, TupleId};

use super::lattice::{AllocationSite, Guess, OriginId};
use super::solver::{Location, NodeId, Solver};

/// Where the objects of an [`AllocationSite`] come from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    Unknown,
    Allocated(NodeId, Tag),
    /// Without a node, it is the function's static closure.
    Closure(FunctionId, Option<NodeId>),
    Builtin(Op),
    Cell(CellId),
    Tuple(TupleId),
}

/// Further parts of a tuple are not told apart.
const MOST_PARTS: usize = 16;

impl Solver<'_> {
    fn site(&mut self, tag: Tag, origin: Origin) -> AllocationSite {
        AllocationSite { tag, origin: OriginId::new(self.origins.insert_full(origin).0) }
    }

    pub fn origin(&self, site: AllocationSite) -> Origin {
        self.origins[site.origin.index()]
    }

    /// The site of what the running node allocates.
    pub fn allocate(&mut self, tag: Tag) -> AllocationSite {
        self.site(tag, Origin::Allocated(self.node, tag))
    }

    pub fn allocate_closure(&mut self, tag: Tag, function: FunctionId) -> AllocationSite {
        self.closure_functions.insert(function);
        let site = self.site(tag, Origin::Closure(function, Some(self.node)));
        self.write(Location::Closures(function), &Guess::at(site));
        site
    }

    /// A static cell or tuple gets its initial contents when it is first seen here.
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
        let is_new = !self.origins.contains(&origin);
        let site = self.site(constant.tag(), origin);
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

    /// The union of one location of each site that `holder` may point to.
    pub fn load(&mut self, holder: &Guess, location: impl Fn(AllocationSite) -> Location) -> Guess {
        let mut known = Guess::default();
        for site in holder.known_sites() {
            known.join(self.watch(location(site)));
        }
        if holder.has_unknown_origin() { known.or(&Guess::unknown()) } else { known }
    }

    /// Adds `value` to one location of each site that `holder` is known to point to.
    pub fn store(&mut self, holder: &Guess, location: impl Fn(AllocationSite) -> Location, value: &Guess) {
        let varying = value.varying();
        for site in holder.known_sites() {
            // A static cell that only ever gets one constant is a constant of the program.
            self.write(location(site), if matches!(self.origin(site), Origin::Cell(_)) { value } else { &varying });
        }
    }

    pub fn set_parts(&mut self, site: AllocationSite, parts: &[Guess]) {
        for (index, part) in parts.iter().enumerate() {
            self.write(Location::Items(site), &part.varying());
            if index < MOST_PARTS {
                self.write(Location::Part(site.origin, index), &part.varying());
            }
        }
    }

    /// Without a constant index, it may be any part.
    pub fn part(&mut self, tuple: &Guess, index: Option<usize>) -> Guess {
        let of_site = |site: AllocationSite| {
            let part = index.map(|index| self.read(Location::Part(site.origin, index))).unwrap_or_default();
            if part.is_nothing() { self.read(Location::Items(site)) } else { part }
        };
        let known: Guess = tuple.known_sites().map(of_site).collect();
        if tuple.has_unknown_origin() { known.or(&Guess::unknown()) } else { known }
    }
}
