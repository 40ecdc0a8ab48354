//! What a grammar's author may ask about it. Every search here is bounded.
//!
//! This crate is internal and may change in any release. Depend on `pegma` instead.

mod conflicts;
mod counterexample;
mod finding;
mod fork;
mod forms;
mod generate;
mod lints;

use pegma_compiler::Checked;
use pegma_compiler::check::Outcomes;
use pegma_compiler::check::disjoint::alphabet::Alphabet;
use pegma_compiler::check::disjoint::automaton::Automaton;
use pegma_compiler::check::disjoint::prover::Prover;
use pegma_compiler::grammar::RuleId;

pub use finding::{Ebnf, Finding};
pub use forms::{Form, convert};
pub use generate::generate;

/// What to look for, beside the default warnings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Checks {
    /// Whether left recursion is an error.
    pub is_strict: bool,
    /// Whether to report conflicts.
    pub ebnf: Option<Ebnf>,
}

/// The findings that no comment allows, in order of place. `is_rejected` runs the grammar on a
/// whole input.
pub fn check(
    checked: &Checked,
    checks: Checks,
    is_rejected: &dyn Fn(&[u8]) -> bool,
) -> Vec<Finding> {
    pegma_compiler::with_stack(|| {
        let Checked { grammar, analysis, .. } = checked;
        let alphabet = Alphabet::new(grammar);
        let prover = Prover::new(grammar, analysis, &alphabet);
        let mut findings = lints::all(&prover, checks.is_strict);
        findings.extend(
            checks.ebnf.into_iter().flat_map(|depth| conflicts::all(&prover, depth, is_rejected)),
        );
        findings.retain(|finding| {
            !lints::is_allowed(grammar, finding.diagnostic.code, finding.diagnostic.span)
        });
        findings.sort_by_key(|finding| finding.diagnostic.span);
        findings.dedup_by(|a, b| {
            a.diagnostic.span == b.diagnostic.span && a.diagnostic.message == b.diagnostic.message
        });
        findings
    })
}

/// For each rule that has a head, its outcomes and a class of what it can begin with.
pub fn outcomes(checked: &Checked) -> Vec<(RuleId, Outcomes, String)> {
    pegma_compiler::with_stack(|| {
        let Checked { grammar, analysis, .. } = checked;
        let alphabet = Alphabet::new(grammar);
        let prover = Prover::new(grammar, analysis, &alphabet);
        let mut automaton = Automaton::new(&prover, true);
        let describe = |rule: RuleId| {
            let body = grammar[rule].body;
            let thread = automaton.before(&[body], Automaton::DONE);
            (rule, analysis.outcomes(body), alphabet.describe(automaton.moves(thread).first()))
        };
        grammar.rule_ids().filter(|&rule| grammar[rule].has_head()).map(describe).collect()
    })
}
