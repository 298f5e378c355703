//! `==`, which compares lists, objects and classes by what they hold.

use hashbrown::HashSet;

use super::calls::{self, About};
use super::classes;
use super::values::{View, view};
use crate::{Class, Function, Name, Object, Value};

pub fn are_equal(left: Value, right: Value) -> bool {
    let mut comparison = Comparison::default();
    let mut pair = Some((left, right));
    while let Some((left, right)) = pair {
        if !comparison.may_be_equal(left, right) {
            return false;
        }
        pair = comparison.pending.pop();
    }
    true
}

/// A work list keeps long chains off the stack, and remembering pairs ends the comparison of cycles.
#[derive(Default)]
struct Comparison {
    pending: Vec<(Value, Value)>,
    opened: usize,
    seen: Option<HashSet<(u64, u64)>>,
}

impl Comparison {
    /// Most comparisons open fewer containers than this, and so remember nothing.
    const FORGETFUL_START: usize = 1000;

    /// Compares the surface, and puts off what lies deeper.
    fn may_be_equal(&mut self, left: Value, right: Value) -> bool {
        match (view(left), view(right)) {
            (View::Number(left), View::Number(right)) => left == right,
            (View::Str(left), View::Str(right)) => left == right,
            (View::None, View::None) | (View::Default, View::Default) => true,
            (View::List(a), View::List(b)) => {
                a.len() == b.len()
                    && (self.has_met(left, right) || a.iter().zip(b.iter()).all(|(a, b)| self.parts_match(a, b)))
            }
            (View::Object(a), View::Object(b)) => a == b || self.has_met(left, right) || self.objects_match(a, b),
            (View::Class(a), View::Class(b)) => a == b || self.has_met(left, right) || self.classes_match(a, b),
            (View::Module(a), View::Module(b)) => classes::name(a.class()) == classes::name(b.class()),
            (View::Function(left), View::Function(right)) => functions_match(left, right),
            (View::Host(_), _) => left.is(right),
            _ => false,
        }
    }

    fn has_met(&mut self, left: Value, right: Value) -> bool {
        self.opened += 1;
        self.opened > Self::FORGETFUL_START
            && !self.seen.get_or_insert_default().insert((left.payload(), right.payload()))
    }

    fn parts_match(&mut self, left: Value, right: Value) -> bool {
        if let (Some(left), Some(right)) = (left.to::<i64>(), right.to()) {
            return left == right;
        }
        if matches!(view(left), View::List(_) | View::Object(_) | View::Class(_)) && left.tag() == right.tag() {
            self.pending.push((left, right));
            return true;
        }
        self.may_be_equal(left, right)
    }

    fn objects_match(&mut self, left: Object, right: Object) -> bool {
        let fields = |object: Object| object.fields().filter(|(name, _)| !classes::is_hidden(*name));
        self.parts_match(left.class().into(), right.class().into())
            && fields(left).all(|(name, value)| right.field(name).is_some_and(|other| self.parts_match(value, other)))
            && fields(left).count() == fields(right).count()
    }

    fn classes_match(&mut self, left: Class, right: Class) -> bool {
        let (ours, theirs): (Vec<(Name, Value)>, Vec<_>) = (classes::members(left), classes::members(right));
        let find = |name: Name| theirs.iter().find(|member| member.0 == name);
        classes::name(left) == classes::name(right)
            && self.parts_match(classes::parent(left), classes::parent(right))
            && ours.len() == theirs.len()
            && ours.iter().all(|(name, value)| find(*name).is_some_and(|other| self.parts_match(*value, other.1)))
    }
}

fn functions_match(left: Function, right: Function) -> bool {
    let (left, right) = (calls::unbound(left), calls::unbound(right));
    if left.is_builtin() || right.is_builtin() {
        left.has_code_of(right)
    } else {
        About::of(left).syntax == About::of(right).syntax
    }
}
