//! The abstract values of the analysis, and their join.

use cranelift_entity::entity_impl;
use quartet_ir::{Const, Symbol, Tag, TagSet};
use smallvec::SmallVec;

/// What a value is expected to be. The default is the bottom of the lattice: no value has been seen to get there.
#[derive(Clone, PartialEq, Default, Debug)]
pub struct Guess {
    pub tags: TagSet,
    /// It may also be something of which nothing is known.
    pub may_be_unknown: bool,
    /// Whether it may be false, and whether true.
    pub truths: [bool; 2],
    /// Roughly how many bits its integers have.
    pub bits: u8,
    /// Those of `tags` that it does not owe to *outliers*: items that are put in a list only once, and what is
    /// computed from them. If a loop fills a list with integers, and `list[0] = "none"` follows, the items have the
    /// tags `Int` and `Str`, and only `Int` is regular.
    pub regular: TagSet,
    /// What it is, whenever it is not `Absent`.
    pub constant: Option<Const>,
    /// The tags of which it has had too many sites to list. Only the opaque site stands for them.
    pub saturated: TagSet,
    /// Its points-to set, sorted.
    pub sites: SmallVec<[AllocationSite; 2]>,
}

/// Stands for all that one instruction allocates in one context, or for one static object.
///
/// The instances of a class count as one site wherever they are made: its tag is `Object`, and its origin the class's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct AllocationSite {
    pub tag: Tag,
    pub origin: OriginId,
}

/// The number of an [`Origin`](super::points_to::Origin).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OriginId(u32);
entity_impl!(OriginId, "origin");

/// The tags whose values have contents, and so sites.
const COMPOUND: TagSet = TagSet::HEAP.without(TagSet::of(&[Tag::Str, Tag::Big]));
/// These mostly stand for "not set yet".
pub const PLACEHOLDERS: TagSet = TagSet::of(&[Tag::Absent, Tag::Null]);
const DOUBLES: TagSet = TagSet::of(&[Tag::Whole, Tag::Float]);

impl AllocationSite {
    /// Stands for all objects with this tag whose origin is not known.
    fn opaque(tag: Tag) -> Self {
        Self { tag, origin: OriginId(0) }
    }

    pub fn is_opaque(self) -> bool {
        self == Self::opaque(self.tag)
    }
}

impl Guess {
    /// A larger set says little, and costs much at each use. Its commonest tag is then [saturated](Self::saturated).
    const MOST_SITES: usize = 64;

    pub fn unknown() -> Self {
        Self { may_be_unknown: true, ..Self::default() }
    }

    /// Any value with one of these tags.
    pub fn of(tags: impl Into<TagSet>) -> Self {
        let tags = tags.into();
        let sites = (tags & COMPOUND).iter().map(AllocationSite::opaque).collect();
        Self { tags, regular: tags, truths: [tags.contains(Tag::Bool); 2], sites, ..Self::default() }
    }

    pub fn at(site: AllocationSite) -> Self {
        Self { tags: site.tag.into(), regular: site.tag.into(), sites: [site][..].into(), ..Self::default() }
    }

    pub fn bool(truths: [bool; 2]) -> Self {
        if truths == [false; 2] { Self::default() } else { Self { truths, ..Self::of(Tag::Bool) } }
    }

    pub fn is_nothing(&self) -> bool {
        self.tags.is_empty() && !self.may_be_unknown
    }

    pub fn may_be(&self, truth: bool) -> bool {
        self.may_be_unknown || self.truths[usize::from(truth)]
    }

    /// Whether some of its values come from no known site.
    pub fn has_unknown_origin(&self) -> bool {
        self.may_be_unknown || self.sites.iter().any(|site| site.is_opaque())
    }

    pub fn known_sites(&self) -> impl Iterator<Item = AllocationSite> {
        self.sites.iter().copied().filter(|site| !site.is_opaque())
    }

    /// The constant string that it is.
    pub fn name(&self) -> Option<Symbol> {
        if let Some(Const::Str(symbol)) = self.constant { Some(symbol) } else { None }
    }

    /// The constant index that it is.
    pub fn index(&self) -> Option<usize> {
        if let Some(Const::Int(index) | Const::Whole(index)) = self.constant { index.try_into().ok() } else { None }
    }

    /// The classes of those of its values that are objects.
    pub fn classes(&self) -> Self {
        self.retagged(Tag::Object, Tag::Class)
    }

    /// The objects of those of its values that are classes.
    pub fn instances(&self) -> Self {
        self.retagged(Tag::Class, Tag::Object)
    }

    fn retagged(&self, from: Tag, to: Tag) -> Self {
        self.only(from.into()).sites.iter().map(|site| Self::at(AllocationSite { tag: to, ..*site })).collect()
    }

    /// Those of its values that have one of these tags.
    pub fn only(&self, tags: TagSet) -> Self {
        let mut narrowed = Self {
            tags: self.tags & tags,
            truths: if tags.contains(Tag::Bool) { self.truths } else { [false; 2] },
            regular: self.regular & tags,
            saturated: self.saturated & tags,
            constant: self.constant.filter(|constant| tags.contains(constant.tag())),
            sites: self.sites.iter().copied().filter(|site| tags.contains(site.tag)).collect(),
            ..*self
        };
        // Few tags are left, so the unknown values can be listed by them.
        if self.may_be_unknown && tags.len() <= 3 {
            narrowed.may_be_unknown = false;
            narrowed.join(&Self::of(if narrowed.tags.is_empty() { tags } else { narrowed.tags }));
        }
        narrowed
    }

    /// The same, without the claim to be one constant.
    pub fn varying(&self) -> Self {
        Self { constant: None, ..self.clone() }
    }

    /// Widens it to cover `other` too, and says whether that changed it.
    pub fn join(&mut self, other: &Self) -> bool {
        let is_vacant = |guess: &Self| guess.tags.is_within(Tag::Absent.into()) && !guess.may_be_unknown;
        let constant = match (is_vacant(self), is_vacant(other)) {
            (_, true) => self.constant,
            (true, false) => other.constant,
            (false, false) if self.constant == other.constant => self.constant,
            (false, false) => None,
        };
        let summary = |guess: &Self| {
            (
                guess.tags,
                guess.may_be_unknown,
                guess.truths,
                guess.bits,
                guess.regular,
                guess.constant,
                guess.saturated,
                guess.sites.len(),
            )
        };
        let before = summary(self);
        self.constant = constant;
        self.tags = self.tags | other.tags;
        self.may_be_unknown |= other.may_be_unknown;
        self.truths = [0, 1].map(|index| self.truths[index] || other.truths[index]);
        self.bits = self.bits.max(other.bits);
        self.regular = self.regular | other.regular;
        self.saturate(other.saturated);
        self.join_sites(&other.sites);
        summary(self) != before
    }

    /// Both sets are sorted, so one walk finds what is new. Mostly nothing is.
    fn join_sites(&mut self, others: &[AllocationSite]) {
        let mut position = 0;
        for site in others.iter().filter(|site| !self.saturated.contains(site.tag)) {
            while self.sites.get(position).is_some_and(|own| own < site) {
                position += 1;
            }
            if self.sites.get(position) != Some(site) {
                self.sites.insert(position, *site);
            }
            position += 1;
        }
        self.limit_sites(Self::MOST_SITES);
    }

    pub fn limit_sites(&mut self, most: usize) {
        while self.sites.len() > most {
            let by_tag = self.sites.chunk_by(|first, second| first.tag == second.tag);
            let Some([site, _, ..]) = by_tag.max_by_key(|sites| sites.len()) else { return };
            self.saturate(site.tag.into());
        }
    }

    fn saturate(&mut self, tags: TagSet) {
        if !tags.is_within(self.saturated) {
            self.saturated = self.saturated | tags;
            self.sites.retain(|site| !tags.contains(site.tag));
            self.sites.extend(tags.iter().map(AllocationSite::opaque));
            self.sites.sort_unstable();
        }
    }

    pub fn or(mut self, other: &Self) -> Self {
        self.join(other);
        self
    }

    /// The tag that fast code holds it with, if one serves. Doubles of both forms are held as `Float`.
    pub fn single(&self) -> Option<Tag> {
        let tags = self.tags - Tag::Error;
        if self.may_be_unknown {
            None
        } else if tags == DOUBLES {
            Some(Tag::Float)
        } else {
            tags.single()
        }
    }

    /// The tags that it can have once fast code has tested it.
    pub fn guarded_tags(&self) -> TagSet {
        self.single().map_or(TagSet::ANY, TagSet::from)
    }

    /// The tags that only [outliers](Self::regular) give it, if it can be something else too.
    pub fn outliers(&self) -> TagSet {
        let regular = if self.regular.meets(DOUBLES) { self.regular | DOUBLES } else { self.regular };
        if regular.is_within(PLACEHOLDERS) { TagSet::EMPTY } else { self.tags - regular - PLACEHOLDERS }
    }

    /// The tags that it has nearly always, if it can have several. An integer among reals is taken to be the value
    /// that something starts with.
    pub fn usual(&self) -> TagSet {
        match self.tags - self.outliers() {
            tags if tags.is_empty() || self.may_be_unknown => TagSet::ANY,
            tags if tags.meets(Tag::Float | Tag::Single) => tags - Tag::Int - Tag::Big,
            tags if tags.contains(Tag::Int) => tags - Tag::Big,
            tags => tags,
        }
    }

    /// The tags that are worth testing for.
    pub fn likely(&self) -> TagSet {
        self.single().map_or(self.tags, TagSet::from)
    }
}

impl FromIterator<Guess> for Guess {
    fn from_iter<I: IntoIterator<Item = Guess>>(guesses: I) -> Self {
        guesses.into_iter().reduce(|all, one| all.or(&one)).unwrap_or_default()
    }
}
