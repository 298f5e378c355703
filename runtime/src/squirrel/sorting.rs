//! The sorts behind `array.sort`.

use std::cmp::Ordering;

use crate::{FromValue, List, Result, Str, Value, throw};

/// Any sort will do where items that compare equal cannot be told apart. Tells whether this is such an array.
pub fn sort_without_ties(array: List) -> bool {
    fn sort_as<T: FromValue + Into<Value>>(
        array: List,
        is_plain: impl Fn(&T) -> bool,
        order: impl Fn(&T, &T) -> Ordering,
    ) -> bool {
        let items: Option<Vec<T>> = array.iter().map(|item| item.to().filter(&is_plain)).collect();
        let Some(mut items) = items else { return false };
        items.sort_unstable_by(order);
        items.into_iter().enumerate().for_each(|(index, item)| array.set(index, item.into()));
        true
    }
    array.sort_small_integers()
        || sort_as(array, |_| true, i64::cmp)
        || sort_as(array, |float: &f32| !float.is_nan() && float.to_bits() != (-0_f32).to_bits(), f32::total_cmp)
        || sort_as(array, |text: &Str| !text.bytes().contains(&0), |left, right| left.bytes().cmp(right.bytes()))
}

/// The order of ties and of the comparisons shows, so this is the language's own heap sort. In its heap the children
/// of `n` are `2n` and `2n + 1`, which makes the first item a child of itself.
#[inline]
pub fn heap_sort(array: List, mut compare: impl FnMut(Value, Value) -> Result<i64>) -> Result<()> {
    let length = array.len();
    if length < 2 {
        return Ok(());
    }
    let mut compare = |left, right| compare(array.get(left).into(), array.get(right).into());
    let mut sift = |mut parent: usize, last: usize| {
        while 2 * parent <= last {
            let first = 2 * parent;
            let child = if first == last { first } else { first + usize::from(compare(first, first + 1)? <= 0) };
            if compare(parent, child)? >= 0 {
                break;
            }
            if child == parent {
                return Err(throw("inconsistent compare function"));
            }
            array.swap(parent, child);
            parent = child;
        }
        Ok(())
    };
    (0..=length / 2).rev().try_for_each(|parent| sift(parent, length - 1))?;
    (1..length).rev().try_for_each(|end| {
        array.swap(0, end);
        sift(0, end - 1)
    })
}
