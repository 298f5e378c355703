//! Types, and what annotations mean.
//!
//! A program is one file, so all its concrete types are known, and an annotation is just the set of those that fit.

use std::collections::BTreeSet;

use cranelift_entity::{PrimaryMap, entity_impl};
use quartet_dauw_abi::BuiltinType;
use quartet_front::diagnostic::Parsed;
use quartet_ir::source::Span;
use quartet_ir::{Tag, TagSet};
use rustc_hash::FxHashMap;

use super::ErrorClass;
use super::ast::{Annotation, AnnotationKind, Function, Ident, Name, Slot};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(u32);
entity_impl!(TypeId, "type");

/// The type of a value. `Any`, `Number`, `Collection` and `Callable` are none.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    Builtin(BuiltinType),
    Declared(TypeId),
}

const TAGS: [(BuiltinType, Tag); 12] = [
    (BuiltinType::Nothing, Tag::Null),
    (BuiltinType::Bool, Tag::Bool),
    (BuiltinType::Int, Tag::Int),
    (BuiltinType::Real, Tag::Float),
    (BuiltinType::Rune, Tag::Rune),
    (BuiltinType::String, Tag::Str),
    (BuiltinType::Range, Tag::Range),
    (BuiltinType::Sequence, Tag::List),
    (BuiltinType::Record, Tag::Object),
    (BuiltinType::Map, Tag::Table),
    (BuiltinType::Function, Tag::Function),
    (BuiltinType::Type, Tag::Class),
];

impl Type {
    pub const NOTHING: Self = Self::Builtin(BuiltinType::Nothing);

    /// Nothing for a name that stands for several types.
    pub fn concrete(builtin: BuiltinType) -> Option<Self> {
        TAGS.iter().any(|(concrete, _)| *concrete == builtin).then_some(Self::Builtin(builtin))
    }

    pub fn tags(self) -> TagSet {
        match self {
            Self::Builtin(BuiltinType::Type) => Tag::Class | Tag::Marker,
            _ => TAGS
                .iter()
                .find(|(builtin, _)| self == Self::Builtin(*builtin))
                .map_or(Tag::Object, |(_, tag)| *tag)
                .into(),
        }
    }
}

pub fn builtin_named(name: &str) -> Option<BuiltinType> {
    BuiltinType::named().find(|builtin| builtin.name() == name)
}

pub struct DeclaredType<'a> {
    pub name: &'a Ident,
    pub fields: &'a [Slot],
    pub methods: Vec<&'a Function>,
}

impl<'a> DeclaredType<'a> {
    pub fn field(&self, name: &str) -> Option<&'a Slot> {
        self.fields.iter().find(|field| *field.name.kind == *name)
    }

    pub fn method(&self, name: &str, count: usize) -> Option<&'a Function> {
        self.methods.iter().copied().find(|method| *method.name.kind == *name && method.parameters.len() == count)
    }

    pub fn has_method(&self, name: &str) -> bool {
        self.methods.iter().any(|method| *method.name.kind == *name)
    }
}

/// The meaning of an annotation.
#[derive(Clone)]
pub struct Constraint {
    pub accepted: BTreeSet<Type>,
    /// Every type is accepted.
    pub is_any: bool,
    /// The one concrete type, if the annotation is just its name.
    pub known: Option<Type>,
    /// For messages.
    pub text: String,
    pub span: Span,
}

impl Constraint {
    /// Whether a value of which this much is known surely fits.
    pub fn is_proved_by(&self, known: Option<Type>) -> bool {
        self.is_any || known.is_some_and(|known| self.accepted.contains(&known))
    }
}

#[derive(Default)]
pub struct Types<'a> {
    pub declared: PrimaryMap<TypeId, DeclaredType<'a>>,
    pub by_name: FxHashMap<Name, TypeId>,
}

impl Types<'_> {
    pub fn name(&self, concrete: Type) -> &str {
        match concrete {
            Type::Builtin(builtin) => builtin.name(),
            Type::Declared(id) => &self.declared[id].name.kind,
        }
    }

    /// The constraint of an annotation that names this type.
    pub fn exactly(&self, concrete: Type, span: Span) -> Constraint {
        let text = self.name(concrete).to_owned();
        Constraint { accepted: [concrete].into(), is_any: false, known: Some(concrete), text, span }
    }

    /// A name that is no type stands for `fallback`, if there is one.
    pub fn constraint(&self, annotation: &Annotation, fallback: Option<TypeId>) -> Parsed<Constraint> {
        let resolve = |parts: &[Annotation]| -> Parsed<Vec<_>> {
            parts.iter().map(|part| self.constraint(part, fallback)).collect()
        };
        let joined = |parts: &[Constraint], separator: &str| {
            let text = |part: &Constraint| if separator == " | " { part.text.clone() } else { grouped(&part.text) };
            parts.iter().map(text).collect::<Vec<_>>().join(separator)
        };
        let (accepted, text) = match &annotation.kind {
            AnnotationKind::Named(name, arguments) => {
                resolve(arguments)?;
                let declared = self.by_name.get(name).copied();
                match (builtin_named(name), declared.or(fallback)) {
                    (Some(builtin), _) => match Type::concrete(builtin) {
                        Some(concrete) => return Ok(self.exactly(concrete, annotation.span)),
                        None => (self.family(builtin), name.to_string()),
                    },
                    (None, Some(id)) => return Ok(self.exactly(Type::Declared(id), annotation.span)),
                    (None, None) => {
                        let names = BuiltinType::named().map(|builtin| builtin.name());
                        return ErrorClass::TypeUnresolved
                            .at(annotation.span, format!("{name} is not a type"))
                            .with_similar(name, names.chain(self.by_name.keys().map(|name| &**name)))
                            .fail();
                    }
                }
            }
            AnnotationKind::Optional(inner) => {
                let inner = self.constraint(inner, fallback)?;
                (&inner.accepted | &[Type::NOTHING].into(), grouped(&inner.text) + "?")
            }
            AnnotationKind::Either(parts) => {
                let parts = resolve(parts)?;
                (parts.iter().flat_map(|part| &part.accepted).copied().collect(), joined(&parts, " | "))
            }
            AnnotationKind::Both(parts) => {
                let parts = resolve(parts)?;
                let fits_all = |concrete: &&Type| parts.iter().all(|part| part.accepted.contains(concrete));
                (parts[0].accepted.iter().filter(fits_all).copied().collect(), joined(&parts, " & "))
            }
        };
        let is_any = accepted.len() == TAGS.len() + self.declared.len();
        Ok(Constraint { accepted, is_any, known: None, text, span: annotation.span })
    }

    /// The concrete types that fit `Any`, `Number`, `Collection` or `Callable`.
    fn family(&self, family: BuiltinType) -> BTreeSet<Type> {
        use BuiltinType::*;
        let builtins = TAGS.iter().map(|(builtin, _)| *builtin).filter(|builtin| {
            matches!(
                (family, builtin),
                (Any, _)
                    | (Number, Int | Real)
                    | (Collection, Range | Sequence | Record | Map)
                    | (Callable, Function | Type)
            )
        });
        let declared = self
            .declared
            .iter()
            .filter(|(_, declared)| family == Any || (family == Callable && declared.has_method("()")));
        builtins.map(self::Type::Builtin).chain(declared.map(|(id, _)| self::Type::Declared(id))).collect()
    }
}

fn grouped(text: &str) -> String {
    if text.contains(' ') { format!("({text})") } else { text.to_owned() }
}
