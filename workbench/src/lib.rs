//! What a grammar's author may ask about it. Every search here is bounded.
//!
//! This crate is internal and may change in any release. Depend on `pegma` instead.

mod conflicts;
mod counterexample;
#[cfg(feature = "diagram")]
mod diagram;
mod finding;
mod fork;
mod forms;
mod generate;
mod lints;
mod rules;

use pegma_compiler::Checked;
use pegma_compiler::check::disjoint::alphabet::Alphabet;
use pegma_compiler::check::disjoint::prover::Prover;

#[cfg(feature = "diagram")]
pub use diagram::diagram;
pub use finding::{Ebnf, Finding};
pub use forms::{Form, convert};
pub use generate::generate;
pub use rules::{Operator, Rule, Shape, rules};

/// The findings that no comment allows, in order of place. `is_rejected` runs the grammar on a
/// whole input.
pub fn check(
    checked: &Checked,
    is_strict: bool,
    ebnf: Option<Ebnf>,
    is_rejected: &dyn Fn(&[u8]) -> bool,
) -> Vec<Finding> {
    pegma_compiler::with_stack(|| {
        let Checked { grammar, analysis, .. } = checked;
        let alphabet = Alphabet::new(grammar);
        let prover = Prover::new(grammar, analysis, &alphabet);
        let mut findings = lints::all(&prover, is_strict);
        findings
            .extend(ebnf.into_iter().flat_map(|depth| conflicts::all(&prover, depth, is_rejected)));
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
