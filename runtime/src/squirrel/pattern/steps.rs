//! Turns the tree of a pattern into the steps of the [backtracking](super::backtracking) engine.

use quartet_regexp::{Atom, Brackets, ByteSet, Group, Item, Repeat, SyntaxError};

type Steps = Result<Vec<Step>, SyntaxError>;

const MOST_STEPS: usize = 100_000;

#[derive(Clone)]
pub enum Step {
    Byte(ByteSet),
    /// As many bytes of a set as lead to a match.
    Run {
        set: ByteSet,
        least: usize,
        most: usize,
        choice: usize,
    },
    /// Goes on with the next step, or failing that with the one `by` steps away.
    Either {
        by: isize,
        choice: usize,
    },
    Jump {
        by: isize,
    },
    /// Records the position as the start (an even number) or the end of a group.
    Mark(usize),
    Start,
    End,
    WordBoundary {
        wanted: bool,
    },
    Balanced(Brackets),
}

/// Its choices are all numbered 0, since a counted repeat copies its steps.
pub fn of_group(group: &Group) -> Steps {
    let (mut steps, mut exits) = (Vec::from_iter(group.number.map(|number| Step::Mark(2 * number))), Vec::new());
    for (index, branch) in group.branches.iter().enumerate() {
        let branch = of_sequence(branch)?;
        if index + 1 < group.branches.len() {
            steps.push(Step::Either { by: branch.len() as isize + 2, choice: 0 });
            steps.extend(branch);
            exits.push(steps.len());
            steps.push(Step::Jump { by: 0 });
            check_size(steps.len())?;
        } else {
            steps.extend(branch);
        }
    }
    for exit in exits {
        steps[exit] = Step::Jump { by: (steps.len() - exit) as isize };
    }
    steps.extend(group.number.map(|number| Step::Mark(2 * number + 1)));
    Ok(steps)
}

fn of_sequence(items: &[Item]) -> Steps {
    let mut steps = Vec::new();
    for Item { atom, repeat } in items {
        let once: &[Step] = match atom {
            Atom::Byte(set) => &[Step::Byte(*set)],
            Atom::Group(group) => &of_group(group)?,
            Atom::Start => &[Step::Start],
            Atom::End => &[Step::End],
            Atom::WordBoundary { wanted } => &[Step::WordBoundary { wanted: *wanted }],
            Atom::Balanced(brackets) => &[Step::Balanced(*brackets)],
        };
        match repeat {
            Some(repeat) => steps.extend(repeated(once, *repeat)?),
            None => steps.extend_from_slice(once),
        }
        check_size(steps.len())?;
    }
    Ok(steps)
}

fn repeated(item: &[Step], Repeat { least, most }: Repeat) -> Steps {
    if let [Step::Byte(set)] = item {
        return Ok(vec![Step::Run { set: *set, least, most: most.unwrap_or(usize::MAX), choice: 0 }]);
    }
    check_size((item.len() + 1).saturating_mul(most.unwrap_or(0).max(least)))?;
    let mut steps: Vec<_> = (0..least).flat_map(|_| item.iter().cloned()).collect();
    let stride = item.len() as isize + 1;
    match most {
        Some(most) if most < least => steps.push(Step::Byte(ByteSet::NONE)),
        Some(most) => {
            for remaining in (1..=most - least).rev() {
                steps.push(Step::Either { by: remaining as isize * stride, choice: 0 });
                steps.extend_from_slice(item);
            }
        }
        None => {
            steps.push(Step::Either { by: stride + 1, choice: 0 });
            steps.extend_from_slice(item);
            steps.push(Step::Jump { by: -stride });
        }
    }
    Ok(steps)
}

fn check_size(steps: usize) -> Result<(), SyntaxError> {
    if steps > MOST_STEPS { Err("pattern is too large") } else { Ok(()) }
}
