//! Tests a value's tag, converting between the two forms of a double where that lets the test pass.

use inkwell::IntPredicate;
use inkwell::basic_block::BasicBlock;
use quartet_abi::WHOLE_LIMIT;
use quartet_ir::{Tag, TagSet};

use super::emitter::{Built, Odds};
use super::unit::Unit;
use super::value::Dynamic;

/// Where a failed test goes, and the odds that it passes.
pub type Miss<'c> = (BasicBlock<'c>, Odds);

impl<'c> Unit<'c> {
    /// Whether a test for these tags can be passed by a conversion.
    pub fn may_convert(&self, tags: TagSet) -> bool {
        self.has_wholes && tags.contains(Tag::Whole) != tags.contains(Tag::Float)
    }

    /// The value, proved to have one of `tags`.
    pub fn guard(&self, value: Dynamic<'c>, tags: TagSet, (miss, odds): Miss<'c>, is_strict: bool) -> Dynamic<'c> {
        let other = if tags.contains(Tag::Whole) { Tag::Float } else { Tag::Whole };
        // Where a miss is expected, a `Float` has a way of its own that is quicker than to try it as a `Whole`.
        // Strict code leaves that to its detour, unless it expects a `Float`.
        let tries_floats = odds == Odds::Likely && !(is_strict && value.tags == TagSet::ANY);
        let converts = self.may_convert(tags) && value.tags.contains(other) && (other == Tag::Whole || tries_floats);
        if !converts {
            self.continue_if(self.has_tag(value, tags), miss, odds);
            return self.retype(value, tags);
        }
        let done = self.next_block();
        let narrowed = self.new_merge(done, tags);
        self.when(self.has_tag(value, tags), Odds::Likely, || {
            self.feed(&narrowed, value);
            self.jump(done);
        });
        self.continue_if(self.has_tag(value, other), miss, odds);
        let converted = if other == Tag::Whole { self.whole_as_float(value) } else { self.float_as_whole(value, miss) };
        self.feed(&narrowed, converted);
        self.jump(done);
        self.enter(done);
        self.merged(&narrowed)
    }

    pub fn whole_as_float(&self, whole: Dynamic<'c>) -> Dynamic<'c> {
        self.tagged(
            Tag::Float,
            self.builder.build_signed_int_to_float(self.bits(whole), self.context.f64_type(), "").built(),
        )
    }

    fn float_as_whole(&self, float: Dynamic<'c>, miss: BasicBlock<'c>) -> Dynamic<'c> {
        // With the sign shifted out, the bits of doubles compare as their magnitudes do, and NaN is largest.
        let magnitude = self.shift_left(self.bits(float), self.int(1));
        let limit = self.int(((WHOLE_LIMIT as f64).to_bits() << 1) as i64);
        self.continue_if(self.compare(IntPredicate::ULE, magnitude, limit), miss, Odds::Likely);
        let truncated = self.builder.build_float_to_signed_int(self.real(float, Tag::Float), self.word, "").built();
        let whole = self.tagged(Tag::Whole, truncated);
        // Comparing bits also turns away -0.
        self.continue_if(
            self.compare(IntPredicate::EQ, self.bits(self.whole_as_float(whole)), self.bits(float)),
            miss,
            Odds::Likely,
        );
        whole
    }
}
