//! Warns of literal patterns that `sq` may match in another way than its manual says.

use quartet_front::diagnostic::Diagnostic;
use quartet_regexp::{Difference, Uses, difference};

use super::survey::Survey;

pub fn warnings(survey: &Survey) -> Vec<Diagnostic> {
    let uses = Uses { matches_whole: survey.mentions("match"), captures: survey.mentions("capture") };
    let differing = survey.patterns.iter().filter_map(|(pattern, at)| Some((difference(pattern, uses)?, *at)));
    let warnings = differing.map(|(difference, at)| {
        let reason = match difference {
            Difference::Syntax => "it reads a large count, or an unusual item in brackets, in another way",
            Difference::WordBoundary => "only spaces end its words",
            Difference::Backtracking => "it never backtracks",
            Difference::EarlyStop => "it ends a repeat as soon as the next item matches",
            Difference::Captures => "its `capture` can miss a group, or give an earlier one",
        };
        Diagnostic::warning(at, format!("`sq` may match this pattern differently: {reason}")).with_hint(
            "pass `--regexp reference` to match as `sq` does, or `--regexp manual` to go on following its manual",
        )
    });
    warnings.collect()
}
