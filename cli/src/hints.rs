//! The warnings that may explain why nothing matched.

use pegma::workbench::{self, Checks, Shape};
use pegma::{Pattern, Problem, SyntaxError};

use crate::report;

const MAX_SHOWN: usize = 3;
/// For a longer grammar, finding them would take longer than parsing a large file, so those are
/// left to `check`.
const MAX_GRAMMAR_BYTES: usize = 4 << 10;

fn show(pattern: &Pattern, find: impl FnOnce() -> Vec<Problem>) -> bool {
    let problems = if pattern.as_str().len() > MAX_GRAMMAR_BYTES { Vec::new() } else { find() };
    for problem in problems.iter().take(MAX_SHOWN) {
        report::say(problem.reworded(report::flag).to_string().replacen("warning", "hint", 1));
    }
    !problems.is_empty()
}

/// Shows those that bear on `error`, and says whether there were any.
pub fn after_error(pattern: &Pattern, text: &[u8], error: &SyntaxError) -> bool {
    show(pattern, || workbench::hints(pattern, text, error))
}

/// After a search that found nothing, which has no one place of failure.
pub fn after_search(pattern: &Pattern) {
    show(pattern, || {
        // Where a hidden alternative would end the match, the one that hides it matches too.
        let is_flat = |shape: &Shape| matches!(shape, Shape::Terminal(_));
        let ends_the_match = matches!(
            &workbench::rules(pattern)[..],
            [only] if matches!(only.shape(), Shape::Choice(all) if all.iter().all(is_flat))
        );
        let mut problems = workbench::check(pattern, Checks::default());
        problems.retain(|problem| match problem.code() {
            "hidden-alternative" => !ends_the_match,
            code => ["starved-follower", "unreached-recursion", "foreign-syntax"].contains(&code),
        });
        problems
    });
}
