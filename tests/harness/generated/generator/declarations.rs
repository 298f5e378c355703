//! The outline of a program: globals, classes and functions, then scenes that use them, then what they left behind.

use super::expressions::{DEEPEST_RECURSION, METHODS};
use super::statements::{GENERATOR_TURNS, lone};
use super::{
    Allowance, Class, Function, FunctionKind, Generator, LAST_WORDS, MAIN_ALLOWANCE, METHOD_ALLOWANCE, Role, Scope,
    Signature, Sort, Variable,
};
use crate::languages::Depth;
use crate::model::{Form, Node, node, word};

impl Generator {
    pub(super) fn program(&mut self) -> Vec<Node> {
        let class_count = if self.sorts.contains(&Sort::Object) { self.random.usize(1..=3) } else { 0 };
        for turn in 0..class_count {
            let (name, mut fields) = (self.name("Class"), self.fields.clone());
            fields.rotate_left(turn);
            self.classes.push(Class { name, fields });
        }
        let (late, early): (Vec<_>, Vec<_>) = self.sorts.clone().into_iter().partition(Sort::needs_object);
        let mut program: Vec<_> = early.into_iter().map(|sort| self.global(sort)).collect();
        program.extend((0..class_count).map(|index| self.class(index)));
        program.extend(late.into_iter().map(|sort| self.global(sort)));
        program.extend((0..self.random.usize(1..=3)).map(|_| self.function()));
        program.extend((0..self.random.usize(2..=3)).flat_map(|_| self.scene()));
        program.push(self.roll_call());
        program.extend(self.dump(0));
        program.push(node!(Print, node!(Text, word(LAST_WORDS))));
        if self.chance(25) {
            program.extend(self.finale());
        }
        program
    }

    fn global(&mut self, sort: Sort) -> Node {
        let (value, name) = (self.fresh(&sort, 0), self.name("g"));
        let (declaration, name) = match self.chance(60) {
            true => (node!(DeclareGlobal, name, value), node!(Global, name)),
            false => (node!(DeclarePrivate, name, value), name),
        };
        self.scope.variables.push(Variable { name, sort, depth: Depth::File, role: Role::Plain });
        declaration
    }

    fn class(&mut self, index: usize) -> Node {
        let form = self.pick(&[Form::Class, Form::Subclass, Form::Subclass, Form::Prototype]);
        let form = if index > 0 && self.language.has(form) { form } else { Form::Class };
        let Class { name, fields } = self.classes[index].clone();
        let names: Vec<_> = fields.into_iter().map(|field| field.name).collect();
        let [declarations, initialisers] = [Form::FieldDeclaration, Form::FieldInitialiser]
            .map(|form| Node::Block(names.iter().map(|name| Node::Form(form, vec![name.clone()])).collect()));
        let inherited = usize::from(form == Form::Subclass);
        let methods = Node::Block(METHODS[inherited..].iter().map(|name| self.method(name)).collect());
        let parent = self.classes[0].name.clone();
        Node::Form(form, vec![name, Node::Row(names), declarations, initialisers, methods, parent])
    }

    fn method(&mut self, name: &str) -> Node {
        self.scoped(|this| {
            let Signature { parameters, result } = this.signature.clone();
            let parameters = this.enter_function(&parameters, Some(result.clone()), METHOD_ALLOWANCE);
            this.scope.nesting = 2;
            let object =
                Variable { name: word("self"), sort: Sort::Object, depth: Depth::Function, role: Role::Constant };
            this.scope.variables.push(object);
            node!(Method, word(name), Node::Row(parameters), this.ending_in_result(2, &result))
        })
    }

    fn function(&mut self) -> Node {
        let parameters = (0..self.random.usize(1..=3)).map(|_| self.sort()).collect();
        let (name, signature) = (self.name("function"), Signature { parameters, result: self.sort() });
        let allowance = self.pick(&[2, 6, 12, 24, 40]);
        let (kind, turns, (parameters, body)) = match self.random.u8(..4) {
            0 => (FunctionKind::Recursive, DEEPEST_RECURSION, self.recursive_body(&name, &signature, allowance)),
            1 if self.language.has(Form::Yield) => {
                (FunctionKind::Generator, GENERATOR_TURNS, self.generator_body(&signature, allowance))
            }
            _ => (FunctionKind::Plain, 1, self.function_body(&signature, allowance, 4)),
        };
        self.functions.push(Function { name: name.clone(), signature, allowance: allowance * turns, kind });
        node!(Function, name, parameters, body)
    }

    /// Gives the parameters and the body.
    pub(super) fn function_body(&mut self, signature: &Signature, allowance: Allowance, most: usize) -> (Node, Node) {
        self.scoped(|this| {
            let parameters = this.enter_function(&signature.parameters, Some(signature.result.clone()), allowance);
            (Node::Row(parameters), this.ending_in_result(most, &signature.result))
        })
    }

    fn ending_in_result(&mut self, most: usize, result: &Sort) -> Node {
        let count = self.random.usize(1..=most);
        Node::Block([self.statements(count), vec![node!(Return, self.expression(result, 2))]].concat())
    }

    fn recursive_body(&mut self, name: &Node, signature: &Signature, allowance: Allowance) -> (Node, Node) {
        self.scoped(|this| {
            let result = &signature.result;
            let parameters = this.enter_function(&signature.parameters, Some(result.clone()), allowance);
            let levels = this.declare("levels", Sort::Integer, Role::Counter);
            let is_last = node!(Binary, levels, word("<"), word(1));
            let mut body = vec![node!(If, is_last, lone(node!(Return, this.expression(result, 1))))];
            body.extend(this.statements(2));
            let arguments = [vec![node!(Binary, levels, word("-"), word(1))], this.arguments(signature, 1)].concat();
            let call = node!(Call, name, Node::Row(arguments));
            if this.chance(70) {
                body.push(node!(Declare, this.declare("v", result.clone(), Role::Plain), call));
                body.extend(this.statements(1));
                body.push(node!(Return, this.expression(result, 2)));
            } else {
                body.push(node!(Return, call));
            }
            (Node::Row([vec![levels], parameters].concat()), Node::Block(body))
        })
    }

    fn generator_body(&mut self, signature: &Signature, allowance: Allowance) -> (Node, Node) {
        self.scoped(|this| {
            let parameters = this.enter_function(&signature.parameters, None, allowance);
            this.scope.is_generator = true;
            let mut body = this.statements(1);
            let counter = this.declare("i", Sort::Integer, Role::Counter);
            let before = this.statements(1);
            let turn = [before, vec![node!(Yield, this.expression(&signature.result, 2))], this.statements(1)].concat();
            body.push(node!(Count, counter, word(GENERATOR_TURNS), Node::Block(turn)));
            (Node::Row(parameters), Node::Block(body))
        })
    }

    /// Makes the scope that of a new function, and gives the names of its parameters.
    pub(super) fn enter_function(&mut self, sorts: &[Sort], result: Option<Sort>, allowance: Allowance) -> Vec<Node> {
        let deepest = if self.scope.is_generator { Depth::File } else { self.captures };
        let variables = self.scope.variables.iter().filter(|variable| variable.depth <= deepest).cloned().collect();
        self.scope = Scope {
            variables,
            depth: Depth::Function,
            nesting: self.scope.nesting + 1,
            allowance,
            result,
            may_break: false,
            may_continue: false,
            may_fail: self.has_exceptions && self.chance(30),
            is_generator: false,
        };
        sorts.iter().map(|sort| self.declare("p", sort.clone(), Role::Plain)).collect()
    }

    /// Variables, a loop that works on them, and their values after it: in the file, or in a function of its own.
    fn scene(&mut self) -> Vec<Node> {
        self.scoped(|this| {
            this.scope.allowance = MAIN_ALLOWANCE;
            if this.chance(35) {
                return this.scene_body(this.scope.variables.len());
            }
            let signature = Signature { parameters: vec![this.sort()], result: Sort::Integer };
            let (name, start) = (this.name("scene"), this.scope.variables.len());
            let mut scene = vec![this.scoped(|this| {
                let parameters = this.enter_function(&signature.parameters, None, MAIN_ALLOWANCE / 2);
                (this.scope.nesting, this.scope.may_fail) = (0, false);
                node!(Function, name, Node::Row(parameters), Node::Block(this.scene_body(start)))
            })];
            for _ in 0..this.random.usize(1..=2) {
                let arguments = this.purely(|this| this.arguments(&signature, 1));
                scene.push(node!(Evaluate, node!(Call, name, Node::Row(arguments))));
            }
            scene
        })
    }

    fn scene_body(&mut self, first_variable: usize) -> Vec<Node> {
        let mut body = vec![node!(Declare, self.declare("tally", Sort::Integer, Role::Tally), word(0))];
        let allowance = std::mem::take(&mut self.scope.allowance);
        for _ in 0..self.random.usize(2..=5) {
            body.extend(self.closure().or_else(|| self.declaration()).into_iter().flatten());
        }
        self.scope.allowance = allowance;
        let work = self.scoped(|this| {
            if this.has_exceptions {
                (this.scope.depth, this.scope.may_fail) = (Depth::Block, this.chance(50));
            }
            [this.repetition().unwrap_or_default(), this.statements(1)].concat()
        });
        [body, self.catching(work), self.dump(first_variable)].concat()
    }

    fn catching(&mut self, work: Vec<Node>) -> Vec<Node> {
        match self.has_exceptions {
            true => vec![node!(Try, Node::Block(work), self.name("error"), Node::Block(Vec::new()))],
            false => work,
        }
    }

    /// A loop that calls each function and prints its result, since the scenes may have called none.
    fn roll_call(&mut self) -> Node {
        self.scoped(|this| {
            (this.scope.depth, this.scope.allowance) = (Depth::Block, 0);
            let counter = this.declare("i", Sort::Integer, Role::Counter);
            let mut body = Vec::new();
            for function in this.functions.clone() {
                let (result, call) = (this.name("result"), this.call_of(&function, 1));
                let dump = this.dump_value(result.clone(), &function.signature.result);
                body.extend(this.catching(match function.kind {
                    FunctionKind::Generator => vec![node!(Each, result, call, Node::Block(dump))],
                    _ => [vec![node!(Declare, result, call)], dump].concat(),
                }));
            }
            node!(Count, counter, word(4), Node::Block(body))
        })
    }

    /// A loop that runs well at first, and then meets what is an error in most of the languages.
    fn finale(&mut self) -> Vec<Node> {
        let (total, turn) = (self.name("total"), self.name("i"));
        let list = self.variable(|variable| variable.sort == Sort::Integer.list());
        let next = match (self.random.u8(..3), list) {
            (0, _) => node!(Quotient, word(1000), node!(Binary, word(9), word("-"), turn)),
            (1, Some(list)) => node!(Item, list.name, turn),
            _ => node!(Binary, total, word(self.pick(&["+", "*"])), word(self.pick(&[3, -2, 1_i64 << 59]))),
        };
        let body = Node::Block(vec![node!(Assign, total, next), node!(Print, total)]);
        vec![node!(Declare, total, self.integer_literal().node), node!(Count, turn, word(20), body)]
    }
}
