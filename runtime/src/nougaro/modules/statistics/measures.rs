//! The measures themselves, rounded as Python's `statistics` rounds them: sums are exact until the last division.
//!
//! Every function here expects at least one number.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use crate::Result;
use crate::nougaro::error::ErrorKind;
use crate::nougaro::number::Number::{Float, Int};
use crate::nougaro::number::{Number, ratio_to_float, scaled_to_integer};

#[derive(Clone, Copy)]
pub enum Method {
    Inclusive,
    Exclusive,
}

/// The scaled sum, or else the float sum of the terms that are not finite.
fn exact_sum(terms: &[Number]) -> std::result::Result<BigInt, f64> {
    let unbounded =
        |term: &Number| if let Float(term) = *term { Some(term).filter(|term| !term.is_finite()) } else { None };
    terms.iter().map(scaled_to_integer).sum::<Option<_>>().ok_or_else(|| terms.iter().filter_map(unbounded).sum())
}

fn scaled_count(count: usize) -> BigInt {
    scaled_to_integer(&Int(count as i64)).unwrap_or_default()
}

pub fn mean(data: &[Number]) -> Result<Number> {
    let count = scaled_count(data.len());
    match exact_sum(data) {
        Ok(sum) if data.iter().all(Number::is_int) && sum.is_multiple_of(&count) => Ok((sum / count).into()),
        Ok(sum) => ratio_to_float(&sum, &count).map(Float),
        Err(unbounded) => Ok(Float(unbounded)),
    }
}

pub fn geometric_mean(data: &[Number]) -> Result<Number> {
    if data.iter().any(Number::is_zero) {
        return ErrorKind::RunTime.fail("a geometric mean needs numbers that are greater than 0.");
    }
    let logarithms = data.iter().map(|value| value.logarithm(f64::ln).map(Float)).collect::<Result<Vec<_>>>()?;
    let sum = exact_sum(&logarithms).map_or_else(Ok, |sum| ratio_to_float(&sum, &scaled_count(1)))?;
    Ok(Float((sum / data.len() as f64).exp()))
}

pub fn harmonic_mean(data: &[Number], weights: Option<&[Number]>) -> Result<Number> {
    let ones = vec![Int(1); data.len()];
    let weights = match (data, weights) {
        ([only], None) => return Ok(*only),
        _ => weights.unwrap_or(&ones),
    };
    let weighted = || weights.iter().zip(data).filter(|(weight, _)| !weight.is_zero());
    if weighted().any(|(_, value)| value.is_zero()) {
        return Ok(Int(0));
    }
    let shares = weighted().map(|(weight, value)| weight.divide(value)).collect::<Result<Vec<_>>>()?;
    match (exact_sum(weights), exact_sum(&shares)) {
        (_, Ok(total)) if total.is_zero() || total.is_negative() => {
            ErrorKind::RunTime.fail("a harmonic mean needs a weighted sum that is greater than 0.")
        }
        (Ok(weight), Ok(total)) => ratio_to_float(&weight, &total).map(Float),
        (weight, total) => Ok(Float(weight.err().unwrap_or(1.0) / total.err().unwrap_or(1.0))),
    }
}

pub fn median(sorted: &[Number]) -> Result<Number> {
    let middle = sorted.len() / 2;
    if sorted.len() % 2 == 1 {
        return Ok(sorted[middle]);
    }
    sorted[middle - 1].add(&sorted[middle])?.divide(&Int(2))
}

/// The cut after `part` of `parts` equal parts, among at least two numbers.
pub fn quantile(sorted: &[Number], part: i64, parts: i64, method: Method) -> Result<Number> {
    let length = sorted.len() as i64;
    let position = match method {
        Method::Inclusive => part * (length - 1),
        Method::Exclusive => part * (length + 1) - parts,
    };
    let below = (position / parts).clamp(0, length - 2);
    let beyond = position - below * parts;
    let (low, high) = (&sorted[below as usize], &sorted[below as usize + 1]);
    low.multiply(&Int(parts - beyond))?.add(&high.multiply(&Int(beyond))?)?.divide(&Int(parts))
}

/// Where each of the most frequent items first occurs, in order. `order` must be total.
pub fn modes<T>(items: &[T], order: impl Fn(&T, &T) -> Ordering) -> Vec<usize> {
    let mut places: Vec<usize> = (0..items.len()).collect();
    places.sort_by(|a, b| order(&items[*a], &items[*b]));
    let groups = || places.chunk_by(|a, b| order(&items[*a], &items[*b]).is_eq());
    let most = groups().map(<[usize]>::len).max();
    let mut firsts: Vec<usize> = groups().filter(|group| Some(group.len()) == most).map(|group| group[0]).collect();
    firsts.sort_unstable();
    firsts
}
