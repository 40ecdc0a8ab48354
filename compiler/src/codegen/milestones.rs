//! Loops that note how far they come, and those that leap there.

use pegma_vm::ByteSet;
use pegma_vm::isa::{Instr, Label, Portion};

use super::branches::Attempt;
use super::{EmitContext, Generator};
use crate::ir::{Id, Ir, Node};

impl Generator<'_> {
    /// The loop `star`, which is always valid: a failure passes through its entry.
    ///
    /// ```text
    ///         test FIRST(round) or done
    ///         choice fail
    /// again:  <attempt at round: on success to next, on a miss to last>
    /// next:   milestone ID again
    /// last:   commit done
    /// done:
    /// ```
    pub(super) fn with_milestones(&mut self, star: Id, id: u32, cx: EmitContext) -> ByteSet {
        let Node::Star(round) = self.ir[star] else { return self.emit(star, cx) };
        let [next, last, done] = [(); 3].map(|()| self.out.label());
        if self.predicts {
            let known = self.test(self.ir.first(round).start(), cx.known, done);
            // White space alone is no sign that the loop begins.
            if known.single().is_none() {
                self.test_second(round, known, done);
            }
        }
        self.out.emit(Instr::Choice { to: Label::FAIL });
        let again = self.out.label_here();
        let follow = self.ir.first(star).may_consume | cx.follow;
        let inside = EmitContext { known: ByteSet::ALL, follow, miss: last };
        let known =
            self.attempt(Attempt { body: round, cx: inside, otherwise: cx.follow, success: next });
        self.out.place(next);
        self.out.emit(Instr::Milestone { id, to: again });
        self.out.place(last);
        self.out.emit(Instr::Commit { to: done });
        self.out.place(done);
        known.on_miss | (cx.known - self.ir.first(round).cannot_fail)
    }

    /// The loop `star`, after a leap. Valid since a leap takes whole rounds. Those of a spaced loop may
    /// end after a skip, where the loop itself could not, so there another round must follow.
    ///
    /// ```text
    ///         test FIRST(round) or loop
    ///         take rounds ID or skip
    ///         jump loop
    /// skip:   choice loop             only if the loop is spaced
    ///         <skip>
    ///         take rounds ID
    ///         commit loop
    /// loop:   <star>
    /// ```
    pub(super) fn leap(&mut self, [skip, star]: [Id; 2], id: u32, cx: EmitContext) -> ByteSet {
        let [spaced, rounds] = [(); 2].map(|()| self.out.label());
        let portion =
            if skip == Ir::EMPTY { Portion::Rounds(id) } else { Portion::EarlierRounds(id) };
        self.test(self.ir.first(star).may_consume, cx.known, rounds);
        self.out.emit(Instr::Take { portion, or: spaced });
        self.out.jump(rounds);
        self.out.place(spaced);
        if skip != Ir::EMPTY {
            self.out.emit(Instr::Choice { to: rounds });
            self.emit(skip, EmitContext::guarded(ByteSet::ALL));
            self.out.emit(Instr::Take { portion, or: Label::FAIL });
            self.out.emit(Instr::Commit { to: rounds });
        }
        self.out.place(rounds);
        self.emit(star, EmitContext { known: ByteSet::ALL, ..cx })
    }
}
