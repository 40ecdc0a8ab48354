//! Look-ahead, look-behind and the host's predicates.

use pegma_vm::isa::{Binding, HostId, Instr, Label, Look};
use pegma_vm::{ByteSet, Numeral};

use super::{EmitContext, Generator, HORIZON};
use crate::Item;
use crate::grammar::Mode;
use crate::ir::Id;

impl Generator<'_> {
    /// `!body`. The second form needs that `fail` gives back what `body` took, or that it takes
    /// none.
    ///
    /// ```text
    ///         choice done         or, if `body` fails in place:
    ///         <body>                      <body, or done>
    ///         fail-twice                  fail
    /// done:                       done:
    /// ```
    pub(super) fn not(&mut self, body: Id, cx: EmitContext) -> ByteSet {
        let done = self.out.label();
        let can_abandon = cx.miss == Label::FAIL || self.ir[body].is_predicate();
        if self.predicts && can_abandon && self.fails_in_place(body, cx.known) {
            self.emit(body, EmitContext { miss: done, ..EmitContext::guarded(cx.known) });
            self.out.jump(cx.miss);
        } else {
            self.guard(body, cx.known, done);
            self.out.emit(if cx.miss == Label::FAIL {
                Instr::FailTwice
            } else {
                Instr::BackCommit { to: cx.miss }
            });
        }
        self.out.place(done);
        cx.known
    }

    /// `&body`, which is always valid.
    ///
    /// ```text
    ///         choice fail
    ///         <body>
    ///         back-commit done    or `retreat`, to keep the log and the names
    /// done:
    /// ```
    pub(super) fn and(&mut self, body: Id, commit: fn(Label) -> Instr, cx: EmitContext) -> ByteSet {
        let done = self.out.label();
        self.guard(body, cx.known, cx.miss);
        self.out.emit(commit(done));
        self.out.place(done);
        cx.known
    }

    /// `save; <body>; ask HOST`. A refusal must be noted even where what follows would fail.
    pub(super) fn ask(
        &mut self,
        host: HostId,
        note: Option<Item>,
        body: Id,
        cx: EmitContext,
    ) -> ByteSet {
        self.out.emit(Instr::Save);
        let follow = note.map_or(cx.follow, |_| ByteSet::ALL);
        let known = self.emit(body, EmitContext { follow, ..cx });
        self.or_expect(note, |or| Instr::Ask { host, or });
        known
    }

    /// Marks the position for each `assert within` in `body`. Valid if `body` consumes nothing.
    ///
    /// ```text
    ///         choice fail
    ///         save
    ///         bind HORIZON
    ///         <body>
    ///         back-commit done
    /// done:
    /// ```
    pub(super) fn with_horizon(
        &mut self,
        cx: EmitContext,
        body: impl FnOnce(&mut Self, EmitContext) -> ByteSet,
    ) -> ByteSet {
        let done = self.out.label();
        self.out.emit(Instr::Choice { to: cx.miss });
        self.out.emit(Instr::Save);
        self.out.emit(Instr::Bind { binding: Binding::Name(HORIZON, Numeral::default()) });
        let known = body(self, EmitContext::guarded(cx.known));
        self.out.emit(Instr::BackCommit { to: done });
        self.out.place(done);
        known
    }

    /// A look-behind. Valid if `lengths` has every length that `body` can match. For each:
    ///
    /// ```text
    ///         choice longer
    ///         back LENGTH
    ///         assert aligned      in text mode
    ///         <body>
    ///         rejoin
    ///         back-commit done    or `commit`, to keep the log and the names
    /// longer:
    /// ```
    pub(super) fn behind(
        &mut self,
        body: Id,
        (lengths, mode): (std::ops::RangeInclusive<u32>, Mode),
        commit: fn(Label) -> Instr,
        cx: EmitContext,
    ) -> ByteSet {
        let done = self.out.label();
        for count in lengths {
            let longer = self.out.label();
            self.out.emit(Instr::Choice { to: longer });
            self.out.emit(Instr::Back { count });
            if mode == Mode::Text {
                self.out.emit(Instr::Assert { look: Look::Aligned, or: Label::FAIL });
            }
            self.emit(body, EmitContext::guarded(ByteSet::ALL));
            self.out.emit(Instr::Rejoin { or: Label::FAIL });
            self.out.emit(commit(done));
            self.out.place(longer);
        }
        self.out.jump(cx.miss);
        self.out.place(done);
        cx.known
    }
}
