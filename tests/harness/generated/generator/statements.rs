//! Statements and blocks.

use fastrand::Rng;

use super::expressions::METHODS;
use super::{FunctionKind, Generator, METHOD_ALLOWANCE, Role, Sort, Variable};
use crate::languages::Depth;
use crate::model::{Form, Node, node, word};

const LONGEST_LIST: u32 = 18;
const LONGEST_TEXT: u32 = 60;
/// What a loop over a list is taken to cost.
const LIST_TURNS: u32 = 8;
pub const GENERATOR_TURNS: u32 = 5;
const DEEPEST_NESTING: u32 = 3;

/// It makes statements that belong together, or None if the scope lacks what they need.
pub type Maker = fn(&mut Generator) -> Option<Vec<Node>>;

/// Each maker occurs as often as it is to be drawn.
pub fn some_makers(random: &mut Rng) -> Vec<Maker> {
    let always: [Maker; 5] =
        [Generator::declaration, Generator::assignment, Generator::store, Generator::printing, Generator::repetition];
    let sometimes: [Maker; 14] = [
        Generator::assignment,
        Generator::store,
        Generator::increase,
        Generator::growth,
        Generator::resizing,
        Generator::late_change,
        Generator::swap,
        Generator::evaluation,
        Generator::evaluation,
        Generator::branch,
        Generator::jump,
        Generator::attempt,
        Generator::closure,
        Generator::method_replacement,
    ];
    let drawn = sometimes.into_iter().flat_map(|maker| vec![maker; [0, 1, 1, 2][random.usize(..4)]]);
    always.into_iter().chain(drawn).collect()
}

impl Generator {
    pub(super) fn statements(&mut self, count: usize) -> Vec<Node> {
        let mut statement = || loop {
            let maker = self.makers[self.random.usize(..self.makers.len())];
            if let Some(made) = maker(self) {
                return made;
            }
        };
        (0..count).flat_map(|_| statement()).collect()
    }

    /// `start` sets up the block's scope, and may give its first statements.
    fn block(&mut self, most: usize, start: impl FnOnce(&mut Self) -> Vec<Node>) -> Node {
        self.scoped(|this| Node::Block(this.enter_block(most, start)))
    }

    fn enter_block(&mut self, most: usize, start: impl FnOnce(&mut Self) -> Vec<Node>) -> Vec<Node> {
        (self.scope.depth, self.scope.nesting) = (Depth::Block, self.scope.nesting + 1);
        let count = self.random.usize(most.div_ceil(2)..=most);
        [start(self), self.statements(count)].concat()
    }

    fn may_nest(&self) -> Option<()> {
        (self.scope.nesting < DEEPEST_NESTING).then_some(())
    }

    pub(super) fn declaration(&mut self) -> Option<Vec<Node>> {
        let sort = self.sort();
        let value = self.expression(&sort, 2);
        Some(vec![node!(Declare, self.declare("v", sort, Role::Plain), value)])
    }

    /// A variable, or a field of one.
    fn place(&mut self, is_wanted: impl Fn(&Sort) -> bool) -> Option<(Node, Sort)> {
        let field = self.pick(&self.fields.clone());
        if is_wanted(&field.sort)
            && self.chance(50)
            && let Some(object) = self.variable(|variable| variable.sort == Sort::Object)
        {
            return Some((node!(Field, object.name, field.name), field.sort));
        }
        self.variable(|it| it.role == Role::Plain && is_wanted(&it.sort)).map(|it| (it.name, it.sort))
    }

    fn assignment(&mut self) -> Option<Vec<Node>> {
        let (place, sort) = self.place(|_| true)?;
        Some(vec![node!(Assign, place, self.expression(&sort, 2))])
    }

    fn increase(&mut self) -> Option<Vec<Node>> {
        let (place, sort) =
            self.place(|sort| matches!(sort, Sort::Integer | Sort::Real | Sort::Number | Sort::Text))?;
        Some(vec![match sort {
            Sort::Integer => node!(Increase, place, self.step()),
            Sort::Real => node!(Increase, place, self.expression(&sort, 1)),
            Sort::Number => node!(Assign, place, node!(MixedArithmetic, place, word("+"), self.step())),
            _ => if_shorter(&place, LONGEST_TEXT, node!(Increase, place, self.fresh(&sort, 0))),
        }])
    }

    /// Multiplies an integer through every representation, with no remainder to tell the compiler its range.
    fn growth(&mut self) -> Option<Vec<Node>> {
        let (place, _) = self.place(|sort| *sort == Sort::Integer)?;
        let value = match self.chance(50) {
            true => node!(Binary, place, word("*"), word(self.pick(&[2, -2]))),
            false => self.arithmetic(&Sort::Integer, 2).node,
        };
        let grown = self.name("grown");
        let [keep, restart] = [grown.clone(), self.integer_literal().node].map(|it| lone(node!(Assign, place, it)));
        Some(vec![node!(Declare, grown, value), node!(IfElse, self.is_storable(&grown), keep, restart)])
    }

    fn list(&mut self) -> Option<(Node, Sort)> {
        let (list, Sort::List(item)) = self.held(|sort| matches!(sort, Sort::List(_)))? else { return None };
        Some((list, *item))
    }

    fn pure(&mut self, sort: &Sort) -> Node {
        self.purely(|this| this.expression(sort, 2))
    }

    fn store(&mut self) -> Option<Vec<Node>> {
        Some(vec![match self.held(|sort| matches!(sort, Sort::List(_) | Sort::Table(_)))? {
            (list, Sort::List(item)) => node!(SetItem, list, self.index(&list), self.pure(&item)),
            (table, Sort::Table(value)) if self.chance(75) => node!(SetKey, table, self.key(), self.pure(&value)),
            (table, _) => node!(DeleteKey, table, self.key()),
        }])
    }

    /// Reads an item, lets other code run, and writes it back at an index that was tested only against the length.
    fn swap(&mut self) -> Option<Vec<Node>> {
        let counter = self.variable(|variable| variable.role == Role::Counter)?.name;
        let (list, item) = self.list()?;
        let index = node!(Binary, counter, word("+"), word(self.random.u8(..2)));
        let old = node!(Item, list, self.index(&list));
        let saved = self.declare("v", item, Role::Plain);
        let is_inside = node!(Binary, index, word("<"), node!(Length, list));
        let exchange =
            vec![node!(SetItem, list, word(0), node!(Item, list, index)), node!(SetItem, list, index, saved)];
        Some(
            [vec![node!(Declare, saved, old)], self.statements(1), vec![node!(If, is_inside, Node::Block(exchange))]]
                .concat(),
        )
    }

    fn resizing(&mut self) -> Option<Vec<Node>> {
        let (list, item) = self.list()?;
        Some(vec![if self.chance(60) {
            let form = self.pick(&[Form::Push, Form::Push, Form::InsertFirst]);
            if_shorter(&list, LONGEST_LIST, Node::Form(form, vec![list.clone(), self.pure(&item)]))
        } else {
            let removal = Node::Form(self.pick(&[Form::Pop, Form::Pop, Form::RemoveFirst]), vec![list.clone()]);
            node!(If, node!(Binary, node!(Length, list), word(">"), word(1)), lone(removal))
        }])
    }

    /// In one turn of a loop, a place gets a type or a size that it has not had before.
    fn late_change(&mut self) -> Option<Vec<Node>> {
        let is_due = self.is_some_turn()?;
        let list = if self.chance(50) { self.list() } else { None };
        let (place, sort) = list.clone().or_else(|| self.place(|_| true))?;
        let sort = self.unusual(&sort);
        let edginess = std::mem::replace(&mut self.edginess, 80);
        let value = self.purely(|this| this.fresh(&sort, 0));
        self.edginess = edginess;
        let change = match list {
            Some(_) => node!(SetItem, place, self.index(&place), value),
            None => node!(Assign, place, value),
        };
        Some(vec![node!(If, is_due, lone(change))])
    }

    fn is_some_turn(&mut self) -> Option<Node> {
        let counter = self.variable(|variable| variable.role == Role::Counter)?.name;
        Some(node!(Binary, counter, word("=="), word(self.pick(&[1, 2, 2, 3, 4, 7]))))
    }

    fn evaluation(&mut self) -> Option<Vec<Node>> {
        Some(vec![node!(Evaluate, self.call(None, 1)?)])
    }

    /// It is rare in loops, most of which should call nothing.
    fn printing(&mut self) -> Option<Vec<Node>> {
        (self.scope.nesting == 0 || self.chance(30)).then_some(())?;
        let sort = self.sort();
        sort.is_printable().then(|| vec![print(self.expression(&sort, 2), &sort)])
    }

    /// Prints all that can be printed of the variables from the one at `start` on.
    pub(super) fn dump(&mut self, start: usize) -> Vec<Node> {
        let variables = self.scope.variables[start..].to_vec();
        variables.into_iter().flat_map(|Variable { name, sort, .. }| self.dump_value(name, &sort)).collect()
    }

    pub(super) fn dump_value(&mut self, value: Node, sort: &Sort) -> Vec<Node> {
        match sort {
            _ if sort.is_printable() => vec![print(value, sort)],
            Sort::Object => {
                let fields = self.fields.iter().filter(|field| field.sort.is_printable());
                fields.map(|field| print(node!(Field, value, field.name), &field.sort)).collect()
            }
            Sort::Optional(held) => {
                let body = Node::Block(self.dump_value(value.clone(), held));
                vec![node!(If, node!(Not, node!(IsNull, value)), body)]
            }
            Sort::List(item) if **item == Sort::Object => {
                let each = self.name("each");
                vec![node!(Each, each, value, Node::Block(self.dump_value(each.clone(), item)))]
            }
            _ => Vec::new(),
        }
    }

    fn branch(&mut self) -> Option<Vec<Node>> {
        self.may_nest()?;
        let (condition, body) = (self.condition(1), self.block(2, |_| Vec::new()));
        Some(vec![match self.chance(50) {
            true => node!(If, condition, body),
            false => node!(IfElse, condition, body, self.block(2, |_| Vec::new())),
        }])
    }

    fn jump(&mut self) -> Option<Vec<Node>> {
        let jump = match self.random.u8(..4) {
            0 if self.scope.may_break => node!(Break),
            1 if self.scope.may_continue => node!(Continue),
            2 if self.scope.may_fail => node!(Throw, self.expression(&Sort::Integer, 0)),
            3 => node!(Return, self.expression(&self.scope.result.clone()?, 1)),
            _ => return None,
        };
        let turn = if self.chance(60) { self.is_some_turn() } else { None };
        Some(vec![node!(If, turn.unwrap_or_else(|| self.condition(1)), lone(jump))])
    }

    fn attempt(&mut self) -> Option<Vec<Node>> {
        self.may_nest().filter(|()| self.has_exceptions)?;
        self.scoped(|this| {
            this.scope.may_break &= this.language.jumps_leave_try;
            this.scope.may_continue &= this.language.jumps_leave_try;
            let body = this.block(3, |this| {
                this.scope.may_fail = true;
                this.repetition().unwrap_or_default()
            });
            Some(vec![node!(Try, body, this.name("error"), this.block(1, |_| Vec::new()))])
        })
    }

    pub(super) fn repetition(&mut self) -> Option<Vec<Node>> {
        self.may_nest().filter(|()| self.scope.allowance >= 3)?;
        let has_time = self.scope.allowance >= LIST_TURNS;
        let special = match self.random.u8(..8) {
            0 | 1 if has_time => self.walk(),
            2 if has_time => self.list().map(|(list, item)| self.each(list, item, LIST_TURNS)),
            3 => self.generator_loop(),
            _ => None,
        };
        Some(vec![special.unwrap_or_else(|| self.count())])
    }

    fn count(&mut self) -> Node {
        let turns = self.pick(&[3, 5, 8, 12, 40]).min(self.scope.allowance);
        let length = if turns >= LIST_TURNS && self.chance(40) { self.list() } else { None };
        let end = length.map_or_else(|| word(turns), |(list, _)| node!(Length, list));
        let mut counter = word("");
        let body = self.loop_body(turns, |this| {
            counter = this.declare("i", Sort::Integer, Role::Counter);
            Vec::new()
        });
        Node::Form(self.pick(&[Form::Count, Form::Count, Form::CountDown]), vec![counter, end, body])
    }

    fn walk(&mut self) -> Option<Node> {
        let variable = self.variable(|variable| matches!(variable.sort, Sort::List(_)))?;
        let Variable { name: list, sort: Sort::List(item), .. } = variable else { return None };
        let mut index = word("");
        let body = self.loop_body(LIST_TURNS, |this| {
            this.scope.may_continue = false;
            index = this.declare("i", Sort::Integer, Role::Counter);
            let read = node!(Declare, this.declare("v", (*item).clone(), Role::Plain), node!(Item, list, index));
            if this.chance(50) { vec![read] } else { vec![read, node!(SetItem, list, index, this.pure(&item))] }
        });
        Some(node!(Walk, index, list, body))
    }

    fn generator_loop(&mut self) -> Option<Node> {
        let allowance = self.scope.allowance;
        let found = self.functions.iter().find(|it| it.kind == FunctionKind::Generator && it.allowance < allowance);
        let generator = found?.clone();
        let call = self.call_of(&generator, 1);
        Some(self.each(call, generator.signature.result, GENERATOR_TURNS))
    }

    fn each(&mut self, items: Node, item: Sort, turns: u32) -> Node {
        let mut variable = word("");
        let body = self.loop_body(turns, |this| {
            variable = this.declare("each", item, Role::Constant);
            Vec::new()
        });
        node!(Each, variable, items, body)
    }

    fn loop_body(&mut self, turns: u32, start: impl FnOnce(&mut Self) -> Vec<Node>) -> Node {
        self.scoped(|this| {
            let (most, first_variable) = (if this.scope.nesting == 0 { 6 } else { 3 }, this.scope.variables.len());
            this.scope.allowance /= turns;
            (this.scope.may_break, this.scope.may_continue) = (true, true);
            let body = this.enter_block(most, start);
            let observation = if this.is_talkative { this.dump(first_variable) } else { Vec::new() };
            Node::Block([body, observation, this.tally().into_iter().collect()].concat())
        })
    }

    fn tally(&mut self) -> Option<Node> {
        let tally = self.scope.variables.iter().rfind(|variable| variable.role == Role::Tally)?.name.clone();
        let (integer, _) = self.held(|sort| *sort == Sort::Integer)?;
        Some(node!(Increase, tally, node!(Binary, integer, word("%"), word(1009))))
    }

    pub(super) fn closure(&mut self) -> Option<Vec<Node>> {
        self.may_nest()?;
        let Sort::Function(allowance) = self.sort() else { return None };
        let (parameters, body) = self.function_body(&self.signature.clone(), allowance, 3);
        Some(vec![node!(Closure, self.declare("closure", Sort::Function(allowance), Role::Constant), parameters, body)])
    }

    fn method_replacement(&mut self) -> Option<Vec<Node>> {
        self.language.has(Form::ReplaceMethod).then_some(())?;
        let object = self.variable(|variable| variable.sort == Sort::Object)?.name;
        let (method, function) = (word(self.pick(&METHODS)), self.pure(&Sort::Function(METHOD_ALLOWANCE)));
        let is_due = self.is_some_turn().unwrap_or(node!(True));
        Some(vec![node!(If, is_due, lone(node!(ReplaceMethod, object, method, function)))])
    }
}

pub fn lone(statement: Node) -> Node {
    Node::Block(vec![statement])
}

fn if_shorter(whole: &Node, longest: u32, statement: Node) -> Node {
    node!(If, node!(Binary, node!(Length, whole), word("<"), word(longest)), lone(statement))
}

fn print(value: Node, sort: &Sort) -> Node {
    if sort.is_scalar() { node!(Print, value) } else { node!(Show, value) }
}
