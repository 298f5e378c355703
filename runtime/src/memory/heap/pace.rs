//! The pacer: when to collect, and whether only the young generation or the whole heap.

use super::collect::Extent;

/// What may be allocated between two collections, however little survives. It fits a core's cache.
const LEAST_BUDGET: usize = 1 << 20;
/// Waiting longer lets more young objects die, but beyond this they no longer fit the shared cache.
const LARGEST_NURSERY: usize = 8 << 20;
/// How much the old objects may grow between two full collections, however few they are.
const LEAST_GROWTH: usize = 4 << 20;

/// A collection is also full once this many times what is kept has been allocated. That costs next to nothing, and
/// frees the scattered dead objects that young collections leave behind, which would cut the pages into short runs.
const TURNOVER: usize = 256;

pub(super) struct Pace {
    /// The bytes that may still be allocated before the next collection.
    pub budget: isize,
    /// The bytes of large objects, and of memory outside the heap, allocated since the last one.
    pub large: usize,
    pub outside: usize,
    pub has_generations: bool,
    /// All that collections have kept since the last full one began.
    pub kept: usize,
    /// The part of that which lies outside the heap.
    kept_outside: usize,
    /// When more than this is kept, the next collection is full.
    limit: usize,
    /// All budgets since the last full collection.
    turnover: usize,
    stress: Option<Stress>,
}

/// What a collection found, in bytes.
pub(super) struct Findings {
    /// All marked objects.
    pub marked: usize,
    /// What the newly marked ones hold outside the heap, and what the remembered ones do.
    pub outside: usize,
    pub remembered_outside: usize,
    /// What had to be scanned whatever survived: stacks, roots and remembered objects.
    pub overhead: usize,
}

/// `QUARTET_GC_STRESS=N`: collect at every Nth poll, and poison what is freed.
struct Stress {
    interval: usize,
    countdown: usize,
    collections: usize,
    /// By all collections so far.
    scanned: usize,
}

impl Stress {
    /// Each this many bytes to scan stretch the interval once more, so that large programs still finish.
    const BYTES_PER_STEP: usize = 4096;
    /// So do each this many bytes that earlier collections have scanned, for programs that run long.
    const SCANNED_PER_STEP: usize = 8 << 20;
    /// One collection in so many is full, so that both kinds are tried.
    const FULL_EVERY: usize = 3;
}

impl Pace {
    pub const fn new() -> Self {
        Self {
            budget: LEAST_BUDGET as isize,
            large: 0,
            outside: 0,
            has_generations: true,
            kept: 0,
            kept_outside: 0,
            limit: LEAST_GROWTH,
            turnover: 0,
            stress: None,
        }
    }

    pub fn read_environment(&mut self) {
        let interval = std::env::var("QUARTET_GC_STRESS").ok().and_then(|text| text.parse().ok());
        let interval = interval.filter(|interval| *interval > 0);
        self.stress = interval.map(|interval| Stress { interval, countdown: interval, collections: 0, scanned: 0 });
    }

    pub fn is_stressed(&self) -> bool {
        self.stress.is_some()
    }

    /// At a poll: the collection that is due, if any.
    pub fn due(&mut self) -> Option<Extent> {
        // Large objects count double: one is still in use at the collection that it causes, and so becomes old.
        let mut is_full = !self.has_generations || self.kept.saturating_add(self.large.saturating_mul(2)) > self.limit;
        is_full |= self.turnover / TURNOVER > self.kept;
        if let Some(stress) = &mut self.stress {
            stress.countdown = stress.countdown.saturating_sub(1);
            if stress.countdown > 0 && self.budget >= 0 {
                return None;
            }
            is_full |= stress.collections % Stress::FULL_EVERY == 0;
        }
        Some(if is_full { Extent::Full } else { Extent::Young })
    }

    /// Sets the budget of the next collection from what this one found.
    pub fn after(&mut self, extent: Extent, found: &Findings) {
        let old_outside = match extent {
            Extent::Full => 0,
            // Whatever was allocated outside the heap may have been the growth of old objects.
            Extent::Young => self.kept_outside + self.outside.min(found.remembered_outside),
        };
        self.kept_outside = old_outside + found.outside;
        let kept = found.marked + self.kept_outside;
        let survived = kept.saturating_sub(self.kept);
        let work = kept + found.overhead;
        if extent == Extent::Full {
            self.limit = kept + LEAST_GROWTH.max(work / 3);
            self.turnover = 0;
        }
        let budget = match extent {
            _ if !self.has_generations => work,
            Extent::Full => (kept / 4).min(LARGEST_NURSERY).max(found.overhead),
            Extent::Young => (16 * survived).min(LARGEST_NURSERY).max(2 * found.overhead),
        };
        let budget = budget.max(LEAST_BUDGET);
        self.budget = budget as isize;
        self.turnover += budget;
        self.kept = kept;
        self.large = 0;
        self.outside = 0;
        if let Some(stress) = &mut self.stress {
            stress.collections += 1;
            stress.scanned += work.max(Stress::BYTES_PER_STEP);
            let stretch = (1 + work / Stress::BYTES_PER_STEP) * (1 + stress.scanned / Stress::SCANNED_PER_STEP);
            stress.countdown = stress.interval.saturating_mul(stretch);
        }
    }
}
