//! What a value is expected to be.

use quartet_ir::{Const, Tag, TagSet};
use smallvec::SmallVec;

/// Stands for all the objects that one place makes. An object has the index of its class.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct AllocationSite {
    pub tag: Tag,
    pub index: u32,
}

/// The default expects nothing: no value has been seen to get there.
#[derive(Clone, PartialEq, Default, Debug)]
pub struct Guess {
    pub tags: TagSet,
    /// It may also be something of which nothing is known.
    pub is_open: bool,
    /// Whether it may be false, and whether true.
    pub truths: [bool; 2],
    /// Roughly how many bits its integers have.
    pub bits: u8,
    /// The tags that it does not owe to *strays*: items that were put in a list only once, and what is made of those.
    pub regular: TagSet,
    /// What it is, whenever it is not `Absent`.
    pub constant: Option<Const>,
    /// Sorted.
    pub sites: SmallVec<[AllocationSite; 2]>,
}

/// The tags whose values have contents, and so sites.
const COMPOUND: TagSet = TagSet::HEAP.without(TagSet::of(&[Tag::Str, Tag::Big]));
/// These mostly stand for "not set yet".
pub const PLACEHOLDERS: TagSet = TagSet::of(&[Tag::Absent, Tag::Null]);
const DOUBLES: TagSet = TagSet::of(&[Tag::Whole, Tag::Float]);

impl AllocationSite {
    /// The index of objects whose origin is not known.
    pub const OPAQUE: u32 = 0;

    pub fn is_opaque(self) -> bool {
        self.index == Self::OPAQUE
    }
}

impl Guess {
    /// Further sites count as opaque, which bounds the work.
    const MOST_SITES: usize = 64;

    pub fn unknown() -> Self {
        Self { is_open: true, ..Self::default() }
    }

    /// Any value with one of these tags.
    pub fn of(tags: impl Into<TagSet>) -> Self {
        let tags = tags.into();
        let sites = (tags & COMPOUND).iter().map(|tag| AllocationSite { tag, index: AllocationSite::OPAQUE }).collect();
        Self { tags, regular: tags, truths: [tags.contains(Tag::Bool); 2], sites, ..Self::default() }
    }

    pub fn at(site: AllocationSite) -> Self {
        Self { tags: site.tag.into(), regular: site.tag.into(), sites: [site][..].into(), ..Self::default() }
    }

    pub fn bool(truths: [bool; 2]) -> Self {
        if truths == [false; 2] { Self::default() } else { Self { truths, ..Self::of(Tag::Bool) } }
    }

    pub fn is_nothing(&self) -> bool {
        self.tags.is_empty() && !self.is_open
    }

    pub fn may_be(&self, truth: bool) -> bool {
        self.is_open || self.truths[usize::from(truth)]
    }

    /// Those of its values that have one of these tags.
    pub fn only(&self, tags: TagSet) -> Self {
        let mut narrowed = Self {
            tags: self.tags & tags,
            truths: if tags.contains(Tag::Bool) { self.truths } else { [false; 2] },
            regular: self.regular & tags,
            constant: self.constant.filter(|constant| tags.contains(constant.tag())),
            sites: self.sites.iter().copied().filter(|site| tags.contains(site.tag)).collect(),
            ..*self
        };
        // Few tags are left, so the unknown values can be listed by them.
        if self.is_open && tags.len() <= 3 {
            narrowed.is_open = false;
            narrowed.join(&Self::of(if narrowed.tags.is_empty() { tags } else { narrowed.tags }));
        }
        narrowed
    }

    /// The same, without the claim to be one constant.
    pub fn varying(&self) -> Self {
        Self { constant: None, ..self.clone() }
    }

    /// Says whether that changed it.
    pub fn join(&mut self, other: &Self) -> bool {
        let is_vacant = |guess: &Self| guess.tags.is_within(Tag::Absent.into()) && !guess.is_open;
        let constant = match (is_vacant(self), is_vacant(other)) {
            (_, true) => self.constant,
            (true, false) => other.constant,
            (false, false) => self.constant.filter(|_| self.constant == other.constant),
        };
        let summary = |guess: &Self| {
            (guess.tags, guess.is_open, guess.truths, guess.bits, guess.regular, guess.constant, guess.sites.len())
        };
        let before = summary(self);
        self.constant = constant;
        self.tags = self.tags | other.tags;
        self.is_open |= other.is_open;
        self.truths = [0, 1].map(|index| self.truths[index] || other.truths[index]);
        self.bits = self.bits.max(other.bits);
        self.regular = self.regular | other.regular;
        for site in &other.sites {
            let is_full = self.sites.len() >= Self::MOST_SITES && self.sites.binary_search(site).is_err();
            let site = if is_full { AllocationSite { index: AllocationSite::OPAQUE, ..*site } } else { *site };
            if let Err(place) = self.sites.binary_search(&site) {
                self.sites.insert(place, site);
            }
        }
        summary(self) != before
    }

    pub fn or(mut self, other: &Self) -> Self {
        self.join(other);
        self
    }

    /// The tag that fast code holds it with, if one serves. Doubles of both forms are held as `Float`.
    pub fn single(&self) -> Option<Tag> {
        let tags = self.tags - Tag::Error;
        if tags == DOUBLES { Some(Tag::Float) } else { tags.single() }.filter(|_| !self.is_open)
    }

    /// The tags that it can have once fast code has tested it.
    pub fn held(&self) -> TagSet {
        self.single().map_or(TagSet::ANY, TagSet::from)
    }

    /// The tags that only strays give it, if it can be something else too.
    pub fn outliers(&self) -> TagSet {
        let regular = if self.regular.meets(DOUBLES) { self.regular | DOUBLES } else { self.regular };
        if regular.is_within(PLACEHOLDERS) { TagSet::EMPTY } else { self.tags - regular - PLACEHOLDERS }
    }

    /// The tags that it has nearly always, if it can have several. An integer among reals is taken to be the value
    /// that something starts with.
    pub fn usual(&self) -> TagSet {
        match self.tags - self.outliers() {
            tags if tags.is_empty() || self.is_open => TagSet::ANY,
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
