//! `statistics`: the checks on its arguments. The mathematics is in [`measures`].

mod measures;

use std::cmp::Ordering;
use std::fmt::Display;

use self::measures::Method;
use crate::nougaro::builtins::Convention;
use crate::nougaro::control::loop_items;
use crate::nougaro::error::ErrorKind;
use crate::nougaro::number::Number;
use crate::nougaro::values::{Integer, Sequence, View, type_name, view};
use crate::{Function, List, Result, Str, Value, builtin};

fn refuse<T>(kind: ErrorKind, callee: Function, rule: impl Display) -> Result<T> {
    kind.fail(format_args!("first argument of built-in function '{}' must {rule}.", callee.name()))
}

/// `described` is what the message calls the items.
fn numbers(callee: Function, data: List, described: &str) -> Result<Vec<Number>> {
    let refuse = |item| {
        let rule = format!("be a list of {described}, but found an element of type '{}'", type_name(item));
        refuse(ErrorKind::Type, callee, rule)
    };
    data.iter().map(|item| item.to().map_or_else(|| refuse(item), Ok)).collect()
}

fn non_empty(kind: ErrorKind, callee: Function, data: Vec<Number>) -> Result<Vec<Number>> {
    if data.is_empty() { refuse(kind, callee, "not be empty") } else { Ok(data) }
}

fn positive_numbers(callee: Function, data: List, complaint: fn(&Number) -> String) -> Result<Vec<Number>> {
    let data = non_empty(ErrorKind::Statistics, callee, numbers(callee, data, "positive numbers")?)?;
    match data.iter().find(|number| number.is_negative()) {
        Some(negative) => refuse(ErrorKind::Type, callee, complaint(negative)),
        None => Ok(data),
    }
}

/// NaN comes last.
fn total_order(left: &Number, right: &Number) -> Ordering {
    let is_nan = |number: &Number| matches!(number, Number::Float(double) if double.is_nan());
    left.partial_cmp(right).unwrap_or_else(|| is_nan(left).cmp(&is_nan(right)))
}

fn sorted(mut data: Vec<Number>) -> Vec<Number> {
    data.sort_by(total_order);
    data
}

#[builtin("statistics.mean")]
#[flow(result = Int | Float)]
fn mean(callee: Function, data: List) -> Result<Number> {
    measures::mean(&non_empty(ErrorKind::Statistics, callee, numbers(callee, data, "numbers")?)?)
}

#[builtin("statistics.geometric_mean")]
#[flow(result = Float)]
fn geometric_mean(callee: Function, data: List) -> Result<Number> {
    let complaint =
        |found: &Number| format!("be a list of positive numbers, but found a negative number of value {found}");
    measures::geometric_mean(&positive_numbers(callee, data, complaint)?)
}

#[builtin("statistics.harmonic_mean")]
#[flow(result = Int | Float)]
fn harmonic_mean(callee: Function, data: List, weights: Option<List>) -> Result<Number> {
    if weights.is_some_and(|weights| weights.len() != data.len()) {
        return ErrorKind::Index
            .fail("the two arguments of built-in function 'statistics_harmonic_mean' must have the same length.");
    }
    let complaint =
        |found: &Number| format!("be a list of positives numbers, but found a negative element of value '{found}'");
    let data = positive_numbers(callee, data, complaint)?;
    let weights = weights.map(|weights| positive_numbers(callee, weights, complaint)).transpose()?;
    measures::harmonic_mean(&data, weights.as_deref())
}

#[builtin("statistics.median")]
#[flow(result = Int | Float)]
fn median(callee: Function, data: List) -> Result<Number> {
    if let Some(other) = data.iter().find(|item| item.to::<Number>().is_none()) {
        return refuse(ErrorKind::Type, callee, format_args!("be a list of numbers, not {}", type_name(other)));
    }
    measures::median(&sorted(non_empty(ErrorKind::Statistics, callee, numbers(callee, data, "numbers")?)?))
}

#[builtin("statistics.quantiles")]
#[flow(result = new(List), result.items = Int | Float)]
fn quantiles(callee: Function, data: List, parts: Option<Integer>, method: Option<Str>) -> Result<List> {
    let parts = parts.map_or(4, Integer::clamped);
    if parts < 1 {
        return ErrorKind::Statistics
            .fail("second argument of built-in function 'statistics.quantiles' must be greater than or equal to 1.");
    }
    let method = match method.as_ref().map_or("exclusive", Str::text) {
        "exclusive" => Method::Exclusive,
        "inclusive" => Method::Inclusive,
        other => return ErrorKind::Statistics.fail(format_args!("unknown method: {other}.")),
    };
    let data = sorted(numbers(callee, data, "numbers")?);
    if data.len() < 2 {
        return refuse(ErrorKind::Statistics, callee, "have at least two elements");
    }
    // Taking the memory first turns an absurd count into an error at once.
    let cuts = List::filled(0.0.into(), parts as usize - 1);
    for part in 1..parts {
        cuts.set(part as usize - 1, measures::quantile(&data, part, parts, method)?.into());
    }
    Ok(cuts)
}

#[builtin("statistics.scope")]
#[flow(result = Int | Float)]
fn scope(callee: Function, data: List) -> Result<Number> {
    let data = non_empty(ErrorKind::Type, callee, numbers(callee, data, "numbers")?)?;
    let highest = data.iter().fold(data[0], |best, number| if *number > best { *number } else { best });
    highest.subtract(&data.iter().fold(data[0], |best, number| if *number < best { *number } else { best }))
}

#[builtin("statistics.mode")]
#[flow(result = data.items)]
fn mode(callee: Function, data: List) -> Result<Number> {
    let data = non_empty(ErrorKind::Type, callee, numbers(callee, data, "numbers")?)?;
    Ok(data[measures::modes(&data, total_order)[0]])
}

#[builtin("statistics.multimode")]
#[flow(result = new(List), result.items = data.items | only(data, Str))]
fn multimode(callee: Function, data: Sequence) -> Result<List> {
    let items: Vec<Value> = match data {
        Sequence::List(list) => list.to_vec(),
        Sequence::Str(text) => loop_items(text.into())?.to_vec(),
    };
    if let Some(other) = items.iter().find(|item| !matches!(view(**item), View::Number(_) | View::Str(_))) {
        let rule = format!("be a str, or a list that does not contains elements of type '{}'", type_name(*other));
        return refuse(ErrorKind::Type, callee, rule);
    }
    let order = |left: &Value, right: &Value| match (view(*left), view(*right)) {
        (View::Number(left), View::Number(right)) => total_order(&left, &right),
        (View::Str(left), View::Str(right)) => left.bytes().cmp(right.bytes()),
        (View::Number(_), _) => Ordering::Less,
        _ => Ordering::Greater,
    };
    Ok(measures::modes(&items, order).into_iter().map(|place| items[place]).collect())
}
