//! The check of `a | b`: that no input is matched by two of its alternatives.
//!
//! It may refuse alternatives that are disjoint, and never accepts ones that are not.

pub mod alphabet;
pub mod automaton;
mod groups;
pub mod prover;

use std::collections::BTreeSet;

use super::Analysis;
use crate::diagnostic::Diagnostic;
use crate::grammar::print::{brief, show};
use crate::grammar::{ExprId, Grammar, Kind, Sugar};
use alphabet::Alphabet;
use automaton::Automaton;
use prover::{Prover, Verdict};

/// Reports each `a | b` whose alternatives are not proved disjoint.
pub(crate) fn prove_unordered_choices(
    grammar: &Grammar,
    analysis: &Analysis,
    problems: &mut Vec<Diagnostic>,
) {
    if grammar.exprs.iter().all(|expr| expr.sugar != Some(Sugar::Unordered)) {
        return;
    }
    let used = grammar.rules.iter().flat_map(|rule| grammar.walk(rule.body));
    let choices: BTreeSet<_> =
        used.filter(|&id| grammar[id].sugar == Some(Sugar::Unordered)).collect();
    let alphabet = Alphabet::new(grammar);
    let prover = Prover::new(grammar, analysis, &alphabet);
    let mut automaton = Automaton::new(&prover, true);
    automaton.reads_skips = true;
    for choice in choices {
        let Kind::Choice(alternatives) = &grammar[choice].kind else { continue };
        let groups = groups::groups(&prover, alternatives);
        // By alternative: those before it in each of its groups.
        let mut earlier = vec![Vec::new(); alternatives.len()];
        for group in &groups {
            (1..group.len()).for_each(|place| earlier[group[place]].push(&group[..place]));
        }
        let mut pairs = earlier.iter().zip(alternatives).flat_map(|(lists, &b)| {
            BTreeSet::from_iter(lists.concat()).into_iter().map(move |a| (alternatives[a], b))
        });
        problems.extend(pairs.find_map(|(a, b)| overlap(&mut automaton, a, b)));
    }
}

fn overlap(automaton: &mut Automaton<'_>, a: ExprId, b: ExprId) -> Option<Diagnostic> {
    let prover = automaton.prover;
    let [first, second] = [a, b].map(|id| brief(prover.grammar, id));
    let message = match prover.disjoint(a, b) {
        Verdict::Proved => return None,
        Verdict::Refuted(input) => format!("{first} and {second} both match {}", show(&input)),
        Verdict::Undecided if automaton.are_prefix_free(a, b) => return None,
        Verdict::Undecided => format!("{first} and {second} are not proved disjoint"),
    };
    let hint = "write `/`, which tries the alternatives in order";
    Some(Diagnostic::new("not-disjoint", prover.grammar[b].span, message, hint))
}
