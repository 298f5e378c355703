//! Declared types and records: their classes, their hidden methods, and the making and assigning of their fields.

use quartet_dauw_abi::{ARITY_MARK, CONSTRUCTOR, EQUALS};
use quartet_front::data::ConstantData;
use quartet_ir::ops::support;
use quartet_ir::source::Span;
use quartet_ir::{CellId, Const, FunctionId, Lowering, Operand, Prim, Signature, Tag};

use super::{Lowerer, ops};
use crate::ast::{Expr, Function, Ident, Name};
use crate::types::{Type, TypeId};

pub const CONSOLE_FIELD: &str = "gets";

/// Further fields of a record are stored one by one, so that few values are live at once.
const MOST_FIELDS_AT_ONCE: usize = 256;

/// The methods that can decide `==`, in the order in which they are tried.
const EQUALITY_METHODS: [&str; 2] = ["==", "<=>"];

/// What a method is filed under in its class.
pub fn method_key(name: &str, count: usize) -> String {
    format!("{name}{ARITY_MARK}{count}")
}

impl<'a> Lowerer<'a> {
    /// Returns the methods, whose bodies are still to be built.
    pub(super) fn make_classes(&mut self) -> Vec<(&'a Function, FunctionId)> {
        let mut methods = Vec::new();
        for (id, declared) in &self.names.types.declared {
            let name = self.string(&declared.name.kind);
            let class = self.new_class(name, declared.fields.iter().map(|field| &*field.name.kind));
            for method in &declared.methods {
                let function = self.declare_function(&format!("{}.{}", declared.name.kind, method.name.kind), method);
                self.add_method(class, &method_key(&method.name.kind, method.parameters.len()), function);
                methods.push((*method, function));
            }
            let constructor = self.constructor(id);
            self.add_method(class, CONSTRUCTOR, constructor);
            if let Some(equals) = self.equals(id) {
                self.add_method(class, EQUALS, equals);
            }
            self.builder.op(ops::objects::FINISH_CLASS, &[class]);
            self.builder.store(self.classes[id], class);
        }
        for (index, shape) in self.names.shapes.iter().enumerate() {
            let class = self.record_class(shape);
            self.builder.store(self.shapes[index], class);
        }
        methods
    }

    pub(super) fn make_library_values(&mut self) {
        if self.names.has_host {
            self.builder.start_host(ops::host::START, &[]);
        }
        if self.names.uses_console {
            let class = self.record_class(&[CONSOLE_FIELD.into()]);
            let console =
                self.new_object(class, [(CONSOLE_FIELD, Const::Builtin(ops::library::functions::GETS).into())]);
            self.builder.store(self.console, console);
        }
        if self.names.uses_arguments {
            let arguments = self.builder.op(ops::library::functions::ARGUMENTS, &[]);
            self.builder.store(self.arguments, arguments);
        }
    }

    fn record_class(&mut self, fields: &[Name]) -> Operand {
        let class = self.new_class((fields.len() as i64).into(), fields.iter().map(|name| &**name));
        self.builder.op(ops::objects::FINISH_CLASS, &[class]);
        class
    }

    fn new_class<'n>(&mut self, data: Operand, fields: impl Iterator<Item = &'n str>) -> Operand {
        let class = self.builder.op(support::NEW_CLASS, &[data]);
        for field in fields {
            let name = self.string(field);
            self.builder.op(support::ADD_FIELD, &[class, name, Operand::ABSENT]);
        }
        class
    }

    fn add_method(&mut self, class: Operand, key: &str, function: FunctionId) {
        let key = self.string(key);
        self.builder.op(support::ADD_METHOD, &[class, key, Const::Function(function).into()]);
    }

    pub(super) fn class(&mut self, id: TypeId) -> Operand {
        self.load(self.classes[id], Tag::Class)
    }

    /// What a call of the type does where the callee is not its bare name.
    fn constructor(&mut self, id: TypeId) -> FunctionId {
        let declared = &self.names.types.declared[id];
        let function = self.builder.declare_function(&*declared.name.kind, Signature::exactly(declared.fields.len()));
        self.builder.begin_function(function);
        let mut values = Vec::new();
        for (index, field) in declared.fields.iter().enumerate() {
            let mut argument = self.builder.parameter(index);
            if let Some(constraint) = self.names.constraint(&field.annotation) {
                self.require_fit(argument, constraint, field.name.span);
                argument = self.narrowed(argument, constraint);
            }
            values.push((&*field.name.kind, argument));
        }
        let class = self.class(id);
        let instance = self.new_object(class, values);
        self.builder.ret(instance);
        self.builder.end_function();
        function
    }

    /// The `==` of a type that has a say in it: the first method that takes the other operand, or else the contents.
    fn equals(&mut self, id: TypeId) -> Option<FunctionId> {
        let declared = &self.names.types.declared[id];
        let methods: Vec<_> = EQUALITY_METHODS.iter().filter_map(|name| declared.method(name, 1)).collect();
        methods.first()?;
        let function = self.builder.declare_function(format!("{}.==", declared.name.kind), Signature::exactly(1));
        self.builder.begin_function(function);
        let (this, other) = (self.builder.this(), self.builder.parameter(0));
        for method in methods {
            let [fits, fails] = [(); 2].map(|()| self.builder.new_block());
            if let Some(constraint) = self.names.constraint(&method.parameters[0].annotation) {
                self.branch_on_fit(other, constraint, fits, fails);
            }
            self.builder.switch_to(fits);
            let key = self.string(&method_key(&method.name.kind, 1));
            let result = self.builder.op(ops::calls::CALL_METHOD, &[this, key, other]);
            let truth = self.builder.op(ops::values::IS_TRUE, &[result]);
            let is_equal = if &*method.name.kind == "==" { truth } else { self.builder.prim(Prim::Not, &[truth]) };
            self.builder.ret(is_equal);
            self.builder.switch_to(fails);
        }
        let is_equal = self.builder.op(ops::equality::EQUAL_CONTENTS, &[this, other]);
        self.builder.ret(is_equal);
        self.builder.end_function();
        Some(function)
    }

    /// Whether some instance could claim to equal `nothing`.
    pub(super) fn may_equal_nothing(&self) -> bool {
        let types = self.names.types.declared.values();
        let mut methods =
            types.flat_map(|declared| EQUALITY_METHODS.iter().filter_map(|name| declared.method(name, 1)));
        methods.any(|method| {
            let constraint = self.names.constraint(&method.parameters[0].annotation);
            constraint.is_none_or(|constraint| constraint.accepted.contains(&Type::NOTHING))
        })
    }

    pub(super) fn instance(&mut self, id: TypeId, arguments: &'a [Expr]) -> Operand {
        let operands = self.values(arguments);
        let mut values = Vec::new();
        for ((field, argument), operand) in self.names.types.declared[id].fields.iter().zip(arguments).zip(operands) {
            values.push((&*field.name.kind, self.checked(operand, argument, field.annotation.as_ref())));
        }
        let class = self.class(id);
        self.new_object(class, values)
    }

    pub(super) fn record(&mut self, fields: &'a [(Ident, Expr)]) -> Operand {
        if let Some(record) = self.record_datum(fields).and_then(|datum| self.value_from_data(datum)) {
            return record;
        }
        let (first, others) = fields.split_at(fields.len().min(MOST_FIELDS_AT_ONCE));
        let values: Vec<_> = first.iter().map(|(name, value)| (&*name.kind, self.value(value))).collect();
        let class = self.load(self.record_class_cell(fields), Tag::Class);
        let record = self.new_object(class, values);
        for (name, value) in others {
            let operands = [record, self.string(&name.kind), self.value(value)];
            self.builder.op(support::SET_FIELD, &operands);
        }
        record
    }

    pub(super) fn record_class_cell(&self, fields: &[(Ident, Expr)]) -> CellId {
        let shape: Vec<_> = fields.iter().map(|(name, _)| name.kind.clone()).collect();
        self.shapes[self.names.shapes.get_index_of(&shape).expect("the resolver has seen every record")]
    }

    fn new_object<'n>(&mut self, class: Operand, values: impl IntoIterator<Item = (&'n str, Operand)>) -> Operand {
        let object = self.builder.op(support::NEW_OBJECT, &[class]);
        for (field, value) in values {
            let name = self.string(field);
            self.builder.op(support::SET_FIELD, &[object, name, value]);
        }
        object
    }

    pub(super) fn assign_field(&mut self, owner: &'a Expr, name: &Ident, value: &'a Expr) -> Operand {
        let (object, mut operand) = (self.value(owner), self.value(value));
        match self.known.of(owner) {
            Some(Type::Declared(id)) => {
                let field = self.names.types.declared[id].field(&name.kind);
                operand = self.checked(operand, value, field.and_then(|field| field.annotation.as_ref()));
            }
            Some(Type::Builtin(_)) => {}
            None => self.check_any_field(object, name, operand, self.known.of(value), value.value_span()),
        }
        let field = self.string(&name.kind);
        self.op(name.span, ops::objects::WRITE_FIELD, &[object, field, operand]);
        operand
    }

    /// Tests the value against each type's field of this name. Only if it does not fit does the owner's type matter.
    fn check_any_field(&mut self, owner: Operand, name: &Ident, value: Operand, known: Option<Type>, span: Span) {
        let names = self.names;
        for (id, declared) in &names.types.declared {
            let constraint = declared.field(&name.kind).and_then(|field| names.constraint(&field.annotation));
            let Some(constraint) = constraint.filter(|constraint| !constraint.is_proved_by(known)) else { continue };
            self.unless_it_fits(value, constraint, |this| {
                let operands = [owner, this.class(id), this.string(&constraint.text), value];
                this.op(span, ops::objects::REFUSE_FIELD, &operands);
            });
        }
    }
}
