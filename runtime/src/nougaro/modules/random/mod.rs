//! `random`. One generator serves the whole program.

mod generator;

pub use self::generator::Generator;
use crate::nougaro::STATE;
use crate::nougaro::builtins::{Convention, wrong_type};
use crate::nougaro::error::ErrorKind;
use crate::nougaro::number::Number;
use crate::nougaro::values::{Integer, View, view};
use crate::{List, Result, Value, builtin};

fn with_generator<T>(draw: impl FnOnce(&mut Generator) -> T) -> T {
    draw(STATE.random.borrow_mut().get_or_insert_with(|| Box::new(Generator::from_entropy())))
}

pub fn below(bound: usize) -> usize {
    with_generator(|generator| generator.below(bound as u64)) as usize
}

pub fn shuffle_items(items: &mut [Value]) {
    (1..items.len()).rev().for_each(|last| items.swap(last, below(last + 1)));
}

#[builtin("random.seed")]
fn seed(seed: Value) -> Result<()> {
    let generator = match view(seed) {
        View::Number(number) => Generator::from_number(&number),
        View::Str(text) => Generator::from_text(text.bytes()),
        _ => return Err(wrong_type("random.seed", 1, "number or string", seed)),
    };
    STATE.random.replace(Some(Box::new(generator)));
    Ok(())
}

#[builtin("random.random")]
fn random() -> f64 {
    with_generator(Generator::fraction)
}

#[builtin("random.randint")]
#[flow(result = Int)]
fn randint(low: Integer, high: Integer) -> Result<Number> {
    if low.0 > high.0 {
        return ErrorKind::RunTime.fail(
            "first argument of the built-in function 'random.randint' MUST be less than or equal to its \
             second argument.",
        );
    }
    let offset = match high.0.subtract(&low.0)?.add(&Number::Int(1))? {
        Number::Int(count) => Number::Int(below(count as usize) as i64),
        count => with_generator(|generator| generator.below_big(&count.integer().unwrap_or_default())).into(),
    };
    low.0.add(&offset)
}

#[builtin("random.choice")]
#[flow(result = list.items)]
fn choice(list: List) -> Result<Value> {
    if list.is_empty() { ErrorKind::RunTime.fail("list is empty.") } else { Ok(list.get(below(list.len())).into()) }
}

#[builtin("random.shuffle")]
#[flow(result = list)]
fn shuffle(list: List) -> List {
    (1..list.len()).rev().for_each(|last| list.swap(last, below(last + 1)));
    list
}
