//! Explaining a failure without slowing the whole run.
//!
//! Noting what each terminal expected defeats nearly every pass, and only the farthest notes count.
//! So the program runs rules that note nothing, with a *probe* before each part that can start at a
//! new position. Near the failure, a probe first runs the version of that part that notes
//! everything, and comes back. Whatever starts near the failure is thus inside some probe.

use super::{Lowering, Reporting};
use crate::Goal;
use crate::grammar::{ExprId, Kind};
use crate::ir::{Id, Ir, Node};

impl Lowering<'_> {
    /// The version of `id` that notes what it expects, in a form that is cheap to repeat.
    pub(super) fn noting(&mut self, id: ExprId) -> Id {
        if let Some(&lowered) = self.noting.get(&(id, self.ignores_labels)) {
            return lowered;
        }
        let lowered = self.expr_as(Reporting::Full, id);
        let lowered = self.shared(lowered);
        *self.noting.entry((id, self.ignores_labels)).or_insert(lowered)
    }

    /// A probe of what `lower` gives, or nothing where there are no probes.
    pub(super) fn probe(&mut self, lower: impl FnOnce(&mut Self) -> Id) -> Id {
        if self.reporting != Reporting::Probed {
            return Ir::EMPTY;
        }
        self.reporting = Reporting::Full;
        let lowered = lower(self);
        let lowered = self.shared(lowered);
        self.reporting = Reporting::Probed;
        self.ir.add(Node::Probe(lowered))
    }

    /// `id`, as an item of a sequence that may already have consumed, or as a loop's body.
    pub(super) fn part(&mut self, id: ExprId) -> Id {
        if self.explains() { self.noting(id) } else { self.expr(id) }
    }

    /// The probe that goes before such an item, unless that has its own or can note nothing.
    pub(super) fn probe_before(&mut self, item: ExprId) -> Id {
        let kind = &self.grammar[item].kind;
        let is_quiet = matches!(*kind, Kind::Call(rule) if self.grammar[rule].description.is_some())
            && self.target.goal == Goal::Explain
            && !self.analysis.outcomes(item).fails;
        if is_quiet || matches!(kind, Kind::Repeat { .. }) {
            return Ir::EMPTY;
        }
        self.probe(|this| this.noting(item))
    }

    /// The loop `id`, given its round and the probe of that. Only the round that fails needs that: what an earlier one notes
    /// at its start is passed by the next failure. A seed, though, can fail without a note.
    pub(super) fn star(&mut self, id: Option<ExprId>, round: Id, probe: Id) -> Id {
        let items = if probe != Ir::EMPTY && self.grows_seeds {
            let round = self.ir.sequence(&[round, probe]);
            [probe, self.loop_over(id, round)]
        } else {
            [self.loop_over(id, round), probe]
        };
        self.ir.sequence(&items)
    }
}
