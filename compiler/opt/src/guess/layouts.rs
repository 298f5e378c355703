//! Guesses where each class will keep its fields: those of its parent first, and then its own as they are declared.

use std::collections::BTreeSet;

use quartet_abi::program::{LAYOUT_SLOTS, MOST_LAYOUTS};
use quartet_ir::{Layout, Placement, Symbol, Tag};
use rustc_hash::FxHashMap;

use super::heap::Origin;
use super::lattice::{Guess, Site};
use super::solver::{NodeId, Place, Solver};

/// A class with more ancestors gets no layout. Neither does one that seems to be its own ancestor.
const LONGEST_LINEAGE: usize = 16;
/// Far more than a layout has room for. It keeps the search for a repeated one short.
const MOST_DECLARATIONS: usize = 256;

/// A field, and the node that first gives it to a class.
pub(super) type Declaration = (Symbol, NodeId);

#[derive(Default)]
pub struct Layouts {
    /// Sorted, so that a class and those derived from it are neighbours.
    pub all: Vec<Layout>,
    /// By [`Site::index`].
    positions: FxHashMap<u32, usize>,
}

impl Layouts {
    /// Where all of these objects have the field.
    pub fn placement(&self, objects: &[Site], name: Symbol) -> Option<Placement> {
        let positions: Vec<_> = objects.iter().map(|site| self.positions.get(&site.index)).collect::<Option<_>>()?;
        let (first, last) = (**positions.iter().min()?, **positions.iter().max()?);
        let slot = self.all[first].iter().position(|field| *field == Some(name))?;
        let agree = self.all[first..=last].iter().all(|layout| layout.get(slot) == Some(&Some(name)));
        agree.then_some(Placement { slot: slot as u8, first: first as u8, last: last as u8 })
    }

    /// How many fields the objects of all these classes have.
    pub fn field_count(&self, classes: &[Site]) -> Option<u8> {
        let mut counts = classes.iter().map(|site| Some(self.all[*self.positions.get(&site.index)?].len()));
        let count = counts.next().flatten().filter(|count| *count < LAYOUT_SLOTS)?;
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

    pub fn layouts(&self) -> Layouts {
        let is_class = |index: &u32| matches!(self.origins[*index as usize], Origin::Made(_, Tag::Class));
        let classes: Vec<_> = (0..self.origins.len() as u32).filter(is_class).collect();
        let guessed: Vec<_> = classes.into_iter().filter_map(|class| Some((class, self.layout(class, 0)?))).collect();
        let distinct: BTreeSet<_> = guessed.iter().map(|(_, layout)| layout).collect();
        let all: Vec<_> = distinct.into_iter().take(MOST_LAYOUTS).cloned().collect();
        let positions = guessed.iter().filter_map(|(class, layout)| Some((*class, all.binary_search(layout).ok()?)));
        Layouts { positions: positions.collect(), all }
    }

    fn layout(&self, class: u32, depth: usize) -> Option<Layout> {
        let mut layout = match *self.outcome(Place::Parent(class)).map_or(&[][..], |parents| &parents.sites) {
            [] => Layout::new(),
            [parent] if !parent.is_opaque() && depth < LONGEST_LINEAGE => self.layout(parent.index, depth + 1)?,
            _ => return None,
        };
        let Origin::Made(maker, _) = self.origins[class as usize] else { return None };
        let mut declared = self.declarations.get(&class).cloned().unwrap_or_default();
        declared.sort_by_key(|(_, node)| (node.context != maker.context, node.point));
        for (name, _) in declared {
            let field = (!self.symbols.bytes(name).is_empty()).then_some(name);
            layout.extend((!layout.contains(&field)).then_some(field));
        }
        layout.truncate(LAYOUT_SLOTS);
        Some(layout)
    }
}
