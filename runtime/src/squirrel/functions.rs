//! What the runtime knows about a function, and functions that are bound to an environment.
//!
//! The front end describes each compiled function with a constant tuple, which [`About`] reads. A closure's first
//! captures are the class that `base` means, a cell that holds its root table, and its default arguments; each is
//! there only if the description says so.

use super::errors::Convention;
use super::weak::{loosen, tighten};
use crate::{Cell, Function, Result, Tuple, Value, Vm, builtin};

pub struct About {
    /// Null for a function expression.
    pub name: Value,
    pub source: Value,
    /// Starts with `this`, and ends with `vargv` if there is one.
    pub parameters: Tuple,
    /// The default arguments, if they are all constants.
    constant_defaults: Option<Tuple>,
    uses_base: bool,
    has_root: bool,
    function: Function,
}

impl About {
    /// Nothing for a built-in.
    pub fn of(function: Function) -> Option<Self> {
        let description: Tuple = function.about().to()?;
        let [name, source, parameters, defaults, uses_base, has_root] = *description.parts() else { return None };
        Some(Self {
            name,
            source,
            parameters: parameters.to()?,
            constant_defaults: defaults.to(),
            uses_base: uses_base.to()?,
            has_root: has_root.to()?,
            function,
        })
    }

    pub fn root(&self) -> Option<Cell> {
        self.has_root.then(|| self.function.capture(self.uses_base.into()).to())?
    }

    pub fn defaults(&self) -> Vec<Value> {
        let captured = self.function.captures().skip(usize::from(self.uses_base) + usize::from(self.has_root));
        let captured = || captured.take(self.function.arity().optional).collect();
        self.constant_defaults.map_or_else(captured, |defaults| defaults.parts().to_vec())
    }
}

/// Stands for the function in its first capture, with the environment in its second.
#[builtin]
fn bound(vm: &mut Vm, callee: Function, arguments: &[Value]) -> Result<Value> {
    vm.tail_call(unbound(callee), tighten(callee.capture(1)), arguments)
}

pub fn bind(function: Function, environment: Value) -> Function {
    let function = unbound(function);
    // The new function's root table can be changed apart from the old one's.
    let about = About::of(function);
    let own_root = about.and_then(|about| Some((usize::from(about.uses_base), Cell::new(about.root()?.get()))));
    let function = own_root.map_or(function, |(index, root)| function.with_extra(index, root.into()));
    BOUND.with_captures(&[function.into(), loosen(environment)])
}

fn is_bound(function: Function) -> bool {
    function.has_code_of(BOUND.function())
}

/// The function whose code runs when `function` is called.
pub fn unbound(function: Function) -> Function {
    if is_bound(function) { function.capture(0).to().expect("a function was bound") } else { function }
}

/// The function as a method of a class that extends `base`.
pub fn with_base(function: Function, base: Value) -> Function {
    let inner = unbound(function);
    if !About::of(inner).is_some_and(|about| about.uses_base) || inner.capture(0).is(base) {
        return function;
    }
    let rebased = inner.with_extra(0, base);
    if is_bound(function) { BOUND.with_captures(&[rebased.into(), function.capture(1)]) } else { rebased }
}
