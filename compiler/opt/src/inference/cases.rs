//! Plans an operation: picks the `#[case]`s that its operands call for, and follows values through their steps.
//!
//! For `a + b`, where `a` may be an `Int` or a `Float` and `b` is an `Int`, it picks the cases `(Int, Int)` and
//! `(Float, Int)`. They cover all that is expected, so fast code deoptimises for anything else. If some expected
//! operands were left over, it would call the runtime instead.

use quartet_ir::ops::{Case, Step};
use quartet_ir::{Const, Hints, Op, Prim, Tag, TagSet};
use smallvec::SmallVec;

use super::calls::CallKind;
use super::lattice::{Guess, PLACEHOLDERS};
use super::outlook::Outlook;
use super::solver::{Phase, Solver, test_tags};
use crate::plan::{Action, ActionKind, CasePlan, Input, Plan};

/// For an operand of which nothing is known, so many patterns are tried.
const BLIND_TRIES: usize = 2;
/// An operation may name itself in a case, and a built-in may be its own argument.
const DEEPEST: usize = 6;

/// The combinations of the operands' tags that no case has taken yet, as a union of products.
struct Uncovered(Vec<SmallVec<[TagSet; 4]>>);

impl Uncovered {
    fn meets(&self, patterns: &[TagSet]) -> bool {
        self.0.iter().any(|tags| overlap(tags, patterns))
    }

    fn remove(&mut self, patterns: &[TagSet]) {
        for mut tags in std::mem::take(&mut self.0) {
            if !overlap(&tags, patterns) {
                self.0.push(tags);
                continue;
            }
            for (index, pattern) in patterns.iter().enumerate() {
                if !tags[index].is_within(*pattern) {
                    let mut outside = tags.clone();
                    outside[index] = tags[index] - *pattern;
                    self.0.push(outside);
                }
                tags[index] = tags[index] & *pattern;
            }
        }
    }

    /// Whether each combination has only `odd` tags for an operand that can also be something else.
    fn is_only_for(&self, operands: &[Guess], odd: impl Fn(&Guess) -> TagSet) -> bool {
        let is_odd = |(tags, all): (&TagSet, &Guess)| tags.is_within(odd(all)) && !all.tags.is_within(odd(all));
        self.0.iter().all(|tags| tags.iter().zip(operands).any(is_odd))
    }
}

fn overlap(tags: &[TagSet], patterns: &[TagSet]) -> bool {
    tags.iter().zip(patterns).all(|(tags, pattern)| tags.meets(*pattern))
}

/// Cases in a row with the same patterns are alternatives: each is for when those before it decline.
#[derive(Clone, Copy)]
struct Alternatives {
    patterns: &'static [TagSet],
    /// The best outlook of those that have been followed so far.
    best: Outlook,
}

/// Whether an operation is expected to need the runtime.
#[derive(PartialEq)]
enum Fallback {
    /// A placeholder is taken not to reach an operation that has no case for it.
    Never,
    /// Only outliers need it. What it gives for them is left out of the guess, where it would spread.
    ForOutliers,
    Sometimes,
}

/// One case, as far as it has been followed.
struct Walk {
    op: Op,
    operands: Vec<Guess>,
    actions: Vec<Action>,
    /// The value of each top step so far.
    earlier: Vec<Input>,
    outlook: Outlook,
}

impl Solver<'_> {
    pub fn operation(&mut self, op: Op, operands: &[Guess]) -> (Plan, Guess) {
        if self.depth >= DEEPEST {
            return (Plan { op, cases: Vec::new(), falls_back: true }, Guess::unknown());
        }
        self.depth += 1;
        let (mut plan, mut result) = (Plan { op, cases: Vec::new(), falls_back: false }, Guess::default());
        let fallback = self.choose_cases(operands, &mut plan, &mut result);
        plan.falls_back = fallback != Fallback::Never;
        if fallback == Fallback::Sometimes {
            result = result.varying().or(&self.flows(op, operands));
        }
        plan.cases.sort_by_key(|case| case.is_rare);
        // If all are rare, then none is.
        if plan.cases.first().is_some_and(|case| case.is_rare) {
            for case in &mut plan.cases {
                case.is_rare = false;
            }
        }
        let is_stuck =
            result.is_nothing() && op.definition().result != Some(TagSet::EMPTY) && !self.calls_script(&plan);
        if is_stuck && self.phase < Phase::Unknowns {
            self.retry_in(Phase::Unknowns);
        } else if is_stuck {
            // Whatever fills the container that it reads has gone unseen.
            plan.falls_back = true;
            result = Guess::unknown();
        }
        self.depth -= 1;
        (plan, result)
    }

    fn calls_script(&self, plan: &Plan) -> bool {
        plan.op.definition().calls_script && !self.callees.is_empty()
    }

    /// Adds the cases to `plan`, and what they give to `result`.
    fn choose_cases(&mut self, operands: &[Guess], plan: &mut Plan, result: &mut Guess) -> Fallback {
        let cases = plan.op.definition().cases;
        let width = cases.iter().map(|case| case.patterns.len()).max().unwrap_or(0);
        let tested = &operands[..width.min(operands.len())];
        let combinations = |may_be_anything: fn(&Guess) -> bool| {
            let tags = |guess| if may_be_anything(guess) { TagSet::ANY } else { guess.likely() };
            Uncovered(vec![tested.iter().map(tags).collect()])
        };
        // An operand that is partly unknown gets cases only for its known tags, but it may need the runtime too.
        let mut wanted = combinations(|guess| guess.tags.is_empty());
        let mut possible = combinations(|guess| guess.may_be_unknown);
        // Set while the case before may decline, so that any alternative to it is needed.
        let mut open_alternatives: Option<Alternatives> = None;
        let mut blind_tries = 0;
        for case in cases.iter().filter(|case| case.accepts(operands.len())) {
            let earlier = open_alternatives.take().filter(|earlier| earlier.patterns == case.patterns);
            if earlier.is_none() {
                if !wanted.meets(case.patterns) {
                    continue;
                }
                if is_blind(case, operands) {
                    if blind_tries == BLIND_TRIES || !is_simple(case) {
                        continue;
                    }
                    blind_tries += 1;
                }
            }
            let (followed, value, outlook) = self.follow_case(plan.op, case, operands);
            if outlook > Outlook::Never {
                if let Some(mut followed) = followed {
                    followed.is_rare |= earlier.is_some_and(|earlier| earlier.best == Outlook::Usually);
                    plan.cases.push(followed);
                }
                result.join(&value);
            }
            if outlook >= Outlook::Usually {
                wanted.remove(case.patterns);
                possible.remove(case.patterns);
            } else if self.phase < Phase::Fallbacks {
                self.retry_in(Phase::Fallbacks);
                return Fallback::Never;
            }
            if outlook < Outlook::Always {
                let best = earlier.map_or(outlook, |earlier| outlook.max(earlier.best));
                open_alternatives = Some(Alternatives { patterns: case.patterns, best });
            }
        }
        // Such an operand has probably not been given its real value yet.
        let has_only_null = tested.iter().any(|guess| !guess.may_be_unknown && guess.tags == Tag::Null.into());
        if possible.is_only_for(operands, |_| PLACEHOLDERS) {
            Fallback::Never
        } else if has_only_null && self.phase < Phase::Fallbacks {
            self.retry_in(Phase::Fallbacks);
            Fallback::Never
        } else if possible.is_only_for(operands, |guess| guess.outliers() | PLACEHOLDERS) {
            Fallback::ForOutliers
        } else {
            Fallback::Sometimes
        }
    }

    /// The plan of one case, its result, and how often it succeeds. It has no plan while a step lacks a value.
    fn follow_case(&mut self, op: Op, case: &Case, given: &[Guess]) -> (Option<CasePlan>, Guess, Outlook) {
        let narrow = |(index, guess): (usize, &Guess)| {
            case.patterns.get(index).map_or_else(|| guess.clone(), |tags| guess.only(*tags))
        };
        let operands: Vec<_> = given.iter().enumerate().map(narrow).collect();
        let tested = |(tags, guess): (&TagSet, &Guess)| match *tags {
            TagSet::ANY => TagSet::ANY,
            _ if guess.may_be_unknown => *tags,
            _ if tags.contains(Tag::Float) => guess.likely(),
            _ => guess.tags,
        };
        let patterns = case.patterns.iter().zip(&operands).map(tested).collect();
        let mut walk = Walk { op, operands, actions: Vec::new(), earlier: Vec::new(), outlook: Outlook::Always };
        for step in case.steps {
            // Without a value there is no plan yet, but nothing speaks against the case.
            let Some(value) = self.step(step, &mut walk) else { return (None, Guess::default(), walk.outlook) };
            walk.earlier.push(value);
        }
        let result = walk.earlier.last().copied().unwrap_or(Input::Const(Const::Null));
        let mut value = self.input(result, &walk);
        let is_for_outliers = |(guess, tags): (&Guess, &TagSet)| {
            *tags != TagSet::ANY && guess.regular.is_empty() && !guess.may_be_unknown
        };
        if walk.operands.iter().zip(case.patterns).any(is_for_outliers) {
            value.regular = TagSet::EMPTY;
        }
        let is_unusual = |(guess, tags): (&Guess, &TagSet)| {
            !guess.usual().meets(*tags) && (value.tags.meets(TagSet::NUMBERS) || guess.outliers().meets(*tags))
        };
        let is_rare = given.iter().zip(case.patterns).any(is_unusual);
        (Some(CasePlan { patterns, actions: walk.actions, result, is_rare }), value, walk.outlook)
    }

    fn input(&mut self, input: Input, walk: &Walk) -> Guess {
        match input {
            Input::Operand(index) => walk.operands[index].clone(),
            Input::Action(index) => walk.actions[index].result.clone(),
            Input::Const(constant) => self.constant(constant),
        }
    }

    /// Appends the actions of a step to `walk`. Gives nothing if the step lacks a value or always declines.
    fn step(&mut self, step: &Step, walk: &mut Walk) -> Option<Input> {
        match *step {
            Step::Operand(index) => return (index < walk.operands.len()).then_some(Input::Operand(index)),
            Step::Earlier(index) => return Some(walk.earlier[index]),
            Step::Literal(literal) => return Some(Input::Const(literal.into())),
            Step::Text(text) => return Some(Input::Const(Const::Str(self.symbols.intern(text.as_bytes())))),
            _ => {}
        }
        let mut inputs = SmallVec::new();
        for input in step.inputs() {
            match input {
                Step::Rest => {
                    inputs.extend((walk.op.definition().fixed_count()..walk.operands.len()).map(Input::Operand))
                }
                _ => inputs.push(self.step(input, walk)?),
            }
        }
        if let Step::Op(op, _) = step {
            inputs.resize(inputs.len().max(op.definition().fixed_count()), Input::Const(Const::Absent));
        }
        let values: Vec<_> = inputs.iter().map(|input| self.input(*input, walk)).collect();
        if values.iter().any(Guess::is_nothing) {
            return None;
        }
        let mut hints = Hints::default();
        let (kind, result, outlook) = match *step {
            Step::Is(_, tags) => (ActionKind::Is(tags), test_tags(&values[0], tags), Outlook::Always),
            Step::Guard(_, tags) => {
                (ActionKind::Guard(tags), values[0].only(tags), Outlook::of_guard(&values[0], tags))
            }
            Step::Prim(prim, _) => {
                let (result, outlook) = self.primitive(prim, &values);
                hints = self.hints(prim, &values, &result);
                (ActionKind::Prim(prim), result, outlook)
            }
            Step::Op(op, _) => {
                let (plan, result) = self.operation(op, &values);
                (ActionKind::Op(plan), result, Outlook::Always)
            }
            _ => {
                let is_new = |action: usize| matches!(walk.actions[action].kind, ActionKind::Prim(Prim::NewObject));
                let constructs = matches!(inputs[1], Input::Action(action) if is_new(action));
                let (call, result) =
                    self.invoke(&values, if constructs { CallKind::Construction } else { CallKind::Plain });
                (ActionKind::Invoke(call), result, Outlook::Always)
            }
        };
        walk.outlook = walk.outlook.min(outlook);
        let sites = values.into_iter().next().unwrap_or_default().sites;
        walk.actions.push(Action { kind, inputs, result, hints, sites });
        (outlook > Outlook::Never).then_some(Input::Action(walk.actions.len() - 1))
    }
}

/// Whether the case tests an operand of which no tag is known.
fn is_blind(case: &Case, operands: &[Guess]) -> bool {
    operands.iter().zip(case.patterns).any(|(guess, pattern)| *pattern != TagSet::ANY && guess.tags.is_empty())
}

/// A case that calls something gains too little to be tried on a mere chance.
fn is_simple(case: &Case) -> bool {
    !case.steps.iter().any(|step| step.contains(&|step| matches!(step, Step::Op(..) | Step::Invoke(_))))
}
