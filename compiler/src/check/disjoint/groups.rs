//! Sorts the alternatives of a long choice into small groups, so that not every pair needs a proof.
//!
//! It splits cases as the prover does, but for all alternatives at once. Those that fail on a case
//! leave its group. So two that share no group are disjoint.

use super::alphabet::Symbols;
use super::prover::{Prover, Run};
use crate::grammar::{ExprId, Kind};

/// A choice of no more is left to be proved pair by pair.
const SMALL: usize = 4;
/// How often each alternative is run, on average, before what is left is proved pair by pair. Each byte
/// of its text adds two runs, which a common prefix takes.
const RUNS_EACH: usize = 256;

/// The index of an alternative, and those of its items that are still to be told apart.
type Member<'a> = (usize, &'a [ExprId]);

/// Each group has ascending indexes into `alternatives`.
pub(super) fn groups(prover: &Prover<'_>, alternatives: &[ExprId]) -> Vec<Vec<usize>> {
    let bodies = Vec::from_iter(alternatives.iter().map(|&id| unwrapped(prover, id)));
    let all = Vec::from_iter(bodies.iter().map(|body| prover.grammar.items(body)).enumerate());
    let (mut pending, mut groups) = (vec![(all, Vec::new())], Vec::new());
    let runs = bodies.iter().map(|&body| RUNS_EACH + 2 * prover.grammar.spelling(body).len());
    let mut runs_left: usize = if alternatives.len() > SMALL { runs.sum() } else { 0 };
    while let Some((mut members, mut case)) = pending.pop() {
        let mut question = None;
        if members.len() > 1 && runs_left >= members.len() {
            runs_left -= members.len();
            while drop_common_item(prover, &mut members) {
                case.clear();
            }
            question = sift(prover, &mut members, &case);
        }
        match question {
            Some(question) => {
                pending.extend(prover.split(case, question).map(|case| (members.clone(), case)))
            }
            None => groups.push(members.iter().map(|member| member.0).collect()),
        }
    }
    groups
}

/// What `id` matches, without the calls and captures around that.
fn unwrapped(prover: &Prover<'_>, id: ExprId) -> ExprId {
    const MAX_WRAPPERS: usize = 8;
    let inner = |&id: &ExprId| {
        let rule = prover.grammar.callee(id).filter(|&rule| prover.analysis.cycle(rule).is_none());
        let captured =
            if let Kind::Capture(_, body) = prover.grammar[id].kind { Some(body) } else { None };
        rule.map(|rule| prover.grammar[rule].body).or(captured)
    };
    std::iter::successors(Some(id), inner).take(MAX_WRAPPERS).last().unwrap_or(id)
}

/// An item that they all begin with ends at one place for all, so only their rests can differ.
fn drop_common_item(prover: &Prover<'_>, members: &mut [Member<'_>]) -> bool {
    let Some(&first) = members[0].1.first() else { return false };
    let is_common = members
        .iter()
        .all(|(_, items)| items.first().is_some_and(|&item| prover.are_same(first, item)));
    members.iter_mut().filter(|_| is_common).for_each(|(_, items)| *items = &items[1..]);
    is_common
}

/// Removes the `members` that fail on `case`. Returns a question that parts the others about evenly.
fn sift(
    prover: &Prover<'_>,
    members: &mut Vec<Member<'_>>,
    case: &[Symbols],
) -> Option<(usize, Symbols)> {
    let skip_of = |member: &Member<'_>| prover.grammar.skip_before(*member.1.first()?);
    let skip =
        skip_of(&members[0]).filter(|&skip| members.iter().all(|it| skip_of(it) == Some(skip)));
    let mut questions = Vec::new();
    members.retain(|(_, items)| {
        let run = prover.evaluate_after(skip, items, case);
        questions.extend(run.doubt());
        run != Run::Fails
    });
    let at = questions.iter().map(|question| question.0).min()?;
    let known = case.get(at).copied().unwrap_or(prover.alphabet.all);
    let mut sets =
        questions.iter().filter(|question| question.0 == at).map(|question| question.1 & known);
    let first = sets.next()?;
    let asked = sets.fold(first, |all, set| all | set);
    let half =
        asked.bytes().step_by(2).fold(Symbols::EMPTY, |half, symbol| half | Symbols::of(symbol));
    Some((at, if asked == first { first } else { half }))
}
