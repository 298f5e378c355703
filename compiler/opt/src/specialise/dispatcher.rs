//! Makes a function's dispatcher: the tests that send a call from generic code or the runtime to a fast version.

use quartet_ir::{
    Block, Body, Const, Deopt, Edge, Entrance, Fast, Frequency, FunctionId, InstKind, Operand, Point, Prim, Tag,
    TagSet, Terminator, Tier,
};

use super::Shared;
use super::writer::Writer;
use crate::inference::CallContext;

pub(super) fn build(shared: &Shared, function: FunctionId, contexts: &[CallContext]) -> Fast {
    let source = shared.program.functions[function].body.parameters();
    let mut out = Writer::new();
    let given: Vec<Operand> = source.iter().map(|_| out.body.add_parameter(Body::ENTRY, TagSet::ANY).into()).collect();

    let mut contexts = contexts.to_vec();
    // The most specific first, so that a version for any value does not hide one for an integer.
    contexts.sort_by_key(|context| {
        let findings = &shared.guesses.contexts[*context];
        let untested = shared.parameters(*context).iter().filter(|tags| **tags == TagSet::ANY).count();
        let any_code = findings.closure_functions.iter().filter(|code| code.is_none()).count();
        (findings.is_for_one_closure_site, untested, any_code, findings.is_for_list_literals)
    });
    for (position, context) in contexts.iter().copied().enumerate() {
        let next = out.new_block(false);
        let tested = given.iter().zip(shared.parameters(context)).map(|(value, tags)| out.guard(*value, tags, next));
        let arguments: Vec<_> = tested.collect();
        for (argument, code) in arguments.iter().zip(&shared.guesses.contexts[context].closure_functions).skip(1) {
            if let Some(code) = *code
                && out.tags(*argument) != TagSet::ANY
            {
                out.require(Prim::HasCode, &[*argument, Const::Function(code).into()], next);
            }
        }
        let tags = shared.parameters(context);
        // Versions whose parameters have the same tags can differ in what their lists hold.
        if contexts[position + 1..].iter().any(|later| shared.parameters(*later) == tags) {
            for (index, items) in &shared.guesses.contexts[context].list_items {
                test_first_item(&mut out, arguments[*index], *items, next);
            }
        }
        let result = out.emit(InstKind::CallFast(shared.direct_versions[&context]), &arguments, TagSet::RETURNED, None);
        out.end(Terminator::Return(result));
        out.block = next;
    }
    out.body.blocks[out.block].frequency = Frequency::Cold;
    let point = Point { block: Body::ENTRY, index: 0 };
    let (values, then) = (source.iter().copied().zip(given).collect(), Some(out.continuation(function, false)));
    out.end(Terminator::Deopt(Deopt { function, point, values, result: None, then }));
    Fast {
        source: function,
        entrance: Entrance::Dispatcher,
        is_rarely_used: true,
        heat: 0.0,
        indirect_heat: 0.0,
        iterations: 0.0,
        tier: Tier::Standby,
        body: out.body,
    }
}

/// Goes to `miss` for a list that starts with an item of any other tag.
fn test_first_item(out: &mut Writer, list: Operand, tags: TagSet, miss: Block) {
    if !out.has(list, Tag::List.into()) {
        return;
    }
    let length = out.emit(InstKind::Prim(Prim::Length), &[list], Tag::Int.into(), None);
    let is_empty = out.emit(InstKind::Prim(Prim::IntEqual), &[length, 0.into()], Tag::Bool.into(), None);
    let [test, passed] = [(); 2].map(|()| out.new_block(false));
    out.end(Terminator::Branch(is_empty, Edge::to(passed), Edge::to(test)));
    out.block = test;
    out.emit(InstKind::Prim(Prim::Item), &[list, 0.into()], tags, Some(miss));
    out.jump(passed, Vec::new());
    out.block = passed;
}
