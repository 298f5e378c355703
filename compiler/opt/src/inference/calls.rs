//! Follows values through calls: finds the callees, passes them the arguments, and joins what they return.

use cranelift_entity::EntityRef;
use indexmap::IndexMap;
use quartet_ir::ops::support;
use quartet_ir::{Const, FunctionId, Tag};

use super::Callee;
use super::lattice::{AllocationSite, Guess, OriginId};
use super::points_to::Origin;
use super::solver::{Location, Solver};
use crate::plan::{Call, Target};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum CallKind {
    Plain,
    /// `this` has only just been made.
    Construction,
    /// The runtime makes the call.
    Callback,
}

impl Solver<'_> {
    /// Whether the running node is one that a constructor always runs, and `object` seems to be its `this`.
    pub fn is_initialising(&mut self, object: &Guess) -> bool {
        let (context, findings) = (self.node.context, &self.contexts[self.node.context]);
        let this = self.program.functions[findings.function].body.parameters()[1];
        findings.is_constructor
            && findings.control_flow.always_runs(self.node.point.block)
            && self.read(Location::Value(context, this)).sites == object.sites
    }

    pub fn start(&mut self) {
        let main = self.program.main;
        let context = self.new_context(main, Vec::new());
        let callee = self.constant(Const::Function(main));
        self.pass(context, &[callee, Guess::of(Tag::Null)]);
    }

    /// `values` are the callee, `this` and the arguments.
    pub fn invoke(&mut self, values: &[Guess], kind: CallKind) -> (Call, Guess) {
        let is_callback = kind == CallKind::Callback;
        let constructs = kind == CallKind::Construction || self.is_initialising(&values[1]);
        let mut callee = values[0].only(Tag::Function | Tag::Generator);
        if callee.has_unknown_origin() {
            callee = self.with_measured_callees(callee);
        }
        let mut call = Call { targets: Vec::new(), has_unknown_targets: callee.has_unknown_origin() };
        let mut result = if call.has_unknown_targets { Guess::unknown() } else { Guess::default() };
        self.calls_unknown |= call.has_unknown_targets;
        for site in callee.known_sites() {
            if let Origin::Builtin(op) = self.origin(site) {
                if !op.definition().accepts(values.len() - 2) {
                    call.has_unknown_targets = true;
                    continue;
                }
                let operands =
                    op.definition().bind(Guess::at(site), values[1].clone(), &values[2..], Guess::of(Tag::Absent));
                let (plan, value) = self.operation(op, &operands);
                call.targets.push(Target::Builtin(plan));
                result.join(&value.varying());
            }
        }
        for (function, closures) in self.by_function(&callee) {
            let Some(mut parameters) = self.bind(function, closures, &values[1..]) else { continue };
            parameters[1] = self.receivers(function, &parameters[1]);
            let caller = &self.contexts[self.node.context];
            let is_in_loop = caller.control_flow.loop_depths[self.node.point.block] > 0;
            let is_direct = !is_callback && (caller.is_for_one_closure_site || is_in_loop);
            let context = self.enter(function, &parameters, is_direct);
            self.contexts[context].is_constructor |= constructs;
            self.callees.push(Callee { context, is_callback });
            call.targets.push(Target::Script(context));
            result.join(&self.read(Location::Returned(context)));
        }
        self.rank_targets(&mut call);
        (call, result)
    }

    /// The functions among `value` may be called with anything.
    pub fn escape(&mut self, value: &Guess) {
        for (function, closures) in self.by_function(value) {
            let mut parameters = vec![Guess::unknown(); self.program.functions[function].body.parameters().len()];
            parameters[0] = closures;
            parameters[1] = self.receivers(function, &Guess::unknown());
            let context = self.enter(function, &parameters, false);
            self.contexts[context].has_escaped = true;
        }
    }

    /// If some callee is unknown, it may be a function that nothing is seen to call. Lets the next such function
    /// escape, and says whether there was one.
    pub fn escape_an_uncalled_function(&mut self) -> bool {
        while self.calls_unknown && self.searched_origins < self.origins.len() {
            let index = self.searched_origins;
            self.searched_origins += 1;
            // A constant that only names the code of new closures is no closure to call.
            if let Origin::Closure(function, made) = self.origins[index]
                && self.contexts_by_key[function].is_empty()
                && (made.is_some() || !self.closure_functions.contains(function))
            {
                let tag = if self.program.functions[function].is_generator { Tag::Generator } else { Tag::Function };
                self.escape(&Guess::at(AllocationSite { tag, origin: OriginId::new(index) }));
                return true;
            }
        }
        false
    }

    /// The closures among `value`, grouped by their code.
    fn by_function(&self, value: &Guess) -> IndexMap<FunctionId, Guess> {
        let mut groups = IndexMap::<_, Guess>::new();
        for site in value.known_sites() {
            if let Origin::Closure(function, _) = self.origin(site) {
                groups.entry(function).or_default().join(&Guess::at(site));
            }
        }
        groups
    }

    /// The values of the entry block's parameters, unless the function refuses so many arguments.
    fn bind(&mut self, function: FunctionId, callee: Guess, this_and_arguments: &[Guess]) -> Option<Vec<Guess>> {
        let signature = self.program.functions[function].signature;
        let named = 1 + signature.required + signature.optional;
        let (given, further) = this_and_arguments.split_at(named.min(this_and_arguments.len()));
        let mut parameters = [&[callee], given].concat();
        parameters.resize(1 + named, Guess::of(Tag::Absent));
        if signature.variadic {
            parameters.push(self.flows(support::NEW_LIST, further));
        }
        signature.accepts(this_and_arguments.len() - 1).then_some(parameters)
    }
}
