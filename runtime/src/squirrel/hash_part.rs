//! The part of a table that knows its keys and their order. Tables of one literal share it for as long as they can.

use std::cell::{Cell, Ref, RefCell};

use super::slots::{NodeIndex, Slots};
use super::tables::Table;
use crate::{ForeignTag, Gc, List, Managed, Trace, Value};

/// How many resizings by `delete` a `foreach` can outlive and still visit every slot.
const KEPT_ORDERS: usize = 4;
/// How many shared parts may follow from that of one literal.
const SUCCESSOR_LIMIT: u8 = 128;

#[derive(Trace)]
pub struct HashPart {
    pub slots: RefCell<Slots>,
    /// A shared part has none.
    pub delegate: Cell<Option<Table>>,
    /// Only in a shared part: each change that tables have made to it, followed by the shared part that this gave.
    successors: Option<List>,
    /// In a literal's part: how many shared parts have followed from it.
    descendants: Cell<u8>,
    /// In a literal's part: whether the class promises inline code that its tables lack the names of the globals.
    pub promises: Cell<bool>,
    /// Whether a `foreach` has stepped through the present order.
    pub walked: Cell<bool>,
    /// How often `delete` has changed an order that was being walked.
    pub era: Cell<u16>,
    /// The keys of the latest earlier eras by place, as a list of lists.
    #[trace(uncounted)]
    pub earlier_orders: Cell<Option<List>>,
}

impl HashPart {
    pub fn new(slots: Slots, delegate: Option<Table>) -> Gc<Self> {
        Self::with(slots, delegate, None)
    }

    pub fn shared(slots: Slots) -> Gc<Self> {
        Self::with(slots, None, Some(List::new()))
    }

    fn with(slots: Slots, delegate: Option<Table>, successors: Option<List>) -> Gc<Self> {
        Gc::new(Self {
            slots: RefCell::new(slots),
            delegate: delegate.into(),
            successors,
            descendants: 0.into(),
            promises: false.into(),
            walked: false.into(),
            era: 0.into(),
            earlier_orders: None.into(),
        })
    }

    #[inline]
    pub fn slots(&self) -> Ref<'_, Slots> {
        self.slots.borrow()
    }

    #[inline]
    pub fn is_shared(&self) -> bool {
        self.successors.is_some()
    }

    /// The shared part that another table has reached from this one by `step`.
    #[inline]
    pub fn known_successor(&self, step: Value) -> Option<Gc<Self>> {
        let known = self.successors?;
        known.get(known.iter().position(|earlier| earlier.is(step))? + 1)?.to()
    }

    /// The shared part that `change` makes of this one, unless the literal whose part is `origin` has too many.
    pub fn successor(&self, step: Value, origin: &Self, change: impl FnOnce(&mut Slots)) -> Option<Gc<Self>> {
        let known = self.successors?;
        if let Some(part) = self.known_successor(step) {
            return Some(part);
        }
        origin.descendants.set(Some(origin.descendants.get() + 1).filter(|count| *count <= SUCCESSOR_LIMIT)?);
        let mut slots = self.slots().clone();
        change(&mut slots);
        let part = Self::shared(slots);
        known.push(step);
        known.push(part);
        Some(part)
    }

    /// The keys by place in an earlier era, if they are still known.
    #[inline(always)]
    pub fn order_of(&self, era: u16) -> Option<List> {
        if era == self.era.get() { None } else { self.earlier_order(era) }
    }

    #[cold]
    fn earlier_order(&self, era: u16) -> Option<List> {
        let orders = self.earlier_orders.get()?;
        orders.get(orders.len().checked_sub(self.era.get().wrapping_sub(era).into())?)?.to()
    }

    /// Ends the present era, whose order was that of `order`.
    pub fn retire(&self, order: &Slots) {
        let orders = self.earlier_orders.get().unwrap_or_default();
        if orders.len() == KEPT_ORDERS {
            orders.remove(0);
        }
        orders.push((0..order.size()).map(|index| order.key(NodeIndex(index))).collect::<List>());
        self.earlier_orders.set(Some(orders));
        self.era.set(self.era.get().wrapping_add(1));
    }
}

impl Managed for HashPart {
    fn tag() -> ForeignTag {
        ForeignTag::Table
    }

    fn outside_bytes(&self) -> usize {
        self.slots().bytes()
    }
}
