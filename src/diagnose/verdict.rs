//! Validating and parsing: one run for the verdict and, only if that fails, more to explain it.

use std::sync::Arc;

use pegma_compiler::{Demand, Goal};
use pegma_vm::{LogRecord, Outcome};

use super::labels::check_count;
use super::recovery::{Recovery, Verdict};
use super::{Extent, Trail, explain};
use crate::error::{LimitError, ParseError};
use crate::exec::{Job, Matcher, Reach, Request, Runner};
use crate::text::Text;
use crate::tree::Tree;

/// Where the match ends, if it covers the `extent`.
pub(crate) fn validate(
    matcher: &Matcher,
    input: &[u8],
    extent: Extent,
) -> Result<usize, ParseError> {
    let mut runner = Runner::new(matcher, Request::new(Goal::Recognize, input));
    runner.note_milestones();
    match runner.find(0)? {
        Some(range) if extent.accepts(matcher, input, range.end)? => Ok(range.end),
        Some(_) if backtrack_to_end(matcher, Goal::Recognize, input)?.is_some() => Ok(input.len()),
        _ => Err(ParseError::Syntax(explain(matcher, input, extent, Trail::of(runner))?.into())),
    }
}

/// What the first run of a parse has found.
pub(super) struct Attempt {
    /// That of any match, even with errors, and where it ends.
    pub(super) log: Option<(Vec<LogRecord>, usize)>,
    /// `None` if that has no error and covers the extent.
    pub(super) trail: Option<Trail>,
}

#[inline(always)]
pub(super) fn attempt(
    matcher: &Matcher,
    input: &[u8],
    extent: Extent,
) -> Result<Attempt, LimitError> {
    if input.len() > u32::MAX as usize {
        return Err(LimitError::OFFSETS);
    }
    let log_of = |runner: &mut Runner<'_>, end| {
        let mut log = runner.take_log(&(0..end))?;
        if matcher.grammar().keeps_trivia && extent == Extent::Whole {
            matcher.log_last_skip(Goal::Tree, input, end, &mut log)?;
        }
        Ok::<_, LimitError>(Some((log, end)))
    };
    let mut runner = Runner::new(matcher, Request::new(Goal::Tree, input));
    let mut log = None;
    runner.expect_log();
    runner.note_milestones();
    if let Outcome::Matched { end, .. } = runner.run(0)? {
        if runner.has_errors() {
            log = log_of(&mut runner, end)?;
            log.iter().try_for_each(|(log, _)| check_count(matcher, log))?;
        } else if extent.accepts(matcher, input, end)? {
            return Ok(Attempt { log: log_of(&mut runner, end)?, trail: None });
        } else if let Some(mut runner) = backtrack_to_end(matcher, Goal::Tree, input)? {
            return Ok(Attempt { log: log_of(&mut runner, input.len())?, trail: None });
        }
    }
    Ok(Attempt { log, trail: Some(Trail::of(runner)) })
}

/// The tree of a match that covers the `extent`, or else the errors and any tree that labels leave.
pub(crate) fn recover<'t, T: Text + ?Sized>(
    matcher: &Arc<Matcher>,
    text: &'t T,
    extent: Extent,
) -> Result<Recovery<'t, T>, LimitError> {
    let Attempt { log, trail } = attempt(matcher, text.raw(), extent)?;
    let reach = if extent == Extent::Whole { Reach::Whole } else { Reach::Prefix };
    let tree = log.map(|(log, end)| Tree::new(matcher, text, (end, reach), log));
    Ok(Recovery(match (tree, trail) {
        (Some(tree), None) => Verdict::Matched(tree),
        (tree, trail) => {
            Verdict::Failed(tree, explain(matcher, text.raw(), extent, trail.unwrap_or_default())?)
        }
    }))
}

/// The runner that has found a match of all the input, for a regex whose first match falls short.
#[cold]
fn backtrack_to_end<'a>(
    matcher: &'a Matcher,
    goal: Goal,
    input: &'a [u8],
) -> Result<Option<Runner<'a>>, LimitError> {
    if !matcher.grammar().conventions.backtracks {
        return Ok(None);
    }
    let job = Job::new(goal, matcher.programs.entry_for(Demand::ToEnd)?);
    let mut runner = Runner::new(matcher, Request::new(job, input));
    Ok(runner.find(0)?.map(|_| runner))
}
