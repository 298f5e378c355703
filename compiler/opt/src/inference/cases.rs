//! Picks the cases of an operation that its operands call for, and follows values through their steps.

use quartet_ir::ops::{Case, Step};
use quartet_ir::{Const, Hints, Op, Prim, Tag, TagSet};
use smallvec::SmallVec;

use super::calls::CallKind;
use super::lattice::{Guess, PLACEHOLDERS};
use super::points_to::Outlook;
use super::solver::{Phase, Solver, test};
use crate::plan::{Action, ActionKind, CasePlan, Input, Plan};

/// For an operand of which nothing is known, so many patterns are tried.
const BLIND_TRIES: usize = 2;
/// An operation may name itself in a case, and a built-in may be its own argument.
const DEEPEST: usize = 6;

/// The combinations of the operands' tags that no case has taken yet, as a union of products.
struct Remaining(Vec<SmallVec<[TagSet; 4]>>);

impl Remaining {
    fn meets(&self, patterns: &[TagSet]) -> bool {
        self.0.iter().any(|tags| tags.iter().zip(patterns).all(|(tags, pattern)| tags.meets(*pattern)))
    }

    fn remove(&mut self, patterns: &[TagSet]) {
        for mut tags in std::mem::take(&mut self.0) {
            if !tags.iter().zip(patterns).all(|(tags, pattern)| tags.meets(*pattern)) {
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
    fn is_all(&self, operands: &[Guess], odd: impl Fn(&Guess) -> TagSet) -> bool {
        let is_odd = |(tags, all): (&TagSet, &Guess)| tags.is_within(odd(all)) && !all.tags.is_within(odd(all));
        self.0.iter().all(|tags| tags.iter().zip(operands).any(is_odd))
    }
}

/// Whether an operation is expected to need the runtime.
#[derive(PartialEq)]
enum Fallback {
    /// A placeholder is taken not to reach an operation that has no case for it.
    Never,
    /// What it gives for them is left out of the guess, where it would spread.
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
        if plan.cases.first().is_some_and(|case| case.is_rare) {
            plan.cases.iter_mut().for_each(|case| case.is_rare = false);
        }
        let is_stuck =
            result.is_nothing() && op.definition().result != Some(TagSet::EMPTY) && !self.calls_script(&plan);
        if is_stuck && self.has_waited(Phase::GivesUp) {
            // Whatever fills the container that it reads has gone unseen.
            (plan.falls_back, result) = (true, Guess::unknown());
        }
        self.depth -= 1;
        (plan, result)
    }

    fn calls_script(&self, plan: &Plan) -> bool {
        plan.op.definition().calls_script && !self.callees.is_empty()
    }

    fn choose_cases(&mut self, operands: &[Guess], plan: &mut Plan, result: &mut Guess) -> Fallback {
        let cases = plan.op.definition().cases;
        let fits =
            |case: &&Case| operands.len() == case.patterns.len() || (case.open && operands.len() > case.patterns.len());
        let width = cases.iter().map(|case| case.patterns.len()).max().unwrap_or(0);
        let tested = || operands.iter().take(width);
        let mut known = Remaining(vec![
            tested().map(|guess| if guess.tags.is_empty() { TagSet::ANY } else { guess.likely() }).collect(),
        ]);
        let mut possible =
            Remaining(vec![tested().map(|guess| if guess.is_open { TagSet::ANY } else { guess.likely() }).collect()]);
        // The patterns of the case before, if that may decline and so calls for any alternative; and the
        // best outlook that any with those patterns has had.
        let mut declining: Option<(&[TagSet], Outlook)> = None;
        let mut blind_tries = 0;
        for case in cases.iter().filter(fits) {
            let is_alternative = declining.take().filter(|(patterns, _)| *patterns == case.patterns);
            if is_alternative.is_none() {
                let is_blind = operands
                    .iter()
                    .zip(case.patterns)
                    .any(|(guess, tags)| *tags != TagSet::ANY && guess.tags.is_empty());
                let is_wanted =
                    known.meets(case.patterns) && (!is_blind || (blind_tries < BLIND_TRIES && is_simple(case)));
                if !is_wanted {
                    continue;
                }
                blind_tries += usize::from(is_blind);
            }
            let (walked, value, outlook) = self.follow_case(plan.op, case, operands);
            if outlook > Outlook::Never {
                let follows_usual = is_alternative.is_some_and(|(_, best)| best == Outlook::Usually);
                plan.cases.extend(walked.map(|case| CasePlan { is_rare: case.is_rare || follows_usual, ..case }));
                result.join(&value);
            }
            if outlook >= Outlook::Usually {
                known.remove(case.patterns);
                possible.remove(case.patterns);
            } else if !self.has_waited(Phase::FallsBack) {
                return Fallback::Never;
            }
            let best = is_alternative.map_or(outlook, |(_, best)| outlook.max(best));
            declining = (outlook < Outlook::Always).then_some((case.patterns, best));
        }
        let awaits_a_value =
            !cases.is_empty() && tested().any(|guess| !guess.is_open && guess.tags == Tag::Null.into());
        if possible.is_all(operands, |_| PLACEHOLDERS) || (awaits_a_value && !self.has_waited(Phase::FallsBack)) {
            Fallback::Never
        } else if possible.is_all(operands, |guess| guess.outliers() | PLACEHOLDERS) {
            Fallback::ForOutliers
        } else {
            Fallback::Sometimes
        }
    }

    fn follow_case(&mut self, op: Op, case: &Case, given: &[Guess]) -> (Option<CasePlan>, Guess, Outlook) {
        let narrow = |(index, guess): (usize, &Guess)| {
            case.patterns.get(index).map_or_else(|| guess.clone(), |tags| guess.only(*tags))
        };
        let operands: Vec<_> = given.iter().enumerate().map(narrow).collect();
        let tested = |(tags, guess): (&TagSet, &Guess)| match *tags {
            TagSet::ANY => TagSet::ANY,
            _ if guess.is_open => *tags,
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
        let is_for_outliers =
            |(guess, tags): (&Guess, &TagSet)| *tags != TagSet::ANY && guess.regular.is_empty() && !guess.is_open;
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

    fn step(&mut self, step: &Step, walk: &mut Walk) -> Option<Input> {
        match *step {
            Step::Operand(index) => return Some(Input::Operand(index)).filter(|_| index < walk.operands.len()),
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
            Step::Is(_, tags) => (ActionKind::Is(tags), test(&values[0], tags), Outlook::Always),
            Step::Guard(_, tags) => (ActionKind::Guard(tags), values[0].only(tags), guard_outlook(&values[0], tags)),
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

/// A case that calls something gains too little to be tried on a mere chance.
fn is_simple(case: &Case) -> bool {
    !case.steps.iter().any(|step| step.contains(&|step| matches!(step, Step::Op(..) | Step::Invoke(_))))
}

fn guard_outlook(value: &Guess, tags: TagSet) -> Outlook {
    match value.tags - tags {
        _ if value.is_open => Outlook::Usually,
        others if others.is_empty() => Outlook::Always,
        others if others == value.tags => Outlook::Never,
        others if others.is_within(PLACEHOLDERS) => Outlook::Usually,
        _ => Outlook::Sometimes,
    }
}
