//! Which alternatives of a grammar some inputs have matched.

use bitvec::prelude::*;
use derive_where::derive_where;
use pegma_compiler::diagnostic::Diagnostic;
use pegma_compiler::grammar::print::brief;
use pegma_compiler::grammar::{ExprId, Grammar, Kind, Predicate, RuleId};
use pegma_compiler::source::Span;
use pegma_compiler::{Event, Goal, Pass, Passes};
use pegma_vm::Memo;
use pegma_vm::isa::Instr;
use pegma_workbench::Finding;
use rustc_hash::FxHashSet;

use super::trace::observe;
use crate::error::{LimitError, Problem};
use crate::exec::Job;
use crate::pattern::Pattern;

/// The alternatives and rows of a grammar that have matched, if only in an attempt that failed later.
///
/// ```
/// let sign = pegma::Pattern::compile("Sign <- '+' / '-'")?;
/// let mut coverage = pegma::workbench::Coverage::new(&sign);
/// coverage.add(&sign, "+")?;
/// assert_eq!(coverage.unreached()[0].message(), "no example reaches '-'");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive_where(Debug)]
pub struct Coverage {
    pattern: Pattern,
    /// By place, which the expansions of a rule with parameters share.
    #[derive_where(skip)]
    reached: FxHashSet<Span>,
}

impl Coverage {
    /// With nothing reached yet.
    pub fn new(pattern: &Pattern) -> Self {
        Self { pattern: pattern.clone(), reached: FxHashSet::default() }
    }

    /// Matches `input` with `start`, which is the pattern or comes from its
    /// [`with_start`](Pattern::with_start).
    pub fn add(&mut self, start: &Pattern, input: impl AsRef<[u8]>) -> Result<(), LimitError> {
        let job = Job::from(Goal::Coverage).with(Passes::NONE.with(Pass::Utf8));
        let (grammar, code) = (start.programs().grammar(), &start.programs().assembly(job).code);
        let outcome = observe(start, job, Memo::Packrat, input.as_ref(), |state| {
            if let Instr::Mark { tag } = code[state.address.index()]
                && let Event::Alternative(expr) = Event::from_tag(tag)
            {
                self.reached.insert(grammar[ExprId(expr)].span);
            }
            true
        });
        outcome.map(drop)
    }

    /// A warning `unreached` for each other one in the rules that the start rule reaches, in order
    /// of place. Those inside it are left out, and so are bundled grammars and what only `!` uses.
    pub fn unreached(&self) -> Vec<Problem> {
        let grammar = self.pattern.programs().grammar();
        let rules = wanted_rules(grammar);
        let rules = rules.iter_ones().map(RuleId::new);
        // Each with whether it is an alternative or a row.
        let mut pending = Vec::from_iter(rules.filter_map(|rule| match grammar.row(rule) {
            Some(_) => Some((grammar[rule].body, true)),
            None => grammar[rule].has_head().then(|| (grammar.written_body(rule), false)),
        }));
        let mut found = Vec::new();
        while let Some((id, is_counted)) = pending.pop() {
            let (span, kind) = (grammar[id].span, &grammar[grammar.as_written(id)].kind);
            let is_written = !span.range().is_empty() && !grammar.sources.is_foreign(span.source);
            if is_counted && is_written && !self.reached.contains(&span) {
                let message = format!("no example reaches {}", brief(grammar, id));
                let hint = "add one that this matches";
                found.push(Diagnostic::new("unreached", span, message, hint));
            } else if !is_refusal(kind) {
                pending
                    .extend(kind.operands().map(|inner| (inner, matches!(kind, Kind::Choice(_)))));
            }
        }
        found.sort_by_key(|diagnostic| diagnostic.span);
        found.dedup_by_key(|diagnostic| diagnostic.span);
        let warning = |diagnostic| Finding { diagnostic, is_error: false, witness: None };
        super::locate(&self.pattern, found.into_iter().map(warning).collect())
    }
}

fn is_refusal(kind: &Kind) -> bool {
    matches!(kind, Kind::Predicate(Predicate::Not, _))
}

/// Those that the start rule reaches outside any `!`.
fn wanted_rules(grammar: &Grammar) -> BitVec {
    let mut rules = bitvec![0; grammar.rules.len()];
    rules.set(grammar.start.index(), true);
    let mut pending = vec![grammar[grammar.start].body];
    while let Some(id) = pending.pop() {
        match grammar[id].kind {
            Kind::Call(rule) if !rules.replace(rule.index(), true) => {
                pending.push(grammar[rule].body)
            }
            ref kind if !is_refusal(kind) => pending.extend(kind.operands()),
            _ => {}
        }
    }
    rules
}
