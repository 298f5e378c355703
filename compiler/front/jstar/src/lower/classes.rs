//! Class statements, members and `super`.

use indexmap::IndexSet;
use quartet_ir::source::Span;
use quartet_ir::{Lowering, Operand, Tag, TagSet};

use super::facts::Fact;
use super::functions::FrameKind;
use super::globals::{Access, Global};
use super::terms::Term;
use super::{Lowerer, ops};
use crate::ast::{CONSTRUCTOR, Class, Expr, ExprKind, Name};
use crate::modules::ModuleId;

/// A field that no class stores into `this` could belong to any. Room is kept for up to this many of them.
const MOST_GUESSED_FIELDS: usize = 16;
/// The same, in a class that has fields of its own.
const MOST_GUESSED_BESIDE_OWN: usize = 2;

impl Lowerer<'_, '_> {
    pub(super) fn class_statement(&mut self, tree: &Class, decorators: &[Expr], is_static: bool) {
        let parent = tree.parent.as_ref().map(|parent| self.value(parent));
        let name = self.name(&tree.name.name);
        let class = self.op(tree.name.span, ops::classes::DECLARE_CLASS, &[name, parent.unwrap_or(Operand::ABSENT)]);
        self.reserve(&tree.name, is_static);
        self.define(&tree.name, Term::of(class, Tag::Class));
        if tree.methods.iter().all(|method| &*method.name != CONSTRUCTOR) {
            self.note(Fact::BareClass(tree.name.name.clone()));
        }

        let parent = parent.map(|parent| self.builder.variable(parent));
        let own_fields = self.with_own_fields(class, |this| {
            for method in &tree.methods {
                this.note(Fact::Method(method.name.clone()));
                let is_unbound = !method.decorators.is_empty() || this.knows(Fact::Mentioned("bind".into()));
                let receiver = if is_unbound { TagSet::ANY } else { Tag::Object.into() };
                let kind = FrameKind::Method { name: method.name.clone(), parent, this: receiver };
                let qualified = format!("{}.{}", tree.name.name, method.name);
                let function =
                    this.decorated(&method.decorators, |this| this.closure(&qualified, &method.function, kind));
                let operands = [class, this.name(&method.name), this.force(&function)];
                this.builder.op(ops::classes::DEFINE_METHOD, &operands);
            }
        });
        if parent.is_none() {
            self.reserve_guessed_fields(
                class,
                if own_fields == 0 { MOST_GUESSED_FIELDS } else { MOST_GUESSED_BESIDE_OWN },
            );
        }

        if !decorators.is_empty() {
            let decorated = self.decorated(decorators, |this| this.read_name(&tree.name.name, tree.name.span));
            self.assign_name(&tree.name.name, tree.name.span, &decorated);
        }
    }

    /// Keeps room in each object for the fields that `methods` store into `this`, and says how many they are.
    pub(super) fn with_own_fields(&mut self, class: Operand, methods: impl FnOnce(&mut Self)) -> usize {
        self.own_fields.push(IndexSet::new());
        methods(self);
        let fields = self.own_fields.pop().unwrap_or_default();
        for field in &fields {
            self.reserve_field(class, field);
        }
        fields.len()
    }

    fn reserve_guessed_fields(&mut self, class: Operand, most: usize) {
        let unclaimed = self.facts.iter().filter_map(|fact| match fact {
            Fact::OuterField(name) if !self.knows(Fact::OwnField(name.clone())) => Some(name.clone()),
            _ => None,
        });
        let unclaimed: Vec<_> = unclaimed.take(most + 1).collect();
        if unclaimed.len() <= most {
            for field in &unclaimed {
                self.reserve_field(class, field);
            }
        }
    }

    fn reserve_field(&mut self, class: Operand, name: &str) {
        let name = self.name(name);
        self.builder.op(ops::classes::RESERVE_FIELD, &[class, name]);
    }

    pub(super) fn is_field(&self, name: &Name) -> bool {
        self.knows(Fact::OwnField(name.clone())) || self.knows(Fact::OuterField(name.clone()))
    }

    /// The variable that `holder.name` is, if the holder is a known module and the name is none of its methods.
    pub(super) fn module_member(&mut self, holder: &Term, name: &Name) -> Option<Global> {
        let Term::Module(module) = holder else { return None };
        let mut classes = ["Module", "Object"].into_iter().map(|class| Global::new(ModuleId::CORE, class));
        classes.all(|class| self.inherited_method(&class, name).is_none()).then(|| Global::new(*module, name.clone()))
    }

    /// Notes that the runtime will look for `name` in the class of a value with one of these tags.
    pub(super) fn note_sought(&mut self, name: &Name, tags: TagSet) {
        self.note(Fact::Mentioned(name.clone()));
        if &**name == "implements" {
            self.note(Fact::AsksForAnyMethod);
        }
        if self.modules.library_methods.contains(name) {
            let is_object = tags.is_within(Tag::Object | Tag::Foreign);
            self.note(if is_object { Fact::SoughtInObjects(name.clone()) } else { Fact::SoughtAnywhere(name.clone()) });
        }
    }

    pub(super) fn read_member(&mut self, holder: &Term, name: &Name, at: Span) -> Term {
        if let Some(global) = self.module_member(holder, name) {
            return self.read_global(&global, Access::Member, at);
        }
        self.note_sought(name, holder.tags());
        let is_method = self.knows(Fact::Method(name.clone())) || self.modules.library_methods.contains(name);
        let read = if is_method && !self.is_field(name) { ops::members::READ_MEMBER } else { ops::members::READ_FIELD };
        let operands = [self.force(holder), self.name(name)];
        self.op(at, read, &operands).into()
    }

    pub(super) fn write_member(&mut self, holder: &Expr, name: &Name, value: &Term, at: Span) {
        let is_own = matches!(&holder.kind, ExprKind::Name(name) if &**name == "this");
        let holder = self.expression(holder);
        if let Term::Module(module) = holder {
            return self.write_global(&Global::new(module, name.clone()), value);
        }
        if is_own && let Some(fields) = self.own_fields.last_mut() {
            fields.insert(name.clone());
            self.note(Fact::OwnField(name.clone()));
        } else {
            self.note(Fact::OuterField(name.clone()));
        }
        let operands = [self.force(&holder), self.name(name), self.force(value)];
        self.op(at, ops::members::WRITE_FIELD, &operands);
    }

    /// The method that `super` names, and `this`.
    pub(super) fn parent_method(&mut self, name: Option<&Name>, at: Span) -> [Operand; 2] {
        let FrameKind::Method { name: own, parent, .. } = self.frame.kind.clone() else {
            self.error(at, "`super` can be used only directly inside a method");
            return [Operand::NULL; 2];
        };
        let name = name.unwrap_or(&own);
        self.note_sought(name, Tag::Object.into());
        let operands = [parent.map_or(Operand::NULL, |parent| self.builder.read(parent)), self.name(name)];
        let this = self.read_name(&"this".into(), at);
        [self.op(at, ops::calls::PARENT_METHOD, &operands), self.force(&this)]
    }
}
