//! `sort`: a stable sort in Python's order, and the joke algorithms that its second argument names.

use std::thread;
use std::time::Duration;

use super::Convention;
use super::console::print_line;
use crate::execution::descent::Descent;
use crate::execution::sort::merge_sort;
use crate::nougaro::equality::are_equal;
use crate::nougaro::error::ErrorKind;
use crate::nougaro::modules::random::shuffle_items;
use crate::nougaro::operators::greater;
use crate::nougaro::values::{Integer, View, type_name, view};
use crate::os::console;
use crate::{List, Result, Str, Value, builtin};

#[builtin]
#[flow(result = new(List), result.items = list.items)]
fn sort(list: List, mode: Option<Str>) -> Result<List> {
    if let Some(sorted) = mode.is_none().then(|| list.duplicate()).filter(|copy| copy.sort_small_integers()) {
        return Ok(sorted);
    }
    let mut items = list.to_vec();
    match mode.as_ref().map_or("timsort", Str::text) {
        "timsort" => sort_stably(&mut items)?,
        "stalin" => items = without_descents(&items)?,
        "slow" => slow_sort(&mut items, None)?,
        "slow-verbose" => slow_sort(&mut items, Some(1))?,
        "sleep" => sleep_sort(&mut items, false)?,
        "sleep-verbose" => sleep_sort(&mut items, true)?,
        "bogo" => {
            while !is_sorted(&items)? {
                shuffle_items(&mut items);
            }
        }
        "miracle" => {
            while !is_sorted(&items)? {
                console::flush();
                thread::sleep(Duration::from_secs(1));
            }
        }
        "panic" if is_sorted(&items)? => {}
        "panic" => return ErrorKind::RunTime.fail("list is not sorted."),
        _ => {
            return ErrorKind::RunTime.fail(
                "this mode does not exist. Available modes:\n\t* 'timsort' (default),\n\t* 'bogo',\n\t* 'miracle',\
                 \n\t* 'panic',\n\t* 'sleep',\n\t* 'slow',\n\t* 'stalin'.",
            );
        }
    }
    Ok(List::of(&items))
}

fn sort_stably(items: &mut [Value]) -> Result<()> {
    if items.iter().all(|item| item.to::<i64>().is_some()) {
        items.sort_unstable_by_key(|item| item.payload() as i64);
        return Ok(());
    }
    merge_sort(items, |left, right| precedes(left, right, Descent::default()))
}

fn precedes(left: Value, right: Value, descent: Descent) -> Result<bool> {
    match (view(left), view(right)) {
        (View::Number(left), View::Number(right)) => Ok(left < right),
        (View::Str(left), View::Str(right)) => Ok(left.bytes() < right.bytes()),
        (View::List(left), View::List(right)) => {
            let descent = descent.enter([left.into(), right.into()])?;
            // Inside a list, what has no order is passed over, so that `[key, object]` pairs sort by their keys.
            let differ = |(a, b): &(Value, Value)| (is_ordered(*a) || is_ordered(*b)) && !are_equal(*a, *b);
            let difference = left.iter().zip(right.iter()).find(differ);
            difference.map_or(Ok(left.len() < right.len()), |(a, b)| precedes(a, b, descent))
        }
        _ => ErrorKind::Type.fail(format_args!(
            "'<' not supported between instances of '{}' and '{}'",
            python_type(left),
            python_type(right)
        )),
    }
}

fn is_ordered(value: Value) -> bool {
    matches!(view(value), View::Number(_) | View::Str(_) | View::List(_))
}

fn python_type(value: Value) -> Str {
    match view(value) {
        View::None => "NoneType".into(),
        View::Object(_) => "Object".into(),
        View::Function(_) => "Function".into(),
        _ => type_name(value),
    }
}

fn is_sorted(items: &[Value]) -> Result<bool> {
    for pair in items.windows(2) {
        if greater(pair[0], pair[1])? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn without_descents(items: &[Value]) -> Result<Vec<Value>> {
    let mut kept: Vec<Value> = Vec::new();
    for item in items {
        if !kept.last().map_or(Ok(false), |last| greater(*last, *item))? {
            kept.push(*item);
        }
    }
    Ok(kept)
}

/// `progress` is the next count to announce.
fn slow_sort(items: &mut [Value], progress: Option<usize>) -> Result<()> {
    for (settled, last) in (1..items.len()).rev().enumerate() {
        let middle = last / 2;
        slow_sort(&mut items[..=middle], None)?;
        slow_sort(&mut items[middle + 1..=last], None)?;
        if greater(items[middle], items[last])? {
            items.swap(middle, last);
        }
        if let Some(first) = progress {
            print_line(&format!("(slow sort) {} elements sorted.", first + settled));
        }
    }
    Ok(())
}

fn sleep_sort(items: &mut [Value], is_verbose: bool) -> Result<()> {
    let mut delays = items.iter().map(|item| seconds_for(*item)).collect::<Result<Vec<u64>>>()?;
    delays.sort_unstable();
    let mut elapsed = 0;
    for (item, delay) in items.iter_mut().zip(delays) {
        console::flush();
        thread::sleep(Duration::from_secs(delay - elapsed));
        if is_verbose {
            print_line(&format!("(sleep sort) Currently appending {delay} to the final list."));
        }
        (*item, elapsed) = ((delay as i64).into(), delay);
    }
    Ok(())
}

fn seconds_for(item: Value) -> Result<u64> {
    let (expected, found) = match item.to::<Integer>() {
        Some(seconds) if seconds.clamped() >= 0 => return Ok(seconds.clamped() as u64),
        Some(Integer(negative)) => ("positive integers", format!("negative integer {negative}")),
        None => ("int", type_name(item).to_string()),
    };
    ErrorKind::Type.fail(format_args!("sleep mode: expected list of {expected}, but found {found} inside the list."))
}
