//! Calls and lists.

use quartet_front::data::ConstantData;
use quartet_ir::{Const, Lowering, Op, Operand};

use super::classes::Purpose;
use super::{Lowerer, Need, ops};
use crate::ast::{Expr, ExprKind, Item, Name};
use crate::resolve::call_counters;
use crate::{library, load};

/// `min` or `max` of a longer literal gets a list after all, so that few values are live at once.
const MOST_COMPARED: usize = 256;

impl<'a> Lowerer<'a> {
    pub(super) fn call(&mut self, call: &'a Expr, callee: &'a Expr, items: &'a [Item], need: Need) -> Operand {
        let earlier: Vec<_> = call_counters(callee, items).into_iter().map(|name| self.binding(name)).collect();
        let result = self.call_in_place(call, callee, items, need);
        for binding in earlier {
            self.rebind(binding);
        }
        result
    }

    fn call_in_place(&mut self, call: &'a Expr, callee: &'a Expr, items: &'a [Item], need: Need) -> Operand {
        let (function, this, lent) = match &callee.node {
            ExprKind::Attribute(object, lookup) => {
                let owner = self.expression(object, Need::Value);
                let lent = lookup.names.iter().filter_map(|name| self.scopes.lent.get(&name.node)).flatten().collect();
                (self.attribute(object, owner, lookup, Purpose::Call), owner, lent)
            }
            _ => (self.expression(callee, Need::Glance), Operand::NULL, Vec::new()),
        };
        if items.iter().any(|item| item.spread) {
            let arguments = self.list(items);
            return self.lending(function, this, &lent, |lowerer| {
                lowerer.op(call.span, ops::calls::CALL_WITH_LIST, &[function, this, arguments])
            });
        }
        if let Some(Const::Builtin(builtin)) = function.constant()
            && builtin.definition().accepts(items.len())
        {
            if let Some(script) = load::run_path(call).and_then(|(_, at)| self.units.runs.get(&at)) {
                return self.load(call.span, script);
            }
            if let Some(extreme) = self.extreme_of_literal(call, builtin, items) {
                return extreme;
            }
            let arguments =
                self.arguments(items, if library::keeps_arguments(builtin) { Need::Value } else { Need::Glance });
            return self.op(
                call.span,
                builtin,
                &builtin.definition().bind(function, this, &arguments, Operand::ABSENT),
            );
        }
        let operands = [vec![function, this], self.arguments(items, Need::Value)].concat();
        let result = self.lending(function, this, &lent, |lowerer| lowerer.op(call.span, ops::calls::CALL, &operands));
        if self.strings_have_identity && need == Need::Value && items.len() == 1 {
            return self.builder.op(ops::attributes::FRESH_IF_INDEXED, &[function, result]);
        }
        result
    }

    /// `min([a, b])` and `max([a, b])` are how the language compares numbers, and need no list.
    fn extreme_of_literal(&mut self, call: &'a Expr, builtin: Op, items: &'a [Item]) -> Option<Operand> {
        use ops::builtins::lists::{LARGER, MAX, MIN, SMALLER};
        let (_, of_two) = [(MAX, LARGER), (MIN, SMALLER)].into_iter().find(|(of_list, _)| *of_list == builtin)?;
        let [Item { value, .. }] = items else { return None };
        let ExprKind::List(parts) = &value.node else { return None };
        if !(2..MOST_COMPARED).contains(&parts.len()) || parts.iter().any(|part| part.spread) {
            return None;
        }
        self.arguments(parts, Need::Glance).into_iter().reduce(|best, next| self.op(call.span, of_two, &[best, next]))
    }

    fn arguments(&mut self, items: &'a [Item], need: Need) -> Vec<Operand> {
        items.iter().map(|item| self.expression(&item.value, need)).collect()
    }

    /// Makes a call in which a plain function sees these attributes of `owner` as variables.
    fn lending(
        &mut self,
        function: Operand,
        owner: Operand,
        names: &[&Name],
        call: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        if names.is_empty() {
            return call(self);
        }
        self.preserving(names.iter().map(|name| self.dynamic[*name]).collect(), |this| {
            let is_plain = this.builder.op(ops::calls::IS_PLAIN_FUNCTION, &[function]);
            this.when(is_plain, |this| {
                for name in names {
                    let (cell, operands) = (this.dynamic[*name], [owner, this.builder.string(&***name)]);
                    let attribute = this.builder.op(ops::attributes::OPTIONAL_ATTRIBUTE, &operands);
                    let value = this.or_if_absent(attribute, |this| this.builder.load(cell));
                    this.builder.store(cell, value);
                }
            });
            call(this)
        })
    }

    pub(super) fn list(&mut self, items: &'a [Item]) -> Operand {
        let plain = |this: &mut Self, items| {
            this.list_with_data(items, Self::datum, |this, item: &'a Item| this.expression(&item.value, Need::Value))
        };
        let (leading, others) = items.split_at(items.iter().take_while(|item| !item.spread).count());
        let list = plain(self, leading);
        for run in others.chunk_by(|one, next| !one.spread && !next.spread) {
            let more = if run[0].spread { self.expression(&run[0].value, Need::Glance) } else { plain(self, run) };
            self.op(run[0].value.span, ops::calls::SPREAD, &[list, more]);
        }
        list
    }
}
