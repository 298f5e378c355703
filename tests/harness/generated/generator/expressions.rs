//! Expressions of a wanted sort. `depth` bounds how far they nest.

use super::{Function, FunctionKind, Generator, METHOD_ALLOWANCE, Role, Signature, Sort};
use crate::model::{Form, Node, node, word};

pub const METHODS: [&str; 2] = ["first", "second"];
pub const DEEPEST_RECURSION: u32 = 4;

impl Generator {
    pub(super) fn expression(&mut self, sort: &Sort, depth: u32) -> Node {
        if depth > 0 && self.chance(6) {
            let [first, second] = [(); 2].map(|()| self.expression(sort, depth - 1));
            return node!(Choice, self.condition(depth - 1), first, second);
        }
        let is_computed = depth > 0 && sort.is_scalar();
        if self.chance(if is_computed { 25 } else { 65 })
            && let Some(found) = self.existing(sort, depth)
        {
            return found;
        }
        match sort {
            Sort::Integer | Sort::Number => self.storable(sort, depth),
            Sort::Real if depth > 0 => self.real_arithmetic(depth),
            Sort::Bool if depth > 0 => self.comparison(depth),
            Sort::Text if depth > 0 => node!(ToText, self.storable(&Sort::Integer, depth - 1)),
            Sort::List(item) if depth > 0 && self.chance(40) => self.derived_list(item, depth - 1),
            _ => self.fresh(sort, depth),
        }
    }

    /// A literal, or a new container.
    pub(super) fn fresh(&mut self, sort: &Sort, depth: u32) -> Node {
        let inner = depth.saturating_sub(1);
        match sort {
            Sort::Integer => self.integer_literal().node,
            Sort::Real => self.real_literal(),
            Sort::Bool => self.pick(&[node!(True), node!(False)]),
            Sort::Text => node!(Text, word(self.pick(&["", "a", "b", "key", "some longer text"]))),
            Sort::Any if self.chance(self.mixing / 3) => node!(Null),
            // An object's optional field is how a chain of new objects ends.
            Sort::Optional(held) if self.chance(40) || (depth == 0 && held.needs_object()) => node!(Null),
            Sort::Number | Sort::Any | Sort::Optional(_) => {
                let variant = self.variant(sort);
                self.expression(&variant, depth)
            }
            Sort::List(item) => self.new_list(item, inner),
            Sort::Table(value) => node!(Table, self.key(), self.expression(value, inner)),
            Sort::Object => {
                let class = self.pick(&self.classes.clone());
                let values = class.fields.iter().map(|field| self.expression(&field.sort, inner)).collect();
                node!(Call, class.name, Node::Row(values))
            }
            Sort::Function(allowance) => self.scoped(|this| {
                let Signature { parameters, result } = this.signature.clone();
                let parameters = this.enter_function(&parameters, None, *allowance);
                node!(Lambda, Node::Row(parameters), this.expression(&result, depth.min(1) + 1))
            }),
        }
    }

    /// One of the sorts that fit `sort`: mostly the same one, so that the compiler has something to guess.
    pub(super) fn variant(&mut self, sort: &Sort) -> Sort {
        match sort {
            Sort::Number if self.chance(self.mixing) => self.pick(&[Sort::Integer, Sort::Real]),
            Sort::Any if self.chance(self.mixing) => self.unusual(sort),
            Sort::Number | Sort::Any => self.usual_number.clone(),
            Sort::Optional(held) => (**held).clone(),
            _ => sort.clone(),
        }
    }

    pub(super) fn unusual(&mut self, sort: &Sort) -> Sort {
        match sort {
            Sort::Number if self.usual_number == Sort::Real => Sort::Integer,
            Sort::Number => Sort::Real,
            Sort::Any => self.pick(&[Sort::Integer, Sort::Real, Sort::Bool, Sort::Text, Sort::Number.list()]),
            _ => sort.clone(),
        }
    }

    fn new_list(&mut self, item: &Sort, depth: u32) -> Node {
        let is_uniform = matches!(item, Sort::Number | Sort::Any) && self.chance(70);
        let item = if is_uniform { self.variant(item) } else { item.clone() };
        let count = word(self.random.u32(1..=9));
        match &item {
            Sort::Optional(_) if self.chance(70) => node!(Filled, count, node!(Null)),
            Sort::Any if self.chance(50) => node!(Filled, count, node!(Null)),
            // J* would call a function, to get the items.
            Sort::Function(_) | Sort::Optional(_) => node!(List, self.expression(&item, depth)),
            _ if self.chance(30) => node!(Filled, count, self.expression(&item, depth)),
            _ => {
                let count = self.random.usize(1..=if item.is_scalar() { 5 } else { 2 });
                node!(List, Node::Row((0..count).map(|_| self.expression(&item, depth)).collect()))
            }
        }
    }

    fn derived_list(&mut self, item: &Sort, depth: u32) -> Node {
        if let [parameter] = &self.signature.parameters.clone()[..]
            && self.signature.result.fits(item)
            && let Some(function) = self.function_value(self.scope.allowance / 8)
        {
            return node!(Map, self.expression(&parameter.clone().list(), depth), function);
        }
        let source = self.expression(&item.clone().list(), depth);
        match self.random.u8(..3) {
            0 if *item == Sort::Integer => node!(Sorted, source),
            1 => node!(Reversed, source),
            _ => node!(Copy, source),
        }
    }

    /// A value that the program holds somewhere, or the result of a call.
    pub(super) fn existing(&mut self, sort: &Sort, depth: u32) -> Option<Node> {
        let call = if depth > 0 && self.chance(50) { self.call(Some(sort), depth - 1) } else { None };
        call.or_else(|| self.held(|held| held.fits(sort)).map(|(node, _)| node))
    }

    /// A pure path from a variable to a value of a wanted sort.
    pub(super) fn held(&mut self, is_wanted: impl Fn(&Sort) -> bool) -> Option<(Node, Sort)> {
        (0..8).find_map(|_| {
            let variable = self.variable(|_| true)?;
            let mut path = (variable.name, variable.sort);
            for _ in 0..3 {
                if is_wanted(&path.1) {
                    break;
                }
                path = self.purely(|this| this.part_of(path))?;
            }
            is_wanted(&path.1).then_some(path)
        })
    }

    fn part_of(&mut self, (whole, sort): (Node, Sort)) -> Option<(Node, Sort)> {
        Some(match sort {
            Sort::List(item) => (node!(Item, whole, self.index(&whole)), *item),
            Sort::Object => {
                let field = self.pick(&self.fields.clone());
                (node!(Field, whole, field.name), field.sort)
            }
            Sort::Table(value) => (node!(Lookup, whole, self.key(), self.fallback(&value)?), *value),
            Sort::Optional(held) if self.scope.may_fail && *held == Sort::Integer && self.chance(20) => {
                (node!(Binary, whole, word("-"), word(0)), *held)
            }
            Sort::Optional(held) => (node!(Choice, node!(IsNull, whole), self.fallback(&held)?, whole), *held),
            Sort::Any if self.scope.may_fail && self.chance(20) => {
                (node!(Binary, whole, word("-"), word(0)), Sort::Number)
            }
            Sort::Any => (node!(Choice, node!(IsNumber, whole), whole, word(1)), Sort::Number),
            _ => return None,
        })
    }

    /// It nests no further.
    fn fallback(&mut self, sort: &Sort) -> Option<Node> {
        match sort {
            Sort::Integer | Sort::Real | Sort::Bool | Sort::Text => Some(self.fresh(sort, 0)),
            Sort::Number | Sort::Any => Some(word(2)),
            Sort::Optional(_) => Some(node!(Null)),
            _ => self.variable(|variable| variable.sort.fits(sort)).map(|variable| variable.name),
        }
    }

    /// A pure index, which is out of bounds only where the code may fail.
    pub(super) fn index(&mut self, list: &Node) -> Node {
        let length = node!(Length, list);
        let counter = self.variable(|variable| variable.role == Role::Counter);
        match (self.random.u8(..8), counter, self.variable(|variable| variable.sort == Sort::Integer)) {
            (0, ..) => node!(Binary, length, word("-"), word(1)),
            // A template may repeat the length, so along a path the text would grow exponentially.
            (1 | 2, _, Some(integer)) if matches!(list, Node::Word(_) | Node::Form(Form::Global, _)) => {
                node!(Wrap, integer.name, length)
            }
            (3, Some(counter), _) if self.scope.may_fail => counter.name,
            (3..7, Some(counter), _) => node!(Binary, counter.name, word("%"), length),
            _ => word(0),
        }
    }

    /// It is pure, and one of a few.
    pub(super) fn key(&mut self) -> Node {
        match (self.random.u8(..4), self.variable(|variable| variable.sort == Sort::Integer)) {
            (0 | 1, Some(integer)) => node!(Binary, integer.name, word("%"), word(5)),
            (2, _) => word(self.random.u8(..3)),
            _ => self.fresh(&Sort::Text, 0),
        }
    }

    pub(super) fn length(&mut self) -> Option<Node> {
        let (whole, sort) = self.held(|sort| matches!(sort, Sort::List(_) | Sort::Table(_) | Sort::Text))?;
        Some(if matches!(sort, Sort::Table(_)) { node!(TableSize, whole) } else { node!(Length, whole) })
    }

    /// A call within the allowance. Without `result`, any will do.
    pub(super) fn call(&mut self, result: Option<&Sort>, depth: u32) -> Option<Node> {
        let suits = |signature: &Signature| result.is_none_or(|wanted| signature.result.fits(wanted));
        let allowance = self.scope.allowance;
        let callee = match self.random.u8(..3) {
            _ if !suits(&self.signature) => None,
            0 if METHOD_ALLOWANCE < allowance => {
                let method = word(self.pick(&METHODS));
                self.held(|sort| *sort == Sort::Object).map(|(object, _)| node!(Field, object, method))
            }
            1 => self.function_value(allowance),
            _ => None,
        };
        if let Some(callee) = callee {
            return Some(node!(Call, callee, Node::Row(self.arguments(&self.signature.clone(), depth))));
        }
        let functions = self.functions.iter().filter(|function| {
            function.kind != FunctionKind::Generator && function.allowance < allowance && suits(&function.signature)
        });
        let function = self.random.choice(functions.cloned().collect::<Vec<_>>())?;
        Some(self.call_of(&function, depth))
    }

    pub(super) fn call_of(&mut self, function: &Function, depth: u32) -> Node {
        let mut arguments = self.arguments(&function.signature, depth);
        if function.kind == FunctionKind::Recursive {
            arguments.insert(0, word(self.random.u32(1..=DEEPEST_RECURSION)));
        }
        node!(Call, function.name, Node::Row(arguments))
    }

    fn function_value(&mut self, allowance: u32) -> Option<Node> {
        self.held(|sort| matches!(sort, Sort::Function(needed) if *needed < allowance)).map(|(node, _)| node)
    }

    pub(super) fn arguments(&mut self, signature: &Signature, depth: u32) -> Vec<Node> {
        let argument = |sort| {
            let sort = if self.chance(15) { self.unusual(sort) } else { sort.clone() };
            self.expression(&sort, depth)
        };
        signature.parameters.iter().map(argument).collect()
    }

    /// Its truth counts, and it need not be a Bool.
    pub(super) fn condition(&mut self, depth: u32) -> Node {
        let is_testable = |sort: &Sort| matches!(sort, Sort::Bool | Sort::Any | Sort::Number | Sort::Optional(_));
        let held = if self.chance(20) { self.held(is_testable) } else { None };
        held.map_or_else(|| self.comparison(depth + 1), |(node, _)| node)
    }

    fn comparison(&mut self, depth: u32) -> Node {
        let depth = depth - 1;
        match (self.random.u8(..10), self.variable(|variable| variable.role == Role::Counter)) {
            (0 | 1, Some(counter)) => {
                let phase = node!(Binary, counter.name, word("%"), word(self.random.u8(2..5)));
                node!(Binary, phase, word(self.pick(&["==", "!="])), word(1))
            }
            (2, _) if depth > 0 => node!(Not, self.condition(depth - 1)),
            (3, _) if depth > 0 => {
                Node::Form(self.pick(&[Form::And, Form::Or]), vec![self.comparison(depth), self.comparison(depth)])
            }
            _ => {
                let sort = self.sort();
                let sort = if sort.is_scalar() || sort == Sort::Any { sort } else { Sort::Integer };
                let [left, right] = [depth, 0].map(|depth| match sort {
                    Sort::Integer | Sort::Number => self.arithmetic(&sort, depth).node,
                    _ => self.expression(&sort, depth),
                });
                let order = word(self.pick(&["<", "<=", ">", ">="]));
                match sort {
                    Sort::Integer | Sort::Real if self.chance(75) => node!(Binary, left, order, right),
                    Sort::Number if self.chance(75) => node!(MixedOrder, left, order, right),
                    _ => node!(Binary, left, word(self.pick(&["==", "!="])), right),
                }
            }
        }
    }
}
