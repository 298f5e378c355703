//! Context sensitivity: picks the [`CallContext`] that a call is analysed in, by a summary of each argument.
//!
//! Mostly the summary is the argument's tag, so `add(1, 2)` and `add(0.5, 1.5)` do not blur each other. A closure is
//! summarised by its function, so that `map(list, double)` can inline `double`.
//!
//! A list literal is summarised by the tags of its items. Programs often try a function on one, as in
//! `sort(["b", "a"])`, before they use it in earnest on a list of numbers. In one context, the hot loop would then
//! expect strings too.

use cranelift_entity::{EntitySet, SecondaryMap};
use quartet_ir::{Body, FunctionId, Tag, TagSet};

use super::lattice::{AllocationSite, Guess, PLACEHOLDERS};
use super::points_to::Origin;
use super::solver::{Location, NodeId, Solver};
use super::{CallContext, Findings, Node};

/// After so many contexts, all further calls of a function share one.
const MOST_CONTEXTS: usize = 8;

/// What sets a context apart: a summary of the callee, `this` and each argument. That of the shared context is empty.
pub(super) type ContextKey = Vec<Summary>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Summary {
    Any,
    Tag(Tag),
    /// Any closure of this function.
    Function(FunctionId),
    /// A closure from this site, which also settles its captures.
    Closure(AllocationSite),
    /// A list literal whose items have these tags.
    ListLiteral(TagSet),
    /// In place of the callee: the caller's context is for list literals, and passes nothing with a site. The lists
    /// that such a helper allocates are then kept apart too.
    HelperOfListLiteral,
}

impl Solver<'_> {
    /// Passes the parameters to the context that suits them.
    ///
    /// A call that `is_direct` is expected in fast code, which needs no test to find its version. It can therefore have
    /// a context for the very closures that it passes.
    pub fn enter(&mut self, function: FunctionId, parameters: &[Guess], is_direct: bool) -> CallContext {
        let control_flow = self.control_flow(function);
        let parameters = &self.measured_parameters(function, parameters);
        let mut key = ContextKey::new();
        let mut passes_a_site = false;
        for (value, guess) in self.program.functions[function].body.parameters().iter().zip(parameters) {
            let is_used = control_flow.used.contains(*value);
            key.push(if is_used { self.summarise(guess, is_direct) } else { Summary::Any });
            passes_a_site |= is_used && !guess.sites.is_empty();
        }
        if self.contexts[self.node.context].is_for_list_literals && !passes_a_site {
            key[0] = Summary::HelperOfListLiteral;
        }
        let known = &self.contexts_by_key[function];
        let find = |key: &ContextKey| known.iter().find(|(other, _)| other == key).map(|(_, context)| *context);
        if find(&key).is_none() && known.len() >= MOST_CONTEXTS {
            key.clear();
        }
        let context = find(&key).unwrap_or_else(|| self.new_context(function, key));
        self.pass(context, parameters);
        context
    }

    fn summarise(&self, guess: &Guess, is_direct: bool) -> Summary {
        let Some(tag) = guess.single() else { return Summary::Any };
        if let [site] = guess.sites[..]
            && is_direct
            && matches!(self.origin(site), Origin::Closure(_, Some(_)))
        {
            return Summary::Closure(site);
        }
        let mut functions = guess.sites.iter().map(|site| self.function_of(*site));
        if let Some(Some(function)) = functions.next()
            && functions.all(|other| other == Some(function))
        {
            return Summary::Function(function);
        }
        let literal_items =
            guess.sites.iter().try_fold(TagSet::EMPTY, |all, site| Some(all | self.literal_items(*site)?));
        match literal_items {
            Some(tags) if !tags.is_within(PLACEHOLDERS) => Summary::ListLiteral(tags),
            _ => Summary::Tag(tag),
        }
    }

    fn function_of(&self, site: AllocationSite) -> Option<FunctionId> {
        if let Origin::Closure(function, _) = self.origin(site) { Some(function) } else { None }
    }

    /// The tags of the items, if the site is a list literal that looks like test data: it is outside any loop, is
    /// constant or in code that runs once, and holds no objects but other lists.
    fn literal_items(&self, site: AllocationSite) -> Option<TagSet> {
        let Origin::Allocated(NodeId { context, point }, Tag::List) = self.origin(site) else { return None };
        let items = self.peek(Location::InitialItems(site))?;
        let creator = &self.contexts[context];
        let function = &self.program.functions[creator.function];
        let operands = &function.body.blocks[point.block].insts.get(point.index)?.operands;
        let is_fixed = function.runs_once || operands.iter().all(|operand| operand.constant().is_some());
        let is_plain = !items.may_be_unknown && items.sites.iter().all(|site| site.tag == Tag::List);
        (is_fixed && is_plain && creator.control_flow.loop_depths[point.block] == 0).then_some(items.tags)
    }

    pub fn new_context(&mut self, function: FunctionId, key: ContextKey) -> CallContext {
        let control_flow = self.control_flow(function);
        let closure_function = |summary: &Summary| match *summary {
            Summary::Function(function) => Some(function),
            Summary::Closure(site) => self.function_of(site),
            _ => None,
        };
        let is_of_literal =
            |summary: &Summary| matches!(summary, Summary::ListLiteral(_) | Summary::HelperOfListLiteral);
        let context = self.contexts.push(Findings {
            function,
            values: SecondaryMap::new(),
            reached: EntitySet::new(),
            closure_functions: key.iter().map(closure_function).collect(),
            is_for_one_closure_site: key.iter().any(|summary| matches!(summary, Summary::Closure(_))),
            is_for_list_literals: key.iter().any(is_of_literal),
            list_items: Vec::new(),
            has_escaped: false,
            is_constructor: false,
            nodes: std::iter::repeat_with(Node::default).take(control_flow.size).collect(),
            control_flow,
        });
        self.contexts_by_key[function].push((key, context));
        self.reach(context, Body::ENTRY);
        context
    }

    pub fn pass(&mut self, context: CallContext, parameters: &[Guess]) {
        let body = &self.program.functions[self.contexts[context].function].body;
        for (value, guess) in body.parameters().iter().zip(parameters) {
            self.write(Location::Value(context, *value), &guess.varying());
        }
    }

    /// Once the fixed point is reached: fills in the [`Findings::list_items`] of each context.
    pub fn find_list_items(&mut self) {
        for (function, contexts) in self.contexts_by_key.iter().filter(|(_, contexts)| !contexts.is_empty()) {
            for (index, parameter) in self.program.functions[function].body.parameters().iter().enumerate() {
                if !contexts.iter().any(|(key, _)| matches!(key.get(index), Some(Summary::ListLiteral(_)))) {
                    continue;
                }
                for (_, context) in contexts {
                    if let Some(tags) = self.item_tags(Location::Value(*context, *parameter)) {
                        self.contexts[*context].list_items.push((index, tags));
                    }
                }
            }
        }
    }

    /// The tags of the items of the lists in this location, if all of them are known.
    fn item_tags(&self, location: Location) -> Option<TagSet> {
        let lists = self.peek(location).filter(|lists| !lists.has_unknown_origin())?;
        let items: Guess = lists.known_sites().filter_map(|site| self.peek(Location::Items(site))).cloned().collect();
        let tags = items.likely() - TagSet::INDIRECT;
        (!items.may_be_unknown && !tags.is_empty()).then_some(tags)
    }
}
