//! Rules as procedures: one for each way in which a rule is called.

use pegma_vm::Effects;

use super::gaps::Ends;
use super::{Lowering, Reporting};
use crate::grammar::{ExprId, Role, RuleId};
use crate::ir::{Id, Node, Wrapper::*};
use crate::{Goal, Item};

/// What tells the procedures of one rule apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Version {
    rule: RuleId,
    pub(super) reporting: Reporting,
    pub(super) ignores_labels: bool,
    pub(super) is_in_skip: bool,
    /// Whether it only chooses between the rule's description and its insides.
    is_described: bool,
    ends: Ends,
}

impl Lowering<'_> {
    /// The call of `rule` that is written at `origin`.
    pub(super) fn call_from(&mut self, origin: ExprId, rule: RuleId, ends: Ends) -> Id {
        if let Some(call) = self.call_for_trivia(origin, rule, ends) {
            return call;
        }
        let call = self.call(rule, ends);
        if self.target.goal == Goal::Trace {
            self.ir.add(Node::Wrap(Origin(origin), call))
        } else {
            call
        }
    }

    pub(super) fn call(&mut self, rule: RuleId, ends: Ends) -> Id {
        let mut reporting = self.reporting;
        // Where nothing is ever reported, one version of the rule serves.
        let is_plain = self.target.goal.only_recognizes() && !self.analysis.may(Effects::STOPS);
        if is_plain && reporting != Reporting::Behind {
            reporting = Reporting::Full;
        } else if self.logs() && !self.is_logger(rule) {
            reporting = Reporting::Silent;
        } else if reporting == Reporting::Silent
            && self.target.goal.takes_notes()
            && !self.analysis.may(Effects::STOPS)
        {
            reporting = Reporting::Described;
        }
        let ignores_labels = self.ignores_labels && !reporting.is_silent();
        let is_described = self.grammar[rule].description.is_some()
            && matches!(reporting, Reporting::Full | Reporting::Probed)
            && match self.target.goal {
                Goal::Explain => true,
                // A seed fails without a note, but a description around it needs the place.
                Goal::Locate => self.analysis.has_left_recursion,
                Goal::Recognize | Goal::Capture | Goal::Tree | Goal::Tokens => false,
                Goal::Which | Goal::Coverage | Goal::Trace => false,
            };
        let is_in_skip = self.is_in_skip;
        self.call_version(Version {
            rule,
            reporting,
            ignores_labels,
            is_in_skip,
            is_described,
            ends,
        })
    }

    fn call_version(&mut self, version: Version) -> Id {
        let Version { rule, reporting, ends, .. } = version;
        let proc = *self.procs.entry(version).or_insert_with(|| {
            let name = self.grammar.written_name(rule).unwrap_or("(pattern)");
            let suffix =
                ["", ".probed", ".described", ".silent", ".behind", ".leaf"][reporting as usize];
            let suffix = if version.is_in_skip { ".trivia" } else { suffix };
            let name = format!("{name}{suffix}{}", ends.suffix());
            let proc = self.ir.declare(name, self.analysis.cycle(rule));
            let declared = &mut self.ir.procs[proc.index()];
            declared.reads_horizon = reporting == Reporting::Behind;
            declared.is_cold = self.target.goal.takes_notes() && reporting == Reporting::Full;
            let is_shown = reporting != Reporting::Behind && !self.grammar[rule].is_generated();
            declared.rule = is_shown.then_some(rule);
            self.pending.push((proc, version));
            proc
        });
        self.ir.add(Node::Call(proc))
    }

    pub(super) fn rule(&mut self, version: Version) -> Id {
        let (id, rule) = (version.rule, &self.grammar[version.rule]);
        if version.is_described {
            let insides = Version { is_described: false, ..version };
            if self.target.goal == Goal::Locate {
                let insides = self.call_version(insides);
                return self.or_note_start(id, insides, Item::Nothing);
            }
            let quiet = self.call_version(Version { reporting: Reporting::Described, ..insides });
            let probed = (!self.explains()).then(|| self.call_version(insides));
            return self.described(id, quiet, probed);
        }
        let left_loop = self.left_loop(id);
        // A loop logs its records itself, since each round has one.
        let has_rounds = left_loop.is_some() && !rule.is_leaf;
        let event = self.event_of(id).filter(|_| self.logs() && has_rounds);
        let has_records = self.logs() && !has_rounds;
        if rule.is_leaf && self.logs() && !self.discards(id) {
            self.reporting = Reporting::Leaf;
        }
        if left_loop.is_some() {
            self.ir.procs[self.current.index()].cycle = None;
        } else {
            // Only a written rule can be called again before anything is consumed.
            let needs_seed = rule.role == Role::Written
                && self.needs_seed.as_ref().is_none_or(|needs| needs[id.index()]);
            self.ir.procs[self.current.index()].grows =
                self.analysis.cycle(id).and(needs_seed.then_some(id));
        }
        let skip = rule.skip().filter(|_| self.moves_skips());
        let body = match (left_loop, skip) {
            (Some(parts), Some(skip)) => self.spaced_left_loop(&parts, event, skip, version.ends),
            (Some(parts), None) => self.plain_left_loop(&parts, event),
            (None, Some(skip)) => self.spaced(rule.body, skip, version.ends),
            (None, None) => self.expr(rule.body),
        };
        let body =
            if self.grammar.row(id).is_some() { self.covered(rule.body, body) } else { body };
        let body = if self.binds(id) { self.ir.add(Node::Wrap(Scope, body)) } else { body };
        if has_records { self.in_records_of(id, body, version.ends.from) } else { body }
    }

    /// Whether `rule` must forget names that it gives, or that a callee leaves it.
    pub(super) fn binds(&self, rule: RuleId) -> bool {
        self.analysis.forgets_names(self.grammar, rule, |name| !self.held.contains(&name))
    }
}
