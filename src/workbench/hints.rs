//! Which warnings bear on one failure.

use pegma_compiler::grammar::ExprId;
use pegma_compiler::{Entry, Goal};

use super::{Checks, findings, locate};
use crate::diagnose::causes;
use crate::error::{Problem, SyntaxError};
use crate::exec::{Job, Request, Runner};
use crate::pattern::Pattern;

/// How far before a failure an expression is tried.
const LOOK_BACK: usize = 256;
/// How far beyond it the input is seen.
const LOOK_AHEAD: usize = 4 << 10;

/// The warnings of [`check`](super::check) that may explain an `error` in `input`: those
/// about an expression that is never tried, and would have matched there.
///
/// ```
/// use pegma::workbench::hints;
///
/// let word = pegma::Pattern::compile("('in' / 'index') ';'")?;
/// let hints_for = |input| hints(&word, input, &word.validate(input).unwrap_err().errors()[0]);
/// assert_eq!(hints_for("index;")[0].code(), "hidden-alternative");
/// assert!(hints_for("in!").is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn hints(pattern: &Pattern, input: impl AsRef<[u8]>, error: &SyntaxError) -> Vec<Problem> {
    let (input, offset, grammar) = (input.as_ref(), error.offset(), pattern.programs().grammar());
    let input = &input[..input.len().min(offset.saturating_add(LOOK_AHEAD))];
    // Whether `id` matches from the failure or before it, up to `least_end` or beyond.
    let reaches = |id: ExprId, least_end: usize| {
        let job = Job::new(Goal::Recognize, Entry::Part(id));
        let mut runner = Runner::new(&pattern.matcher, Request::new(job, input));
        (offset.saturating_sub(LOOK_BACK)..=offset.min(input.len()))
            .any(|start| matches!(runner.find(start), Ok(Some(range)) if range.end >= least_end))
    };
    let is_expected = |id: ExprId| {
        let wanted =
            causes::of_items(grammar, pattern.programs().analysis().first_items(grammar, id));
        wanted.expected.iter().any(|item| error.expected().contains(item))
    };
    let mut found = findings(pattern, Checks::default());
    found.retain(|finding| {
        let mut exprs = grammar.rules.iter().flat_map(|rule| grammar.walk(rule.body));
        let mut culprit = || exprs.find(|&id| grammar[id].span == finding.diagnostic.span);
        match finding.diagnostic.code {
            "hidden-alternative" | "unreached-recursion" => {
                culprit().is_some_and(|id| reaches(id, offset + 1))
            }
            // The loop took the follower's text, and the failure is where the loop ended.
            "starved-follower" => culprit().is_some_and(|id| is_expected(id) && reaches(id, 0)),
            code => code == "foreign-syntax",
        }
    });
    locate(pattern, found)
}
