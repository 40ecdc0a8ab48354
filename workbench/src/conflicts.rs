//! Redziejowski's analysis: the choices, options and loops at which a PEG may differ from EBNF.
//!
//! It may report a conflict that is harmless. Up to its bounds, it misses none.

use pegma_compiler::check::disjoint::alphabet::Symbols;
use pegma_compiler::check::disjoint::automaton::{Automaton, Clash, Task, Thread};
use pegma_compiler::check::disjoint::prover::Prover;
use pegma_compiler::diagnostic::Diagnostic;
use pegma_compiler::grammar::print::{brief, show};
use pegma_compiler::grammar::{ExprId, Role, RuleId};

use super::counterexample::Search;
use super::finding::{Ebnf, Finding};
use super::fork::{Fork, forks};

const MAX_FINDINGS: usize = 1_000;
const MAX_TERMINALS_NAMED: usize = 4;

pub(super) fn all(
    prover: &Prover<'_>,
    depth: Ebnf,
    is_rejected: &dyn Fn(&[u8]) -> bool,
) -> Vec<Finding> {
    let grammar = prover.grammar;
    let (mut plain, mut deep) = (Automaton::new(prover, false), Automaton::new(prover, true));
    let mut search = (depth == Ebnf::Deep).then(|| Search::new(prover, is_rejected));
    let mut findings = Vec::new();
    let is_own = |rule: &RuleId| {
        grammar[*rule].role != Role::Part && !grammar.sources.is_foreign(grammar[*rule].span.source)
    };
    for rule in grammar.rule_ids().filter(is_own) {
        let is_read = |site: &ExprId| {
            *site == grammar[grammar.start].body || !plain.uses[site.index()].is_empty()
        };
        let sites: Vec<_> = grammar.walk(grammar.written_body(rule)).filter(is_read).collect();
        for fork in sites.into_iter().flat_map(|site| forks(grammar, site)) {
            if findings.len() == MAX_FINDINGS {
                return findings;
            }
            let Some(terminals) = first_symbol_clash(&mut plain, fork) else { continue };
            if depth == Ebnf::Deep && is_harmless(&mut deep, fork) {
                continue;
            }
            let witness = search.as_mut().and_then(|search| search.run(fork));
            let advice = "check that the first side cannot take what the second needs";
            let hint = match (witness.as_deref().map(show), depth) {
                (Some(input), _) => format!(
                    "EBNF accepts {input}, and the PEG does not: reorder, or add a predicate"
                ),
                (None, Ebnf::Deep) => format!("undecided: {advice}"),
                (None, Ebnf::Ll1) => advice.into(),
            };
            let message = format!("{}, which clash at {terminals}", headline(prover, rule, fork));
            let diagnostic =
                Diagnostic::new("ebnf-conflict", grammar[fork.first].span, message, &hint);
            findings.push(Finding { diagnostic, is_error: false, witness });
        }
    }
    findings
}

fn headline(prover: &Prover<'_>, rule: RuleId, fork: Fork) -> String {
    let grammar = prover.grammar;
    let name = grammar.written_name(rule).unwrap_or("pattern");
    let second = fork.second.map(|second| brief(grammar, second) + " ").unwrap_or_default();
    let tail =
        if fork.site == grammar[rule].body { name.into() } else { brief(grammar, fork.site) };
    format!("{name}: {} <==> {second}Tail({tail})", brief(grammar, fork.first))
}

fn sides(automaton: &mut Automaton<'_>, fork: Fork) -> [Thread; 2] {
    let tail = automaton.push(Task::Tail(fork.site), Automaton::DONE);
    [
        automaton.before(&[fork.first], Automaton::DONE),
        automaton.before(fork.second.as_slice(), tail),
    ]
}

/// The terminals that the two sides share, unless they pass the LL(1) test.
fn first_symbol_clash(automaton: &mut Automaton<'_>, fork: Fork) -> Option<String> {
    let grammar = automaton.prover.grammar;
    let [first, second] = sides(automaton, fork).map(|side| automaton.moves(side));
    let common = first.first() & second.first();
    if common.is_empty() {
        return (!first.ends.is_empty())
            .then(|| "the empty text, which the first side matches".into());
    }
    let [first, second] = [first, second].map(|side| {
        let clashing = side.moves.iter().filter(|step| step.symbols.intersects(common));
        let mut names: Vec<_> = clashing
            .map(|step| step.terminal.map_or("any text".into(), |id| brief(grammar, id)))
            .collect();
        names.sort();
        names.dedup();
        let more = if names.len() > MAX_TERMINALS_NAMED { " / …" } else { "" };
        names.truncate(MAX_TERMINALS_NAMED);
        names.join(" / ") + more
    });
    Some(format!("{first} <==> {second}"))
}

fn is_harmless(automaton: &mut Automaton<'_>, fork: Fork) -> bool {
    let [first, second] = sides(automaton, fork);
    matches!(automaton.clash(first, second, Symbols::ALL), Clash::None)
        || fork
            .second
            .is_some_and(|second| automaton.prover.disjoint(fork.first, second).is_proved())
}
