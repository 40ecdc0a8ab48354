//! What the memoizing translation adds: a memo point at each site, and a check at each exit. It changes
//! no frame, so a run can move into it from the plain one.

use super::{Op, Place, Planner, failure};
use crate::isa::verify::ShapeId;
use crate::isa::{Instr, Label, SetId};
use crate::native::protocol::{Reply, Service};

impl<'a> Planner<'a> {
    /// The site of the instruction in hand, if it has one, where the stack has `shape`.
    pub(super) fn site(&mut self, shape: ShapeId) {
        let Some(site) = self.sites.and_then(|sites| sites.hooks[self.address.index()].site) else {
            return;
        };
        let (unknown, slow) = (self.place(), self.place());
        let recall = self.cold([Op::IfNotAdmitted(unknown)]);
        if self.sites.is_some_and(|sites| !sites.sites[site.index()].is_loop) {
            // After a tail call, the caller's result needs an exit to be completed at.
            self.cold.extend([
                Op::IfResultIsPending(slow),
                Op::ReplayPlain { point: site.index(), failed: failure(shape), other: slow },
                Op::Load,
                Op::Report { has_failed: false },
            ]);
        }
        self.cold.extend([
            Op::Here(slow),
            Op::Serve(Service::Recall, site.0),
            Op::IfReplied(Reply::Continue, unknown),
            Op::IfReplied(Reply::Miss, failure(shape)),
            Op::Resume,
        ]);
        self.ops.extend([Op::IfPointIsOn(site.index(), recall), Op::Here(unknown)]);
    }

    /// The same for its exit. A replay arrives here with the position that the run had, so all that
    /// is known of the symbol holds.
    pub(super) fn exit(&mut self) {
        let Some(sites) = self.sites else { return };
        let is_exit = sites.hooks[self.address.index()].is_exit;
        if is_exit || self.program.assembly.code[self.address.index()] == Instr::Stop {
            let place = self.place();
            self.ops.push(Op::Here(place));
            self.exits.push((self.address, place));
        }
        if is_exit {
            self.remember(self.address);
        }
    }

    /// The same for a failure with a stack of `shape`.
    pub(super) fn exit_by_failure(&mut self, shape: ShapeId) {
        if self.sites.is_some_and(|sites| sites.has_site[shape.index()]) {
            self.remember(Label::FAIL);
        }
    }

    fn remember(&mut self, exit: Label) {
        let done = self.place();
        let remember = self.cold([Op::Serve(Service::Remember, exit.0), Op::Jump(done)]);
        self.ops.extend([Op::IfResultIsPending(remember), Op::Here(done)]);
    }

    /// For a span's routine: lets Rust finish the span if its memo point is on. In a streaming run
    /// that may stop at the end, so the routine's `tail` looks again.
    pub(super) fn span_point(&mut self, set: SetId, tail: Place) -> Option<Op<'a>> {
        let point = self.sites?.sites.len() + set.index();
        let then = if self.is_streaming { Op::Jump(tail) } else { Op::Return };
        let finish = self.cold([Op::Serve(Service::Span, set.0), then]);
        Some(Op::IfPointIsOn(point, finish))
    }
}
