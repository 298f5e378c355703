//! Predicts the hidden class of each class: which field lies in which slot of its objects.
//!
//! The parent's fields come first, and then the class's own as they are declared. At run time, a class that turns out
//! as predicted stamps the number of its hidden class on its objects. Fast code tests that byte in place of a look-up.

use std::collections::BTreeSet;

use cranelift_entity::EntityRef;
use quartet_abi::program::{HIDDEN_CLASS_SLOTS, MOST_HIDDEN_CLASSES};
use quartet_ir::{FieldSlot, HiddenClass, Symbol, Tag};
use rustc_hash::FxHashMap;

use super::lattice::{AllocationSite, Guess, OriginId};
use super::points_to::Origin;
use super::solver::{Location, NodeId, Solver};

/// A class with more ancestors gets no hidden class. Neither does one that seems to be its own ancestor.
const LONGEST_LINEAGE: usize = 16;
/// Far more than a hidden class has room for. It keeps the search for a repeated one short.
const MOST_DECLARATIONS: usize = 256;

/// A field, and the node that first gives it to a class.
pub(super) type Declaration = (Symbol, NodeId);

#[derive(Default)]
pub struct HiddenClasses {
    /// Sorted, so that a class and those derived from it are neighbours.
    pub all: Vec<HiddenClass>,
    /// The position in `all` of each class's own.
    positions: FxHashMap<OriginId, usize>,
}

impl HiddenClasses {
    /// The slot of the field, if it is the same in all of these objects and in each hidden class between theirs.
    pub fn field_slot(&self, objects: &[AllocationSite], name: Symbol) -> Option<FieldSlot> {
        let positions = objects.iter().map(|site| self.positions.get(&site.origin).copied());
        let positions: Vec<_> = positions.collect::<Option<_>>()?;
        let (first, last) = (*positions.iter().min()?, *positions.iter().max()?);
        let slot = self.all[first].iter().position(|field| *field == Some(name))?;
        let agree = self.all[first..=last].iter().all(|fields| fields.get(slot) == Some(&Some(name)));
        agree.then_some(FieldSlot { slot: slot as u8, first: first as u8, last: last as u8 })
    }

    /// How many fields the objects of all these classes have.
    pub fn field_count(&self, classes: &[AllocationSite]) -> Option<u8> {
        let mut counts = classes.iter().map(|site| Some(self.all[*self.positions.get(&site.origin)?].len()));
        let count = counts.next().flatten().filter(|count| *count < HIDDEN_CLASS_SLOTS)?;
        counts.all(|other| other == Some(count)).then_some(count as u8)
    }
}

impl Solver<'_> {
    pub fn note_declaration(&mut self, holder: &Guess, name: Symbol) {
        for class in holder.known_sites().filter(|site| site.tag == Tag::Class) {
            let declared = self.declarations.entry(class.origin).or_default();
            if declared.len() < MOST_DECLARATIONS && declared.iter().all(|(other, _)| *other != name) {
                declared.push((name, self.node));
            }
        }
    }

    pub fn hidden_classes(&self) -> HiddenClasses {
        let origins = (0..self.origins.len()).map(OriginId::new);
        let predicted: Vec<_> = origins.filter_map(|class| Some((class, self.hidden_class(class, 0)?))).collect();
        let distinct: BTreeSet<_> = predicted.iter().map(|(_, fields)| fields).collect();
        let all: Vec<_> = distinct.into_iter().take(MOST_HIDDEN_CLASSES).cloned().collect();
        let positions = predicted.iter().filter_map(|(class, fields)| Some((*class, all.binary_search(fields).ok()?)));
        HiddenClasses { positions: positions.collect(), all }
    }

    /// Gives nothing if the origin is no class, or its parent is in doubt. It is the ancestor at `depth` of a class.
    fn hidden_class(&self, class: OriginId, depth: usize) -> Option<HiddenClass> {
        let Origin::Allocated(creator, tag) = self.origins[class.index()] else { return None };
        if depth == 0 && tag != Tag::Class {
            return None;
        }
        let mut fields = match *self.peek(Location::Parent(class)).map_or(&[][..], |parents| &parents.sites) {
            [] => HiddenClass::new(),
            [parent] if !parent.is_opaque() && depth < LONGEST_LINEAGE => {
                self.hidden_class(parent.origin, depth + 1)?
            }
            _ => return None,
        };
        let mut declared = self.declarations.get(&class).cloned().unwrap_or_default();
        // In the order of the text, and first those of the function that makes the class.
        declared.sort_by_key(|(_, node)| (node.context != creator.context, node.point));
        for (name, _) in declared {
            let field = if self.symbols.bytes(name).is_empty() { None } else { Some(name) };
            if !fields.contains(&field) {
                fields.push(field);
            }
        }
        fields.truncate(HIDDEN_CLASS_SLOTS);
        Some(fields)
    }
}
