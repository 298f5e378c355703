//! Guesses where each class will keep its fields: those of its parent first, and then its own as they are declared.

use std::collections::BTreeSet;

use quartet_abi::program::{HIDDEN_CLASS_SLOTS, MOST_HIDDEN_CLASSES};
use quartet_ir::{FieldSlot, HiddenClass, Symbol, Tag};
use rustc_hash::FxHashMap;

use super::lattice::{AllocationSite, Guess};
use super::points_to::Origin;
use super::solver::{Location, NodeId, Solver};

/// A class with more ancestors gets no layout. Neither does one that seems to be its own ancestor.
const LONGEST_LINEAGE: usize = 16;
/// Far more than a layout has room for. It keeps the search for a repeated one short.
const MOST_DECLARATIONS: usize = 256;

/// A field, and the node that first gives it to a class.
pub(super) type Declaration = (Symbol, NodeId);

#[derive(Default)]
pub struct HiddenClasses {
    /// Sorted, so that a class and those derived from it are neighbours.
    pub all: Vec<HiddenClass>,
    /// By [`AllocationSite::index`].
    positions: FxHashMap<u32, usize>,
}

impl HiddenClasses {
    /// Where all of these objects have the field.
    pub fn field_slot(&self, objects: &[AllocationSite], name: Symbol) -> Option<FieldSlot> {
        let positions: Vec<_> = objects.iter().map(|site| self.positions.get(&site.index)).collect::<Option<_>>()?;
        let (first, last) = (**positions.iter().min()?, **positions.iter().max()?);
        let slot = self.all[first].iter().position(|field| *field == Some(name))?;
        let agree = self.all[first..=last].iter().all(|hidden_class| hidden_class.get(slot) == Some(&Some(name)));
        agree.then_some(FieldSlot { slot: slot as u8, first: first as u8, last: last as u8 })
    }

    /// How many fields the objects of all these classes have.
    pub fn field_count(&self, classes: &[AllocationSite]) -> Option<u8> {
        let mut counts = classes.iter().map(|site| Some(self.all[*self.positions.get(&site.index)?].len()));
        let count = counts.next().flatten().filter(|count| *count < HIDDEN_CLASS_SLOTS)?;
        counts.all(|other| other == Some(count)).then_some(count as u8)
    }
}

impl Solver<'_> {
    pub fn note_declaration(&mut self, holder: &Guess, name: Symbol) {
        for class in holder.known_sites().filter(|site| site.tag == Tag::Class) {
            let declared = self.declarations.entry(class.index).or_default();
            if declared.len() < MOST_DECLARATIONS && declared.iter().all(|(other, _)| *other != name) {
                declared.push((name, self.node));
            }
        }
    }

    pub fn hidden_classes(&self) -> HiddenClasses {
        let is_class = |index: &u32| matches!(self.origins[*index as usize], Origin::Made(_, Tag::Class));
        let classes: Vec<_> = (0..self.origins.len() as u32).filter(is_class).collect();
        let guessed: Vec<_> =
            classes.into_iter().filter_map(|class| Some((class, self.hidden_class(class, 0)?))).collect();
        let distinct: BTreeSet<_> = guessed.iter().map(|(_, hidden_class)| hidden_class).collect();
        let all: Vec<_> = distinct.into_iter().take(MOST_HIDDEN_CLASSES).cloned().collect();
        let positions =
            guessed.iter().filter_map(|(class, hidden_class)| Some((*class, all.binary_search(hidden_class).ok()?)));
        HiddenClasses { positions: positions.collect(), all }
    }

    fn hidden_class(&self, class: u32, depth: usize) -> Option<HiddenClass> {
        let mut hidden_class = match *self.outcome(Location::Parent(class)).map_or(&[][..], |parents| &parents.sites) {
            [] => HiddenClass::new(),
            [parent] if !parent.is_opaque() && depth < LONGEST_LINEAGE => self.hidden_class(parent.index, depth + 1)?,
            _ => return None,
        };
        let Origin::Made(maker, _) = self.origins[class as usize] else { return None };
        let mut declared = self.declarations.get(&class).cloned().unwrap_or_default();
        declared.sort_by_key(|(_, node)| (node.context != maker.context, node.point));
        for (name, _) in declared {
            let field = (!self.symbols.bytes(name).is_empty()).then_some(name);
            hidden_class.extend((!hidden_class.contains(&field)).then_some(field));
        }
        hidden_class.truncate(HIDDEN_CLASS_SLOTS);
        Some(hidden_class)
    }
}
