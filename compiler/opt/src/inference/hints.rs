//! Which way a primitive is expected to do its work, where it has several.

use quartet_ir::{Hints, Prim, Storage, Tag, TagSet};

use super::lattice::{AllocationSite, Guess};
use super::solver::{Location, Solver};

/// A list keeps integers of up to this many bits in its narrow storage.
const NARROW_BITS: u8 = 31;

impl Solver<'_> {
    pub fn hints(&mut self, prim: Prim, operands: &[Guess], result: &Guess) -> Hints {
        let storage = match prim {
            Prim::NewList => self.storage(result),
            Prim::Item | Prim::SetItem | Prim::Push | Prim::Pop => self.storage(&operands[0].only(Tag::List.into())),
            _ => None,
        };
        Hints { storage, ..Hints::default() }
    }

    /// The storage that all these lists are expected to have. A gapped one stands for the plain one too.
    fn storage(&mut self, lists: &Guess) -> Option<Storage> {
        let mut storages = Vec::new();
        for site in lists.known_sites() {
            let items = self.read(Location::Items(site));
            if !items.is_nothing() {
                storages.push(self.storage_at(site, &items));
            }
        }
        let join = |first: Option<Storage>, second: Option<Storage>| {
            let (first, second) = (first?, second?);
            (first.plain() == second.plain()).then_some(if first.is_gapped() { first } else { second })
        };
        if lists.has_unknown_origin() { None } else { storages.into_iter().reduce(join).flatten() }
    }

    /// The storage for these items: a gapped one if they have one tag but for a filler, such as null.
    fn storage_at(&mut self, site: AllocationSite, items: &Guess) -> Option<Storage> {
        let of = |items: &Guess| {
            let storage = Storage::tightest(items.single()?);
            (storage.width() != size_of::<i32>() || items.bits <= NARROW_BITS).then_some(storage)
        };
        let fillers = (items.tags & Tag::Null) | items.outliers();
        if fillers.len() != 1 || items.tags == fillers || fillers.meets(TagSet::HEAP - Tag::Str) {
            return of(items);
        }
        // A list literal with unlike items starts mixed, and stays so.
        let is_plain_at_first = self.read(Location::InitialItems(site)).tags.len() <= 1;
        let others = Guess { tags: items.tags - fillers, ..items.clone() };
        of(&others).filter(|storage| is_plain_at_first && *storage != Storage::MIXED).map(Storage::gapped)
    }
}
