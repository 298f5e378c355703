//! Follows calls, and picks the context that each callee is analysed in.

use cranelift_entity::{EntitySet, SecondaryMap};
use indexmap::IndexMap;
use quartet_ir::ops::support;
use quartet_ir::{Body, Const, FunctionId, Tag, TagSet, Value};

use super::lattice::{AllocationSite, Guess, PLACEHOLDERS};
use super::points_to::Origin;
use super::solver::{Location, NodeId, Solver};
use super::{CallContext, Callee, Findings, Node};
use crate::plan::{Call, Target};

/// After so many contexts, all further calls of a function share one.
const MOST_CONTEXTS: usize = 8;

/// What sets a context apart: something of each parameter. That of the shared context is empty.
pub(super) type ContextKey = Vec<ParameterKey>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ParameterKey {
    Any,
    Tag(Tag),
    /// A closure of this function.
    Code(FunctionId),
    /// A closure that was made at this site, and so has its captures.
    Closure(AllocationSite),
    /// A *sample*: a list that is written out, of constants or in code that runs once, with these tags. A trial call
    /// with one must not make the function's other lists seem to hold such items.
    Sample(TagSet),
    /// In place of the callee: code for samples calls it with plain values, and the lists that it makes are its own.
    Trial,
}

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
        let callee = values[0].only(Tag::Function | Tag::Generator);
        let mut call = Call { targets: Vec::new(), is_open: callee.has_unknown_origin() };
        let mut result = if call.is_open { Guess::unknown() } else { Guess::default() };
        self.calls_unknown |= call.is_open;
        for site in callee.known_sites() {
            if let Origin::Builtin(op) = self.origin(site) {
                if !op.definition().accepts(values.len() - 2) {
                    call.is_open = true;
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
            let is_direct =
                !is_callback && (caller.is_private || caller.control_flow.depths[self.node.point.block] > 0);
            let context = self.enter(function, &parameters, is_direct);
            self.contexts[context].is_constructor |= constructs;
            self.callees.push(Callee { context, is_callback });
            call.targets.push(Target::Script(context));
            result.join(&self.read(Location::Returned(context)));
        }
        (call, result)
    }

    /// The functions among `value` may be called with anything.
    pub fn escape(&mut self, value: &Guess) {
        for (function, closures) in self.by_function(value) {
            let mut parameters = vec![Guess::unknown(); self.program.functions[function].body.parameters().len()];
            (parameters[0], parameters[1]) = (closures, self.receivers(function, &Guess::unknown()));
            let context = self.enter(function, &parameters, false);
            self.contexts[context].has_escaped = true;
        }
    }

    /// Where some callee is unknown, a function that nothing is seen to call may be it. Says whether there was one.
    pub fn escape_a_lost_function(&mut self) -> bool {
        while self.calls_unknown && self.searched_origins < self.origins.len() {
            let index = self.searched_origins;
            self.searched_origins += 1;
            // A constant that only names the code of new closures is no closure to call.
            if let Origin::Closure(function, made) = self.origins[index]
                && self.keyed[function].is_empty()
                && (made.is_some() || !self.closure_codes.contains(function))
            {
                let tag = if self.program.functions[function].is_generator { Tag::Generator } else { Tag::Function };
                self.escape(&Guess::at(AllocationSite { tag, index: index as u32 }));
                return true;
            }
        }
        false
    }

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
        parameters.extend(signature.variadic.then(|| self.flows(support::NEW_LIST, further)));
        signature.accepts(this_and_arguments.len() - 1).then_some(parameters)
    }

    /// A direct call needs no test to find its version, so it can have one for the very closures that it passes.
    fn enter(&mut self, function: FunctionId, parameters: &[Guess], is_direct: bool) -> CallContext {
        let control_flow = self.control_flow(function);
        let values = self.program.functions[function].body.parameters();
        let mark = |(value, guess)| {
            if control_flow.used.contains(value) { self.mark(guess, is_direct) } else { ParameterKey::Any }
        };
        let mut key: ContextKey = values.iter().copied().zip(parameters).map(mark).collect();
        let is_plain = |(value, guess): (&Value, &Guess)| !control_flow.used.contains(*value) || guess.sites.is_empty();
        if self.contexts[self.node.context].is_for_samples && values.iter().zip(parameters).all(is_plain) {
            key[0] = ParameterKey::Trial;
        }
        let find =
            |key: &ContextKey| self.keyed[function].iter().find(|(other, _)| other == key).map(|(_, context)| *context);
        if find(&key).is_none() && self.keyed[function].len() >= MOST_CONTEXTS {
            key.clear();
        }
        let context = find(&key).unwrap_or_else(|| self.new_context(function, key));
        self.pass(context, parameters);
        context
    }

    fn mark(&self, guess: &Guess, is_direct: bool) -> ParameterKey {
        let Some(tag) = guess.single() else { return ParameterKey::Any };
        let origins: Vec<_> = guess.sites.iter().map(|site| self.origin(*site)).collect();
        match origins[..] {
            [Origin::Closure(_, Some(_))] if is_direct => ParameterKey::Closure(guess.sites[0]),
            [Origin::Closure(function, _), ..]
                if origins.iter().all(|origin| matches!(origin, Origin::Closure(other, _) if *other == function)) =>
            {
                ParameterKey::Code(function)
            }
            _ => self.sample_tags(guess).map_or(ParameterKey::Tag(tag), ParameterKey::Sample),
        }
    }

    fn sample_tags(&self, guess: &Guess) -> Option<TagSet> {
        let listed = |site: &AllocationSite| {
            let Origin::Made(NodeId { context, point }, Tag::List) = self.origin(*site) else { return None };
            let (maker, items) = (&self.contexts[context], self.outcome(Location::Listed(*site))?);
            let function = &self.program.functions[maker.function];
            let operands = &function.body.blocks[point.block].insts.get(point.index)?.operands;
            let is_fixed = function.runs_once || operands.iter().all(|operand| operand.constant().is_some());
            let is_plain = !items.is_open && items.sites.iter().all(|site| site.tag == Tag::List);
            (is_fixed && is_plain && maker.control_flow.depths[point.block] == 0).then_some(items.tags)
        };
        let tags = guess.sites.iter().try_fold(TagSet::EMPTY, |all, site| Some(all | listed(site)?))?;
        (!tags.is_within(PLACEHOLDERS)).then_some(tags)
    }

    /// Once the fixed point is reached: finds the [`Findings::items`] of each context.
    pub fn tell_samples_apart(&mut self) {
        for (function, keyed) in self.keyed.iter().filter(|(_, keyed)| !keyed.is_empty()) {
            for (index, parameter) in self.program.functions[function].body.parameters().iter().enumerate() {
                let has_samples = keyed.iter().any(|(key, _)| matches!(key.get(index), Some(ParameterKey::Sample(_))));
                for (_, context) in keyed.iter().filter(|_| has_samples) {
                    let lists =
                        self.outcome(Location::Value(*context, *parameter)).filter(|lists| !lists.has_unknown_origin());
                    let sites = lists.into_iter().flat_map(Guess::known_sites);
                    let items: Guess = sites.filter_map(|site| self.outcome(Location::Items(site))).cloned().collect();
                    let tags = items.likely() - TagSet::INDIRECT;
                    self.contexts[*context].items.extend((!items.is_open && !tags.is_empty()).then_some((index, tags)));
                }
            }
        }
    }

    fn new_context(&mut self, function: FunctionId, key: ContextKey) -> CallContext {
        let control_flow = self.control_flow(function);
        let code = |mark: &ParameterKey| match *mark {
            ParameterKey::Code(function) => Some(function),
            ParameterKey::Closure(site) => self.by_function(&Guess::at(site)).keys().next().copied(),
            _ => None,
        };
        let context = self.contexts.push(Findings {
            function,
            values: SecondaryMap::new(),
            reached: EntitySet::new(),
            codes: key.iter().map(code).collect(),
            is_private: key.iter().any(|mark| matches!(mark, ParameterKey::Closure(_))),
            is_for_samples: key.iter().any(|mark| matches!(mark, ParameterKey::Sample(_) | ParameterKey::Trial)),
            items: Vec::new(),
            has_escaped: false,
            is_constructor: false,
            nodes: std::iter::repeat_with(Node::default).take(control_flow.size).collect(),
            control_flow,
        });
        self.keyed[function].push((key, context));
        self.reach(context, Body::ENTRY);
        context
    }

    fn pass(&mut self, context: CallContext, parameters: &[Guess]) {
        let body = &self.program.functions[self.contexts[context].function].body;
        body.parameters()
            .iter()
            .zip(parameters)
            .for_each(|(value, guess)| self.write(Location::Value(context, *value), &guess.varying()));
    }
}
