//! Counts from the input. No call and no loop may come between setting the machine's count and
//! using it, since a remembered result does not depend on it.

use pegma_vm::isa::{HELD, Instr, Label};
use pegma_vm::{ByteSet, Numeral};

use super::{EmitContext, Generator, follow};
use crate::Item;
use crate::grammar::NameId;
use crate::ir::{Id, Node};

impl Generator<'_> {
    /// `count NAME OFFSET or fail`, which sets the count and checks it.
    pub(super) fn count(&mut self, name: Option<NameId>, amount: i32, note: Option<Item>) {
        let name = name.map_or(HELD, |name| name.0);
        self.or_expect(note, |or| Instr::Count { name, amount, or });
    }

    /// Valid since `user` sets no count before it has used this one.
    ///
    /// ```text
    ///         save
    ///         <number>
    ///         number NUMERAL
    ///         hold                unless <between> is only terminals
    ///         <between>
    ///         release             likewise
    ///         <user>
    /// ```
    pub(super) fn held(&mut self, items: [Id; 3], numeral: Numeral, cx: EmitContext) -> ByteSet {
        let [number, between, user] = items;
        let before_user = follow::before(self.ir, user, cx.follow);
        let follow = follow::before(self.ir, between, before_user);
        self.out.emit(Instr::Save);
        let known = self.emit(number, EmitContext { follow, ..cx });
        self.out.emit(Instr::Number { numeral });
        let is_terminal = |&id: &Id| matches!(self.ir[id], Node::Set(_) | Node::Literal(_));
        let items =
            if let Node::Sequence(items) = &self.ir[between] { items } else { &[between][..] };
        let frame = (!items.iter().all(is_terminal)).then_some((Instr::Hold, Instr::Release));
        frame.into_iter().for_each(|(hold, _)| self.out.emit(hold));
        let known = self.emit(between, EmitContext { known, follow: before_user, ..cx });
        frame.into_iter().for_each(|(_, release)| self.out.emit(release));
        self.emit(user, EmitContext { known, ..cx })
    }

    /// A counted loop, which is always valid.
    ///
    /// ```text
    ///         hold
    /// again:  countdown done
    ///         <body>
    ///         jump again
    /// done:   release
    /// ```
    pub(super) fn rounds(&mut self, body: Id, cx: EmitContext) -> ByteSet {
        self.out.emit(Instr::Hold);
        let (again, done) = (self.out.label_here(), self.out.label());
        self.out.emit(Instr::Countdown { to: done });
        let follow = follow::of_round(self.ir, body, cx.follow);
        let cx = EmitContext { follow, ..EmitContext::guarded(ByteSet::ALL) };
        if self.ir.first(body).may_be_empty.is_empty() {
            self.emit(body, cx);
        } else {
            self.round_that_may_idle(body, again, cx);
        }
        self.out.jump(again);
        self.out.place(done);
        self.out.emit(Instr::Release);
        ByteSet::ALL
    }

    /// The input does not bound the rounds that consume nothing, so those are paid for.
    ///
    /// ```text
    ///         choice fail
    ///         <body>
    ///         rejoin or moved
    ///         commit next
    ///         release
    ///         tick idle
    ///         hold
    ///         jump again
    /// moved:  commit next
    /// ```
    fn round_that_may_idle(&mut self, body: Id, again: Label, cx: EmitContext) {
        let [stayed, moved, done] = [(); 3].map(|()| self.out.label());
        self.out.emit(Instr::Choice { to: Label::FAIL });
        self.emit(body, cx);
        self.out.emit(Instr::Rejoin { or: moved });
        self.out.emit(Instr::Commit { to: stayed });
        self.out.place(stayed);
        for instr in [Instr::Release, Instr::Tick { idle: true }, Instr::Hold] {
            self.out.emit(instr);
        }
        self.out.jump(again);
        self.out.place(moved);
        self.out.emit(Instr::Commit { to: done });
        self.out.place(done);
    }
}
